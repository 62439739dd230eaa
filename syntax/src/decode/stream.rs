//! Decoding a stream line by line, as files are decoded whole.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{Decoder, Encoding, ISO_2022_JP, UTF_8};

use super::canonical::canonical;
use super::file::{Doubt, Hints, guess_for};
use super::narrow::{self, is_line_end};
use super::wide::{SAMPLE, Undecodable, is_binary, wide_encoding};
use crate::Diagnostic;

const LINE_LIMIT: usize = 16 << 20;
const BLOCK: usize = 16 << 10;

/// The lines of a stream, without their ends, decoded as [`Sources::read`](crate::Sources::read) decodes a file.
///
/// A line is given as soon as its end has arrived. One that is binary or longer than 16 MiB gives an error of the kind
/// [`ErrorKind::InvalidData`], and the next line follows. After any other error there are no more lines.
///
/// ```
/// let lines = gelid_syntax::Lines::new(&b"caf\xe9\r\nnoir"[..]);
/// assert_eq!(lines.collect::<Result<Vec<_>, _>>()?, ["café", "noir"]);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Lines<R: Read> {
    reader: R,
    hints: Hints,
    /// Turns UTF-16 into UTF-8 before lines are split.
    decoder: Option<Decoder>,
    block: Vec<u8>,
    /// How much of `block` has been given out.
    taken: usize,
    started: bool,
    ended: bool,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_return: bool,
    /// The guess for the lines of this block that are not UTF-8.
    guess: Option<&'static Encoding>,
    /// The latest doubt, and whether it has been asked for.
    doubt: Option<(Doubt, bool)>,
}

impl<R: Read> Lines<R> {
    /// Reads nothing until the first line is asked for. The reader needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        Self::with_hints(reader, Hints::default())
    }

    pub(crate) fn with_hints(reader: R, hints: Hints) -> Self {
        Self {
            reader,
            hints,
            decoder: None,
            block: Vec::new(),
            taken: 0,
            started: false,
            ended: false,
            after_return: false,
            guess: None,
            doubt: None,
        }
    }

    /// A warning that the last line of the stream called `name` may be misread, unless that has been said already.
    pub fn warning(&mut self, name: &str) -> Option<Diagnostic> {
        let (doubt, is_told) = self.doubt.as_mut()?;
        (!std::mem::replace(is_told, true)).then(|| doubt.warning(name))
    }

    /// Appends what one read gives.
    fn receive(&mut self) -> io::Result<()> {
        let mut bytes = [0; BLOCK];
        loop {
            match self.reader.read(&mut bytes) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
                Ok(count) => {
                    self.ended = count == 0;
                    self.block.extend_from_slice(&bytes[..count]);
                    return Ok(());
                }
            }
        }
    }

    /// Tells the encoding from the first line, and whatever arrived with it.
    fn start(&mut self) -> io::Result<()> {
        self.started = true;
        while !self.ended && self.block.len() < SAMPLE && !self.block.iter().copied().any(is_line_end) {
            self.receive()?;
        }
        let wide = wide_encoding(&self.block, self.hints.chosen).map_err(invalid)?;
        let encoding = wide.or(self.hints.chosen.filter(|&chosen| chosen == ISO_2022_JP));
        let is_declared = encoding.is_some() || self.block.starts_with("\u{feff}".as_bytes());
        self.hints.chosen = self.hints.chosen.filter(|chosen| !is_declared && chosen.output_encoding() != UTF_8);
        self.decoder = encoding.map(|encoding| encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    fn next_block(&mut self) -> io::Result<()> {
        self.block.clear();
        self.taken = 0;
        self.guess = None;
        if self.started { self.receive() } else { self.start() }?;
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(self.block.len()).unwrap_or(0));
            // With that capacity the whole block is decoded.
            let _ = decoder.decode_to_string(&self.block, &mut text, self.ended);
            self.block = text.into_bytes();
        }
        Ok(())
    }

    /// Moves bytes to `line`, though no more once it is over the limit. Says whether the line's end was among them.
    fn take_into(&mut self, line: &mut Vec<u8>) -> bool {
        if std::mem::take(&mut self.after_return) && self.block.get(self.taken) == Some(&b'\n') {
            self.taken += 1;
        }
        let rest = &self.block[self.taken..];
        let end = rest.iter().copied().position(is_line_end);
        if line.len() <= LINE_LIMIT {
            line.extend_from_slice(&rest[..end.unwrap_or(rest.len())]);
        }
        self.after_return = end.is_some_and(|end| rest[end] == b'\r');
        self.taken += end.map_or(rest.len(), |end| end + 1);
        end.is_some()
    }

    fn decode_line(&mut self, line: &[u8]) -> io::Result<String> {
        if line.len() > LINE_LIMIT {
            return Err(invalid(format_args!("it is longer than the limit of {} MiB", LINE_LIMIT >> 20)));
        }
        if is_binary(line) {
            return Err(invalid(Undecodable::Binary));
        }
        let text = match (str::from_utf8(line), self.hints.chosen) {
            // Among lines with two bytes a letter, a short one may be valid UTF-8 by accident.
            (Ok(text), None) => match self.guess.filter(|&guess| !text.is_ascii() && !narrow::overrules(text, guess)) {
                Some(guess) => guess.decode_without_bom_handling(line).0,
                None => text.into(),
            },
            (Ok(text), Some(chosen)) if narrow::overrules(text, chosen) => text.into(),
            (_, Some(chosen)) => {
                let (text, is_malformed) = chosen.decode_without_bom_handling(line);
                if is_malformed {
                    self.note(Doubt::Malformed(chosen));
                }
                text
            }
            (Err(_), None) => narrow::decode_line(line, self.guess(line)),
        };
        Ok(canonical(&text).into_owned())
    }

    /// Later lines cannot be waited for, so the evidence is what arrived with this one, and the last guess.
    fn guess(&mut self, line: &[u8]) -> &'static Encoding {
        if let Some(guess) = self.guess {
            return guess;
        }
        let rest = &self.block[self.taken..];
        let whole_lines = rest.iter().copied().rposition(is_line_end).map_or(&[][..], |end| &rest[..end]);
        let guess = guess_for(&[line, b"\n", whole_lines].concat(), self.hints.likely).encoding;
        self.guess = Some(guess);
        self.hints.note(guess);
        self.note(Doubt::Guessed(guess, None));
        guess
    }

    fn note(&mut self, doubt: Doubt) {
        if self.doubt.is_none_or(|(known, _)| known != doubt) {
            self.doubt = Some((doubt, false));
        }
    }
}

impl<R: Read> Iterator for Lines<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut line = Vec::new();
        loop {
            if self.taken < self.block.len() {
                if self.take_into(&mut line) {
                    return Some(self.decode_line(&line));
                }
            } else if self.ended {
                let is_empty = line.is_empty() || line == "\u{feff}".as_bytes();
                return (!is_empty).then(|| self.decode_line(&line));
            } else if let Err(error) = self.next_block() {
                self.block.clear();
                self.ended = true;
                return Some(Err(error));
            }
        }
    }
}

fn invalid(cause: impl std::fmt::Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.to_string())
}
