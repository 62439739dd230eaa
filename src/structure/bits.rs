//! Sets of types, as bit vectors that keep only the words between their first and last member.

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Bits {
    offset: usize,
    words: Vec<u64>,
}

impl Bits {
    #[inline]
    pub fn contains(&self, member: usize) -> bool {
        self.words.get((member / 64).wrapping_sub(self.offset)).is_some_and(|word| word >> (member % 64) & 1 == 1)
    }

    pub fn insert(&mut self, member: usize) {
        self.span(member / 64, member / 64 + 1);
        self.words[member / 64 - self.offset] |= 1 << (member % 64);
    }

    #[inline]
    fn span(&mut self, start: usize, end: usize) {
        if self.words.is_empty() {
            self.offset = start;
        } else if start < self.offset {
            self.words.splice(0..0, std::iter::repeat_n(0, self.offset - start));
            self.offset = start;
        }
        if self.offset + self.words.len() < end {
            self.words.resize(end - self.offset, 0);
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        if !other.words.is_empty() {
            self.span(other.offset, other.offset + other.words.len());
            self.words[other.offset - self.offset..].iter_mut().zip(&other.words).for_each(|(a, b)| *a |= b);
        }
    }

    /// The offset from which both have words, and the words of their intersection.
    fn overlap<'a>(&'a self, other: &'a Self) -> (usize, impl Iterator<Item = u64>) {
        let start = self.offset.max(other.offset);
        let from = |bits: &'a Self| bits.words.get(start - bits.offset..).unwrap_or_default();
        (start, from(self).iter().zip(from(other)).map(|(a, b)| a & b))
    }

    /// Becomes the intersection of two others.
    pub fn intersect(&mut self, a: &Self, b: &Self) {
        let (start, words) = a.overlap(b);
        self.words.clear();
        self.words.extend(words);
        self.words.truncate(self.words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1));
        let leading = self.words.iter().take_while(|&&word| word == 0).count();
        self.words.drain(..leading);
        self.offset = start + leading;
    }

    pub fn first_common(&self, other: &Self) -> Option<usize> {
        let (start, words) = self.overlap(other);
        (start..).zip(words).find(|&(_, word)| word != 0).map(|(at, word)| at * 64 + word.trailing_zeros() as usize)
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members in rising order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (self.offset..).zip(&self.words).flat_map(|(at, &word)| {
            let rest = |&word: &u64| Some(word & (word - 1)).filter(|&word| word != 0);
            std::iter::successors(Some(word).filter(|&word| word != 0), rest)
                .map(move |word| at * 64 + word.trailing_zeros() as usize)
        })
    }
}
