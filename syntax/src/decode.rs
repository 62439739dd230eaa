//! From the bytes that people save to one canonical text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// How many bytes are looked at to tell the encoding.
pub(crate) const SAMPLE: usize = 4096;

/// Why bytes are not taken as text.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Undecodable {
    #[error("it holds binary data, not text")]
    Binary,
    #[error("it is encoded as UTF-32; save it as UTF-8")]
    Utf32,
}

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

/// Decodes a whole file.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Undecodable> {
    let text = match wide_encoding(bytes)? {
        Some(encoding) => encoding.decode_without_bom_handling(bytes).0,
        None => decode_narrow(bytes),
    };
    if is_binary(text.as_bytes()) { Err(Undecodable::Binary) } else { Ok(text) }
}

/// Reads each line as UTF-8 where it is that, else as Windows-1252, which includes the letters of Latin-1.
pub(crate) fn decode_narrow(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    bytes.split_inclusive(|&byte| is_line_end(byte)).map(decode_line).collect::<String>().into()
}

fn decode_line(line: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let strays: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let letters = line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    // Legacy text can be valid UTF-8 here and there by accident, so the majority decides.
    if strays >= letters {
        return legacy(line);
    }
    line.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect::<String>().into()
}

pub(crate) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Whether there is a zero byte, or more control characters than a text picks up by accident.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let controls = sample.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    bytes.contains(&0) || controls > 4 + sample.len() / 32
}

/// The kind of UTF-16 that a text with this start is in, if any.
pub(crate) fn wide_encoding(start: &[u8]) -> Result<Option<&'static Encoding>, Undecodable> {
    let sample = &start[..start.len().min(SAMPLE)];
    match sample {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(Undecodable::Utf32),
        [0xFF, 0xFE, ..] => Ok(Some(UTF_16LE)),
        [0xFE, 0xFF, ..] => Ok(Some(UTF_16BE)),
        _ if !sample.contains(&0) => Ok(None),
        _ if is_utf32(sample, u32::from_le_bytes) || is_utf32(sample, u32::from_be_bytes) => Err(Undecodable::Utf32),
        _ => Ok(unmarked_utf16(sample)),
    }
}

fn is_utf32(sample: &[u8], unit: fn([u8; 4]) -> u32) -> bool {
    let (units, _) = sample.as_chunks();
    let is_text = |c: char| !c.is_control() || c.is_whitespace();
    units.len() > 1 && units.iter().all(|&bytes| char::from_u32(unit(bytes)).is_some_and(is_text))
}

/// Text in any script has some ASCII, if only its spaces and line ends, and their zero bytes give the byte order.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = sample.as_chunks();
    let score = |unit: fn([u8; 2]) -> u16| -> usize {
        let weigh = |&bytes: &[u8; 2]| match unit(bytes) {
            0x0A | 0x0D | 0x20 => 4,
            0x09 | 0x21..=0x7E => 1,
            _ => 0,
        };
        units.iter().map(weigh).sum()
    };
    let (little, big) = (score(u16::from_le_bytes), score(u16::from_be_bytes));
    // Narrow text with a stray zero byte is otherwise all printable ASCII.
    let narrow = sample.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace()).count();
    let zeros = sample.iter().filter(|&&byte| byte == 0).count();
    let is_stray = narrow + zeros == sample.len() && zeros * 4 < sample.len();
    if is_stray || little.max(big) * 32 <= units.len() {
        return None;
    }
    Some(if little >= big { UTF_16LE } else { UTF_16BE })
}
