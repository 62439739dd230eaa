//! The grammar of definitions.

use chumsky::prelude::*;

use super::expression::expression;
use super::mapping::{generic, mapping};
use super::rewrite::rewrite;
use super::rule::rule;
use super::terminal::{commas, described, form, mark, name, path, period, precedence, quiet_mark, string, to_name};
use super::weight::weight;
use super::{Checked, Syntax};
use crate::ast::{DefinitionKind, Expr, ExprKind, Name, Rule};

/// What stands before a final `.`.
pub(crate) enum Statement {
    Include(Name),
    Definition(DefinitionKind),
    /// The clauses that one rule stands for.
    Rule(Vec<Rule>),
}

pub(crate) fn statement<'a>() -> Syntax<'a, Checked<Statement>> {
    let expression = expression();
    let body = mark(":=").ignore_then(expression.clone()).boxed();
    // The template comes first, since a keyword before `:=` or before parameters is its name.
    let definition = choice([
        template(expression.clone(), body.clone()),
        lexicon(body.clone()),
        types(expression.clone(), body.clone()),
        named_value(body),
        weight().map(|weight| DefinitionKind::Weight(Box::new(weight))).boxed(),
        declaration(expression.clone()),
        rewrite(expression.clone()).map(|rule| DefinitionKind::Rewrite(Box::new(rule))).boxed(),
        mapping(expression.clone()).map(|rule| DefinitionKind::Mapping(Box::new(rule))).boxed(),
        generic(expression.clone()).map(|entry| DefinitionKind::Generic(Box::new(entry))).boxed(),
    ]);
    let include = quiet_mark("include").ignore_then(string()).map(|path| Ok(Statement::Include(path)));
    let rule = rule(expression).map(|rule| Ok(Statement::Rule(rule?)));
    choice((definition.map(|kind| Ok(Statement::Definition(kind))), rule, include)).then_ignore(period()).boxed()
}

fn template<'a>(expression: Syntax<'a, Expr>, body: Syntax<'a, Expr>) -> Syntax<'a, DefinitionKind> {
    let name = described("a definition", |token| token.is_name()).map(to_name);
    let parameters =
        commas(expression).delimited_by(quiet_mark("("), mark(")")).or_not().map(Option::unwrap_or_default);
    let clause = name.then(parameters).then(body);
    clause.map(|((name, parameters), body)| DefinitionKind::Template { name, parameters, body }).boxed()
}

/// `keyword`, and then `rest`.
fn after<'a, T: 'a>(
    keyword: &'static str,
    rest: Syntax<'a, T>,
    build: fn(T) -> DefinitionKind,
) -> Syntax<'a, DefinitionKind> {
    quiet_mark(keyword).ignore_then(rest).map(build).boxed()
}

fn lexicon<'a>(body: Syntax<'a, Expr>) -> Syntax<'a, DefinitionKind> {
    let word = form().then(body.clone()).boxed();
    let entry = name().then(string().or_not()).then(body).boxed();
    let letters = string().then_ignore(mark(":=")).then(string()).boxed();
    let irregular = form().then_ignore(mark(":=")).then(name()).then(form().delimited_by(mark("("), mark(")"))).boxed();
    choice([
        after("word", word, |(form, body)| DefinitionKind::Word { form, body }),
        after("entry", entry, |((name, form), body)| DefinitionKind::Entry { name, form, body }),
        after("letters", letters, |(name, letters)| DefinitionKind::Letters { name, letters }),
        after("irregular", irregular, |((form, rule), stem)| DefinitionKind::Irregular { form, rule, stem }),
    ])
    .boxed()
}

fn types<'a>(expression: Syntax<'a, Expr>, body: Syntax<'a, Expr>) -> Syntax<'a, DefinitionKind> {
    let parents = mark("<").ignore_then(name().separated_by(mark(",")).at_least(1).collect::<Vec<_>>());
    let declared = name().then(parents.or_not().map(Option::unwrap_or_default)).then(body.or_not()).boxed();
    let constraint = expression.clone().then_ignore(mark("=>")).then(expression).boxed();
    let order = |what| mark(what).ignore_then(commas(name())).boxed();
    choice([
        after("type", declared, |((name, parents), body)| DefinitionKind::Type { name, parents, body }),
        after("constraint", constraint, |(antecedent, consequent)| DefinitionKind::Constraint {
            antecedent,
            consequent,
        }),
        after("order", order("types"), DefinitionKind::TypeOrder),
        after("order", order("features"), DefinitionKind::FeatureOrder),
    ])
    .boxed()
}

/// `keyword name := value`
fn named_value<'a>(body: Syntax<'a, Expr>) -> Syntax<'a, DefinitionKind> {
    let pair = name().then(body.clone()).boxed();
    let option = name().then(body.or_not()).boxed();
    choice([
        after("world", pair.clone(), |(name, value)| DefinitionKind::World { name, value }),
        after("label", pair.clone(), |(name, description)| DefinitionKind::Label { name, description }),
        after("trigger", pair, |(name, body)| DefinitionKind::Trigger { name, body }),
        after("option", option, |(name, value)| {
            let value = value.unwrap_or(Expr::new(ExprKind::Truth(true), name.span));
            DefinitionKind::Option { name, value }
        }),
    ])
    .boxed()
}

/// What holds of the grammar as a whole.
fn declaration<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, DefinitionKind> {
    choice([
        after("start", expression.clone(), |description| DefinitionKind::Start { description, implied: false }),
        after("lp", precedence(expression), DefinitionKind::Precedence),
        after("semantics", path(), DefinitionKind::Semantics),
        after("defer", commas(name()), DefinitionKind::Defer),
        after("remove", commas(name()), DefinitionKind::Remove),
    ])
    .boxed()
}
