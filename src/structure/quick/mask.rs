//! Masks, and comparing one with many.

pub(super) const LANES: usize = 128;
pub(super) const WITNESSES: usize = 8;
const WORDS: usize = LANES / 4;
/// The words of the lanes that were learned first, which catch the most.
const EARLY: usize = 8;

/// For each lane, the witnesses that a value is sure to be, and above them those that it can never be.
#[derive(Clone)]
#[repr(align(32))]
pub(crate) struct Mask([u64; WORDS]);

impl Mask {
    pub const BLANK: Self = Self([0; WORDS]);

    pub(super) fn of(lanes: &[u16; LANES]) -> Self {
        let word = |at| (0..4).fold(0, |word, lane| word | u64::from(lanes[4 * at + lane]) << (16 * lane));
        Self(std::array::from_fn(word))
    }

    /// Whether the values might unify. One of the two masks must be [`Mask::mirrored`].
    #[inline(always)]
    pub fn admits(&self, other: &Self) -> bool {
        !self.clashes::<0, EARLY>(other) && !self.clashes::<EARLY, WORDS>(other)
    }

    #[inline(always)]
    fn clashes<const FROM: usize, const TO: usize>(&self, other: &Self) -> bool {
        let mut clash = 0;
        for word in FROM..TO {
            clash |= self.0[word] & other.0[word];
        }
        clash != 0
    }

    /// Whether the other mask says all that this one does, as that of a more specific value would.
    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |more, (own, other)| more | own & !other) == 0
    }

    /// Adds to `found` those of `entries` whose mask [is within](Self::is_within) this one.
    pub fn sift_within<T: Copy>(&self, masks: &[Self], entries: &[(u32, T)], found: &mut Vec<(u32, T)>) {
        for &entry in entries {
            let other = &masks[entry.0 as usize];
            if (0..EARLY).fold(0, |more, word| more | other.0[word] & !self.0[word]) == 0 && other.is_within(self) {
                found.push(entry);
            }
        }
    }

    /// With the two halves of each lane swapped, so that "is" meets "is never".
    pub fn mirrored(mut self) -> Self {
        const LOW: u64 = 0x00ff_00ff_00ff_00ff;
        self.0.iter_mut().for_each(|word| *word = (*word & LOW) << WITNESSES | *word >> WITNESSES & LOW);
        self
    }

    /// Adds to `admitted` those of `entries` whose mask this one admits. Each has the place of its own among `masks`.
    #[inline]
    pub fn sift<T: Copy>(&self, masks: &[Self], entries: &[(u32, T)], admitted: &mut Vec<(u32, T)>) {
        #[cfg(target_arch = "x86_64")]
        if !entries.is_empty() && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2, which is all that this function asks of its caller.
            return unsafe { self.sift_avx2(masks, entries, admitted) };
        }
        self.sift_portably(masks, entries, admitted);
    }

    /// Left to itself, the compiler takes three times the instructions for this loop.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn sift_avx2<T: Copy>(&self, masks: &[Self], entries: &[(u32, T)], admitted: &mut Vec<(u32, T)>) {
        use std::arch::x86_64::{_mm256_and_si256, _mm256_or_si256, _mm256_set_epi64x, _mm256_testz_si256};

        let vector = |mask: &Self, at: usize| {
            _mm256_set_epi64x(mask.0[at + 3] as i64, mask.0[at + 2] as i64, mask.0[at + 1] as i64, mask.0[at] as i64)
        };
        for &entry in entries {
            let both = |at| _mm256_and_si256(vector(self, at), vector(&masks[entry.0 as usize], at));
            let pair = |at| _mm256_or_si256(both(at), both(at + 4));
            let early = pair(0);
            if _mm256_testz_si256(early, early) == 1 {
                let late = _mm256_or_si256(pair(EARLY), _mm256_or_si256(pair(2 * EARLY), pair(3 * EARLY)));
                if _mm256_testz_si256(late, late) == 1 {
                    admitted.push(entry);
                }
            }
        }
    }

    #[inline(always)]
    fn sift_portably<T: Copy>(&self, masks: &[Self], entries: &[(u32, T)], admitted: &mut Vec<(u32, T)>) {
        for &entry in entries {
            if self.admits(&masks[entry.0 as usize]) {
                admitted.push(entry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_meets_its_mirror_image_alone_with_and_without_vectors() {
        let single = |bit: usize| Mask::of(&std::array::from_fn(|lane| u16::from(lane == bit / 16) << (bit % 16)));
        let masks: Vec<_> = (0..16 * LANES).map(single).collect();
        let entries: Vec<_> = (0..masks.len() as u32).map(|place| (place, ())).collect();
        for bit in (0..masks.len()).step_by(13) {
            let (mask, mut wide, mut portable) = (single(bit).mirrored(), Vec::new(), Vec::new());
            mask.sift(&masks, &entries, &mut wide);
            mask.sift_portably(&masks, &entries, &mut portable);
            let mut expected = entries.clone();
            expected.remove(bit ^ WITNESSES);
            assert_eq!((&wide, &portable), (&expected, &expected));
        }
    }
}
