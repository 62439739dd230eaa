//! The look-ahead filter: invocations of rules that wait, at each vertex, for a neighbour that may suit them.

use crate::grammar::Side;
use crate::model::EdgeId;

/// In place of a list: some edge here may suit this pattern.
const PRESENT: u32 = u32::MAX;
const END: u32 = u32::MAX - 1;

/// An invocation by its number, and the edge that it is to take.
pub(super) type Held = (u32, EdgeId);

/// What waits in one sentence.
#[derive(Default)]
pub(super) struct LookAhead {
    /// The number of patterns.
    width: usize,
    /// For each vertex and side, its place among `heads` once it has one.
    rows: Vec<Option<usize>>,
    /// For each pattern, the first link of the list that waits for it.
    heads: Vec<u32>,
    /// A place among `held`, and the next link.
    links: Vec<(u32, u32)>,
    held: Vec<Option<Held>>,
}

impl LookAhead {
    pub fn reset(&mut self, length: u32, patterns: usize) {
        self.width = patterns;
        self.rows.clear();
        self.rows.resize(2 * (length as usize + 1), None);
        self.heads.clear();
        self.links.clear();
        self.held.clear();
    }

    /// The memory that they take, in cells.
    pub fn size(&self) -> usize {
        self.heads.len() / 2 + self.links.len() + 2 * self.held.len()
    }

    #[inline]
    fn row(&mut self, vertex: u32, side: Side) -> usize {
        *self.rows[2 * vertex as usize + usize::from(side == Side::Left)].get_or_insert_with(|| {
            self.heads.resize(self.heads.len() + self.width, END);
            self.heads.len() - self.width
        })
    }

    /// Says whether an edge that may suit one of `patterns` is there. If not, it holds the invocation until one is.
    #[inline]
    pub fn passes(&mut self, vertex: u32, side: Side, patterns: &[u32], invocation: Held) -> bool {
        let row = self.row(vertex, side);
        if patterns.iter().any(|&pattern| self.heads[row + pattern as usize] == PRESENT) {
            return true;
        }
        for &pattern in patterns {
            let next = std::mem::replace(&mut self.heads[row + pattern as usize], self.links.len() as u32);
            self.links.push((self.held.len() as u32, next));
        }
        self.held.push(Some(invocation));
        false
    }

    /// Notes an edge that may suit `patterns`, and adds the invocations that waited for it to `released`.
    #[inline]
    pub fn notice(&mut self, vertex: u32, side: Side, patterns: &[u32], released: &mut Vec<Held>) {
        let row = self.row(vertex, side);
        for &pattern in patterns {
            let mut link = std::mem::replace(&mut self.heads[row + pattern as usize], PRESENT);
            while let Some(&(held, next)) = self.links.get(link as usize) {
                released.extend(self.held[held as usize].take());
                link = next;
            }
        }
    }
}
