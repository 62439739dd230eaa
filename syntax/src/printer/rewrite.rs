//! The text of rules that rewrite an MRS.

use super::expression::{bundle, expression, infix, name, parenthesized, separated};
use super::layout::Doc;
use crate::ast::{Expr, ExprKind, Rewrite, RewriteShape, RewriteStage};

pub(super) fn rewrite(rule: &Rewrite) -> Doc {
    let head = name(&rule.name).after(format!("{} ", rule.stage.keyword())).before(" :=");
    let parts = match &rule.shape {
        RewriteShape::Schema(body) => return Doc::flow([head, expression(body)]),
        RewriteShape::Parts(parts) => parts,
    };
    let items = |items: &[Expr]| infix(items.iter().map(item), "+ ");
    let is_clear = parts.input.len() > 1 || parts.input.first().is_some_and(|only| only.as_predication().is_some());
    let mut sides = Vec::from_iter((!parts.input.is_empty()).then(|| items(&parts.input)));
    if !parts.output.is_empty() || rule.stage != RewriteStage::Idiom || !is_clear {
        sides.push(items(&parts.output).after("--> "));
    }
    let mut clauses = vec![Doc::flow(sides)];
    clauses.extend((!parts.context.is_empty()).then(|| items(&parts.context).after("context ")));
    clauses.extend((!parts.unless.is_empty()).then(|| items(&parts.unless).after("unless ")));
    clauses.extend(parts.optional.then(|| Doc::text("optional")));
    Doc::stack([head].into_iter().chain(separated(clauses.into_iter(), ";")).collect())
}

fn item(item: &Expr) -> Doc {
    let is_variable = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(_));
    let is_string = |expr: &Expr| matches!(expr.kind, ExprKind::String(_));
    match (&item.kind, item.as_predication()) {
        (_, Some((predicate, []))) => expression(predicate),
        (_, Some((predicate, roles))) => Doc::row([expression(predicate), bundle(roles)]),
        (ExprKind::And(parts), _) => match &parts[..] {
            [name, rest] if is_variable(name) && rest.as_predication().is_some() => {
                infix([expression(name), self::item(rest)].into_iter(), "& ")
            }
            // A string at the start would be taken for a predicate.
            _ if parts.iter().take(2).any(is_string) => parenthesized(expression(item)),
            _ => expression(item),
        },
        (ExprKind::Bundle(fields), _) => match &fields[..] {
            [hole, label]
                if [(hole, "HARG"), (label, "LARG")]
                    .iter()
                    .all(|(field, feature)| field.feature.symbol.text() == *feature && is_variable(&field.value)) =>
            {
                Doc::flow([expression(&hole.value), expression(&label.value).after("qeq ")])
            }
            _ => expression(item),
        },
        (ExprKind::String(_) | ExprKind::Or(_) | ExprKind::Select(..), _) => parenthesized(expression(item)),
        _ => expression(item),
    }
}
