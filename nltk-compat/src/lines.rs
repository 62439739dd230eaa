//! A grammar's lines, with those that end in `\` joined to the next.

use std::borrow::Cow;

/// A line that is not blank, without its outer white space.
pub(crate) struct Line<'t> {
    /// Joins are filled with spaces, so that offsets stay those of the file.
    pub text: Cow<'t, str>,
    pub start: usize,
}

/// The lines of `text`.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut physical = text.split('\n').scan(0, |offset, line| {
        let start = *offset + line.len() - line.trim_start().len();
        *offset += line.len() + 1;
        Some((start, line.trim()))
    });
    std::iter::from_fn(move || {
        let (start, first) = physical.find(|(_, line)| !line.is_empty())?;
        let mut text = Cow::Borrowed(first);
        while !first.starts_with('#') && text.ends_with('\\') {
            let joined = text.to_mut();
            joined.pop();
            let Some((next_start, next)) = physical.next() else { break };
            joined.extend(std::iter::repeat_n(' ', next_start - start - joined.len()));
            joined.push_str(next);
        }
        Some(Line { text, start })
    })
}
