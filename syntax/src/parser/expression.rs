//! The grammar of expressions.

use chumsky::prelude::*;

use super::fault::{Expected, Refusal};
use super::terminal::{Terminal, commas, described, extent, fitted, label, mark, name, quiet, quiet_mark, to_name};
use super::{Extra, NESTING_LIMIT, Syntax, Tokens};
use crate::ast::{Expr, ExprKind, Field};
use crate::formula::read_backquoted;
use crate::lexer::{Kind, Token};
use crate::{Builtin, Span};

pub(super) fn expression<'a>() -> Syntax<'a, Expr> {
    recursive(|expression| {
        let conjunction = chain(operand(expression.boxed()), "&", ExprKind::And);
        nested(lone().or(chain(conjunction, "|", ExprKind::Or)).boxed())
    })
    .boxed()
}

/// Most expressions are one token before a comma or a closing bracket, and need not try the rest of the grammar.
fn lone<'a>() -> impl Terminal<'a, Expr> {
    let value = quiet(|token| matches!(token.kind, Kind::Name | Kind::String | Kind::Variable));
    let closing = quiet(|token| matches!(token.text, "," | "]" | ")" | ">" | "}"));
    value.then_ignore(closing.rewind()).map(|token| Expr::new(word(token), token.span))
}

/// Counts a level of nesting, and refuses one too many.
fn nested<'a>(inner: Syntax<'a, Expr>) -> Syntax<'a, Expr> {
    custom::<_, Tokens<'a>, _, Extra>(move |input| {
        if input.state().depth > NESTING_LIMIT {
            let position = *input.cursor().inner();
            input.state().refuse(position, Refusal::Nesting);
            return Err(EmptyErr::default());
        }
        input.state().depth += 1;
        let result = input.parse(&inner);
        input.state().depth -= 1;
        result
    })
    .boxed()
}

/// Operands around an operator, as one flat node.
fn chain<'a>(operand: Syntax<'a, Expr>, operator: &'static str, join: fn(Vec<Expr>) -> ExprKind) -> Syntax<'a, Expr> {
    // Once the operator is read there is no way back, or each open path would try the same operand again.
    let more = quiet_mark(operator).ignore_then(operand.clone()).repeated().collect::<Vec<_>>();
    let joined = operand.then(more).then_ignore(quiet_mark(operator).not());
    joined
        .map_with(move |(first, mut parts), found| {
            if parts.is_empty() {
                return first;
            }
            parts.insert(0, first);
            Expr::new(join(fitted(parts)), extent(found.slice()))
        })
        .boxed()
}

/// A path, or a value with the features that are selected from it.
fn operand<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Expr> {
    let path =
        label().then(expression.clone()).map(|(feature, value)| ExprKind::Bundle(vec![Field { feature, value }]));
    let group = marked(expression.clone()).or(expression.clone()).delimited_by(quiet_mark("("), mark(")"));
    let value = choice((located(named(expression.clone())), located(bracketed(expression)), group, formula()));
    let features = quiet_mark(".").ignore_then(name()).repeated().collect::<Vec<_>>();
    let selection = value.then(features).map_with(|(value, features), found| {
        if features.is_empty() {
            return value;
        }
        Expr::new(ExprKind::Select(Box::new(value), features), extent(found.slice()))
    });
    let missing = described(Expected::EXPRESSION, |_| false).map(|_| ExprKind::Null);
    choice((located(path.boxed()), selection.boxed(), located(integer().or(missing).boxed()))).boxed()
}

/// The `@1 : e` of `(@1 : e)`, as Bunt and van der Sloot mark a shared value.
fn marked<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Expr> {
    let marker = quiet(|token| token.kind == Kind::Variable).map(|token| Expr::new(word(token), token.span));
    let both = marker.then_ignore(quiet_mark(":")).then(expression);
    located(both.map(|(marker, value)| ExprKind::And(vec![marker, value])).boxed())
}

fn formula<'a>() -> Syntax<'a, Expr> {
    custom::<_, Tokens<'a>, _, Extra>(|input| {
        let position = *input.cursor().inner();
        let token = input.next_ref().filter(|token| token.kind == Kind::Formula).ok_or_else(EmptyErr::default)?;
        read_backquoted(token.text, token.span).map_err(|error| {
            input.state().refuse(position, Refusal::Formula(error));
            EmptyErr::default()
        })
    })
    .boxed()
}

fn located<'a>(kind: Syntax<'a, ExprKind>) -> Syntax<'a, Expr> {
    kind.map_with(|kind, found| Expr::new(kind, extent(found.slice()))).boxed()
}

/// What follows a name.
enum Suffix {
    Arguments(Vec<Expr>),
    Fields(Vec<Field>),
}

/// A name, call or category, or another value of one token.
fn named<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, ExprKind> {
    let arguments = commas(expression.clone()).delimited_by(quiet_mark("("), mark(")")).map(Suffix::Arguments);
    let nothing = quiet(|token| token.is("(") || token.is("[") || token.is(":")).not().map(|()| None);
    let suffix = nothing.or(arguments.or(fields(expression).map(Suffix::Fields)).map(Some));
    let name = quiet(|token| matches!(token.kind, Kind::Name | Kind::Quoted));
    let applied = name.then(suffix.boxed()).map(|(token, suffix)| match suffix {
        None => word(token),
        Some(Suffix::Fields(fields)) => ExprKind::Category(to_name(token), fields),
        Some(Suffix::Arguments(arguments)) => match Builtin::from_name(token.text) {
            Some(builtin) => ExprKind::Builtin(builtin, arguments),
            None => ExprKind::Call(to_name(token), arguments),
        },
    });
    let single = quiet(|token| matches!(token.kind, Kind::String | Kind::Variable | Kind::Anonymous | Kind::Bound));
    applied.or(single.map(word)).boxed()
}

fn word(token: &Token) -> ExprKind {
    match (token.kind, token.text) {
        (Kind::String, _) => ExprKind::String(to_name(token).symbol),
        (Kind::Variable, _) => ExprKind::Variable(to_name(token).symbol),
        (Kind::Bound, _) => ExprKind::Bound(to_name(token).symbol),
        (Kind::Anonymous, _) => ExprKind::Anonymous,
        (_, "TRUE") => ExprKind::Truth(true),
        (_, "FALSE") => ExprKind::Truth(false),
        (_, "NULL") => ExprKind::Null,
        _ => ExprKind::Name(to_name(token).symbol),
    }
}

/// Nothing is selected from an integer, so that `1.5` is an error and not a missing path.
fn integer<'a>() -> Syntax<'a, ExprKind> {
    custom::<_, Tokens<'a>, _, Extra>(|input| {
        let position = *input.cursor().inner();
        let token = input.next_ref().filter(|token| token.kind == Kind::Integer).ok_or_else(EmptyErr::default)?;
        token.text.parse().map(ExprKind::Integer).map_err(|_| {
            input.state().refuse(position, Refusal::Integer);
            EmptyErr::default()
        })
    })
    .boxed()
}

fn field<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Field> {
    let feature = described("a feature", |token| token.is_name()).map(to_name);
    feature.then_ignore(mark(":")).then(expression).map(|(feature, value)| Field { feature, value }).boxed()
}

fn fields<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Vec<Field>> {
    commas(field(expression)).delimited_by(quiet_mark("["), mark("]")).boxed()
}

/// What a bundle has between its commas.
enum Item {
    Field(Field),
    /// As in the paper's `[f1, f2]`, which unifies its parts.
    Structure(Expr),
}

fn bundle<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, ExprKind> {
    let name = || quiet(|token| matches!(token.kind, Kind::Name | Kind::Quoted));
    let opening = quiet(|token| token.is("[") || token.is("(") || token.kind == Kind::Variable).ignored();
    let template = name().then(quiet(|token| matches!(token.text, "(" | "[" | "," | "]" | "&"))).ignored();
    let structure = opening.or(template).rewind().ignore_then(expression.clone()).map(Item::Structure);
    let items = commas(field(expression).map(Item::Field).or(structure).boxed());
    // `[fin]` is more likely to lack a value than to mean `fin`.
    let lone_name = name().then(quiet_mark("]")).rewind().ignore_then(name()).then(mark(":").or_not());
    let is_sound = lone_name.or_not().filter(Option::is_none);
    is_sound
        .ignore_then(items)
        .delimited_by(quiet_mark("["), mark("]"))
        .map_with(|items, found| unified(items, extent(found.slice())))
        .boxed()
}

fn unified(items: Vec<Item>, span: Span) -> ExprKind {
    if items.iter().all(|item| matches!(item, Item::Field(_))) {
        let fields =
            items.into_iter().filter_map(|item| if let Item::Field(field) = item { Some(field) } else { None });
        return ExprKind::Bundle(fitted(fields.collect()));
    }
    let part = |item| match item {
        Item::Structure(structure) => structure,
        Item::Field(field) => {
            Expr { span: field.feature.span.to(field.value.span), kind: ExprKind::Bundle(vec![field]) }
        }
    };
    let empty = (items.len() == 1).then(|| Expr::new(ExprKind::Bundle(Vec::new()), span));
    ExprKind::And(empty.into_iter().chain(items.into_iter().map(part)).collect())
}

/// A bundle, list or set.
fn bracketed<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, ExprKind> {
    let items = commas(expression.clone());
    let rest = quiet_mark("..").ignore_then(expression.clone()).map(Box::new).or_not();
    let list = items.clone().then(rest).delimited_by(quiet_mark("<"), mark(">"));
    let list = list.map(|(items, rest)| ExprKind::List(items, rest));
    let set = items.delimited_by(quiet_mark("{"), mark("}")).map(ExprKind::Set);
    choice((bundle(expression), list, set)).boxed()
}
