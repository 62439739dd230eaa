//! GEL's tokens. What is no token is kept as one, so that the parser reports it within its definition.

use logos::Logos;

use crate::quote::unquote;
use crate::{SourceId, Span};

/// The words that start a definition.
pub(crate) const KEYWORDS: &[&str] = &[
    "cleanup",
    "constraint",
    "defer",
    "entry",
    "filter",
    "fixup",
    "generic",
    "idiom",
    "include",
    "irregular",
    "label",
    "letters",
    "lexical",
    "lp",
    "option",
    "order",
    "output",
    "remove",
    "rule",
    "semantics",
    "start",
    "token",
    "trigger",
    "type",
    "weight",
    "word",
    "world",
];

/// Beyond ASCII, every character is a letter except white space, typographic quotes and arrows.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\x1a\u{200b}\u{feff}]+")]
#[logos(subpattern letter = r"[a-zA-Z0-9\u{a1}-\u{10ffff}&&[^\s\u{200b}\u{feff}\u{2018}-\u{201f}\u{2190}-\u{21ff}]]")]
#[logos(subpattern inner = r"(?&letter)|_")]
#[logos(subpattern tail = r"(-?(?&inner)|['’])*")]
#[logos(subpattern quoted = r"'([^'\\\n]|\\[^\n])*'")]
pub(crate) enum Kind {
    #[regex(r"(?&letter)(?&tail)", priority = 2)]
    #[token("+")]
    #[token("-")]
    Name,
    #[regex(r"(?&quoted)")]
    Quoted,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)]
    String,
    #[regex(r"-?[0-9]+", priority = 3)]
    Integer,
    #[regex(r"@((?&inner)(?&tail)|(?&quoted))")]
    Variable,
    #[regex(r"_((?&inner)(?&tail)|(?&quoted))")]
    Bound,
    #[token("@")]
    Anonymous,
    #[regex(r":=|-->|=>|\.\.|[.,:;&|*?^()\[\]{}<>]")]
    Mark,
    #[regex(r"%[^\n]*", allow_greedy = true)]
    Comment,
    /// A formula with its backquotes.
    Formula,
    #[regex(r#"["'`]"#)]
    Unclosed,
    /// A `.` that ends a definition.
    Period,
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    /// As it is written, with its quotes and marks.
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    /// Whether this is the given mark or unquoted word. A final `.` is no mark.
    pub fn is(&self, text: &str) -> bool {
        // The first byte nearly always decides.
        self.text.as_bytes().first() == text.as_bytes().first() && self.text == text && self.kind != Kind::Period
    }

    /// Whether this can name something.
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Name | Kind::Quoted | Kind::Integer)
    }

    /// The name or string that this spells.
    pub fn content(&self) -> std::borrow::Cow<'a, str> {
        match self.kind {
            Kind::Variable | Kind::Bound => unquote(&self.text[1..]),
            Kind::Quoted | Kind::String => unquote(self.text),
            _ => self.text.into(),
        }
    }
}

/// The tokens of `text`, with its comments.
pub(crate) fn tokens(text: &str, source: SourceId) -> impl Iterator<Item = Token<'_>> {
    let mut lexer = Kind::lexer(text);
    std::iter::from_fn(move || {
        let mut kind = lexer.next()?.unwrap_or(Kind::Invalid);
        let rest = lexer.remainder();
        if let Some(length) = (kind == Kind::Unclosed && lexer.slice() == "`").then(|| formula_length(rest)).flatten() {
            kind = Kind::Formula;
            lexer.bump(length);
        } else if kind == Kind::Unclosed {
            lexer.bump(rest.find('\n').unwrap_or(rest.len()));
        } else if lexer.slice() == "." && rest.chars().next().is_none_or(ends_definition) {
            kind = Kind::Period;
        }
        Some(Token { kind, text: lexer.slice(), span: Span::new(source, lexer.span()) })
    })
}

/// The length of what follows an opening backquote, with the closing one. A formula may span lines, but no `:=`: that
/// is in the next definition, and this one lacks its backquote.
fn formula_length(rest: &str) -> Option<usize> {
    let mut marks = rest.match_indices(['`', ':']);
    let (end, mark) = marks.find(|&(at, mark)| mark == "`" || rest[at..].starts_with(":="))?;
    (mark == "`").then_some(end + 1)
}

fn ends_definition(next: char) -> bool {
    next.is_whitespace() || matches!(next, '%' | '\x1a' | '\u{200b}' | '\u{feff}')
}

/// Whether all of `text` is one token of this kind.
pub(crate) fn is_token(text: &str, kind: Kind) -> bool {
    let mut lexer = Kind::lexer(text);
    lexer.next() == Some(Ok(kind)) && lexer.span() == (0..text.len())
}
