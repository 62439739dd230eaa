//! Checking that every type and feature is defined. GEL alone would take an unknown name for an atom.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Name, Shape};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::FxHashSet;

use crate::slip::slip;
use crate::{rewrite, value};

/// More errors than these have one cause, and each costs a search for near matches.
const MOST_ERRORS: usize = 100;

const CONSTRAINS_NOTHING: &str = "it is kept, and constrains nothing else";

#[derive(Default)]
pub(crate) struct Names {
    types: FxHashSet<Symbol>,
    /// Those that some type has at its root.
    features: FxHashSet<Symbol>,
    reported: FxHashSet<Symbol>,
    warned: FxHashSet<Symbol>,
    diagnostics: Vec<Diagnostic>,
}

impl Names {
    pub fn of(types: &[Definition]) -> Self {
        let mut names = Self::default();
        for definition in types {
            let DefinitionKind::Type { name, body, .. } = &definition.kind else { continue };
            names.types.insert(name.symbol);
            for term in body.iter().flat_map(value::conjuncts) {
                if let ExprKind::Bundle(fields) = &term.kind {
                    names.features.extend(fields.iter().map(|field| field.feature.symbol));
                }
            }
        }
        names
    }

    pub fn has_type(&self, name: Name) -> bool {
        self.types.contains(&name.symbol)
    }

    pub fn has_feature(&self, name: Name) -> bool {
        self.features.contains(&name.symbol)
    }

    pub fn require_type(&mut self, name: Name) {
        if !self.has_type(name) && self.is_news(name) {
            let error = Diagnostic::error("unknown-type", format!("no type is named `{}`", name.symbol));
            self.diagnostics.push(first_use(error, name, &self.types));
        }
    }

    pub fn require_feature(&mut self, name: Name) {
        if !self.has_feature(name) && self.is_news(name) {
            let error = Diagnostic::error("unknown-feature", unknown_feature(name));
            self.diagnostics.push(first_use(error, name, &self.features));
        }
    }

    /// Warns of an unknown feature in a place where ACE does not look for its type. Says whether it is known.
    pub fn expect_feature(&mut self, name: Name, done: &str) -> bool {
        if !self.has_feature(name) && self.warned.len() < MOST_ERRORS && self.warned.insert(name.symbol) {
            let warning = slip("unknown-feature", unknown_feature(name), name.span, done);
            let known = self.features.iter().map(|known| known.text());
            self.diagnostics.push(warning.suggest(&name.symbol.text(), known));
        }
        self.has_feature(name)
    }

    fn is_news(&mut self, name: Name) -> bool {
        self.reported.len() < MOST_ERRORS && self.reported.insert(name.symbol)
    }

    /// Reports each unknown name at its first use.
    pub fn check(mut self, definitions: &mut Vec<Definition>, diagnostics: &mut Vec<Diagnostic>) {
        for definition in &*definitions {
            match &definition.kind {
                DefinitionKind::Type { parents, body, .. } => {
                    parents.iter().for_each(|&parent| self.require_type(parent));
                    body.iter().for_each(|body| self.check_terms(body));
                }
                DefinitionKind::Rule(rule) => {
                    if let Shape::Schema { body, .. } = &rule.shape {
                        self.check_instance(body);
                    }
                }
                DefinitionKind::Entry { body, .. } | DefinitionKind::Trigger { body, .. } => self.check_instance(body),
                DefinitionKind::Generic(_) | DefinitionKind::Mapping(_) => {
                    definition.expressions().into_iter().for_each(|body| self.check_instance(body))
                }
                DefinitionKind::Start { description, .. } => self.check_description(description),
                DefinitionKind::Option { name, value } if name.symbol.text() == "idioms" => {
                    value.for_each_part(|root| self.check_description(root))
                }
                DefinitionKind::Option { name, value } if name.symbol.text() == "generation" => {
                    let ExprKind::Bundle(fields) = &value.kind else { continue };
                    let starts = fields.iter().filter(|field| field.feature.symbol.text() == "start");
                    starts.for_each(|start| self.check_description(&start.value));
                }
                _ => {}
            }
        }
        definitions.retain(|definition| match &definition.kind {
            DefinitionKind::Rewrite(rule) => rule.shape.expressions().into_iter().all(|body| self.has_types(body)),
            DefinitionKind::Label { description, .. } => {
                let is_known = self.has_types(description);
                self.check_description(description);
                is_known
            }
            _ => true,
        });
        diagnostics.append(&mut self.diagnostics);
    }

    /// Says whether all types are known in a definition that the grammar can do without. `+copy+` needs no definition.
    fn has_types(&mut self, body: &Expr) -> bool {
        let reported = self.diagnostics.len();
        let mut is_known = true;
        body.walk(&mut |term| {
            if let Some(name) = value::as_name(term).filter(|name| name.symbol.text() != "+copy+") {
                is_known &= self.has_type(name);
                self.require_type(name);
            }
        });
        rewrite::pardon(&mut self.diagnostics[reported..]);
        is_known
    }

    /// ACE infers no type for the root of an instance, so any feature may stand there.
    fn check_instance(&mut self, body: &Expr) {
        for term in value::conjuncts(body) {
            let ExprKind::Bundle(fields) = &term.kind else {
                self.check_terms(term);
                continue;
            };
            for field in fields {
                self.expect_feature(field.feature, CONSTRAINS_NOTHING);
                self.check_terms(&field.value);
            }
        }
    }

    /// Nor does it infer any inside a root or a label.
    fn check_description(&mut self, body: &Expr) {
        body.walk(&mut |term| match &term.kind {
            ExprKind::Name(symbol) => self.require_type(Name { symbol: *symbol, span: term.span }),
            ExprKind::Bundle(fields) => {
                fields.iter().for_each(|field| _ = self.expect_feature(field.feature, CONSTRAINS_NOTHING))
            }
            _ => {}
        });
    }

    fn check_terms(&mut self, body: &Expr) {
        body.walk(&mut |term| match &term.kind {
            ExprKind::Name(symbol) => self.require_type(Name { symbol: *symbol, span: term.span }),
            ExprKind::Bundle(fields) => fields.iter().for_each(|field| self.require_feature(field.feature)),
            _ => {}
        });
    }
}

fn unknown_feature(name: Name) -> String {
    format!("no type introduces the feature `{}`", name.symbol)
}

fn first_use(error: Diagnostic, name: Name, known: &FxHashSet<Symbol>) -> Diagnostic {
    error.label(name.span, "first used here").suggest(&name.symbol.text(), known.iter().map(|known| known.text()))
}
