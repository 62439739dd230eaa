//! A page that needs no other file.
//!
//! A link to a panel shows it, by `:target`. The script only adds folding, searching and lit tags.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::matrix;
use crate::View;
use crate::render::text::escape;
use crate::structure::Matrix;

/// The classes `card`, `columns` and `note` are there for the body to use.
#[derive(Default)]
pub(crate) struct Page {
    pub title: String,
    /// HTML.
    pub body: String,
    /// Each with its number. Readings share most of their nodes, and so their panels.
    panels: FxHashMap<String, usize>,
    panel_size: usize,
}

impl Page {
    /// Adds a matrix that shows beside the body when a link to it is followed, and gives the address.
    pub fn panel(&mut self, heading: &str, note: &str, shown: &Matrix) -> String {
        let (heading, note, number) = (escape(heading), escape(note), self.panels.len());
        let panel = format!("<h2>{heading} <span class=\"note\">{note}</span></h2>{}", matrix(shown));
        let number = self.panels.entry(panel).or_insert_with_key(|panel| {
            self.panel_size += panel.len();
            number
        });
        format!("#m{number}")
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        self.body.len() + self.panel_size
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(out, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
        writeln!(out, "<title>{}</title>\n<style>\n{}", escape(&self.title), View::STYLE)?;
        writeln!(out, "</style>\n</head>\n<body>\n<main>\n{}</main>", self.body)?;
        let mut panels: Vec<_> = self.panels.iter().collect();
        panels.sort_by_key(|&(_, number)| number);
        if !panels.is_empty() {
            writeln!(out, "<aside>")?;
            for (panel, number) in panels {
                writeln!(out, r#"<section class="panel" id="m{number}">{panel}</section>"#)?;
            }
            writeln!(out, "</aside>")?;
        }
        writeln!(out, "<script>\n{}</script>\n</body>\n</html>", View::SCRIPT)
    }
}
