//! Finding the steps that failed for little: each rule on each row of neighbouring edges, within a budget of faults.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Subject};
use super::finished::FinishedChart;
use super::replay::{Candidate, Replay, Store, cost};
use crate::grammar::Rule;
use crate::machine::Step;
use crate::model::{EdgeId, Stage};
use crate::structure::{Cells, Kind, Node, Sort, Structure};

/// What speaks against an attempt, beside its faults.
pub(super) mod penalty {
    /// A daughter does not even fit the rule on its own. Failed agreement between daughters is likelier.
    pub const MISFIT: u32 = 4;
    pub const EMPTY_DAUGHTER: u32 = 4;
    /// A lexical rule that no affix asks for.
    pub const OPTIONAL_RULE: u32 = 6;
    /// Each piece outside it counts for one, up to this.
    pub const OUTSIDE: u32 = 3;
    /// Each token of an overloaded daughter counts for two, up to this, since it is words that take arguments.
    pub const OVERLOADED: u32 = 6;
}

/// The edges that nearly fit a member, each with its cost.
pub(super) type Fits = Rc<[(EdgeId, u32)]>;

pub(super) struct Search<'s, 'g> {
    pub finished: &'s FinishedChart<'g>,
    pub replay: Replay<'g>,
    /// The rules to try, each with what all its local trees have in common. One that can never apply has nothing.
    pub rules: Vec<(usize, Option<Arc<Structure>>)>,
    /// Whether only some rules were asked for.
    pub narrowed: bool,
    /// The costs that this round looks for.
    pub costs: RangeInclusive<u32>,
    /// By rule, member and first token.
    pub fits: FxHashMap<(usize, usize, Option<u32>), Fits>,
    pub found: Vec<Attempt>,
}

impl<'s, 'g> Search<'s, 'g> {
    pub fn new(finished: &'s FinishedChart<'g>, only: Option<&[usize]>) -> Self {
        let mut replay = finished.replay();
        let wanted =
            finished.grammar.rules.iter().enumerate().filter(|(at, _)| only.is_none_or(|only| only.contains(at)));
        let rules = wanted.map(|(at, rule)| (at, rule.outline(&mut replay.machine))).collect();
        Self {
            finished,
            replay,
            rules,
            narrowed: only.is_some(),
            costs: 0..=0,
            fits: FxHashMap::default(),
            found: Vec::new(),
        }
    }

    /// The edges from a token on, or else the empty ones, that are within the budget as a member of a rule.
    pub fn fits(&mut self, place: usize, member: usize, first: Option<u32>) -> Fits {
        if let Some(known) = self.fits.get(&(place, member, first)) {
            return known.clone();
        }
        let (finished, (number, outline)) = (self.finished, self.rules[place].clone());
        let (wanted, bound) = (&finished.grammar.rules[number].members[member], *self.costs.end());
        let category = |cells: Cells, node: Node| {
            let category = cells.get(node, finished.grammar.program.cat).map(|cat| cells.sort(cat));
            category.filter(|sort: &Sort| sort.kind() == Kind::Atom)
        };
        let outline = outline.filter(|_| !wanted.starred);
        let expected = outline
            .as_ref()
            .and_then(|it| category(it.cells(), it.cells().resolve(Node::ROOT).arc(Rule::slot(member))));
        let edges = first.map_or(finished.empties(), |first| finished.starting_at(first));
        let fit = |&id: &EdgeId| {
            let edge = finished.chart().edge(id);
            let (sort, found) = (edge.value.cells().sort(Node::ROOT), category(edge.value.cells(), Node::ROOT));
            if edge.stage == Stage::Token || !wanted.tokens.is_empty() {
                return (edge.stage == Stage::Token && wanted.tokens.contains(&sort.symbol())).then_some((id, 0));
            }
            // An empty edge is at hand everywhere, so one of another category says nothing.
            if expected.zip(found).is_some_and(|(a, b)| a != b) && (bound < cost::CATEGORY || first.is_none()) {
                return None;
            }
            let step = |replay: &mut Replay| match &outline {
                None => replay.member(&finished.grammar.rules[number], member, finished.chart(), id),
                Some(outline) => fill(
                    replay,
                    finished,
                    &finished.grammar.rules[number],
                    outline,
                    &[Candidate { member, edge: Some(id) }],
                ),
            };
            self.replay.cheapest(bound, step).map(|(_, cost)| (id, cost))
        };
        let mut fits: Vec<_> = edges.iter().filter_map(fit).collect();
        fits.sort_by_key(|&(_, cost)| cost);
        self.fits.entry((place, member, first)).or_insert(fits.into()).clone()
    }

    /// Tries a rule on a row. `spent` is what the row's order and gaps cost, and `misfit` what its edges do alone.
    pub fn try_row(&mut self, place: usize, candidates: &[Candidate], spent: u32, misfit: u32) {
        let (finished, (number, outline)) = (self.finished, self.rules[place].clone());
        let rule = &finished.grammar.rules[number];
        let bound = *self.costs.end() - spent;
        let mut fits = |outline: Arc<Structure>| {
            self.replay.cheapest(bound, |replay| fill(replay, finished, rule, &outline, candidates))
        };
        if candidates.len() == 1 || outline.is_none_or(|outline| fits(outline).is_some()) {
            let empties = candidates
                .iter()
                .filter_map(|candidate| candidate.edge)
                .filter(|&edge| finished.cover(edge).is_empty());
            let penalty = penalty::EMPTY_DAUGHTER * empties.count() as u32 + misfit.min(penalty::MISFIT);
            self.attempt(Subject::Rule(number), candidates, Stage::Phrase, penalty);
        }
    }

    pub fn attempt(&mut self, subject: Subject, candidates: &[Candidate], stage: Stage, penalty: u32) {
        let finished = self.finished;
        let is_daughter = |candidate: &&Candidate| match subject {
            Subject::Rule(rule) => !finished.grammar.rules[rule].members[candidate.member].context,
            Subject::Start(_) => true,
        };
        let edges = candidates.iter().filter(is_daughter).filter_map(|candidate| candidate.edge);
        let mut tokens: Vec<_> = edges.flat_map(|edge| finished.chart().gaps.tokens(finished.cover(edge))).collect();
        tokens.sort_unstable();
        let (candidates, script) = (candidates.to_vec(), Vec::new());
        let mut attempt = Attempt {
            subject,
            candidates,
            script,
            cost: 0,
            penalty,
            tokens,
            stage,
            mother: None,
            left: 0,
            size: 0,
            is_paired: false,
        };
        let cheapest = self.replay.cheapest(*self.costs.end(), |replay| attempt.run(finished, replay));
        debug_assert!(
            attempt.agrees_with_the_rule(
                finished,
                &mut self.replay,
                cheapest.as_ref().is_some_and(|&(_, cost)| cost == 0)
            ),
            "the replay of {subject:?} on {:?} has drifted from the machine",
            attempt.candidates
        );
        let Some((script, cost)) = cheapest.filter(|(_, cost)| self.costs.contains(cost)) else { return };
        if let Subject::Rule(_) = subject {
            let Some(mother) = self.replay.follow(&script, |replay| attempt.run(finished, replay)) else { return };
            let outside = finished.outside(attempt.extent());
            attempt.mother = Some(self.replay.mother(mother).into());
            let overloaded = self
                .replay
                .overloaded
                .and_then(|place| attempt.candidates[place].edge)
                .map(|edge| finished.cover(edge));
            attempt.penalty = match overloaded {
                Some(cover) => {
                    penalty - penalty.min(penalty::MISFIT) + (2 * (cover.end - cover.first)).min(penalty::OVERLOADED)
                }
                None => penalty + outside.min(penalty::OUTSIDE),
            };
            attempt.left = outside + 1;
        }
        let size = attempt.candidates.iter().filter_map(|candidate| candidate.edge).map(|edge| finished.sizes.of(edge));
        self.found.push(Attempt { script, cost, size: size.fold(0, u32::saturating_add), ..attempt });
    }
}

/// Forces edges into the slots of a rule's outline. That is quick, and costs no more than the rule itself would.
fn fill(
    replay: &mut Replay,
    finished: &FinishedChart,
    rule: &Rule,
    outline: &Structure,
    candidates: &[Candidate],
) -> Step<Node> {
    let frame = replay.machine.heap.load(outline);
    let frame = replay.machine.heap.resolve(frame);
    replay.work += 4 + outline.size() as u64 / 32;
    for candidate in candidates.iter().filter(|candidate| !rule.members[candidate.member].starred) {
        let Some(edge) = candidate.edge else { continue };
        let node = replay.load(&finished.chart().edge(edge).value, Store::Edge(edge));
        replay.force(frame.arc(Rule::slot(candidate.member)), node, None)?;
    }
    Ok(frame)
}
