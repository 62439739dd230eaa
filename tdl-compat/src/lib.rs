//! Reads a DELPH-IN grammar, from its ACE `config.tdl`, as GEL syntax.
//!
//! Types become lower-case and features upper-case. Lexical entries become `entry` definitions, rules become schemata
//! over `ARGS`, roots become `start`, and the tokenizer and the VPM become options.

mod affix;
mod config;
mod instances;
mod irregular;
mod lexer;
mod lines;
mod names;
mod options;
mod reader;
mod repp;
mod statement;
mod term;
mod types;
mod value;
mod vpm;

use gelid_syntax::ast::Module;
use gelid_syntax::{Diagnostic, SourceId, Sources};

/// Reads the configuration `source` and every file that it names. Paths are relative to the source's name.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let config = sources.add("config.tdl", "orth-path := STEM.");
/// let (_, diagnostics) = gelid_tdl_compat::read(&mut sources, config);
/// assert_eq!(diagnostics[0].code, "missing-setting");
/// ```
pub fn read(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    let mut reader = reader::Reader::new(sources, source);
    reader.read_grammar();
    // What a faulty or missing file leaves undefined would only bring false alarms.
    if reader.diagnostics.iter().any(Diagnostic::is_error) {
        return (Module::default(), reader.diagnostics);
    }
    let types = std::mem::take(&mut reader.types).merge(&mut reader.diagnostics);
    let mut names = names::Names::of(&types);
    let mut definitions = options::translate(&mut reader, &mut names);
    let instances = instances::translate(&mut reader);
    definitions.reserve_exact(types.len() + instances.len());
    definitions.extend(types);
    definitions.extend(instances);
    names.check(&definitions, &mut reader.diagnostics);
    (Module { definitions, ..Module::default() }, reader.diagnostics)
}
