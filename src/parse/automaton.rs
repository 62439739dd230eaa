//! What rules do with structures, apart from any position in any sentence.
//!
//! Equal structures are one *sign*, and equal half-built rules are one *state*. A state has *wants*, one for each
//! member that it can take next. What a want makes of a sign is worked out once, and remembered.

use std::ops::Range;
use std::sync::Arc;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::progress::{Course, Move, Progress};
use super::statistics::Statistics;
use crate::Limits;
use crate::grammar::{Compiled, Filled};
use crate::machine::Machine;
use crate::model::Caveats;
use crate::structure::{Kind, Mask, Node, Place, QuickCheck, Restrictor, Sort, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SignId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct WantId(pub u32);

/// Why a parse did not go on.
pub(super) enum Halt {
    Error(Box<Diagnostic>),
    /// A test may have read a deferred value.
    Unsure,
}

impl From<Box<Diagnostic>> for Halt {
    fn from(cause: Box<Diagnostic>) -> Self {
        Self::Error(cause)
    }
}

impl From<Diagnostic> for Halt {
    fn from(cause: Diagnostic) -> Self {
        Self::Error(cause.into())
    }
}

/// How rules are run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// No plans, filters or memory.
    Plain,
    Full,
    /// Without the features that `defer` names.
    Deferred,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Substance {
    Phrase,
    Empty,
    Token,
}

pub(super) struct Sign {
    pub value: Arc<Structure>,
    pub substance: Substance,
    /// Its `cat` if that is an atom, its text if it is a token, and otherwise `TOP`.
    pub category: Sort,
    /// The version of the quick check that its mask is of.
    version: u32,
}

/// A half-built rule.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub rule: u32,
    pub progress: Progress,
    pub frame: Arc<Structure>,
    /// The members so far in surface order, where the rule must see them all at once.
    pub members: Option<Arc<[Filled]>>,
}

pub(super) struct Want {
    /// The state, with its frame made ready for this move.
    pub state: State,
    pub next: Move,
    pub slot: usize,
    /// As for a [`Sign`].
    pub category: Sort,
    /// Whether the same move has another want.
    pub branched: bool,
    /// Whether its member must reach the start of the sentence, and the end.
    pub flush: [bool; 2],
    version: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Reached {
    State(StateId),
    Sign(SignId),
}

#[derive(Clone, Copy)]
pub(super) struct Outcome {
    pub reached: Reached,
    pub caveats: Caveats,
}

/// The size of an [`Automaton`] at some time. The default is that of a new one.
#[derive(Clone, Copy, Default)]
pub(super) struct Checkpoint {
    signs: usize,
    states: usize,
    wants: usize,
    outcomes: usize,
    cells: usize,
}

/// Whether two categories may be the same.
#[inline]
pub(super) fn suits(a: Sort, b: Sort) -> bool {
    a == b || a == Sort::TOP || b == Sort::TOP
}

pub(super) struct Automaton<'g> {
    pub grammar: &'g Compiled,
    pub machine: Machine<'g>,
    pub method: Method,
    pub statistics: Statistics,
    signs: Vec<Sign>,
    sign_ids: FxHashMap<(Arc<Structure>, Substance), SignId>,
    /// The wants of each state.
    states: Vec<Range<u32>>,
    state_ids: FxHashMap<State, StateId>,
    wants: Vec<Want>,
    transitions: FxHashMap<(WantId, SignId), Range<u32>>,
    pub outcomes: Vec<Outcome>,
    words: FxHashMap<(usize, usize), SignId>,
    pub quick: QuickCheck,
    /// For each rule, the member to find first.
    pub anchors: Vec<Option<usize>>,
    pub sign_masks: Vec<Mask>,
    pub want_masks: Vec<Mask>,
    /// Roughly the memory that all this takes, in cells.
    cells: usize,
}

impl<'g> Automaton<'g> {
    /// What a sign or a want takes besides its structure.
    const OVERHEAD: usize = 56;

    pub fn new(grammar: &'g Compiled, method: Method, limits: &Limits) -> Self {
        let mut machine = Machine::new(&grammar.program, limits);
        machine.shortcuts &= method != Method::Plain;
        Self {
            grammar,
            machine,
            method,
            statistics: Statistics::new(grammar),
            signs: Vec::new(),
            sign_ids: FxHashMap::default(),
            states: Vec::new(),
            state_ids: FxHashMap::default(),
            wants: Vec::new(),
            transitions: FxHashMap::default(),
            outcomes: Vec::new(),
            words: FxHashMap::default(),
            quick: QuickCheck::default(),
            anchors: grammar.rules.iter().map(|rule| rule.plan.anchor.filter(|_| method != Method::Plain)).collect(),
            sign_masks: Vec::new(),
            want_masks: Vec::new(),
            cells: 0,
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let (signs, states, wants) = (self.signs.len(), self.states.len(), self.wants.len());
        Checkpoint { signs, states, wants, outcomes: self.outcomes.len(), cells: self.cells }
    }

    /// Drops every transition, and the signs and states since `kept`. The quick check stays as it was learned.
    pub fn forget(&mut self, kept: Checkpoint) {
        self.signs.truncate(kept.signs);
        self.sign_masks.truncate(kept.signs);
        self.sign_ids.retain(|_, id| (id.0 as usize) < kept.signs);
        self.states.truncate(kept.states);
        self.state_ids.retain(|_, id| (id.0 as usize) < kept.states);
        self.wants.truncate(kept.wants);
        self.want_masks.truncate(kept.wants);
        self.transitions.clear();
        self.outcomes.truncate(kept.outcomes);
        self.words.clear();
        self.cells = kept.cells;
    }

    pub fn size(&self) -> usize {
        self.cells + 4 * self.transitions.len() + 2 * self.outcomes.len()
    }

    #[inline]
    pub fn sign(&self, id: SignId) -> &Sign {
        &self.signs[id.0 as usize]
    }

    #[inline]
    pub fn want(&self, id: WantId) -> &Want {
        &self.wants[id.0 as usize]
    }

    #[inline]
    pub fn wants(&self, state: StateId) -> impl Iterator<Item = WantId> + use<> {
        self.states[state.0 as usize].clone().map(WantId)
    }

    pub fn course(&self, rule: u32) -> Course<'g> {
        let (anchor, rule) = (self.anchors[rule as usize], &self.grammar.rules[rule as usize]);
        Course { rule, anchor, nullable: self.grammar.nullable }
    }

    /// What half-built and finished edges leave out.
    pub fn restrictors(&self) -> (&'g Restrictor, &'g Restrictor) {
        match &self.grammar.deferral {
            Some(deferral) if self.method == Method::Deferred => (&deferral.partial, &deferral.finished),
            _ => (Restrictor::NONE, &self.grammar.removed),
        }
    }

    pub fn add_sign(&mut self, value: Arc<Structure>, substance: Substance) -> SignId {
        let fresh = SignId(self.signs.len() as u32);
        let id = *self.sign_ids.entry((value.clone(), substance)).or_insert(fresh);
        if id == fresh {
            let place = (value.cells(), Node::ROOT);
            let category = if substance == Substance::Token { place.0.sort(place.1) } else { self.category(place) };
            self.sign_masks.push(self.quick.mask(&self.grammar.program.types, place).mirrored());
            self.cells += value.size() + Self::OVERHEAD;
            self.signs.push(Sign { value, substance, category, version: self.quick.version() });
        }
        id
    }

    /// The sign of one of an entry's values.
    pub fn word(&mut self, entry: usize, place: usize, value: &Arc<Structure>) -> SignId {
        if let Some(&sign) = self.words.get(&(entry, place)) {
            return sign;
        }
        let mut value = value.clone();
        if self.method == Method::Deferred {
            self.machine.reset();
            let (root, restrictor) = (self.machine.heap.load(&value), self.restrictors().1);
            value = self.machine.heap.freeze(root, restrictor).into();
        }
        let sign = self
            .add_sign(value, if self.grammar.lexicon.is_token(entry) { Substance::Token } else { Substance::Phrase });
        self.words.insert((entry, place), sign);
        sign
    }

    /// Gives `None` for a state that can take no member.
    pub fn add_state(&mut self, state: State) -> Result<Option<StateId>, Halt> {
        let id = match self.state_ids.get(&state) {
            Some(&id) => id,
            None => {
                let wants = self.prepare(&state)?;
                let first = self.wants.len() as u32;
                wants.into_iter().for_each(|(state, next, branched)| self.add_want(state, next, branched));
                self.states.push(first..self.wants.len() as u32);
                self.cells += state.frame.size() + Self::OVERHEAD;
                self.state_ids.insert(state, StateId(self.states.len() as u32 - 1));
                StateId(self.states.len() as u32 - 1)
            }
        };
        Ok(self.wants(id).next().map(|_| id))
    }

    fn add_want(&mut self, state: State, next: Move, branched: bool) {
        let (rule, (slot, category)) = (self.course(state.rule).rule, self.expectation(&state, next.member));
        let spans = rule.spanning && rule.ordered && self.method != Method::Plain && !self.grammar.discontinuous;
        let flush = [0, rule.members.len() - 1].map(|end| spans && next.member == end && !rule.members[end].starred);
        self.want_masks.push(self.quick.mask(&self.grammar.program.types, Self::place(&state.frame, slot)));
        self.cells += Self::OVERHEAD + if rule.has_stars() { state.frame.size() } else { 0 };
        self.wants.push(Want { state, next, slot, category, branched, flush, version: self.quick.version() });
    }

    /// The slot in which a state takes a member, and the category that it asks for there.
    pub fn expectation(&self, state: &State, position: usize) -> (usize, Sort) {
        let rule = self.course(state.rule).rule;
        let member = &rule.members[position];
        let slot = if member.starred { rule.repeat_slot() } else { crate::grammar::Rule::slot(position) };
        let category = match member.tokens[..] {
            [] => self.category(Self::place(&state.frame, slot)),
            [token] => Sort::string(token),
            _ => Sort::TOP,
        };
        (slot, category)
    }

    fn place(frame: &Structure, slot: usize) -> Place<'_> {
        (frame.cells(), frame.cells().resolve(Node::ROOT).arc(slot))
    }

    fn category(&self, place: Place) -> Sort {
        let program = &self.grammar.program;
        let category = program.types.step(place, program.cat).map(|(cells, node)| cells.sort(node));
        category.filter(|sort| sort.kind() == Kind::Atom && self.method != Method::Plain).unwrap_or(Sort::TOP)
    }

    #[inline(always)]
    pub fn admits(&self, want: WantId, sign: SignId) -> bool {
        self.want_masks[want.0 as usize].admits(&self.sign_masks[sign.0 as usize])
    }

    /// The places among [`Automaton::outcomes`] of what a want makes of a sign.
    #[inline]
    pub fn transition(&mut self, want: WantId, sign: SignId) -> Result<Range<u32>, Halt> {
        if let Some(known) = self.transitions.get(&(want, sign)) {
            self.statistics.remembered += 1;
            return Ok(known.clone());
        }
        let outcomes = self.attempt(want, sign)?;
        if self.method != Method::Plain {
            self.transitions.insert((want, sign), outcomes.clone());
        }
        Ok(outcomes)
    }

    fn attempt(&mut self, want: WantId, sign: SignId) -> Result<Range<u32>, Halt> {
        let Want { ref state, next, .. } = *self.want(want);
        let names_token = !self.course(state.rule).rule.members[next.member].tokens.is_empty();
        self.refresh_want(want);
        self.refresh_sign(sign);
        if names_token != (self.sign(sign).substance == Substance::Token) || !self.admits(want, sign) {
            return Ok(0..0);
        }
        let outcomes = self.advance(want, sign)?;
        let first = self.outcomes.len() as u32;
        self.outcomes.extend(outcomes);
        Ok(first..self.outcomes.len() as u32)
    }

    /// Whether a mask of version `own` lacks much of what was learned since. It is then taken to be read again.
    fn renews(quick: &QuickCheck, own: &mut u32) -> bool {
        let stale = quick.version() > *own + *own / 8;
        *own = if stale { quick.version() } else { *own };
        stale
    }

    fn refresh_want(&mut self, id: WantId) {
        let want = &mut self.wants[id.0 as usize];
        if Self::renews(&self.quick, &mut want.version) {
            let place = Self::place(&want.state.frame, want.slot);
            self.want_masks[id.0 as usize] = self.quick.mask(&self.grammar.program.types, place);
        }
    }

    pub fn refresh_sign(&mut self, id: SignId) {
        let sign = &mut self.signs[id.0 as usize];
        if Self::renews(&self.quick, &mut sign.version) {
            let place = (sign.value.cells(), Node::ROOT);
            self.sign_masks[id.0 as usize] = self.quick.mask(&self.grammar.program.types, place).mirrored();
        }
    }

    /// Lets the quick check learn from a pair that passed it and did not unify.
    pub fn learn(&mut self, want: WantId, sign: SignId) {
        if self.method != Method::Plain {
            let (want, sign) = (&self.wants[want.0 as usize], &self.signs[sign.0 as usize]);
            let places = (Self::place(&want.state.frame, want.slot), (sign.value.cells(), Node::ROOT));
            self.quick.learn(&self.grammar.program.types, places.0, places.1);
        }
    }
}
