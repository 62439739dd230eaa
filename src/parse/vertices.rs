//! At each vertex, the passive and the active edges that meet there, by category.

use rustc_hash::FxHashMap;

use crate::grammar::Side;
use crate::model::{ActiveId, EdgeId};
use crate::structure::Sort;

#[derive(Default)]
pub(super) struct Bucket {
    /// Each with the number of its sign, or of the member that it expects.
    pub passives: Vec<(u32, EdgeId)>,
    pub actives: Vec<(u32, ActiveId)>,
}

/// One side of a vertex: the passive edges on that side, and the active ones that look there.
#[derive(Default)]
pub(super) struct Vertex {
    /// That of the category `TOP` comes first, and the others in the order in which they were first needed.
    buckets: Vec<Bucket>,
    places: FxHashMap<Sort, usize>,
}

impl Vertex {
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
            bucket.passives.clear();
            bucket.actives.clear();
        }
        self.places.clear();
    }
}

/// The vertices of one sentence. Their memory serves the next one too.
#[derive(Default)]
pub(super) struct Vertices(Vec<Vertex>);

impl Vertices {
    pub fn reset(&mut self, length: u32) {
        self.0.resize_with(self.0.len().max(2 * (length as usize + 1)), Vertex::default);
        self.0[..2 * (length as usize + 1)].iter_mut().for_each(Vertex::clear);
    }

    /// Where the active edges are that look to `side` from `vertex`.
    #[inline]
    pub fn at(&mut self, vertex: u32, side: Side) -> &mut Vertex {
        &mut self.0[2 * vertex as usize + usize::from(side == Side::Left)]
    }
}
