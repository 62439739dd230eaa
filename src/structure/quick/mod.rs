//! The quick check: bit masks that show most failures without unifying.
//!
//! A [`Mask`] is a value's quick-check vector. Each of its lanes, in the sense of SIMD, is for one quick-check path and
//! a few sorts, the *witnesses*. It says which of them the value at that path is sure to be, and which it can never be.
//! Paths and witnesses are learned from the unifications that fail, so no grammar needs a training run. They are only
//! ever added, so an old mask stays right and merely shows less.

mod mask;
mod reader;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cells::Cell;
use super::{Cells, Hierarchy, Kind, Node, Sort};
pub(crate) use mask::Mask;
use mask::{LANES, WITNESSES};
use reader::Reader;

/// Marks the key of a list cell's arc, to tell it from a feature.
const POSITION: u32 = 1 << 30;
const LONGEST_PATH: usize = 32;

/// A node of a stored structure.
pub(crate) type Place<'a> = (Cells<'a>, Node);

#[derive(Default)]
pub(crate) struct QuickCheck {
    /// The lanes of each watched path.
    paths: BTreeMap<Vec<u32>, Vec<usize>>,
    witnesses: Vec<Vec<Sort>>,
    reader: Reader,
    /// How often each path without a free lane has clashed.
    rivals: FxHashMap<Vec<u32>, usize>,
    /// The searches for a clash so far, and the failures to let pass before the next.
    searches: usize,
    pause: usize,
    version: u32,
}

/// The cells, the place and the arity of a node's header, which is in its type's constraint if it stands for that.
#[inline(always)]
fn spelled_out<'a>(types: &'a Hierarchy, cells: Cells<'a>, (at, cell): (usize, Cell)) -> (Cells<'a>, usize, usize) {
    let sort = Sort(cell.word);
    if !cell.is_leaf() {
        (cells, at, if sort.is_special() { 0 } else { cell.arity() })
    } else if sort.is_type()
        && let Some(constraint) = types.constraint(sort)
    {
        let (at, cell) = constraint.cells().find(Node::ROOT);
        (constraint.cells(), at, cell.arity())
    } else {
        (cells, at, 0)
    }
}

/// Whether no value is both at `place` and of the sort `witness`, which is no choice.
fn excludes(types: &Hierarchy, (cells, node): Place, witness: Sort) -> bool {
    match cells.sort(node) {
        Sort::ONE_OF => cells.atoms(node).all(|atom| !types.subsumes(witness, atom)),
        Sort::NONE_OF => !cells.allows(node, witness),
        sort => !sort.is_special() && types.meet(sort, witness).is_none(),
    }
}

#[inline(never)]
fn lane_bits(types: &Hierarchy, witnesses: &[Sort], place: Place) -> u16 {
    let sort = place.0.sort(place.1);
    witnesses.iter().enumerate().fold(0, |bits, (bit, &witness)| {
        let is = !sort.is_special() && types.subsumes(witness, sort);
        bits | u16::from(is) << bit | u16::from(!is && excludes(types, place, witness)) << (WITNESSES + bit)
    })
}

impl QuickCheck {
    /// Grows with each witness.
    pub fn version(&self) -> u32 {
        self.version
    }

    pub fn mask(&mut self, types: &Hierarchy, place: Place) -> Mask {
        self.reader.read(types, &self.witnesses, place)
    }

    /// Looks for the path at which two values that failed to unify clash, and watches it from now on.
    pub fn learn(&mut self, types: &Hierarchy, a: Place, b: Place) {
        const FARTHEST: usize = 1500;
        if self.pause > 0 {
            self.pause -= 1;
            return;
        }
        // The search costs as much as several unifications, and pays less and less.
        self.searches += 1;
        self.pause = (self.searches / 300).pow(2);
        let (mut queue, mut next, mut unwatched) = (Vec::with_capacity(256), 0, None);
        queue.push((0, 0, a, b));
        while let Some(&(_, _, a, b)) = queue.get(next).filter(|_| next < FARTHEST) {
            let (left, right) = (a.0.find(a.1), b.0.find(b.1));
            let alike = left.1.word == right.1.word;
            if !alike && let Some(witness) = witness(types, a, b).or_else(|| witness(types, b, a)) {
                let steps = std::iter::successors(Some(next), |&at| Some(queue[at].0)).take_while(|&at| at > 0);
                let mut path: Vec<_> = steps.map(|at| queue[at].1).collect();
                path.reverse();
                if self.extend_lane(types, &path, witness, (a, b)) {
                    return;
                }
                unwatched = unwatched.or(Some((path, witness)));
            } else if !(left.1.is_leaf() && right.1.is_leaf()) {
                let mark = if left.1.word == Sort::CONS.0 { POSITION } else { 0 };
                let (a, b) = (spelled_out(types, a.0, left), spelled_out(types, b.0, right));
                common_arcs(a, b, |key, a, b| queue.push((next, key | mark, a, b)));
            }
            next += 1;
        }
        if let Some((path, witness)) = unwatched {
            self.add_lane(path, witness);
        }
    }

    /// Says whether a lane that is there shows this clash, or now does.
    fn extend_lane(&mut self, types: &Hierarchy, path: &[u32], witness: Sort, (a, b): (Place, Place)) -> bool {
        let Some(lanes) = self.paths.get(path) else { return false };
        let shows = |witnesses: &[Sort]| {
            lane_bits(types, witnesses, a) & lane_bits(types, witnesses, b).rotate_left(WITNESSES as u32) != 0
        };
        if lanes.iter().any(|&lane| shows(&self.witnesses[lane])) {
            return true;
        }
        let Some(&lane) = lanes.iter().find(|&&lane| self.witnesses[lane].len() < WITNESSES) else { return false };
        self.witnesses[lane].push(witness);
        self.reader.widen(lane, &self.witnesses);
        self.version += 1;
        true
    }

    /// The fewer lanes are left, the more often a path must clash to get one.
    fn add_lane(&mut self, path: Vec<u32>, witness: Sort) {
        let lane = self.witnesses.len();
        if lane == LANES || path.len() > LONGEST_PATH {
            return;
        }
        let clashes = self.rivals.entry(path.clone()).or_default();
        *clashes += 1;
        if *clashes <= lane * lane / 3000 {
            return;
        }
        *clashes = 0;
        self.paths.entry(path).or_default().push(lane);
        self.witnesses.push(vec![witness]);
        self.reader.plan(&self.paths, &self.witnesses);
        self.version += 1;
    }
}

/// Calls `visit` with each key that two [`spelled_out`] nodes have, and its two values, unless one is plainly unbound.
fn common_arcs<'a>(
    (left, mut i, left_arity): (Cells<'a>, usize, usize),
    (right, j, right_arity): (Cells<'a>, usize, usize),
    mut visit: impl FnMut(u32, Place<'a>, Place<'a>),
) {
    let last = i + left_arity;
    for j in j + 1..j + 1 + right_arity {
        let arc = right.0[j];
        while i < last && left.0[i + 1].key <= arc.key {
            i += 1;
            if left.0[i].key == arc.key && left.0[i].word != Sort::TOP.0 && arc.word != Sort::TOP.0 {
                visit(arc.key, (left, Node(i as u32)), (right, Node(j as u32)));
            }
        }
    }
}

/// The most general sort that `a` is sure to be and `b` can never be.
fn witness(types: &Hierarchy, a: Place, b: Place) -> Option<Sort> {
    let mut sort = Some(a.0.sort(a.1)).filter(|&sort| !sort.is_special() && excludes(types, b, sort))?;
    while sort.kind() == Kind::Type
        && let Some(parent) = types.parents(sort).find(|&parent| excludes(types, b, parent))
    {
        sort = parent;
    }
    Some(sort)
}
