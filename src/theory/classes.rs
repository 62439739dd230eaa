//! Which types need checking: the partition into constrained, hiding and simple types.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::structure::{Cells, Feature, Hierarchy, Node, Sort, Structure};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// Neither it nor anything that it can contain is constrained.
    Simple,
    /// Not constrained itself, but it or a subtype has a feature whose value may need checking.
    Hiding,
    /// It has a subtype in common with the antecedent of a constraint.
    Constrained,
}

#[derive(Default)]
pub(super) struct Classes {
    classes: Vec<Class>,
    has_subtypes: Vec<bool>,
    /// The hiding types whose subtypes hide just what they do, so that nothing is gained by telling those apart.
    transparent: Vec<bool>,
    /// The features that lead to a node which may have them again, such as the tail of a list.
    pub recursive: FxHashSet<Feature>,
}

impl Classes {
    /// The classes where there is no constraint.
    pub fn simple(types: &Hierarchy) -> Self {
        let mut has_subtypes = vec![false; types.all().len()];
        types.all().flat_map(|sort| types.parents(sort)).for_each(|parent| has_subtypes[parent.index()] = true);
        Self { has_subtypes, ..Self::default() }
    }

    pub fn new(types: &Hierarchy, defined: &[Sort]) -> Self {
        let class = |sort| match defined.iter().any(|&defined| types.meet(sort, defined).is_some()) {
            true => Class::Constrained,
            false => Class::Simple,
        };
        let mut classes = Self { classes: types.all().map(class).collect(), ..Self::simple(types) };
        if classes.is_open(Sort::LIST) {
            classes.classes[Sort::LIST.index()] = Class::Hiding;
        }
        while classes.spread_hiding(types) {}
        classes.transparent = types.all().map(|sort| classes.finds_transparent(types, sort)).collect();
        let recurs = |(&feature, &introducer): (&Feature, &Sort)| {
            let cells = types.constraint(introducer)?.cells();
            let value = cells.sort(cells.get(Node::ROOT, feature)?);
            (value != Sort::TOP && value.is_type() && types.subsumes(value, introducer)).then_some(feature)
        };
        classes.recursive = types.introducers.iter().filter_map(recurs).collect();
        classes
    }

    pub fn of(&self, sort: Sort) -> Class {
        self.classes.get(sort.index()).copied().filter(|_| sort.is_type()).unwrap_or(Class::Simple)
    }

    /// Whether it is a variable or a built-in list that is still unknown. No hierarchy lists what those can become.
    pub fn is_open(&self, sort: Sort) -> bool {
        sort == Sort::TOP || sort == Sort::LIST && self.has_subtypes.get(sort.index()) != Some(&true)
    }

    /// Whether it is a declared type without subtypes.
    pub fn is_minimal(&self, sort: Sort) -> bool {
        sort.is_type() && !self.is_open(sort) && self.has_subtypes.get(sort.index()) == Some(&false)
    }

    pub fn is_transparent(&self, sort: Sort) -> bool {
        self.of(sort) == Class::Hiding && self.transparent[sort.index()]
    }

    /// Says whether it found another hiding type.
    fn spread_hiding(&mut self, types: &Hierarchy) -> bool {
        let mut found = false;
        for sort in types.all().rev() {
            if self.of(sort) == Class::Simple && !self.hiding_features(types, sort).is_empty() {
                (self.classes[sort.index()], found) = (Class::Hiding, true);
            }
            for parent in types.parents(sort) {
                if self.of(sort) == Class::Hiding && self.of(parent) == Class::Simple {
                    (self.classes[parent.index()], found) = (Class::Hiding, true);
                }
            }
        }
        found
    }

    /// The features of a type whose values may need checking, with the sorts of those values.
    fn hiding_features(&self, types: &Hierarchy, sort: Sort) -> Vec<(Feature, Sort)> {
        let Some(cells) = types.constraint(sort).map(|constraint| constraint.cells()) else { return Vec::new() };
        let hiding = cells.arcs(Node::ROOT).filter(|&(_, value)| self.may_hide(cells, value));
        hiding.map(|(feature, value)| (feature, cells.sort(value))).collect()
    }

    /// Lists and bundles have no class of their own, so they are judged by what they contain.
    fn may_hide(&self, cells: Cells, value: Node) -> bool {
        let (mut agenda, mut seen) = (vec![value], FxHashSet::default());
        while let Some(node) = agenda.pop() {
            if self.of(cells.sort(node)) != Class::Simple {
                return true;
            } else if !cells.sort(node).is_type() && seen.insert(cells.resolve(node)) {
                agenda.extend(cells.arguments(node));
            }
        }
        false
    }

    fn finds_transparent(&self, types: &Hierarchy, sort: Sort) -> bool {
        if self.of(sort) != Class::Hiding || self.is_open(sort) {
            return false;
        }
        let own = self.hiding_features(types, sort);
        let hiding = || types.all().filter(|&below| types.subsumes(sort, below) && self.of(below) == Class::Hiding);
        let is_alike = |below| self.hiding_features(types, below) == own && agree_on(types, [sort, below], &own);
        hiding().any(|below| self.is_minimal(below)) && hiding().all(is_alike)
    }
}

/// Whether two types say the same of some features, at every depth and in what they share.
fn agree_on(types: &Hierarchy, sorts: [Sort; 2], features: &[(Feature, Sort)]) -> bool {
    let [Some(left), Some(right)] = sorts.map(|sort| types.constraint(sort).map(Structure::cells)) else {
        return false;
    };
    let values = |&(feature, _): &(Feature, Sort)| left.get(Node::ROOT, feature).zip(right.get(Node::ROOT, feature));
    let mut agenda: Vec<_> = features.iter().filter_map(values).collect();
    let mut partners = [FxHashMap::default(), FxHashMap::default()];
    while let Some((a, b)) = agenda.pop().map(|(a, b)| (left.resolve(a), right.resolve(b))) {
        match (partners[0].insert(a, b), partners[1].insert(b, a)) {
            (None, None) if left.sort(a) == right.sort(b) && left.arcs(a).len() == right.arcs(b).len() => {
                agenda.extend(left.arguments(a).into_iter().zip(right.arguments(b)));
            }
            known if known == (Some(b), Some(a)) => {}
            _ => return false,
        }
    }
    true
}
