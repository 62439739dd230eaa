//! Reading a mask off a structure, in one walk along all watched paths.

use std::collections::BTreeMap;

use super::mask::{LANES, Mask, WITNESSES};
use super::{LONGEST_PATH, POSITION, Place, lane_bits, spelled_out};
use crate::structure::cells::Cell;
use crate::structure::{Cells, Hierarchy, Node, Sort};

const RECENT: usize = 1 << 13;

/// One arc to follow. The steps below it come right after it.
struct Step {
    key: u32,
    /// The lane that watches the value and the number of its witnesses, or 0.
    tag: u32,
    depth: u8,
    /// The number of steps below it.
    below: u16,
}

/// A node on the way, with the arcs that no step has passed yet.
#[derive(Clone, Copy)]
struct Level<'a> {
    cells: Cells<'a>,
    next: u32,
    end: u32,
    /// What marks the keys of its arcs.
    mark: u32,
}

impl<'a> Level<'a> {
    #[inline(always)]
    fn of(types: &'a Hierarchy, cells: Cells<'a>, found: (usize, Cell)) -> Self {
        let (cells, at, arity) = spelled_out(types, cells, found);
        let mark = if found.1.word == Sort::CONS.0 { POSITION } else { 0 };
        Self { cells, next: at as u32 + 1, end: (at + 1 + arity) as u32, mark }
    }

    /// The value of an arc. Keys must be asked for in rising order.
    #[inline(always)]
    fn seek(&mut self, key: u32) -> Option<(usize, Cell)> {
        while self.next < self.end {
            let arc = self.cells.0[self.next as usize];
            if arc.key | self.mark >= key {
                return (arc.key | self.mark == key).then(|| self.cells.follow(self.next as usize, arc));
            }
            self.next += 1;
        }
        None
    }
}

#[derive(Default)]
pub(super) struct Reader {
    /// The lanes that watch the empty path.
    roots: Vec<usize>,
    steps: Vec<Step>,
    /// The bits of recent pairs of a tag and a sort, direct-mapped.
    recent: Vec<(u64, u16)>,
}

fn tag(lane: usize, witnesses: &[Vec<Sort>]) -> u32 {
    (witnesses[lane].len() * LANES + lane) as u32
}

impl Reader {
    /// Lays out the walk for these paths and their lanes.
    pub fn plan(&mut self, paths: &BTreeMap<Vec<u32>, Vec<usize>>, witnesses: &[Vec<Sort>]) {
        let (mut previous, mut above) = (&[][..], Vec::<usize>::new());
        self.steps.clear();
        self.recent.resize(RECENT, (u64::MAX, 0));
        for (path, lanes) in paths {
            let Some((&last, stem)) = path.split_last() else {
                self.roots.clone_from(lanes);
                continue;
            };
            above.truncate(path.iter().zip(previous).take_while(|(a, b)| a == b).count());
            let inner = stem.iter().enumerate().skip(above.len()).map(|(depth, &key)| (depth, key, 0));
            for (depth, key, tag) in inner.chain(lanes.iter().map(|&lane| (stem.len(), last, tag(lane, witnesses)))) {
                above.truncate(depth);
                above.iter().for_each(|&step| self.steps[step].below += 1);
                above.push(self.steps.len());
                self.steps.push(Step { key, tag, depth: depth as u8, below: 0 });
            }
            previous = path;
        }
    }

    /// Notes that a lane has one more witness.
    pub fn widen(&mut self, lane: usize, witnesses: &[Vec<Sort>]) {
        if let Some(step) = self.steps.iter_mut().find(|step| step.tag != 0 && step.tag as usize % LANES == lane) {
            step.tag = tag(lane, witnesses);
        }
    }

    pub fn read(&mut self, types: &Hierarchy, witnesses: &[Vec<Sort>], place: Place) -> Mask {
        let Some(recent) = self.recent.first_chunk_mut::<RECENT>() else { return Mask::BLANK };
        let mut bits = |tag: u32, sort: Sort, place: Place| {
            let key = u64::from(sort.0) << 32 | u64::from(tag);
            let known = &mut recent[(key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT.ilog2())) as usize];
            if known.0 != key {
                let bits = lane_bits(types, &witnesses[tag as usize % LANES], place);
                // A choice is more than its sort.
                *known = (if sort.is_special() { u64::MAX } else { key }, bits);
            }
            known.1
        };
        let (mut lanes, root) = ([0; LANES], place.0.find(place.1));
        for &lane in &self.roots {
            lanes[lane] = bits(tag(lane, witnesses), Sort(root.1.word), place);
        }
        let (mut levels, mut next) = ([Level::of(types, place.0, root); LONGEST_PATH], 0);
        while let Some(step) = self.steps.get(next) {
            let level = &mut levels[usize::from(step.depth) % LONGEST_PATH];
            next += 1;
            let Some(found) = level.seek(step.key) else {
                next += usize::from(step.below);
                continue;
            };
            let cells = level.cells;
            if step.tag != 0 {
                lanes[step.tag as usize % LANES] = bits(step.tag, Sort(found.1.word), (cells, Node(found.0 as u32)));
            }
            if step.below > 0 {
                levels[usize::from(step.depth + 1) % LONGEST_PATH] = Level::of(types, cells, found);
            }
        }
        Mask::of(&lanes)
    }
}

const _: () = assert!(2 * WITNESSES == u16::BITS as usize);
