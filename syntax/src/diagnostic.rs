//! Errors and warnings as plain data, rendered late.

use crate::{Fix, Span};

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
}

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A grammar or another input is wrong.
    Input,
    /// One of the limits on work was reached.
    Limit,
    /// The work was interrupted from outside.
    Interrupted,
}

/// A place in a source, and what to say about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// Something that is wrong, with the places that cause it. The first label is the main one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    pub kind: ErrorKind,
    /// A stable name in kebab case, such as `unknown-template`.
    pub code: &'static str,
    pub message: String,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Ways to mend it, the likeliest first.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    /// An error with no labels yet.
    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            kind: ErrorKind::Input,
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    /// An error for work that reached a limit, with no labels yet.
    pub fn limit(code: &'static str, message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Limit, ..Self::error(code, message) }
    }

    /// The error for work that was interrupted.
    pub fn interrupted() -> Self {
        Self { kind: ErrorKind::Interrupted, ..Self::error("interrupted", "interrupted") }
    }

    /// A warning with no labels yet.
    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, message) }
    }

    /// Adds a label.
    #[must_use]
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    /// Adds a fact that has no place in a source.
    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Says what to do about it.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a way to mend it.
    #[must_use]
    pub fn fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Says what to do about it, with the fix that does so by putting `text` in the place of `span`.
    #[must_use]
    pub fn mend(self, help: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let help = help.into();
        self.help(help.clone()).fix(Fix::new(help).edit(span, text))
    }

    /// Suggests those of `known` that are nearly `name`, if there are any.
    #[must_use]
    pub fn suggest(self, name: &str, known: impl IntoIterator<Item: AsRef<str>>) -> Self {
        let near: Vec<_> = nearest(name, known).iter().map(|name| format!("`{}`", name.as_ref())).collect();
        if near.is_empty() { self } else { self.help(format!("did you mean {}?", near.join(" or "))) }
    }

    /// Whether this stops the work.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Up to three of `known` that a slip of the hand could have turned into `name`, the nearest first.
pub fn nearest<T: AsRef<str>>(name: &str, known: impl IntoIterator<Item = T>) -> Vec<T> {
    const LONGEST: usize = 100;
    let (folded, length) = (name.to_lowercase(), name.chars().count());
    let reach = (length / 3).clamp(1, 3);
    let mut near: Vec<_> = known
        .into_iter()
        .filter(|other| length <= LONGEST && other.as_ref() != name)
        .filter(|other| other.as_ref().chars().count().abs_diff(length) <= reach)
        .map(|other| (strsim::osa_distance(&folded, &other.as_ref().to_lowercase()), other))
        .filter(|&(distance, _)| distance <= reach)
        .collect();
    near.sort_unstable_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref())));
    near.dedup_by(|a, b| a.1.as_ref() == b.1.as_ref());
    near.into_iter().take(3).map(|(_, other)| other).collect()
}

/// A number with its noun: "1 rule", "2 rules".
pub fn counted(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
