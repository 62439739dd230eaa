//! The texts that spans point into.

use std::path::{Path, PathBuf};
use std::sync::Arc;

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
    Io { path: PathBuf, source: std::io::Error },
}

/// Every text that a run has read. Clones share the texts.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<(Arc<str>, Arc<str>)>,
}

impl Sources {
    /// Adds a text that is not on disk, under the name that diagnostics show.
    pub fn add(&mut self, name: &str, text: &str) -> SourceId {
        self.files.push((name.into(), text.into()));
        SourceId(self.files.len() as u32 - 1)
    }

    /// Reads and decodes a file.
    pub fn read(&mut self, path: &Path) -> Result<SourceId, ReadError> {
        let bytes = std::fs::read(path).map_err(|source| ReadError::Io { path: path.into(), source })?;
        Ok(self.add(&path.to_string_lossy(), &String::from_utf8_lossy(&bytes)))
    }

    /// The name that diagnostics show: for a file, its path.
    pub fn name(&self, id: SourceId) -> &str {
        self.files.get(id.0 as usize).map_or("", |file| &file.0)
    }

    /// The decoded text.
    pub fn text(&self, id: SourceId) -> Arc<str> {
        self.files.get(id.0 as usize).map(|file| file.1.clone()).unwrap_or_default()
    }
}
