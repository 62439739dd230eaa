//! The grammar of mapping rules and generic entries.

use chumsky::prelude::*;

use super::Syntax;
use super::terminal::{extent, label, mark, name, quiet_mark, string};
use crate::ast::{Expr, Generic, Mapping, MappingParts, MappingShape, MappingStage, Member, Name};

/// What follows a `;`.
enum Clause {
    At(Name),
    Jump(Name),
}

pub(super) fn mapping<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Mapping> {
    let stage = choice(MappingStage::ALL.map(|stage| quiet_mark(stage.keyword()).map(move |_| stage).boxed()));
    let context = expression.clone().delimited_by(quiet_mark("[").then(label().not()), mark("]"));
    let member = context.map(|it| (it, true)).or(expression.clone().map(|it| (it, false)));
    let member = member.map_with(|(description, context), found| Member {
        label: None,
        description,
        context,
        starred: false,
        span: extent(found.slice()),
    });
    let members = member.boxed().separated_by(mark("+")).at_least(1).collect::<Vec<_>>();
    let outputs = mark("=>").ignore_then(expression.separated_by(mark("+")).collect::<Vec<_>>());
    let clause = choice([
        mark("at").ignore_then(string()).map(Clause::At).boxed(),
        mark("jump").ignore_then(name()).map(Clause::Jump).boxed(),
    ]);
    let clauses = mark(";").ignore_then(clause).repeated().collect::<Vec<_>>();
    let rest = outputs.or_not().then(clauses).map(Some).boxed();
    let schema = mark(";").then(quiet_mark("schema")).map(|_| None).boxed();
    let shape = members
        .then(schema.or(rest))
        .filter(|(members, rest)| rest.is_some() || matches!(members[..], [Member { context: false, .. }]));
    let parts = stage.then_ignore(mark("rule")).then(name()).then_ignore(mark(":=")).then(shape.boxed());
    parts.map(|((stage, name), (members, rest))| Mapping { stage, name, shape: shape_of(members, rest) }).boxed()
}

fn shape_of(mut members: Vec<Member>, rest: Option<(Option<Vec<Expr>>, Vec<Clause>)>) -> MappingShape {
    let Some((outputs, clauses)) = rest else { return MappingShape::Schema(members.remove(0).description) };
    let mut parts = MappingParts { members, outputs: outputs.unwrap_or_default(), positions: None, jump: None };
    for clause in clauses {
        match clause {
            Clause::At(positions) => parts.positions = Some(positions),
            Clause::Jump(rule) => parts.jump = Some(rule),
        }
    }
    MappingShape::Parts(parts)
}

pub(super) fn generic<'a>(expression: Syntax<'a, Expr>) -> Syntax<'a, Generic> {
    let head = quiet_mark("generic").ignore_then(mark("entry")).ignore_then(name()).then_ignore(mark(":="));
    let token = mark("-->").ignore_then(expression.clone()).or_not();
    let parts = head.then(expression).then(token).then(mark(";").then(mark("unknown")).or_not());
    parts.map(|(((name, body), token), unknown)| Generic { name, body, token, unknown: unknown.is_some() }).boxed()
}
