//! Finding the nodes of a structure that still need checking, and checking those that leave no choice.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Class, Clause, Theory};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Heap, Node, Sort, Structure};

/// What a walk over a structure is for.
#[derive(Clone, Copy, PartialEq)]
enum Walk {
    /// The body of a clause, which also lists what is still open, since that may be anything when the clause is used.
    Body,
    /// The goals that some nodes of a body have become.
    Local,
    /// All goals, those that have appeared below a checked node too.
    Whole,
}

impl Theory {
    pub(super) fn body(&self, heap: &mut Heap, head: Node) -> Vec<Node> {
        let values = self.values(heap, head);
        let mut body = self.walk(heap, values, FxHashSet::from_iter([head]), Walk::Body);
        body.iter_mut().for_each(|node| *node = heap.resolve(*node));
        body
    }

    /// The unchecked goals that are below no other, the shallowest first unless `order features` decides.
    pub(super) fn frontier(&self, heap: &mut Heap, root: Node) -> Vec<Node> {
        // The query itself is a goal even where its subtypes are all alike.
        let sort = heap.sort(root);
        if self.classes.is_transparent(sort) && !self.classes.is_minimal(sort) && !self.is_checked(heap, root) {
            return vec![root];
        }
        self.walk(heap, vec![root], FxHashSet::default(), Walk::Whole)
    }

    fn walk(&self, heap: &mut Heap, from: Vec<Node>, mut seen: FxHashSet<Node>, walk: Walk) -> Vec<Node> {
        let (mut agenda, mut goals) = (VecDeque::from(from), Vec::new());
        while let Some(mut node) = agenda.pop_front() {
            let (sort, checked) = (heap.sort(node), self.is_checked(heap, node));
            let transparent = !checked && self.classes.is_transparent(sort);
            if transparent {
                node = heap.open(node).unwrap_or(node);
            }
            if sort.is_atomic() || checked && walk == Walk::Local || !seen.insert(heap.resolve(node)) {
                continue;
            }
            if !checked && !transparent && self.classes.of(sort) != Class::Simple {
                goals.extend((walk == Walk::Body || !self.classes.is_open(sort)).then_some(node));
            } else if self.order.features.is_empty() {
                agenda.extend(self.values(heap, node));
            } else {
                self.values(heap, node).into_iter().rev().for_each(|value| agenda.push_front(value));
            }
        }
        goals
    }

    /// The values of a node's arcs: those that a directive names, and then the rest by name.
    fn values(&self, heap: &Heap, node: Node) -> Vec<Node> {
        let mut arcs: Vec<_> = heap.cells().arcs(node).collect();
        if heap.sort(node).is_type() || heap.sort(node) == Sort::BUNDLE {
            let place = |feature| self.order.features.iter().position(|&named| named == feature).unwrap_or(usize::MAX);
            arcs.sort_by_cached_key(|&(feature, _)| (place(feature), feature.name().text()));
        }
        arcs.into_iter().map(|(_, value)| value).collect()
    }

    fn is_checked(&self, heap: &Heap, node: Node) -> bool {
        heap.cells().get(node, self.checked).is_some()
    }

    /// Checks a goal by one clause, and gives the goals that this leaves.
    pub(super) fn resolve(&self, heap: &mut Heap, goal: Node, clause: &Clause) -> Step<Vec<Node>> {
        let body = clause.apply(heap, goal)?;
        heap.furnish(goal, Sort::BUNDLE, &[self.checked])?;
        Ok(self.walk(heap, body, FxHashSet::default(), Walk::Local))
    }

    /// Checks each goal that only one clause fits, and fails at one that none fits. Says whether it checked any.
    ///
    /// It adds its work to `effort`, and stops early once it has about doubled the structure, since it may never end.
    pub(super) fn propagate(&self, machine: &mut Machine, mut goals: Vec<Node>, effort: &mut u64) -> Step<bool> {
        let (most, mut changed) = (machine.heap.size() * 2 + 4096, false);
        goals.reverse();
        while let Some(goal) = goals.pop().filter(|_| machine.heap.size() < most) {
            let sort = machine.heap.sort(goal);
            if self.is_checked(&machine.heap, goal) || self.classes.of(sort) == Class::Simple {
                continue;
            }
            let mut fitting = Vec::new();
            for clause in self.definition(sort) {
                machine.tick()?;
                *effort += clause.parts.size() as u64;
                let fits = machine.succeeds(|machine, next| {
                    clause.apply(&mut machine.heap, goal)?;
                    machine.settle(next)
                })?;
                fitting.extend(fits.then_some(clause));
                if fitting.len() > 1 {
                    break;
                }
            }
            match fitting[..] {
                [] => return Err(Stop::Fail),
                [only] => {
                    goals.extend(self.resolve(&mut machine.heap, goal, only)?.into_iter().rev());
                    changed = true;
                }
                _ => {}
            }
        }
        Ok(changed)
    }

    /// Whether a structure is seen to break the theory without any search. This resets the machine.
    pub fn refutes(&self, machine: &mut Machine, value: &Structure) -> Step<bool> {
        machine.reset();
        let root = machine.heap.load(value);
        let goals = self.frontier(&mut machine.heap, root);
        Ok(!machine.attempt(|machine| self.propagate(machine, goals, &mut 0).map(|_| ()))?)
    }
}
