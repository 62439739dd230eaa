//! What a grammar can say at all, for telling a meaning that has no sentence from one that is at fault.

use std::sync::Arc;

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind};
use gelid_syntax::{Builtin, Diagnostic, Sources, Span, Symbol, read_expression};
use rustc_hash::FxHashSet;

use super::mode::NAME;
use crate::grammar::{Compiled, SHORT_SCOPE};
use crate::structure::{Kind, Sort, Structure};
use crate::{Error, Grammar, Limits};

pub(crate) struct Vocabulary {
    /// The atoms, strings, types and features that the grammar mentions.
    pub names: FxHashSet<Symbol>,
    /// A `lambda` of a grammar that also applies functions.
    pub lambda: Option<Span>,
    /// Whether the grammar applies functions or predicates.
    applies: bool,
    /// Whether spelling rules or generic entries can make strings that the grammar does not mention.
    makes_strings: bool,
}

impl Vocabulary {
    pub fn new(grammar: &Compiled) -> Self {
        let (mut names, mut lambda, mut applies) = (FxHashSet::default(), None, false);
        names.insert(grammar.program.cat.name());
        for definition in &grammar.module.definitions {
            match &definition.kind {
                DefinitionKind::World { .. } | DefinitionKind::Option { .. } => continue,
                DefinitionKind::Type { name, .. } | DefinitionKind::Template { name, .. } => {
                    names.insert(name.symbol);
                }
                _ => {}
            }
            for expr in definition.expressions() {
                expr.walk(&mut |expr| match expr.kind {
                    ExprKind::Builtin(Builtin::Lambda, _) => lambda = lambda.or(Some(expr.span)),
                    ExprKind::Builtin(Builtin::Application, _) => applies = true,
                    _ => mentions(expr, &mut |name, _, _| _ = names.insert(name)),
                });
            }
        }
        let inflects = grammar.options.orthography.is_some() && grammar.rules.iter().any(|rule| rule.spelling);
        let makes_strings = inflects || grammar.mappings.has_tokens();
        Self { names, lambda: lambda.filter(|_| applies), applies, makes_strings }
    }

    /// The value of a meaning that is written in GEL, or as a formula without its backquotes.
    pub fn read(&self, grammar: &Grammar, text: &str, limits: &Limits) -> Result<Arc<Structure>, Error> {
        self.read_gel(grammar, text, limits).or_else(|error| {
            let (mut sources, formula) = (Sources::default(), format!("`{}`", text.trim()));
            let source = sources.add(NAME, &formula);
            let is_formula = self.applies && !text.contains('`') && read_expression(&sources, source).is_ok();
            let is_unread = error.diagnostics().iter().any(|fault| fault.code != "unknown-predicate");
            if is_formula && is_unread { self.read_gel(grammar, &formula, limits) } else { Err(error) }
        })
    }

    fn read_gel(&self, grammar: &Grammar, text: &str, limits: &Limits) -> Result<Arc<Structure>, Error> {
        let mut sources = grammar.sources().clone();
        let source = sources.add(NAME, text);
        let refuse = |errors| Error::input(errors, &sources);
        let expr = read_expression(&sources, source).map_err(refuse)?;
        let query = grammar.query().with_name(NAME).with_limits(limits.clone());
        let (code, slots, _) = query.compile(text)?;
        // Calls that wait are part of the meaning, and are not solved.
        let values = query.machine().values(&code, slots).map_err(|cause| Error::stopped(*cause, &sources))?;
        let [value] = &values[..] else {
            let error = Diagnostic::error("bad-meaning", "a meaning must be exactly one value");
            let label = if values.is_empty() { "this has none".into() } else { format!("this has {}", values.len()) };
            return Err(refuse(vec![error.label(expr.span, label)]));
        };
        let errors = self.check(&expr);
        if errors.is_empty() { Ok(value.clone()) } else { Err(refuse(errors)) }
    }

    /// An error for each name in a meaning that the grammar never mentions.
    fn check(&self, meaning: &Expr) -> Vec<Diagnostic> {
        let (mut errors, mut reported) = (Vec::new(), FxHashSet::default());
        meaning.walk(&mut |expr| {
            mentions(expr, &mut |name, span, noun| {
                let is_built_in = ["top", "list"].contains(&&*name.text());
                let is_made = self.makes_strings && matches!(expr.kind, ExprKind::String(_));
                if !self.names.contains(&name) && !is_built_in && !is_made && reported.insert(name) {
                    let error = self.unknown(&name.text(), noun, span);
                    errors.push(if meaning.binder_of(name).is_some() { error.help(SHORT_SCOPE) } else { error });
                }
            });
        });
        errors
    }

    pub fn unknown(&self, name: &str, noun: &str, span: Span) -> Diagnostic {
        Diagnostic::error("unknown-predicate", format!("no word or rule has the {noun} `{name}`"))
            .label(span, "so no sentence can mean this")
            .suggest(name, self.names.iter().map(|known| known.text()))
    }
}

/// Whether it is a term other than a set.
pub(crate) fn is_logic(sort: Sort) -> bool {
    sort.kind() == Kind::Term && sort != Sort::SET
}

/// Calls `each` with the names that an expression itself has, their places, and what they are.
fn mentions(expr: &Expr, each: &mut dyn FnMut(Symbol, Span, &'static str)) {
    let fields = match &expr.kind {
        ExprKind::Name(name) | ExprKind::String(name) => return each(*name, expr.span, "predicate"),
        ExprKind::Select(_, path) => return path.iter().for_each(|name| each(name.symbol, name.span, "feature")),
        ExprKind::Category(name, fields) => {
            each(name.symbol, name.span, "predicate");
            fields
        }
        ExprKind::Bundle(fields) => fields,
        _ => return,
    };
    fields.iter().for_each(|field| each(field.feature.symbol, field.feature.span, "feature"));
}
