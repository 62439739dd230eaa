//! The grammar's own names for the nodes of a tree.

use std::sync::Arc;

use gelid_syntax::ast::{DefinitionKind, Expr};
use gelid_syntax::{Diagnostic, Severity, Symbol};

use super::Compiled;
use super::evaluate::{compiler, loose_values, values};
use crate::machine::{Machine, Stop};
use crate::option_value::{self, Read};
use crate::structure::{Feature, Node, Structure};

#[derive(Default)]
pub(crate) struct Labels {
    descriptions: Vec<(Symbol, Arc<Structure>)>,
    /// Where a description holds its own name. It is then of a type of its own, and only its other features count.
    name: Option<Feature>,
    /// The path to a node's gap, and the path in a description that the gap is compared with.
    gap: Option<(Vec<Feature>, Vec<Feature>)>,
}

impl Labels {
    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut labels = grammar.options.get("labels", Self::read, diagnostics).unwrap_or_default();
        let mut machine = compiler(&grammar.program);
        for definition in &grammar.module.definitions {
            let DefinitionKind::Label { name, description } = &definition.kind else { continue };
            let subject = (&*format!("the label `{}`", name.symbol), name.span);
            let mut errors = Vec::new();
            let mut found = values(&mut machine, description, subject, &mut errors);
            if found.is_empty() && grammar.options.loose_features {
                errors.clear();
                found = loose_values(&mut machine, description, subject, &mut errors);
                // No reading depends on a label.
                errors.iter_mut().for_each(|error| error.severity = Severity::Warning);
            }
            diagnostics.append(&mut errors);
            labels.descriptions.extend(found.into_iter().map(|value| (name.symbol, value)));
        }
        labels
    }

    fn read(option: &Expr) -> Read<Self> {
        let [name, gap, filler] = option_value::fields(option, ["name", "gap", "filler"])?
            .map(|path| path.map(option_value::path).transpose());
        let (name, filler) = (name?.and_then(|path| path.first().copied()), filler?.unwrap_or_default());
        Ok(Self { descriptions: Vec::new(), name, gap: gap?.map(|gap| (gap, filler)) })
    }

    pub fn is_empty(&self) -> bool {
        self.descriptions.is_empty()
    }

    /// The path to a node's gap, where nodes are named by their categories.
    pub fn category_gap(&self) -> Option<&[Feature]> {
        self.gap.as_ref().map(|(gap, _)| &gap[..]).filter(|gap| self.is_empty() && !gap.is_empty())
    }

    /// The first label that unifies with `value`, and after a slash the first that unifies with its gap.
    ///
    /// The gap is read off the node as it was `built`, since the whole tree fills the open end of an empty list.
    pub fn of(&self, machine: &mut Machine, value: &Structure, built: &Structure) -> Option<String> {
        let label = self.first(machine, value, |machine, description, node| {
            let Some(name) = self.name else { return Some(vec![(description, node)]) };
            let description = machine.heap.open(description).ok()?;
            let arcs: Vec<_> = machine.heap.cells().arcs(description).filter(|&(feature, _)| feature != name).collect();
            Some(
                arcs.into_iter()
                    .filter_map(|(feature, value)| Some((value, machine.heap.select(node, feature)?)))
                    .collect(),
            )
        })?;
        let missing = self.gap.as_ref().and_then(|(gap, filler)| {
            self.first(machine, built, |machine, description, node| {
                Some(vec![(machine.heap.follow(description, filler)?, machine.heap.follow(node, gap)?)])
            })
        });
        Some(missing.map_or_else(|| label.to_string(), |missing| format!("{label}/{missing}")))
    }

    /// The first label for which all `pairs` of a part of its description and a part of `value` unify.
    fn first(
        &self,
        machine: &mut Machine,
        value: &Structure,
        pairs: impl Fn(&mut Machine, Node, Node) -> Option<Vec<(Node, Node)>>,
    ) -> Option<Symbol> {
        machine.reset();
        let node = machine.heap.load(value);
        let mut fits = |description: &Structure| {
            machine.succeeds(|machine, next| {
                let description = machine.heap.load(description);
                for (wanted, found) in pairs(machine, description, node).ok_or(Stop::Fail)? {
                    machine.heap.unify(wanted, found)?;
                }
                machine.settle(next)
            })
        };
        self.descriptions.iter().find(|(_, description)| matches!(fits(description), Ok(true))).map(|&(name, _)| name)
    }
}
