//! Building GEL expressions, and looking into them.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Field, Name};
use gelid_syntax::{Span, Symbol};

pub(crate) fn definition(kind: DefinitionKind, span: Span) -> Definition {
    Definition { kind, span, comments: Vec::new() }
}

pub(crate) fn name(name: Name) -> Expr {
    Expr::new(ExprKind::Name(name.symbol), name.span)
}

/// The name in lower case.
pub(crate) fn lower(name: Name) -> Name {
    let text = name.symbol.text();
    if text.contains(char::is_uppercase) { Name::new(&text.to_lowercase(), name.span) } else { name }
}

pub(crate) fn string(text: &str, span: Span) -> Expr {
    Expr::new(ExprKind::String(Symbol::new(text)), span)
}

pub(crate) fn list(items: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::List(items.into_iter().collect(), None), span)
}

pub(crate) fn bundle<'a>(fields: impl IntoIterator<Item = (&'a str, Expr)>, span: Span) -> Expr {
    let fields = fields.into_iter().map(|(feature, value)| Field { feature: Name::new(feature, span), value });
    Expr::new(ExprKind::Bundle(fields.collect()), span)
}

/// The operands of a conjunction, or else the expression alone.
pub(crate) fn conjuncts(expr: &Expr) -> &[Expr] {
    if let ExprKind::And(parts) = &expr.kind { parts } else { std::slice::from_ref(expr) }
}

pub(crate) fn into_conjuncts(expr: Expr) -> Vec<Expr> {
    if let ExprKind::And(parts) = expr.kind { parts } else { vec![expr] }
}

/// The conjunction of `parts`, if there are any.
pub(crate) fn conjoin(mut parts: Vec<Expr>) -> Option<Expr> {
    match &parts[..] {
        [first, .., last] => {
            let span = first.span.to(last.span);
            Some(Expr::new(ExprKind::And(parts), span))
        }
        _ => parts.pop(),
    }
}

/// The first answer that `pick` gives for a term that is written at `path`.
pub(crate) fn find_at<T>(expr: &Expr, path: &[Name], pick: &impl Fn(&Expr) -> Option<T>) -> Option<T> {
    conjuncts(expr).iter().find_map(|term| match (path.split_first(), &term.kind) {
        (None, _) => pick(term),
        (Some((first, rest)), ExprKind::Bundle(fields)) => {
            let mut values = fields.iter().filter(|field| field.feature.symbol == first.symbol);
            values.find_map(|field| find_at(&field.value, rest, pick))
        }
        _ => None,
    })
}

pub(crate) fn as_string(expr: &Expr) -> Option<Name> {
    if let ExprKind::String(symbol) = expr.kind { Some(Name { symbol, span: expr.span }) } else { None }
}

pub(crate) fn as_name(expr: &Expr) -> Option<Name> {
    if let ExprKind::Name(symbol) = expr.kind { Some(Name { symbol, span: expr.span }) } else { None }
}
