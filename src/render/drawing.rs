//! A tree as labels and strokes on a plane, in pixels, for type of about 15 pixels.

use super::figure::Figure;
use super::layout::Layout;
use super::text::width;

const GAP: usize = 16;
/// From one level to the next.
const STEP: usize = 48;
/// From the middle of a label to the strokes that meet it.
const CLEARANCE: usize = 11;
/// Half of the break in a bar that a branch passes through.
const BREAK: usize = 4;

pub(super) type Point = (usize, usize);

pub(super) struct Drawing {
    /// The middle of each node's label, and its width.
    pub labels: Vec<(Point, usize)>,
    pub branches: Vec<[Point; 2]>,
    /// The faint lines that lead down to the words.
    pub leaders: Vec<[Point; 2]>,
    pub width: usize,
    pub height: usize,
}

/// A generous guess at the width of text, since the font is the viewer's.
pub(super) fn measure(text: &str) -> usize {
    let broad = text.chars().filter(|&c| c.is_uppercase() || matches!(c, 'm' | 'w')).count();
    8 * width(text) + 3 * broad + 4
}

impl Drawing {
    /// Branches slant as they do in textbooks, unless they cross: then they run at right angles, as in treebanks.
    pub fn new(figure: &Figure) -> Self {
        let layout = Layout::new(figure, measure, GAP);
        let rows = if figure.crosses() { levels(&layout) } else { depths(figure) };
        let middles: Vec<_> = rows.iter().map(|row| CLEARANCE + row * STEP).collect();
        let label = |node: usize| {
            let place = layout.places[node];
            ((place.left + place.width / 2, middles[node]), place.width)
        };
        let (labels, height) = ((0..rows.len()).map(label).collect(), middles[figure.leaves[0]] + CLEARANCE);
        let mut drawing = Self { labels, branches: Vec::new(), leaders: Vec::new(), width: layout.width, height };
        if figure.crosses() {
            drawing.square(figure, &layout, &middles);
        } else {
            drawing.slant(figure, &layout, &middles);
        }
        drawing
    }

    fn slant(&mut self, figure: &Figure, layout: &Layout, middles: &[usize]) {
        for (mother, node) in figure.nodes.iter().enumerate() {
            let from = (layout.places[mother].x, middles[mother] + CLEARANCE);
            for &daughter in &node.daughters {
                let x = layout.places[daughter].x;
                let (bend, end) = ((x, middles[mother] + STEP - CLEARANCE), (x, middles[daughter] - CLEARANCE));
                if figure.nodes[daughter].tree.is_none() {
                    self.leaders.push([from, end]);
                } else {
                    self.branches.push([from, bend]);
                    self.leaders.extend((bend != end).then_some([bend, end]));
                }
            }
        }
    }

    fn square(&mut self, figure: &Figure, layout: &Layout, middles: &[usize]) {
        let bar = |node: usize| middles[node] + STEP / 2;
        let mut drops = Vec::new();
        for (mother, node) in figure.nodes.iter().enumerate() {
            for &daughter in &node.daughters {
                let x = layout.places[daughter].x;
                let (top, end) = ((x, bar(mother)), (x, middles[daughter] - CLEARANCE));
                match figure.nodes[daughter].tree {
                    Some(_) => drops.push([top, end]),
                    None => self.leaders.push([(x, middles[mother] + CLEARANCE), end]),
                }
            }
        }
        drops.sort_unstable();
        for (mother, node) in figure.nodes.iter().enumerate() {
            if node.daughters.iter().all(|&daughter| figure.nodes[daughter].tree.is_none()) {
                continue;
            }
            let ((mut left, right), x, y) = (layout.bar(figure, mother), layout.places[mother].x, bar(mother));
            self.branches.push([(x, middles[mother] + CLEARANCE), (x, y)]);
            for &[(x, top), (_, end)] in &drops {
                if top < y && y < end && left + BREAK < x && x + BREAK < right {
                    self.branches.push([(left, y), (x - BREAK, y)]);
                    left = x + BREAK;
                }
            }
            self.branches.extend((left < right).then_some([(left, y), (right, y)]));
        }
        self.branches.extend(drops);
    }
}

fn levels(layout: &Layout) -> Vec<usize> {
    layout.places.iter().map(|place| layout.places[0].level - place.level).collect()
}

/// Each node right below its mother, and the leaves at the bottom.
fn depths(figure: &Figure) -> Vec<usize> {
    let mut depths = vec![0; figure.nodes.len()];
    for (mother, node) in figure.nodes.iter().enumerate() {
        node.daughters.iter().for_each(|&daughter| depths[daughter] = depths[mother] + 1);
    }
    figure.leaves.iter().for_each(|&leaf| depths[leaf] = figure.nodes[0].height);
    depths
}
