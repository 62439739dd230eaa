//! Generation: running a grammar from a meaning to its sentences.
//!
//! There are two charts. [`flat`] covers the predications of an MRS from the bottom up, and is built for large grammars
//! whose rules only unify. [`earley`] predicts from above, and takes every kind of rule and meaning, or none.

mod bag;
mod earley;
mod flat;
mod generator;
mod mode;
mod output;
mod sentences;
mod shortfall;
mod vocabulary;

pub use earley::Plan;
pub use generator::Generator;
pub use sentences::Sentences;
