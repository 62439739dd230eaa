//! Trees, matrices and text as SVG elements, each with the size that it takes.

use crate::Tree;
use crate::render::drawing::{Drawing, Point, measure};
use crate::render::figure::Figure;
use crate::render::grid::{Grid, Ink};
use crate::render::text::{Piece, escape, pieces, width};
use crate::structure::Matrix;

/// A character of a matrix, in pixels.
pub(super) const CELL: Point = (8, 21);

#[derive(Default)]
pub(in crate::render) struct Shape {
    pub elements: String,
    pub width: usize,
    pub height: usize,
}

impl Shape {
    pub(super) fn put(&mut self, (x, y): Point, other: &Self) {
        self.elements += &format!("<g transform=\"translate({x} {y})\">\n{}</g>\n", other.elements);
        (self.width, self.height) = (self.width.max(x + other.width), self.height.max(y + other.height));
    }

    pub(super) fn put_below(&mut self, gap: usize, other: &Self) {
        self.put((0, if self.height == 0 { 0 } else { self.height + gap }), other);
    }

    pub(super) fn line(class: &str, line: &str) -> Self {
        Self { elements: text(class, (0, 15), line), width: measure(line), height: CELL.1 }
    }

    /// A node is a link where `link` gives it an address.
    pub fn tree(figure: &Figure, mut link: impl FnMut(Tree, &str) -> Option<String>) -> Self {
        let Drawing { labels, branches, leaders, width, height } = Drawing::new(figure);
        let mut elements = format!("<g class=\"tree\">\n{}{}", path("branches", &branches), path("leaders", &leaders));
        for (node, ((x, y), width)) in figure.nodes.iter().zip(labels) {
            let label = text(if node.is_leaf() { "word" } else { "label" }, (x, y + 5), &node.text);
            elements += &match node.tree.and_then(|tree| link(tree, &node.text)) {
                Some(address) => format!(
                    r#"<a href="{address}" tabindex="0"><rect x="{}" y="{}" width="{}" height="22" rx="5"/>{label}</a>"#,
                    (x - width / 2) as isize - 3,
                    y - 11,
                    width + 6
                ),
                None => label,
            };
        }
        Self { elements: elements + "</g>\n", width, height }
    }

    /// It keeps within `room` characters where it can.
    pub fn matrix(matrix: &Matrix, room: usize) -> Self {
        let (grid, mut elements) = (Grid::new(matrix, room), String::from("<g class=\"code\">\n"));
        for (column, row, ink) in grid.marks {
            let (x, y) = (column * CELL.0, row * CELL.1);
            elements += &match ink {
                Ink::Feature(name) => text("feature", (x, y + 15), &name),
                Ink::Type(name) => text("type", (x, y + 15), &name),
                Ink::Value(value) => code((x, y), &value),
                Ink::Bracket { left, rows } => {
                    let (x, serif) = if left { (x + 7, -4) } else { (x + 1, 4) };
                    format!("<path d=\"M{x} {}h{serif}v{}h{}\"/>\n", y + 2, rows * CELL.1 - 4, -serif)
                }
            };
        }
        Self { elements: elements + "</g>\n", width: grid.width * CELL.0, height: grid.height * CELL.1 }
    }
}

fn text(class: &str, (x, y): Point, text: &str) -> String {
    format!("<text class=\"{class}\" x=\"{x}\" y=\"{y}\">{}</text>\n", escape(text))
}

fn path(class: &str, strokes: &[[Point; 2]]) -> String {
    let steps: String = strokes.iter().map(|[from, to]| format!("M{} {}L{} {}", from.0, from.1, to.0, to.1)).collect();
    if steps.is_empty() { steps } else { format!("<path class=\"{class}\" d=\"{steps}\"/>\n") }
}

/// GEL with its tags in boxes.
fn code((mut x, y): Point, value: &str) -> String {
    let piece = |piece| match piece {
        Piece::Plain(plain) => {
            let start = x + (plain.len() - plain.trim_start_matches(' ').len()) * CELL.0;
            x += width(plain) * CELL.0;
            text("value", (start, y + 15), plain.trim_matches(' '))
        }
        Piece::Tag(number) => {
            let (left, width) = (x, (number.len() + 1) * CELL.0);
            x += width;
            let frame = format!(r#"<rect class="tag" x="{left}" y="{}" width="{width}" height="15"/>"#, y + 3);
            frame + &text("tag", (left + width / 2, y + 15), number)
        }
    };
    pieces(value).into_iter().map(piece).collect()
}
