//! A position in one line. NLTK's notation has no tokens: what a character means depends on where it stands.

use gelid_syntax::{Diagnostic, SourceId, Span};

/// A result whose error is boxed, to keep the common case small.
pub(crate) type Read<T> = Result<T, Box<Diagnostic>>;

/// How deep values may lie inside each other. NLTK has the same bound.
pub(crate) const MAX_DEPTH: usize = 100;

/// The error for going beyond [`MAX_DEPTH`].
pub(crate) fn too_deep(span: Span) -> Box<Diagnostic> {
    let message = format!("this is nested more than {MAX_DEPTH} levels deep");
    Diagnostic::error("nesting-limit", message).label(span, "too deep").into()
}

/// A class of characters, with a table for ASCII.
pub(crate) struct Class {
    ascii: [bool; 256],
    beyond_ascii: fn(char) -> bool,
}

impl Class {
    /// ASCII letters and digits, `others`, and what `beyond_ascii` accepts.
    pub const fn alphanumeric(others: &str, beyond_ascii: fn(char) -> bool) -> Self {
        let mut ascii = [false; 256];
        let mut byte = 0u8;
        while byte < 128 {
            ascii[byte as usize] = byte.is_ascii_alphanumeric();
            byte += 1;
        }
        let mut index = 0;
        while index < others.len() {
            ascii[others.as_bytes()[index] as usize] = true;
            index += 1;
        }
        Self { ascii, beyond_ascii }
    }

    /// The longest start of `text` that lies in the class.
    #[inline]
    pub fn prefix<'t>(&self, text: &'t str) -> &'t str {
        let plain = text.bytes().position(|byte| !self.ascii[usize::from(byte)]).unwrap_or(text.len());
        if text.as_bytes().get(plain).is_none_or(u8::is_ascii) {
            return &text[..plain];
        }
        let contains = |c: char| if c.is_ascii() { self.ascii[c as usize] } else { (self.beyond_ascii)(c) };
        &text[..text.find(|c| !contains(c)).unwrap_or(text.len())]
    }
}

/// What is left of a line. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'t> {
    pub rest: &'t str,
    /// The offset in the file at which `rest` ends.
    end: usize,
    source: SourceId,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, start: usize, source: SourceId) -> Self {
        Self { rest: text, end: start + text.len(), source }
    }

    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest.as_bytes().first().copied()
    }

    /// Passes `length` bytes, and gives a cursor over just those.
    pub fn split(&mut self, length: usize) -> Self {
        let (passed, rest) = self.rest.split_at_checked(length).unwrap_or((self.rest, ""));
        let passed = Self::new(passed, self.offset(), self.source);
        self.rest = rest;
        passed
    }

    /// Passes `mark` if it is next. Most marks are one byte, and most tries fail.
    #[inline]
    pub fn eat(&mut self, mark: &str) -> bool {
        let found = self.peek() == mark.as_bytes().first().copied() && (mark.len() == 1 || self.rest.starts_with(mark));
        if found {
            self.rest = &self.rest[mark.len()..];
        }
        found
    }

    #[inline]
    pub fn take(&mut self, class: &Class) -> &'t str {
        self.split(class.prefix(self.rest).len()).rest
    }

    #[inline]
    pub fn skip_space(&mut self) {
        self.eat(" ");
        if !self.peek().is_some_and(|byte| byte.is_ascii_graphic()) {
            self.rest = self.rest.trim_start();
        }
    }

    /// From the offset `start` to here.
    pub fn since(&self, start: usize) -> Span {
        Span::new(self.source, start..self.offset())
    }

    /// All that is left.
    pub fn span(&self) -> Span {
        Span::new(self.source, self.offset()..self.end)
    }

    /// The error for finding something other than `what` here.
    #[cold]
    pub fn expected(mut self, what: &str) -> Box<Diagnostic> {
        static WORD: Class = Class::alphanumeric("_?", char::is_alphanumeric);
        let length = WORD.prefix(self.rest).len().max(self.rest.chars().next().map_or(0, char::len_utf8));
        let found = self.split(length);
        let shown: String = found.rest.chars().take(40).collect();
        let shown = if shown.is_empty() { "the end of the line".into() } else { format!("`{shown}`") };
        let error = Diagnostic::error("syntax-error", format!("expected {what}, found {shown}"))
            .label(found.span(), format!("expected {what}"));
        match found.rest {
            "#" => error.help("a comment needs a line of its own").into(),
            "" => error.help("end a line with `\\` to go on in the next").into(),
            _ => error.into(),
        }
    }
}
