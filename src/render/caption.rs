//! What a picture says in words: the meaning of a reading, and how many readings there are.

use super::View;
use super::text::printable;
use crate::{Error, Parse, Reading};

/// The meaning as people write it, if the view shows meanings.
pub(super) fn meaning(view: &View, reading: &Reading) -> Option<String> {
    let meaning = reading.meaning().filter(|_| !view.hide_meanings)?;
    Some(printable(&reading.mrs().map_or_else(|_| meaning.to_notation(), |mrs| mrs.to_string())))
}

/// The number of readings or bounds on it, of which `shown` are in the picture.
pub(super) fn total(view: &View, parse: &Parse, shown: usize) -> Result<String, Error> {
    // Whoever asks for a few readings does not want to wait while others are built.
    const HARDLY_ANY: usize = 8;
    let total = if view.most.is_some() { parse.total_if_few(HARDLY_ANY)? } else { parse.total()? };
    let unknown = parse.unknown_words();
    Ok(match total.exact() {
        _ if !unknown.is_empty() && shown == 0 => {
            format!("{total}; not in the lexicon: {}", printable(&unknown.join(", ")))
        }
        Some(count) if *count == shown.into() => total.to_string(),
        Some(_) => format!("{total}, {shown} shown (-n sets how many)"),
        None => format!("{total}, {shown} shown (--count counts them)"),
    })
}

/// What stands in place of the total where the work was cut short.
pub(super) fn stopped(error: &Error) -> String {
    let cause = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
    format!("not finished: {}", cause.map_or("", |cause| &cause.message))
}

/// Each reading with its heading. An only one does without its number.
pub(super) fn headed(view: &View, parse: &Parse) -> impl Iterator<Item = Result<(Reading, Option<String>), Error>> {
    let skipped = view.skipped;
    let mut readings = view.readings(parse).enumerate().peekable();
    std::iter::from_fn(move || {
        let (place, reading) = readings.next()?;
        Some(reading.map(|reading| {
            let number = skipped + place + 1;
            let is_numbered = number > 1 || readings.peek().is_some();
            let heading = match reading.score() {
                Some(score) if is_numbered => Some(format!("Reading {number}, score {score:.4}")),
                Some(score) => Some(format!("Score {score:.4}")),
                None => is_numbered.then(|| format!("Reading {number}")),
            };
            (reading, heading)
        }))
    })
}
