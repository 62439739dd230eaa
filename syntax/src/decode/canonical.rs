//! The one form in which gelid compares texts.

use std::borrow::Cow;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// The text in Unicode's composed form (NFC), in which gelid compares all names and tokens.
///
/// ```
/// assert_eq!(gelid_syntax::normalize("cafe\u{301}"), "café");
/// ```
pub fn normalize(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let is_normal = |line: &str| line.is_ascii() || is_nfc_quick(line.chars()) == IsNormalized::Yes;
    if text.split('\n').all(is_normal) {
        return text.into();
    }
    // Composing is slow, and nothing composes across a line end.
    let mut composed = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        if is_normal(line) { composed.push_str(line) } else { composed.extend(line.nfc()) }
    }
    composed.into()
}

/// The text without a byte-order mark, with `\n` for each line end, and composed.
pub(crate) fn canonical(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if !text.contains('\r') {
        return normalize(text);
    }
    normalize(&text.replace("\r\n", "\n").replace('\r', "\n")).into_owned().into()
}
