//! The text of expressions.

use std::fmt;

use super::layout::{Doc, one_line};
use crate::ast::{Expr, ExprKind, Field, Name, descend};
use crate::formula::backquoted;
use crate::lexer::{Kind, is_token};
use crate::quote::{quote, quote_variable};
use crate::{Builtin, quote_name, quote_string};

/// GEL on one line. The alternate form, `{:#}`, has formulas between backquotes.
impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let style = if f.alternate() { Style::Formulas } else { Style::Terms };
        f.pad(&one_line(&style.expression(self)))
    }
}

/// How a term of logic is written.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Terms,
    /// Between backquotes, where it can be.
    Formulas,
}

pub(super) fn expression(expr: &Expr) -> Doc {
    Style::Formulas.expression(expr)
}

pub(super) fn arguments(values: &[Expr]) -> Doc {
    Style::Formulas.arguments(values)
}

pub(super) fn bundle(fields: &[Field]) -> Doc {
    Style::Formulas.bundle(fields)
}

impl Style {
    fn expression(self, expr: &Expr) -> Doc {
        if let Some(formula) = (self == Self::Formulas).then(|| backquoted(expr)).flatten() {
            return Doc::text(formula);
        }
        descend(|| match &expr.kind {
            ExprKind::Name(symbol) => Doc::text(quote_name(&symbol.text()).into_owned()),
            ExprKind::String(symbol) => Doc::text(quote_string(&symbol.text())),
            ExprKind::Integer(integer) => Doc::text(integer.to_string()),
            ExprKind::Truth(truth) => Doc::text(if *truth { "TRUE" } else { "FALSE" }),
            ExprKind::Null => Doc::text("NULL"),
            ExprKind::Variable(symbol) => Doc::text(quote_variable('@', &symbol.text())),
            ExprKind::Anonymous => Doc::text("@"),
            ExprKind::Bound(symbol) => Doc::text(quote_variable('_', &symbol.text())),
            ExprKind::Bundle(fields) => self.bundle(fields),
            ExprKind::Category(category, fields) => Doc::row([name(category), self.bundle(fields)]),
            ExprKind::List(items, rest) => {
                let rest = rest.iter().map(|rest| self.expression(rest).after(".."));
                Doc::block("<", items.iter().map(|part| self.expression(part)).chain(rest), ">")
            }
            ExprKind::Set(items) => Doc::block("{", items.iter().map(|part| self.expression(part)), "}"),
            ExprKind::Select(value, features) => self.selection(value, features),
            ExprKind::And(parts) if parts.is_empty() => Doc::text("unify()"),
            ExprKind::Or(parts) if parts.is_empty() => Doc::text("oru()"),
            ExprKind::And(parts) => self.chain(parts, "& ", |part| matches!(part, ExprKind::And(_) | ExprKind::Or(_))),
            ExprKind::Or(parts) => self.chain(parts, "| ", |part| matches!(part, ExprKind::Or(_))),
            ExprKind::Call(template, values) => Doc::row([template_name(template), self.arguments(values)]),
            ExprKind::Builtin(builtin, values) => self.arguments(values).after(builtin.name()),
        })
    }

    fn arguments(self, values: &[Expr]) -> Doc {
        Doc::block("(", values.iter().map(|part| self.expression(part)), ")")
    }

    fn bundle(self, fields: &[Field]) -> Doc {
        Doc::block("[", fields.iter().map(|part| self.field(part)), "]")
    }

    /// Only here is a lone field written as a path, since a comma or bracket ends its value.
    fn field(self, mut field: &Field) -> Doc {
        let mut steps = vec![Doc::text(format!("{}:", feature(&field.feature)))];
        while let ExprKind::Bundle(fields) = &field.value.kind
            && let [only] = fields.as_slice()
        {
            field = only;
            steps.push(Doc::text(format!("{}:", feature(&field.feature))));
        }
        steps.push(self.expression(&field.value));
        Doc::flow(steps)
    }

    fn selection(self, value: &Expr, features: &[Name]) -> Doc {
        if features.is_empty() {
            return self.expression(value);
        }
        let is_loose =
            matches!(value.kind, ExprKind::And(_) | ExprKind::Or(_) | ExprKind::Select(..) | ExprKind::Integer(_));
        let value = if is_loose { parenthesized(self.expression(value)) } else { self.expression(value) };
        Doc::row([value, Doc::text(format!(".{}", path(features)))])
    }

    fn chain(self, parts: &[Expr], operator: &'static str, needs_parentheses: fn(&ExprKind) -> bool) -> Doc {
        let operand = |part: &Expr| {
            if needs_parentheses(&part.kind) { parenthesized(self.expression(part)) } else { self.expression(part) }
        };
        infix(parts.iter().map(operand), operator)
    }
}

pub(super) fn name(name: &Name) -> Doc {
    Doc::text(quote_name(&name.symbol.text()).into_owned())
}

fn template_name(template: &Name) -> Doc {
    let text = template.symbol.text();
    if Builtin::from_name(&text).is_some() { Doc::text(quote(&text, '\'')) } else { name(template) }
}

pub(super) fn parenthesized(doc: Doc) -> Doc {
    Doc::row([Doc::text("("), doc, Doc::text(")")])
}

/// `a.b.c`
pub(super) fn path(features: &[Name]) -> String {
    features.iter().map(feature).collect::<Vec<_>>().join(".")
}

/// A feature is never taken for a number or a truth value, so these need no quotes.
fn feature(feature: &Name) -> std::borrow::Cow<'static, str> {
    let text = feature.symbol.text();
    if is_token(&text, Kind::Integer) { text.to_string().into() } else { quote_name(&text).into_owned().into() }
}

/// Items with a mark after each but the last.
pub(super) fn separated(items: impl ExactSizeIterator<Item = Doc>, mark: &'static str) -> impl Iterator<Item = Doc> {
    let count = items.len();
    items.enumerate().map(move |(index, item)| if index + 1 < count { item.before(mark) } else { item })
}

/// Operands with an operator between them, which starts the line where they break.
pub(super) fn infix(operands: impl Iterator<Item = Doc>, operator: &'static str) -> Doc {
    Doc::flow(operands.enumerate().map(|(index, operand)| if index > 0 { operand.after(operator) } else { operand }))
}
