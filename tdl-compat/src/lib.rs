//! Reads a DELPH-IN grammar, from its ACE `config.tdl`, as GEL syntax.
//!
//! Types become lower-case and features upper-case. Lexical entries become `entry` definitions, rules become schemata
//! over `ARGS`, roots become `start`, and the tokenizer and the VPM become options.

mod affix;
mod config;
mod generation;
mod instances;
mod irregular;
mod lexer;
mod lines;
mod maxent;
mod names;
mod options;
mod parser;
mod reader;
mod repeats;
mod repp;
mod rewrite;
mod scope;
mod semi;
mod slip;
mod statement;
mod tagger;
mod term;
mod tokens;
mod types;
mod value;
mod vpm;

use gelid_syntax::ast::{DefinitionKind, Module};
use gelid_syntax::{Diagnostic, SourceId, Sources, Span};

/// Reads the configuration `source` and every file that it names. Paths are relative to the source's name.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let config = sources.add("config.tdl", "orth-path := STEM.");
/// let (_, diagnostics) = gelid_tdl_compat::read(&mut sources, config);
/// assert_eq!(diagnostics[0].code, "missing-setting");
/// ```
pub fn read(sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
    let errors = |(_, diagnostics): &(Module, Vec<Diagnostic>)| diagnostics.iter().filter(|it| it.is_error()).count();
    let mut attempt = sources.clone();
    let as_ace = read_as(&mut attempt, source, true);
    // A grammar that ACE would refuse may rely on the LKB's names for lists, or on how it reads comments.
    let may_differ = as_ace.1.iter().any(|it| matches!(it.code, "unknown-type" | "unknown-feature" | "unknown-root"));
    if may_differ && errors(&as_ace) > 0 {
        let as_lkb = read_as(sources, source, false);
        if errors(&as_lkb) < errors(&as_ace) {
            return as_lkb;
        }
    }
    *sources = attempt;
    as_ace
}

/// What is wrong with the syntax of one file of types or instances, apart from the grammar that it belongs to.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let file = sources.add("part.tdl", "noun := defined-elsewhere & [ CASE nom .");
/// assert_eq!(gelid_tdl_compat::skim(&mut sources, file).len(), 1);
/// ```
pub fn skim(sources: &mut Sources, source: SourceId) -> Vec<Diagnostic> {
    let mut reader = reader::Reader::new(sources, config::Config::new(Span::new(source, 0..0), true));
    reader.skim(source);
    reader.diagnostics
}

fn read_as(sources: &mut Sources, source: SourceId, as_ace: bool) -> (Module, Vec<Diagnostic>) {
    let mut reader = reader::Reader::new(sources, config::Config::new(Span::new(source, 0..0), as_ace));
    reader.read_grammar();
    // What a faulty or missing file leaves undefined would only bring false alarms.
    if reader.diagnostics.iter().any(Diagnostic::is_error) {
        return (Module::default(), reader.diagnostics);
    }
    let mut types = std::mem::take(&mut reader.types).merge(&mut reader.diagnostics);
    let clashes = repeats::clashes(&reader.repeats, &types, &mut reader.diagnostics);
    if !clashes.is_empty() {
        let of_types = types.iter_mut().filter_map(|definition| match &mut definition.kind {
            DefinitionKind::Type { body, .. } => body.as_mut(),
            _ => None,
        });
        let of_instances = reader.instances.all.iter_mut().flat_map(|instance| &mut instance.body.terms);
        of_types.chain(of_instances).for_each(|term| repeats::skip(term, &clashes));
    }
    let mut names = names::Names::of(&types);
    let mut definitions = options::translate(&mut reader, &mut names);
    definitions.extend(generation::translate(&mut reader, &names));
    definitions.extend(rewrite::idioms(&reader.config, &reader.instances.all));
    let weights = maxent::read(&mut reader);
    let instances = instances::translate(&mut reader);
    definitions.reserve_exact(types.len() + instances.len() + weights.len());
    definitions.extend(types);
    definitions.extend(instances);
    names.check(&mut definitions, &mut reader.diagnostics);
    definitions.extend(weights);
    (Module { definitions, ..Module::default() }, reader.diagnostics)
}
