//! Text in which ASCII is ASCII: UTF-8, perhaps with stray bytes, or a legacy encoding.

use std::borrow::Cow;

use encoding_rs::{Encoding, WINDOWS_1252};

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

pub(super) fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| is_line_end(byte))
}

/// The characters beyond ASCII that are valid UTF-8.
fn utf8_letters(bytes: &[u8]) -> impl Iterator<Item = char> {
    bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii())
}

/// Legacy text can be valid UTF-8 here and there by accident, so the majority decides.
pub(super) fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    strays == 0 || utf8_letters(bytes).count() > strays
}

/// Whether text that is valid UTF-8 is that, though it is said to be in `declared`.
///
/// People convert a file and leave its coding line, and type sentences at a UTF-8 terminal. The reverse accident needs
/// an encoding with two bytes a letter, and then gives no letter of East Asia.
pub(super) fn overrules(text: &str, declared: &'static Encoding) -> bool {
    const EAST_ASIA: char = '\u{2e80}';
    const TOO_MANY_ACCIDENTS: usize = 8;
    let letters = || text.chars().filter(|c| !c.is_ascii());
    declared.is_single_byte()
        || letters().any(|c| c >= EAST_ASIA)
        || letters().count() >= TOO_MANY_ACCIDENTS
        || declared.decode_without_bom_handling_and_without_replacement(text.as_bytes()).is_none()
}

/// Reads a line as UTF-8 where it is that but for stray bytes, and else in `legacy`.
pub(super) fn decode_line<'a>(line: &'a [u8], legacy: &'static Encoding) -> Cow<'a, str> {
    if let Ok(text) = str::from_utf8(line) {
        return text.into();
    }
    let decode = |bytes| legacy.decode_without_bom_handling(bytes).0;
    if is_mostly_utf8(line) || legacy == WINDOWS_1252 && !utf8_letters(line).all(may_be_an_accident) {
        return line
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), decode(chunk.invalid())])
            .collect::<String>()
            .into();
    }
    decode(line)
}

/// Whether the bytes of `c` are also the end of a word in Windows-1252, as those of `É”` are.
fn may_be_an_accident(c: char) -> bool {
    let mut buffer = [0; 4];
    let bytes = c.encode_utf8(&mut buffer).as_bytes();
    // No word ends in Â, Ã or â, which start the commonest letters and signs of UTF-8.
    !matches!(bytes[0], 0xC2 | 0xC3 | 0xE2)
        && bytes[1..].iter().all(|byte| b"\x85\x91\x92\x93\x94\x96\x97\x99\xA0\xAB\xAE\xBB".contains(byte))
}
