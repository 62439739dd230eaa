//! Finding the predications that a word or a rule contributes.

use crate::mrs::{Layout, named};
use crate::structure::{Feature, Heap, Node};

/// A path to predications, without the part that any list of an MRS has.
pub(crate) fn holder<'p>(layout: &Layout, path: &'p [Feature]) -> &'p [Feature] {
    let end = path.iter().rposition(|feature| Some(feature) == layout.rels.first());
    &path[..end.unwrap_or(path.len().saturating_sub(1))]
}

/// The predications of the MRS at a path. A difference list ends at its `LAST`, where another list may go on.
pub(crate) fn contribution(heap: &mut Heap, layout: &Layout, sign: Node, holder: Option<&[Feature]>) -> Vec<Node> {
    let Some(holder) = holder.and_then(|path| heap.follow(sign, path)) else { return Vec::new() };
    let Some(start) = heap.follow(holder, &layout.rels) else { return Vec::new() };
    let (mut items, _) = heap.items(start);
    let outer = layout.rels.split_last().filter(|_| !items.is_empty());
    let last = outer.and_then(|(_, outer)| heap.follow(holder, &[outer, &[named("LAST")]].concat()));
    let foreign = last.map_or(Vec::new(), |last| heap.items(last).0);
    if let Some(end) = foreign.first().and_then(|first| items.iter().position(|item| item == first)) {
        items.truncate(end);
    }
    items
}
