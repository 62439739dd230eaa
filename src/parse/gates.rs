//! The starts of rules that wait, at each gap between tokens, for a neighbour that may suit them.

use super::progress::Side;
use crate::model::EdgeId;

/// In place of a list: some edge here may suit this pattern.
const OPEN: u32 = u32::MAX;
const END: u32 = u32::MAX - 1;

/// An opening by its number, and the edge that it is to take.
pub(super) type Start = (u32, EdgeId);

/// The gates of one sentence.
#[derive(Default)]
pub(super) struct Gates {
    /// The number of patterns.
    width: usize,
    /// For each position and side, its place among `heads` once it has one.
    rows: Vec<Option<usize>>,
    /// For each pattern, the first link of the list that waits for it.
    heads: Vec<u32>,
    /// A place among `held`, and the next link.
    links: Vec<(u32, u32)>,
    held: Vec<Option<Start>>,
}

impl Gates {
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
    fn row(&mut self, position: u32, side: Side) -> usize {
        *self.rows[2 * position as usize + usize::from(side == Side::Left)].get_or_insert_with(|| {
            self.heads.resize(self.heads.len() + self.width, END);
            self.heads.len() - self.width
        })
    }

    /// Says whether an edge that may suit one of `patterns` is there. If not, it holds the start until one is.
    #[inline]
    pub fn passes(&mut self, position: u32, side: Side, patterns: &[u32], start: Start) -> bool {
        let row = self.row(position, side);
        if patterns.iter().any(|&pattern| self.heads[row + pattern as usize] == OPEN) {
            return true;
        }
        for &pattern in patterns {
            let next = std::mem::replace(&mut self.heads[row + pattern as usize], self.links.len() as u32);
            self.links.push((self.held.len() as u32, next));
        }
        self.held.push(Some(start));
        false
    }

    /// Notes an edge that may suit `patterns`, and adds the starts that waited for it to `released`.
    #[inline]
    pub fn open(&mut self, position: u32, side: Side, patterns: &[u32], released: &mut Vec<Start>) {
        let row = self.row(position, side);
        for &pattern in patterns {
            let mut link = std::mem::replace(&mut self.heads[row + pattern as usize], OPEN);
            while let Some(&(held, next)) = self.links.get(link as usize) {
                released.extend(self.held[held as usize].take());
                link = next;
            }
        }
    }
}
