//! Linear precedence: global and local `lp`, and the orders that a rule can never have.

use std::sync::Arc;

use gelid_syntax::ast::{DefinitionKind, Name, Shape};
use gelid_syntax::{Diagnostic, Span, Symbol};
use petgraph::graphmap::DiGraphMap;

use super::evaluate::{compiler, values};
use super::{Compiled, MOTHER, Member, Rule};
use crate::machine::{Code, Machine, Step};
use crate::structure::{Node, Structure};

/// The members of an `id` rule are tracked as the bits of one word.
const MOST_UNORDERED: usize = 64;

/// A global `first < second`. Each side is a list of alternatives.
pub(crate) struct Precedence {
    pub first: Vec<Arc<Structure>>,
    pub second: Vec<Arc<Structure>>,
    pub span: Span,
}

impl Precedence {
    /// Two members, by their places in `members`, that stand against this pair.
    pub fn broken_by(&self, machine: &mut Machine, members: &[Node]) -> Step<Option<(usize, usize)>> {
        let mut earlier = None;
        for (position, &member) in members.iter().enumerate() {
            if let Some(earlier) = earlier {
                if fits(machine, &self.first, member)? {
                    return Ok(Some((earlier, position)));
                }
            } else if position + 1 < members.len() && fits(machine, &self.second, member)? {
                earlier = Some(position);
            }
        }
        Ok(None)
    }
}

fn fits(machine: &mut Machine, alternatives: &[Arc<Structure>], node: Node) -> Step<bool> {
    let mut fits = false;
    for description in alternatives {
        machine.attempt(|machine| {
            let description = machine.heap.load(description);
            fits = fits || machine.subsumes(description, node)?;
            Ok(())
        })?;
    }
    Ok(fits)
}

/// The place of a pair that lies on a cycle of pairs.
fn on_cycle(pairs: &[(usize, usize)]) -> Option<usize> {
    let graph = DiGraphMap::<usize, ()>::from_edges(pairs);
    pairs.iter().rposition(|&(first, second)| petgraph::algo::has_path_connecting(&graph, second, first, None))
}

fn cyclic(span: Span) -> Diagnostic {
    Diagnostic::error("cyclic-lp", "these `lp` pairs contradict each other")
        .label(span, "no order keeps this pair and the others")
}

pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Vec<Precedence> {
    let (mut machine, mut all) = (compiler(&grammar.program), Vec::new());
    for definition in &grammar.module.definitions {
        let DefinitionKind::Precedence(pairs) = &definition.kind else { continue };
        for (first, second) in pairs {
            let span = first.span.to(second.span);
            let [first, second] =
                [first, second].map(|side| values(&mut machine, side, ("this `lp` operand", side.span), diagnostics));
            all.extend((!first.is_empty() && !second.is_empty()).then_some(Precedence { first, second, span }));
        }
    }
    let sides: Vec<_> = all.iter().flat_map(|pair| [&pair.first, &pair.second]).collect();
    let number = |side| sides.iter().position(|&other| other == side).unwrap_or_default();
    let pairs: Vec<_> = all.iter().map(|pair| (number(&pair.first), number(&pair.second))).collect();
    diagnostics.extend(on_cycle(&pairs).map(|pair| cyclic(all[pair].span)));
    all
}

/// The member with this label, or else the only one of this category.
pub(super) fn member_named(rule: &Rule, name: Name) -> Result<usize, Box<Diagnostic>> {
    let labelled = |member: &Member| member.label.is_some_and(|label| label.symbol == name.symbol);
    let mut named = rule.members.iter().enumerate().filter(|(_, member)| member.category == Some(name.symbol));
    match (rule.members.iter().position(labelled), named.next(), named.next()) {
        (Some(position), ..) | (None, Some((position, _)), None) => Ok(position),
        (None, Some((_, first)), Some((_, second))) => {
            let error =
                Diagnostic::error("ambiguous-label", format!("`{}` occurs more than once in this rule", name.symbol));
            let error =
                error.label(name.span, "which one?").label(first.span, "this one").label(second.span, "or this one");
            Err(error.help("give the daughters labels, as in `a: NP`").into())
        }
        _ => {
            let known =
                rule.members.iter().flat_map(|member| [member.label.map(|label| label.symbol), member.category]);
            let message = format!("the rule `{}` has no daughter named `{}`", rule.name.symbol, name.symbol);
            let error = Diagnostic::error("unknown-label", message)
                .label(name.span, "expected a label or a category of this rule");
            Err(error.suggest(&name.symbol.text(), known.flatten().map(Symbol::text)).into())
        }
    }
}

/// Enters a rule's local `lp` in its members.
pub(super) fn order_members(rule: &mut Rule, shape: &Shape, diagnostics: &mut Vec<Diagnostic>) {
    let Shape::Production { precedence, .. } = shape else { return };
    if !rule.ordered && rule.members.len() > MOST_UNORDERED {
        let message = format!("an `id` rule may have at most {MOST_UNORDERED} daughters");
        return diagnostics
            .push(Diagnostic::error("too-many-daughters", message).label(rule.name.span, "this rule has more"));
    }
    let (mut pairs, mut spans) = (Vec::new(), Vec::new());
    if rule.ordered && !precedence.is_empty() {
        pairs.extend((1..rule.members.len()).map(|second| (second - 1, second)));
        spans.resize(pairs.len(), rule.name.span);
    }
    for &(first, second) in precedence {
        match (member_named(rule, first), member_named(rule, second)) {
            (Ok(a), Ok(b)) => {
                pairs.push((a, b));
                spans.push(first.span.to(second.span));
            }
            (a, b) => diagnostics.extend([a.err(), b.err()].into_iter().flatten().map(|error| *error)),
        }
    }
    diagnostics.extend(on_cycle(&pairs).map(|pair| cyclic(spans[pair])));
    if !rule.ordered {
        for (first, second) in pairs {
            rule.members[first].successors |= 1 << second;
            rule.members[second].predecessors |= 1 << first;
        }
    }
}

/// Pairs up members of an `id` rule that nothing tells apart, so that the parser tries them in one order only.
pub(super) fn find_twins(rule: &mut Rule, machine: &mut Machine) {
    let used: Vec<_> = rule.codes().chain(&rule.rank).flat_map(Code::slots).collect();
    let keys: Vec<_> = (rule.members.iter().enumerate())
        .map(|(position, member)| {
            let anonymous = !used.contains(&Rule::slot(position)) && member.description.slots().is_empty();
            let values = (anonymous && !member.starred && rule.head != Some(position))
                .then(|| machine.values(&member.description, rule.slots).ok());
            Some((values.flatten()?, member.context, member.predecessors, member.successors))
        })
        .collect();
    for (position, key) in keys.iter().enumerate().filter(|(_, key)| key.is_some()) {
        rule.members[position].twin = keys[..position].iter().rposition(|other| other == key);
    }
}

/// The members that must come before a member, or after it.
fn closure(rule: &Rule, member: usize, before: bool) -> Vec<usize> {
    if rule.ordered {
        return if before { (0..member).collect() } else { (member + 1..rule.members.len()).collect() };
    }
    let (mut found, mut next) = (vec![member], 0);
    while let Some(&member) = found.get(next) {
        let bits = if before { rule.members[member].predecessors } else { rule.members[member].successors };
        found.extend(
            (0..rule.members.len())
                .filter(|other| bits >> other & 1 == 1 && !found.contains(other))
                .collect::<Vec<_>>(),
        );
        next += 1;
    }
    found.split_off(1)
}

/// Whether a context daughter can stand between two daughters.
fn between(rule: &Rule, context: usize) -> bool {
    let daughters = || rule.members.iter().filter(|member| !member.context);
    let several = daughters().count() > 1 || daughters().any(|member| member.starred);
    several && !outside(rule, context, true) && !outside(rule, context, false)
}

/// Whether every daughter stands on one side of a context daughter.
fn outside(rule: &Rule, context: usize, before: bool) -> bool {
    let side = closure(rule, context, before);
    rule.members.iter().enumerate().all(|(position, member)| member.context || side.contains(&position))
}

/// Reports context daughters that can never start inside their mother, and local pairs that a global one forbids.
pub(super) fn check_rules(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) {
    let mut machine = compiler(&grammar.program);
    let rules: Vec<_> = grammar.rules.iter().filter(|rule| !rule.faulty).collect();
    for rule in rules.iter().filter(|rule| !rule.ordered && !grammar.precedence.is_empty()) {
        diagnostics.extend(contradiction(grammar, rule, &mut machine));
    }
    let contexts =
        |rule: &Rule| (0..rule.members.len()).filter(|&member| rule.members[member].context).collect::<Vec<_>>();
    let inner = |rule: &Rule| contexts(rule).iter().any(|&member| between(rule, member));
    // A context daughter after all the daughters can still lie in a gap of one of them.
    let mut gapped: Vec<_> = rules.iter().copied().filter(|rule| inner(rule)).collect();
    let (mut fed, mut next) = (vec![false; rules.len()], 0);
    while let Some(&source) = gapped.get(next) {
        for (position, rule) in rules.iter().enumerate() {
            if !fed[position] && feeds(&mut machine, source, rule) {
                fed[position] = true;
                gapped.push(rule);
            }
        }
        next += 1;
    }
    for (rule, fed) in rules.iter().zip(fed) {
        for context in
            contexts(rule).into_iter().filter(|&member| outside(rule, member, false) || !between(rule, member) && !fed)
        {
            let error = Diagnostic::error("outer-context", "this context daughter can never be internal");
            let error =
                error.label(rule.members[context].span, "it must start between the mother's first and last token");
            diagnostics.push(error.help("let one daughter come before it, and another after it"));
        }
    }
}

/// Whether the mother of `source` might be a daughter of `rule`.
fn feeds(machine: &mut Machine, source: &Rule, rule: &Rule) -> bool {
    let (Some(from), Some(into)) = (source.outline(machine), rule.outline(machine)) else { return false };
    machine.reset();
    let (from, into) = (machine.heap.load(&from), machine.heap.load(&into));
    let (mother, into) = (machine.heap.resolve(from).arc(MOTHER), machine.heap.resolve(into));
    (0..rule.members.len()).any(|member| {
        !rule.members[member].context
            && (rule.members[member].starred || machine.heap.unifiable(mother, into.arc(Rule::slot(member))))
    })
}

fn contradiction(grammar: &Compiled, rule: &Rule, machine: &mut Machine) -> Option<Diagnostic> {
    let outline = rule.outline(machine)?;
    machine.reset();
    let frame = machine.heap.load(&outline);
    let frame = machine.heap.resolve(frame);
    for (position, member) in rule.members.iter().enumerate() {
        for later in closure(rule, position, false) {
            let members = [position, later].map(|member| frame.arc(Rule::slot(member)));
            if let Some(pair) =
                grammar.precedence.iter().find(|pair| matches!(pair.broken_by(machine, &members), Ok(Some(_))))
            {
                let message = format!("the rule `{}` asks for an order that a global `lp` forbids", rule.name.symbol);
                let warning =
                    Diagnostic::warning("contradictory-lp", message).label(member.span, "the rule puts this first");
                return Some(
                    warning.label(rule.members[later].span, "and this later").label(pair.span, "against this pair"),
                );
            }
        }
    }
    None
}
