//! Sources, spans, diagnostics, and the syntax of GEL.
//!
//! Every formalism that gelid reads becomes an [`ast::Module`] whose spans point into the user's own files.
//!
//! ```
//! let mut sources = gelid_syntax::Sources::default();
//! let source = sources.add("dogs.gel", "word dog:=N[num:sg].");
//! let (module, diagnostics) = gelid_syntax::read(&mut sources, source);
//! assert!(diagnostics.is_empty());
//! assert_eq!(gelid_syntax::print(&module), "word dog := N[num: sg].\n");
//! ```

pub mod ast;
mod builtin;
mod decode;
mod diagnostic;
mod fix;
mod formula;
mod lexer;
mod loader;
mod names;
mod parser;
mod printer;
mod quote;
mod reader;
mod report;
mod source;
mod spacing;
mod symbol;

pub use builtin::Builtin;
pub use decode::{Encoding, Lines, UnknownEncoding, normalize};
pub use diagnostic::{Diagnostic, ErrorKind, Label, Severity, counted, nearest};
pub use fix::{Edit, Fix};
pub use formula::{is_nltk_variable, print_nltk_formula, read_nltk_formula};
pub use loader::{Loader, ReadError};
pub use names::{Entered, Names};
pub use parser::NESTING_LIMIT;
pub use printer::print;
pub use quote::{quote_name, quote_string};
pub use reader::{MOST_ERRORS, read, read_expression};
pub use source::{SourceId, Sources, Span};
pub use spacing::{has_same_tokens, lay_out};
pub use symbol::{Symbol, Text};
