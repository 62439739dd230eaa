//! The evaluation of a description that stands alone, at compile time.

use std::sync::Arc;

use gelid_syntax::ast::Expr;
use gelid_syntax::{Diagnostic, Span};

use crate::limits::Limits;
use crate::machine::{Lowerer, Machine, Program};
use crate::structure::Kind;
use crate::structure::Structure;

/// A machine for work at compile time, which has no clock.
pub(super) fn compiler(program: &Program) -> Machine<'_> {
    Machine::new(program, &Limits { timeout: None, ..Limits::default() })
}

pub(super) const NO_VALUE: &str = "no-value";

/// The error for a definition that has no solution, with the place where the machine last failed.
pub(super) fn no_value(machine: &Machine, (what, span): (&str, Span)) -> Diagnostic {
    let error = Diagnostic::error(NO_VALUE, format!("{what} can have no value"));
    let spell = |sort| machine.program.types.spell(sort);
    // A misspelled template is an atom, which clashes with any structure.
    let clashing = machine.blame.and_then(|(_, sorts)| sorts).into_iter().flat_map(|(a, b)| [a, b]);
    let templates = || machine.program.templates.iter().map(|template| template.name.symbol.text());
    let error =
        clashing.filter(|sort| sort.kind() == Kind::Atom).fold(error, |it, atom| it.suggest(&spell(atom), templates()));
    match machine.blame {
        Some((place, Some((a, b)))) if !a.is_special() && !b.is_special() => {
            error.label(span, "defined here").label(place, format!("`{}` and `{}` clash here", spell(a), spell(b)))
        }
        Some((place, _)) => error.label(span, "defined here").label(place, "this fails"),
        None => error.label(span, "every way to evaluate this gives `NULL` or `undef`"),
    }
}

/// The values of a description that stands alone, without repeats. Where there is none, it reports why.
pub(super) fn values(
    machine: &mut Machine,
    description: &Expr,
    subject: (&str, Span),
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    evaluate(machine, description, true, subject, diagnostics)
}

/// Like [`values`], but a feature does not give its node the type that declares it.
pub(super) fn loose_values(
    machine: &mut Machine,
    description: &Expr,
    subject: (&str, Span),
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    evaluate(machine, description, false, subject, diagnostics)
}

fn evaluate(
    machine: &mut Machine,
    description: &Expr,
    infers_types: bool,
    (what, span): (&str, Span),
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    let reported = diagnostics.len();
    let mut lowerer = Lowerer::new(machine.program, [description], diagnostics);
    lowerer.infers_types = infers_types;
    let (code, slots) = (lowerer.description(description), lowerer.slots());
    lowerer.require_local(&code);
    if diagnostics.len() > reported {
        return Vec::new();
    }
    match machine.values(&code, slots) {
        Err(cause) => diagnostics.push(cause.label(span, format!("while evaluating {what}"))),
        Ok(found) if found.is_empty() => diagnostics.push(no_value(machine, (what, span))),
        Ok(found) => return found,
    }
    Vec::new()
}
