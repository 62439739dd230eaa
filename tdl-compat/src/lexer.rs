//! The tokens of TDL.

use logos::{FilterResult, Lexer, Logos};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[\s\u{feff}]+")]
pub(crate) enum Token {
    #[regex(r##"[^\s\u{feff}!"#$%&'(),./:;<=>\[\]^|][^\s!"#&(),.:;<>\[\]^|]*"##)]
    Name,
    #[regex(r##"#[^\s!"#$%&'(),./:;<=>\[\]^|][^\s!"#&(),.:;<>\[\]^|]*"##)]
    Tag,
    /// `'name`, an old spelling of a string.
    #[regex(r##"'[^\s!"#&(),.:;<>\[\]^|]+"##)]
    Quoted,
    #[token("\"", |lexer| close(lexer, "\""))]
    String,
    #[token("\"\"\"", |lexer| close(lexer, "\"\"\""))]
    Docstring,
    #[token("^", |lexer| close(lexer, "$"))]
    Pattern,
    /// `:begin`, `:type` and the like.
    #[regex(":[A-Za-z]+")]
    Keyword,
    #[token(":=")]
    #[token(":<")]
    Define,
    #[token(":+")]
    Add,
    #[token("%prefix", ignore(case))]
    Prefix,
    #[token("%suffix", ignore(case))]
    Suffix,
    #[regex(r"%\([ \t]*(letter-set|wild-card)")]
    Letters,
    #[token("&")]
    And,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("...")]
    Ellipsis,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("<")]
    OpenList,
    #[token(">")]
    CloseList,
    #[token("<!")]
    OpenDifference,
    #[token("!>")]
    CloseDifference,
    /// What is no token, or is never closed. Comments are skipped.
    #[token(";", line_comment)]
    #[token("#|", block_comment)]
    Invalid,
    End,
}

/// Extends the token over the next `closer` that no backslash hides.
fn close(lexer: &mut Lexer<Token>, closer: &str) -> bool {
    let (rest, mut at) = (lexer.remainder().as_bytes(), 0);
    while at < rest.len() {
        if rest[at] == closer.as_bytes()[0] && rest[at..].starts_with(closer.as_bytes()) {
            lexer.bump(at + closer.len());
            return true;
        }
        at += if rest[at] == b'\\' { 2 } else { 1 };
    }
    false
}

fn line_comment(lexer: &mut Lexer<Token>) -> logos::Skip {
    lexer.bump(lexer.remainder().find('\n').unwrap_or(lexer.remainder().len()));
    logos::Skip
}

fn block_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let Some(length) = block_comment_length(lexer.remainder()) else { return FilterResult::Error(()) };
    lexer.bump(length);
    FilterResult::Skip
}

/// How much of the text after a `#|` belongs to its comment. Block comments nest.
pub(crate) fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 0);
    while depth > 0 {
        (depth, at) = match text.as_bytes().get(at..at + 2)? {
            b"#|" => (depth + 1, at + 2),
            b"|#" => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    Some(at)
}

/// The text without the backslashes that make the next character literal.
pub(crate) fn unescape(text: &str) -> std::borrow::Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut characters = text.chars();
    std::iter::from_fn(|| characters.next().map(|c| if c == '\\' { characters.next().unwrap_or(c) } else { c }))
        .collect()
}
