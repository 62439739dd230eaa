//! Rules with one daughter that can feed each other in a ring.
//!
//! A rule that takes an item off a list feeds itself too, but only as often as the list is long. What tells the two
//! apart is the lowest daughter: in a true cycle, one more turn asks nothing more of it.

use gelid_syntax::Diagnostic;

use super::feeding::Feeding;
use crate::grammar::{Filled, MOTHER, Rule};
use crate::structure::{Node, Restrictor, Structure};

const LONGEST_RING: usize = 8;
/// The most chains of rules that are tried.
const MOST_CHAINS: usize = 20_000;
/// After this many turns, what the lowest daughter must be has settled, if it ever does.
const TURNS: usize = 3;

/// A rule, and its one member that is not starred.
#[derive(Clone, Copy, PartialEq)]
struct Unary {
    rule: usize,
    member: usize,
}

pub(super) fn check(feeding: &mut Feeding, warnings: &mut Vec<Diagnostic>) {
    let is_large = feeding.is_large();
    let unary = |(rule, written): (usize, &Rule)| {
        let mut needed = (0..written.members.len()).filter(|&member| !written.members[member].starred);
        let (member, parts) = (needed.next().filter(|_| needed.next().is_none())?, feeding.parts[rule].as_ref()?);
        let is_free =
            !(written.spelling || is_large && feeding.idle[rule]) && written.members[member].tokens.is_empty();
        is_free.then(|| (Unary { rule, member }, parts.mother.clone(), parts.members[member].clone()))
    };
    let rules = &feeding.grammar.rules;
    let all: Vec<_> = rules.iter().enumerate().filter_map(unary).collect();
    let mut feeds = |from: usize, to: usize| {
        rules[all[from].0.rule].lexical == rules[all[to].0.rule].lexical && feeding.unifiable(&all[from].1, &all[to].2)
    };
    let fed: Vec<Vec<_>> = (0..all.len()).map(|from| (0..all.len()).filter(|&to| feeds(from, to)).collect()).collect();
    // Shorter rings come first, each from its first rule on.
    let mut chains: std::collections::VecDeque<_> = (0..all.len()).map(|first| vec![first]).collect();
    let (mut reported, mut tried) = (vec![false; all.len()], 0);
    while let Some(chain) = chains.pop_front().filter(|_| tried < MOST_CHAINS) {
        let (first, last, steps) =
            (chain[0], chain[chain.len() - 1], Vec::from_iter(chain.iter().map(|&at| all[at].0)));
        tried += 1;
        if chain.iter().any(|&at| reported[at]) || chain.len() > 2 && lowest_daughter(feeding, &steps).is_none() {
            continue;
        } else if fed[last].contains(&first) && is_endless(feeding, &steps) {
            chain.iter().for_each(|&at| reported[at] = true);
            warnings.push(warning(steps.iter().map(|step| &rules[step.rule]).collect()));
        } else if chain.len() < LONGEST_RING && chains.len() < MOST_CHAINS {
            let next = fed[last].iter().filter(|&&next| next > first && !chain.contains(&next));
            chains.extend(next.map(|&next| [&chain[..], &[next]].concat()));
        }
    }
}

/// What a chain of rules, innermost first, asks of the daughter at its foot.
fn lowest_daughter(feeding: &mut Feeding, chain: &[Unary]) -> Option<Structure> {
    feeding.machine.reset();
    let (heap, mut ends) = (&mut feeding.machine.heap, None::<(Node, Node)>);
    for step in chain {
        let frame = heap.load(&feeding.parts[step.rule].as_ref()?.outline);
        let frame = heap.resolve(frame);
        let daughter = frame.arc(Rule::slot(step.member));
        ends.map_or(Ok(()), |(_, top)| heap.unify(top, daughter)).ok()?;
        ends = Some((ends.map_or(daughter, |(foot, _)| foot), frame.arc(MOTHER)));
    }
    Some(heap.freeze_with(ends?.0, Vec::new(), Restrictor::NONE))
}

fn is_endless(feeding: &mut Feeding, ring: &[Unary]) -> bool {
    let Some(foot) = lowest_daughter(feeding, &ring.repeat(TURNS)) else { return false };
    if lowest_daughter(feeding, &ring.repeat(TURNS + 1)).is_none_or(|next| next.size() > foot.size()) {
        return false;
    }
    // Outlines leave out tests and choices, so the rules themselves have the last word.
    let grammar = feeding.grammar;
    let climb = |value, step: &Unary| {
        let (rule, daughter) = (&grammar.rules[step.rule], Filled { member: step.member, value, empty: false });
        let mothers = rule.mothers(grammar, &mut feeding.machine, &[daughter], &grammar.removed).ok()?.into_vec();
        // A call that still waits may be what uses the list up.
        mothers.into_iter().find(|mother| mother.pending().iter().all(|&goal| !waits(mother, goal)))
    };
    ring.repeat(TURNS).iter().try_fold(foot.into(), climb).is_some()
}

fn waits(structure: &Structure, goal: Node) -> bool {
    structure.cells().sort(goal).kind() == crate::structure::Kind::Call
}

fn warning(ring: Vec<&Rule>) -> Diagnostic {
    let names: Vec<_> = ring.iter().map(|rule| format!("`{}`", rule.name.symbol)).collect();
    let message = match &names[..] {
        [name] => format!("the rule {name} can feed itself without end"),
        _ => format!("the rules {} can feed each other without end", names.join(", ")),
    };
    let warning =
        Diagnostic::warning("unary-cycle", message).help("give a mother a feature that its daughter may not have");
    let label = |warning: Diagnostic, (place, rule): (usize, &&Rule)| {
        warning.label(rule.name.span, format!("its mother fits the daughter of {}", names[(place + 1) % names.len()]))
    };
    ring.iter().enumerate().fold(warning, label)
}
