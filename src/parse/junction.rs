//! The index of the chart: at each gap between tokens, the edges and the wants that meet there, by category.

use rustc_hash::FxHashMap;

use super::progress::Side;
use crate::model::{ActiveId, EdgeId};
use crate::structure::Sort;

#[derive(Default)]
pub(super) struct Bucket {
    /// Each with the number of its sign, or of its want.
    pub edges: Vec<(u32, EdgeId)>,
    pub wants: Vec<(u32, ActiveId)>,
}

/// Where wants for one side meet the edges on that side.
#[derive(Default)]
pub(super) struct Junction {
    /// That of the category `TOP` comes first, and the others in the order in which they were first needed.
    buckets: Vec<Bucket>,
    places: FxHashMap<Sort, usize>,
}

impl Junction {
    /// The bucket of a category, by its place.
    #[inline]
    pub fn place(&mut self, category: Sort) -> usize {
        let fresh = self.places.len() + 1;
        let place = if category == Sort::TOP { 0 } else { *self.places.entry(category).or_insert(fresh) };
        if self.buckets.len() <= place {
            self.buckets.resize_with(place + 1, Bucket::default);
        }
        place
    }

    #[inline]
    pub fn bucket(&mut self, place: usize) -> &mut Bucket {
        &mut self.buckets[place]
    }

    /// Calls `visit` on each bucket whose category may be that of the bucket at `place`.
    #[inline(always)]
    pub fn for_each_match(&self, place: usize, mut visit: impl FnMut(&Bucket)) {
        let others = if place == 0 { 1..self.places.len() + 1 } else { place..place + 1 };
        visit(&self.buckets[0]);
        self.buckets[others].iter().for_each(visit);
    }

    fn clear(&mut self) {
        for bucket in self.buckets.iter_mut().take(self.places.len() + 1) {
            bucket.edges.clear();
            bucket.wants.clear();
        }
        self.places.clear();
    }
}

/// The junctions of one sentence. Their memory serves the next one too.
#[derive(Default)]
pub(super) struct Junctions(Vec<Junction>);

impl Junctions {
    pub fn reset(&mut self, length: u32) {
        self.0.resize_with(self.0.len().max(2 * (length as usize + 1)), Junction::default);
        self.0[..2 * (length as usize + 1)].iter_mut().for_each(Junction::clear);
    }

    /// Where the wants that look to `side` from `position` are.
    #[inline]
    pub fn at(&mut self, position: u32, side: Side) -> &mut Junction {
        &mut self.0[2 * position as usize + usize::from(side == Side::Left)]
    }
}
