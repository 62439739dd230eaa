//! The ways in which a step can fail, and how far from success each one is.

use gelid_syntax::{Builtin, Span};

use super::{Content, Fact, Link, Replay};
use crate::machine::{Step, Stop};
use crate::structure::{Feature, Kind, Node, Sort};

/// How unlikely each kind of slip is, as the one thing that is wrong with a sentence.
pub(crate) mod cost {
    /// Two values of a feature that words inflect for, such as `sg` and `pl`, or a broken `notu`.
    pub const INFLECTION: u32 = 7;
    /// Two values of any other feature, or a test that fails.
    pub const VALUE: u32 = 10;
    /// One side has a list item or a structure, and the other has none.
    pub const SHAPE: u32 = 18;
    /// Daughters against an `lp`.
    pub const PRECEDENCE: u32 = 12;
    /// The daughters of an ordered rule in another order.
    pub const ORDER: u32 = 22;
    /// A failure with no values to show for it.
    pub const OPAQUE: u32 = 25;
    /// Another part of speech.
    pub const CATEGORY: u32 = 30;
    /// A rule asks a daughter for an item that it lacks. Anything would fit that place, so it is a weak guess.
    pub const OVERLOAD: u32 = 33;
    /// A daughter is asked for a structure where it has an atom, which is how a grammar says "none".
    pub const REFUSAL: u32 = 42;
    /// A daughter that is not there at all. It could have been anything, so this is the weakest guess.
    pub const ABSENCE: u32 = 46;
}

/// The names that grammar writers give to the feature that holds the part of speech.
const CATEGORY_FEATURES: [&str; 6] = ["cat", "category", "head", "maj", "major", "pos"];

/// Likewise for the features that words inflect for.
const INFLECTION_FEATURES: [&str; 13] =
    ["agr", "case", "form", "gen", "gend", "gender", "num", "number", "per", "pernum", "person", "pn", "vform"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FaultKind {
    /// The two sides do not unify.
    Clash,
    /// The first side is a `notu`, and the others are the values that it rules out.
    Negation,
    /// The side is a `distinct` whose nodes became one.
    Distinct,
    /// A test is false. The sides are the values that it read.
    Test(Option<Builtin>),
    /// The side lacks a feature that a path needs.
    NoFeature(Feature),
    /// The value is `undef` or `NULL`.
    NoValue,
    /// The members at these two places stand against an `lp`.
    Precedence(usize, usize),
    /// The members at these two places stand against the order of the rule.
    Order(usize, usize),
    /// Nothing fills the member at this place.
    Absence(usize),
    Cycle,
    /// The rule applies only across the whole input.
    Spanning,
    /// A waiting call or a term has no solution.
    Unsolved,
}

/// A value that takes part in a fault, as it was at that moment.
#[derive(Clone)]
pub(crate) struct Side {
    pub content: Content,
    pub facts: Vec<Fact>,
    /// The place of the member that brought it, and the path there.
    pub bearer: Option<(usize, Vec<Link>)>,
    /// The same for any member that holds it now.
    pub place: Option<(usize, Vec<Link>)>,
}

#[derive(Clone)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    pub cost: u32,
    pub sides: Vec<Side>,
    /// The code that was running, and the call that it was in.
    pub span: Span,
    pub call: Option<usize>,
}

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
