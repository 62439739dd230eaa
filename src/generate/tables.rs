//! What a generator keeps from one meaning to the next.

use super::frame::Outline;
use super::index::Index;
use super::quick::Filter;
use super::vocabulary::Vocabulary;
use crate::Parser;
use crate::machine::Machine;

/// What is compiled from a grammar once.
pub(crate) struct Tables {
    pub outlines: Vec<Outline>,
    pub index: Index,
    pub vocabulary: Vocabulary,
}

/// What changes as it is used.
pub(super) struct Tools<'g> {
    pub machine: Machine<'g>,
    pub filter: Filter,
    pub parser: Parser<'g>,
}
