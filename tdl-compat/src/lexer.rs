//! The tokens of TDL.

use logos::{Filter, FilterResult, Lexer, Logos};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[\s\u{feff}]+", extras = bool)]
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
    #[token("%")]
    Percent,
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
    #[regex(r"![ \t]*>")]
    CloseDifference,
    /// Definitions between a `#|` in a line comment and its `|#`. Other comments are skipped.
    #[token(";", line_comment)]
    HiddenBlock,
    /// What is no token, or is never closed.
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

/// The lexer's extras say whether a `#|` counts in such a comment.
fn line_comment(lexer: &mut Lexer<Token>) -> Filter<()> {
    let rest = lexer.remainder();
    let line_end = |from: usize| rest[from..].find('\n').map_or(rest.len(), |length| from + length);
    let line = &rest[..line_end(0)];
    let opener = if lexer.extras { line.find("#|") } else { None };
    let Some(opener) = opener.filter(|_| line.matches("#|").count() > line.matches("|#").count()) else {
        lexer.bump(line.len());
        return Filter::Skip;
    };
    let length = block_comment_length(&rest[opener + 2..]);
    // One search that runs to the end of the file is enough.
    lexer.extras = length.is_some();
    let end = line_end(opener + 2 + length.unwrap_or(0));
    lexer.bump(end);
    let is_comment = |line: &str| line.trim_start().chars().next().is_none_or(|first| first == ';');
    if rest[..end].lines().skip(1).all(is_comment) { Filter::Skip } else { Filter::Emit(()) }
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
