//! Choosing the goal to branch on.
//!
//! Every choice leads to the same solutions, but only a good one lets a search end: a phrase whose phonology is unknown
//! can be expanded forever, while the `append` that would determine it is over in a few steps.

use super::{Class, Theory};
use crate::structure::{Cells, Kind, Node, Sort};

/// After this many choices that may not end, the goal that has waited longest has its turn.
const PATIENCE: u32 = 16;

/// The lesser goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    /// It recurses down a list whose end is known.
    Ends,
    /// It has a list of constants of this length, such as a phonology, which is likely to restrict it.
    Informed(usize),
    Constrained,
    Hiding,
    Call,
}

impl Theory {
    /// One of the goals or waiting calls, if there is any. `turns` counts the choices that others had to wait for.
    pub(super) fn select(&self, cells: Cells, goals: &[Node], calls: &[Node], turns: &mut u32) -> Option<Node> {
        if let (Some(&first), false) = (goals.first(), self.order.features.is_empty()) {
            return Some(first);
        }
        let promises = goals.iter().chain(calls).map(|&goal| (self.promise(cells, goal), goal));
        let (promise, best) = promises.min_by_key(|&(promise, _)| promise)?;
        if promise == Promise::Ends {
            return Some(best);
        }
        *turns += 1;
        let waiting = if turns.is_multiple_of(2 * PATIENCE) { calls } else { goals };
        Some(waiting.first().copied().filter(|_| turns.is_multiple_of(PATIENCE)).unwrap_or(best))
    }

    fn promise(&self, cells: Cells, goal: Node) -> Promise {
        let sort = cells.sort(goal);
        let lists = cells.arcs(goal).filter_map(|(feature, value)| Some((feature, self.closed_list(cells, value)?)));
        let lists: Vec<_> = lists.collect();
        if sort.kind() == Kind::Call {
            return if lists.is_empty() { Promise::Call } else { Promise::Ends };
        }
        let recursive = || self.definition(sort).filter_map(|clause| clause.shrinking.as_ref());
        let ends = |feature| recursive().next().is_some() && recursive().all(|features| features.contains(feature));
        if lists.iter().any(|(feature, _)| ends(feature)) {
            Promise::Ends
        } else if let Some(length) = lists.iter().filter(|(_, list)| list.ground).map(|(_, list)| list.length).max() {
            Promise::Informed(length)
        } else if self.classes.of(sort) == Class::Constrained {
            Promise::Constrained
        } else {
            Promise::Hiding
        }
    }

    /// A built-in list, or a chain of nodes of a recursive type, that has items and a known end.
    fn closed_list(&self, cells: Cells, mut node: Node) -> Option<ClosedList> {
        let constant = |node| cells.sort(node).is_atomic() || self.classes.is_minimal(cells.sort(node));
        let mut list = ClosedList { length: 0, ground: true };
        // A cycle is found when the walk meets a node that it saved at a power of two.
        let mut saved = None;
        loop {
            let rest = match cells.sort(node) {
                Sort::CONS => cells.arcs(node).nth(1),
                sort if sort.is_type() => {
                    cells.arcs(node).find(|(feature, _)| self.classes.recursive.contains(feature))
                }
                _ => None,
            };
            let Some((onward, rest)) = rest else { return (list.length > 0 && constant(node)).then_some(list) };
            let mut items = cells.arcs(node).filter(|&(feature, _)| feature != onward && feature != self.checked);
            list.ground &= items.all(|(_, item)| constant(item));
            (node, list.length) = (cells.resolve(rest), list.length + 1);
            if saved == Some(node) {
                return None;
            } else if list.length.is_power_of_two() {
                saved = Some(node);
            }
        }
    }
}

struct ClosedList {
    length: usize,
    /// Whether its items are atoms or of most specific types.
    ground: bool,
}
