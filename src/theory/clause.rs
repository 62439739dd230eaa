//! Compiling the clauses of one most specific type.

use std::sync::Arc;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::{Class, Constraint, Theory};
use crate::machine::{Machine, Step, conclude};
use crate::structure::{Cells, Feature, Heap, Node, Restrictor, Sort, Structure};

/// For one type. Independent disjunctions multiply.
const MOST_CLAUSES: usize = 100_000;

/// A node of this type is well formed if it unifies with the head, and the nodes of the body are well formed.
pub(super) struct Clause {
    pub sort: Sort,
    /// A tuple of the head, and then the nodes of the body.
    pub parts: Structure,
    /// Where the body has constrained goals, the features that each of them has a proper part of.
    pub shrinking: Option<Vec<Feature>>,
}

impl Clause {
    /// Unifies a node with the head, and gives the body.
    pub fn apply(&self, heap: &mut Heap, node: Node) -> Step<Vec<Node>> {
        let parts = heap.load(&self.parts);
        let mut parts = heap.cells().arguments(parts);
        heap.unify(node, parts.remove(0))?;
        Ok(parts)
    }
}

impl Theory {
    pub(super) fn clauses_of(
        &self,
        sort: Sort,
        constraints: &[Constraint],
        machine: &mut Machine,
    ) -> Result<Vec<Clause>, Box<Diagnostic>> {
        let types = &*machine.program.types;
        machine.reset();
        let bare = machine.heap.leaf(sort);
        let mut heads = vec![Arc::new(machine.heap.freeze(bare, Restrictor::NONE))];
        for constraint in constraints {
            if constraint.types.iter().any(|&above| types.subsumes(above, sort)) {
                let place = format!("while `{}` inherits this", types.spell(sort));
                heads = inherit(&heads, constraint, machine).map_err(|cause| cause.label(constraint.span, place))?;
            }
        }
        Ok(heads.iter().map(|head| self.clause(sort, head, machine)).collect())
    }

    fn clause(&self, sort: Sort, head: &Structure, machine: &mut Machine) -> Clause {
        machine.reset();
        let heap = &mut machine.heap;
        let head = heap.load(head);
        let head = heap.open(head).unwrap_or(head);
        let mut body = self.body(heap, head);
        // Checking a goal checks all below it. Of two on a cycle, the first stays.
        let mut place = 0;
        while let Some(&goal) = body.get(place) {
            let below = below(heap.cells(), goal, head);
            body.retain(|&other| other == goal || !below.contains(&other));
            place = body.iter().position(|&other| other == goal).map_or(body.len(), |place| place + 1);
        }
        let shrinking = self.shrinking(heap, head, &body);
        let parts = heap.compound(Sort::TUPLE, &[&[head], &body[..]].concat());
        Clause { sort, parts: heap.freeze(parts, Restrictor::NONE), shrinking }
    }

    fn shrinking(&self, heap: &Heap, head: Node, body: &[Node]) -> Option<Vec<Feature>> {
        let cells = heap.cells();
        let constrained = |sort| self.classes.of(sort) == Class::Constrained && !self.classes.is_open(sort);
        let calls: Vec<_> = body.iter().copied().filter(|&goal| constrained(cells.sort(goal))).collect();
        let shrinks = |&(feature, value): &(Feature, Node)| {
            let parts = below(cells, value, head);
            calls.iter().all(|&goal| cells.get(goal, feature).is_some_and(|own| parts.contains(&cells.resolve(own))))
        };
        (!calls.is_empty()).then(|| cells.arcs(head).filter(shrinks).map(|(feature, _)| feature).collect())
    }
}

/// The nodes that arcs lead to from `node`, without passing through `head`.
fn below(cells: Cells, node: Node, head: Node) -> FxHashSet<Node> {
    let (mut agenda, mut found) = (cells.arguments(node), FxHashSet::default());
    while let Some(node) = agenda.pop() {
        if cells.resolve(node) != head && found.insert(cells.resolve(node)) {
            agenda.extend(cells.arguments(node));
        }
    }
    found
}

/// Each head unified with each alternative of a constraint.
fn inherit(
    heads: &[Arc<Structure>],
    constraint: &Constraint,
    machine: &mut Machine,
) -> Result<Vec<Arc<Structure>>, Box<Diagnostic>> {
    let (mut found, mut known) = (Vec::new(), FxHashSet::default());
    for (head, alternative) in heads.iter().flat_map(|head| constraint.alternatives.iter().map(move |it| (head, it))) {
        machine.reset();
        let (head, alternative) = (machine.heap.load(head), machine.heap.load(alternative));
        if machine.heap.unify(head, alternative).is_ok() {
            conclude(machine.settle(&mut |machine, ()| {
                let head = Arc::new(machine.heap.freeze(head, Restrictor::NONE));
                found.extend(known.insert(head.clone()).then_some(head));
                Ok(())
            }))?;
        }
        if found.len() > MOST_CLAUSES {
            let error = Diagnostic::limit("clause-limit", format!("a type needs more than {MOST_CLAUSES} clauses"));
            return Err(error.help("state independent choices as constraints on the types of its values").into());
        }
    }
    Ok(found)
}
