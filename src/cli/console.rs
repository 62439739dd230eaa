//! Standard error, and the exit status that what went there adds up to.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use gelid::{Diagnostic, Error, ErrorKind, Grammar, Loader, Sources, World, WriteError};

use super::lock::lock;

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

/// What ends a command early.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Library(#[from] Error),
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Bad input that has no place in a source.
    #[error("{0}")]
    Refusal(Box<Diagnostic>),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Refusal(diagnostic.into())
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::Readings(error) => Self::Library(error),
            WriteError::Io(error) => Self::Io(error),
        }
    }
}

pub type Outcome = Result<(), Failure>;

pub struct Console {
    pub format: MessageFormat,
    /// Whether it serves one line of the REPL, so that standard input is taken and the process lives on.
    pub in_repl: bool,
    /// The grammar that the REPL has loaded already.
    pub loaded: Option<(PathBuf, Grammar)>,
    /// It learns the encoding of the grammar, which suites and sentences are then likely to share.
    loader: Mutex<Loader>,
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

    pub fn new(format: MessageFormat, loader: Loader) -> Self {
        Self {
            format,
            in_repl: false,
            loaded: None,
            loader: loader.into(),
            colour: wants_colour(&io::stderr()),
            status: Status::Done.into(),
        }
    }

    /// A console for one line of the REPL, with a status of its own.
    pub fn for_repl(&self) -> Self {
        Self { in_repl: true, ..Self::new(self.format, self.loader()) }
    }

    pub fn loader(&self) -> Loader {
        lock(&self.loader).clone()
    }

    pub fn status(&self) -> Status {
        *lock(&self.status)
    }

    pub fn raise(&self, status: Status) {
        let mut own = lock(&self.status);
        *own = status.max(*own);
    }

    /// Writes to standard error. If that is closed, there is nobody to tell.
    pub fn say(&self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Writes a line for a person. A program that reads diagnostics is spared it.
    pub fn inform(&self, line: &str) {
        if self.format == MessageFormat::Human {
            self.say(&format!("{line}\n"));
        }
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
        self.report(Err(Diagnostic::error(code, message).into()));
    }

    /// Reports what ended a command, if anything did. A closed pipe is no fault.
    pub fn report(&self, outcome: Outcome) {
        match outcome {
            Ok(()) => {}
            Err(Failure::Library(error)) => self.fail(&error),
            Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe => {}
            Err(Failure::Io(error)) => self.refuse("io", error.to_string()),
            Err(Failure::Refusal(diagnostic)) => {
                self.raise(Status::BadInput);
                self.say(&self.render(&[*diagnostic], &Sources::default(), 1));
            }
        }
    }

    /// Shows the first few of some warnings.
    pub fn warn(&self, (warnings, sources): (&[Diagnostic], &Sources)) {
        self.say(&self.render(warnings, sources, Self::MOST_WARNINGS));
    }

    /// Sums up a grammar's warnings in a line, since they are no news at each run. A program gets them all.
    pub fn warn_of(&self, grammar: &Grammar) {
        let Some(first) = grammar.warnings().first().filter(|_| self.format == MessageFormat::Human) else {
            return self.warn((grammar.warnings(), grammar.sources()));
        };
        let file = grammar.sources().names().next().unwrap_or_default();
        let mut codes: Vec<_> = grammar.warnings().iter().map(|warning| warning.code).collect();
        codes.sort_unstable();
        let kinds: Vec<_> = codes.chunk_by(|a, b| a == b).map(|same| format!("{} {}", same.len(), same[0])).collect();
        let (count, them) =
            if codes.len() == 1 { ("1 warning".into(), "it") } else { (format!("{} warnings", codes.len()), "them") };
        let mut line = format!("the grammar has {count} ({}); `gelid check {file}` shows {them}", kinds.join(", "));
        // A misread file changes what the words are, so that is said in full. Such warnings come first.
        if !grammar.sources().warnings().is_empty() {
            line += &format!(". {first}");
        }
        self.inform(&line.replace(char::is_control, "\u{fffd}"));
    }

    /// Loads a grammar's world with what is at `path`, and shows its warnings.
    pub fn world(&self, grammar: &Grammar, path: Option<&Path>) -> Result<World, Error> {
        let world = grammar.world_with(path, &self.loader())?;
        self.warn(world.warnings());
        Ok(world)
    }

    /// Loads a grammar, and sums up its warnings.
    pub fn load(&self, path: &Path) -> Result<&Grammar, Error> {
        if let Some((_, grammar)) = self.loaded.as_ref().filter(|(loaded, _)| loaded == path) {
            return Ok(grammar);
        }
        let grammar = Grammar::load_with(path, &self.loader())?;
        *lock(&self.loader) = grammar.sources().loader().clone();
        self.warn_of(&grammar);
        // It is needed until the process ends, and freeing a large one takes a noticeable time.
        Ok(Box::leak(grammar.into()))
    }
}
