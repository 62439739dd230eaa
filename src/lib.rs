//! Unification grammars as logic.
