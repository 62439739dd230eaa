//! The formats for a person at a terminal: trees and matrices, between the sentence and its number of readings.

mod avm;
mod canvas;
mod outline;
mod tree;

use std::io::{self, Write};

use canvas::Style;

use super::figure::Figure;
use super::text::{printable, wrap};
use super::{Format, View, WriteError, caption};
use crate::{Parse, Reading, Value};

/// The room where nothing limits it. A drawing grows with the square of its width.
const WIDEST: usize = 1000;

pub(super) fn write(view: &View, parse: &Parse, out: &mut dyn Write) -> Result<(), WriteError> {
    let line = |out: &mut dyn Write, text: &str, style: Style| writeln!(out, "{}\n", style.paint(text, view.colour));
    line(out, &printable(parse.model.sentence.text.trim()), Style::Strong)?;
    let mut shown = 0;
    for reading in caption::headed(view, parse) {
        let (reading, heading) = reading?;
        shown += 1;
        heading.iter().try_for_each(|heading| line(out, heading, Style::Faint))?;
        write_reading(view, &reading, out)?;
    }
    if parse.counts_by_listing() {
        // Counting may take long, and the first readings need not wait for it.
        out.flush()?;
    }
    Ok(line(out, &caption::total(view, parse, shown)?, Style::Faint)?)
}

pub(super) fn write_value(view: &View, value: Value, out: &mut dyn Write) -> io::Result<()> {
    avm::draw(&view.matrix(value), view.width.unwrap_or(WIDEST)).write(view.colour, out)
}

fn write_reading(view: &View, reading: &Reading, out: &mut dyn Write) -> io::Result<()> {
    let room = view.width.unwrap_or(WIDEST);
    if view.format == Format::Avm {
        write_value(view, reading.value(), out)?;
        return writeln!(out);
    }
    let figure = Figure::new(reading.tree(), view.rules);
    tree::draw(&figure, room).unwrap_or_else(|| outline::draw(&figure, room)).write(view.colour, out)?;
    if let Some(meaning) = caption::meaning(view, reading) {
        writeln!(out, "\n{}", wrap(&meaning, room).join("\n"))?;
    }
    writeln!(out)
}
