//! The rows of neighbouring edges that one rule could be tried on, over one span.
//!
//! As far as the budget allows, a row may have its members in the wrong order, or lack one.

use super::replay::{Candidate, cost};
use super::search::Search;
use crate::grammar::Rule;
use crate::model::{Cover, EdgeId};

/// Longer rules are not tried in other orders.
const MOST_SWAPPED: usize = 3;
/// The most repeats of starred members in a row.
const MOST_REPEATS: usize = 5;

pub(super) struct Rows<'r> {
    rule: &'r Rule,
    /// Of the rule in the search.
    place: usize,
    span: Cover,
    /// The search's work at which to stop.
    end: u64,
    /// For an ordered rule, the members as they are to stand.
    order: Vec<usize>,
    candidates: Vec<Candidate>,
    /// The tokens of the pieces.
    taken: Vec<u32>,
}

/// What a row has cost so far: by its order and absent members, and by the edges in their places.
#[derive(Clone, Copy)]
struct Spent {
    shape: u32,
    misfit: u32,
}

impl<'r> Rows<'r> {
    pub fn new(rule: &'r Rule, place: usize, span: Cover, end: u64) -> Self {
        Self {
            rule,
            place,
            span,
            end,
            order: (0..rule.members.len()).collect(),
            candidates: Vec::new(),
            taken: Vec::new(),
        }
    }

    pub fn visit(mut self, search: &mut Search) {
        self.extend(search, Spent { shape: 0, misfit: 0 });
        let plain = self.rule.members.iter().all(|member| !member.starred && !member.context);
        if self.rule.ordered && plain && self.order.len() <= MOST_SWAPPED && *search.costs.end() >= cost::ORDER {
            for second in 1..self.order.len() {
                self.order.swap(second - 1, second);
                self.extend(search, Spent { shape: cost::ORDER, misfit: 0 });
                self.order.swap(second - 1, second);
            }
        }
    }

    fn is_filled(&self, member: usize) -> bool {
        self.candidates.iter().any(|candidate| candidate.member == member)
    }

    /// The members that may come next.
    fn candidates(&self) -> Vec<usize> {
        let members = &self.rule.members;
        let may_repeat = self.candidates.len() < members.len() + MOST_REPEATS;
        let is_open = |&member: &usize| if members[member].starred { may_repeat } else { !self.is_filled(member) };
        if !self.rule.ordered {
            let has_turn = |&member: &usize| members[member].twin.is_none_or(|twin| self.is_filled(twin));
            return self.order.iter().copied().filter(is_open).filter(has_turn).collect();
        }
        let last = self.candidates.last().and_then(|last| self.order.iter().position(|&member| member == last.member));
        let mut open: Vec<_> = self.order[last.unwrap_or(0)..].iter().copied().filter(is_open).collect();
        open.truncate(open.iter().position(|&member| !members[member].starred).map_or(open.len(), |at| at + 1));
        open
    }

    fn extend(&mut self, search: &mut Search, spent: Spent) {
        search.replay.work += 2;
        let next = (self.span.first..self.span.end).find(|token| !self.taken.contains(token));
        let missing =
            (0..self.order.len()).find(|&member| !self.rule.members[member].starred && !self.is_filled(member));
        if missing.is_none() && self.is_row(search, next) {
            search.try_row(self.place, &self.candidates, spent.shape, spent.misfit);
        }
        for member in self.candidates() {
            if let Some(next) = next {
                self.add_edges(search, member, Some(next), spent);
            }
            // Members without tokens have no order, so an `id` rule takes them last.
            let wanted = &self.rule.members[member];
            if !wanted.starred && !wanted.context && (self.rule.ordered || next.is_none() && Some(member) == missing) {
                self.add_edges(search, member, None, spent);
                if spent.shape == 0 && spent.misfit + cost::ABSENCE <= *search.costs.end() {
                    self.add(search, Candidate { member, edge: None }, Spent { shape: cost::ABSENCE, ..spent });
                }
            }
        }
    }

    fn add_edges(&mut self, search: &mut Search, member: usize, first: Option<u32>, spent: Spent) {
        let (budget, gaps) = (*search.costs.end() - spent.shape - spent.misfit, &search.finished.chart().gaps);
        for &(edge, misfit) in search.fits(self.place, member, first).iter().take_while(|&&(_, cost)| cost <= budget) {
            let (cover, before) = (search.finished.cover(edge), self.taken.len());
            search.replay.work += 1;
            if cover.end <= self.span.end && !self.taken.iter().any(|&token| gaps.contains(cover, token)) {
                self.taken.extend(gaps.tokens(cover));
                self.add(
                    search,
                    Candidate { member, edge: Some(edge) },
                    Spent { misfit: spent.misfit + misfit, ..spent },
                );
                self.taken.truncate(before);
            }
        }
    }

    fn add(&mut self, search: &mut Search, candidate: Candidate, spent: Spent) {
        if search.replay.work < self.end {
            self.candidates.push(candidate);
            crate::structure::descend(|| self.extend(search, spent));
            self.candidates.pop();
        }
    }

    /// Whether the daughters reach both ends of the span, with each context daughter inside.
    fn is_row(&self, search: &Search, next: Option<u32>) -> bool {
        if !search.finished.grammar.discontinuous {
            return next.is_none();
        }
        let covers = |context: bool| {
            let candidates =
                self.candidates.iter().filter(move |candidate| self.rule.members[candidate.member].context == context);
            candidates.filter_map(|candidate| candidate.edge).map(|edge: EdgeId| search.finished.cover(edge))
        };
        // An `lp` may be all that keeps a context daughter from standing last.
        let is_reversed = |last: &Candidate| {
            self.rule.members[last.member].context
                && self
                    .candidates
                    .iter()
                    .any(|other| !self.rule.ordered && self.rule.must_precede(last.member, other.member))
        };
        let ends_in_context = next.is_none() && self.candidates.last().is_some_and(is_reversed);
        covers(false).any(|cover| !cover.is_empty() && cover.first == self.span.first)
            && (ends_in_context || covers(false).any(|cover| cover.end == self.span.end))
    }
}
