//! Parsing: the least fixed point of a grammar's rules over the words of a sentence.
//!
//! The work is split by how long it lives. An `Automaton` never changes. A `Cache` holds what its rules made of the
//! structures that they have met, and outlives sentences. An `Index` holds one sentence's edges and agenda. An `Engine`
//! has one of each.

mod advance;
mod agenda;
mod automaton;
mod cache;
mod closure;
mod engine;
mod index;
mod invariants;
mod invocations;
mod keys;
mod lexical;
mod look_ahead;
mod owned;
mod packing;
mod parser;
mod patterns;
mod reader;
mod record;
mod result;
mod seeds;
mod stars;
mod statistics;
mod stepping;
mod vertices;

pub use owned::OwnedParser;
pub use parser::{Parser, Settings};
pub use result::{Parse, Total};
pub use statistics::Statistics;
