//! Slips: what is not TDL, but loads in ACE and so is found in working grammars.
//!
//! ACE cuts a file into statements before it parses any. A statement ends at the first line that ends in a dot outside
//! lists and strings. All before its operator is its name, and one without an operator or an end is skipped.

use std::ops::Range;

use gelid_syntax::{Diagnostic, Span};

/// The warning for a slip, which says what was `done` with it.
pub(crate) fn slip(code: &'static str, message: impl Into<String>, span: Span, done: &str) -> Diagnostic {
    Diagnostic::warning(code, message).label(span, format!("{done}, as in ACE"))
}

/// A statement as ACE cuts it out.
#[derive(Clone, Default)]
pub(crate) struct Frame {
    /// Where its first `:=`, `:<` or `:+` stands.
    pub operator: Option<usize>,
    /// The pieces of text before the operator, without comments.
    pub head: Vec<Range<usize>>,
    /// Just after its final dot, if it has one.
    pub end: Option<usize>,
}

impl Frame {
    /// The statement that starts at `start`.
    pub fn at(text: &str, start: usize) -> Self {
        let bytes = text.as_bytes();
        let mut frame = Self::default();
        let mut at = start;
        let mut lists = 0_isize;
        let mut comments = 0_isize;
        let mut closer: Option<&[u8]> = None;
        let mut dot = None;
        while at < bytes.len() {
            let rest = &bytes[at..];
            let line = || rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len());
            if let Some(wanted) = closer {
                closer = closer.filter(|_| !rest.starts_with(wanted));
                at += if closer.is_none() { wanted.len() } else { 1 + usize::from(rest[0] == b'\\') };
                continue;
            }
            at += match rest {
                [b'#', b'|', ..] | [b'|', b'#', ..] => {
                    comments += if rest[0] == b'#' { 1 } else { -1 };
                    2
                }
                [b'\n', ..] if dot.is_some() && lists == 0 => break,
                [byte, ..] if comments != 0 || byte.is_ascii_whitespace() => 1,
                [b';', ..] => line(),
                [b'%', ..] if starts_line(text, at) => line(),
                [b':', b'=' | b'<' | b'+', ..] => {
                    frame.operator.get_or_insert(at);
                    2
                }
                _ => {
                    let opener = [(&b"\"\"\""[..], &b"\"\"\""[..]), (b"\"", b"\""), (b"^", b"$")];
                    closer = opener.into_iter().find(|(opener, _)| rest.starts_with(opener)).map(|(_, closer)| closer);
                    lists += isize::from(rest[0] == b'<') - isize::from(rest[0] == b'>');
                    dot = (rest[0] == b'.').then_some(at + 1);
                    frame.extend_head(at);
                    closer.map_or(1, <[u8]>::len)
                }
            };
        }
        frame.end = dot.filter(|_| lists == 0 && closer.is_none());
        frame
    }

    fn extend_head(&mut self, at: usize) {
        match self.head.last_mut() {
            _ if self.operator.is_some() => {}
            Some(last) if last.end == at => last.end += 1,
            _ => self.head.push(at..at + 1),
        }
    }
}

/// Whether only white space precedes `at` on its line.
pub(crate) fn starts_line(text: &str, at: usize) -> bool {
    text.as_bytes()[..at].iter().rev().take_while(|&&byte| byte != b'\n').all(u8::is_ascii_whitespace)
}
