//! Why a sentence has no reading.
//!
//! The parser records no origins, so all starts from the finished chart. [`search`] tries each rule on neighbouring
//! edges, leniently, and keeps the steps that fail for little. [`repair`] lets each succeed and parses on, which tells
//! the cause from the thousands of failures that do not matter. [`origin`] then follows the values of the likeliest few
//! back to their source lines, and [`report`] words the result.

mod attempt;
mod by_hand;
mod html;
mod investigation;
mod origin;
mod repair;
mod replay;
mod report;
mod rows;
mod scene;
mod search;
mod sizes;
mod verdict;
mod wording;
mod words;

use std::ops::Range;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, Sources};

pub(crate) use by_hand::{Operand, Operands, explain_clash};

use crate::structure::Structure;
use crate::{Error, Grammar, Limits};

/// What to ask [`Grammar::why`] beyond the sentence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// Why this rule did not apply.
    pub rule: Option<String>,
    /// Why these tokens form no phrase.
    pub phrase: Option<Phrase>,
    /// At most this many findings.
    pub most: usize,
    /// For the whole explanation.
    pub limits: Limits,
}

impl Default for Question {
    fn default() -> Self {
        Self { rule: None, phrase: None, most: 3, limits: Limits::default() }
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

/// The answer of [`Grammar::why`].
#[derive(Clone)]
pub struct Explanation {
    grammar: Grammar,
    sentence: String,
    summary: String,
    findings: Vec<Diagnostic>,
    /// For each finding, the members of the step that failed.
    exhibits: Vec<Vec<Exhibit>>,
    sources: Sources,
}

struct Finding {
    diagnostic: Diagnostic,
    exhibits: Vec<Exhibit>,
}

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, exhibits: Vec::new() }
    }
}

/// A member of a failed step, and the paths at which it is at fault.
#[derive(Clone)]
struct Exhibit {
    words: String,
    value: Arc<Structure>,
    paths: Vec<Vec<replay::Link>>,
}

impl Explanation {
    /// A sentence or two on what the parser did find.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// The causes, the likeliest first. There are none where the sentence parses and nothing else was asked.
    pub fn findings(&self) -> &[Diagnostic] {
        &self.findings
    }

    /// The grammar's files and the sentence, which the findings point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The summary and the findings as text for a terminal.
    pub fn render(&self, colour: bool) -> String {
        let findings = self.findings.iter().map(|finding| format!("\n{}", finding.render(&self.sources, colour)));
        format!("{}\n{}", self.summary, findings.collect::<String>())
    }
}

impl std::fmt::Debug for Explanation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Explanation")
            .field("summary", &self.summary)
            .field("findings", &self.findings)
            .finish_non_exhaustive()
    }
}

impl Grammar {
    /// Why a sentence has no reading: the steps that came nearest, with a label on the lines that wrote their values.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("tiny.gel", "start S.
    ///     word dogs := NP[num: pl].
    ///     word barks := VP[num: sg].
    ///     rule Clause := S --> NP[num: @N] + VP[num: @N].
    /// ")?;
    /// let explanation = grammar.why("dogs barks", &gelid::Question::default())?;
    /// let finding = &explanation.findings()[0];
    /// assert!(finding.message.ends_with("`pl` clashes with `sg` at `num`"));
    /// let lines = finding.labels.iter().map(|label| explanation.sources().position(label.span).0);
    /// assert_eq!(lines.take(3).collect::<Vec<_>>(), [2, 3, 4]);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn why(&self, sentence: &str, question: &Question) -> Result<Explanation, Error> {
        let grammar = self.branch();
        let (summary, mut findings, sources) =
            grammar.within(|| investigation::investigate(&grammar, sentence, question))?;
        findings.truncate(question.most);
        let (findings, exhibits) = findings.into_iter().map(|finding| (finding.diagnostic, finding.exhibits)).unzip();
        Ok(Explanation { grammar, sentence: sentence.into(), summary, findings, exhibits, sources })
    }
}
