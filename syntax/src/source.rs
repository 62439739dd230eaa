//! The texts that spans point into.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use crate::Diagnostic;
use crate::decode::{self, Doubt, Undecodable};
use crate::loader::{Loader, ReadError, read_bytes};

/// One text among [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(u32);

/// A range of bytes in a decoded source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of `range` in `source`.
    pub fn new(source: SourceId, range: std::ops::Range<usize>) -> Self {
        Self { source, start: range.start as u32, end: range.end as u32 }
    }

    /// From the start of this span to the end of `last`, where both lie in one source.
    pub fn to(self, last: Self) -> Self {
        if self.source == last.source { Self { end: last.end.max(self.end), ..self } } else { self }
    }

    /// The empty span at its start.
    pub fn before(self) -> Self {
        Self { end: self.start, ..self }
    }

    /// The empty span at its end.
    pub fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    /// Whether all of `inner` lies in this span.
    pub fn contains(self, inner: Self) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }
}

#[derive(Debug)]
struct Source {
    name: Box<str>,
    text: Arc<str>,
    /// Found when a position is first asked for, since most runs report nothing.
    line_starts: OnceLock<Vec<u32>>,
}

/// Every text that a run has read. Clones share the texts.
///
/// A text is in Unicode's composed form (NFC), has no byte-order mark, and its lines end in `\n`.
///
/// ```
/// use gelid_syntax::{Sources, Span};
///
/// let mut sources = Sources::default();
/// let source = sources.add("words", "dog\r\ncafe\u{301} cat");
/// let cat = Span::new(source, 10..13);
/// assert_eq!((sources.snippet(cat), sources.position(cat)), ("cat", (2, 6)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<Source>>,
    loader: Loader,
    /// The files that may be misread, each with the number of its lines that are beyond doubt.
    doubts: Vec<(SourceId, Doubt, usize)>,
}

impl Sources {
    /// No texts yet. Files will come through `loader`.
    pub fn new(loader: Loader) -> Self {
        Self { loader, ..Self::default() }
    }

    /// The loader, which also knows the encoding of the files so far, and leans to it where it has to guess.
    pub fn loader(&self) -> &Loader {
        &self.loader
    }

    /// Adds a text that is not on disk, under the name that diagnostics show.
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        let text = decode::canonical(text).into();
        self.files.push(Arc::new(Source { name: name.into(), text, line_starts: OnceLock::new() }));
        SourceId(self.files.len() as u32 - 1)
    }

    /// Reads a file of up to 256 MiB through the loader. Where its encoding is in doubt, [`Sources::warnings`] says so.
    pub fn read(&mut self, path: &Path) -> Result<SourceId, ReadError> {
        if let Some(text) = self.loader.text(path) {
            return Ok(self.add(&path.to_string_lossy(), &text));
        }
        let bytes = read_bytes(path)?;
        let decoded = decode::decode(&bytes, self.loader.hints).map_err(|cause| match cause {
            Undecodable::Binary => ReadError::Binary { path: path.into() },
            Undecodable::Utf32 => ReadError::Utf32 { path: path.into() },
        })?;
        let source = self.add(&path.to_string_lossy(), &decoded.text);
        self.loader.hints.note(decoded.encoding);
        self.doubts.extend(decoded.doubt.map(|doubt| (source, doubt, decoded.first_doubtful(&bytes))));
        Ok(source)
    }

    /// A warning for each file whose encoding was guessed, or is not the one declared.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings: Vec<Diagnostic> = Vec::new();
        for &(source, doubt, line) in &self.doubts {
            let warning = doubt.warning(self.name(source));
            if warnings.iter().all(|known| known.message != warning.message) {
                warnings.push(warning.label(self.first_letter(source, line), "check that this reads right"));
            }
        }
        warnings
    }

    /// The first character beyond ASCII after so many lines.
    fn first_letter(&self, source: SourceId, lines: usize) -> Span {
        let text = self.text(source);
        let start: usize = text.split_inclusive('\n').take(lines).map(str::len).sum();
        let letter = text[start..].char_indices().find(|(_, c)| !c.is_ascii());
        Span::new(source, letter.map_or(0..0, |(offset, c)| start + offset..start + offset + c.len_utf8()))
    }

    /// The name that diagnostics show: for a file, its path.
    pub fn name(&self, id: SourceId) -> &str {
        self.get(id).map_or("", |file| &file.name)
    }

    /// The names of all sources, in the order in which they were read.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| &*file.name)
    }

    /// All sources, in the order in which they were read.
    pub fn ids(&self) -> impl Iterator<Item = SourceId> + use<> {
        (0..self.names().count() as u32).map(SourceId)
    }

    /// The decoded text.
    pub fn text(&self, id: SourceId) -> Arc<str> {
        self.get(id).map(|file| file.text.clone()).unwrap_or_default()
    }

    /// The text that `span` covers, as far as it lies in its source.
    pub fn snippet(&self, span: Span) -> &str {
        let text = self.get(span.source).map_or("", |file| &file.text);
        let start = text.floor_char_boundary(span.start as usize);
        &text[start..text.floor_char_boundary(span.end as usize).max(start)]
    }

    /// The line and the column at which `span` starts, both from 1, in characters.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let (number, line) = self.line(span);
        (number, self.snippet(Span { end: span.start, ..line }).chars().count() + 1)
    }

    /// The number and the extent of the line on which `span` starts.
    pub(crate) fn line(&self, span: Span) -> (usize, Span) {
        let Some(file) = self.get(span.source) else { return (1, Span::new(span.source, 0..0)) };
        let starts = file.line_starts.get_or_init(|| {
            let later = file.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
            [0].into_iter().chain(later).collect()
        });
        let number = starts.partition_point(|&start| start <= span.start);
        let end = starts.get(number).map_or(file.text.len() as u32, |next| next - 1);
        (number, Span { start: starts[number - 1], end, ..span })
    }

    fn get(&self, id: SourceId) -> Option<&Source> {
        self.files.get(id.0 as usize).map(Arc::as_ref)
    }
}
