//! The grammar of rules that rewrite an MRS.

use chumsky::prelude::*;

use super::Syntax;
use super::terminal::{mark, name, quiet, quiet_mark, string, to_name};
use crate::ast::{Expr, ExprKind, Field, Name, Rewrite, RewriteParts, RewriteShape, RewriteStage};
use crate::lexer::Kind;

/// What follows a `;`.
enum Clause {
    Context(Vec<Expr>),
    Unless(Vec<Expr>),
    Optional,
}

pub(super) fn rewrite<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Rewrite> {
    let stage = choice(RewriteStage::ALL.map(|stage| quiet_mark(stage.keyword()).map(move |_| stage).boxed()));
    let items = item(expression).separated_by(mark("+"));
    let some = items.clone().at_least(1).collect::<Vec<_>>().boxed();
    let clause = choice([
        mark("context").ignore_then(some.clone()).map(Clause::Context).boxed(),
        mark("unless").ignore_then(some.clone()).map(Clause::Unless).boxed(),
        mark("optional").map(|_| Clause::Optional).boxed(),
    ]);
    let clauses = mark(";").ignore_then(clause).repeated().collect::<Vec<_>>();
    let output = mark("-->").ignore_then(items.collect::<Vec<_>>()).boxed();
    let sides = some.then(output.clone().or_not()).or(output.map(|output| (Vec::new(), Some(output))));
    let shape = sides.then(clauses).map(|((input, output), clauses)| shape(input, output, clauses));
    let parts = stage.then(name()).then_ignore(mark(":=")).then(shape.boxed());
    parts.map(|((stage, name), shape)| Rewrite { stage, name, shape }).boxed()
}

fn shape(mut input: Vec<Expr>, output: Option<Vec<Expr>>, clauses: Vec<Clause>) -> RewriteShape {
    if input.len() == 1 && output.is_none() && clauses.is_empty() && input[0].as_predication().is_none() {
        return RewriteShape::Schema(input.remove(0));
    }
    let mut parts = RewriteParts { input, output: output.unwrap_or_default(), ..RewriteParts::default() };
    for clause in clauses {
        match clause {
            Clause::Context(items) => parts.context.extend(items),
            Clause::Unless(items) => parts.unless.extend(items),
            Clause::Optional => parts.optional = true,
        }
    }
    RewriteShape::Parts(parts)
}

/// `@H qeq @L`, or `"predicate"[roles]` with or without `@P &` before it, or any description.
fn item<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Expr> {
    let variable = quiet(|token| token.kind == Kind::Variable).map(to_name);
    let variable = variable.map(|name| Expr::new(ExprKind::Variable(name.symbol), name.span)).boxed();
    let field = |feature, value: Expr| Field { feature: Name::new(feature, value.span), value };
    let qeq = variable.clone().then_ignore(quiet_mark("qeq")).then(variable.clone()).map(move |(hole, label)| {
        let span = hole.span.to(label.span);
        Expr::new(ExprKind::Bundle(vec![field("HARG", hole), field("LARG", label)]), span)
    });
    let roles = quiet_mark("[").rewind().ignore_then(expression.clone());
    let predication = string().then(roles.or_not()).map(move |(predicate, roles)| {
        let span = roles.as_ref().map_or(predicate.span, |roles| predicate.span.to(roles.span));
        let mut fields = vec![field("PRED", Expr::new(ExprKind::String(predicate.symbol), predicate.span))];
        match roles {
            Some(Expr { kind: ExprKind::Bundle(roles), .. }) => fields.extend(roles),
            Some(more) => return both(Expr::new(ExprKind::Bundle(fields), predicate.span), more),
            None => {}
        }
        Expr::new(ExprKind::Bundle(fields), span)
    });
    let named = variable.then_ignore(quiet_mark("&")).then(predication.clone()).map(|(name, rest)| both(name, rest));
    choice([qeq.boxed(), named.boxed(), predication.boxed(), expression]).boxed()
}

fn both(first: Expr, second: Expr) -> Expr {
    let span = first.span.to(second.span);
    Expr::new(ExprKind::And(vec![first, second]), span)
}
