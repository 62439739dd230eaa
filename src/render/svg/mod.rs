//! One SVG picture: each reading's tree, meaning and matrix, one below the other.
//!
//! It brings its own background, so that it can be read on a page of any colour.

mod shapes;

use std::io::{self, Write};

pub(super) use shapes::Shape;

use super::document::Medium;
use super::figure::Figure;
use super::text::{escape, printable};
use super::{View, caption};
use crate::structure::Matrix;
use crate::{Parse, Reading};

const STYLE: &str = include_str!("style.css");

const MARGIN: usize = 24;
/// A matrix stands beside its tree where both fit into this many pixels.
const WIDEST: usize = 1100;
/// The room for a matrix unless the caller says, in characters.
pub(super) const ROOM: usize = 130;

#[derive(Default)]
pub(super) struct Svg {
    title: String,
    all: Shape,
}

impl Medium for Svg {
    fn sentence(&mut self, sentence: &str) {
        if self.title.is_empty() {
            self.title = printable(sentence);
        }
        self.all.put_below(2 * MARGIN, &Shape::line("sentence", &printable(sentence)));
    }

    fn reading(&mut self, view: &View, reading: &Reading, heading: Option<&str>) {
        let mut shape = Shape::tree(&Figure::new(reading.tree(), view.rules), |_, _| None);
        if let Some(meaning) = caption::meaning(view, reading) {
            shape.put_below(MARGIN, &Shape::matrix(&Matrix::Text(meaning), (shape.width / shapes::CELL.0).max(70)));
        }
        if !view.hide_matrices {
            let matrix = Shape::matrix(&view.matrix(reading.value()), view.width.unwrap_or(ROOM));
            match shape.width + matrix.width < WIDEST {
                true => shape.put((shape.width + 2 * MARGIN, 0), &matrix),
                false => shape.put_below(MARGIN, &matrix),
            }
        }
        heading.into_iter().for_each(|heading| self.all.put_below(MARGIN, &Shape::line("note", heading)));
        self.all.put_below(MARGIN / 2, &shape);
    }

    fn close(&mut self, _: Option<(&View, &Parse)>, total: &str) {
        self.all.put_below(MARGIN / 2, &Shape::line("note", &printable(total)));
    }

    fn size(&self) -> usize {
        self.all.elements.len()
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(file(&self.title, &self.all).as_bytes())
    }
}

pub(super) fn file(title: &str, shape: &Shape) -> String {
    let (width, height) = (shape.width + 2 * MARGIN, shape.height + 2 * MARGIN);
    let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
    let lines = [
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" class="gelid" role="img" {size}>"#),
        format!("<title>{}</title>\n<style>\n{STYLE}</style>", escape(&printable(title))),
        format!(r#"<rect class="card" x="1" y="1" width="{}" height="{}" rx="8"/>"#, width - 2, height - 2),
        format!("<g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>\n", shape.elements),
    ];
    lines.join("\n")
}
