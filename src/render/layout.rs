//! Where the nodes of a [`Figure`] go, in any unit.
//!
//! Each leaf has a column to itself, and **a label lies within the columns of its own leaves**. So the line that rises
//! from a node to its mother can meet the horizontal bars of other nodes, but never their labels or their rising lines.

use std::ops::Range;

use super::figure::Figure;

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// Where its branches meet it.
    pub x: usize,
    /// The left end of its label.
    pub left: usize,
    pub width: usize,
    /// Counted upward from the leaves. Nodes of one level do not overlap, bars included.
    pub level: usize,
}

pub(super) struct Layout {
    /// For each node.
    pub places: Vec<Place>,
    pub width: usize,
}

impl Layout {
    /// `gap` is the least room between two labels.
    pub fn new(figure: &Figure, measure: impl Fn(&str) -> usize, gap: usize) -> Self {
        let place = |text| Place { width: measure(text).max(1), ..Place::default() };
        let mut places: Vec<_> = figure.nodes.iter().map(|node| place(&node.text)).collect();
        let mut upward: Vec<_> = (0..places.len()).collect();
        // Of two nodes that cross, the one whose leaves are closer together is the lower.
        upward.sort_by_key(|&node| (figure.nodes[node].height, hull(&figure.nodes[node].runs).len()));
        let borders = borders(figure, &upward, &places, gap);
        let mut skyline = vec![0; figure.leaves.len()];
        for &index in &upward {
            let (node, width) = (&figure.nodes[index], places[index].width);
            let rooms: Vec<_> = node.runs.iter().map(|run| borders[run.start]..borders[run.end] - gap).collect();
            let below: Vec<_> = node.daughters.iter().map(|&daughter| places[daughter].x).collect();
            let (x, room) = anchor(&below, &rooms, width);
            let left = x.saturating_sub((width - 1) / 2).clamp(room.start, room.end - width);
            let column = |x: usize| borders.partition_point(|&border| border <= x) - 1;
            let columns = below.iter().copied().chain([left, left + width - 1]).map(column);
            let spanned = &mut skyline[columns.clone().min().unwrap_or(0)..=columns.max().unwrap_or(0)];
            let level = spanned.iter().copied().max().unwrap_or(0);
            spanned.fill(level + 1);
            places[index] = Place { x, left, width, level };
        }
        Self { places, width: borders[figure.leaves.len()] - gap }
    }

    /// From the leftmost to the rightmost point where a node's branches meet its bar.
    pub fn bar(&self, figure: &Figure, node: usize) -> (usize, usize) {
        let ends = figure.nodes[node].daughters.iter().map(|&daughter| self.places[daughter].x);
        ends.fold((self.places[node].x, self.places[node].x), |(left, right), x| (left.min(x), right.max(x)))
    }
}

fn hull(runs: &[Range<usize>]) -> Range<usize> {
    runs[0].start..runs[runs.len() - 1].end
}

/// The left border of each column and the right border of the last, with room in every run for the labels above it.
fn borders(figure: &Figure, upward: &[usize], places: &[Place], gap: usize) -> Vec<usize> {
    let mut widths = vec![0; figure.leaves.len()];
    for &node in upward {
        for run in &figure.nodes[node].runs {
            // Stopping once the label fits keeps a deep tree from taking quadratic time.
            let mut columns = widths[run.clone()].iter();
            let lacking = columns.try_fold(places[node].width + gap, |lacking, &width| lacking.checked_sub(width));
            let Some(lacking) = lacking else { continue };
            let shares = widths[run.clone()].iter_mut().zip(0..);
            shares.for_each(|(width, column)| *width += (lacking + column) / run.len());
        }
    }
    let mut borders = vec![0];
    widths.iter().for_each(|width| borders.push(borders[borders.len() - 1] + width));
    borders
}

/// Midway between the outer daughters where the label has room there, and else above the daughter nearest to that.
fn anchor<'a>(below: &[usize], rooms: &'a [Range<usize>], width: usize) -> (usize, &'a Range<usize>) {
    let ends = below.iter().min().zip(below.iter().max());
    let middle = ends.map_or((rooms[0].start + rooms[0].end - 1) / 2, |(left, right)| (left + right) / 2);
    // A branch that is one step off the middle looks like a mistake.
    let middle = below.iter().copied().find(|x| below.len() > 2 && x.abs_diff(middle) == 1).unwrap_or(middle);
    let fits = |room: &&Range<usize>| room.start + width / 2 <= middle && middle + width / 2 < room.end;
    if let Some(room) = rooms.iter().find(|room| rooms.len() == 1 || fits(room)) {
        return (middle, room);
    }
    let x = below.iter().copied().min_by_key(|x| x.abs_diff(middle)).unwrap_or(middle);
    (x, rooms.iter().find(|room| room.contains(&x)).unwrap_or(&rooms[0]))
}
