//! Tests of gelid-syntax through its public API.

mod diagnostics;
mod encodings;
mod errors;
mod formulas;
mod includes;
mod limits;
mod names;
mod notation;
mod properties;
mod slips;

use gelid_syntax::ast::{Expr, Module};
use gelid_syntax::{Diagnostic, Sources};

fn read(text: &str) -> (Sources, Module, Vec<Diagnostic>) {
    let mut sources = Sources::default();
    let source = sources.add("test.gel", text);
    let (module, diagnostics) = gelid_syntax::read(&mut sources, source);
    (sources, module, diagnostics)
}

#[track_caller]
fn module(text: &str) -> Module {
    let (sources, module, diagnostics) = read(text);
    let report: String = diagnostics.iter().map(|diagnostic| diagnostic.render(&sources, false)).collect();
    assert!(diagnostics.is_empty(), "{report}");
    module
}

fn expression(text: &str) -> Result<Expr, Vec<Diagnostic>> {
    let mut sources = Sources::default();
    let source = sources.add("query", text);
    gelid_syntax::read_expression(&sources, source)
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

/// The debug form of some syntax, without its spans.
fn outline(syntax: &impl std::fmt::Debug) -> String {
    let text = format!("{syntax:?}");
    let mut parts = text.split("Span { source");
    let first = parts.next().unwrap();
    parts.fold(first.to_owned(), |outline, part| outline + part.split_once('}').unwrap().1)
}
