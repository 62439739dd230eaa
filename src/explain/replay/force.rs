//! Unification that goes on after a clash, so that it finds them all and still gives a result.

use super::facts::{Link, Store};
use super::state::Replay;
use crate::machine::Step;
use crate::structure::{Feature, Node, Sort};

/// The cells that one unification may add before types no longer bring in their constraints. A list that is appended
/// to itself would unfold forever.
const MOST_UNFOLDED: usize = 1 << 16;

impl Replay<'_> {
    /// Makes two nodes one, whatever they hold. They are the value of `feature`.
    pub fn force(&mut self, a: Node, b: Node, feature: Option<Feature>) -> Step {
        self.pairs.clear();
        self.merged.clear();
        self.pairs.push((a, b, feature, None));
        let most = self.machine.heap.size() + MOST_UNFOLDED;
        while let Some((a, b, feature, descent)) = self.pairs.pop() {
            self.descent = descent;
            self.work += 1;
            let heap = &mut self.machine.heap;
            let (a, b) = (heap.resolve(a), heap.resolve(b));
            let (left, right) = (heap.sort(a), heap.sort(b));
            if a == b {
            } else if left == Sort::TOP {
                heap.forward(a, b);
            } else if right == Sort::TOP {
                heap.forward(b, a);
            } else if left.is_special() || right.is_special() {
                if heap.unify(a, b).is_err() {
                    self.clash(a, b, feature)?;
                }
            } else if let Some(sort) = heap.types.meet(left, right) {
                let unfolds = heap.size() <= most;
                self.merge(a, b, sort, feature, unfolds);
            } else {
                self.clash(a, b, feature)?;
            }
        }
        self.descent = None;
        Ok(())
    }

    /// The nodes above the pair at hand, from where the unification began, each with the arc that leads on.
    pub(super) fn trail(&self) -> Vec<(Node, Link)> {
        let steps = std::iter::successors(self.descent, |&(place, _)| self.merged[place].1);
        let mut trail: Vec<_> = steps.map(|(place, link)| (self.merged[place].0, link)).collect();
        trail.reverse();
        trail
    }

    fn merge(&mut self, a: Node, b: Node, sort: Sort, feature: Option<Feature>, unfolds: bool) {
        let (heap, cells) = (&self.machine.heap, self.machine.heap.cells());
        let (a, b) = if cells.arcs(a).len() < cells.arcs(b).len() { (b, a) } else { (a, b) };
        // A side with arcs already holds the constraint of its own type, and a node without arcs needs none.
        let holds_constraint = |node| heap.sort(node) == sort && cells.arcs(node).len() > 0;
        let constrain = unfolds && cells.arcs(a).len() > 0 && !holds_constraint(a) && !holds_constraint(b);
        let mut others = cells.arcs(b).peekable();
        self.arcs.clear();
        let place = self.log.is_some().then_some(self.merged.len());
        self.merged.extend(place.map(|_| (a, self.descent)));
        for (at, (key, value)) in cells.arcs(a).enumerate() {
            self.arcs.extend(std::iter::from_fn(|| others.next_if(|&(other, _)| other < key)));
            if let Some((_, other)) = others.next_if(|&(other, _)| other == key) {
                let (feature, link) =
                    if sort == Sort::CONS { (feature, Link::At(at)) } else { (Some(key), Link::Named(key)) };
                self.pairs.push((value, other, feature, place.map(|place| (place, link))));
            }
            self.arcs.push((key, value));
        }
        self.arcs.extend(others);
        let unchanged = self.arcs.len() == cells.arcs(a).len() && heap.sort(a) == sort;
        let heap = &mut self.machine.heap;
        if !unchanged {
            let merged = heap.skeleton(sort, &self.arcs.iter().map(|&(key, _)| key).collect::<Vec<_>>());
            self.arcs.iter().enumerate().for_each(|(at, &(_, value))| heap.forward(merged.arc(at), value));
            heap.forward(a, merged);
        }
        heap.forward(b, a);
        if constrain && let Some(constraint) = self.constraint(sort) {
            self.pairs.push((a, constraint, feature, self.descent));
        }
    }

    /// Spells out the constraint that a node without arcs stands for, and gives the resolved node.
    pub(super) fn open(&mut self, node: Node) -> Node {
        let node = self.machine.heap.resolve(node);
        if self.machine.heap.cells().arcs(node).len() == 0
            && let Some(constraint) = self.constraint(self.machine.heap.sort(node))
        {
            self.machine.heap.forward(node, constraint);
        }
        self.machine.heap.resolve(node)
    }

    pub(super) fn constraint(&mut self, sort: Sort) -> Option<Node> {
        let types = &self.grammar.program.types;
        let constraint = (sort.is_type() && sort != self.expanding).then(|| types.constraint(sort))??;
        (constraint.size() > 1).then(|| self.load(constraint, Store::Type(sort)))
    }
}
