//! GEL's built-in functions.

use std::ops::RangeInclusive;

const ANY: usize = usize::MAX;

macro_rules! builtins {
    ($($variant:ident $name:literal $arity:expr,)*) => {
        /// A function that GEL itself defines. Its name counts only before `(`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
        }

        impl Builtin {
            /// All of them, in the order of their discriminants.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The function that `name` names.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// The name as it is written.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// How many arguments it takes.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }
        }
    };
}

builtins! {
    Unify "unify" 0..=ANY,
    Unifiable "unifiable" 0..=ANY,
    Oru "oru" 0..=ANY,
    Notu "notu" 1..=1,
    Conditional "conditional" 3..=3,
    Conjunction "conjunction" 0..=ANY,
    Disjunction "disjunction" 0..=ANY,
    Negation "negation" 1..=1,
    Implication "implication" 2..=2,
    Equivalence "equivalence" 2..=2,
    Eq "eq" 2..=2,
    Subsumes "subsumes" 2..=2,
    Memberof "memberof" 2..=2,
    Generalize "generalize" 2..=2,
    Distinct "distinct" 2..=2,
    Lambda "lambda" 2..=2,
    Application "application" 2..=ANY,
    Identical "identical" 2..=2,
    Exists "exists" 2..=3,
    Forall "forall" 2..=3,
    Selection "selection" 2..=2,
    Union "union" 0..=ANY,
    Intersection "intersection" 1..=ANY,
    Difference "difference" 2..=2,
    Product "product" 1..=ANY,
    Singleton "singleton" 1..=1,
    Cardinality "cardinality" 1..=1,
    Subset "subset" 2..=2,
    Projection "projection" 2..=2,
    Concat "concat" 0..=ANY,
    Length "length" 1..=1,
    Less "less" 2..=2,
    Sum "sum" 0..=ANY,
    Partof "partof" 2..=2,
    Merge "merge" 0..=ANY,
    Overlap "overlap" 2..=2,
    Partselection "partselection" 2..=2,
    Covers "covers" 1..=1,
    Dominates "dominates" 2..=2,
    Precedes "precedes" 2..=2,
    Splice "splice" 0..=ANY,
}
