//! What can be asked about a sentence.

use std::ops::Range;

use crate::{Limits, SavedTree};

/// What to ask [`Grammar::why`](crate::Grammar::why) beyond the sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// Why this rule did not apply.
    pub rule: Option<String>,
    /// Why these tokens form no phrase.
    pub phrase: Option<Phrase>,
    /// Why these trees of the sentence are no readings any more. With any, `rule` and `phrase` are not used.
    pub against: Vec<SavedTree>,
    /// The lines that were edited since those trees were saved, from [`Run::edited_lines`](crate::Run::edited_lines).
    pub edited: Vec<crate::Span>,
    /// At most this many findings.
    pub most: usize,
    /// For the whole explanation.
    pub limits: Limits,
}

impl Default for Question {
    fn default() -> Self {
        Self { rule: None, phrase: None, against: Vec::new(), edited: Vec::new(), most: 3, limits: Limits::default() }
    }
}

/// Some neighbouring tokens of a sentence.
///
/// It parses from positions that count from 1 and include both ends, or else from the words themselves.
///
/// ```
/// use gelid::Phrase;
///
/// assert_eq!(Phrase::from("2-4"), Phrase::Tokens(1..4));
/// assert_eq!(Phrase::from("the dog"), Phrase::Words("the dog".into()));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phrase {
    /// Their positions, from 0.
    Tokens(Range<usize>),
    /// The first place where these words stand.
    Words(String),
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        let (first, last) = ["..", "-", ":", ","].iter().find_map(|mark| text.split_once(mark)).unwrap_or((text, text));
        match (first.trim().parse::<usize>(), last.trim().parse()) {
            // Position 0 wraps around, and is refused with all others that the sentence lacks.
            (Ok(first), Ok(last)) => Self::Tokens(first.wrapping_sub(1)..last),
            _ => Self::Words(text.into()),
        }
    }
}
