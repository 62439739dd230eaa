//! A parser that owns its grammar, for hosts that keep one for long.

use super::parser::{Parser, Settings};
use crate::Grammar;

self_cell::self_cell!(
    struct Cell {
        owner: Grammar,
        #[not_covariant]
        dependent: Parser,
    }
);

/// A [`Parser`] that borrows nothing, so that it can be stored anywhere and sent to another thread.
///
/// ```
/// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
/// let mut parser = grammar.into_parser(gelid::Settings::default());
/// let worker = std::thread::spawn(move || parser.parse("a a a a")?.count());
/// assert_eq!(worker.join().unwrap()?, 5u8.into());
/// # Ok::<(), gelid::Error>(())
/// ```
pub struct OwnedParser(Cell);

impl Grammar {
    /// A parser that keeps this grammar alive.
    pub fn into_parser(self, settings: Settings) -> OwnedParser {
        OwnedParser(Cell::new(self, |grammar| grammar.parser(settings)))
    }
}

impl OwnedParser {
    /// The grammar that it parses with.
    pub fn grammar(&self) -> &Grammar {
        self.0.borrow_owner()
    }

    /// See [`Parser::parse`].
    pub fn parse(&mut self, sentence: &str) -> Result<crate::Parse, crate::Error> {
        self.with(|parser| parser.parse(sentence))
    }

    /// Lends the parser, for its other methods.
    pub fn with<T>(&mut self, work: impl FnOnce(&mut Parser) -> T) -> T {
        self.0.with_dependent_mut(|_, parser| work(parser))
    }
}

impl std::fmt::Debug for OwnedParser {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.with_dependent(|_, parser| parser.fmt(f))
    }
}
