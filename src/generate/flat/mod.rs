//! The chart generator for flat meanings, after Kay, and Carroll and Oepen.
//!
//! An edge covers a set of predications, and two edges combine where their sets are disjoint. Three things keep the
//! chart small. Edges are indexed by the variables that they offer and expect. An edge is dropped once it has closed off
//! a variable that the rest of the meaning needs. And an edge is packed into one that subsumes it, with the lists of
//! the MRS left out.
//!
//! The chart therefore allows too much. Unpacking builds each tree again from the words as the lexicon has them, just as
//! the parser would, and compares its MRS with the one that was asked for.

mod cache;
mod chart;
mod combine;
mod estimate;
mod graph;
mod index;
mod realizer;
mod tree;
mod unpack;

pub(super) use cache::{Cache, suits};
pub(super) use realizer::Realizer;
