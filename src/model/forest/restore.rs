//! Unpacking a tree, with the features that were deferred.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::{Outcome, Unpacker};
use crate::grammar::Filled;
use crate::machine::{Machine, Stop};
use crate::model::reading::{Branch, Member};
use crate::model::{EdgeId, Model, Reading, Source};
use crate::structure::{Structure, descend};

/// The full mothers of recent local trees. Clones share one table, which is emptied when it is full.
#[derive(Clone, Default)]
pub(crate) struct Restored(Option<Arc<Mutex<Table>>>);

#[derive(Default)]
struct Table {
    mothers: FxHashMap<(u32, Vec<Filled>), Vec<Arc<Structure>>>,
    cells: usize,
}

impl Restored {
    const MOST_CELLS: usize = 1 << 22;

    /// A table that remembers. The default one does not.
    pub fn remembering() -> Self {
        Self(Some(Arc::default()))
    }

    fn mothers(
        &self,
        rule: u32,
        members: Vec<Filled>,
        model: &Model,
        machine: &mut Machine,
    ) -> Outcome<Vec<Arc<Structure>>> {
        let (grammar, key) = (&*model.grammar.0, (rule, members));
        let mut table = self.0.as_ref().map(|table| table.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(mothers) = table.as_ref().and_then(|table| table.mothers.get(&key)) {
            return Ok(mothers.clone());
        }
        let mothers = match grammar.rules[rule as usize].mothers(grammar, machine, &key.1, &grammar.removed) {
            Ok(mothers) => mothers.into_vec(),
            Err(Stop::Error(cause)) => return Err(cause),
            Err(_) => Vec::new(),
        };
        if let Some(table) = &mut table {
            if table.cells > Self::MOST_CELLS {
                **table = Table::default();
            }
            table.cells += 32 + mothers.iter().map(|mother| mother.size()).sum::<usize>();
            table.mothers.insert(key, mothers.clone());
        }
        Ok(mothers)
    }
}

impl Unpacker {
    /// Whether a tree whose subtrees hold in full holds too.
    pub(super) fn holds(&mut self, tree: u32, model: &Model, machine: &mut Machine) -> Outcome<bool> {
        let grammar = &model.grammar.0;
        if self.edge(tree).is_some() {
            let Some(value) = self.value(tree, model, machine)? else { return Ok(false) };
            // Dropping a subtree here spares all the trees that it is part of.
            return match grammar.theory.is_empty() {
                true => Ok(true),
                false => match grammar.theory.refutes(machine, &value) {
                    Err(Stop::Error(cause)) => Err(cause),
                    refuted => Ok(matches!(refuted, Ok(false))),
                },
            };
        }
        let Some(root) = self.root(tree) else { return Ok(false) };
        let Some(value) = self.value(root, model, machine)? else { return Ok(false) };
        let accepted = grammar.accepts(machine, &value)? && grammar.stray_idiom(machine, &value)?.is_none();
        if !accepted || grammar.theory.is_empty() {
            return Ok(accepted);
        }
        self.unpack(tree, model, machine)?.meets_constraints(machine)
    }

    fn edge(&self, tree: u32) -> Option<EdgeId> {
        self.forest.nodes[self.hypotheses[tree as usize].node].edge
    }

    fn source(&self, tree: u32) -> Option<Source> {
        self.forest.packings[self.hypotheses[tree as usize].packing].source
    }

    fn root(&self, top: u32) -> Option<u32> {
        self.members(top).first()?.1
    }

    /// The whole structure that a tree builds from below.
    fn value(&mut self, tree: u32, model: &Model, machine: &mut Machine) -> Outcome<Option<Arc<Structure>>> {
        let (Some(edge), Some(source)) = (self.edge(tree), self.source(tree)) else { return Ok(None) };
        if !self.forest.deferred {
            return Ok(Some(model.chart.edge(edge).value.clone()));
        } else if let Some(value) = &self.hypotheses[tree as usize].value {
            return Ok(Some(value.clone()));
        }
        let value = match source {
            Source::Word(_, word) => Some(model.sentence.words[word as usize].value.clone()),
            Source::Rule(rule) => {
                let mut members = Vec::new();
                for (child, below) in self.members(tree) {
                    let value = below.map(|below| descend(|| self.value(below, model, machine))).transpose()?;
                    let Some(value) = value.flatten() else { return Ok(None) };
                    let empty = model.chart.edge(child.filler.edge).cover.is_empty();
                    members.push(Filled { member: child.filler.member as usize, value, empty });
                }
                let mothers = self.restored.mothers(rule, members, model, machine)?;
                choose(mothers, &model.chart.edge(edge).value, model, machine)
            }
        };
        self.hypotheses[tree as usize].value.clone_from(&value);
        Ok(value)
    }

    pub(super) fn unpack(&mut self, top: u32, model: &Model, machine: &mut Machine) -> Outcome<Reading> {
        let (mut trees, mut branches) = (Vec::from_iter(self.root(top)), Vec::new());
        let (mut places, mut contexts) = (FxHashMap::default(), Vec::new());
        while let Some(&tree) = trees.get(branches.len()) {
            let (Some(edge), Some(source)) = (self.edge(tree), self.source(tree)) else { break };
            let stored = model.chart.edge(edge);
            let mut members = Vec::new();
            for (child, below) in self.members(tree) {
                contexts.extend(below.is_none().then_some((branches.len(), members.len(), child.filler.edge)));
                members.push(Member {
                    member: child.filler.member as usize,
                    branch: trees.len(),
                    context: below.is_none(),
                });
                trees.extend(below);
            }
            places.insert(edge, branches.len());
            let built = self.value(tree, model, machine)?.unwrap_or_else(|| stored.value.clone());
            let covers = model.chart.gaps.tokens(stored.cover).map(|token| token as usize).collect();
            branches.push(Branch { source, covers, members, built });
        }
        for (branch, member, edge) in contexts {
            branches[branch].members[member].branch = places.get(&edge).copied().unwrap_or_default();
        }
        Ok(Reading::new(model, branches, self.hypotheses[top as usize].rank))
    }
}

/// The one of a local tree's mothers that an edge without its deferred features stands for.
fn choose(
    mut mothers: Vec<Arc<Structure>>,
    edge: &Structure,
    model: &Model,
    machine: &mut Machine,
) -> Option<Arc<Structure>> {
    if let (Some(deferral), [_, _, ..]) = (&model.grammar.0.deferral, &mothers[..]) {
        let mut fits = |mother: &Arc<Structure>| {
            machine.reset();
            let root = machine.heap.load(mother);
            let restricted = machine.heap.freeze(root, &deferral.finished);
            matches!(machine.equivalent_structures(&restricted, edge), Ok(true))
        };
        let place = mothers.iter().position(&mut fits).unwrap_or(0);
        mothers.swap(0, place);
    }
    mothers.into_iter().next()
}
