//! Text from grammars and sentences, made fit to show.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// What stands for no token at all.
pub(super) const NOTHING: &str = "∅";

/// The columns that text takes in a terminal.
pub(super) fn width(text: &str) -> usize {
    text.width()
}

/// The text with nothing left that a terminal would obey or that XML forbids, and a base for a leading mark.
pub(crate) fn printable(text: &str) -> String {
    let is_unsafe = |c: char| {
        c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => shown.push(' '),
            _ if is_unsafe(c) => shown.extend(c.escape_default()),
            _ if shown.is_empty() && c.width() == Some(0) => shown.extend(['◌', c]),
            _ => shown.push(c),
        }
    }
    shown
}

/// Lines of at most `room` columns, as far as breaking at spaces gives them.
pub(super) fn wrap(text: &str, room: usize) -> Vec<&str> {
    let (mut lines, mut start, mut end, mut used) = (Vec::new(), 0, 0, 0);
    for word in text.split_inclusive(' ') {
        if used > 0 && used + width(word.trim_end()) > room {
            lines.push(text[start..end].trim_end());
            (start, used) = (end, 0);
        }
        (end, used) = (end + word.len(), used + width(word));
    }
    lines.push(&text[start..]);
    lines
}

/// A stretch of GEL.
pub(super) enum Piece<'a> {
    Plain(&'a str),
    /// The number of a tag.
    Tag(&'a str),
}

/// Sets the tags of a GEL text apart. What looks like one between quotes is none.
pub(super) fn pieces(text: &str) -> Vec<Piece<'_>> {
    let (bytes, mut pieces, mut start, mut at, mut quote) = (text.as_bytes(), Vec::new(), 0, 0, None);
    while let Some(&byte) = bytes.get(at) {
        at += 1;
        match (quote, byte) {
            (Some(_), b'\\') => at += 1,
            (Some(open), _) if open == byte => quote = None,
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'@') if bytes.get(at).is_some_and(u8::is_ascii_digit) => {
                let end = at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                pieces.extend([Piece::Plain(&text[start..at - 1]), Piece::Tag(&text[at..end])]);
                (start, at) = (end, end);
            }
            _ => {}
        }
    }
    pieces.push(Piece::Plain(&text[start..]));
    pieces.retain(|piece| !matches!(piece, Piece::Plain("")));
    pieces
}

/// Text that stays text in XML and HTML, in an attribute too.
pub(crate) fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The tokens at some positions, with `…` where there is a gap.
pub(super) fn words(tokens: &[String], covers: &[usize]) -> String {
    const MOST: usize = 12;
    let run = |run: &[usize]| match run {
        [first, .., last] if run.len() > MOST => {
            format!("{} [{} more] {}", tokens[*first], run.len() - 2, tokens[*last])
        }
        _ => run.iter().map(|&token| &tokens[token][..]).collect::<Vec<_>>().join(" "),
    };
    if covers.first().zip(covers.last()).is_some_and(|(first, last)| last - first < covers.len()) {
        return run(covers);
    }
    let runs: Vec<_> = covers.chunk_by(|a, b| a + 1 == *b).map(run).collect();
    if runs.is_empty() { NOTHING.into() } else { runs.join(" … ") }
}
