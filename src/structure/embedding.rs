//! A quick test of subsumption between stored structures, for packing.
//!
//! It needs no heap and no hashing. In return it gives up on terms, choices and constraints, and on sharing that only
//! a type implies. Packing is never needed for a right answer, so a wrong "no" costs only time.

use super::cells::Cell;
use super::{Cells, Hierarchy, Node, Sort, Structure};

/// Room for the test, which is kept between its uses.
#[derive(Default)]
pub(crate) struct Embedding {
    /// For each cell of the general structure, its counterpart or [`UNSEEN`].
    counterparts: Vec<u32>,
    /// The headers whose arcs are still to be compared, each with its counterpart.
    agenda: Vec<(u32, u32)>,
}

const UNSEEN: u32 = u32::MAX;
/// The counterpart lies inside the constraint of a type, and so is like no other.
const IMPLIED: u32 = u32::MAX - 1;

/// What a general structure is compared with. At a `depth` above 0, `specific` is a type's constraint.
#[derive(Clone, Copy)]
struct Sides<'a> {
    general: Cells<'a>,
    specific: Cells<'a>,
    types: &'a Hierarchy,
    depth: usize,
}

impl Embedding {
    /// Whether `general` is sure to subsume `specific`.
    pub fn holds(&mut self, general: &Structure, specific: &Structure, types: &Hierarchy) -> bool {
        self.counterparts.clear();
        self.counterparts.resize(general.size(), UNSEEN);
        self.agenda.clear();
        let sides = Sides { general: general.cells(), specific: specific.cells(), types, depth: 0 };
        general.pending().is_empty()
            && self.pair(sides, sides.general.find(Node::ROOT), sides.specific.find(Node::ROOT))
            && self.run(sides, 0)
    }

    /// Compares the arcs of the pairs on the agenda from `floor` on.
    fn run(&mut self, sides: Sides, floor: usize) -> bool {
        let Sides { general, specific, .. } = sides;
        while self.agenda.len() > floor
            && let Some((at, other)) = self.agenda.pop()
        {
            let (at, other) = (at as usize, other as usize);
            let own = specific.0[other];
            if own.is_leaf() {
                if !self.holds_of_constraint(sides, at, Sort(own.word)) {
                    return false;
                }
                continue;
            }
            let mut others = (other + 1..).zip(&specific.0[other + 1..][..own.arity()]);
            for (place, &arc) in (at + 1..).zip(&general.0[at + 1..][..general.0[at].arity()]) {
                let Some((other, &own)) = others.find(|(_, own)| own.key == arc.key) else { return false };
                if !self.pair(sides, general.follow(place, arc), specific.follow(other, own)) {
                    return false;
                }
            }
        }
        true
    }

    /// Compares the arcs of the general header `at` with those that a node without arcs stands for.
    #[inline(never)]
    fn holds_of_constraint(&mut self, sides: Sides, at: usize, sort: Sort) -> bool {
        const DEEPEST: usize = 64;
        let Some(constraint) = sort.is_type().then(|| sides.types.constraint(sort)).flatten() else { return false };
        let (root, cell) = constraint.cells().find(Node::ROOT);
        let floor = self.agenda.len();
        self.agenda.push((at as u32, root as u32));
        let inner = Sides { specific: constraint.cells(), depth: sides.depth + 1, ..sides };
        sides.depth <= DEEPEST && !cell.is_leaf() && self.run(inner, floor)
    }

    /// Compares two nodes but for their arcs, which go on the agenda.
    #[inline(always)]
    fn pair(&mut self, sides: Sides, (at, cell): (usize, Cell), (other, own): (usize, Cell)) -> bool {
        let (wide, narrow) = (Sort(cell.word), Sort(own.word));
        if narrow.is_special() || wide != narrow && (wide.is_special() || !sides.types.subsumes(wide, narrow)) {
            return false;
        }
        let counterpart = if sides.depth > 0 { IMPLIED } else { other as u32 };
        let known = self.counterparts[at];
        if known != UNSEEN {
            // Equal atoms are one value, shared or not.
            let is_same_atom = || narrow.is_atomic() && sides.depth == 0 && sides.specific.sort(Node(known)) == narrow;
            return known != IMPLIED && (known == counterpart || is_same_atom());
        }
        self.counterparts[at] = counterpart;
        if !cell.is_leaf() {
            self.agenda.push((at as u32, other as u32));
        }
        true
    }
}
