//! Subsumption: whether one structure says no more than another, sharing included.
//!
//! Features and arguments are compared in one pass. What needs a search, such as the members of a set, is put off until
//! that pass has fixed all that it can.

mod search;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Heap, Kind, Node, Sort, descend};
use search::Search;

/// For each node of the general structure, its counterpart in the specific one.
#[derive(Clone, Default)]
pub(crate) struct Mapping {
    pub nodes: FxHashMap<Node, Node>,
    /// Pairs already compared inside terms, which are values: sharing there means nothing.
    values: FxHashSet<(Node, Node)>,
    /// Whether variables and choices match only themselves, and a term only as it is written.
    literal: bool,
    search: Search,
}

impl Mapping {
    pub fn with_capacity(nodes: usize) -> Self {
        Self { nodes: FxHashMap::with_capacity_and_hasher(nodes, FxBuildHasher), ..Self::default() }
    }

    /// The counterparts of a resolved node. Inside terms it can have several.
    pub fn images(&self, node: Node) -> Vec<Node> {
        let in_terms = self.values.iter().filter(|pair| pair.0 == node).map(|pair| pair.1);
        self.nodes.get(&node).copied().into_iter().chain(in_terms).collect()
    }
}

impl Heap<'_> {
    /// Whether `general` subsumes `specific`, extending `mapping`. Constraints are the machine's concern.
    pub fn subsumes(&mut self, general: Node, specific: Node, mapping: &mut Mapping) -> bool {
        self.prepare_search(mapping);
        self.embed(general, specific, mapping, mapping.literal) && self.search(mapping)
    }

    /// Whether two nodes are one value: the same node, or equal atoms.
    pub fn same(&self, a: Node, b: Node) -> bool {
        self.resolve(a) == self.resolve(b) || self.sort(a).is_atomic() && self.sort(a) == self.sort(b)
    }

    /// [`Heap::equal_values`] for terms.
    pub fn equal_terms(&mut self, a: Node, b: Node) -> bool {
        self.sort(a).kind() == Kind::Term && self.equal_values(a, b)
    }

    /// Whether two values are equal as they stand, with the very same variables and choices.
    pub fn equal_values(&mut self, a: Node, b: Node) -> bool {
        if self.same(a, b) || self.sort(a).is_atomic() || self.sort(a) != self.sort(b) {
            return self.same(a, b);
        }
        let literal = || Mapping { literal: true, ..Mapping::default() };
        self.subsumes(a, b, &mut literal()) && self.subsumes(b, a, &mut literal())
    }

    fn embed(&mut self, general: Node, specific: Node, mapping: &mut Mapping, in_term: bool) -> bool {
        let general = self.resolve(general);
        let wide = self.sort(general);
        let narrow = self.sort(specific);
        if wide == Sort::HIDDEN || narrow == Sort::HIDDEN {
            self.touched_deferred = true;
            return false;
        }
        if wide.is_atomic() {
            return wide == narrow;
        }
        let specific = self.resolve(specific);
        if wide == Sort::BINDER {
            return mapping.values.contains(&(general, specific))
                || general == specific && !mapping.search.binders.contains(&general);
        }
        if mapping.literal && (wide == Sort::TOP || wide.kind() == Kind::Choice) {
            return general == specific;
        }
        let in_term = in_term || wide.kind() == Kind::Term;
        let arity = self.cells().arcs(general).len();
        if in_term && (arity > 0 || wide == Sort::SET) {
            if !mapping.pair_values(general, specific) {
                return true;
            }
        } else if let Some(&counterpart) = mapping.nodes.get(&general) {
            return self.same(counterpart, specific) || self.equal_terms(counterpart, specific);
        } else {
            mapping.pair_nodes(general, specific);
        }
        mapping.postpone_equated(general, specific);
        match wide.kind() {
            Kind::Choice => self.embed_choice(general, specific),
            Kind::Term if wide == Sort::SET || mapping.search.has_equations() => {
                mapping.search.postponed.push((general, specific));
                true
            }
            Kind::Term => wide == narrow && descend(|| self.embed_operands(general, specific, mapping)),
            _ if narrow == Sort::ONE_OF => self.cells().atoms(specific).all(|atom| self.types.subsumes(wide, atom)),
            _ if !self.types.subsumes(wide, narrow) => false,
            _ if arity == 0 => true,
            _ => descend(|| {
                let named = wide.is_type() || wide == Sort::BUNDLE;
                (0..arity).all(|position| {
                    let value = general.arc(position);
                    let other = match named {
                        true => self.select(specific, self.cells().feature(value)),
                        false => Some(specific.arc(position)),
                    };
                    other.is_some_and(|other| self.embed(value, other, mapping, in_term))
                })
            }),
        }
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

    /// Compares two resolved terms of one sort, operand by operand.
    fn embed_operands(&mut self, general: Node, specific: Node, mapping: &mut Mapping) -> bool {
        let arity = self.cells().arcs(general).len();
        if arity != self.cells().arcs(specific).len() {
            return false;
        }
        if self.sort(general).binds() {
            let binder = self.resolve(general.arc(0));
            mapping.search.binders.insert(binder);
            mapping.pair_values(binder, self.resolve(specific.arc(0)));
        }
        (0..arity).all(|position| self.embed(general.arc(position), specific.arc(position), mapping, true))
    }
}
