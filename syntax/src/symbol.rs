//! Interned names.

use std::fmt;
use std::sync::{LazyLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

/// A name or string that compares and hashes as a number.
///
/// Symbols live as long as the process, so the tokens of a sentence are looked up with [`Symbol::get`] and never
/// interned. Their order is the order of interning, not of the alphabet.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

#[derive(Default)]
struct Table {
    indices: FxHashMap<&'static str, u32>,
    texts: Vec<&'static str>,
}

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(RwLock::default);

impl Symbol {
    /// Interns `text`.
    pub fn new(text: &str) -> Self {
        Self::get(text).unwrap_or_else(|| {
            let table = &mut *TABLE.write().unwrap_or_else(PoisonError::into_inner);
            let text: &'static str = Box::leak(text.into());
            Self(*table.indices.entry(text).or_insert_with(|| {
                table.texts.push(text);
                table.texts.len() as u32 - 1
            }))
        })
    }

    /// The symbol for `text`, if it was ever interned.
    pub fn get(text: &str) -> Option<Self> {
        TABLE.read().unwrap_or_else(PoisonError::into_inner).indices.get(text).map(|&index| Self(index))
    }

    /// The text.
    pub fn as_str(self) -> &'static str {
        TABLE.read().unwrap_or_else(PoisonError::into_inner).texts.get(self.0 as usize).copied().unwrap_or_default()
    }

    /// A small number that no other symbol has.
    pub const fn index(self) -> u32 {
        self.0
    }

    /// The inverse of [`Symbol::index`].
    pub const fn from_index(index: u32) -> Self {
        Self(index)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
