//! The edges that are in the chart, and have yet to meet their neighbours.

use std::collections::{BTreeMap, VecDeque};

use crate::model::{AnyEdge, Cover};

/// The highest rank comes first, and among equals the newest. Going deep first finds a runaway rule soon.
#[derive(Default)]
pub(super) struct Agenda {
    unranked: Vec<AnyEdge>,
    ranked: BTreeMap<i64, Vec<AnyEdge>>,
    /// Whether the shortest comes first instead, and among equals the oldest, as packing needs.
    pub by_length: bool,
    lengths: Vec<VecDeque<AnyEdge>>,
    /// No edge that waits is shorter.
    shortest: usize,
}

impl Agenda {
    #[inline]
    pub fn push(&mut self, task: AnyEdge, cover: Cover, rank: i64) {
        if self.by_length {
            let length = (cover.end - cover.first) as usize;
            self.lengths.resize_with(self.lengths.len().max(length + 1), VecDeque::new);
            self.lengths[length].push_back(task);
            self.shortest = self.shortest.min(length);
        } else if rank == 0 {
            self.unranked.push(task);
        } else {
            self.ranked.entry(rank).or_default().push(task);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<AnyEdge> {
        while let Some(tasks) = self.lengths.get_mut(self.shortest) {
            match tasks.pop_front() {
                None => self.shortest += 1,
                task => return task,
            }
        }
        if self.ranked.is_empty() {
            return self.unranked.pop();
        }
        let Some(mut best) = self.ranked.last_entry().filter(|best| *best.key() > 0 || self.unranked.is_empty()) else {
            return self.unranked.pop();
        };
        let task = best.get_mut().pop();
        if best.get().is_empty() {
            best.remove();
        }
        task
    }

    pub fn clear(&mut self) {
        self.unranked.clear();
        self.ranked.clear();
        self.lengths.clear();
        self.shortest = 0;
    }
}
