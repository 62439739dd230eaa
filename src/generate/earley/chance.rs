//! Seeded choices, for samples of a language.

use fastrand::Rng;
use rustc_hash::FxHashMap;

/// Keeps a chart small by trying only some of its combinations, drawn at random.
pub(crate) struct Thinning {
    pub random: Rng,
    /// How many edges each rule may build for each number of members and of tokens.
    pub quota: usize,
    pub built: FxHashMap<(u32, usize, usize), usize>,
}

impl Thinning {
    pub fn new(random: Rng, quota: usize) -> Self {
        Self { random, quota, built: FxHashMap::default() }
    }

    /// For a new chart.
    pub fn afresh(self) -> Self {
        Self::new(self.random, self.quota)
    }
}

/// A number below `end`, which for one seed is the same on every platform.
pub(super) fn below(random: &mut Rng, end: usize) -> usize {
    random.u64(..end.max(1) as u64) as usize
}

pub(super) fn shuffle<T>(random: &mut Rng, items: &mut [T]) {
    (1..items.len()).for_each(|place| items.swap(place, below(random, place + 1)));
}
