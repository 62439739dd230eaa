//! The ways in which a step can fail, and how far from success each one is.

use gelid_syntax::{Builtin, Span};

use super::facts::{Content, Fact, Link};
use crate::structure::Feature;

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
