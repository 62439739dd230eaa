//! Generating from an MRS, by covering its bag of predications and constraints.

mod cover;
mod item;
mod triggers;
mod variables;

pub(super) use cover::{Bag, restrictor};
