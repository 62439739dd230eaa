//! The persistent chart of a generator. Its edges have no positions, so each packs all the phrases of one structure.

use std::sync::Arc;

use super::{EdgeId, Filler, Source};
use crate::structure::Structure;

/// Which rules an edge is open to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// A bare token, for the rules that name it.
    Token,
    /// With the number of spelling rules that it has undergone.
    Word(u32),
    Phrase,
    /// A phrase without tokens.
    Empty,
}

/// The parts of an MRS that an edge expresses, as bits.
pub(crate) type Coverage = u128;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Realization {
    /// As built from below.
    pub value: Arc<Structure>,
    pub form: Form,
    pub coverage: Coverage,
}

/// One way to build an edge.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Derivation {
    pub source: Source,
    /// The members that have tokens.
    pub fillers: Vec<Filler>,
    /// Pairs of places in `fillers`, of which the first must precede the second.
    pub order: Vec<(usize, usize)>,
}

#[derive(Clone, Default)]
pub(crate) struct Realizations(im::Vector<(Realization, Vec<Arc<Derivation>>)>);

impl Realizations {
    pub fn edge(&self, id: EdgeId) -> &Realization {
        &self.0[id.index()].0
    }

    pub fn derivations(&self, id: EdgeId) -> &[Arc<Derivation>] {
        &self.0[id.index()].1
    }

    /// Adds an edge that the caller knows to be new.
    pub fn add_edge(&mut self, edge: Realization) -> EdgeId {
        self.0.push_back((edge, Vec::new()));
        EdgeId(self.0.len() as u32 - 1)
    }

    pub fn add_derivation(&mut self, id: EdgeId, derivation: Arc<Derivation>) {
        self.0[id.index()].1.push(derivation);
    }
}
