//! A quick test of subsumption between stored structures, for packing.
//!
//! It needs no heap and no hashing. In return it gives up on terms, choices and constraints, and on sharing that only
//! a type implies. Packing is never needed for a right answer, so a wrong "no" costs only time.

use super::{Cells, Hierarchy, Node, Sort, Structure};

/// Room for the test, which is kept between its uses.
#[derive(Default)]
pub(crate) struct Embedding {
    /// For each cell of the general structure, its counterpart or [`Embedding::UNSEEN`].
    counterparts: Vec<u32>,
    agenda: Vec<(Node, Node)>,
}

impl Embedding {
    const UNSEEN: u32 = u32::MAX;
    /// The counterpart lies inside the constraint of a type, and so is like no other.
    const IMPLIED: u32 = u32::MAX - 1;

    /// Whether `general` is sure to subsume `specific`.
    pub fn holds(&mut self, general: &Structure, specific: &Structure, types: &Hierarchy) -> bool {
        self.counterparts.clear();
        self.counterparts.resize(general.size(), Self::UNSEEN);
        self.agenda.clear();
        self.agenda.push((Node::ROOT, Node::ROOT));
        general.pending().is_empty() && self.run(general.cells(), specific.cells(), 0, types, 0)
    }

    /// Compares the pairs on the agenda from `floor` on. At a `depth` above 0, `specific` is a type's constraint.
    fn run(&mut self, general: Cells, specific: Cells, floor: usize, types: &Hierarchy, depth: usize) -> bool {
        const DEEPEST: usize = 64;
        while self.agenda.len() > floor
            && let Some((wide, narrow)) = self.agenda.pop()
        {
            let (at, cell) = general.find(wide);
            let (other, own) = specific.find(narrow);
            let sorts = (Sort(cell.word), Sort(own.word));
            if sorts.0.is_special() || sorts.1.is_special() || sorts.0 != sorts.1 && !types.subsumes(sorts.0, sorts.1) {
                return false;
            }
            let counterpart = if depth > 0 { Self::IMPLIED } else { other as u32 };
            let known = self.counterparts[at];
            if known != Self::UNSEEN {
                // Equal atoms are one value, shared or not.
                let is_same_atom = || sorts.1.is_atomic() && depth == 0 && specific.sort(Node(known)) == sorts.1;
                if known == Self::IMPLIED || known != counterpart && !is_same_atom() {
                    return false;
                }
                continue;
            }
            self.counterparts[at] = counterpart;
            if cell.is_leaf() {
                continue;
            }
            if own.is_leaf() {
                let Some(constraint) = sorts.1.is_type().then(|| types.constraint(sorts.1)).flatten() else {
                    return false;
                };
                let floor = self.agenda.len();
                let inner = constraint.cells();
                if depth > DEEPEST
                    || !self.pair_arcs((general, Node(at as u32)), (inner, Node::ROOT))
                    || !self.run(general, inner, floor, types, depth + 1)
                {
                    return false;
                }
            } else if !self.pair_arcs((general, Node(at as u32)), (specific, Node(other as u32))) {
                return false;
            }
        }
        true
    }

    /// Puts the values of the general node's arcs on the agenda, and says whether the specific one has them all.
    #[inline]
    fn pair_arcs(&mut self, general: (Cells, Node), specific: (Cells, Node)) -> bool {
        let mut others = specific.0.arcs(specific.1);
        general.0.arcs(general.1).all(|(feature, value)| {
            others.find(|&(own, _)| own == feature).map(|(_, other)| self.agenda.push((value, other))).is_some()
        })
    }
}
