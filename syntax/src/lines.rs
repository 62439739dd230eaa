//! Decoding a stream line by line, as files are decoded whole.

use std::io::{self, ErrorKind, Read};

use encoding_rs::Decoder;

use crate::decode::{self, SAMPLE, Undecodable, is_line_end};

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
    /// Turns UTF-16 into UTF-8 before lines are split.
    decoder: Option<Decoder>,
    block: Vec<u8>,
    /// How much of `block` has been given out.
    taken: usize,
    started: bool,
    ended: bool,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_return: bool,
}

impl<R: Read> Lines<R> {
    /// Reads nothing until the first line is asked for. The reader needs no buffer of its own.
    pub fn new(reader: R) -> Self {
        Self { reader, decoder: None, block: Vec::new(), taken: 0, started: false, ended: false, after_return: false }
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
        let encoding = decode::wide_encoding(&self.block).map_err(invalid)?;
        self.decoder = encoding.map(|encoding| encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    fn next_block(&mut self) -> io::Result<()> {
        self.block.clear();
        self.taken = 0;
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
}

impl<R: Read> Iterator for Lines<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut line = Vec::new();
        loop {
            if self.taken < self.block.len() {
                if self.take_into(&mut line) {
                    return Some(decode_line(&line));
                }
            } else if self.ended {
                let is_empty = line.is_empty() || line == "\u{feff}".as_bytes();
                return (!is_empty).then(|| decode_line(&line));
            } else if let Err(error) = self.next_block() {
                self.block.clear();
                self.ended = true;
                return Some(Err(error));
            }
        }
    }
}

fn decode_line(line: &[u8]) -> io::Result<String> {
    if line.len() > LINE_LIMIT {
        return Err(invalid(format_args!("it is longer than the limit of {} MiB", LINE_LIMIT >> 20)));
    }
    if decode::is_binary(line) {
        return Err(invalid(Undecodable::Binary));
    }
    Ok(decode::canonical(&decode::decode_narrow(line)).into_owned())
}

fn invalid(cause: impl std::fmt::Display) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.to_string())
}
