//! Questions about a grammar: what a name is, where it is defined and used, and what unifies.
//!
//! | To learn | Ask |
//! |---|---|
//! | What has a name, or nearly that name | [`Grammar::look_up`], [`Grammar::near_names`] |
//! | All names of one kind | [`Grammar::items`] |
//! | What stands at a place in a file | [`Grammar::item_at`] |
//! | Its definitions, uses, docstring, relatives and values | [`Item`] |
//! | How a word form is analysed, and the forms of an entry | [`Grammar::analyses`], [`Item::paradigm`] |
//! | Whether two things unify, and why not | [`Query::unify`] |
//! | All that `gelid show` prints | [`Grammar::show`] |
//!
//! ```
//! use gelid::inspect::Kind;
//!
//! let grammar = gelid::Grammar::from_source("signs.gel", "
//!     % Anything with a sound.
//!     type sign := [phon: list].
//!     type phrase < sign := [head: sign].
//! ")?;
//! let sign = grammar.look_up("sign").remove(0);
//! assert_eq!((sign.kind(), sign.doc().as_str()), (Kind::Type, "Anything with a sound."));
//! assert_eq!(sign.children()[0].name(), "phrase");
//! assert_eq!(grammar.sources().position(sign.uses()[0]), (4, 19));
//! assert_eq!(grammar.look_up("head")[0].introduced_by().unwrap().name(), "phrase");
//! # Ok::<(), gelid::Error>(())
//! ```
//!
//! Names follow the formalism's rules of case. Nothing is indexed ahead, so loading pays nothing, and a question costs
//! a walk over the grammar's syntax.
//!
//! [`Grammar::look_up`]: crate::Grammar::look_up
//! [`Grammar::near_names`]: crate::Grammar::near_names
//! [`Grammar::items`]: crate::Grammar::items
//! [`Grammar::item_at`]: crate::Grammar::item_at
//! [`Grammar::analyses`]: crate::Grammar::analyses
//! [`Grammar::show`]: crate::Grammar::show
//! [`Query::unify`]: crate::Query::unify

mod item;
mod show;
mod types;
mod unify;
mod unknown;
mod words;

pub use crate::grammar::mentions::Kind;
pub use item::{Definition, Item};
pub use types::Constraint;
pub use unify::Unification;
pub use words::{Analysis, Form, Paradigm};
