//! Sets of token positions. One without gaps is just its two ends.

use std::sync::Arc;

/// The tokens that an edge covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cover {
    pub first: u32,
    pub end: u32,
    /// Its place among the [`Gaps`], from 1, or 0 for none.
    gaps: u32,
}

impl Cover {
    /// An empty edge has no position: it is at hand everywhere.
    pub const EMPTY: Self = Self::span(0, 0);

    pub const fn span(first: u32, end: u32) -> Self {
        Self { first, end, gaps: 0 }
    }

    pub fn is_empty(self) -> bool {
        self.end == 0
    }

    pub fn has_gaps(self) -> bool {
        self.gaps != 0
    }
}

/// The lists of tokens that covers leave out, each stored once.
#[derive(Clone, Default)]
pub(crate) struct Gaps {
    lists: im::Vector<Arc<[u32]>>,
    numbers: im::HashMap<Arc<[u32]>, u32, rustc_hash::FxBuildHasher>,
}

impl Gaps {
    fn of(&self, cover: Cover) -> &[u32] {
        cover.gaps.checked_sub(1).map_or(&[], |place| &self.lists[place as usize])
    }

    /// The positions in rising order.
    pub fn tokens(&self, cover: Cover) -> impl Iterator<Item = u32> {
        let gaps = self.of(cover);
        (cover.first..cover.end).filter(|token| gaps.binary_search(token).is_err())
    }

    pub fn contains(&self, cover: Cover, token: u32) -> bool {
        (cover.first..cover.end).contains(&token) && self.of(cover).binary_search(&token).is_err()
    }

    pub fn overlap(&self, a: Cover, b: Cover) -> bool {
        (a.first.max(b.first)..a.end.min(b.end)).any(|token| self.contains(a, token) && self.contains(b, token))
    }

    /// The first token after the start of `cover` that it does not cover.
    #[inline]
    pub fn next(&self, cover: Cover) -> u32 {
        if cover.has_gaps() { self.of(cover)[0] } else { cover.end }
    }

    /// The cover of positions that are in rising order.
    pub fn cover(&mut self, tokens: &[u32]) -> Cover {
        let (Some(&first), Some(&last)) = (tokens.first(), tokens.last()) else { return Cover::EMPTY };
        let gaps: Arc<[u32]> = tokens.windows(2).flat_map(|pair| pair[0] + 1..pair[1]).collect();
        if gaps.is_empty() {
            return Cover::span(first, last + 1);
        }
        let gaps = *self.numbers.entry(gaps.clone()).or_insert_with(|| {
            self.lists.push_back(gaps);
            self.lists.len() as u32
        });
        Cover { first, end: last + 1, gaps }
    }

    /// The union of two covers that do not overlap.
    #[inline]
    pub fn union(&mut self, a: Cover, b: Cover) -> Cover {
        if a.is_empty() || b.is_empty() {
            if a.is_empty() { b } else { a }
        } else if a.gaps | b.gaps == 0 && (a.end == b.first || b.end == a.first) {
            Cover::span(a.first.min(b.first), a.end.max(b.end))
        } else {
            self.interleave(a, b)
        }
    }

    #[cold]
    fn interleave(&mut self, a: Cover, b: Cover) -> Cover {
        let mut tokens: Vec<_> = self.tokens(a).chain(self.tokens(b)).collect();
        tokens.sort_unstable();
        self.cover(&tokens)
    }
}
