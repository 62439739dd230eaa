//! Where the text of a file comes from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::decode::{Encoding, Hints, Lines, Undecodable};

const FILE_LIMIT: u64 = 256 << 20;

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

/// Gives the text of each file that a grammar, suite or world is made of: one that was set here, or else that on disk.
///
/// An editor sets the text of its unsaved files. They need not exist on disk. Clones share the texts.
///
/// ```
/// let mut loader = gelid_syntax::Loader::default();
/// loader.set_text("unsaved/words.gel", "word dog := N.");
/// let mut sources = gelid_syntax::Sources::new(loader);
/// let source = sources.add("unsaved/main.gel", r#"include "words.gel"."#);
/// assert_eq!(gelid_syntax::read(&mut sources, source).0.definitions.len(), 1);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    /// By the [`Loader::identity`] of their paths.
    texts: Arc<FxHashMap<PathBuf, Arc<str>>>,
    pub(crate) hints: Hints,
}

impl Loader {
    /// Makes `text` the contents of the file at `path`, by whatever path that file is named.
    pub fn set_text(&mut self, path: impl AsRef<Path>, text: &str) {
        Arc::make_mut(&mut self.texts).insert(Self::identity(path.as_ref()), text.into());
    }

    /// Goes back to the disk for this file.
    pub fn remove_text(&mut self, path: impl AsRef<Path>) {
        Arc::make_mut(&mut self.texts).remove(&Self::identity(path.as_ref()));
    }

    /// Sets the encoding of files and streams that declare none. Without one, it is UTF-8 or else is guessed.
    pub fn set_encoding(&mut self, encoding: Option<Encoding>) {
        self.hints.chosen = encoding.map(|encoding| encoding.0);
    }

    /// The lines of a stream, decoded as a file would be.
    pub fn lines<R: Read>(&self, reader: R) -> Lines<R> {
        Lines::with_hints(reader, self.hints)
    }

    /// Whether there is a file at `path`, here or on disk.
    pub fn is_file(&self, path: &Path) -> bool {
        self.text(path).is_some() || path.is_file()
    }

    /// Whether there is anything at `path`, here or on disk.
    pub fn exists(&self, path: &Path) -> bool {
        self.text(path).is_some() || path.exists()
    }

    /// What is the same for all paths to one file, whether or not it exists.
    pub fn identity(path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| {
            let mut resolved = PathBuf::new();
            for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
                match part {
                    Component::ParentDir => _ = resolved.pop(),
                    part => resolved.push(part),
                }
                resolved = resolved.canonicalize().unwrap_or(resolved);
            }
            resolved
        })
    }

    /// The text that was set for `path`.
    pub(crate) fn text(&self, path: &Path) -> Option<Arc<str>> {
        if self.texts.is_empty() { None } else { self.texts.get(&Self::identity(path)).cloned() }
    }
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, ReadError> {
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
