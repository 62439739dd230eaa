//! How names and strings are spelled, and read back.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::is_nfc;

use crate::lexer::{Kind, is_token};

/// The spelling of an atom or feature, in quotes only where it would else read as something different.
///
/// ```
/// use gelid_syntax::quote_name;
///
/// assert_eq!(["3rd", "+", "12", "NULL", "New York"].map(quote_name), ["3rd", "+", "'12'", "'NULL'", "'New York'"]);
/// ```
pub fn quote_name(name: &str) -> Cow<'_, str> {
    let is_plain = is_token(name, Kind::Name) && !matches!(name, "TRUE" | "FALSE" | "NULL") && is_stable(name);
    if is_plain { name.into() } else { quote(name, '\'').into() }
}

/// The spelling of a string.
///
/// ```
/// assert_eq!(gelid_syntax::quote_string("a \"b\"\n"), r#""a \"b\"\n""#);
/// ```
pub fn quote_string(text: &str) -> String {
    quote(text, '"')
}

/// The spelling of a variable, whose `mark` is `@` or `_`.
pub(crate) fn quote_variable(mark: char, name: &str) -> String {
    let plain = format!("@{name}");
    if is_token(&plain, Kind::Variable) && is_stable(name) && !name.starts_with('\'') {
        return format!("{mark}{name}");
    }
    format!("{mark}{}", quote(name, '\''))
}

pub(crate) fn quote(text: &str, mark: char) -> String {
    let escapes_all = !is_stable(text);
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' | '\r' | '\t' | '\\' => quoted.extend(c.escape_default()),
            _ if c == mark => quoted.extend(['\\', c]),
            _ if c.is_control() || (escapes_all && !c.is_ascii()) => quoted.extend(c.escape_unicode()),
            _ => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}

/// Whether composing the printed text leaves this as it is. A mark could join a `<` before it, or the `n` of `\n`.
pub(crate) fn is_stable(text: &str) -> bool {
    text.is_ascii() || (is_nfc(text) && !text.split(['\n', '\r', '\t']).any(|part| part.starts_with(is_combining_mark)))
}

/// What a token spells, with or without quotes. A backslash that starts no escape stands for itself.
pub(crate) fn unquote(token: &str) -> Cow<'_, str> {
    let inside = |mark| token.strip_prefix(mark)?.strip_suffix(mark);
    let Some(mut rest) = inside('"').or_else(|| inside('\'')) else { return token.into() };
    if !rest.contains('\\') {
        return rest.into();
    }
    let mut text = String::new();
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, length) = escape(after).unwrap_or(('\\', 0));
        text.push_str(before);
        text.push(c);
        rest = &after[length..];
    }
    (text + rest).into()
}

/// The character that the text after a backslash stands for, and the length of its spelling.
fn escape(text: &str) -> Option<(char, usize)> {
    match text.chars().next()? {
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        c @ ('\\' | '"' | '\'') => Some((c, 1)),
        _ => {
            let digits = text.strip_prefix("u{")?;
            let length = digits.bytes().take(7).position(|byte| byte == b'}')?;
            Some((char::from_u32(u32::from_str_radix(&digits[..length], 16).ok()?)?, length + "u{}".len()))
        }
    }
}
