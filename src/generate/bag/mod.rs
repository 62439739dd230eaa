//! An MRS as a bag of predications, and the words and rules that can cover them.
//!
//! Each word and rule claims the predications that it contributes, and each variable gets a Skolem constant of its own,
//! so that two edges only combine in the way that the MRS says. Handle and individual constraints are not claimed: a
//! grammar may lose or add some, so only the MRS of a whole sentence can be compared.

mod cover;
mod item;
mod lexicon;
mod lists;
mod read;
mod variables;
mod words;

pub(super) use cover::{Bag, Request, restrictor};
pub(super) use lexicon::Lexicon;
pub(super) use lists::{contribution, holder};
pub(super) use variables::{Constants, Variables};
