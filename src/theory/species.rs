//! The closed world, for the nodes that no constraint is about.
//!
//! Each object has one most specific type, its *species*. Clauses choose one for each constrained or hiding node. A
//! solution leaves the other nodes as general as they are, but there must be a way to give all of them a species at
//! once: with subtypes that each make `f` and `g` differ, `t[f: @1, g: @1]` describes nothing.

use std::collections::VecDeque;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Class;
use super::classes::Classes;
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Heap, Node, Sort, descend};

/// A species may bring in a node that needs one in turn, without end. Infinite structures are legal, so a search that
/// has placed this many nodes more than it began with is taken to be building one.
const UNFOLDINGS: usize = 256;

/// How many of the undecided nodes are tried before each choice, so that one with few species goes first.
const LOOK_AHEAD: usize = 32;

pub(super) struct ClosedWorld<'g> {
    classes: &'g Classes,
    species: FxHashMap<Sort, Arc<[Sort]>>,
    /// Whether a type has any object. While that is being found out it is assumed, since cycles are legal.
    inhabited: FxHashMap<Sort, bool>,
}

impl<'g> ClosedWorld<'g> {
    pub fn new(classes: &'g Classes) -> Self {
        Self { classes, species: FxHashMap::default(), inhabited: FxHashMap::default() }
    }

    /// Whether all nodes below `root` can have a species together. Nothing changes.
    pub fn admits(&mut self, machine: &mut Machine, root: Node) -> Step<bool> {
        if !machine.program.types.is_typed() {
            return Ok(true);
        }
        machine.attempt(|machine| {
            let undecided = self.undecided(machine, &[root])?;
            for (group, size) in self.independent_groups(&machine.heap, &undecided) {
                if !machine.succeeds(|machine, _| self.decide(machine, &group, size + UNFOLDINGS))? {
                    return Err(Stop::Fail);
                }
            }
            Ok(())
        })
    }

    /// Stops with [`Stop::Enough`] once each node below `roots` has a species.
    fn decide(&mut self, machine: &mut Machine, roots: &[Node], room: usize) -> Step {
        machine.tick()?;
        let mut best: Option<(Node, Vec<Sort>)> = None;
        for node in self.undecided(machine, roots)?.into_iter().take(LOOK_AHEAD) {
            let mut fitting = Vec::new();
            for &species in self.species_of(machine, machine.heap.sort(node)).iter() {
                machine.poll()?;
                let fits = machine.succeeds(|machine, found| {
                    machine.heap.narrow(node, species)?;
                    machine.settle(found)
                })?;
                fitting.extend(fits.then_some(species));
            }
            if best.as_ref().is_none_or(|(_, fewest)| fitting.len() < fewest.len()) {
                best = Some((node, fitting));
            }
            if best.as_ref().is_some_and(|(_, fewest)| fewest.len() <= 1) {
                break;
            }
        }
        let Some((node, fitting)) = best.filter(|_| room > 0) else { return Err(Stop::Enough) };
        for species in fitting {
            machine.attempt(|machine| {
                machine.heap.narrow(node, species)?;
                machine.settle(&mut |machine, ()| descend(|| self.decide(machine, roots, room - 1)))
            })?;
        }
        Ok(())
    }

    /// The nodes whose species is a matter of choice, the highest first. Fails at one whose type has no object.
    ///
    /// A node without arcs shares nothing below it, so any species that has an object will do, unless a `notu` looks.
    fn undecided(&mut self, machine: &mut Machine, roots: &[Node]) -> Step<Vec<Node>> {
        let watched = watched(&mut machine.heap);
        let mut undecided = Vec::new();
        let mut seen = FxHashSet::default();
        let mut agenda: VecDeque<_> = roots.iter().copied().collect();
        while let Some(node) = agenda.pop_front().map(|node| machine.heap.resolve(node)) {
            let sort = machine.heap.sort(node);
            if sort.is_atomic() || !seen.insert(node) {
                continue;
            }
            machine.poll()?;
            let parts = machine.heap.cells().arguments(node);
            let is_bare = parts.is_empty();
            agenda.extend(parts);
            // A string is a species that no hierarchy lists.
            let strings = machine.program.types.strings.filter(|_| is_bare);
            if !self.is_unchecked(sort) || strings.is_some_and(|it| machine.program.types.subsumes(sort, it)) {
                continue;
            }
            if is_bare && !self.is_inhabited(machine, sort)? {
                return Err(Stop::Fail);
            }
            if !self.classes.is_minimal(sort) && (!is_bare || watched.contains(&node)) {
                undecided.push(node);
            }
        }
        Ok(undecided)
    }

    /// Whether it is a declared type that no clause gives a species.
    fn is_unchecked(&self, sort: Sort) -> bool {
        let is_skipped = self.classes.of(sort) == Class::Simple || self.classes.is_transparent(sort);
        sort.is_type() && !self.classes.is_open(sort) && is_skipped
    }

    fn species_of(&mut self, machine: &Machine, sort: Sort) -> Arc<[Sort]> {
        let types = &machine.program.types;
        let is_species = |&below: &Sort| self.classes.is_minimal(below) && types.subsumes(sort, below);
        self.species.entry(sort).or_insert_with(|| types.all().filter(is_species).collect()).clone()
    }

    fn is_inhabited(&mut self, machine: &mut Machine, sort: Sort) -> Step<bool> {
        if let Some(&known) = self.inhabited.get(&sort) {
            return Ok(known);
        }
        self.inhabited.insert(sort, true);
        let outcome = descend(|| self.find_object(machine, sort));
        if !matches!(outcome, Ok(true)) {
            // What was found meanwhile may rest on the assumption.
            self.inhabited.retain(|_, inhabited| !*inhabited);
            self.inhabited.extend(outcome.is_ok().then_some((sort, false)));
        }
        outcome
    }

    fn find_object(&mut self, machine: &mut Machine, sort: Sort) -> Step<bool> {
        if self.classes.is_minimal(sort) {
            return machine.succeeds(|machine, found| {
                machine.heap.finished = machine.heap.pending.len();
                let node = machine.heap.leaf(sort);
                let node = machine.heap.open(node)?;
                if self.admits(machine, node)? { found(machine, ()) } else { Ok(()) }
            });
        }
        for &species in self.species_of(machine, sort).iter() {
            if self.is_inhabited(machine, species)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Groups of nodes whose choices cannot affect another group, each with the number of nodes below it.
    fn independent_groups(&self, heap: &Heap, nodes: &[Node]) -> Vec<(Vec<Node>, usize)> {
        let roots: Vec<_> = nodes.iter().copied().chain(heap.goals()).collect();
        let mut sets = UnionFind::<usize>::new(roots.len());
        let mut owners = FxHashMap::default();
        for (owner, &root) in roots.iter().enumerate() {
            let mut agenda = vec![root];
            while let Some(node) = agenda.pop().map(|node| heap.resolve(node)) {
                if heap.sort(node).is_atomic() {
                    continue;
                } else if let Some(&other) = owners.get(&node) {
                    sets.union(owner, other);
                } else {
                    owners.insert(node, owner);
                    agenda.extend(heap.cells().arguments(node));
                }
            }
        }
        let mut groups = vec![(Vec::new(), 0); roots.len()];
        nodes.iter().enumerate().for_each(|(owner, &node)| groups[sets.find_mut(owner)].0.push(node));
        owners.into_values().for_each(|owner| groups[sets.find_mut(owner)].1 += 1);
        groups.retain(|(nodes, _)| !nodes.is_empty());
        groups
    }
}

/// The nodes that the pattern of some `notu` looks at. Those that only a type implies are spelled out for it.
fn watched(heap: &mut Heap) -> FxHashSet<Node> {
    let negations = heap.goals().filter(|&goal| heap.sort(goal) == Sort::NOT);
    let negations: Vec<_> = negations.map(|goal| (heap.resolve(goal.arc(0)), goal.arc(1))).collect();
    let mut agenda = negations.clone();
    let mut pairs = FxHashSet::default();
    while let Some((node, pattern)) = agenda.pop() {
        let pattern = heap.resolve(pattern);
        let wanted: Vec<_> = heap.cells().arcs(pattern).collect();
        let node = if wanted.is_empty() { heap.resolve(node) } else { heap.open(node).unwrap_or(node) };
        if pairs.insert((node, pattern)) {
            for (feature, own) in heap.cells().arcs(node) {
                agenda.extend(wanted.iter().filter(|it| it.0 == feature).map(|it| (own, it.1)));
            }
            agenda.extend(negations.iter().filter(|it| it.0 == pattern).map(|it| (node, it.1)));
        }
    }
    pairs.into_iter().map(|(node, _)| heap.resolve(node)).collect()
}
