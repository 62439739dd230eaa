//! The tokens of a formula.

use super::Dialect;
use crate::{Builtin, Span};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A constant or a variable.
    Name,
    /// A name or string in quotes, which is always a constant.
    Quoted,
    Lambda,
    Quantifier(Builtin),
    Iota,
    Not,
    Infix(Builtin),
    Unequal,
    Dot,
    Comma,
    Open,
    Close,
    /// A bracket or an open quote of GEL, which no formula has.
    Stray,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

/// Longer marks come before those that they start with.
const MARKS: [(&str, Kind); 17] = [
    ("<->", Kind::Infix(Builtin::Equivalence)),
    ("<=>", Kind::Infix(Builtin::Equivalence)),
    ("->", Kind::Infix(Builtin::Implication)),
    ("=>", Kind::Infix(Builtin::Implication)),
    ("==", Kind::Infix(Builtin::Identical)),
    ("=", Kind::Infix(Builtin::Identical)),
    ("!=", Kind::Unequal),
    ("&", Kind::Infix(Builtin::Conjunction)),
    ("^", Kind::Infix(Builtin::Conjunction)),
    ("|", Kind::Infix(Builtin::Disjunction)),
    ("-", Kind::Not),
    ("!", Kind::Not),
    ("\\", Kind::Lambda),
    (".", Kind::Dot),
    (",", Kind::Comma),
    ("(", Kind::Open),
    (")", Kind::Close),
];

/// What is left of a formula.
pub(super) struct Lexer<'t> {
    pub rest: &'t str,
    /// The place of `rest`.
    pub span: Span,
    pub dialect: Dialect,
}

impl<'t> Lexer<'t> {
    pub fn next(&mut self) -> Token<'t> {
        self.pass(self.rest.len() - self.rest.trim_start().len());
        let (length, kind) = first_token(self.rest, self.dialect);
        let (text, span) = self.pass(length);
        Token { kind, text, span }
    }

    fn pass(&mut self, length: usize) -> (&'t str, Span) {
        let (passed, rest) = self.rest.split_at(length);
        let span = Span { end: self.span.start + length as u32, ..self.span };
        self.rest = rest;
        self.span.start = span.end;
        (passed, span)
    }
}

/// Whether all of `text` reads as one name.
pub(super) fn is_name(text: &str, dialect: Dialect) -> bool {
    first_token(text, dialect) == (text.len(), Kind::Name)
}

fn first_token(text: &str, dialect: Dialect) -> (usize, Kind) {
    if dialect == Dialect::Gel && text.starts_with(['\'', '"']) {
        return quoted(text);
    }
    mark(text, dialect).unwrap_or_else(|| word(text, dialect))
}

fn quoted(text: &str) -> (usize, Kind) {
    let mut escaped = false;
    let closes = |&byte: &u8| {
        let closes = !escaped && byte == text.as_bytes()[0];
        escaped = !escaped && byte == b'\\';
        closes
    };
    text.as_bytes()[1..].iter().position(closes).map_or((1, Kind::Stray), |inside| (inside + 2, Kind::Quoted))
}

fn mark(text: &str, dialect: Dialect) -> Option<(usize, Kind)> {
    let first = text.chars().next().filter(|c| !c.is_ascii_alphanumeric())?;
    if let Some(&(mark, kind)) = MARKS.iter().find(|(mark, _)| text.starts_with(mark)) {
        return Some((mark.len(), kind));
    }
    let kind = match first {
        _ if dialect == Dialect::Nltk => return None,
        'λ' if binds(&text['λ'.len_utf8()..]) => Kind::Lambda,
        '∀' => Kind::Quantifier(Builtin::Forall),
        '∃' => Kind::Quantifier(Builtin::Exists),
        '∧' => Kind::Infix(Builtin::Conjunction),
        '∨' => Kind::Infix(Builtin::Disjunction),
        '→' => Kind::Infix(Builtin::Implication),
        '↔' => Kind::Infix(Builtin::Equivalence),
        '¬' => Kind::Not,
        '≠' => Kind::Unequal,
        '[' | ']' | '{' | '}' | '<' | '>' | ':' | ';' => Kind::Stray,
        _ => return None,
    };
    Some((first.len_utf8(), kind))
}

/// Whether the text after a `λ` is what a binder has. If not, the `λ` starts a Greek word such as `λύω`.
fn binds(text: &str) -> bool {
    let after_variables = text.trim_start_matches(|c: char| c.is_alphanumeric() || c.is_whitespace() || c == '_');
    text.starts_with(|c: char| c.is_ascii_alphabetic()) || after_variables.starts_with(['.', '\\', '∀', '∃'])
}

/// A word runs up to a space or a mark, so `a+b` and `?x` are words.
fn word(text: &str, dialect: Dialect) -> (usize, Kind) {
    let ends = |&(index, c): &(usize, char)| {
        let is_inner_letter = c == 'λ' && !text[..index].is_ascii();
        c.is_whitespace() || !is_inner_letter && mark(&text[index..], dialect).is_some()
    };
    let length = text.char_indices().find(ends).map_or(text.len(), |(index, _)| index);
    let kind = match &text[..length] {
        "" => Kind::End,
        "some" | "exists" | "exist" => Kind::Quantifier(Builtin::Exists),
        "all" | "forall" => Kind::Quantifier(Builtin::Forall),
        "iota" => Kind::Iota,
        "not" => Kind::Not,
        "and" => Kind::Infix(Builtin::Conjunction),
        "or" => Kind::Infix(Builtin::Disjunction),
        "implies" => Kind::Infix(Builtin::Implication),
        "iff" => Kind::Infix(Builtin::Equivalence),
        _ => Kind::Name,
    };
    (length, kind)
}
