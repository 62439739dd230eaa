//! Feature structures: sorts, types, unification, subsumption and generalization.
//!
//! A stored [`Structure`] is an immutable array of cells with relative pointers, in a canonical layout. To work on it,
//! a thread copies the array onto its own [`Heap`], unifies there destructively, and freezes the result on success.
//!
//! Type constraints are lazy. A node without arcs stands for the whole constraint of its type, and a node with arcs
//! already contains it.

mod bits;
mod bounds;
mod cells;
mod choice;
mod detach;
mod embedding;
mod freeze;
mod generalize;
mod heap;
mod hierarchy;
mod print;
mod quick;
mod rename;
mod sort;
mod substitute;
mod subsume;
mod unify;

pub(crate) use cells::{Cells, Feature, Node, Structure};
pub(crate) use embedding::Embedding;
pub(crate) use freeze::{Restriction, Restrictor};
pub(crate) use heap::{Heap, Mark};
pub(crate) use hierarchy::{Hierarchy, ListTypes};
pub(crate) use print::{Matrix, notation, print, print_part, print_tagged};
pub(crate) use quick::{Mask, Place, QuickCheck};
pub(crate) use sort::{Kind, Sort};
pub(crate) use subsume::Mapping;
pub(crate) use unify::Clash;

/// Runs one level of a recursion that is as deep as its input, growing the stack when it runs low.
#[inline]
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}
