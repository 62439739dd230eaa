//! The grammar of rules, and which clauses each shape of rule takes.

use chumsky::prelude::*;

use super::terminal::{
    braces, commas, described, extent, label, mark, name, path, period, precedence, quiet_mark, string, to_name,
};
use super::{Checked, Syntax, optional};
use crate::ast::{Expr, Member, Name, Rule, Shape, Spelling};
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Span};

/// What follows a `;`.
enum Clause {
    Context(Vec<Member>),
    Precedence(Vec<(Name, Name)>),
    Gel(Expr),
    Head(Name),
    Rank(Expr),
    Spanning,
    Daughters(Vec<Name>),
    Spelling(Spelling),
}

/// A clause with its keyword.
type Keyed<'a> = (&'a Token<'a>, Clause);

/// A rule, as a clause for each choice among its optional daughters.
pub(super) fn rule<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Checked<Vec<Rule>>> {
    let lexical = quiet_mark("lexical").then(mark("rule")).map(|_| true).or(quiet_mark("rule").map(|_| false)).boxed();
    let clauses = mark(";").ignore_then(clause(expression.clone()).map(Some).or(period().rewind().map(|_| None)));
    let parts = lexical.then(name()).then(shape(expression)).then(clauses.repeated().collect::<Vec<_>>());
    parts
        .map_with(|(((lexical, name), shape), clauses), found| {
            let rule = Rule { name, lexical, shape, head: None, rank: None, spanning: false, spelling: None };
            let tokens: &[Token] = found.slice();
            let marks: Vec<_> = tokens.iter().filter(|token| token.is("?")).map(|token| token.span).collect();
            optional::clauses(complete(rule, clauses.into_iter().flatten())?, &marks)
        })
        .boxed()
}

fn shape<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Shape> {
    let parameters = commas(expression.clone()).delimited_by(mark("("), mark(")"));
    let function = parameters.then_ignore(mark(":=")).then(expression.clone());
    let function = function.map(|(parameters, body)| Shape::Parameters { parameters, body }).boxed();

    let daughters = braces(member(expression.clone(), false));
    let dominance = quiet_mark("id").ignore_then(expression.clone()).then_ignore(mark("-->")).then(daughters);
    let dominance = dominance.map(|(mother, members)| production(mother, members, false)).boxed();

    let members = member(expression.clone(), true).separated_by(mark("+")).collect::<Vec<_>>();
    let other = expression.then(mark("-->").ignore_then(members).or_not()).map(|(left, members)| match members {
        Some(members) => production(left, members, true),
        None => Shape::Schema { body: left, daughters: Vec::new() },
    });
    function.or(mark(":=").ignore_then(dominance.or(other.boxed()))).boxed()
}

fn production(mother: Expr, members: Vec<Member>, ordered: bool) -> Shape {
    Shape::Production { mother, members, ordered, precedence: Vec::new(), body: None }
}

/// `label: description*`, or with `?`. In an ordered rule, brackets that hold no feature make a context daughter.
fn member<'a>(expression: Syntax<'a, Expr>, ordered: bool) -> Syntax<'a, Member> {
    let mut description = expression.clone().map(|description| (description, false)).boxed();
    if ordered {
        let context = expression.delimited_by(quiet_mark("[").then(label().not()), mark("]"));
        description = context.map(|description| (description, true)).or(description).boxed();
    }
    let parts = label().or_not().then(description).then(quiet_mark("*").or(quiet_mark("?")).or_not());
    parts
        .map_with(|((label, (description, context)), star), found| Member {
            label,
            description,
            context,
            starred: star.is_some_and(|mark| mark.is("*")),
            span: extent(found.slice()),
        })
        .boxed()
}

fn clause<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Keyed<'a>> {
    let keyed = |keyword, rest: Syntax<'a, Clause>| mark(keyword).then(rest).boxed();
    let head = described("a label or parameter", |token| token.is_name() || token.kind == Kind::Variable);
    choice([
        keyed("cd", braces(member(expression.clone(), false)).map(Clause::Context).boxed()),
        keyed("lp", precedence(name()).map(Clause::Precedence).boxed()),
        keyed("gel", expression.clone().map(Clause::Gel).boxed()),
        keyed("head", head.map(|token| Clause::Head(to_name(token))).boxed()),
        keyed("rank", expression.map(Clause::Rank).boxed()),
        keyed("spanning", empty().map(|()| Clause::Spanning).boxed()),
        keyed("daughters", path().map(Clause::Daughters).boxed()),
        keyed("prefix", spelling(true)),
        keyed("suffix", spelling(false)),
    ])
    .boxed()
}

/// `->` is two tokens, so that `<+, ->` is a list.
fn spelling<'a>(prefix: bool) -> Syntax<'a, Clause> {
    let arrow = described("`->`", |token| token.is("-")).then(mark(">"));
    let patterns = commas(string().then_ignore(arrow).then(string()).boxed());
    patterns.map(move |patterns| Clause::Spelling(Spelling { prefix, patterns })).boxed()
}

/// Puts each clause in its place.
fn complete<'a>(mut rule: Rule, clauses: impl Iterator<Item = Keyed<'a>>) -> Checked<Rule> {
    let mut seen: Vec<(std::mem::Discriminant<Clause>, &Token)> = Vec::new();
    for (keyword, clause) in clauses {
        let kind = std::mem::discriminant(&clause);
        if let Some((_, first)) = seen.iter().find(|(other, _)| *other == kind) {
            return Err(duplicate(keyword, first).into());
        }
        seen.push((kind, keyword));
        add(&mut rule, clause, keyword)?;
    }
    match &rule.shape {
        Shape::Schema { body, .. } if !seen.iter().any(|(_, keyword)| keyword.is("daughters")) => {
            Err(no_daughters(rule.name, body.span).into())
        }
        _ => Ok(rule),
    }
}

fn add(rule: &mut Rule, clause: Clause, keyword: &Token) -> Checked<()> {
    match (clause, &mut rule.shape) {
        (Clause::Head(name), _) => rule.head = Some(name),
        (Clause::Rank(rank), _) => rule.rank = Some(rank),
        (Clause::Spanning, _) => rule.spanning = true,
        (Clause::Spelling(spelling), _) => (rule.spelling, rule.lexical) = (Some(spelling), true),
        (Clause::Context(context), Shape::Production { members, ordered: false, .. }) => {
            members.extend(context.into_iter().map(|member| Member { context: true, ..member }));
        }
        (Clause::Precedence(pairs), Shape::Production { precedence, .. }) => *precedence = pairs,
        (Clause::Gel(value), Shape::Production { body, .. }) => *body = Some(value),
        (Clause::Daughters(path), Shape::Schema { daughters, .. }) => *daughters = path,
        _ => return Err(misplaced(keyword).into()),
    }
    Ok(())
}

fn duplicate(keyword: &Token, first: &Token) -> Diagnostic {
    Diagnostic::error("duplicate-clause", format!("this rule already has a `{}` clause", first.text))
        .label(keyword.span, "the second one")
        .label(first.span, "the first one")
}

fn misplaced(keyword: &Token) -> Diagnostic {
    let help = match keyword.text {
        "cd" => "`cd` belongs to `id` rules; an ordered rule puts a context daughter in brackets, as in `V + [NP] + P`",
        "daughters" => "`daughters` belongs to rules that have neither parameters nor `-->`",
        _ => "`lp` and `gel` belong to rules with `-->`",
    };
    Diagnostic::error("misplaced-clause", format!("this kind of rule takes no `{}` clause", keyword.text))
        .label(keyword.span, "not allowed here")
        .help(help)
}

fn no_daughters(name: Name, body: Span) -> Diagnostic {
    Diagnostic::error("missing-daughters", format!("the rule `{}` does not say what its daughters are", name.symbol))
        .label(body, "expected `-->` or `; daughters` after this")
        .help("write `rule R := M --> A + B.`, `rule R(@A, @B) := ….` or `rule R := …; daughters PATH.`")
}
