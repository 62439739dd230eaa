//! The `option` definitions of a grammar. Their values are data, read here and never evaluated.

use gelid_syntax::ast::{DefinitionKind, Expr, Module};
use gelid_syntax::{Diagnostic, Text};
use rustc_hash::FxHashMap;

use crate::option_value::{self, Read};
use crate::structure::Feature;

const KNOWN: &[&str] = &[
    "acyclic",
    "ignore_case",
    "loose_features",
    "count_instances",
    "numeral_constants",
    "lists",
    "strings",
    "orthography",
    "max_affixes",
    "tokenizer",
    "tagger",
    "tokens",
    "mapping",
    "dependencies",
    "mrs",
    "vpm",
    "idioms",
    "labels",
    "generation",
    "interface",
];

/// The default for the option `max_affixes`.
const MAX_AFFIXES: usize = 6;

pub(crate) struct Options {
    pub acyclic: bool,
    pub ignore_case: bool,
    /// Whether a feature implies no type in a start, nor anywhere if unrelated types declare it.
    pub loose_features: bool,
    /// Whether a local tree is told by its rule's instance, and not by its rule's name.
    pub count_instances: bool,
    pub orthography: Option<Vec<Feature>>,
    pub max_affixes: usize,
    written: FxHashMap<Text, Expr>,
}

impl Options {
    pub(super) fn read(module: &Module, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut written = FxHashMap::default();
        for definition in &module.definitions {
            let DefinitionKind::Option { name, value } = &definition.kind else { continue };
            let text = name.symbol.text();
            if !KNOWN.contains(&&*text) {
                let error = Diagnostic::error("unknown-option", format!("no option is named `{text}`"));
                diagnostics.push(
                    error
                        .label(name.span, format!("expected one of {}", KNOWN.join(", ")))
                        .suggest(&text, KNOWN.iter().copied()),
                );
            } else if let Some(first) = written.insert(text.clone(), value.clone()) {
                let error = Diagnostic::error("repeated-option", format!("the option `{text}` is set twice"));
                diagnostics.push(error.label(value.span, "set again here").label(first.span, "first set here"));
            }
        }
        let mut options = Self {
            acyclic: false,
            ignore_case: false,
            loose_features: false,
            count_instances: false,
            orthography: None,
            max_affixes: 0,
            written,
        };
        options.acyclic = options.get("acyclic", option_value::truth, diagnostics).unwrap_or(false);
        options.ignore_case = options.get("ignore_case", option_value::truth, diagnostics).unwrap_or(false);
        options.loose_features = options.get("loose_features", option_value::truth, diagnostics).unwrap_or(false);
        options.count_instances = options.get("count_instances", option_value::truth, diagnostics).unwrap_or(false);
        options.orthography = options.get("orthography", option_value::path, diagnostics);
        options.max_affixes = options.get("max_affixes", option_value::count, diagnostics).unwrap_or(MAX_AFFIXES);
        options
    }

    /// Reads an option that is set, and reports a value that `read` refuses.
    pub fn get<T>(
        &self,
        option: &str,
        read: impl FnOnce(&Expr) -> Read<T>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<T> {
        read(self.written.get(option)?).map_err(|error| diagnostics.push(*error)).ok()
    }
}
