//! What a picture says in words: the meaning of a reading, and how many readings there are.

use super::text::printable;
use crate::{Error, Parse, Reading};

/// The meaning as people write it.
pub(super) fn meaning(reading: &Reading) -> Option<String> {
    let meaning = reading.meaning()?;
    Some(printable(&reading.mrs().map_or_else(|_| meaning.to_string(), |mrs| mrs.to_string())))
}

/// The number of readings, of which the first `shown` are in the picture. `most` is the caller's own limit.
pub(super) fn total(parse: &Parse, shown: usize, most: Option<usize>) -> Result<String, Error> {
    // Whoever asks for a few readings does not want to wait while all are built.
    if most.is_some() && parse.counts_by_listing() && parse.readings().nth(shown).transpose()?.is_some() {
        return Ok(format!("{shown} shown, and there are more readings (--count counts them)"));
    }
    let count = parse.count()?;
    let noun = if count == 1u8.into() { "reading" } else { "readings" };
    Ok(match shown {
        0 if count == 0u8.into() => "0 readings".into(),
        _ if count == shown.into() => format!("{count} {noun}"),
        _ => format!("{count} {noun}, {shown} shown (-n sets how many)"),
    })
}
