//! Reading the value of an `option`, which is data, with errors at the part that is wrong.

use gelid_syntax::Diagnostic;
use gelid_syntax::ast::{Expr, ExprKind, Field};

use crate::structure::{Feature, Hierarchy, Sort};

pub(crate) type Read<T> = Result<T, Box<Diagnostic>>;

pub(crate) fn expected(what: &str, value: &Expr) -> Box<Diagnostic> {
    Diagnostic::error("bad-option", "an option cannot have this value")
        .label(value.span, format!("expected {what}"))
        .into()
}

/// The values of the fields that a bundle may have, in the order of `names`.
pub(crate) fn fields<'a, const N: usize>(value: &'a Expr, names: [&str; N]) -> Read<[Option<&'a Expr>; N]> {
    let ExprKind::Bundle(fields) = &value.kind else {
        return Err(expected(&format!("fields among {}", names.join(", ")), value));
    };
    let mut values = [None; N];
    for Field { feature, value } in fields {
        let name = feature.symbol.text();
        let position = names.iter().position(|known| name == *known).ok_or_else(|| {
            let error = Diagnostic::error("bad-option", format!("this option has no field `{name}`"));
            error.label(feature.span, format!("expected one of {}", names.join(", "))).suggest(&name, names)
        })?;
        values[position] = Some(value);
    }
    Ok(values)
}

/// Reads each item of a closed list.
pub(crate) fn list<T>(value: &Expr, read: impl FnMut(&Expr) -> Read<T>) -> Read<Vec<T>> {
    let ExprKind::List(items, None) = &value.kind else { return Err(expected("a list", value)) };
    items.iter().map(read).collect()
}

/// The text of a name, a string or a number.
pub(crate) fn text(value: &Expr) -> Read<String> {
    match value.kind {
        ExprKind::Name(text) | ExprKind::String(text) => Ok(text.to_string()),
        ExprKind::Integer(number) => Ok(number.to_string()),
        _ => Err(expected("a name or a string", value)),
    }
}

pub(crate) fn truth(value: &Expr) -> Read<bool> {
    if let ExprKind::Truth(holds) = value.kind { Ok(holds) } else { Err(expected("`TRUE` or `FALSE`", value)) }
}

pub(crate) fn count(value: &Expr) -> Read<usize> {
    let count = if let ExprKind::Integer(number) = value.kind { number.try_into().ok() } else { None };
    count.ok_or_else(|| expected("a number that is not negative", value))
}

pub(crate) fn declared_type(value: &Expr, types: &Hierarchy) -> Read<Sort> {
    let sort = if let ExprKind::Name(name) = value.kind { types.named(name) } else { None };
    sort.ok_or_else(|| expected("a declared type", value))
}

pub(crate) fn feature(value: &Expr) -> Read<Feature> {
    if let ExprKind::Name(name) = value.kind { Ok(Feature::named(name)) } else { Err(expected("a feature", value)) }
}

pub(crate) fn path(value: &Expr) -> Read<Vec<Feature>> {
    list(value, feature)
}
