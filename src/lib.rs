//! Unification grammars as logic: parse, generate, and say why.
//!
//! Load a [`Grammar`] in GEL, STUF, NLTK's notation or DELPH-IN's, and parse with it:
//!
//! ```
//! let grammar = gelid::Grammar::from_source("tiny.gel", "
//!     start S.
//!     word dogs := NP[num: pl].
//!     word bark := VP[num: pl].
//!     rule Clause := S --> NP[num: @N] + VP[num: @N].
//! ")?;
//! let parse = grammar.parse("Dogs bark.")?;
//! assert_eq!(parse.count()?, 1u8.into());
//! for reading in parse.readings() {
//!     assert_eq!(reading?.tree().label(), "S");
//! }
//! # Ok::<(), gelid::Error>(())
//! ```
//!
//! A [`Parser`] takes many sentences, a [`Model`] lets you apply one rule at a time, and a [`Query`] evaluates
//! expressions. Nothing here prints or panics on input: faults come back as an [`Error`] with [`Diagnostic`]s.

#![warn(missing_docs)]

// The front ends are in the library only so that the Python package can start them. They use its public API alone.
#[cfg(feature = "cli")]
extern crate self as gelid;
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(clippy::field_reassign_with_default, reason = "outside the crate, settings are made in this way")]
pub mod ace;
#[cfg(feature = "cli")]
#[doc(hidden)]
#[allow(clippy::field_reassign_with_default, reason = "outside the crate, settings are made in this way")]
pub mod cli;
#[cfg(feature = "lsp")]
#[allow(clippy::field_reassign_with_default, reason = "outside the crate, settings are made in this way")]
mod lsp;
#[cfg(feature = "serve")]
#[allow(clippy::field_reassign_with_default, reason = "outside the crate, settings are made in this way")]
mod serve;

mod error;
mod explain;
mod generate;
mod grammar;
mod input;
pub mod inspect;
mod limits;
mod machine;
mod model;
mod morphology;
pub mod mrs;
mod option_value;
mod parse;
mod perl;
mod query;
mod render;
mod solve;
mod structure;
mod suite;
mod theory;
mod tokenizer;
mod value;

pub use error::Error;
pub use explain::{Explanation, Phrase, Question};
pub use gelid_syntax::{
    Diagnostic, Edit, Encoding, ErrorKind, Fix, Label, Lines, Loader, Severity, SourceId, Sources, Span, Text,
    UnknownEncoding,
};
pub use generate::{Generator, Plan, Sentences};
pub use grammar::{Audit, Declaration, Draft, Formalism, Grammar, format, syntax_errors};
pub use input::{MappingStep, Tag, Token};
pub use limits::Limits;
pub use model::{BadConstituent, Choice, Constituent, Derivation, Edge, Model, Reading, Tree, Update, World};
pub use num_bigint::BigUint;
pub use parse::{OwnedParser, Parse, Parser, Settings, Statistics, Total};
pub use query::Query;
pub use render::{Document, Format, View, WriteError};
pub use suite::{
    Change, ChangeKind, Coverage, Expectation, Item, Profile, ProfileEntry, Record, Run, SavedTree, Suite,
};
pub use value::Value;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct ExamplesOfTheManual;
