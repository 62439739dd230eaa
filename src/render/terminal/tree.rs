//! A tree in box-drawing characters, with the sentence along the bottom.

use super::canvas::{Canvas, Style};
use crate::render::figure::Figure;
use crate::render::layout::Layout;
use crate::render::text::width;

/// `None` if it is wider than `room`.
pub(super) fn draw(figure: &Figure, room: usize) -> Option<Canvas> {
    if figure.leaves.len() > room {
        return None;
    }
    let layout = [3, 2, 1].into_iter().map(|gap| Layout::new(figure, width, gap)).find(|it| it.width <= room)?;
    let top = layout.places[0].level;
    let row = |node: usize| 2 * (top - layout.places[node].level);
    let mut lines = vec![vec![' '; layout.width]; 2 * top];
    let mut canvas = Canvas::default();
    for (index, (node, place)) in figure.nodes.iter().zip(&layout.places).enumerate() {
        canvas.put(place.left, row(index), &node.text, if node.is_leaf() { Style::Strong } else { Style::Label });
        if node.is_leaf() {
            continue;
        }
        let (left, right) = layout.bar(figure, index);
        let below: Vec<_> = node.daughters.iter().map(|&daughter| layout.places[daughter].x).collect();
        for (x, cell) in lines[row(index) + 1].iter_mut().enumerate().take(right + 1).skip(left) {
            // A line that only passes stays whole, so that a crossing never looks like a junction.
            if *cell == ' ' {
                *cell = junction(x == place.x, below.contains(&x), x > left, x < right);
            }
        }
        for (&daughter, x) in node.daughters.iter().zip(below) {
            lines[row(index) + 2..row(daughter)].iter_mut().for_each(|line| line[x] = '│');
        }
    }
    for (row, line) in lines.iter().enumerate() {
        let mut column = 0;
        for stroke in line.split(|&cell| cell == ' ') {
            if !stroke.is_empty() {
                canvas.put(column, row, String::from_iter(stroke), Style::Faint);
            }
            column += stroke.len() + 1;
        }
    }
    Some(canvas)
}

fn junction(up: bool, down: bool, left: bool, right: bool) -> char {
    let shapes = match (up, down) {
        (true, true) => ['│', '├', '┤', '┼'],
        (true, false) => ['│', '└', '┘', '┴'],
        (false, true) => ['│', '┌', '┐', '┬'],
        (false, false) => ['─'; 4],
    };
    shapes[2 * usize::from(left) + usize::from(right)]
}
