//! The edges that are in the chart, and have yet to meet their neighbours.

use std::collections::BTreeMap;

use crate::model::AnyEdge;

/// The highest rank comes first, and among equals the newest. Going deep first finds a runaway rule soon.
#[derive(Default)]
pub(super) struct Agenda {
    unranked: Vec<AnyEdge>,
    ranked: BTreeMap<i64, Vec<AnyEdge>>,
}

impl Agenda {
    #[inline]
    pub fn push(&mut self, task: AnyEdge, rank: i64) {
        if rank == 0 { self.unranked.push(task) } else { self.ranked.entry(rank).or_default().push(task) }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<AnyEdge> {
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
    }
}
