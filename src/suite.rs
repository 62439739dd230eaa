//! Test suites: sentences, and how many readings each should have.

mod change;
mod coverage;
mod lines;
mod profile;
mod record;
mod results;
mod run;
mod saved_tree;
mod table;

use std::fmt;
use std::path::Path;

use gelid_syntax::{Diagnostic, Loader, SourceId, Sources};
use num_bigint::BigUint;

pub use change::{Change, ChangeKind};
pub use coverage::Coverage;
pub use record::Record;
pub use results::{Profile, ProfileEntry};
pub use run::Run;
pub use saved_tree::SavedTree;
pub(crate) use saved_tree::Sketch;

use crate::Error;
use crate::mrs::Mrs;

/// How many readings a sentence should have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expectation {
    /// `2: …`, and `* …` for none.
    Exactly(BigUint),
    /// A sentence with no mark.
    AtLeastOne,
}

impl Expectation {
    /// Whether this many readings are right.
    pub fn is_met_by(&self, readings: &BigUint) -> bool {
        match self {
            Self::Exactly(expected) => expected == readings,
            Self::AtLeastOne => *readings != BigUint::ZERO,
        }
    }
}

impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(count) if *count == BigUint::ZERO => f.write_str("no reading"),
            Self::Exactly(count) if *count == 1u8.into() => f.write_str("1 reading"),
            Self::Exactly(count) => write!(f, "{count} readings"),
            Self::AtLeastOne => f.write_str("a reading"),
        }
    }
}

/// One sentence of a [`Suite`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Item {
    /// The sentence, without its mark.
    pub sentence: String,
    /// What its mark says.
    pub expected: Expectation,
    /// Its line in the file, from 1.
    pub line: usize,
    /// The MRSs that a profile stores for it.
    pub mrs: Vec<Mrs>,
    /// The derivations that a profile stores for it.
    pub derivations: Vec<SavedTree>,
    /// Its number in a profile.
    pub id: Option<i64>,
}

/// A file with one sentence a line. `#` starts a comment line.
///
/// ```
/// let suite = gelid::Suite::from_source("dogs.txt", "# agreement\n1: dogs bark\n* dogs barks\n");
/// assert_eq!(suite.items()[1].sentence, "dogs barks");
/// assert!(suite.items()[1].expected.is_met_by(&0u8.into()));
/// ```
#[derive(Clone, Debug)]
pub struct Suite {
    name: String,
    items: Vec<Item>,
    warnings: Vec<Diagnostic>,
    sources: Sources,
}

impl Suite {
    /// Reads a suite from a file, or from the folder of an `[incr tsdb()]` profile.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &Loader::default())
    }

    /// [`Suite::load`], with the files coming through `loader`.
    pub fn load_with(path: impl AsRef<Path>, loader: &Loader) -> Result<Self, Error> {
        if path.as_ref().is_dir() {
            return profile::read(path.as_ref(), loader);
        }
        let mut sources = Sources::new(loader.clone());
        match sources.read(path.as_ref()) {
            Ok(source) => Ok(Self::read(&sources, source)),
            Err(cause) => Err(Error::input(vec![Diagnostic::error("unreadable-file", cause.to_string())], &sources)),
        }
    }

    /// Reads a suite as if `text` were the file `name`.
    pub fn from_source(name: &str, text: &str) -> Self {
        let mut sources = Sources::default();
        let source = sources.add(name, text);
        Self::read(&sources, source)
    }

    /// The name of its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The sentences, in order.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// What was doubtful in its files, and the sources that this points into.
    pub fn warnings(&self) -> (&[Diagnostic], &Sources) {
        (&self.warnings, &self.sources)
    }

    fn read(sources: &Sources, source: SourceId) -> Self {
        let text = sources.text(source);
        let lines =
            (1..).zip(text.lines().map(str::trim)).filter(|(_, text)| !text.is_empty() && !text.starts_with('#'));
        let item = |(line, text)| {
            let (expected, sentence) = split_mark(text);
            Item {
                sentence: sentence.trim().to_owned(),
                expected,
                line,
                mrs: Vec::new(),
                derivations: Vec::new(),
                id: None,
            }
        };
        let items: Vec<_> = lines.map(item).collect();
        let mut warnings = sources.warnings();
        if items.is_empty() {
            let warning = Diagnostic::warning("empty-suite", format!("{} has no sentence", sources.name(source)));
            warnings.push(warning.label(gelid_syntax::Span::new(source, 0..0), "so it tests nothing"));
        }
        Self { name: sources.name(source).to_owned(), items, warnings, sources: sources.clone() }
    }
}

fn split_mark(line: &str) -> (Expectation, &str) {
    if let Some(sentence) = line.strip_prefix('*') {
        return (Expectation::Exactly(BigUint::ZERO), sentence);
    }
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    // In "10:30 is late" the digits are part of the sentence.
    let sentence = rest.trim_start().strip_prefix(':').filter(|after| !after.starts_with(|c: char| c.is_ascii_digit()));
    match (line[..line.len() - rest.len()].parse(), sentence) {
        (Ok(count), Some(sentence)) => (Expectation::Exactly(count), sentence),
        _ => (Expectation::AtLeastOne, line),
    }
}
