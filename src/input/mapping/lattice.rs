//! The lattice that mapping rules work on. It keeps what they removed, so that `why` can tell what became of a token.

use std::ops::Range;
use std::sync::Arc;

use crate::structure::Structure;

pub(crate) struct Item {
    pub from: u32,
    pub to: u32,
    pub value: Arc<Structure>,
    /// The first item that the lattice began with, among those that this one came from.
    pub origin: u32,
    /// The characters of all those.
    pub span: Option<Range<usize>>,
    /// The step that removed it.
    pub removed_by: Option<u32>,
}

/// One application of a rule that changed something.
pub(crate) struct Step {
    pub rule: usize,
    /// The inputs, and then the contexts.
    pub members: Box<[u32]>,
    pub added: Range<u32>,
}

pub(crate) struct Lattice {
    /// Oldest first.
    pub items: Vec<Item>,
    pub steps: Vec<Step>,
    /// The items that are not removed, oldest first.
    pub(super) live: Vec<u32>,
    /// For each vertex, its place in a topological order.
    ranks: Vec<u32>,
    /// For each vertex, the live items that start there.
    outgoing: Vec<Vec<u32>>,
    pub(super) end: u32,
}

impl Lattice {
    pub(super) const START: u32 = 0;

    /// A lattice with no items, whose vertices are `0..=end` in topological order.
    pub fn new(end: u32) -> Self {
        let outgoing = vec![Vec::new(); end as usize + 1];
        Self { items: Vec::new(), steps: Vec::new(), live: Vec::new(), ranks: (0..=end).collect(), outgoing, end }
    }

    /// Adds one of the items that mapping begins with.
    pub fn push(&mut self, vertices: Range<u32>, value: Arc<Structure>, span: Option<Range<usize>>) {
        let origin = self.items.len() as u32;
        self.add(Item { from: vertices.start, to: vertices.end, value, origin, span, removed_by: None });
    }

    pub(super) fn add(&mut self, item: Item) {
        let number = self.items.len() as u32;
        self.live.push(number);
        self.outgoing[item.from as usize].push(number);
        self.items.push(item);
    }

    /// Removes an item in the step that is recorded next.
    pub(super) fn remove(&mut self, number: u32) {
        let item = &mut self.items[number as usize];
        item.removed_by = Some(self.steps.len() as u32);
        self.outgoing[item.from as usize].retain(|&other| other != number);
        if let Ok(place) = self.live.binary_search(&number) {
            self.live.remove(place);
        }
    }

    pub fn item(&self, number: u32) -> &Item {
        &self.items[number as usize]
    }

    pub(super) fn outgoing(&self, vertex: u32) -> &[u32] {
        &self.outgoing[vertex as usize]
    }

    pub fn rank(&self, vertex: u32) -> u32 {
        self.ranks[vertex as usize]
    }

    /// A new vertex, next in order after `before`.
    pub(super) fn add_vertex(&mut self, before: u32) -> u32 {
        let rank = self.rank(before) + 1;
        self.ranks.iter_mut().filter(|other| **other >= rank).for_each(|other| *other += 1);
        self.ranks.push(rank);
        self.outgoing.push(Vec::new());
        self.ranks.len() as u32 - 1
    }

    /// Lets what starts at `to` start at `from`, since no item lies between them any more.
    pub(super) fn close_gap(&mut self, from: u32, to: u32) {
        if self.end == to {
            self.end = from;
        }
        for number in std::mem::take(&mut self.outgoing[to as usize]) {
            self.items[number as usize].from = from;
            self.outgoing[from as usize].push(number);
        }
    }

    /// Whether a path of live items, perhaps an empty one, leads from one vertex to the other.
    pub(super) fn reaches(&self, from: u32, to: u32) -> bool {
        if self.rank(from) >= self.rank(to) {
            return from == to;
        }
        let mut seen = vec![false; (self.rank(to) - self.rank(from)) as usize];
        let mut agenda = vec![from];
        while let Some(vertex) = agenda.pop() {
            for next in self.outgoing(vertex).iter().map(|&number| self.item(number).to) {
                if next == to {
                    return true;
                }
                if let Some(seen @ false) = seen.get_mut((self.rank(next) - self.rank(from)) as usize) {
                    *seen = true;
                    agenda.push(next);
                }
            }
        }
        false
    }

    /// The items that are left, by their first vertices and then by age.
    pub fn survivors(&self) -> Vec<u32> {
        let mut numbers = self.live.clone();
        numbers.sort_by_key(|&number| self.rank(self.item(number).from));
        numbers
    }

    /// For each vertex that a path reaches and none leaves, the item that was last removed there.
    pub fn losses(&self) -> Vec<u32> {
        let mut ends: Vec<_> = self.live.iter().map(|&number| self.item(number).to).chain([Self::START]).collect();
        ends.retain(|&vertex| vertex != self.end && self.outgoing(vertex).is_empty());
        ends.sort_unstable();
        ends.dedup();
        let last = |vertex| (0..self.items.len() as u32).rev().find(|&number| self.item(number).from == vertex);
        ends.into_iter().filter_map(last).collect()
    }
}
