//! An attribute-value matrix in box-drawing characters.

use super::canvas::{Canvas, Style};
use crate::render::grid::{Grid, Ink};
use crate::render::text::{Piece, pieces, width};
use crate::structure::Matrix;

pub(super) fn draw(matrix: &Matrix, room: usize) -> Canvas {
    let mut canvas = Canvas::default();
    for (mut x, y, ink) in Grid::new(matrix, room).marks {
        match ink {
            Ink::Feature(name) => canvas.put(x, y, name, Style::Label),
            Ink::Type(name) => canvas.put(x, y, name, Style::Type),
            Ink::Value(text) => {
                for piece in pieces(&text) {
                    let (text, style) = match piece {
                        Piece::Plain(text) => (text.to_owned(), Style::Plain),
                        Piece::Tag(number) => (format!("@{number}"), Style::Tag),
                    };
                    canvas.put(x, y, &text, style);
                    x += width(&text);
                }
            }
            Ink::Bracket { left, rows } => {
                let shapes = if left { ['│', '└', '┌', '['] } else { ['│', '┘', '┐', ']'] };
                let shape = |row: usize| shapes[2 * usize::from(row == 0) + usize::from(row + 1 == rows)];
                (0..rows).for_each(|row| canvas.put(x, y + row, shape(row), Style::Faint));
            }
        }
    }
    canvas
}
