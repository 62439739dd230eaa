//! Unpacking a tree, with the features that were deferred.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::Fallible;
use super::score::score_branches;
use super::trees::Trees;
use crate::grammar::{Filled, Score};
use crate::machine::{Machine, Stop};
use crate::model::reading::{Branch, Covers, Member};
use crate::model::{Model, Reading, Source};
use crate::structure::{Structure, descend};

/// The full mothers of recent local trees. Clones share one table, which is emptied when it is full.
#[derive(Clone, Default)]
pub(crate) struct Restored {
    table: Option<Arc<Mutex<Table>>>,
    /// The time that all its users have spent on unpacking.
    nanoseconds: Arc<AtomicU64>,
}

#[derive(Default)]
struct Table {
    mothers: FxHashMap<(u32, Vec<Filled>), Vec<Arc<Structure>>>,
    cells: usize,
}

impl Restored {
    const MOST_CELLS: usize = 1 << 22;

    /// A table that remembers. The default one does not.
    pub fn remembering() -> Self {
        Self { table: Some(Arc::default()), ..Self::default() }
    }

    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Ordering::Relaxed))
    }

    pub(super) fn count_time(&self, time: Duration) {
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
    }

    fn mothers(
        &self,
        rule: u32,
        members: Vec<Filled>,
        model: &Model,
        machine: &mut Machine,
    ) -> Fallible<Vec<Arc<Structure>>> {
        let (grammar, key) = (&*model.grammar.0, (rule, members));
        let mut table = self.table.as_ref().map(|table| table.lock().unwrap_or_else(PoisonError::into_inner));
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

/// Trees, and what they build.
pub(super) struct Builder {
    pub trees: Trees,
    restored: Restored,
    /// For each tree that has been checked, whether it holds.
    verdicts: Vec<Option<bool>>,
    /// Full structures. They are dropped when they are many, since any can be built again.
    values: FxHashMap<u32, Arc<Structure>>,
    cells: usize,
    room: usize,
    /// 0, 1, 2 and so on. The nodes of all readings share them, or a deep tree would take quadratic room.
    positions: Arc<[usize]>,
}

impl Builder {
    /// In cells of eight bytes: what is kept between trees, and what one tree may take.
    const ROOM: usize = 1 << 24;
    const MOST_CELLS: usize = 1 << 27;

    pub fn new(trees: Trees, restored: Restored) -> Self {
        let values = FxHashMap::default();
        Self { trees, restored, verdicts: Vec::new(), values, cells: 0, room: Self::ROOM, positions: Arc::default() }
    }

    /// Whether a tree whose subtrees hold in full holds too.
    pub fn holds(&mut self, tree: u32, model: &Model, machine: &mut Machine) -> Fallible<bool> {
        if !self.trees.forest.needs_checking || self.trees.edge(tree).is_none() && !self.trees.is_top(tree) {
            return Ok(true);
        }
        self.verdicts.resize(self.trees.len(), None);
        if let Some(known) = self.verdicts[tree as usize] {
            return Ok(known);
        }
        let holds = self.with_room(|builder| builder.check(tree, model, machine))?;
        self.verdicts[tree as usize] = Some(holds);
        Ok(holds)
    }

    fn with_room<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.cells <= self.room {
            return work(self);
        }
        self.values.clear();
        self.cells = 0;
        let outcome = work(self);
        // One tree may fill the room, and must not be built anew for each of its nodes.
        self.room = self.room.max(2 * self.cells);
        outcome
    }

    fn check(&mut self, tree: u32, model: &Model, machine: &mut Machine) -> Fallible<bool> {
        let grammar = &model.grammar.0;
        if self.trees.edge(tree).is_some() {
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
        let forest = self.trees.forest.clone();
        if !accepted || grammar.theory.is_empty() && forest.labels.is_empty() {
            return Ok(accepted);
        }
        let reading = self.read(tree, model, machine)?;
        let is_wanted = forest.labels.iter().all(|(constituent, has)| reading.has_labelled(constituent) == *has);
        Ok(is_wanted && (grammar.theory.is_empty() || reading.meets_constraints(machine)?))
    }

    fn root(&self, top: u32) -> Option<u32> {
        self.trees.members(top).first()?.1
    }

    /// The whole structure that a tree builds from below.
    fn value(&mut self, tree: u32, model: &Model, machine: &mut Machine) -> Fallible<Option<Arc<Structure>>> {
        let (Some(edge), Some(source)) = (self.trees.edge(tree), self.trees.source(tree)) else { return Ok(None) };
        if !self.trees.forest.deferred {
            return Ok(Some(model.chart.edge(edge).value.clone()));
        } else if let Some(value) = self.values.get(&tree) {
            return Ok(Some(value.clone()));
        }
        let value = match source {
            Source::Word(_, word) => Some(model.sentence.words[word as usize].value.clone()),
            Source::Rule(rule) => {
                let mut members = Vec::new();
                for (child, below) in self.trees.members(tree) {
                    let value = below.map(|below| descend(|| self.value(below, model, machine))).transpose()?;
                    let Some(value) = value.flatten() else { return Ok(None) };
                    let empty = model.chart.edge(child.filler.edge).cover.is_empty();
                    members.push(Filled { member: child.filler.member as usize, value, empty });
                }
                let mothers = self.restored.mothers(rule, members, model, machine)?;
                choose(mothers, &model.chart.edge(edge).value, model, machine)
            }
        };
        self.cells += value.as_ref().map_or(0, |value| value.size() + 8);
        self.values.extend(value.clone().map(|value| (tree, value)));
        if self.cells > Self::MOST_CELLS {
            return Err(Diagnostic::limit("memory-limit", "the structures of one reading take more than 1 GiB").into());
        }
        Ok(value)
    }

    pub fn unpack(&mut self, top: u32, model: &Model, machine: &mut Machine) -> Fallible<Reading> {
        self.with_room(|builder| builder.read(top, model, machine))
    }

    fn read(&mut self, top: u32, model: &Model, machine: &mut Machine) -> Fallible<Reading> {
        if self.positions.is_empty() {
            self.positions = (0..model.tokens().len()).collect();
        }
        let (mut trees, mut branches) = (Vec::from_iter(self.root(top)), Vec::new());
        let (mut places, mut contexts) = (FxHashMap::default(), Vec::new());
        while let Some(&tree) = trees.get(branches.len()) {
            let (Some(edge), Some(source)) = (self.trees.edge(tree), self.trees.source(tree)) else { break };
            let stored = model.chart.edge(edge);
            let mut members = Vec::new();
            for (child, below) in self.trees.members(tree) {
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
            let covers = Covers::new(stored.cover, &model.chart.gaps, &self.positions);
            branches.push(Branch { source, covers, members, built, score: Score::default() });
        }
        for (branch, member, edge) in contexts {
            branches[branch].members[member].branch = places.get(&edge).copied().unwrap_or_default();
        }
        if let Some(weights) = &model.grammar.0.weights {
            score_branches(weights, model, &mut branches);
        }
        Ok(Reading::new(model, branches, self.trees.rank(top)))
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
