//! An item of the input lattice.

use std::ops::Range;

/// A token between two vertices of a sentence's lattice.
///
/// ```
/// let grammar = gelid::Grammar::from_source("city.gel", "word \"New York\" := NP. word NYC := NP.")?;
/// // Two paths from vertex 0 to vertex 2.
/// let tokens = [gelid::Token::new("New", 0, 1), gelid::Token::new("York", 1, 2), gelid::Token::new("NYC", 0, 2)];
/// let parse = grammar.parser(gelid::Settings::default()).parse_tokens(&tokens)?;
/// assert_eq!(parse.count()?, 2u8.into());
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Token {
    /// What the lexicon is asked for.
    pub form: String,
    /// The vertex at which it starts.
    pub from: usize,
    /// The vertex at which it ends, which is a higher one.
    pub to: usize,
    /// The characters of the sentence that it came from, where they are known.
    pub span: Option<Range<usize>>,
    /// The number that the input gave it. Without one, it is known by its place among the tokens.
    pub id: Option<usize>,
    /// Its parts of speech.
    pub tags: Vec<Tag>,
}

/// A part of speech that a [`Token`] may have.
#[derive(Clone, Debug, PartialEq)]
pub struct Tag {
    /// As the tagger has it, such as `NN`.
    pub name: String,
    /// From 0 to 1.
    pub probability: f64,
}

impl Token {
    /// A token with no span and no tags.
    pub fn new(form: impl Into<String>, from: usize, to: usize) -> Self {
        Self { form: form.into(), from, to, span: None, id: None, tags: Vec::new() }
    }
}
