//! The one error type of the library.

use gelid_syntax::{Diagnostic, ErrorKind, Sources};

/// One or more diagnostics, with the sources that they point into.
///
/// ```
/// let error = gelid::Grammar::from_source("dogs.gel", "word dog := Noun(sg).").unwrap_err();
/// assert_eq!(error.diagnostics()[0].code, "unknown-template");
/// assert!(error.diagnostics()[0].render(error.sources(), false).contains("dogs.gel:1:13"));
/// ```
#[derive(Clone, thiserror::Error)]
#[error("{}", self.summary())]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
    sources: Sources,
}

impl Error {
    pub(crate) fn input(diagnostics: Vec<Diagnostic>, sources: &Sources) -> Self {
        Self { kind: ErrorKind::Input, diagnostics, sources: sources.clone() }
    }

    /// Work that was cut short, by a limit or by a fault in the input.
    pub(crate) fn stopped(cause: Diagnostic, sources: &Sources) -> Self {
        let is_misnamed = cause.kind == ErrorKind::Input && cause.code.ends_with("-limit");
        debug_assert!(!is_misnamed, "`{}` should be made by `Diagnostic::limit`", cause.code);
        Self { kind: cause.kind, ..Self::input(vec![cause], sources) }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// At least one error, and any warnings that came with it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The texts that the diagnostics point into.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    fn summary(&self) -> String {
        let errors = self.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let line = |diagnostic: &Diagnostic| match diagnostic.labels.first() {
            Some(label) => {
                let (line, column) = self.sources.position(label.span);
                format!("{}:{line}:{column}: {diagnostic}", self.sources.name(label.span.source))
            }
            None => diagnostic.to_string(),
        };
        errors.map(line).collect::<Vec<_>>().join("\n")
    }
}

// `unwrap` and `main` show this form, and whole source files would bury the message.
impl std::fmt::Debug for Error {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}: {}", self.kind, self.summary())
    }
}
