//! Generalization: the most specific value that subsumes two others.

use rustc_hash::FxHashMap;

use super::{Clash, Heap, Kind, Node, Sort, descend};

/// Two cycles have a generalization as large as the product of their lengths.
const MOST_PAIRS: usize = 1 << 20;

/// A node of a generalization, and the two nodes that it stands for.
pub(crate) struct Common {
    pub node: Node,
    pub sides: [Node; 2],
}

impl Heap<'_> {
    /// A new value with what `a` and `b` have in common, sharing included.
    pub fn generalize(&mut self, a: Node, b: Node) -> Result<Node, Clash> {
        self.common(a, b, &mut FxHashMap::default())
    }

    /// The nodes of [`Heap::generalize`], its root first.
    pub fn common_nodes(&mut self, a: Node, b: Node) -> Result<Vec<Common>, Clash> {
        let mut made = FxHashMap::default();
        self.common(a, b, &mut made)?;
        let mut nodes: Vec<_> = made.into_values().collect();
        nodes.sort_unstable_by_key(|common| common.node.0);
        Ok(nodes)
    }

    fn common(&mut self, a: Node, b: Node, made: &mut FxHashMap<(u64, u64), Common>) -> Result<Node, Clash> {
        let (a, b) = (self.open(a)?, self.open(b)?);
        let sorts = (self.sort(a), self.sort(b));
        self.touched_deferred |= sorts.0 == Sort::HIDDEN || sorts.1 == Sort::HIDDEN;
        let identity = |node: Node, sort: Sort| if sort.is_atomic() { u64::from(sort.0) << 32 } else { node.0.into() };
        let key = (identity(a, sorts.0), identity(b, sorts.1));
        if let Some(common) = made.get(&key) {
            return Ok(common.node);
        }
        if made.len() > MOST_PAIRS {
            self.overrun = true;
            return Err(Clash);
        }
        let node = self.leaf(Sort::TOP);
        made.insert(key, Common { node, sides: [a, b] });
        if let Some(value) = self.common_atoms(a, b)? {
            self.unify(node, value)?;
        } else if sorts.0.kind() == Kind::Term || sorts.1.kind() == Kind::Term {
            if self.equal_terms(a, b) {
                self.unify(node, a)?;
            }
        } else if sorts == (Sort::CONS, Sort::CONS) {
            let first = descend(|| self.common(a.arc(0), b.arc(0), made))?;
            let rest = descend(|| self.common(a.arc(1), b.arc(1), made))?;
            let cell = self.compound(Sort::CONS, &[first, rest]);
            self.unify(node, cell)?;
        } else {
            self.narrow(node, self.types.join(sorts.0, sorts.1))?;
            let arcs: Vec<_> = self.cells().arcs(a).filter(|_| sorts.0 != Sort::CONS).collect();
            for (feature, value) in arcs {
                let Some(other) = self.cells().get(b, feature) else { continue };
                let value = descend(|| self.common(value, other, made))?;
                self.furnish(node, self.types.introducer(feature), &[feature])?;
                self.unify(self.cells().get(node, feature).ok_or(Clash)?, value)?;
            }
        }
        Ok(node)
    }

    /// The choice that covers both, where both are atoms or choices, or one is a complement.
    fn common_atoms(&mut self, a: Node, b: Node) -> Result<Option<Node>, Clash> {
        let (a, b) = if self.sort(b) == Sort::NONE_OF { (b, a) } else { (a, b) };
        let cells = self.cells();
        let atoms = |node| match cells.sort(node) {
            Sort::ONE_OF => Some(cells.atoms(node).collect()),
            sort => sort.is_atomic().then(|| vec![sort]),
        };
        if cells.sort(a) == Sort::NONE_OF {
            let excluded = |&atom: &Sort| match cells.sort(b) {
                Sort::ONE_OF | Sort::NONE_OF => !cells.allows(b, atom),
                sort => self.types.meet(sort, atom).is_none(),
            };
            let atoms: Vec<_> = cells.atoms(a).filter(excluded).collect();
            return self.choice(Sort::NONE_OF, &atoms).map(Some);
        }
        let (Some(left), Some(right)) = (atoms(a), atoms(b)) else { return Ok(None) };
        self.choice(Sort::ONE_OF, &[left, right].concat()).map(Some)
    }
}
