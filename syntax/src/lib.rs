//! Sources, spans, diagnostics, and the syntax of GEL.
//!
//! Every formalism that gelid reads becomes an [`ast::Module`] whose spans point into the user's own files.

pub mod ast;
mod builtin;
mod diagnostic;
mod source;
mod symbol;

pub use builtin::Builtin;
pub use diagnostic::{Diagnostic, Label, Severity, nearest};
pub use source::{ReadError, SourceId, Sources, Span};
pub use symbol::Symbol;
