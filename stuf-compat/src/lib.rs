//! Reads STUF grammars as GEL syntax.
