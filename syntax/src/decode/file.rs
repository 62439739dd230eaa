//! Decoding a whole file.
//!
//! A byte-order mark decides, then a coding line, then the encoding that the user has chosen. Without any of them, a
//! file is UTF-8 if it can be, and else its encoding is guessed. Each doubt is reported.

use std::borrow::Cow;

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8, WINDOWS_1252};

use super::encoding::{self, coding_line};
use super::guess::{Guess, guess};
use super::narrow;
use super::wide::{Undecodable, is_binary, wide_encoding};
use crate::Diagnostic;

/// What is known of a text's encoding from outside it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    /// For all text that declares none.
    pub chosen: Option<&'static Encoding>,
    /// That of a file read before, which settles a close guess.
    pub likely: Option<&'static Encoding>,
}

impl Hints {
    /// Takes note of the encoding of a text that has been read. UTF-8 and Windows-1252 are expected anyway.
    pub fn note(&mut self, encoding: &'static Encoding) {
        if encoding.is_ascii_compatible() && encoding != UTF_8 && encoding != WINDOWS_1252 {
            self.likely = Some(encoding);
        }
    }
}

pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    pub encoding: &'static Encoding,
    pub doubt: Option<Doubt>,
}

impl Decoded<'_> {
    /// The first line that the doubt is about, counting from 0. `bytes` are those that were decoded.
    pub fn first_doubtful(&self, bytes: &[u8]) -> usize {
        let before = match self.doubt {
            Some(Doubt::Malformed(_)) => self.text.split('\u{fffd}').next(),
            Some(Doubt::Strays(_)) => bytes.utf8_chunks().next().map(|chunk| chunk.valid()),
            _ => None,
        };
        before.map_or(0, |before| before.matches('\n').count())
    }
}

/// Why a text may have been misread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    Guessed(&'static Encoding, Option<&'static Encoding>),
    /// It is UTF-8 but for some bytes, which are read in this encoding.
    Strays(&'static Encoding),
    /// It is UTF-8, and is said to be this.
    Overruled(&'static Encoding),
    /// Some bytes mean nothing in this encoding.
    Malformed(&'static Encoding),
}

impl Doubt {
    /// The warning for the text called `name`.
    pub fn warning(self, name: &str) -> Diagnostic {
        const OPTION: &str = "if that is wrong, name its encoding with `--encoding`";
        let (code, message) = match self {
            Self::Guessed(guess, rival) => {
                let rival = rival.map(|rival| format!(", though it may be {}", rival.name())).unwrap_or_default();
                ("guessed-encoding", format!("{name} is not UTF-8, and is read as {}{rival}; {OPTION}", guess.name()))
            }
            Self::Strays(guess) => (
                "guessed-encoding",
                format!("{name} has bytes that are not UTF-8, and are read as {}; {OPTION}", guess.name()),
            ),
            Self::Overruled(declared) => (
                "wrong-encoding",
                format!("{name} is valid UTF-8, so it is read as that and not as {}", declared.name()),
            ),
            Self::Malformed(declared) => {
                ("wrong-encoding", format!("{name} has bytes that are not {}, and are read as U+FFFD", declared.name()))
            }
        };
        Diagnostic::warning(code, message)
    }
}

pub(crate) fn decode(bytes: &[u8], hints: Hints) -> Result<Decoded<'_>, Undecodable> {
    let decoded = match (bytes.strip_prefix("\u{feff}".as_bytes()), wide_encoding(bytes, hints.chosen)?) {
        (Some(rest), _) => declared(rest, UTF_8, hints),
        (None, Some(wide)) => whole(bytes, wide),
        (None, None) => {
            // A coding line that can be read as ASCII is not in UTF-16, whatever it says.
            let own = coding_line(bytes).and_then(|name| name.parse::<encoding::Encoding>().ok());
            match own.map(|own| own.0.output_encoding()).or(hints.chosen.map(Encoding::output_encoding)) {
                Some(encoding) => declared(bytes, encoding, hints),
                None => undeclared(bytes, hints.likely),
            }
        }
    };
    if is_binary(decoded.text.as_bytes()) { Err(Undecodable::Binary) } else { Ok(decoded) }
}

fn whole<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Decoded<'a> {
    let (text, is_malformed) = encoding.decode_without_bom_handling(bytes);
    Decoded { text, encoding, doubt: is_malformed.then_some(Doubt::Malformed(encoding)) }
}

fn declared<'a>(bytes: &'a [u8], encoding: &'static Encoding, hints: Hints) -> Decoded<'a> {
    match str::from_utf8(bytes) {
        Ok(text) if encoding == UTF_8 => Decoded { text: text.into(), encoding, doubt: None },
        Ok(text) if !text.is_ascii() && narrow::overrules(text, encoding) => {
            Decoded { text: text.into(), encoding: UTF_8, doubt: Some(Doubt::Overruled(encoding)) }
        }
        // Editors write `coding: utf-8` from habit, so it is no reason to lose the other bytes.
        Err(_) if encoding == UTF_8 => match hints.chosen.filter(|chosen| chosen.output_encoding() != UTF_8) {
            Some(chosen) => line_by_line(bytes, chosen),
            None => line_by_line(bytes, guess_for(bytes, hints.likely).encoding),
        },
        _ => whole(bytes, encoding),
    }
}

fn undeclared<'a>(bytes: &'a [u8], likely: Option<&'static Encoding>) -> Decoded<'a> {
    if let Ok(text) = str::from_utf8(bytes) {
        // ISO-2022-JP has seven bits, and shows only by the escape that starts its kanji.
        if bytes.contains(&0x1B) && text.is_ascii() && text.contains("\x1b$B") {
            return Decoded { doubt: Some(Doubt::Guessed(ISO_2022_JP, None)), ..whole(bytes, ISO_2022_JP) };
        }
        return Decoded { text: text.into(), encoding: UTF_8, doubt: None };
    }
    let Guess { encoding, rival } = guess_for(bytes, likely);
    if narrow::is_mostly_utf8(bytes) {
        return line_by_line(bytes, encoding);
    }
    let decoded = if encoding == WINDOWS_1252 { line_by_line(bytes, encoding) } else { whole(bytes, encoding) };
    Decoded { encoding, doubt: Some(Doubt::Guessed(encoding, rival)), ..decoded }
}

pub(super) fn guess_for(bytes: &[u8], likely: Option<&'static Encoding>) -> Guess {
    guess(narrow::lines(bytes).filter(|line| !narrow::is_mostly_utf8(line)), likely)
}

fn line_by_line<'a>(bytes: &[u8], legacy: &'static Encoding) -> Decoded<'a> {
    let text: String = narrow::lines(bytes).map(|line| narrow::decode_line(line, legacy)).collect();
    Decoded { text: text.into(), encoding: UTF_8, doubt: Some(Doubt::Strays(legacy)) }
}
