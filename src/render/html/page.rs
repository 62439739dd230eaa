//! A page that needs no other file and no script.
//!
//! A link to a panel shows it, by `:target`, and one style rule for each tag number lights up its twins.

use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::matrix;
use crate::render::svg;
use crate::render::text::escape;
use crate::structure::Matrix;

const STYLE: &str = include_str!("style.css");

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
        writeln!(out, "<title>{}</title>\n<style>\n{}{STYLE}", escape(&self.title), svg::STYLE)?;
        for tag in 1..=self.last_tag() {
            let twins = format!(r#":is(.matrix, .meaning):has([data-tag="{tag}"]:hover) [data-tag="{tag}"]"#);
            writeln!(out, "{twins} {{ --tag-ink: var(--paper); --tag-paper: var(--tag); }}")?;
        }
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
        writeln!(out, "</body>\n</html>")
    }

    fn last_tag(&self) -> u16 {
        let tags = self.panels.keys().chain([&self.body]).flat_map(|html| html.split("data-tag=\"").skip(1));
        tags.filter_map(|rest| rest.split_once('"')?.0.parse().ok()).max().unwrap_or(0)
    }
}
