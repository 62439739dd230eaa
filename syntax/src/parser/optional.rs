//! Optional daughters. `NP --> Det? + N` stands for two clauses of one rule, which both have its place.

use super::Checked;
use crate::ast::{Expr, ExprKind, Member, Name, Rule, Shape, descend};
use crate::{Diagnostic, Span, Symbol};

/// Each doubles the number of clauses.
const MOST_OPTIONAL: usize = 8;

/// A clause for each choice among the members that end in one of the `marks`, the fullest first.
pub(super) fn clauses(rule: Rule, marks: &[Span]) -> Checked<Vec<Rule>> {
    let Shape::Production { members, .. } = &rule.shape else { return Ok(vec![rule]) };
    if marks.is_empty() {
        return Ok(vec![rule]);
    }
    if let Some(&surplus) = marks.get(MOST_OPTIONAL) {
        let message = format!("a rule may have at most {MOST_OPTIONAL} optional daughters");
        let error = Diagnostic::error("too-many-daughters", message).label(surplus, "this is one more");
        return Err(error.help("give some of them a phrase of their own, or use `*`").into());
    }
    let bit = |member: &Member| marks.iter().position(|mark| mark.end == member.span.end);
    let clause = |absent: usize| {
        let is_absent = |member: &&Member| bit(member).is_some_and(|bit| absent >> bit & 1 == 1);
        without(rule.clone(), &Vec::from_iter(members.iter().filter(is_absent)))
    };
    Ok((0..1 << marks.len()).map(clause).collect())
}

fn without(mut rule: Rule, absent: &[&Member]) -> Rule {
    let Shape::Production { mother, members, precedence, body, .. } = &mut rule.shape else { return rule };
    members.retain(|member| absent.iter().all(|other| other.span != member.span));
    let is_gone = |name: &Name| {
        let is_labelled = |member: &Member| member.label.is_some_and(|label| label.symbol == name.symbol);
        let is_of_category = |member: &Member| member.description.category() == Some(name.symbol);
        let is_kept = members.iter().any(|member| is_labelled(member) || is_of_category(member));
        absent.iter().any(|member| is_labelled(member) || is_of_category(member) && !is_kept)
    };
    precedence.retain(|(first, second)| !is_gone(first) && !is_gone(second));
    rule.head = rule.head.filter(|head| !is_gone(head));
    let labels: Vec<_> = absent.iter().filter_map(|member| Some(member.label?.symbol)).collect();
    let descriptions = members.iter_mut().map(|member| &mut member.description);
    descriptions.chain([mother]).chain(body).chain(&mut rule.rank).for_each(|expr| nullify(expr, &labels));
    rule
}

fn nullify(expr: &mut Expr, labels: &[Symbol]) {
    use ExprKind::*;
    let inner = |part: &mut Expr| descend(|| nullify(part, labels));
    match &mut expr.kind {
        Name(name) if labels.contains(name) => expr.kind = Null,
        Bundle(fields) | Category(_, fields) => fields.iter_mut().map(|field| &mut field.value).for_each(inner),
        List(items, rest) => items.iter_mut().chain(rest.as_deref_mut()).for_each(inner),
        Select(value, _) => inner(value),
        Set(parts) | And(parts) | Or(parts) | Call(_, parts) | Builtin(_, parts) => parts.iter_mut().for_each(inner),
        _ => {}
    }
}
