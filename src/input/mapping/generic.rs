//! Generic entries. Each value of one is a rule whose member is the token and whose output is the word.

use std::sync::Arc;

use gelid_syntax::ast::Name;

use crate::structure::Structure;

/// One value of a generic entry.
pub(crate) struct Generic {
    pub name: Name,
    /// Its place in the lexicon.
    pub entry: usize,
    /// The word, before it has a token.
    pub value: Arc<Structure>,
    /// It takes only a token that no listed word covers.
    pub unknown: bool,
}
