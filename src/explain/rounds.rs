//! One round of the search: sharing a fixed amount of work among the starts, the lexical rules and the spans.
//!
//! Work is counted and never timed, so that the findings are the same on every machine.

use std::ops::RangeInclusive;

use gelid_syntax::Diagnostic;

use super::attempt::{Attempt, Subject};
use super::replay::Candidate;
use super::rows::Rows;
use super::search::{Search, penalty};
use crate::model::{Cover, Stage};

/// The work that one round may take, and the part of it that goes to one span. See `Replay::work`.
const ROUND_WORK: u64 = 16_000_000;
const SPAN_WORK: u64 = ROUND_WORK / 4;

impl Search<'_, '_> {
    /// The attempts whose faults have one of these costs. With `exact`, only those that cover the goal.
    pub fn round(&mut self, costs: RangeInclusive<u32>, exact: bool) -> Result<Vec<Attempt>, Box<Diagnostic>> {
        let (finished, end) = (self.finished, self.replay.work + ROUND_WORK);
        self.costs = costs;
        self.fits.clear();
        // Until every token is a word, nothing in syntax can be the cause.
        let stranded = finished.stranded();
        if stranded.is_empty() && !self.narrowed && finished.wants_reading() {
            self.try_starts(end - ROUND_WORK / 2);
        }
        self.try_lexical_rules(&stranded, exact, self.replay.work + ROUND_WORK / 4);
        if stranded.is_empty() || self.narrowed {
            for span in self.spans(exact) {
                finished.watch.check()?;
                self.try_rules(span, end.min(self.replay.work + if exact { ROUND_WORK } else { SPAN_WORK }));
            }
        }
        Ok(std::mem::take(&mut self.found))
    }

    /// The spans of the goal, first those that would leave the fewest pieces.
    fn spans(&self, exact: bool) -> Vec<Cover> {
        const MOST: usize = 5000;
        const WIDEST: u32 = 200;
        let goal = self.finished.goal.clone();
        let from = |first: u32| (first + 1..=goal.end.min(first + WIDEST)).map(move |end| Cover::span(first, end));
        let mut spans: Vec<_> = if exact { Vec::new() } else { goal.clone().flat_map(from).collect() };
        spans.extend((exact || goal.len() > WIDEST as usize).then(|| Cover::span(goal.start, goal.end)));
        spans.sort_by_key(|&span| (self.finished.outside(span), span.end - span.first));
        spans.truncate(MOST);
        spans
    }

    fn try_starts(&mut self, end: u64) {
        let (finished, starts) = (self.finished, self.finished.starts().count().max(1));
        for edge in finished.over(finished.whole()).filter(|&edge| finished.chart().edge(edge).stage.is_finished()) {
            let candidates = [Candidate { member: 0, edge: Some(edge) }];
            for start in 0..starts {
                if self.replay.work < end {
                    self.attempt(Subject::Start(start), &candidates, Stage::Phrase, penalty::MISFIT);
                }
            }
        }
    }

    fn try_lexical_rules(&mut self, stranded: &[u32], exact: bool, end: u64) {
        let (finished, goal) = (self.finished, &self.finished.goal);
        for (id, edge) in finished.chart().edges() {
            let (Stage::Lexical(affixes), cover) = (edge.stage, edge.cover) else { continue };
            let inside =
                goal.start <= cover.first && cover.end <= goal.end && (!exact || *goal == (cover.first..cover.end));
            let concerned = stranded.is_empty()
                || self.narrowed
                || stranded.iter().any(|token| (cover.first..cover.end).contains(token));
            for place in (0..self.rules.len()).filter(|_| inside && concerned) {
                let number = self.rules[place].0;
                let (rule, candidates) = (&finished.grammar.rules[number], [Candidate { member: 0, edge: Some(id) }]);
                match finished.chart().next_affix(affixes) {
                    Some((next, rest)) if next == number => {
                        self.attempt(Subject::Rule(number), &candidates, Stage::Lexical(rest), 0)
                    }
                    _ if rule.lexical && !rule.spelling && self.replay.work < end => {
                        self.attempt(Subject::Rule(number), &candidates, edge.stage, penalty::OPTIONAL_RULE);
                    }
                    _ => {}
                }
            }
        }
    }

    fn try_rules(&mut self, span: Cover, end: u64) {
        // Each rule gets its share of what is left, so that one with very many rows does not starve the others.
        for place in 0..self.rules.len() {
            let share = end.saturating_sub(self.replay.work) / ((self.rules.len() - place) as u64 / 4).max(2);
            let rule = &self.finished.grammar.rules[self.rules[place].0];
            if self.replay.work >= end {
                break;
            } else if !rule.lexical {
                Rows::new(rule, place, span, end.min(self.replay.work + share)).visit(self);
            }
        }
    }
}
