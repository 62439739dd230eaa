//! The layout that stored structures and the heap share.
//!
//! Every cell is a node. Its word is a sort, or a relative pointer to the node that it stands for. A header cell is
//! followed by its arcs in the order of their keys, and a value without arcs sits in its arc's own cell.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use gelid_syntax::Symbol;

use super::Sort;

const HEADER: u32 = 1 << 31;

/// The place of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Node(pub u32);

impl Node {
    /// The root of a stored structure.
    pub const ROOT: Self = Self(0);

    /// The cell of a header's arc.
    #[inline]
    pub fn arc(self, position: usize) -> Self {
        Self(self.0 + 1 + position as u32)
    }

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The key of an arc: a feature's name, or a position in a list cell, tuple or term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Feature(pub(super) u32);

impl Feature {
    pub fn named(name: Symbol) -> Self {
        Self(name.index())
    }

    pub fn name(self) -> Symbol {
        Symbol::from_index(self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(8))]
pub(super) struct Cell {
    pub key: u32,
    pub word: u32,
}

impl Cell {
    #[inline]
    pub fn header(sort: Sort, arity: usize) -> Self {
        Self { key: HEADER | arity as u32, word: sort.0 }
    }

    #[inline]
    pub fn pointer(from: usize, to: usize) -> u32 {
        (to as u32).wrapping_sub(from as u32) << 1 | 1
    }

    #[inline]
    pub fn is_header(self) -> bool {
        self.key & HEADER != 0
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.key.saturating_sub(HEADER) as usize
    }

    /// Whether it has no arcs.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.key <= HEADER
    }

    #[inline]
    pub fn bits(self) -> u64 {
        u64::from(self.key) | u64::from(self.word) << 32
    }
}

/// Read access to a stored structure or a heap. Every method follows pointers first.
#[derive(Clone, Copy)]
pub(crate) struct Cells<'a>(pub(super) &'a [Cell]);

impl<'a> Cells<'a> {
    #[inline]
    pub(super) fn find(self, node: Node) -> (usize, Cell) {
        self.follow(node.index(), self.0[node.index()])
    }

    /// [`Cells::find`] for a cell that is at hand.
    #[inline(always)]
    pub(super) fn follow(self, mut at: usize, mut cell: Cell) -> (usize, Cell) {
        while cell.word & 1 == 1 {
            at = at.wrapping_add((cell.word as i32 >> 1) as usize);
            cell = self.0[at];
        }
        (at, cell)
    }

    /// The one place that stands for this node.
    #[inline]
    pub fn resolve(self, node: Node) -> Node {
        Node(self.find(node).0 as u32)
    }

    #[inline]
    pub fn sort(self, node: Node) -> Sort {
        Sort(self.find(node).1.word)
    }

    /// The arcs in the order of their keys. A choice has none.
    pub fn arcs(self, node: Node) -> impl DoubleEndedIterator<Item = (Feature, Node)> + ExactSizeIterator + use<'a> {
        let (at, cell) = self.find(node);
        let arity = if Sort(cell.word).kind() == super::Kind::Choice { 0 } else { cell.arity() };
        (at + 1..at + 1 + arity).map(move |arc| (Feature(self.0[arc].key), Node(arc as u32)))
    }

    /// The feature of a node that [`Node::arc`] gave.
    pub(super) fn feature(self, arc: Node) -> Feature {
        Feature(self.0[arc.index()].key)
    }

    /// The values of the arcs.
    pub fn arguments(self, node: Node) -> Vec<Node> {
        self.arcs(node).map(|(_, value)| value).collect()
    }

    /// The value of an arc that is spelled out. See [`super::Heap::select`] for those that a type implies.
    #[inline]
    pub fn get(self, node: Node, feature: Feature) -> Option<Node> {
        let (at, cell) = self.find(node);
        let sort = Sort(cell.word);
        if !sort.is_type() && sort != Sort::BUNDLE {
            return None;
        }
        let position = self.0[at + 1..at + 1 + cell.arity()].iter().position(|arc| arc.key == feature.0)?;
        Some(Node((at + 1 + position) as u32))
    }

    /// The items of a built-in list and what ends it, which is `<>` if the list is closed.
    pub fn list(self, node: Node) -> (Vec<Node>, Node) {
        let (mut items, mut rest) = (Vec::new(), self.resolve(node));
        // A list that is longer than the array is cyclic.
        while self.sort(rest) == Sort::CONS && items.len() <= self.0.len() {
            items.push(rest.arc(0));
            rest = self.resolve(rest.arc(1));
        }
        (items, rest)
    }
}

/// A value together with all that waits on it. Equal structures are equivalent.
#[derive(Debug)]
pub(crate) struct Structure {
    pub(super) cells: Box<[Cell]>,
    pub(super) pending: Box<[Node]>,
    pub(super) hash: u64,
}

impl Structure {
    #[inline]
    pub fn cells(&self) -> Cells<'_> {
        Cells(&self.cells)
    }

    /// The number of cells.
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    /// Its cells as numbers, which put structures in a fixed order.
    pub fn layout(&self) -> impl Iterator<Item = u64> {
        self.cells.iter().map(|cell| cell.bits())
    }

    /// A fixed order, which does not depend on what was interned for other sentences.
    pub fn compare(&self, other: &Self) -> Ordering {
        let Some((a, b)) = self.cells.iter().zip(&other.cells).find(|(a, b)| a != b) else {
            return self.size().cmp(&other.size());
        };
        let name = |cell: &Cell| (cell.word & 1 == 0).then(|| Sort(cell.word).name()).flatten();
        // The cells of a choice hold bits that may only look like sorts.
        let is_sort = |cell: &Cell, of: &Self| of.sorts().any(|sort| sort.0 == cell.word);
        match name(a).zip(name(b)) {
            Some((left, right)) if left != right && is_sort(a, self) && is_sort(b, other) => left.compare(right),
            _ => a.bits().cmp(&b.bits()),
        }
    }

    /// Its terms, constraints and waiting calls.
    pub fn pending(&self) -> &[Node] {
        &self.pending
    }

    /// The features of its arcs, with repeats.
    pub fn features(&self) -> impl Iterator<Item = Feature> {
        self.headers().flat_map(|node| self.cells().arcs(node).map(|(feature, _)| feature))
    }

    /// The nodes that have named arcs.
    pub fn headers(&self) -> impl Iterator<Item = Node> {
        let named = |cell: &Cell| cell.is_header() && (Sort(cell.word).is_type() || Sort(cell.word) == Sort::BUNDLE);
        (0..).zip(&self.cells).filter(move |(_, cell)| named(cell)).map(|(at, _)| Node(at))
    }

    /// Its strings, with repeats. The bits of a choice may look like one more.
    pub fn strings(&self) -> impl Iterator<Item = Sort> {
        let tag = Sort::new(super::Kind::String, 0).0;
        self.cells.iter().filter(move |cell| cell.word & 31 == tag).map(|cell| Sort(cell.word))
    }

    /// The sort of each node that is spelled out, the root's first.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        let mut bits = 0;
        self.cells.iter().filter_map(move |cell| {
            if bits > 0 {
                bits -= 1;
                return None;
            }
            let sort = (cell.word & 1 == 0).then_some(Sort(cell.word))?;
            if sort.kind() == super::Kind::Choice {
                bits = cell.arity();
            }
            Some(sort)
        })
    }
}

impl PartialEq for Structure {
    fn eq(&self, other: &Self) -> bool {
        // No early exit: with equal hashes the cells are equal, and this loop vectorizes.
        let differ = || self.cells.iter().zip(&other.cells).fold(0, |differ, (a, b)| differ | (a.bits() ^ b.bits()));
        std::ptr::eq(self, other) || self.hash == other.hash && self.size() == other.size() && differ() == 0
    }
}

impl Eq for Structure {}

impl Hash for Structure {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
