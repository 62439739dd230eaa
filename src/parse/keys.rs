//! Choosing the key daughters that the grammar leaves open, by the work that they have caused.

use super::cache::Cache;
use super::invocations::Invocations;
use crate::grammar::Compiled;

#[derive(Default)]
pub(super) struct KeyChoice {
    /// The work after which the keys are next looked at. It grows by a quarter, so looking costs next to nothing.
    due: u64,
    /// Each rule's unifications when the keys last changed.
    spent: Vec<u64>,
}

/// Whether it is up to the parser which of a rule's two daughters to find first, and nothing that waits could tell.
fn is_reversible(grammar: &Compiled, rule: usize) -> bool {
    let rule = &grammar.rules[rule];
    (rule.ordered && rule.members.len() == 2 && !rule.has_stars() && !grammar.discontinuous)
        && (rule.plan.key.is_none() && rule.plan.frames.iter().all(|frame| frame.pending().is_empty()))
}

impl KeyChoice {
    /// Lets rules of two daughters begin with the other one, where that would have spared much of the work so far.
    /// Says whether it did, and then every state has to be built anew.
    pub fn revise(&mut self, cache: &mut Cache, invocations: &Invocations, work: u64) -> bool {
        if work <= self.due {
            return false;
        }
        self.due = work + work / 4;
        let spent: Vec<_> = cache.statistics.rules.iter().map(|rule| rule.unifications).collect();
        let total: u64 = spent.iter().sum();
        let mut rules: Vec<_> =
            invocations.backward().map(|it| cache.expected(it.expected).state.rule as usize).collect();
        rules.retain(|&rule| is_reversible(cache.automaton.grammar, rule));
        rules.sort_unstable();
        rules.dedup();
        let lately = |&rule: &usize| spent[rule] - self.spent.get(rule).unwrap_or(&0);
        if rules.iter().map(lately).sum::<u64>() < total / 5 + spent.len() as u64 {
            return false;
        }
        for rule in rules {
            cache.keys[rule] = if cache.keys[rule].is_some() { None } else { Some(1) };
        }
        self.spent = spent;
        true
    }
}
