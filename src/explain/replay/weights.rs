//! Noting a fault, and judging what a clash costs.

use gelid_syntax::Span;

use super::faults::{Fault, FaultKind, Side, cost};
use super::state::Replay;
use crate::machine::{Step, Stop};
use crate::structure::{Feature, Kind, Node, Sort};

/// The names that grammar writers give to the feature that holds the part of speech.
const CATEGORY_FEATURES: [&str; 6] = ["cat", "category", "head", "maj", "major", "pos"];

/// Likewise for the features that words inflect for.
const INFLECTION_FEATURES: [&str; 13] =
    ["agr", "case", "form", "gen", "gend", "gender", "num", "number", "per", "pernum", "person", "pn", "vform"];

impl Replay<'_> {
    pub(super) fn fault(&mut self, kind: FaultKind, cost: u32, span: Span, nodes: &[Node]) -> Step {
        self.cost = self.cost.saturating_add(cost);
        if self.log.is_some() {
            let side = |&node| Side {
                content: self.content(node),
                facts: self.facts(node),
                bearer: self.bearer(node),
                place: self.locate(node),
            };
            let sides = nodes.iter().map(side).collect();
            self.faults.push(Fault { kind, cost, sides, span, call: self.call });
        }
        if self.cost > self.bound { Err(Stop::Fail) } else { Ok(()) }
    }

    /// Notes that two nodes clash as the value of `feature`, and makes them one node that says nothing.
    pub(super) fn clash(&mut self, a: Node, b: Node, feature: Option<Feature>) -> Step {
        let (left, right) = (self.machine.heap.sort(a), self.machine.heap.sort(b));
        let key = (feature, left.min(right), left.max(right));
        if !self.clashes.contains(&key) {
            self.clashes.push(key);
            let (cost, wanted) = (self.weigh(a, b, feature), if self.is_shapely(a) { a } else { b });
            let empty = if wanted == a { b } else { a };
            let overloads =
                cost == cost::SHAPE && empty < self.given && (wanted > self.given || self.is_member(wanted));
            if overloads {
                self.overloaded = self.roots.iter().rposition(|&root| root <= empty);
            }
            let cost = match self.machine.heap.sort(empty).kind() {
                _ if !overloads => cost,
                Kind::Atom => cost::REFUSAL,
                _ => cost::OVERLOAD,
            };
            self.fault(FaultKind::Clash, cost, self.span, &[a, b])?;
        }
        let heap = &mut self.machine.heap;
        let open = heap.leaf(Sort::TOP);
        heap.forward(a, open);
        heap.forward(b, open);
        Ok(())
    }

    fn is_member(&self, node: Node) -> bool {
        self.roots.iter().any(|&root| self.machine.heap.resolve(root) == node)
    }

    /// Whether a node is an untyped structure, or a list with an item.
    fn is_shapely(&self, node: Node) -> bool {
        let (types, sort) = (&self.grammar.program.types, self.machine.heap.sort(node));
        matches!(sort, Sort::BUNDLE | Sort::CONS) || types.lists.is_some_and(|lists| types.subsumes(lists.cons, sort))
    }

    pub(super) fn weigh(&self, a: Node, b: Node, feature: Option<Feature>) -> u32 {
        let name = feature.map(|feature| feature.name().text()).unwrap_or_default();
        if CATEGORY_FEATURES.iter().any(|category| name.eq_ignore_ascii_case(category)) {
            cost::CATEGORY
        } else if self.is_shapely(a) || self.is_shapely(b) {
            cost::SHAPE
        } else if self.is_member(a) || self.is_member(b) {
            // The type of a whole sign is its category.
            cost::CATEGORY
        } else {
            // Nothing below a clash is compared, so a type with much in it hides many more clashes.
            let size = |node| {
                let sort = Some(self.machine.heap.sort(node)).filter(|sort| sort.is_type());
                sort.and_then(|sort| self.grammar.program.types.constraint(sort)).map_or(1, |it| it.size())
            };
            match size(a).max(size(b)) {
                ..8 if INFLECTION_FEATURES.iter().any(|known| name.eq_ignore_ascii_case(known)) => cost::INFLECTION,
                ..8 => cost::VALUE,
                8..24 => cost::SHAPE - 1,
                _ => cost::CATEGORY,
            }
        }
    }
}
