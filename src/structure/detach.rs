//! Carrying a value past an undo: its new nodes are copied, and its old ones stay the very same.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cell;
use super::{Heap, Kind, Mark, Node, Sort};

/// The nodes of a value that are newer than a mark.
pub(crate) struct Detached {
    /// Each node's cells, with a target for each arc.
    nodes: Vec<(Vec<Cell>, Vec<Target>)>,
    root: Target,
}

#[derive(Clone, Copy)]
enum Target {
    Old(Node),
    New(usize),
}

impl Heap<'_> {
    /// Saves a value for [`Heap::attach`], after the heap has returned to `mark`.
    pub fn detach(&self, value: Node, mark: Mark) -> Detached {
        let changed: FxHashSet<_> = self.changed(mark).collect();
        let (mut found, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut target = |node: Node, found: &mut Vec<Node>| {
            let node = self.resolve(node);
            if mark.predates(node) && !changed.contains(&node) {
                return Target::Old(node);
            }
            Target::New(*numbers.entry(node).or_insert_with(|| {
                found.push(node);
                found.len() - 1
            }))
        };
        let (root, mut nodes) = (target(value, &mut found), Vec::new());
        while let Some(&node) = found.get(nodes.len()) {
            let (at, cell) = self.cells().find(node);
            let targets = self.cells().arcs(node).map(|(_, value)| target(value, &mut found)).collect();
            let header = Cell::header(Sort(cell.word), cell.arity());
            nodes.push(([&[header], &self.cells[at + 1..][..cell.arity()]].concat(), targets));
        }
        Detached { nodes, root }
    }

    /// Builds a saved value again.
    pub fn attach(&mut self, value: &Detached) -> Node {
        let mut places = Vec::new();
        for (cells, _) in &value.nodes {
            places.push(Node(self.cells.len() as u32));
            self.cells.extend(cells);
        }
        let place = |target| match target {
            Target::Old(node) => node,
            Target::New(number) => places[number],
        };
        // Inner terms come first, as when they are built.
        for ((_, targets), &node) in value.nodes.iter().zip(&places).rev() {
            targets.iter().enumerate().for_each(|(position, &target)| self.forward(node.arc(position), place(target)));
            if self.sort(node).kind() == Kind::Term && !matches!(self.sort(node), Sort::BINDER | Sort::NULL) {
                self.pending.push(node);
            }
        }
        place(value.root)
    }
}
