//! What a grammar says for generation alone: the option `generation`, and trigger rules.

use std::sync::Arc;

use gelid_syntax::ast::{DefinitionKind, Expr, Name};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiled;
use super::evaluate::{NO_VALUE, compiler, loose_values, values};
use super::rewrite_rule::schema_nodes;
use crate::machine::{Fallible, Machine};
use crate::mrs::{self, Interface, Layout, named};
use crate::option_value::{self, Read};
use crate::structure::{Feature, Structure};

#[derive(Default)]
pub(crate) struct Generation {
    /// What a sentence must be, where that is not what a reading must be.
    starts: Option<Vec<Arc<Structure>>>,
    /// Entries and rules.
    ignored: FxHashSet<Symbol>,
    /// The generic entries that stand in for unknown names and numbers.
    pub generic: Vec<Symbol>,
    /// The features that the chart leaves out, where they are not those of `defer`.
    pub deferred: Option<Vec<Feature>>,
    pub interface: Interface,
}

/// A rule that says when to try a word without predications.
pub(crate) struct Trigger {
    /// The word's name, in lower case.
    pub entry: String,
    pub rule: mrs::Rule,
    pub value: Arc<Structure>,
}

impl Generation {
    pub fn ignores(&self, name: Name) -> bool {
        self.ignored.contains(&name.symbol)
    }

    fn read(option: &Expr, grammar: &Compiled, faults: &mut Vec<Diagnostic>) -> Read<Self> {
        let [start, ignore, generic, defer] = option_value::fields(option, ["start", "ignore", "generic", "defer"])?;
        let name = |item: &Expr| Ok(Name::new(&option_value::text(item)?, item.span));
        let names = |list: Option<&Expr>| list.map_or(Ok(Vec::new()), |list| option_value::list(list, name));
        let ignored = names(ignore)?;
        let generic = names(generic)?;
        check_names(grammar, ignored.iter().chain(&generic), faults);
        let evaluate = if grammar.options.loose_features { loose_values } else { values };
        let mut machine = compiler(&grammar.program);
        Ok(Self {
            starts: start.map(|start| evaluate(&mut machine, start, ("the start", start.span), faults)),
            ignored: ignored.iter().map(|name| name.symbol).collect(),
            generic: generic.iter().map(|name| name.symbol).collect(),
            deferred: defer.map(option_value::path).transpose()?,
            interface: Interface::default(),
        })
    }

    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut faults = Vec::new();
        let own = grammar.options.get("generation", |option| Self::read(option, grammar, &mut faults), diagnostics);
        let interface = grammar.options.get("interface", Interface::read, diagnostics);
        diagnostics.append(&mut faults);
        Self { interface: interface.unwrap_or_default(), ..own.unwrap_or_default() }
    }
}

fn check_names<'a>(grammar: &Compiled, names: impl Iterator<Item = &'a Name>, faults: &mut Vec<Diagnostic>) {
    let entries = grammar.lexicon.entries.iter().map(|entry| entry.name.symbol);
    let known = entries.chain(grammar.rules.iter().map(|rule| rule.name.symbol));
    let mut unknown: FxHashMap<_, _> = names.map(|name| (name.symbol, name.span)).collect();
    known.clone().for_each(|name| _ = unknown.remove(&name));
    let mut unknown = Vec::from_iter(unknown);
    unknown.sort_by_key(|&(_, span)| span);
    for (name, span) in unknown {
        let warning = Diagnostic::warning("unknown-rule", format!("no word or rule is named `{name}`"));
        faults.push(warning.label(span, "named here").suggest(&name.text(), known.clone().map(Symbol::text)));
    }
}

impl Compiled {
    /// What a generated sentence must unify with. With none, any phrase will do.
    pub fn generation_starts(&self) -> &[Arc<Structure>] {
        self.generation.starts.as_deref().unwrap_or(&self.starts)
    }

    /// Only a generator needs these, so they are compiled when it asks. This resets the machine.
    pub fn triggers(&self, layout: &Layout, machine: &mut Machine) -> Fallible<Vec<Trigger>> {
        let mut triggers = Vec::new();
        for definition in &self.module.definitions {
            let DefinitionKind::Trigger { name, body } = &definition.kind else { continue };
            let mut faults = Vec::new();
            for value in values(machine, body, (&format!("the rule `{}`", name.symbol), name.span), &mut faults) {
                machine.reset();
                let heap = &mut machine.heap;
                let root = heap.load(&value);
                let entry = heap.follow(root, &[named("FLAGS"), named("TRIGGER")]).map(|node| heap.sort(node));
                let Some(entry) = entry.filter(|sort| sort.is_atomic()) else { continue };
                let nodes = mrs::Nodes { needs_roles: true, ..schema_nodes(heap, root, layout) };
                let rule = mrs::Rule::read(*name, &nodes, layout, heap)?;
                triggers.push(Trigger { entry: entry.symbol().text().to_lowercase(), rule, value });
            }
            // A rule without a value never fires, and is no reason to refuse every meaning.
            faults.into_iter().find(|fault| fault.is_error() && fault.code != NO_VALUE).map_or(Ok(()), Err)?;
        }
        Ok(triggers)
    }
}
