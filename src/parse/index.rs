//! One sentence's state: its chart, and the mutable tables through which the inner loop finds edges in it.
//!
//! The chart is persistent, and so slow to search. The parser only ever appends to it, and reads from here.

use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::cache::{SignId, StateId};
use super::look_ahead::LookAhead;
use super::packing::Packing;
use super::vertices::Vertices;
use crate::model::{ActiveId, AnyEdge, Chart, Cover, EdgeId, Filler, Link, LocalTree, Stage};

/// A finished edge.
#[derive(Clone, Copy)]
pub(super) struct Passive {
    pub sign: SignId,
    pub cover: Cover,
    pub stage: Stage,
    /// How many rules in a row have built it without adding a token.
    pub depth: u32,
}

/// A half-built edge.
#[derive(Clone, Copy)]
pub(super) struct Active {
    pub state: StateId,
    /// What its daughters cover.
    pub cover: Cover,
    /// The number of its [`Extent`], or 0 without context daughters.
    pub extent: u32,
    pub depth: u32,
    pub origin: Origin,
}

/// The link that first built an active edge.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub previous: Option<ActiveId>,
    pub filler: Filler,
    pub leftward: bool,
}

/// Where the members of an active edge are, its context daughters included.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Extent {
    pub members: Cover,
    /// The first token of the last context daughter, which the mother must reach beyond.
    pub reach: u32,
}

#[derive(Default)]
pub(super) struct Index {
    pub chart: Chart,
    /// The last vertex.
    pub length: u32,
    /// In the order of the chart's edges.
    pub passives: Vec<Passive>,
    pub passive_ids: FxHashMap<(SignId, Cover, Stage), EdgeId>,
    pub actives: Vec<Active>,
    active_ids: FxHashMap<(StateId, Cover, u32), ActiveId>,
    /// Numbered from 1.
    extents: Vec<Extent>,
    extent_ids: FxHashMap<Extent, u32>,
    pub agenda: Agenda,
    /// Only where edges are packed under subsumption.
    pub packing: Option<Packing>,
    pub vertices: Vertices,
    pub look_ahead: LookAhead,
    /// The size of the cache when this sentence began.
    pub baseline: usize,
}

impl Index {
    pub fn set_packing(&mut self, packs: bool) {
        self.packing = packs.then(Packing::default);
        self.agenda.by_length = packs;
    }

    /// Begins a sentence, keeping the memory of the last. The first edges so far must be those of `chart`.
    pub fn reset(&mut self, length: usize, chart: Chart) {
        self.length = length as u32;
        self.passives.truncate(chart.edge_count());
        self.actives.truncate(chart.active_count());
        self.chart = chart;
        self.passive_ids.clear();
        self.active_ids.clear();
        self.extents.clear();
        self.extent_ids.clear();
        self.agenda.clear();
        self.vertices.reset(self.length);
        self.look_ahead.reset(0, 0);
    }

    /// The number of an active edge, which goes on the agenda unless an equal one is there.
    #[inline]
    pub fn add_active(&mut self, active: Active) -> ActiveId {
        *self.active_ids.entry((active.state, active.cover, active.extent)).or_insert_with(|| {
            let id = self.chart.add_active();
            self.actives.push(active);
            self.agenda.push(AnyEdge::Active(id), active.cover, 0);
            id
        })
    }

    #[inline]
    pub fn extent(&self, cover: Cover, number: u32) -> Extent {
        number.checked_sub(1).map_or(Extent { members: cover, reach: 0 }, |place| self.extents[place as usize])
    }

    /// The cover and the extent with one more member, unless it overlaps the others.
    pub fn join(&mut self, cover: Cover, extent: u32, added: Cover, context: bool) -> Option<(Cover, u32)> {
        let Extent { members, reach } = self.extent(cover, extent);
        let gaps = &mut self.chart.gaps;
        if gaps.overlap(members, added) {
            return None;
        }
        let cover = if context { cover } else { gaps.union(cover, added) };
        if extent == 0 && !context {
            return Some((cover, 0));
        }
        let extent = Extent { members: gaps.union(members, added), reach: if context { added.first } else { reach } };
        let number = self.extent_ids.entry(extent).or_insert_with(|| {
            self.extents.push(extent);
            self.extents.len() as u32
        });
        Some((cover, *number))
    }

    /// The members of a derivation, taking the first way in which each of its active edges was built.
    pub fn local_tree(&self, link: &Link) -> LocalTree {
        let last = link.filler.map(|filler| Origin { previous: link.previous, filler, leftward: link.leftward });
        let earlier = |origin: &Origin| Some(self.actives[origin.previous?.index()].origin);
        let chain: Vec<_> = std::iter::successors(last, earlier).collect();
        let before = chain.iter().filter(|origin| origin.leftward);
        let after = chain.iter().filter(|origin| !origin.leftward);
        LocalTree { source: link.source, fillers: before.chain(after.rev()).map(|origin| origin.filler).collect() }
    }
}
