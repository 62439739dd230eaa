//! The path that `semantics(X) := synsem: cont: X.` names, perhaps through other templates.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Symbol};

use crate::parser::{MAX_DEPTH, Parsed};
use crate::templates::Templates;
use crate::term::{Definition, Term, TermKind};

pub(crate) fn path(definition: &Definition, templates: &Templates) -> Parsed<Vec<Name>> {
    let path = Search { templates, steps: 10 * MAX_DEPTH }.parameter_path(definition, 0);
    path.filter(|path| !path.is_empty()).ok_or_else(|| {
        Diagnostic::error("semantics-path", "`semantics` must put its parameter at the end of a path")
            .label(definition.body.span, "no path leads to the parameter")
            .help("write, for example, `semantics(X) := synsem: cont: X.`")
            .into()
    })
}

struct Search<'a, 'd> {
    templates: &'a Templates<'d>,
    /// How many more terms may be visited, since templates can be recursive.
    steps: usize,
}

impl Search<'_, '_> {
    fn parameter_path(&mut self, clause: &Definition, index: usize) -> Option<Vec<Name>> {
        let TermKind::Variable(variable) = clause.parameters.get(index)?.kind else { return None };
        self.variable_path(&clause.body, variable)
    }

    fn variable_path(&mut self, term: &Term, variable: Symbol) -> Option<Vec<Name>> {
        self.steps = self.steps.checked_sub(1)?;
        match &term.kind {
            TermKind::Variable(name) if *name == variable => Some(Vec::new()),
            TermKind::Attribute(name, value) => Some([vec![*name], self.variable_path(value, variable)?].concat()),
            TermKind::And(parts) => parts.iter().find_map(|part| self.variable_path(part, variable)),
            TermKind::Call(_, arguments) => {
                let [clause] = self.templates.used_by(term)?.clauses[..] else { return None };
                arguments.iter().enumerate().find_map(|(index, argument)| {
                    let inner = self.variable_path(argument, variable)?;
                    Some([self.parameter_path(clause, index)?, inner].concat())
                })
            }
            _ => None,
        }
    }
}
