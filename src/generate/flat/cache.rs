//! What the chart generator keeps from one meaning to the next: the rules, and what its filters have learned.

use std::sync::Arc;

use gelid_syntax::ast::DefinitionKind;

use super::index::Probes;
use crate::generate::bag::{contribution, holder, restrictor};
use crate::grammar::{Compiled, MOTHER, Rule};
use crate::machine::Machine;
use crate::mrs::{Layout, named};
use crate::structure::{Feature, QuickCheck, Structure};

pub(crate) struct Cache {
    pub schemas: Vec<Schema>,
    pub check: QuickCheck,
    pub probes: Probes,
}

/// One frame of a rule.
pub(crate) struct Schema {
    pub rule: usize,
    /// Whole where the rule adds predications, which have yet to be matched. Otherwise as the chart stores it.
    pub frame: Arc<Structure>,
    pub adds_predications: bool,
    /// The members in the order in which they are found.
    pub order: Box<[usize]>,
}

/// Whether the meanings are MRSs and all rules are plain rows of daughters that only unify.
pub(crate) fn suits(grammar: &Compiled) -> bool {
    let is_row = |rule: &Rule| rule.ordered && !rule.has_stars() && !rule.members.is_empty();
    let mut definitions = grammar.module.definitions.iter();
    grammar.mrs.is_some()
        && grammar.is_monotone()
        && !grammar.discontinuous
        && grammar.rules.iter().all(is_row)
        && !definitions.any(|definition| matches!(definition.kind, DefinitionKind::Constraint { .. }))
}

impl Cache {
    pub fn new(grammar: &Compiled, layout: &Layout, path: &[Feature], machine: &mut Machine) -> Self {
        let restrictor = restrictor(grammar, layout);
        let own = layout.rule_rels.as_deref().map(|path| holder(layout, path));
        let mut schemas = Vec::new();
        for (number, rule) in grammar.rules.iter().enumerate().filter(|(_, it)| !grammar.generation.ignores(it.name)) {
            for whole in &rule.plan.frames {
                machine.reset();
                let heap = &mut machine.heap;
                let frame = heap.load(whole);
                let frame = heap.resolve(frame);
                let restricted = heap.freeze(frame, &restrictor);
                let adds_predications = !contribution(heap, layout, frame.arc(MOTHER), own).is_empty();
                let key = rule.head.or(rule.marked_key(heap.types)).unwrap_or(0);
                schemas.push(Schema {
                    rule: number,
                    frame: if adds_predications { whole.clone() } else { restricted.into() },
                    adds_predications,
                    order: (key..rule.members.len()).chain((0..key).rev()).collect(),
                });
            }
        }
        let hook = |feature| [path, &layout.hook, &[named(feature), layout.skolem]].concat();
        Self { schemas, check: QuickCheck::default(), probes: Probes::new(&[hook("INDEX"), hook("LTOP")]) }
    }
}
