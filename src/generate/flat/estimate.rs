//! A lower bound on the length of any sentence that an edge can be part of.
//!
//! The agenda goes by it. Words without meaning may stack without end, and this makes each stack wait until the
//! sentences that do without it are finished.

use crate::model::Coverage;

/// Shares of a token are whole numbers of these.
const PARTS: u32 = 60;

#[derive(Default)]
pub(crate) struct Estimate {
    /// For each item, the least that it adds to a sentence.
    shares: Vec<u32>,
}

impl Estimate {
    /// Takes the coverage and length of each word, and the items that rules can cover at no cost.
    pub fn new(words: impl Iterator<Item = (Coverage, u32)> + Clone, by_rules: Coverage) -> Self {
        let share = |item: u32| {
            let paid = words.clone().map(|(coverage, length)| (coverage & !by_rules, length));
            let own = paid.filter(|(coverage, _)| coverage >> item & 1 == 1);
            own.map(|(coverage, length)| length * PARTS / coverage.count_ones()).min().unwrap_or(0)
        };
        let all = words.clone().fold(0, |all: Coverage, (coverage, _)| all | coverage);
        Self { shares: (0..Coverage::BITS - all.leading_zeros()).map(share).collect() }
    }

    /// In tokens. It is never less for a mother than for her daughter.
    pub fn of(&self, coverage: Coverage, length: u32) -> u32 {
        let missing = self.shares.iter().enumerate().filter(|(item, _)| coverage >> item & 1 == 0);
        length + missing.map(|(_, share)| share).sum::<u32>().div_ceil(PARTS)
    }
}
