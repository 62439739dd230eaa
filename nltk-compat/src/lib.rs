//! Reads NLTK grammars as GEL syntax.
//!
//! A production of one terminal becomes a word, and any other an ordered rule.
//!
//! ```
//! use gelid_syntax::Sources;
//!
//! let mut sources = Sources::default();
//! let source = sources.add("dogs.fcfg", "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=pl] -> 'dogs'\nV[NUM=pl] -> 'bark'");
//! let (module, diagnostics) = gelid_nltk_compat::read(&mut sources, source);
//! assert!(diagnostics.is_empty());
//! assert_eq!(module.definitions.len(), 4); // the start, a rule and two words
//! ```

mod category;
mod cursor;
mod duplicates;
mod features;
mod grammar;
mod lines;
mod logic;
mod names;
mod probabilities;
mod production;
mod start;
mod string;
mod value;

use gelid_syntax::ast::Module;
use gelid_syntax::{Diagnostic, SourceId, Sources};

use production::Dialect;

/// Reads a feature grammar (`.fcfg`). A line with an error is left out, and the others are still read.
pub fn read(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    grammar::read(&sources.text(source), source, Dialect::Features)
}

/// Reads a context-free grammar (`.cfg`), in which `VP/NP` is just a name.
pub fn read_cfg(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    grammar::read(&sources.text(source), source, Dialect::ContextFree)
}

/// Reads a probabilistic context-free grammar (`.pcfg`). Each probability becomes a weight, its logarithm.
pub fn read_pcfg(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    grammar::read(&sources.text(source), source, Dialect::Probabilistic)
}
