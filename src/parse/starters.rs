//! The wants that have no position yet, and which of them each sign may suit.
//!
//! Most rules that could take an edge would find nothing beside it. So a starter has a *gate*: the patterns of the
//! members that can come next. It takes an edge only once a neighbour of that edge may suit one of them.

use std::ops::Range;

use super::automaton::{Automaton, Method, SignId, State, WantId, suits};
use super::patterns::Patterns;
use super::progress::{Progress, Side};
use crate::model::ActiveId;

/// A want of a rule that has no members so far, or only the empty ones of `part`.
#[derive(Clone, Copy)]
pub(super) struct Starter {
    pub part: Option<ActiveId>,
    pub want: WantId,
    /// Whether its rule has other frames.
    pub branched: bool,
}

/// A starter, and what it needs around the edge that it takes.
pub(super) struct Opening {
    pub starter: Starter,
    pattern: u32,
    /// Whether tokens must follow on the left, and on the right.
    pub needs: [bool; 2],
    /// Where a neighbour must be, or `Neither` for a starter without a gate.
    pub side: Side,
    pub gate: Box<[u32]>,
}

/// Places among [`Starters::lists`].
#[derive(Clone, Default)]
pub(super) struct Fit {
    /// The openings that may take a sign.
    pub openings: Range<u32>,
    /// The patterns in gates that it may suit.
    pub keys: Range<u32>,
    /// It is worked out anew once the quick check has this version.
    expiry: u32,
}

/// What is known of a pattern.
#[derive(Clone, Default)]
struct Uses {
    openings: Vec<u32>,
    in_gate: bool,
    /// How many signs have passed its filters.
    signs: u64,
}

#[derive(Default)]
pub(super) struct Starters {
    pub openings: Vec<Opening>,
    pub patterns: Patterns,
    uses: Vec<Uses>,
    /// For each sign.
    fits: Vec<Fit>,
    pub lists: Vec<u32>,
    admitted: Vec<(u32, ())>,
}

impl Starters {
    /// `empties` are all the signs that need no tokens.
    pub fn new(automaton: &mut Automaton, starters: &[Starter], empties: &[SignId]) -> Self {
        let mut table = Self::default();
        for (number, &starter) in (0..).zip(starters) {
            let opening = table.open(automaton, starter, empties);
            table.uses.resize(table.patterns.len(), Uses::default());
            table.uses[opening.pattern as usize].openings.push(number);
            opening.gate.iter().for_each(|&pattern| table.uses[pattern as usize].in_gate = true);
            table.openings.push(opening);
        }
        table
    }

    fn open(&mut self, automaton: &mut Automaton, starter: Starter, empties: &[SignId]) -> Opening {
        let (state, next) = (automaton.want(starter.want).state.clone(), automaton.want(starter.want).next);
        let (course, filters) = (automaton.course(state.rule), automaton.method != Method::Plain);
        let after = course.after(state.progress, next, false);
        let gated = filters && !course.rule.has_stars();
        let gate = gated.then(|| self.gate(automaton, &state, after, empties)).flatten();
        let (side, gate) = gate.unwrap_or((Side::Neither, Vec::new()));
        Opening {
            starter,
            pattern: self.patterns.add(automaton, &state, next.member),
            needs: [Side::Left, Side::Right].map(|side| filters && course.needs(after, side)),
            side,
            gate: gate.into(),
        }
    }

    /// The side and the patterns of the next member with tokens, unless that may be missing or on either side.
    fn gate(
        &mut self,
        automaton: &mut Automaton,
        state: &State,
        progress: Progress,
        empties: &[SignId],
    ) -> Option<(Side, Vec<u32>)> {
        let course = automaton.course(state.rule);
        let (mut agenda, mut side, mut patterns) = (vec![progress], None, Vec::new());
        while let Some(progress) = agenda.pop() {
            if course.can_finish(progress) {
                return None;
            }
            for next in course.moves(progress) {
                if next.side == Side::Neither || *side.get_or_insert(next.side) != next.side {
                    return None;
                }
                let pattern = self.patterns.add(automaton, state, next.member);
                let (_, category) = automaton.expectation(state, next.member);
                let mut takes = |&empty: &SignId| {
                    suits(category, automaton.sign(empty).category) && self.patterns.takes(automaton, pattern, empty)
                };
                if next.takes_empty && empties.iter().any(&mut takes) {
                    agenda.push(course.after(progress, next, true));
                }
                patterns.push(pattern);
            }
        }
        Some((side?, patterns))
    }

    /// What is remembered of signs, in cells.
    pub fn size(&self) -> usize {
        3 * self.fits.len() + self.lists.len() / 2
    }

    pub fn forget(&mut self) {
        self.fits.clear();
        self.lists.clear();
    }

    #[inline]
    pub fn fit(&mut self, automaton: &mut Automaton, sign: SignId) -> Fit {
        match self.fits.get(sign.0 as usize) {
            Some(fit) if automaton.quick.version() < fit.expiry => fit.clone(),
            _ => self.work_out(automaton, sign),
        }
    }

    fn work_out(&mut self, automaton: &mut Automaton, sign: SignId) -> Fit {
        self.admitted.clear();
        self.patterns.admitting(automaton, sign, &mut self.admitted);
        let first = self.lists.len() as u32;
        for &(pattern, ()) in &self.admitted {
            let uses = &mut self.uses[pattern as usize];
            uses.signs += 1;
            self.lists.extend(&uses.openings);
        }
        let middle = self.lists.len() as u32;
        let patterns = self.admitted.iter().map(|&(pattern, ())| pattern);
        self.lists.extend(patterns.filter(|&pattern| self.uses[pattern as usize].in_gate));
        let expiry = automaton.quick.version() * 3 / 2 + 4;
        let fit = Fit { openings: first..middle, keys: middle..self.lists.len() as u32, expiry };
        self.fits.resize(self.fits.len().max(sign.0 as usize + 1), Fit::default());
        self.fits[sign.0 as usize] = fit.clone();
        fit
    }

    /// The starters whose one next member has suited far fewer signs than their first.
    pub fn backward(&self) -> impl Iterator<Item = Starter> {
        let signs = |pattern: u32| self.uses[pattern as usize].signs;
        let is_backward = move |opening: &&Opening| matches!(opening.gate[..], [next] if 3 * signs(next) < 2 * signs(opening.pattern));
        self.openings.iter().filter(is_backward).map(|opening| opening.starter)
    }
}
