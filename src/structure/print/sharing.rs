//! Which shared terms need a tag.
//!
//! Terms are values, so one that is shared reads best written out each time. It gets a tag where that would not end,
//! would take too much room, or would read back as another value.

use rustc_hash::FxHashMap;

use super::{Kind, Node, Printer, Sort, descend};

/// The nodes that may be written more than once. Sharing can make that number exponential.
const MOST_REPEATED: usize = 20_000;

/// What writing a node out comes to.
#[derive(Clone, Copy, Default)]
struct Extent {
    nodes: usize,
    /// It has a part that can still be refined and has no tag, so two copies would be refined apart.
    is_open: bool,
    /// It has a tagged part that may mention a bound variable, and so must stay under one copy of the binder.
    has_tagged_part: bool,
}

impl Printer<'_> {
    /// Call it once all uses are counted.
    pub(super) fn choose_tagged_terms(&mut self) {
        let is_term = |node| self.cells.sort(node).kind() == Kind::Term && self.cells.arcs(node).len() > 0;
        let shared: Vec<_> = self.uses.iter().filter(|&(&node, &uses)| uses > 1 && is_term(node)).collect();
        let mut extents = FxHashMap::default();
        let repeated =
            |&(&term, &uses): &(&Node, &usize)| self.extent(term, &mut extents).nodes.saturating_mul(uses - 1);
        let is_long = shared.iter().map(repeated).fold(0, usize::saturating_add) > MOST_REPEATED;
        let terms = shared.into_iter().map(|(&term, _)| term);
        self.tagged_terms = terms.filter(|term| is_long || !self.usual && extents[term].is_open).collect();
    }

    fn extent(&self, node: Node, known: &mut FxHashMap<Node, Extent>) -> Extent {
        let node = self.cells.resolve(node);
        let sort = self.cells.sort(node);
        let is_term = sort.kind() == Kind::Term;
        let is_negated = self.negations.contains_key(&node);
        if sort.is_atomic() || matches!(sort, Sort::BINDER | Sort::FREE) {
            return Extent { nodes: 1, ..Extent::default() };
        } else if !is_term && self.uses.get(&node).is_some_and(|&uses| uses > 1) {
            return Extent { nodes: 1, is_open: false, has_tagged_part: is_negated || self.cells.arcs(node).len() > 0 };
        } else if let Some(&extent) = known.get(&node) {
            return extent;
        }
        // To meet it again before it is measured is to have gone round a cycle.
        known.insert(node, Extent { nodes: usize::MAX, ..Extent::default() });
        let mut extent = Extent { nodes: 1, is_open: !is_term || is_negated, has_tagged_part: false };
        for (_, part) in self.cells.arcs(node) {
            let part = descend(|| self.extent(part, known));
            extent.nodes = extent.nodes.saturating_add(part.nodes);
            extent.is_open |= part.is_open;
            extent.has_tagged_part |= part.has_tagged_part;
        }
        if sort.binds() {
            extent.is_open |= extent.has_tagged_part || self.escaped.contains(&self.cells.resolve(node.arc(0)));
        }
        known.insert(node, extent);
        extent
    }
}
