//! A feature that one pair of brackets gives twice. Where its two types do not unify, ACE keeps the first.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Name};
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::slip::slip;

pub(crate) fn clash(earlier: Span, later: Span) -> Diagnostic {
    slip("repeated-feature", "one feature is given two values that clash", later, "this one is skipped")
        .label(earlier, "this one counts")
}

/// The places of the later types among `pairs` that have no subtype in common with the earlier.
pub(crate) fn clashes(
    pairs: &[(Name, Name)],
    types: &[Definition],
    diagnostics: &mut Vec<Diagnostic>,
) -> FxHashSet<Span> {
    if pairs.is_empty() {
        return FxHashSet::default();
    }
    let mut subtypes = FxHashMap::<Symbol, Vec<Symbol>>::default();
    for definition in types {
        let DefinitionKind::Type { name, parents, .. } = &definition.kind else { continue };
        subtypes.entry(name.symbol).or_default();
        parents.iter().for_each(|parent| subtypes.entry(parent.symbol).or_default().push(name.symbol));
    }
    let below = |top: Symbol| {
        let mut found = FxHashSet::from_iter([top]);
        let mut agenda = vec![top];
        while let Some(next) = agenda.pop() {
            agenda.extend(subtypes.get(&next)?.iter().filter(|&&subtype| found.insert(subtype)));
        }
        Some(found)
    };
    let mut places = FxHashSet::default();
    for (earlier, later) in pairs {
        if below(earlier.symbol).zip(below(later.symbol)).is_some_and(|(a, b)| a.is_disjoint(&b)) {
            diagnostics.push(clash(earlier.span, later.span));
            places.insert(later.span);
        }
    }
    places
}

/// Takes out the types at `places`.
pub(crate) fn skip(expr: &mut Expr, places: &FxHashSet<Span>) {
    match &mut expr.kind {
        ExprKind::Name(_) if places.contains(&expr.span) => expr.kind = ExprKind::Anonymous,
        ExprKind::Bundle(fields) => fields.iter_mut().for_each(|field| skip(&mut field.value, places)),
        ExprKind::And(parts) => parts.iter_mut().for_each(|part| skip(part, places)),
        ExprKind::List(items, rest) => items.iter_mut().chain(rest.as_deref_mut()).for_each(|item| skip(item, places)),
        _ => {}
    }
}
