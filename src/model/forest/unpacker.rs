//! N-best unpacking: a forest's trees, found lazily and best first.
//!
//! The order is by rank, then by rule, then by where the daughters stand, then by the daughters' own trees, then by
//! the structure. It is a property of the trees, so it does not depend on the agenda or on how the chart was packed.

use std::cmp::Ordering;
use std::sync::Arc;

use gelid_syntax::Diagnostic;

use super::{Child, Forest, Outcome, Restored};
use crate::machine::Machine;
use crate::model::derivations::place_empties;
use crate::model::{Filler, Model, Reading, Source, Stored};
use crate::structure::{Structure, descend};

/// One tree of a node.
pub(super) struct Hypothesis {
    pub node: usize,
    pub packing: usize,
    /// Which tree it takes of each node below the packing, counting from the best.
    choices: Box<[u32]>,
    pub rank: i64,
    /// The structure with its deferred features, once that is known.
    pub value: Option<Arc<Structure>>,
}

#[derive(Default)]
struct Queue {
    started: bool,
    /// The trees so far, best first.
    found: Vec<u32>,
    /// The trees that may come next, best last.
    candidates: Vec<u32>,
    /// The candidate that was taken last, whose neighbours are not candidates yet.
    taken: Option<u32>,
}

/// A forest, and the trees that have been taken from it.
pub(crate) struct Unpacker {
    pub forest: Forest,
    pub(super) hypotheses: Vec<Hypothesis>,
    queues: Vec<Queue>,
    /// The edges of the chart.
    edges: Vec<Stored>,
    /// For each rule, whether it is an `id` rule that may have empty members.
    free_empties: Vec<bool>,
    pub(super) restored: Restored,
}

impl Unpacker {
    pub fn new(forest: Forest, restored: Restored) -> Self {
        Self {
            forest,
            hypotheses: Vec::new(),
            queues: Vec::new(),
            edges: Vec::new(),
            free_empties: Vec::new(),
            restored,
        }
    }

    /// Whether there is a reading at this place, counting from 0.
    pub fn has(&mut self, place: usize, model: &Model, machine: &mut Machine) -> Outcome<bool> {
        Ok(self.top(place, model, machine)?.is_some())
    }

    /// The reading at this place.
    pub fn reading(&mut self, place: usize, model: &Model, machine: &mut Machine) -> Outcome<Option<Reading>> {
        self.top(place, model, machine)?.map(|top| self.unpack(top, model, machine)).transpose()
    }

    fn top(&mut self, place: usize, model: &Model, machine: &mut Machine) -> Outcome<Option<u32>> {
        let Some(top) = self.forest.nodes.len().checked_sub(1) else { return Ok(None) };
        if self.queues.is_empty() {
            self.queues.resize_with(top + 1, Queue::default);
            self.edges = model.chart.edges().map(|(_, edge)| edge.clone()).collect();
        }
        if self.free_empties.is_empty() && model.grammar.0.nullable {
            self.free_empties = model.grammar.0.rules.iter().map(|rule| !rule.ordered).collect();
        }
        // A search that was cut short leaves the queues half done.
        self.nth(top, place, model, machine).inspect_err(|_| (self.queues, self.hypotheses) = (Vec::new(), Vec::new()))
    }

    fn nth(&mut self, node: usize, place: usize, model: &Model, machine: &mut Machine) -> Outcome<Option<u32>> {
        while self.queues[node].found.len() <= place {
            descend(|| self.find_candidates(node, model, machine))?;
            let Some(best) = self.queues[node].candidates.pop() else { return Ok(None) };
            self.queues[node].taken = Some(best);
            if !self.forest.doubtful || self.holds(best, model, machine)? {
                self.queues[node].found.push(best);
            }
        }
        Ok(Some(self.queues[node].found[place]))
    }

    fn find_candidates(&mut self, node: usize, model: &Model, machine: &mut Machine) -> Outcome<()> {
        if !std::mem::replace(&mut self.queues[node].started, true) {
            let mut candidates = Vec::new();
            for packing in self.forest.nodes[node].packings.clone() {
                let best = self.forest.below(&self.forest.packings[packing]).map(|_| 0).collect();
                candidates.extend(self.hypothesize(node, packing, best, model, machine)?);
            }
            candidates.sort_by(|&a, &b| self.compare(b, a));
            self.queues[node].candidates = candidates;
        }
        let Some(taken) = self.queues[node].taken.take() else { return Ok(()) };
        let Hypothesis { packing, ref choices, .. } = self.hypotheses[taken as usize];
        // Moving on only from the last choice that has moved reaches each combination once.
        for place in choices.iter().rposition(|&choice| choice > 0).unwrap_or(0)..choices.len() {
            let mut choices = self.hypotheses[taken as usize].choices.clone();
            choices[place] += 1;
            if let Some(hypothesis) = self.hypothesize(node, packing, choices, model, machine)? {
                let place =
                    self.queues[node].candidates.partition_point(|&other| self.compare(other, hypothesis).is_gt());
                self.queues[node].candidates.insert(place, hypothesis);
            }
        }
        Ok(())
    }

    /// The tree with these choices, if the nodes below have that many.
    fn hypothesize(
        &mut self,
        node: usize,
        packing: usize,
        choices: Box<[u32]>,
        model: &Model,
        machine: &mut Machine,
    ) -> Outcome<Option<u32>> {
        let mut rank = self.forest.packings[packing].rank;
        let below: Vec<_> = self.forest.below(&self.forest.packings[packing]).collect();
        for (below, &choice) in below.into_iter().zip(&choices) {
            let Some(tree) = self.nth(below, choice as usize, model, machine)? else { return Ok(None) };
            rank = rank.saturating_add(self.hypotheses[tree as usize].rank);
        }
        if self.hypotheses.len().is_multiple_of(256) {
            machine.watch.check()?;
            if self.hypotheses.len() > machine.watch.limits.most_links() {
                let error = Diagnostic::limit("reading-limit", "there are too many readings to list");
                return Err(error.help("ask for the first few with `-n`").into());
            }
        }
        self.hypotheses.push(Hypothesis { node, packing, choices, rank, value: None });
        Ok(Some(self.hypotheses.len() as u32 - 1))
    }

    /// The members of a tree's top in surface order, each daughter with its own tree.
    pub(super) fn members(&self, tree: u32) -> Vec<(Child, Option<u32>)> {
        let (mut before, mut after, mut next) = (Vec::new(), Vec::new(), Some(tree));
        while let Some(tree) = next {
            let hypothesis = &self.hypotheses[tree as usize];
            let (packing, mut choices) = (&self.forest.packings[hypothesis.packing], hypothesis.choices.iter());
            let mut chosen = |node: usize| Some(self.queues[node].found[*choices.next()? as usize]);
            next = packing.previous.and_then(&mut chosen);
            let members =
                self.forest.children_of(packing).iter().map(|child| (*child, child.node.and_then(&mut chosen)));
            // Only a packing with one child has a previous one.
            if next.is_none() || packing.leftward { before.extend(members) } else { after.extend(members) }
        }
        before.extend(after.into_iter().rev());
        let source = self.forest.packings[self.hypotheses[tree as usize].packing].source;
        if matches!(source, Some(Source::Rule(rule)) if self.free_empties.get(rule as usize) == Some(&true)) {
            let is_empty = |filler: &Filler| self.edges[filler.edge.index()].cover.is_empty();
            place_empties(&mut before, |(child, _)| is_empty(&child.filler).then_some(child.filler.member));
        }
        before
    }

    /// The better tree is the lesser.
    fn compare(&self, a: u32, b: u32) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let outline = |tree: u32| {
            let hypothesis = &self.hypotheses[tree as usize];
            (std::cmp::Reverse(hypothesis.rank), self.forest.packings[hypothesis.packing].source)
        };
        let value =
            |tree: u32| Some(&self.edges[self.forest.nodes[self.hypotheses[tree as usize].node].edge?.index()].value);
        outline(a).cmp(&outline(b)).then_with(|| {
            let (left, right) = (self.members(a), self.members(b));
            let place = |(child, tree): &(Child, Option<u32>)| {
                let cover = self.edges[child.filler.edge.index()].cover;
                (cover.first, cover.end, tree.is_none())
            };
            let below = |(a, b): (&(Child, _), &(Child, _))| match (a.1, b.1) {
                (Some(a), Some(b)) => descend(|| self.compare(a, b)),
                _ => Ordering::Equal,
            };
            (left.len().cmp(&right.len()))
                .then_with(|| left.iter().map(place).cmp(right.iter().map(place)))
                .then_with(|| left.iter().zip(&right).map(below).find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
                .then_with(|| value(a).zip(value(b)).map_or(Ordering::Equal, |(a, b)| a.compare(b)))
        })
    }
}
