//! Standard error, and the exit status that what went there adds up to.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use gelid::{Diagnostic, Error, ErrorKind, Grammar, Sources, WriteError};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum MessageFormat {
    /// With the source lines that they point at
    Human,
    /// One JSON object a line
    Json,
}

/// How a run went. Of two, the later one is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Done,
    Mismatch,
    Limit,
    BadInput,
    Interrupted,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Done => 0,
            Self::Mismatch => 1,
            Self::BadInput => 2,
            Self::Limit => 3,
            Self::Interrupted => 130,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        status.code().into()
    }
}

/// What ends a command early.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] Error),
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Readings(error) => Self::Library(error),
            WriteError::Io(error) => Self::Io(error),
            other => Self::Io(io::Error::other(other)),
        }
    }
}

pub type Outcome = Result<(), Failure>;

pub struct Console {
    pub format: MessageFormat,
    colour: bool,
    status: Mutex<Status>,
}

/// Whether colours suit a stream.
pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

impl Console {
    const MOST_ERRORS: usize = 50;
    pub const MOST_WARNINGS: usize = 5;

    pub fn new(format: MessageFormat) -> Self {
        Self { format, colour: wants_colour(&io::stderr()), status: Status::Done.into() }
    }

    pub fn status(&self) -> Status {
        *self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn raise(&self, status: Status) {
        let mut own = self.status.lock().unwrap_or_else(PoisonError::into_inner);
        *own = status.max(*own);
    }

    /// Writes to standard error. If that is closed, there is nobody to tell.
    pub fn say(&self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// The text of the first `most` diagnostics.
    pub fn render(&self, diagnostics: &[Diagnostic], sources: &Sources, most: usize) -> String {
        if self.format == MessageFormat::Json {
            return diagnostics.iter().map(|diagnostic| diagnostic.to_json(sources) + "\n").collect();
        }
        let shown = diagnostics.iter().take(most).map(|diagnostic| diagnostic.render(sources, self.colour));
        shown.chain((diagnostics.len() > most).then(|| format!("… and {} more\n", diagnostics.len() - most))).collect()
    }

    /// The text of an error, which from now on counts toward the exit status.
    pub fn describe(&self, error: &Error, place: Option<&str>) -> String {
        self.raise(match error.kind() {
            ErrorKind::Limit => Status::Limit,
            ErrorKind::Interrupted => return String::new(),
            _ => Status::BadInput,
        });
        let mut diagnostics = error.diagnostics().to_vec();
        diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
        diagnostics
            .iter_mut()
            .for_each(|diagnostic| diagnostic.notes.extend(place.map(|place| format!("the input was {place}"))));
        self.render(&diagnostics, error.sources(), Self::MOST_ERRORS)
    }

    pub fn fail(&self, error: &Error) {
        self.say(&self.describe(error, None));
    }

    /// Reports bad input that has no place in a source.
    pub fn refuse(&self, code: &'static str, message: String) {
        self.raise(Status::BadInput);
        self.say(&self.render(&[Diagnostic::error(code, message)], &Sources::default(), 1));
    }

    /// Loads a grammar, and shows the first few of its warnings.
    pub fn load(&self, path: &Path) -> Result<&'static Grammar, Error> {
        let grammar = Grammar::load(path)?;
        self.say(&self.render(grammar.warnings(), grammar.sources(), Self::MOST_WARNINGS));
        // It is needed until the process ends, and freeing a large one takes a noticeable time.
        Ok(Box::leak(grammar.into()))
    }
}
