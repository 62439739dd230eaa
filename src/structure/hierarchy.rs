//! The type hierarchy: subtypes, greatest lower bounds, appropriate features and constraints.

use std::sync::{Arc, OnceLock};

use gelid_syntax::Symbol;
use rustc_hash::FxHashMap;

use super::bounds::{self, Lattice};
use super::{Cells, Feature, Kind, Node, Sort, Structure};

/// The grammar's own types and features for lists.
#[derive(Clone, Copy)]
pub(crate) struct ListTypes {
    pub cons: Sort,
    pub null: Sort,
    pub first: Feature,
    pub rest: Feature,
}

/// Types, numbered so that each comes after its supertypes.
pub(crate) struct Hierarchy {
    lattice: Lattice,
    /// `None` for an added bound.
    names: Vec<Option<Symbol>>,
    by_name: FxHashMap<Symbol, Sort>,
    constraints: Vec<OnceLock<Arc<Structure>>>,
    pub introducers: FxHashMap<Feature, Sort>,
    pub lists: Option<ListTypes>,
    /// The type that every string belongs to.
    pub strings: Option<Sort>,
}

fn sort(index: usize) -> Sort {
    Sort::new(Kind::Type, index as u32)
}

impl Default for Hierarchy {
    fn default() -> Self {
        Self::of(bounds::link(2, bounds::codes(&[&[], &[0]])), std::iter::empty())
    }
}

impl Hierarchy {
    /// Builds on `top` and `list`, which are numbers 0 and 1. The declared types are numbered from 2, each after its
    /// parents. Gives `None` where more than `most` types would be needed.
    pub fn new(declared: &[(Symbol, Vec<usize>)], most: usize) -> Option<Self> {
        let parents = [&[][..], &[0]].into_iter().chain(declared.iter().map(|(_, parents)| &parents[..]));
        let lattice = bounds::complete(&parents.collect::<Vec<_>>(), most)?;
        Some(Self::of(lattice, declared.iter().map(|&(name, _)| name)))
    }

    fn of(lattice: Lattice, declared: impl Iterator<Item = Symbol>) -> Self {
        let all: Vec<_> = [Symbol::new("top"), Symbol::new("list")].into_iter().chain(declared).collect();
        let names: Vec<_> = lattice.declared.iter().map(|index| index.map(|index| all[index])).collect();
        let by_name = names.iter().enumerate().filter_map(|(index, name)| Some(((*name)?, sort(index)))).collect();
        let constraints = names.iter().map(|_| OnceLock::new()).collect();
        Self { lattice, names, by_name, constraints, introducers: FxHashMap::default(), lists: None, strings: None }
    }

    /// Whether the grammar declares any type.
    pub fn is_typed(&self) -> bool {
        self.names.len() > 2
    }

    /// All types, supertypes first.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Sort> + ExactSizeIterator + use<> {
        (0..self.names.len()).map(sort)
    }

    pub fn named(&self, name: Symbol) -> Option<Sort> {
        self.by_name.get(&name).copied()
    }

    /// `None` for an added bound.
    pub fn name(&self, of: Sort) -> Option<Symbol> {
        self.names[of.index()]
    }

    /// The name of a declared type, or the names of the declared types that an added bound joins.
    pub fn names(&self, of: Sort) -> Vec<Symbol> {
        if let Some(name) = self.name(of) {
            return vec![name];
        }
        let mut least: Vec<Sort> = Vec::new();
        for above in self.all().rev().filter(|&above| self.name(above).is_some() && self.subsumes(above, of)) {
            if !least.iter().any(|&below| self.subsumes(above, below)) {
                least.push(above);
            }
        }
        let mut names: Vec<_> = least.into_iter().filter_map(|above| self.name(above)).collect();
        names.sort_by_key(|name| name.text());
        names
    }

    /// The immediate supertypes.
    pub fn parents(&self, of: Sort) -> impl Iterator<Item = Sort> {
        self.lattice.parents[of.index()].iter().map(|&parent| sort(parent))
    }

    /// The most general type that has this feature, or `BUNDLE` where no type declares it.
    pub fn introducer(&self, feature: Feature) -> Sort {
        self.introducers.get(&feature).copied().unwrap_or(Sort::BUNDLE)
    }

    /// What a node of this type must contain. `None` only while the grammar is being compiled.
    #[inline]
    pub fn constraint(&self, of: Sort) -> Option<&Structure> {
        self.constraints[of.index()].get().map(|constraint| &**constraint)
    }

    pub fn shared_constraint(&self, of: Sort) -> Option<Arc<Structure>> {
        self.constraints[of.index()].get().cloned()
    }

    pub fn define(&self, of: Sort, constraint: Structure) {
        self.constraints[of.index()].get_or_init(|| constraint.into());
    }

    /// Follows one arc of a stored structure, into a type's constraint where the node stands for it.
    #[inline]
    pub fn step<'a>(&'a self, (cells, node): (Cells<'a>, Node), feature: Feature) -> Option<(Cells<'a>, Node)> {
        let (_, cell) = cells.find(node);
        if cell.arity() == 0 && Sort(cell.word).is_type() {
            let cells = self.constraint(Sort(cell.word))?.cells();
            return Some((cells, cells.get(Node::ROOT, feature)?));
        }
        Some((cells, cells.get(node, feature)?))
    }

    /// Whether every node of sort `specific` is also of sort `general`.
    pub fn subsumes(&self, general: Sort, specific: Sort) -> bool {
        general == specific
            || general == Sort::TOP
            || match specific.kind() {
                Kind::Type if general.is_type() => self.lattice.descendants[general.index()].contains(specific.index()),
                Kind::Type => general == Sort::BUNDLE && specific != Sort::TOP && specific != Sort::LIST,
                Kind::String => self.strings.is_some_and(|strings| self.subsumes(general, strings)),
                _ => general == Sort::LIST && matches!(specific, Sort::CONS | Sort::NIL),
            }
    }

    /// The greatest lower bound. Choices and terms are not its concern.
    pub fn meet(&self, a: Sort, b: Sort) -> Option<Sort> {
        if self.subsumes(a, b) {
            Some(b)
        } else if self.subsumes(b, a) {
            Some(a)
        } else if a.is_type() && b.is_type() {
            self.lattice.descendants[a.index()].first_common(&self.lattice.descendants[b.index()]).map(sort)
        } else {
            None
        }
    }

    /// The least upper bound.
    pub fn join(&self, a: Sort, b: Sort) -> Sort {
        let above = |&sort: &Sort| self.subsumes(sort, a) && self.subsumes(sort, b);
        self.all().skip(1).rev().chain([Sort::BUNDLE]).find(above).unwrap_or(Sort::TOP)
    }
}

/// Recent greatest lower bounds, direct-mapped.
#[derive(Default)]
pub(super) struct MeetCache(Vec<(u64, Option<Sort>)>);

impl MeetCache {
    const BITS: u32 = 12;

    #[inline]
    pub fn meet(&mut self, types: &Hierarchy, a: Sort, b: Sort) -> Option<Sort> {
        let key = u64::from(a.0) << 32 | u64::from(b.0);
        let slot = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - Self::BITS)) as usize;
        match self.0.get(slot) {
            Some(&(known, meet)) if known == key => meet,
            _ => self.compute(types, (a, b), key, slot),
        }
    }

    fn compute(&mut self, types: &Hierarchy, (a, b): (Sort, Sort), key: u64, slot: usize) -> Option<Sort> {
        let meet = types.meet(a, b);
        if a.is_type() && b.is_type() {
            self.0.resize(1 << Self::BITS, (u64::MAX, None));
            self.0[slot] = (key, meet);
        }
        meet
    }
}
