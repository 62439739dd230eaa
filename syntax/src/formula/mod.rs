//! Formulas as people write them: `\P.all x.(dog(x) -> P(x))`.
//!
//! A formula is only another spelling of a term with `lambda`, `application`, `forall` and the connectives. GEL has it
//! between backquotes and NLTK between `<` and `>`. One parser reads both, so operators bind alike in them.

mod parser;
mod token;
mod write;

pub(crate) use parser::read_backquoted;
pub use parser::{is_nltk_variable, read_nltk_formula};
pub(crate) use write::backquoted;
pub use write::print_nltk_formula;

/// Whose formula it is.
#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    /// It also has the signs of logic and quoted names, and any name can be bound or applied.
    Gel,
    Nltk,
}

/// The names that mean something else as atoms. As constants they are strings, which a world interprets alike.
fn is_reserved(name: &str) -> bool {
    matches!(name, "top" | "list" | "nodes" | "undef")
}

/// The integer that a name spells, if it is written as integers are printed.
fn numeral(name: &str) -> Option<i64> {
    name.parse::<i64>().ok().filter(|number| number.to_string() == name)
}
