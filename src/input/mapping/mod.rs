//! Rules that rewrite a lattice: of tokens before look-up, of words before syntax, and of words after generation.
//!
//! A rule has *inputs*, *contexts* and *outputs*. Inputs and contexts are its *members*, and match different items by
//! unification. The inputs are then removed and the outputs added. Rules run in the order of their definitions, each
//! until it changes nothing. Mapping is the one step that removes things, so it ends before the chart begins.

mod compile;
mod dependencies;
mod generic;
mod lattice;
mod layout;
mod positions;
mod probes;
mod rule;
mod run;
mod schema;
mod survey;
mod template;

pub(crate) use compile::{Compiler, Parts, Placement};
pub(crate) use dependencies::Dependencies;
pub(crate) use generic::Generic;
pub(crate) use lattice::Lattice;
pub(crate) use layout::Layout;
pub(crate) use rule::{Matches, RuleSet};
pub(crate) use schema::Schema;
