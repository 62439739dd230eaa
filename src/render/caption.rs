//! What a picture says in words: the meaning of a reading, and how many readings there are.

use gelid_syntax::counted;

use super::View;
use super::text::printable;
use crate::{Error, Parse, Reading};

/// The meaning as people write it, if the view shows meanings.
pub(super) fn meaning(view: &View, reading: &Reading) -> Option<String> {
    let meaning = reading.meaning().filter(|_| !view.hide_meanings)?;
    Some(printable(&reading.mrs().map_or_else(|_| meaning.to_notation(), |mrs| mrs.to_string())))
}

/// The number of readings, of which the first `shown` are in the picture. `most` is the caller's own limit.
pub(super) fn total(parse: &Parse, shown: usize, most: Option<usize>) -> Result<String, Error> {
    // Whoever asks for a few readings does not want to wait while all are built.
    if most.is_some() && parse.counts_by_listing() && parse.readings().nth(shown).transpose()?.is_some() {
        return Ok(format!("{shown} shown, and there are more readings (--count counts them)"));
    }
    let (count, unknown) = (parse.count()?, parse.unknown_words());
    let readings = counted(&count, "reading");
    Ok(match shown {
        0 if !unknown.is_empty() => format!("0 readings; not in the lexicon: {}", printable(&unknown.join(", "))),
        _ if count == shown.into() => readings,
        _ => format!("{readings}, {shown} shown (-n sets how many)"),
    })
}

/// What stands in place of the total where the work was cut short.
pub(super) fn stopped(error: &Error) -> String {
    let cause = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
    format!("not finished: {}", cause.map_or("", |cause| &cause.message))
}

/// Each reading with its heading, which an only one does without.
pub(super) fn headed(
    readings: impl Iterator<Item = Result<Reading, Error>>,
) -> impl Iterator<Item = Result<(Reading, Option<String>), Error>> {
    let mut readings = readings.zip(1usize..).peekable();
    std::iter::from_fn(move || {
        let (reading, number) = readings.next()?;
        Some(
            reading.map(|reading| {
                (reading, (number > 1 || readings.peek().is_some()).then(|| format!("Reading {number}")))
            }),
        )
    })
}
