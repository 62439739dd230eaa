//! N-best search: a forest's trees, found lazily and best first.
//!
//! Each node has, for each context, a queue of candidates: a packing, and which tree it takes of each node below. This
//! is Huang and Chiang's lazy k-best, with one change. A tree may fail once it is built in full, and building is what
//! costs. So a candidate waits under an upper bound, and its subtrees are only sought when it is the best. If one of
//! them fails, the bounds above it drop, and the search goes on wherever the best bound now is.

use std::cmp::Ordering;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::Fallible;
use super::restore::Builder;
use super::score::{Merit, Scorer};
use super::trees::Trees;
use crate::grammar::Context;
use crate::machine::Machine;
use crate::model::Model;
use crate::structure::descend;

struct Candidate {
    packing: u32,
    /// Which tree it takes of each node below the packing, counting from the best. None is past the next to be found.
    choices: Box<[u32]>,
    /// An upper bound, and exact once there is a tree.
    merit: Merit,
    tree: Option<u32>,
}

struct Queue {
    node: usize,
    context: Context,
    started: bool,
    /// The trees so far, best first.
    found: Vec<(u32, Merit)>,
    /// A binary heap with the best first. The standard one cannot compare through [`Trees`].
    candidates: Vec<Candidate>,
    /// The candidate that was taken last, whose neighbours are not candidates yet.
    taken: Option<Candidate>,
}

/// What a search works with.
pub(super) struct Tools<'a, 'g> {
    pub builder: &'a mut Builder,
    pub model: &'a Model,
    pub machine: &'a mut Machine<'g>,
}

/// After an error it is half done, and must be dropped.
pub(super) struct Search {
    scorer: Scorer,
    /// The first is that of the top.
    queues: Vec<Queue>,
    numbers: FxHashMap<(u32, Context), u32>,
    rounds: usize,
    /// Whether all trees have been found.
    pub is_complete: bool,
}

impl Search {
    pub fn new(trees: &Trees, model: &Model, weighted: bool) -> Self {
        let scorer = Scorer::new(&trees.forest, model, model.grammar.0.weights.as_ref().filter(|_| weighted));
        let top = scorer.top(model);
        let mut search =
            Self { scorer, queues: Vec::new(), numbers: FxHashMap::default(), rounds: 0, is_complete: false };
        search.queue(trees.forest.nodes.len().saturating_sub(1), top);
        search.is_complete = trees.forest.nodes.is_empty();
        search
    }

    /// The trees of the top so far.
    pub fn found(&self) -> &[(u32, Merit)] {
        &self.queues[0].found
    }

    /// The tree of the top at this place, counting from 0.
    pub fn nth(&mut self, place: usize, tools: &mut Tools) -> Fallible<Option<(u32, Merit)>> {
        while !self.is_complete && self.found().len() <= place {
            let next = self.found().len();
            self.is_complete = !self.reach(0, next, tools)? && self.bound(0, next, tools)?.is_none();
        }
        Ok(self.found().get(place).copied())
    }

    fn queue(&mut self, node: usize, context: Context) -> usize {
        *self.numbers.entry((node as u32, context)).or_insert_with(|| {
            let found = Vec::new();
            self.queues.push(Queue { node, context, started: false, found, candidates: Vec::new(), taken: None });
            self.queues.len() as u32 - 1
        }) as usize
    }

    /// The most that the tree at a place can merit, or `None` if there is none. Nothing is built.
    fn bound(&mut self, queue: usize, place: usize, tools: &mut Tools) -> Fallible<Option<Merit>> {
        if let Some(&(_, merit)) = self.queues[queue].found.get(place) {
            return Ok(Some(merit));
        }
        descend(|| self.refill(queue, tools))?;
        Ok(self.queues[queue].candidates.first().map(|best| best.merit))
    }

    /// [`Search::bound`] for the tree that some choices make of a packing.
    fn estimate(&mut self, queue: usize, packing: u32, choices: &[u32], tools: &mut Tools) -> Fallible<Option<Merit>> {
        let forest = tools.builder.trees.forest.clone();
        let context = self.queues[queue].context;
        let mut sum = self.scorer.own(&forest, tools.model, packing as usize, context);
        for (below, &choice) in forest.below(&forest.packings[packing as usize]).zip(choices) {
            let inner = self.scorer.descend(tools.model, context, below);
            let bound = match self.numbers.get(&(below as u32, inner)) {
                Some(&queue) => self.bound(queue as usize, choice as usize, tools)?,
                None => self.scorer.best((&forest, tools.model, &tools.machine.watch), below, inner)?,
            };
            let Some(bound) = bound else { return Ok(None) };
            sum = sum + bound;
        }
        Ok(Some(sum))
    }

    fn refill(&mut self, queue: usize, tools: &mut Tools) -> Fallible<()> {
        if !std::mem::replace(&mut self.queues[queue].started, true) {
            let forest = tools.builder.trees.forest.clone();
            for packing in forest.nodes[self.queues[queue].node].packings.clone() {
                let best = forest.below(&forest.packings[packing]).map(|_| 0).collect();
                self.propose(queue, packing as u32, best, tools)?;
            }
        }
        let Some(Candidate { packing, choices, .. }) = self.queues[queue].taken.take() else { return Ok(()) };
        // Moving on only from the last choice that has moved reaches each combination once.
        for place in choices.iter().rposition(|&choice| choice > 0).unwrap_or(0)..choices.len() {
            let mut choices = choices.clone();
            choices[place] += 1;
            self.propose(queue, packing, choices, tools)?;
        }
        Ok(())
    }

    fn propose(&mut self, queue: usize, packing: u32, choices: Box<[u32]>, tools: &mut Tools) -> Fallible<()> {
        if let Some(merit) = self.estimate(queue, packing, &choices, tools)? {
            self.queues[queue].push(Candidate { packing, choices, merit, tree: None }, &tools.builder.trees);
        }
        Ok(())
    }

    /// Finds the tree at a place, unless it turns out to merit less than its bound. The caller may then do better.
    fn reach(&mut self, queue: usize, place: usize, tools: &mut Tools) -> Fallible<bool> {
        let Some(promised) = self.bound(queue, place, tools)? else { return Ok(false) };
        while self.queues[queue].found.len() <= place {
            self.check_limits(tools)?;
            if self.bound(queue, place, tools)? < Some(promised) {
                return Ok(false);
            }
            let Some(best) = self.queues[queue].pop(&tools.builder.trees) else { return Ok(false) };
            let Some(tree) = best.tree else {
                descend(|| self.pursue(queue, best, tools))?;
                continue;
            };
            if tools.builder.holds(tree, tools.model, tools.machine)? {
                self.queues[queue].found.push((tree, best.merit));
            }
            self.queues[queue].taken = Some(best);
        }
        Ok(true)
    }

    /// Puts a candidate back with its tree, or else with a lower bound than it had.
    fn pursue(&mut self, queue: usize, mut candidate: Candidate, tools: &mut Tools) -> Fallible<()> {
        let forest = tools.builder.trees.forest.clone();
        let Queue { node, context, .. } = self.queues[queue];
        let mut subtrees = Vec::with_capacity(candidate.choices.len());
        let mut merit = self.estimate(queue, candidate.packing, &candidate.choices, tools)?;
        if merit >= Some(candidate.merit) {
            for (below, &choice) in forest.below(&forest.packings[candidate.packing as usize]).zip(&candidate.choices) {
                let inner = self.scorer.descend(tools.model, context, below);
                let below = self.queue(below, inner);
                if !self.reach(below, choice as usize, tools)? {
                    break;
                }
                subtrees.push(self.queues[below].found[choice as usize].0);
            }
            merit = self.estimate(queue, candidate.packing, &candidate.choices, tools)?;
        }
        let Some(merit) = merit else { return Ok(()) };
        candidate.merit = merit;
        if subtrees.len() == candidate.choices.len() {
            candidate.tree = Some(tools.builder.trees.add(node, candidate.packing as usize, &subtrees));
        }
        self.queues[queue].push(candidate, &tools.builder.trees);
        Ok(())
    }

    fn check_limits(&mut self, tools: &Tools) -> Fallible<()> {
        self.rounds += 1;
        if !self.rounds.is_multiple_of(256) {
            return Ok(());
        }
        // A tree takes two rounds, in each context that it is found in.
        if tools.builder.trees.len().max(self.rounds / 4) > tools.machine.watch.limits.most_links() / 2 {
            let error = Diagnostic::limit("reading-limit", "there are too many readings to list");
            return Err(error.help("ask for the first few with `-n`").into());
        }
        tools.machine.watch.check()
    }
}

impl Candidate {
    /// Of two that tie as far as their packings tell, one without a tree goes first, since only trees can be compared.
    fn precedes(&self, other: &Self, trees: &Trees) -> bool {
        let by_trees = || match (self.tree, other.tree) {
            (Some(own), Some(other)) => trees.compare(own, other),
            (own, other) => own.is_some().cmp(&other.is_some()),
        };
        let by_packings = || trees.compare_packings(self.packing as usize, other.packing as usize);
        other.merit.cmp(&self.merit).then_with(by_packings).then_with(by_trees) == Ordering::Less
    }
}

impl Queue {
    fn push(&mut self, candidate: Candidate, trees: &Trees) {
        let heap = &mut self.candidates;
        let mut place = heap.len();
        heap.push(candidate);
        while place > 0 && heap[place].precedes(&heap[(place - 1) / 2], trees) {
            heap.swap(place, (place - 1) / 2);
            place = (place - 1) / 2;
        }
    }

    fn pop(&mut self, trees: &Trees) -> Option<Candidate> {
        let heap = &mut self.candidates;
        let best = (!heap.is_empty()).then(|| heap.swap_remove(0))?;
        let mut place = 0;
        loop {
            let children = 2 * place + 1..heap.len().min(2 * place + 3);
            let first =
                children.fold(place, |first, it| if heap[it].precedes(&heap[first], trees) { it } else { first });
            if first == place {
                return Some(best);
            }
            heap.swap(place, first);
            place = first;
        }
    }
}
