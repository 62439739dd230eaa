//! Telling UTF-16 from narrow text, and both from what is no text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// How many bytes are looked at to tell the encoding.
pub(crate) const SAMPLE: usize = 4096;

/// Why bytes are not taken as text.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Undecodable {
    #[error("it holds a zero byte or other binary data, not text")]
    Binary,
    #[error("it is encoded as UTF-32; save it as UTF-8")]
    Utf32,
}

/// Whether there is a zero byte, or more control characters than a text picks up by accident.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let controls = sample.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    bytes.contains(&0) || controls > 4 + sample.len() / 32
}

/// The kind of UTF-16 that a text with this start is in, if any. Only a byte-order mark overrules a `chosen` one.
pub(crate) fn wide_encoding(
    start: &[u8],
    chosen: Option<&'static Encoding>,
) -> Result<Option<&'static Encoding>, Undecodable> {
    let chosen = chosen.filter(|&chosen| chosen == UTF_16LE || chosen == UTF_16BE);
    let sample = &start[..start.len().min(SAMPLE)];
    match sample {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Err(Undecodable::Utf32),
        [0xFF, 0xFE, ..] => Ok(Some(UTF_16LE)),
        [0xFE, 0xFF, ..] => Ok(Some(UTF_16BE)),
        _ if chosen.is_some() && !is_plain_utf8(sample) => Ok(chosen),
        _ if !sample.contains(&0) => Ok(None),
        _ if is_utf32(sample, u32::from_le_bytes) || is_utf32(sample, u32::from_be_bytes) => Err(Undecodable::Utf32),
        _ => Ok(unmarked_utf16(sample)),
    }
}

/// Whether this is UTF-8, perhaps cut off in a letter, with no control character but white space.
fn is_plain_utf8(sample: &[u8]) -> bool {
    let is_valid = str::from_utf8(sample).err().is_none_or(|error| error.error_len().is_none());
    is_valid && sample.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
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
    if has_stray_zeros(sample) || little.max(big) * 32 <= units.len() {
        return None;
    }
    Some(if little >= big { UTF_16LE } else { UTF_16BE })
}

/// Whether this is narrow text that has picked up a few zero bytes.
fn has_stray_zeros(sample: &[u8]) -> bool {
    let zeros = sample.iter().filter(|&&byte| byte == 0).count();
    let pieces = || sample.split(|&byte| byte == 0);
    // In UTF-16, each space and line end has a zero beside it.
    let inside = pieces().filter_map(|piece| piece.get(1..piece.len().checked_sub(1)?)).flatten();
    let lone_blanks = inside.filter(|byte| byte.is_ascii_whitespace()).count();
    let has_controls = sample.iter().any(|&byte| byte != 0 && byte.is_ascii_control() && !byte.is_ascii_whitespace());
    zeros * 4 < sample.len() && (pieces().all(is_plain_utf8) || !has_controls && lone_blanks >= zeros)
}
