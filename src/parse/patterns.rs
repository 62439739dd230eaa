//! What rules ask of their members before they have any: each different description once, with its mask.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cache::{Cache, SignId, State};
use crate::structure::{Mask, Node, Restrictor, Sort, Structure};

/// The patterns of one category.
#[derive(Default)]
struct Group {
    numbers: Vec<(u32, ())>,
    /// The version of the quick check that their masks are of.
    version: u32,
}

#[derive(Default)]
pub(super) struct Patterns {
    values: Vec<Arc<Structure>>,
    masks: Vec<Mask>,
    numbers: FxHashMap<(Arc<Structure>, Sort), u32>,
    groups: FxHashMap<Sort, Group>,
}

impl Patterns {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// The number of the pattern that a state has for one of its rule's members.
    pub fn add(&mut self, cache: &mut Cache, state: &State, member: usize) -> u32 {
        let (slot, category) = cache.expectation(state, member);
        cache.machine.reset();
        let heap = &mut cache.machine.heap;
        let frame = heap.load(&state.frame);
        let value = Arc::new(heap.freeze_with(heap.resolve(frame).arc(slot), Vec::new(), Restrictor::NONE));
        *self.numbers.entry((value.clone(), category)).or_insert_with(|| {
            let number = self.values.len() as u32;
            self.values.push(value);
            self.masks.push(Mask::BLANK);
            self.groups.entry(category).or_default().numbers.push((number, ()));
            number
        })
    }

    /// Whether an empty sign unifies with a pattern.
    pub fn takes(&self, cache: &mut Cache, pattern: u32, sign: SignId) -> bool {
        let value = cache.sign(sign).value.clone();
        cache.machine.reset();
        let heap = &mut cache.machine.heap;
        let (pattern, value) = (heap.load(&self.values[pattern as usize]), heap.load(&value));
        heap.unify(pattern, value).is_ok()
    }

    /// Adds the patterns that a sign passes the filters of.
    pub fn admitting(&mut self, cache: &mut Cache, sign: SignId, admitted: &mut Vec<(u32, ())>) {
        cache.refresh_sign(sign);
        let category = cache.sign(sign).category;
        let version = cache.quick.version();
        let mut sift = |group: &mut Group| {
            if version > group.version + group.version / 4 {
                group.version = version;
                for &(number, ()) in &group.numbers {
                    let place = (self.values[number as usize].cells(), Node::ROOT);
                    self.masks[number as usize] = cache.quick.mask(&cache.automaton.grammar.program.types, place);
                }
            }
            cache.statistics.pairs += group.numbers.len() as u64;
            cache.sign_masks[sign.0 as usize].sift(&self.masks, &group.numbers, admitted);
        };
        if category == Sort::TOP {
            self.groups.values_mut().for_each(sift);
        } else {
            [category, Sort::TOP]
                .iter()
                .for_each(|category| self.groups.get_mut(category).into_iter().for_each(&mut sift));
        }
    }
}
