//! Subsumption: whether one structure says no more than another, sharing included.

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Heap, Kind, Node, Sort, descend};

/// For each node of the general structure, its counterpart in the specific one.
#[derive(Clone, Default)]
pub(crate) struct Mapping {
    pub nodes: FxHashMap<Node, Node>,
    /// Pairs already compared inside terms, which are values: sharing there means nothing.
    values: FxHashSet<(Node, Node)>,
}

impl Mapping {
    pub fn with_capacity(nodes: usize) -> Self {
        Self { nodes: FxHashMap::with_capacity_and_hasher(nodes, FxBuildHasher), values: FxHashSet::default() }
    }
}

impl Heap<'_> {
    /// Whether `general` subsumes `specific`, extending `mapping`. Constraints are the machine's concern.
    pub fn subsumes(&mut self, general: Node, specific: Node, mapping: &mut Mapping) -> bool {
        self.embed(general, specific, mapping, false)
    }

    /// Whether two nodes are one value: the same node, or equal atoms.
    pub fn same(&self, a: Node, b: Node) -> bool {
        self.resolve(a) == self.resolve(b) || self.sort(a).is_atomic() && self.sort(a) == self.sort(b)
    }

    fn embed(&mut self, general: Node, specific: Node, mapping: &mut Mapping, in_term: bool) -> bool {
        let general = self.resolve(general);
        let (wide, narrow) = (self.sort(general), self.sort(specific));
        if wide == Sort::HIDDEN || narrow == Sort::HIDDEN {
            self.blurred = true;
            return false;
        }
        if wide.is_atomic() {
            return wide == narrow;
        }
        if wide == Sort::BINDER {
            return self.same(mapping.nodes.get(&general).copied().unwrap_or(general), specific);
        }
        let in_term = in_term || wide.kind() == Kind::Term;
        let arity = self.cells().arcs(general).len();
        if in_term && (arity > 0 || wide == Sort::SET) {
            if !mapping.values.insert((general, self.resolve(specific))) {
                return true;
            }
        } else if let Some(&counterpart) = mapping.nodes.get(&general) {
            return self.same(counterpart, specific) || self.equal_terms(counterpart, specific);
        } else {
            mapping.nodes.insert(general, specific);
        }
        match wide.kind() {
            Kind::Choice => self.embed_choice(general, specific),
            Kind::Term if wide != narrow => false,
            Kind::Term => descend(|| self.embed_term(general, self.resolve(specific), mapping)),
            _ if narrow == Sort::ONE_OF => self.cells().atoms(specific).all(|atom| self.types.subsumes(wide, atom)),
            _ if !self.types.subsumes(wide, narrow) => false,
            _ if arity == 0 => true,
            _ => descend(|| {
                let named = wide.is_type() || wide == Sort::BUNDLE;
                (0..arity).all(|position| {
                    let value = general.arc(position);
                    let other = match named {
                        true => self.select(specific, self.cells().feature(value)),
                        false => Some(self.resolve(specific).arc(position)),
                    };
                    other.is_some_and(|other| self.embed(value, other, mapping, in_term))
                })
            }),
        }
    }

    /// [`Heap::equal_values`] for terms.
    pub fn equal_terms(&mut self, a: Node, b: Node) -> bool {
        self.sort(a).kind() == Kind::Term && self.equal_values(a, b)
    }

    /// Whether two values are equal, with the very same unbound variables.
    pub fn equal_values(&mut self, a: Node, b: Node) -> bool {
        if self.same(a, b) || self.sort(a).is_atomic() || self.sort(a) != self.sort(b) {
            return self.same(a, b);
        }
        let mut equal = |a, b| {
            let mut mapping = Mapping::default();
            self.embed(a, b, &mut mapping, true)
                && mapping.nodes.iter().all(|(&from, &to)| self.sort(from) != Sort::TOP || self.same(from, to))
        };
        equal(a, b) && equal(b, a)
    }

    fn embed_choice(&self, general: Node, specific: Node) -> bool {
        let cells = self.cells();
        match (cells.sort(general), cells.sort(specific)) {
            (_, Sort::ONE_OF) => cells.atoms(specific).all(|atom| cells.allows(general, atom)),
            (Sort::NONE_OF, Sort::NONE_OF) => cells.atoms(general).all(|atom| !cells.allows(specific, atom)),
            (Sort::NONE_OF, sort) => cells.atoms(general).all(|atom| self.types.meet(sort, atom).is_none()),
            (_, sort) => cells.allows(general, sort),
        }
    }

    fn embed_term(&mut self, general: Node, specific: Node, mapping: &mut Mapping) -> bool {
        let (wide, narrow) = (self.cells().arguments(general), self.cells().arguments(specific));
        if self.sort(general) == Sort::SET {
            return self.embed_set(wide, narrow, mapping);
        }
        if self.sort(general).binds()
            && let (Some(&variable), Some(&other)) = (wide.first(), narrow.first())
        {
            mapping.nodes.insert(self.resolve(variable), other);
        }
        wide.len() == narrow.len() && wide.into_iter().zip(narrow).all(|(a, b)| self.embed(a, b, mapping, true))
    }

    /// Pairs the members off, one to one. Atoms pair by look-up, and the rest by search.
    fn embed_set(&mut self, mut wide: Vec<Node>, mut narrow: Vec<Node>, mapping: &mut Mapping) -> bool {
        let atoms = |members: &[Node]| {
            members.iter().map(|&member| self.sort(member)).filter(|sort| sort.is_atomic()).collect()
        };
        let (wide_atoms, narrow_atoms): (FxHashSet<_>, FxHashSet<_>) = (atoms(&wide), atoms(&narrow));
        wide.retain(|&member| !wide_atoms.contains(&self.sort(member)));
        narrow.retain(|&member| !wide_atoms.contains(&self.sort(member)));
        wide_atoms.is_subset(&narrow_atoms) && wide.len() == narrow.len() && self.pair_off(&wide, &mut narrow, mapping)
    }

    fn pair_off(&mut self, wide: &[Node], narrow: &mut [Node], mapping: &mut Mapping) -> bool {
        let Some((&member, rest)) = wide.split_first() else { return true };
        for candidate in 0..narrow.len() {
            narrow.swap(0, candidate);
            let mut attempt = Mapping { nodes: mapping.nodes.clone(), values: FxHashSet::default() };
            if self.embed(member, narrow[0], &mut attempt, true) {
                // A member that bound nothing has no better partner to wait for.
                let settled = attempt.nodes.len() == mapping.nodes.len() && self.sort(member) == Sort::CONS;
                if descend(|| self.pair_off(rest, &mut narrow[1..], &mut attempt)) {
                    mapping.nodes = attempt.nodes;
                    return true;
                } else if settled {
                    narrow.swap(0, candidate);
                    return false;
                }
            }
            narrow.swap(0, candidate);
        }
        false
    }
}
