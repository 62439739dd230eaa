//! Interned names, and their texts.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use crate::names::Names;

/// A name or string that compares and hashes as a number.
///
/// It means something only in the table of [`Names`] that the thread had entered when it was made. Its order is the
/// order of interning, not of the alphabet.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

/// The text of a [`Symbol`], which may outlive its table. Clones are cheap.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Text(Arc<str>);

impl Symbol {
    /// Interns `text`.
    pub fn new(text: &str) -> Self {
        Self(Names::with_entered(|names| names.number(text, true)).unwrap_or_default())
    }

    /// The symbol for `text`, if it is interned.
    pub fn get(text: &str) -> Option<Self> {
        Names::with_entered(|names| names.number(text, false)).map(Self)
    }

    /// The text.
    pub fn text(self) -> Text {
        Names::with_entered(|names| self.text_in(names))
    }

    /// The text, in a table that need not be entered.
    pub fn text_in(self, names: &Names) -> Text {
        let text = names.text(self.0);
        debug_assert!(text.is_some() || names.is_exhausted(), "enter the `Names` of this symbol's grammar first");
        text.map(Text).unwrap_or_default()
    }

    /// The text of a name from the source of a sealed table, borrowed from that table.
    pub fn lasting_text(self, names: &Names) -> &str {
        debug_assert!(names.lasting(self.0).is_some(), "this name was made after loading");
        names.lasting(self.0).map_or("", |text| text)
    }

    /// The text, which is then kept for as long as the process lives. Prefer [`Symbol::text`].
    pub fn as_str(self) -> &'static str {
        self.text().keep()
    }

    /// An order that does not depend on earlier work: that of the source, and then that of the alphabet.
    pub fn compare(self, other: Self) -> Ordering {
        let is_passing = |symbol: Self| Names::with_entered(|names| names.lasting(symbol.0).is_none());
        if is_passing(self) && is_passing(other) { self.text().cmp(&other.text()) } else { self.cmp(&other) }
    }

    /// A small number that no other symbol of its table has.
    pub const fn index(self) -> u32 {
        self.0
    }

    /// The inverse of [`Symbol::index`].
    pub const fn from_index(index: u32) -> Self {
        Self(index)
    }
}

impl Text {
    /// Keeps one copy of this text for as long as the process lives.
    pub fn keep(&self) -> &'static str {
        static KEPT: LazyLock<Mutex<FxHashSet<&str>>> = LazyLock::new(Mutex::default);
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        kept.get(&**self).copied().unwrap_or_else(|| {
            let text = Box::leak(Box::from(&**self));
            kept.insert(text);
            text
        })
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl AsRef<str> for Text {
    fn as_ref(&self) -> &str {
        self
    }
}

impl Borrow<str> for Text {
    fn borrow(&self) -> &str {
        self
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl PartialEq<str> for Text {
    fn eq(&self, other: &str) -> bool {
        **self == *other
    }
}

impl PartialEq<&str> for Text {
    fn eq(&self, other: &&str) -> bool {
        **self == **other
    }
}

impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.text(), f)
    }
}
