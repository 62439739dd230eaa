//! How much of a daughter's meaning is known when it is predicted, and what may be tried where it is not.
//!
//! A daughter whose meaning only a later step will settle has to be guessed. The guesses are finite, since whatever
//! ends up in the meaning must already fit into it.

use rustc_hash::FxHashSet;

use crate::structure::{Feature, Heap, Kind, Node, Sort};

/// What the meaning of a phrase may be, from the most to the least restricted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Fit {
    /// What the goal gives.
    Given,
    /// Any part of the whole meaning. Each is tried as if it were given.
    Part,
    /// Anything made of its ingredients, since a term, a waiting call or a test stands in between.
    Ingredients,
    /// Anything, since it is thrown away.
    Any,
}

impl Fit {
    pub fn is_guess(self) -> bool {
        matches!(self, Self::Part | Self::Ingredients)
    }
}

/// What a frame holds beside one of its members.
pub(crate) struct Surroundings<'a> {
    pub path: &'a [Feature],
    /// Whether a resolved node is a known part of the meaning.
    pub is_bound: &'a dyn Fn(Node) -> bool,
    /// The terms of the meaning.
    pub holes: &'a [Node],
    /// The mother's fit.
    pub inherited: Fit,
    pub opaque: bool,
}

/// The node at as much of a path as there is, and whether that is all of it.
fn deepest(heap: &mut Heap, mut node: Node, path: &[Feature]) -> (Node, bool) {
    for &feature in path {
        match heap.select(node, feature) {
            Some(value) => node = value,
            None => return (heap.resolve(node), false),
        }
    }
    (heap.resolve(node), true)
}

/// The resolved nodes other than atoms that `roots` lead to, going on only where `enter` allows.
pub(super) fn reach(heap: &Heap, mut roots: Vec<Node>, enter: impl Fn(Node) -> bool) -> FxHashSet<Node> {
    let mut found = FxHashSet::default();
    while let Some(node) = roots.pop().map(|node| heap.resolve(node)) {
        if !heap.sort(node).is_atomic() && found.insert(node) && enter(node) {
            roots.extend(heap.cells().arcs(node).map(|(_, value)| value));
        }
    }
    found
}

impl Surroundings<'_> {
    /// Whether the meaning of a sign is known in full.
    pub fn knows(&self, heap: &mut Heap, sign: Node) -> bool {
        let (node, whole) = deepest(heap, sign, self.path);
        whole && (heap.sort(node).is_atomic() || (self.is_bound)(node))
    }

    /// The fit of a member. `later` has the mother and the members that are still to come.
    pub fn assess(&self, heap: &mut Heap, member: Node, later: Vec<Node>) -> Fit {
        if self.knows(heap, member) {
            return Fit::Given;
        } else if self.inherited == Fit::Any {
            return Fit::Any;
        }
        let (node, whole) = deepest(heap, member, self.path);
        let is_open = |node| !(self.is_bound)(node);
        let computes = |&node: &Node| {
            let sort = heap.sort(node);
            heap.resolve(node) == node && (matches!(sort.kind(), Kind::Term | Kind::Call) || sort == Sort::EQUATE)
        };
        let computed = heap.pending.iter().copied().filter(computes).chain(self.holes.iter().copied());
        let (computed, passed) = (reach(heap, computed.collect(), is_open), reach(heap, later, is_open));
        let inside = reach(heap, Vec::from_iter(whole.then_some(node)), is_open);
        let escapes = |&node: &Node| is_open(node) && (computed.contains(&node) || passed.contains(&node));
        if passed.contains(&node) && !computed.contains(&node) {
            self.inherited.max(if self.opaque { Fit::Ingredients } else { Fit::Part })
        } else if computed.contains(&node) || inside.iter().any(escapes) {
            Fit::Ingredients
        } else if !inside.iter().copied().all(is_open) {
            Fit::Given
        } else if self.opaque {
            Fit::Ingredients
        } else {
            Fit::Any
        }
    }
}

/// The members of a rule in the order of their evaluation.
pub(crate) type Order = Vec<Turn>;

#[derive(Clone, Copy)]
pub(crate) struct Turn {
    pub member: usize,
    /// What is known of its meaning in the worst case. `None` where no meaning flows from above.
    pub fit: Option<Fit>,
    /// The member that made its meaning known, unless the mother does.
    pub bound_by: Option<usize>,
    /// The most words and rules that it can unify with.
    pub words: usize,
    pub rules: usize,
    /// Whether it has to be guessed among endlessly many phrases.
    pub unsafe_guess: bool,
}
