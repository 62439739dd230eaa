//! The ingredients of a meaning, which bound what a guess may hold.

use gelid_syntax::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use super::index::kept_arcs;
use crate::generate::vocabulary::is_logic;
use crate::structure::{Feature, Heap, Kind, Node, Sort};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Ingredient {
    Atom(Sort),
    Feature(Feature),
    /// A cell of a list.
    Cell,
}

/// The ingredients of a value, with each shared node once, and none from the features that `skips`.
pub(super) fn ingredients(heap: &Heap, value: Node, skips: &dyn Fn(Feature) -> bool) -> Vec<Ingredient> {
    let mut ingredients = Vec::from_iter(atom(heap, value));
    let mut seen = FxHashSet::default();
    let mut agenda = vec![value];
    while let Some(node) = agenda.pop().map(|node| heap.resolve(node)) {
        let sort = heap.sort(node);
        if sort.is_atomic() || !seen.insert(node) {
            continue;
        }
        // What a term computes from its constants cannot be told, unless it only applies one of them.
        if !is_logic(sort) || sort == Sort::term(Builtin::Application) && atom(heap, node.arc(0)).is_some() {
            ingredients.extend(own_ingredients(heap, node, skips));
        }
        agenda.extend(kept_arcs(heap, node, skips).map(|(_, value)| value));
    }
    ingredients
}

fn atom(heap: &Heap, node: Node) -> Option<Ingredient> {
    let sort = heap.sort(node);
    matches!(sort.kind(), Kind::Atom | Kind::String).then_some(Ingredient::Atom(sort))
}

fn own_ingredients<'a>(
    heap: &'a Heap,
    node: Node,
    skips: &'a dyn Fn(Feature) -> bool,
) -> impl Iterator<Item = Ingredient> + 'a {
    let sort = heap.sort(node);
    let arcs = || kept_arcs(heap, node, skips);
    let features =
        arcs().filter(move |_| sort.is_type() || sort == Sort::BUNDLE).map(|(name, _)| Ingredient::Feature(name));
    let atoms = arcs().filter_map(|(_, value)| atom(heap, value));
    features.chain(atoms).chain((sort == Sort::CONS).then_some(Ingredient::Cell))
}

/// How often a meaning has each ingredient, with a shared node counted once for each path to it.
pub(crate) struct Inventory(FxHashMap<Ingredient, usize>);

/// Each node of a value, once for each path to it. A cyclic value is cut off.
pub(super) fn occurrences(heap: &mut Heap, value: Node) -> Vec<Node> {
    let (most, mut nodes, mut next) = (heap.size() * 16 + 4096, vec![value], 0);
    while let Some(&node) = nodes.get(next).filter(|_| nodes.len() < most) {
        let node = heap.open(node).unwrap_or(node);
        nodes.extend(heap.cells().arcs(node).map(|(_, value)| value));
        next += 1;
    }
    nodes
}

impl Inventory {
    pub fn of(heap: &mut Heap, meaning: Node) -> Self {
        let (mut counts, nodes) = (FxHashMap::default(), occurrences(heap, meaning));
        let ingredients =
            nodes.into_iter().flat_map(|node| own_ingredients(heap, node, &|_| false)).chain(atom(heap, meaning));
        ingredients.for_each(|ingredient| *counts.entry(ingredient).or_default() += 1);
        Self(counts)
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.0.contains_key(&Ingredient::Feature(feature))
    }

    /// Whether it has all the `used` ingredients, beyond those that are `asked` for.
    pub fn supplies(&self, used: Vec<Ingredient>, asked: &[Ingredient]) -> bool {
        let mut needed = FxHashMap::<Ingredient, usize>::default();
        used.into_iter().for_each(|ingredient| *needed.entry(ingredient).or_default() += 1);
        needed.into_iter().all(|(ingredient, count)| {
            // A rule may unwrap a meaning, so one feature of each name is let through.
            let least = usize::from(!matches!(ingredient, Ingredient::Atom(_)));
            let own = self.0.get(&ingredient).copied().unwrap_or(least);
            count <= own + asked.iter().filter(|&&other| other == ingredient).count()
        })
    }
}
