//! Lines and words with their spans, for the formats that are read a line at a time.

use gelid_syntax::ast::Name;
use gelid_syntax::{SourceId, Span};

#[derive(Clone, Copy)]
pub(crate) struct Line<'t> {
    pub text: &'t str,
    pub span: Span,
}

impl Line<'_> {
    /// The words before any comment.
    pub fn words(self) -> Vec<Name> {
        let (mut words, mut start) = (Vec::new(), self.span.start as usize);
        for piece in self.text.split_inclusive(char::is_whitespace).take_while(|piece| !piece.starts_with(';')) {
            let word = piece.trim_end();
            if !word.is_empty() {
                words.push(Name::new(word, Span::new(self.span.source, start..start + word.len())));
            }
            start += piece.len();
        }
        words
    }
}

/// The lines that are neither blank nor comments.
pub(crate) fn lines(source: SourceId, text: &str) -> impl Iterator<Item = Line<'_>> {
    let lines = text.split_inclusive('\n').scan(0, move |start, whole| {
        let text = whole.trim_end_matches(['\n', '\r']);
        let span = Span::new(source, *start..*start + text.len());
        *start += whole.len();
        Some(Line { text, span })
    });
    lines.filter(|line| !line.text.trim().is_empty() && !line.text.trim_start().starts_with(';'))
}
