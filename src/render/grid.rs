//! Where the parts of a [`Matrix`] go on a grid of characters.

use super::text::{printable, width, wrap};
use crate::structure::Matrix;

/// A list that is longer than this has an item a line.
const LONGEST_ROW: usize = 60;
/// Text is never wrapped to less than this.
const LEAST_ROOM: usize = 16;

pub(super) enum Ink {
    Feature(String),
    Type(String),
    /// GEL, which may hold tags.
    Value(String),
    /// The left or the right bracket of a bundle, over so many rows.
    Bracket {
        left: bool,
        rows: usize,
    },
}

pub(super) struct Grid {
    /// Each with its column and row.
    pub marks: Vec<(usize, usize, Ink)>,
    pub width: usize,
    pub height: usize,
}

impl Grid {
    /// Keeps within `room` columns where it can, by wrapping text and by putting values below their features.
    pub fn new(matrix: &Matrix, room: usize) -> Self {
        let mut grid = Self { marks: Vec::new(), width: 0, height: 0 };
        (grid.width, grid.height) = grid.place(matrix, 0, 0, room);
        grid
    }

    /// Gives the width and height that it took.
    fn place(&mut self, matrix: &Matrix, x: usize, y: usize, room: usize) -> (usize, usize) {
        match matrix {
            Matrix::Text(text) => self.text(text, x, y, room),
            Matrix::Tagged(tag, value) => {
                let indent = self.text(&format!("@{tag}"), x, y, room).0 + 1;
                let (width, height) = self.place(value, x + indent, y, room.saturating_sub(indent));
                (indent + width, height)
            }
            Matrix::Marked(value) => self.place(value, x, y, room),
            Matrix::Bundle(sort, rows) => self.bundle(sort.as_deref(), rows, x, y, room),
            Matrix::List(items, rest) => self.sequence(["<", ">"], items, rest.as_deref(), (x, y), room),
            Matrix::Set(members) => self.sequence(["{", "}"], members, None, (x, y), room),
            Matrix::Constrained(value, constraints) => {
                constraints.iter().fold(self.place(value, x, y, room), |(width, height), constraint| {
                    let added = self.text(&format!("& {constraint}"), x, y + height, room);
                    (width.max(added.0), height + added.1)
                })
            }
        }
    }

    fn text(&mut self, text: &str, x: usize, y: usize, room: usize) -> (usize, usize) {
        let text = printable(text);
        let lines = wrap(&text, room.max(LEAST_ROOM));
        self.marks.extend(lines.iter().zip(y..).map(|(&line, y)| (x, y, Ink::Value(line.into()))));
        (lines.iter().map(|line| width(line)).max().unwrap_or(0), lines.len())
    }

    fn bundle(
        &mut self,
        sort: Option<&str>,
        rows: &[(String, Matrix)],
        x: usize,
        y: usize,
        room: usize,
    ) -> (usize, usize) {
        let (sort, room, indent) = (sort.map(printable), room.saturating_sub(4), indent(rows));
        let (mut widest, mut height) = sort.as_ref().map_or((0, 0), |sort| (width(sort), 1));
        self.marks.extend(sort.map(|sort| (x + 2, y, Ink::Type(sort))));
        for (feature, value) in rows {
            let feature = printable(feature);
            let stays = indent + natural(value).0 <= room || matches!(value, Matrix::Text(_)) && indent * 2 <= room;
            let (right, down) = if stays { (indent, 0) } else { (1, 1) };
            let taken = self.place(value, x + 2 + right, y + height + down, room.saturating_sub(right));
            widest = widest.max(width(&feature)).max(right + taken.0);
            self.marks.push((x + 2, y + height, Ink::Feature(feature)));
            height += down + taken.1;
        }
        let bracket = |left| Ink::Bracket { left, rows: height };
        self.marks.extend([(x, y, bracket(true)), (x + widest + 3, y, bracket(false))]);
        (widest + 4, height)
    }

    fn sequence(
        &mut self,
        [open, close]: [&str; 2],
        items: &[Matrix],
        rest: Option<&Matrix>,
        (x, y): (usize, usize),
        room: usize,
    ) -> (usize, usize) {
        let (natural, in_a_row) = natural_sequence(items, rest);
        let (in_a_row, last) = (in_a_row && natural <= room, items.len() + usize::from(rest.is_some()) - 1);
        let (mut right, mut down, mut widest) = (self.text(open, x, y, room).0, 0, 0);
        for (place, item) in items.iter().chain(rest).enumerate() {
            right += if place == items.len() { self.text("..", x + right, y + down, room).0 } else { 0 };
            let (width, height) = self.place(item, x + right, y + down, room.saturating_sub(right + 1));
            self.text(if place == last { close } else { "," }, x + right + width, y + down + height - 1, room);
            widest = widest.max(right + width + 1);
            (right, down) = if in_a_row { (right + width + 2, 0) } else { (1, down + height) };
        }
        (widest, down.max(1))
    }
}

/// From the start of the features to the start of their values.
fn indent(rows: &[(String, Matrix)]) -> usize {
    rows.iter().map(|(feature, _)| width(&printable(feature)) + 2).max().unwrap_or(0)
}

/// The width with all the room in the world, and whether it is one line then.
fn natural(matrix: &Matrix) -> (usize, bool) {
    match matrix {
        Matrix::Text(text) => (width(text), true),
        Matrix::Tagged(tag, value) => {
            let (width, flat) = natural(value);
            (tag.to_string().len() + 2 + width, flat)
        }
        Matrix::Bundle(sort, rows) => {
            let (values, flat) = widest(rows.iter().map(|(_, value)| natural(value)));
            let inside = (indent(rows) + values).max(sort.as_deref().map_or(0, width));
            (inside + 4, flat && rows.len() == 1 && sort.is_none())
        }
        Matrix::List(items, rest) => natural_sequence(items, rest.as_deref()),
        Matrix::Marked(value) => natural(value),
        Matrix::Set(members) => natural_sequence(members, None),
        Matrix::Constrained(value, constraints) => {
            widest(constraints.iter().map(|constraint| (width(constraint) + 2, false)).chain([natural(value)]))
        }
    }
}

fn natural_sequence(items: &[Matrix], rest: Option<&Matrix>) -> (usize, bool) {
    let rest = rest.map(natural).map(|(width, flat)| (width + 2, flat));
    let sizes: Vec<_> = items.iter().map(natural).chain(rest).collect();
    let (row, (column, flat)) = (sizes.iter().map(|size| size.0 + 2).sum(), widest(sizes.into_iter()));
    if flat && row <= LONGEST_ROW { (row, true) } else { (column + 2, false) }
}

fn widest(sizes: impl Iterator<Item = (usize, bool)>) -> (usize, bool) {
    sizes.fold((0, true), |all, one| (all.0.max(one.0), all.1 && one.1))
}

/// Whether it is short and flat enough for one line.
pub(super) fn is_one_line(matrix: &Matrix) -> bool {
    natural(matrix).1
}
