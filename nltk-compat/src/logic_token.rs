//! The tokens of NLTK's logic.

use gelid_syntax::{Builtin, Span};

use crate::cursor::Cursor;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A constant or a variable.
    Name,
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
    End,
}

#[derive(Clone, Copy)]
pub(crate) struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

/// Longer marks come before those that they start with. `=>` and `<=>` are missing: their `>` ends the expression.
const MARKS: [(&str, Kind); 15] = [
    ("<->", Kind::Infix(Builtin::Equivalence)),
    ("->", Kind::Infix(Builtin::Implication)),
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

/// Passes the next token.
pub(crate) fn next<'t>(at: &mut Cursor<'t>) -> Token<'t> {
    at.skip_space();
    let (length, kind) = mark(at.rest).unwrap_or_else(|| word(at.rest));
    let passed = at.split(length);
    Token { kind, text: passed.rest, span: passed.span() }
}

fn mark(text: &str) -> Option<(usize, Kind)> {
    MARKS.iter().find(|(mark, _)| text.starts_with(mark)).map(|&(mark, kind)| (mark.len(), kind))
}

/// A word runs up to a space or a mark, so `a+b` and `?x` are words.
fn word(text: &str) -> (usize, Kind) {
    let ends = |&(index, c): &(usize, char)| c.is_whitespace() || mark(&text[index..]).is_some();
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
