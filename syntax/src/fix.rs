//! Changes to a source that mend what a diagnostic reports.

use crate::{Sources, Span};

/// Puts `text` in the place of `span`, which is empty for an insertion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// Edits to one source that an editor can apply together.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let source = sources.add("dogs.gel", "start Dgo.");
/// let fix = gelid_syntax::Fix::new("write `Dog`").edit(gelid_syntax::Span::new(source, 6..9), "Dog");
/// assert_eq!(fix.apply(&sources), "start Dog.");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, as a menu would offer it.
    pub message: String,
    /// In the order of their places. No two overlap.
    pub edits: Vec<Edit>,
}

impl Fix {
    /// A fix with no edits yet.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), edits: Vec::new() }
    }

    /// Adds an edit.
    #[must_use]
    pub fn edit(mut self, span: Span, text: impl Into<String>) -> Self {
        let place = self.edits.partition_point(|edit| edit.span <= span);
        self.edits.insert(place, Edit { span, text: text.into() });
        self
    }

    /// The whole text of its source, mended.
    pub fn apply(&self, sources: &Sources) -> String {
        let whole = |edit: &Edit| Span { start: 0, end: u32::MAX, ..edit.span };
        self.edits.first().map(|edit| self.apply_within(sources, whole(edit))).unwrap_or_default()
    }

    /// The lines that it changes, as they will be.
    pub(crate) fn mended_lines(&self, sources: &Sources) -> String {
        let Some((first, last)) = self.edits.first().zip(self.edits.last()) else { return String::new() };
        self.apply_within(sources, sources.line(first.span).1.to(sources.line(last.span.after()).1))
    }

    fn apply_within(&self, sources: &Sources, mut rest: Span) -> String {
        let mut text = String::new();
        for edit in &self.edits {
            text += sources.snippet(Span { end: edit.span.start, ..rest });
            text += &edit.text;
            rest.start = edit.span.end;
        }
        text + sources.snippet(rest)
    }
}
