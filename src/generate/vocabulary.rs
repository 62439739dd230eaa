//! What a grammar can say at all, for telling a meaning that has no sentence from one that is at fault.

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind};
use gelid_syntax::{Builtin, Diagnostic, Span, Symbol};
use rustc_hash::FxHashSet;

use super::index::Index;
use crate::grammar::Compiled;
use crate::structure::{Kind, Node, Sort};

pub(crate) struct Vocabulary {
    /// The atoms, strings, types and features that the grammar mentions.
    pub names: FxHashSet<Symbol>,
    /// A `lambda` of a grammar that also applies functions.
    pub lambda: Option<Span>,
    /// Whether the meaning of some word is a term of the logic.
    pub has_terms: bool,
}

impl Vocabulary {
    pub fn new(grammar: &Compiled, index: &Index) -> Self {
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
        let (types, path) = (&grammar.program.types, grammar.semantics.as_deref().unwrap_or_default());
        let has_terms = lambda.is_some()
            && index.words.iter().any(|word| {
                let root = (word.edge.value.cells(), Node::ROOT);
                path.iter().try_fold(root, |place, &feature| types.step(place, feature)).is_some()
                    && word.edge.value.sorts().any(is_logic)
            });
        Self { names, lambda: lambda.filter(|_| applies), has_terms }
    }

    /// An error for each name in a meaning that the grammar never mentions.
    pub fn check(&self, meaning: &Expr) -> Vec<Diagnostic> {
        let (mut errors, mut reported) = (Vec::new(), FxHashSet::default());
        meaning.walk(&mut |expr| {
            mentions(expr, &mut |name, span, noun| {
                let is_built_in = ["top", "list"].contains(&&*name.text());
                if !self.names.contains(&name) && !is_built_in && reported.insert(name) {
                    errors.push(self.unknown(&name.text(), noun, span));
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
pub(super) fn is_logic(sort: Sort) -> bool {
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
