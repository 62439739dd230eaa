//! Reads NLTK grammars as GEL syntax.
