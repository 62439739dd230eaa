//! Quoted values, which are Python's string literals. Terminals are simpler, and have no escapes.

use gelid_syntax::{Diagnostic, Span};

use crate::cursor::{Cursor, Read};

/// Whether `text` starts with a string, perhaps after the prefix `u` or `r`.
pub(crate) fn starts(text: &str) -> bool {
    matches!(text.as_bytes(), [b'\'' | b'"', ..] | [b'u' | b'U' | b'r' | b'R', b'\'' | b'"', ..])
}

/// The error for a quote that is not closed on its line.
pub(crate) fn unterminated(span: Span) -> Box<Diagnostic> {
    Diagnostic::error("unclosed-quote", "this quote is never closed").label(span, "the line ends first").into()
}

/// Reads a string that [`starts`] here.
pub(crate) fn read(at: &mut Cursor) -> Read<String> {
    let start = at.offset();
    let raw = at.peek().is_some_and(|byte| byte.eq_ignore_ascii_case(&b'r'));
    at.split(at.rest.find(['\'', '"']).unwrap_or(0));
    let quote = ["'''", "\"\"\"", "'"].into_iter().find(|quote| at.rest.starts_with(quote)).unwrap_or("\"");
    at.eat(quote);
    let mut text = String::new();
    while !at.eat(quote) {
        match next_character(at).ok_or_else(|| unterminated(at.since(start)))? {
            '\\' if raw => text.extend(std::iter::once('\\').chain(next_character(at))),
            '\\' => text.push(escape(at)?),
            other => text.push(other),
        }
    }
    Ok(text)
}

fn next_character(at: &mut Cursor) -> Option<char> {
    at.rest.chars().next().inspect(|c| _ = at.split(c.len_utf8()))
}

/// What follows a backslash. Before anything unknown, it stands for itself.
fn escape(at: &mut Cursor) -> Read<char> {
    let before = *at;
    Ok(match next_character(at) {
        Some(c @ ('\\' | '\'' | '"')) => c,
        Some('a') => '\x07',
        Some('b') => '\x08',
        Some('f') => '\x0c',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('v') => '\x0b',
        Some('x') => code_point(at, 2, 16)?,
        Some('u') => code_point(at, 4, 16)?,
        Some('U') => code_point(at, 8, 16)?,
        Some('0'..='7') => {
            *at = before;
            code_point(at, before.rest.chars().take(3).take_while(|c| c.is_digit(8)).count(), 8)?
        }
        _ => {
            *at = before;
            '\\'
        }
    })
}

fn code_point(at: &mut Cursor, digits: usize, radix: u32) -> Read<char> {
    let number = at.rest.get(..digits).and_then(|digits| u32::from_str_radix(digits, radix).ok());
    let character = number.and_then(char::from_u32);
    let character = character.ok_or_else(|| at.expected(&format!("a character's code in {digits} digits")))?;
    at.split(digits);
    Ok(character)
}
