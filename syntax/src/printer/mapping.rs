//! The text of mapping rules and generic entries.

use super::expression::{expression, infix, name, separated};
use super::layout::Doc;
use crate::ast::{Generic, Mapping, MappingShape, MappingStage, Member};
use crate::quote_string;

pub(super) fn mapping(rule: &Mapping) -> Doc {
    let head = name(&rule.name).after(format!("{} rule ", rule.stage.keyword())).before(" :=");
    let clauses = match &rule.shape {
        MappingShape::Schema(body) => vec![expression(body), Doc::text("schema")],
        MappingShape::Parts(parts) => {
            let members = infix(parts.members.iter().map(member), "+ ");
            let sides = match &parts.outputs[..] {
                [] if rule.stage == MappingStage::Filter => members,
                [] => members.before(" => "),
                outputs => Doc::flow([members, infix(outputs.iter().map(expression), "+ ").after("=> ")]),
            };
            let positions = parts.positions.map(|text| Doc::text(quote_string(&text.symbol.text())).after("at "));
            [sides].into_iter().chain(positions).chain(parts.jump.map(|rule| name(&rule).after("jump "))).collect()
        }
    };
    Doc::stack([head].into_iter().chain(separated(clauses.into_iter(), ";")).collect())
}

fn member(member: &Member) -> Doc {
    let doc = expression(&member.description);
    if member.context { doc.after("[").before("]") } else { doc }
}

pub(super) fn generic(entry: &Generic) -> Doc {
    let head = name(&entry.name).after("generic entry ").before(" :=");
    let token = entry.token.iter().map(|token| expression(token).after("--> "));
    let doc = Doc::flow([head, expression(&entry.body)].into_iter().chain(token));
    if entry.unknown { doc.before("; unknown") } else { doc }
}
