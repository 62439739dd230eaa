//! The texts that spans point into.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::decode::{self, Undecodable};

const FILE_LIMIT: u64 = 256 << 20;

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
}

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    #[error("cannot read {}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("cannot read {}: it is a folder, not a file", path.display())]
    Folder { path: PathBuf },
    #[error("cannot read {}: it is larger than the limit of {} MiB", path.display(), FILE_LIMIT >> 20)]
    TooLarge { path: PathBuf },
    #[error("cannot read {}: {}", path.display(), Undecodable::Binary)]
    Binary { path: PathBuf },
    #[error("cannot read {}: {}", path.display(), Undecodable::Utf32)]
    Utf32 { path: PathBuf },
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
}

impl Sources {
    /// Adds a text that is not on disk, under the name that diagnostics show.
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        let text = decode::canonical(text).into();
        self.files.push(Arc::new(Source { name: name.into(), text, line_starts: OnceLock::new() }));
        SourceId(self.files.len() as u32 - 1)
    }

    /// Reads a file of up to 256 MiB in UTF-8 or UTF-16. A line that is neither is read as Windows-1252.
    pub fn read(&mut self, path: &Path) -> Result<SourceId, ReadError> {
        let bytes = read_bytes(path)?;
        match decode::decode(&bytes) {
            Ok(text) => Ok(self.add(&path.to_string_lossy(), &text)),
            Err(Undecodable::Binary) => Err(ReadError::Binary { path: path.into() }),
            Err(Undecodable::Utf32) => Err(ReadError::Utf32 { path: path.into() }),
        }
    }

    /// The name that diagnostics show: for a file, its path.
    pub fn name(&self, id: SourceId) -> &str {
        self.get(id).map_or("", |file| &file.name)
    }

    /// The names of all sources, in the order in which they were read.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| &*file.name)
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

fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
    let failed = |source| ReadError::Io { path: path.into(), source };
    let metadata = std::fs::metadata(path).map_err(failed)?;
    if metadata.is_dir() {
        return Err(ReadError::Folder { path: path.into() });
    }
    if metadata.len() > FILE_LIMIT {
        return Err(ReadError::TooLarge { path: path.into() });
    }
    // A pipe or a device does not know its length.
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let mut file = File::open(path).map_err(failed)?;
    file.by_ref().take(FILE_LIMIT).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 == FILE_LIMIT && file.read(&mut [0]).map_err(failed)? > 0 {
        return Err(ReadError::TooLarge { path: path.into() });
    }
    Ok(bytes)
}
