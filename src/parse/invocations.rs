//! The rules that an edge may invoke as their first member, and which of them each sign suits.
//!
//! Most rules that could take an edge would find nothing beside it. So an invocation looks ahead: it has the patterns
//! of the members that can come next, and takes an edge only once a neighbour of that edge may suit one of them.

use std::ops::Range;

use super::automaton::suits;
use super::cache::{Cache, ExpectedId, SignId, State};
use super::patterns::Patterns;
use crate::grammar::{Progress, Side};
use crate::model::ActiveId;

/// What a rule expects when it has no members so far, or only the empty ones of `active`.
#[derive(Clone, Copy)]
pub(super) struct Invocation {
    pub active: Option<ActiveId>,
    pub expected: ExpectedId,
    /// Whether its rule has other frames.
    pub branched: bool,
}

/// An invocation, and what it needs around the edge that it takes.
pub(super) struct Guarded {
    pub invocation: Invocation,
    pattern: u32,
    /// Whether tokens must follow on the left, and on the right.
    pub needs: [bool; 2],
    /// Where a neighbour must be, or `Neither` where it does not look ahead.
    pub side: Side,
    pub look_ahead: Box<[u32]>,
}

/// Places among [`Invocations::lists`].
#[derive(Clone, Default)]
pub(super) struct Fit {
    /// The invocations that may take a sign.
    pub guarded: Range<u32>,
    /// The patterns that it may suit, of those that invocations look ahead for.
    pub looked_for: Range<u32>,
    /// It is worked out anew once the quick check has this version.
    expiry: u32,
}

/// What is known of a pattern.
#[derive(Clone, Default)]
struct Uses {
    guarded: Vec<u32>,
    looked_for: bool,
    /// How many signs have passed its filters.
    signs: u64,
}

#[derive(Default)]
pub(super) struct Invocations {
    pub guarded: Vec<Guarded>,
    pub patterns: Patterns,
    uses: Vec<Uses>,
    /// For each sign.
    fits: Vec<Fit>,
    pub lists: Vec<u32>,
    admitted: Vec<(u32, ())>,
}

impl Invocations {
    /// `empties` are all the signs that need no tokens.
    pub fn new(cache: &mut Cache, invocations: &[Invocation], empties: &[SignId]) -> Self {
        let mut table = Self::default();
        for (number, &invocation) in (0..).zip(invocations) {
            let guarded = table.guard(cache, invocation, empties);
            table.uses.resize(table.patterns.len(), Uses::default());
            table.uses[guarded.pattern as usize].guarded.push(number);
            guarded.look_ahead.iter().for_each(|&pattern| table.uses[pattern as usize].looked_for = true);
            table.guarded.push(guarded);
        }
        table
    }

    fn guard(&mut self, cache: &mut Cache, invocation: Invocation, empties: &[SignId]) -> Guarded {
        let state = cache.expected(invocation.expected).state.clone();
        let next = cache.expected(invocation.expected).next;
        let order = cache.order(state.rule);
        let filters = cache.automaton.has_shortcuts();
        let after = order.after(state.progress, next, false);
        let looks = filters && !order.rule.has_stars();
        let look_ahead = looks.then(|| self.look_ahead(cache, &state, after, empties)).flatten();
        let (side, look_ahead) = look_ahead.unwrap_or((Side::Neither, Vec::new()));
        Guarded {
            invocation,
            pattern: self.patterns.add(cache, &state, next.member),
            needs: [Side::Left, Side::Right].map(|side| filters && order.needs(after, side)),
            side,
            look_ahead: look_ahead.into(),
        }
    }

    /// The side and the patterns of the next member with tokens, unless that may be missing or on either side.
    fn look_ahead(
        &mut self,
        cache: &mut Cache,
        state: &State,
        progress: Progress,
        empties: &[SignId],
    ) -> Option<(Side, Vec<u32>)> {
        let order = cache.order(state.rule);
        let mut agenda = vec![progress];
        let mut side = None;
        let mut patterns = Vec::new();
        while let Some(progress) = agenda.pop() {
            if order.can_finish(progress) {
                return None;
            }
            for next in order.moves(progress) {
                if next.side == Side::Neither || *side.get_or_insert(next.side) != next.side {
                    return None;
                }
                let pattern = self.patterns.add(cache, state, next.member);
                let (_, category) = cache.expectation(state, next.member);
                let mut takes = |&empty: &SignId| {
                    suits(category, cache.sign(empty).category) && self.patterns.takes(cache, pattern, empty)
                };
                if next.takes_empty && empties.iter().any(&mut takes) {
                    agenda.push(order.after(progress, next, true));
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
    pub fn fit(&mut self, cache: &mut Cache, sign: SignId) -> Fit {
        match self.fits.get(sign.0 as usize) {
            Some(fit) if cache.quick.version() < fit.expiry => fit.clone(),
            _ => self.work_out(cache, sign),
        }
    }

    fn work_out(&mut self, cache: &mut Cache, sign: SignId) -> Fit {
        self.admitted.clear();
        self.patterns.admitting(cache, sign, &mut self.admitted);
        let first = self.lists.len() as u32;
        for &(pattern, ()) in &self.admitted {
            let uses = &mut self.uses[pattern as usize];
            uses.signs += 1;
            self.lists.extend(&uses.guarded);
        }
        let middle = self.lists.len() as u32;
        let patterns = self.admitted.iter().map(|&(pattern, ())| pattern);
        self.lists.extend(patterns.filter(|&pattern| self.uses[pattern as usize].looked_for));
        let expiry = cache.quick.version() * 3 / 2 + 4;
        let fit = Fit { guarded: first..middle, looked_for: middle..self.lists.len() as u32, expiry };
        self.fits.resize(self.fits.len().max(sign.0 as usize + 1), Fit::default());
        self.fits[sign.0 as usize] = fit.clone();
        fit
    }

    /// The invocations whose one next member has suited far fewer signs than their first.
    pub fn backward(&self) -> impl Iterator<Item = Invocation> {
        let signs = |pattern: u32| self.uses[pattern as usize].signs;
        let is_backward = move |guarded: &&Guarded| matches!(guarded.look_ahead[..], [next] if 3 * signs(next) < 2 * signs(guarded.pattern));
        self.guarded.iter().filter(is_backward).map(|guarded| guarded.invocation)
    }
}
