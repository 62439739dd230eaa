//! Reads TDL grammars as GEL syntax.
