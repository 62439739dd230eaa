//! From text to a lattice of words.
//!
//! A sentence is a lattice of [`Token`]s between numbered vertices, where each path from the first vertex to the last
//! is one way to read it. Plain text is the linear case. Vertices are in topological order, and *position* `n` is the
//! stretch from vertex `n` to vertex `n + 1`. Positions are what edges cover, so a set of tokens tiles the sentence
//! just where it is a path.

mod generics;
mod lexeme;
mod look_up;
mod losses;
mod mapped;
pub(crate) mod mapping;
mod sentence;
mod steps;
mod text;
mod token;
mod yy;

pub(crate) use lexeme::{Fate, Lexeme, check_dependencies};
pub(crate) use look_up::{Word, matches};
pub(crate) use mapped::Mapped;
pub(crate) use sentence::{Input, Sentence};
pub use steps::MappingStep;
pub use token::{Tag, Token};

/// The outcome of a step that a limit or a fault of the grammar can stop.
type Found<T> = Result<T, Box<gelid_syntax::Diagnostic>>;
