//! Running one step of a derivation again, leniently and with origins on.
//!
//! A replay walks the same code as the machine, on the machine's own heap, and asks the machine whether a test holds.
//! But where the machine would fail, it notes a [`Fault`], adds its cost, and goes on as if the values had agreed.
//! Where the code offers a choice, a *script* says which branch to take, and [`Replay::cheapest`] tries the scripts.
//!
//! It is a second interpreter because the machine cannot go on after a failure, and would pay for origins on every
//! sentence. It takes the finishing of a rule and the order of members from [`crate::grammar`], and in debug builds
//! each attempt is held to the machine: a step has no fault just where the rule applies.

mod conditions;
mod facts;
mod faults;
mod force;
mod goals;
mod impose;
mod origins;
mod state;
mod steps;
mod weights;

pub(super) use facts::{Claim, Content, Fact, Ground, Link, Store, spell_path};
pub(super) use faults::{Fault, FaultKind, Side, cost};
pub(super) use state::{Replay, Script};
pub(super) use steps::Candidate;
