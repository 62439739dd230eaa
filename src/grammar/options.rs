//! The `option` definitions of a grammar. Their values are data, read here and never evaluated.

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind, Module, Name};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::FxHashMap;

use crate::structure::Feature;

const KNOWN: [&str; 10] =
    ["acyclic", "ignore_case", "lists", "strings", "orthography", "max_affixes", "tokenizer", "mrs", "vpm", "labels"];

pub(crate) struct Options {
    pub acyclic: bool,
    pub ignore_case: bool,
    pub orthography: Option<Vec<Feature>>,
    written: FxHashMap<&'static str, Expr>,
}

impl Options {
    pub(super) fn read(module: &Module, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut written = FxHashMap::default();
        for definition in &module.definitions {
            let DefinitionKind::Option { name, value } = &definition.kind else { continue };
            let text = name.symbol.as_str();
            if !KNOWN.contains(&text) {
                let error = Diagnostic::error("unknown-option", format!("no option is named `{text}`"));
                diagnostics
                    .push(error.label(name.span, format!("expected one of {}", KNOWN.join(", "))).suggest(text, KNOWN));
            } else if let Some(first) = written.insert(text, value.clone()) {
                let error = Diagnostic::error("repeated-option", format!("the option `{text}` is set twice"));
                diagnostics.push(error.label(value.span, "set again here").label(first.span, "first set here"));
            }
        }
        let mut options = Self { acyclic: false, ignore_case: false, orthography: None, written };
        let flag = |value: &Expr| if let ExprKind::Truth(set) = value.kind { Some(set) } else { None };
        options.acyclic = options.get("acyclic", "`TRUE` or `FALSE`", flag, diagnostics).unwrap_or(false);
        options.ignore_case = options.get("ignore_case", "`TRUE` or `FALSE`", flag, diagnostics).unwrap_or(false);
        options.orthography = options.get("orthography", "a list of features", Self::path, diagnostics);
        options
    }

    /// Reads an option that is set. A value that `read` refuses is reported as not what was `expected`.
    pub fn get<T>(
        &self,
        option: &str,
        expected: &str,
        read: impl FnOnce(&Expr) -> Option<T>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        let value = self.written.get(option)?;
        read(value).or_else(|| {
            let error = Diagnostic::error("bad-option", format!("the option `{option}` cannot have this value"));
            diagnostics.push(error.label(value.span, format!("expected {expected}")));
            None
        })
    }

    pub fn name(value: &Expr) -> Option<Name> {
        if let ExprKind::Name(symbol) = value.kind { Some(Name { symbol, span: value.span }) } else { None }
    }

    /// A list of features.
    pub fn path(value: &Expr) -> Option<Vec<Feature>> {
        let ExprKind::List(items, None) = &value.kind else { return None };
        items.iter().map(|item| Some(Feature::named(Self::name(item)?.symbol))).collect()
    }

    /// A field of a bundle.
    pub fn field<'a>(value: &'a Expr, feature: &str) -> Option<&'a Expr> {
        let ExprKind::Bundle(fields) = &value.kind else { return None };
        fields.iter().find(|field| Some(field.feature.symbol) == Symbol::get(feature)).map(|field| &field.value)
    }
}
