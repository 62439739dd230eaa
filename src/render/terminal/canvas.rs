//! Lines of text that are put together in any order, by column.

use std::io::{self, Write};

use crate::render::text::width;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Plain,
    Strong,
    Faint,
    Label,
    Type,
    Tag,
}

impl Style {
    pub fn paint(self, text: &str, colour: bool) -> String {
        let code = match self {
            _ if !colour || text.is_empty() => return text.into(),
            Self::Plain => return text.into(),
            Self::Strong => "1",
            Self::Faint => "2",
            Self::Label => "36",
            Self::Type => "3;32",
            Self::Tag => "35",
        };
        format!("\x1b[{code}m{text}\x1b[0m")
    }
}

#[derive(Default)]
pub(super) struct Canvas {
    rows: Vec<Vec<(usize, String, Style)>>,
}

impl Canvas {
    /// Texts must not overlap.
    pub fn put(&mut self, column: usize, row: usize, text: impl Into<String>, style: Style) {
        self.rows.resize_with(self.rows.len().max(row + 1), Vec::new);
        self.rows[row].push((column, text.into(), style));
    }

    pub fn write(self, colour: bool, out: &mut dyn Write) -> io::Result<()> {
        for mut row in self.rows {
            row.sort_by_key(|&(column, ..)| column);
            let (mut line, mut used) = (String::new(), 0);
            for (column, text, style) in row {
                line.extend(std::iter::repeat_n(' ', column.saturating_sub(used)));
                line.push_str(&style.paint(&text, colour));
                used = column.max(used) + width(&text);
            }
            writeln!(out, "{line}")?;
        }
        Ok(())
    }
}
