//! The Earley generator.
//!
//! A chart finds the structures, and the sentences are then spelled out of it, shortest first. Every edge is what its
//! rule builds from below, just as in parsing. What is known from above only chooses which edges to try.

mod advance;
mod agenda;
mod arrange;
mod chance;
mod chart;
mod coined;
mod complete;
mod edges;
mod fit;
mod formula;
mod frame;
mod guide;
mod index;
mod inventory;
mod listing;
mod meaning;
mod plan;
mod predict;
mod quick;
mod report;
mod spell;
mod tables;
mod trials;

pub(super) use chart::Chart;
pub(super) use guide::Guide;
pub(super) use listing::Listing;
pub(super) use plan::compile as plan;
pub use report::Plan;
pub(super) use tables::{Tables, Tools};
