//! How much of a daughter's meaning is known when it is predicted, and what may be tried where it is not.
//!
//! A daughter whose meaning only a later step will settle has to be guessed. The guesses are finite, since whatever
//! ends up in the meaning must already fit into it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::meaning::Meaning;
use super::vocabulary::is_logic;
use crate::structure::{Feature, Heap, Kind, Mapping, Node, Sort};

/// What the meaning of a phrase may be, from the most to the least restricted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Fit {
    /// What the goal gives.
    Given,
    /// Any part of the whole meaning. Each is tried as if it were given.
    Part,
    /// Anything made of its pieces, since a term, a waiting call or a test stands in between.
    Pieces,
    /// Anything, since it is thrown away.
    Any,
}

impl Fit {
    pub fn is_guess(self) -> bool {
        matches!(self, Self::Part | Self::Pieces)
    }
}

/// What a frame holds beside one of its members.
pub(super) struct Surroundings<'a> {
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
            self.inherited.max(if self.opaque { Fit::Pieces } else { Fit::Part })
        } else if computed.contains(&node) || inside.iter().any(escapes) {
            Fit::Pieces
        } else if !inside.iter().copied().all(is_open) {
            Fit::Given
        } else if self.opaque {
            Fit::Pieces
        } else {
            Fit::Any
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    Atom(Sort),
    Feature(Feature),
    /// A cell of a list.
    Cell,
}

/// The pieces of a value, with each shared node once.
fn pieces(heap: &Heap, value: Node) -> Vec<Piece> {
    // What a term computes from its constants cannot be told.
    let nodes = reach(heap, vec![value], |_| true).into_iter().filter(|&node| !is_logic(heap.sort(node)));
    let mut pieces = Vec::from_iter(atom(heap, value));
    nodes.for_each(|node| pieces.extend(own_pieces(heap, node)));
    pieces
}

fn atom(heap: &Heap, node: Node) -> Option<Piece> {
    let sort = heap.sort(node);
    matches!(sort.kind(), Kind::Atom | Kind::String).then_some(Piece::Atom(sort))
}

fn own_pieces<'a>(heap: &'a Heap, node: Node) -> impl Iterator<Item = Piece> + 'a {
    let (sort, arcs) = (heap.sort(node), || heap.cells().arcs(node));
    let features = arcs().filter(move |_| sort.is_type() || sort == Sort::BUNDLE).map(|(name, _)| Piece::Feature(name));
    let atoms = arcs().filter_map(|(_, value)| atom(heap, value));
    features.chain(atoms).chain((sort == Sort::CONS).then_some(Piece::Cell))
}

/// How often a meaning has each piece, with a shared node counted once for each path to it.
pub(super) struct Inventory(FxHashMap<Piece, usize>);

/// Each node of a value, once for each path to it. A cyclic value is cut off.
fn occurrences(heap: &mut Heap, value: Node) -> Vec<Node> {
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
        let pieces = nodes.into_iter().flat_map(|node| own_pieces(heap, node)).chain(atom(heap, meaning));
        pieces.for_each(|piece| *counts.entry(piece).or_default() += 1);
        Self(counts)
    }

    /// Whether it has all the pieces of `value`, beyond those that are `asked` for.
    fn supplies(&self, heap: &Heap, value: Node, asked: &[Piece]) -> bool {
        let mut needed = FxHashMap::<Piece, usize>::default();
        pieces(heap, value).into_iter().for_each(|piece| *needed.entry(piece).or_default() += 1);
        needed.into_iter().all(|(piece, count)| {
            // A rule may unwrap a meaning, so one feature of each name is let through.
            let least = usize::from(!matches!(piece, Piece::Atom(_)));
            let own = self.0.get(&piece).copied().unwrap_or(least);
            count <= own + asked.iter().filter(|&&other| other == piece).count()
        })
    }
}

impl Meaning<'_> {
    /// Whether the meaning of a phrase is made of the right pieces. Nothing has been unified with its goal yet.
    pub fn has_pieces_of(&self, heap: &mut Heap, phrase: Node, goal: Node) -> bool {
        let Some(own) = heap.follow(phrase, self.path) else { return true };
        let asked = heap.follow(goal, self.path).map_or(Vec::new(), |asked| pieces(heap, asked));
        self.inventory.supplies(heap, own, &asked)
    }

    /// Whether some list in a value holds more signs than the meaning has room for.
    ///
    /// A head whose list of complements is still open would otherwise take guesses without end.
    pub fn is_overdrawn(&self, heap: &mut Heap, value: Node) -> bool {
        let roots = heap.goals().chain([value]).collect();
        let mut cells: Vec<_> = reach(heap, roots, |_| true).into_iter().collect();
        cells.retain(|&node| heap.cells().arcs(node).len() == 2);
        let mut parts = None;
        for (cell, item) in cells.into_iter().flat_map(|cell| [(cell, 0), (cell, 1)]) {
            let meanings = self.listed_meanings(heap, cell, item);
            if meanings.len() < 2 {
                continue;
            }
            let parts = parts.get_or_insert_with(|| self.occurrences(heap));
            let mut claims = FxHashMap::<Vec<bool>, usize>::default();
            for own in meanings {
                let fits = parts.iter().map(|&part| heap.subsumes(own, part, &mut Mapping::default())).collect();
                *claims.entry(fits).or_default() += 1;
            }
            // One sign that fits nowhere may be an expletive.
            if claims.iter().any(|(fits, &count)| count > fits.iter().filter(|&&fits| fits).count().max(1)) {
                return true;
            }
        }
        false
    }

    /// The meanings in a chain of like cells, each with a sign at the arc `item` and the next cell at its other arc.
    fn listed_meanings(&self, heap: &mut Heap, mut cell: Node, item: usize) -> Vec<Node> {
        let keys = |heap: &Heap, node| heap.cells().arcs(node).map(|(key, _)| key).collect::<Vec<_>>();
        let (like, mut meanings, mut seen) = (keys(heap, cell), Vec::new(), FxHashSet::default());
        while keys(heap, cell) == like && seen.insert(cell) {
            // A list may hold only the inner part of each sign.
            let own = (0..self.path.len()).find_map(|from| heap.follow(cell.arc(item), &self.path[from..]));
            meanings.extend(own.filter(|&own| heap.sort(own) != Sort::TOP));
            cell = heap.resolve(cell.arc(1 - item));
        }
        meanings
    }

    fn occurrences(&self, heap: &mut Heap) -> Vec<Node> {
        let whole = heap.load(&self.whole);
        occurrences(heap, whole)
    }
}
