//! Reads STUF grammars as GEL syntax.
//!
//! Templates stay templates, and disjunction becomes `oru`. A rule becomes one unification over its mother and its
//! daughters.
//!
//! ```
//! use gelid_syntax::Sources;
//!
//! let mut sources = Sources::default();
//! let source = sources.add("sheep.stuf", "noun(N) := [cat: n num: N].  sheep := noun({sg pl}).");
//! let (module, diagnostics) = gelid_stuf_compat::read(&mut sources, source);
//! assert!(diagnostics.is_empty());
//! assert_eq!(module.definitions.len(), 2); // a template and a word
//! ```

mod check;
mod definition;
mod lexer;
mod parser;
mod semantics;
mod templates;
mod term;
mod translate;

use gelid_syntax::ast::Module;
use gelid_syntax::{Diagnostic, SourceId, Sources};

/// Reads a `.stuf` file. A definition with a syntax error is left out, and the others are still read.
pub fn read(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    let mut diagnostics = Vec::new();
    let (definitions, closing_comments) = definition::read_all(&sources.text(source), source, &mut diagnostics);
    let templates = templates::Templates::new(&definitions);
    let mut translator = translate::Translator::new(&templates);
    for definition in &definitions {
        check::check(definition, &templates, &mut diagnostics);
        diagnostics.extend(translator.add(definition).err().map(|error| *error));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span));
    (Module { definitions: translator.finish(), closing_comments }, diagnostics)
}
