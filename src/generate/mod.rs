//! Generation: running a grammar from a meaning to its sentences.
//!
//! An Earley chart finds the structures, and the sentences are then spelled out of it, shortest first. Every edge is
//! what its rule builds from below, just as in parsing. What is known from above only chooses which edges to try.

mod advance;
mod agenda;
mod arrange;
mod bag;
mod chance;
mod chart;
mod complete;
mod edges;
mod fit;
mod frame;
mod generator;
mod guide;
mod index;
mod inventory;
mod meaning;
mod plan;
mod predict;
mod quick;
mod report;
mod sentences;
mod spell;
mod tables;
mod vocabulary;

pub use generator::Generator;
pub use report::Plan;
pub use sentences::Sentences;
