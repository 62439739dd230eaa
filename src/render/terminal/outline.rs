//! A tree with a node a line, for one that is too wide to stand on its sentence.

use super::canvas::{Canvas, Style};
use crate::render::figure::{Figure, Node};
use crate::render::text::width;

/// The columns that are kept free for a label and its word.
const RESERVE: usize = 28;
const INDENT: usize = 3;

/// What is nested too deeply for `room` is continued below, under a number.
pub(super) fn draw(figure: &Figure, room: usize) -> Canvas {
    let deepest = (room.saturating_sub(RESERVE) / INDENT).clamp(3, 50);
    let mut outline =
        Outline { figure, deepest, numbered: figure.crosses(), canvas: Canvas::default(), row: 0, parts: vec![0] };
    let mut part = 0;
    while let Some(&root) = outline.parts.get(part) {
        if part > 0 {
            outline.canvas.put(0, outline.row + 1, format!("({part})"), Style::Tag);
            outline.row += 2;
        }
        outline.add(root, "", "", 0);
        part += 1;
    }
    outline.canvas
}

struct Outline<'a> {
    figure: &'a Figure<'a>,
    deepest: usize,
    /// Where branches cross, the words are out of order and so need their positions.
    numbered: bool,
    canvas: Canvas,
    row: usize,
    parts: Vec<usize>,
}

impl Outline<'_> {
    /// `lead` stands before the node's own line, and `rail` before those below it.
    fn add(&mut self, index: usize, lead: &str, rail: &str, depth: usize) {
        let (nodes, row) = (&self.figure.nodes, self.row);
        let node = &nodes[index];
        let after = width(lead) + width(&node.text) + 1;
        self.row += 1;
        self.canvas.put(0, row, lead, Style::Faint);
        if node.is_leaf() {
            return self.word(node, width(lead), row);
        }
        self.canvas.put(width(lead), row, &node.text, Style::Label);
        match node.daughters[..] {
            [only] if nodes[only].is_leaf() => self.word(&nodes[only], after + 1, row),
            _ if depth == self.deepest => {
                self.canvas.put(after, row, format!("→ ({})", self.parts.len()), Style::Tag);
                self.parts.push(index);
            }
            _ => {
                for (place, &daughter) in node.daughters.iter().enumerate() {
                    let (fork, line) =
                        if place + 1 == node.daughters.len() { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                    self.add(daughter, &format!("{rail}{fork}"), &format!("{rail}{line}"), depth + 1);
                }
            }
        }
    }

    fn word(&mut self, leaf: &Node, column: usize, row: usize) {
        let position = if self.numbered && !leaf.is_empty { format!("{}=", leaf.start) } else { String::new() };
        self.canvas.put(column, row, position + &leaf.text, Style::Strong);
    }
}
