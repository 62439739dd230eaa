//! Names that a user typed and the grammar lacks.

use gelid_syntax::ast::Expr;
use gelid_syntax::{Diagnostic, Severity, Sources, nearest};
use rustc_hash::FxHashSet;

use crate::grammar::mentions::{self, Kind};
use crate::{Grammar, Query};

impl Grammar {
    /// Up to three names or words that a slip of the hand could have turned into `name`, the nearest first.
    pub fn near_names(&self, name: &str) -> Vec<&str> {
        nearest(name, self.names_of(Kind::ALL).into_iter().chain(self.vocabulary()))
    }

    /// The warning for a step of a path, if it is neither a feature of this grammar nor the number of a list's item.
    pub fn unknown_feature(&self, name: &str) -> Option<Diagnostic> {
        let is_known = name.parse::<usize>().is_ok()
            || name == self.text(self.0.program.cat.name())
            || self.look_up(name).iter().any(|item| item.kind() == Kind::Feature);
        let warning = || Diagnostic::warning("unknown-feature", format!("no feature is named `{name}`"));
        (!is_known).then(|| warning().suggest(name, self.names_of(&[Kind::Feature])))
    }

    /// The error for a name that stands for nothing.
    pub(super) fn unknown_name(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error("unknown-name", format!("nothing in the grammar is named `{name}`"));
        error.suggest(name, self.near_names(name))
    }

    fn names_of(&self, kinds: &[Kind]) -> Vec<&str> {
        let _names = self.enter();
        let mut symbols = FxHashSet::default();
        mentions::all(&self.0, |it| symbols.extend(kinds.contains(&it.kind).then_some(it.name.symbol)));
        symbols.into_iter().map(|symbol| self.text(symbol)).collect()
    }

    /// What to say of the names in an expression, in a formalism that has no atoms and declares every feature.
    pub(super) fn undeclared(&self, expr: &Expr, severity: Severity) -> Vec<Diagnostic> {
        let types = &self.0.program.types;
        let mut found = Vec::new();
        mentions::in_expression(&self.0, expr, &[], &mut |mention| {
            let name = mention.name.symbol;
            let (code, kind) = match mention.kind {
                _ if !self.0.folds_names() || found.len() >= 10 => return,
                Kind::Atom if crate::structure::Sort::atom(name) == self.0.program.undef => return,
                Kind::Atom if name != self.0.program.nodes => ("unknown-type", Kind::Type),
                Kind::Feature if !types.introducers.keys().any(|it| it.name() == name) => {
                    ("unknown-feature", Kind::Feature)
                }
                _ => return,
            };
            let mut diagnostic = Diagnostic::error(code, format!("no {kind} is named `{name}`"));
            diagnostic.severity = severity;
            found.push(diagnostic.label(mention.name.span, "named here").suggest(&name.text(), self.names_of(&[kind])));
        });
        found
    }
}

impl Query<'_> {
    /// The types and features in an expression that a TDL grammar lacks, and the sources that they point into.
    ///
    /// The expression still has a value, since GEL takes an unknown name for an atom.
    pub fn warnings(&self, expression: &str) -> (Vec<Diagnostic>, Sources) {
        if !self.grammar.0.folds_names() {
            return Default::default();
        }
        let grammar = self.grammar.branch();
        let _names = grammar.enter();
        let mut sources = grammar.sources().clone();
        let source = sources.add(self.name, expression);
        let Ok(mut expr) = gelid_syntax::read_expression(&sources, source) else { return Default::default() };
        grammar.0.respell(&mut expr);
        (grammar.undeclared(&expr, Severity::Warning), sources)
    }
}
