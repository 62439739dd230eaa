//! The quick check: bit masks that show most failures without unifying.
//!
//! A *lane* watches one path, and has up to 16 sorts as *witnesses*. A mask says which witnesses the value at that path
//! is sure to be, and which it can never be. Lanes and witnesses are learned from the unifications that fail. They are
//! only ever added, so an old mask stays right and merely shows less.

use rustc_hash::FxHashMap;

use super::{Cells, Hierarchy, Kind, Node, Sort};

const LANES: usize = 64;
const WITNESSES: usize = 16;
/// Marks the key of a list cell's arc, to tell it from a feature.
const POSITION: u32 = 1 << 30;

/// A node of a stored structure.
pub(crate) type Place<'a> = (Cells<'a>, Node);

#[derive(Clone)]
#[repr(align(32))]
pub(crate) struct Mask([u32; LANES]);

impl Mask {
    pub const BLANK: Self = Self([0; LANES]);

    /// Whether the values might unify. One of the two masks must be [`Mask::mirrored`].
    #[inline(always)]
    pub fn admits(&self, other: &Self) -> bool {
        let clash = |lanes: std::ops::Range<usize>| lanes.fold(0, |clash, lane| clash | self.0[lane] & other.0[lane]);
        // The lanes that were learned first catch the most.
        clash(0..16) == 0 && clash(16..LANES) == 0
    }

    /// With the two halves of each lane swapped, so that "is" meets "is never".
    pub fn mirrored(self) -> Self {
        Self(self.0.map(|lane| lane.rotate_left(WITNESSES as u32)))
    }
}

#[derive(Default)]
struct Path {
    /// Longer paths, in the order of their keys.
    steps: Vec<(u32, usize)>,
    lanes: Vec<usize>,
}

pub(crate) struct QuickCheck {
    /// A trie, with the empty path first.
    paths: Vec<Path>,
    witnesses: Vec<Vec<Sort>>,
    /// The bits of recent pairs of a lane and a sort, direct-mapped.
    recent: Vec<(u64, u32)>,
    /// How often each path without a free lane has clashed.
    rivals: FxHashMap<Vec<u32>, usize>,
    failures: usize,
    version: u32,
}

impl Default for QuickCheck {
    fn default() -> Self {
        let (paths, rivals) = (vec![Path::default()], FxHashMap::default());
        Self { paths, witnesses: Vec::new(), recent: Vec::new(), rivals, failures: 0, version: 0 }
    }
}

/// The arcs of a node by their keys, also where only its type implies them.
#[inline]
fn arcs<'a>(types: &'a Hierarchy, (mut cells, node): Place<'a>) -> impl Iterator<Item = (u32, Place<'a>)> {
    let (mut at, mut cell) = cells.find(node);
    let sort = Sort(cell.word);
    if cell.arity() == 0
        && sort.is_type()
        && let Some(constraint) = types.constraint(sort)
    {
        cells = constraint.cells();
        (at, cell) = cells.find(Node::ROOT);
    }
    let arity = if sort.is_special() { 0 } else { cell.arity() };
    let mark = if sort == Sort::CONS { POSITION } else { 0 };
    let keys = cells.0[at + 1..at + 1 + arity].iter().zip(at as u32 + 1..);
    keys.map(move |(arc, place)| (arc.key | mark, (cells, Node(place))))
}

/// Whether no value is both at `place` and of the sort `witness`, which is no choice.
fn excludes(types: &Hierarchy, (cells, node): Place, witness: Sort) -> bool {
    match cells.sort(node) {
        Sort::ONE_OF => cells.atoms(node).all(|atom| !types.subsumes(witness, atom)),
        Sort::NONE_OF => !cells.allows(node, witness),
        sort => !sort.is_special() && types.meet(sort, witness).is_none(),
    }
}

fn lane_bits(types: &Hierarchy, witnesses: &[Sort], place: Place) -> u32 {
    let sort = place.0.sort(place.1);
    witnesses.iter().enumerate().fold(0, |bits, (bit, &witness)| {
        let is = !sort.is_special() && types.subsumes(witness, sort);
        bits | u32::from(is) << bit | u32::from(!is && excludes(types, place, witness)) << (WITNESSES + bit)
    })
}

impl QuickCheck {
    const RECENT_BITS: u32 = 12;

    /// Grows with each witness.
    pub fn version(&self) -> u32 {
        self.version
    }

    pub fn mask(&mut self, types: &Hierarchy, place: Place) -> Mask {
        let mut mask = Mask::BLANK;
        if self.version > 0 {
            let mut reader = Reader { types, paths: &self.paths, witnesses: &self.witnesses, recent: &mut self.recent };
            reader.read(0, place, &mut mask);
        }
        mask
    }

    /// Looks for the path at which two values that failed to unify clash, and watches it from now on.
    pub fn learn(&mut self, types: &Hierarchy, a: Place, b: Place) {
        const FARTHEST: usize = 1500;
        self.failures += 1;
        // The search costs as much as a unification, and pays less and less.
        if !self.failures.is_multiple_of(1 + self.failures.isqrt() / 24) {
            return;
        }
        let (mut queue, mut next, mut unwatched) = (vec![(0, 0, a, b)], 0, None);
        while let Some(&(_, _, a, b)) = queue.get(next).filter(|_| next < FARTHEST) {
            if let Some(witness) = witness(types, a, b).or_else(|| witness(types, b, a)) {
                let steps = std::iter::successors(Some(next), |&at| Some(queue[at].0)).take_while(|&at| at > 0);
                let mut path: Vec<_> = steps.map(|at| queue[at].1).collect();
                path.reverse();
                if self.extend_lane(types, &path, witness, (a, b)) {
                    return;
                }
                unwatched = unwatched.or(Some((path, witness)));
            } else if a.0.arcs(a.1).len() + b.0.arcs(b.1).len() > 0 {
                let mut others = arcs(types, b).peekable();
                for (key, value) in arcs(types, a) {
                    while others.next_if(|other| other.0 < key).is_some() {}
                    queue.extend(others.next_if(|other| other.0 == key).map(|other| (next, key, value, other.1)));
                }
            }
            next += 1;
        }
        if let Some((path, witness)) = unwatched {
            self.add_lane(path, witness);
        }
    }

    /// Says whether a lane that is there shows this clash, or now does.
    fn extend_lane(&mut self, types: &Hierarchy, path: &[u32], witness: Sort, (a, b): (Place, Place)) -> bool {
        let step = |at: usize, key: &u32| Some(self.paths[at].steps.iter().find(|step| step.0 == *key)?.1);
        let Some(lanes) = path.iter().try_fold(0, step).map(|at| &self.paths[at].lanes) else { return false };
        let shows = |witnesses: &[Sort]| {
            lane_bits(types, witnesses, a) & lane_bits(types, witnesses, b).rotate_left(WITNESSES as u32) != 0
        };
        if lanes.iter().any(|&lane| shows(&self.witnesses[lane])) {
            return true;
        }
        let Some(&lane) = lanes.iter().find(|&&lane| self.witnesses[lane].len() < WITNESSES) else { return false };
        self.witnesses[lane].push(witness);
        self.version += 1;
        true
    }

    /// The fewer lanes are left, the more often a path must clash to get one.
    fn add_lane(&mut self, path: Vec<u32>, witness: Sort) {
        const LONGEST: usize = 64;
        let lane = self.witnesses.len();
        if lane == LANES || path.len() > LONGEST {
            return;
        }
        let clashes = self.rivals.entry(path.clone()).or_default();
        *clashes += 1;
        if *clashes <= lane * lane / 400 {
            return;
        }
        *clashes = 0;
        let mut at = 0;
        for key in path {
            let (fresh, steps) = (self.paths.len(), &mut self.paths[at].steps);
            let place = steps.binary_search_by_key(&key, |step| step.0).unwrap_or_else(|place| {
                steps.insert(place, (key, fresh));
                place
            });
            at = steps[place].1;
            self.paths.resize_with(fresh.max(at + 1), Path::default);
        }
        self.paths[at].lanes.push(lane);
        self.witnesses.push(vec![witness]);
        self.recent.resize(1 << Self::RECENT_BITS, (u64::MAX, 0));
        self.version += 1;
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

struct Reader<'a> {
    types: &'a Hierarchy,
    paths: &'a [Path],
    witnesses: &'a [Vec<Sort>],
    recent: &'a mut [(u64, u32)],
}

impl Reader<'_> {
    #[inline(always)]
    fn read(&mut self, path: usize, place: Place, mask: &mut Mask) {
        let (sort, path) = (place.0.sort(place.1), &self.paths[path]);
        if sort == Sort::TOP {
            return;
        }
        for &lane in &path.lanes {
            mask.0[lane % LANES] = self.bits(lane, sort, place);
        }
        if !path.steps.is_empty() {
            self.read_below(&path.steps, place, mask);
        }
    }

    fn read_below(&mut self, mut steps: &[(u32, usize)], place: Place, mask: &mut Mask) {
        for (key, value) in arcs(self.types, place) {
            while let [(wanted, path), rest @ ..] = steps
                && *wanted <= key
            {
                if *wanted == key {
                    self.read(*path, value, mask);
                }
                steps = rest;
            }
        }
    }

    #[inline(always)]
    fn bits(&mut self, lane: usize, sort: Sort, place: Place) -> u32 {
        let witnesses = &self.witnesses[lane];
        let key = u64::from(sort.0) << 32 | (lane << 8 | witnesses.len()) as u64;
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - QuickCheck::RECENT_BITS)) as usize;
        // A choice is more than its sort.
        if self.recent[slot].0 != key || sort.is_special() {
            self.recent[slot] = (key, lane_bits(self.types, witnesses, place));
        }
        self.recent[slot].1
    }
}
