//! What rules do with structures, apart from any position in any sentence.
//!
//! The rules are run as a lazy automaton. Equal structures are one *sign*, and equal half-built rules are one *state*.
//! A state *expects* a member for each move that it can make. What an expected member makes of a sign is worked out
//! when the two first meet, and remembered. None of this mentions a position, so it serves later sentences too.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Method};
use super::statistics::Statistics;
use crate::Limits;
use crate::grammar::{Filled, MemberOrder, Move, Progress, Rule};
use crate::machine::{Env, Machine};
use crate::model::Caveats;
use crate::structure::{Embedding, Mark, Mask, Node, Place, QuickCheck, Sort, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SignId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ExpectedId(pub u32);

/// What a rule has to know of an edge besides its structure.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Substance {
    /// It covers tokens.
    Overt,
    Empty,
    /// It is a bare token, which only the rules that name it take.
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

/// A member that a state can take next.
pub(super) struct Expected {
    /// The state, with its frame made ready for this move.
    pub state: State,
    pub next: Move,
    pub slot: usize,
    /// As for a [`Sign`].
    pub category: Sort,
    /// Whether the same move has another frame.
    pub branched: bool,
    /// Whether its member must reach the start of the sentence, and the end.
    pub at_boundary: [bool; 2],
    /// Where its frame was never stored, the pair that gives it. The frame of `state` is then that of the bare rule.
    pub unstored: Option<(ExpectedId, SignId)>,
    was_rebuilt: bool,
    version: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Reached {
    State(StateId),
    Sign(SignId),
}

/// One result of giving a sign to a state.
#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub reached: Reached,
    pub caveats: Caveats,
}

/// The size of a [`Cache`] at some time. The default is that of a new one.
#[derive(Clone, Copy, Default)]
pub(super) struct Checkpoint {
    signs: usize,
    states: usize,
    expectations: usize,
    transitions: usize,
    cells: usize,
}

pub(super) struct Cache<'g> {
    pub automaton: Automaton<'g>,
    pub machine: Machine<'g>,
    pub statistics: Statistics,
    signs: Vec<Sign>,
    sign_ids: FxHashMap<(Arc<Structure>, Substance), SignId>,
    /// The members that each state expects, as places among `expectations`.
    states: Vec<Range<u32>>,
    state_ids: FxHashMap<State, StateId>,
    expectations: Vec<Expected>,
    /// The pairs that have met, each with its places among `transitions`.
    pub met: FxHashMap<(ExpectedId, SignId), Range<u32>>,
    pub transitions: Vec<Transition>,
    /// The signs that words have without their deferred features.
    words: FxHashMap<Arc<Structure>, SignId>,
    /// Whether this sentence's edges are packed under subsumption, and its half-built ones left unstored.
    pub packs: bool,
    embedding: Embedding,
    /// Whether one sign subsumes another, for the pairs that have been compared.
    compared: FxHashMap<(SignId, SignId), bool>,
    /// The expected member whose frame is on the heap, the heap's epoch, and the way back to just that frame.
    pub loaded: Option<(ExpectedId, u64, Env, Mark)>,
    pub quick: QuickCheck,
    /// For each rule, the member to find first.
    pub keys: Vec<Option<usize>>,
    pub sign_masks: Vec<Mask>,
    pub expected_masks: Vec<Mask>,
    /// Roughly the memory that all this takes, in cells.
    cells: usize,
}

impl<'g> Cache<'g> {
    /// What a sign or an expected member takes besides its structure.
    const OVERHEAD: usize = 56;

    pub fn new(automaton: Automaton<'g>, limits: &Limits) -> Self {
        let Automaton { grammar, method } = automaton;
        let mut machine = Machine::new(&grammar.program, limits);
        machine.shortcuts &= method != Method::Plain;
        Self {
            automaton,
            machine,
            statistics: Statistics::new(grammar),
            signs: Vec::new(),
            sign_ids: FxHashMap::default(),
            states: Vec::new(),
            state_ids: FxHashMap::default(),
            expectations: Vec::new(),
            met: FxHashMap::default(),
            transitions: Vec::new(),
            words: FxHashMap::default(),
            packs: false,
            embedding: Embedding::default(),
            compared: FxHashMap::default(),
            loaded: None,
            quick: QuickCheck::default(),
            keys: grammar.rules.iter().map(|rule| rule.plan.key.filter(|_| method != Method::Plain)).collect(),
            sign_masks: Vec::new(),
            expected_masks: Vec::new(),
            cells: 0,
        }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            signs: self.signs.len(),
            states: self.states.len(),
            expectations: self.expectations.len(),
            transitions: self.transitions.len(),
            cells: self.cells,
        }
    }

    /// Drops every transition, and the signs and states since `kept`. The quick check stays as it was learned.
    pub fn forget(&mut self, kept: Checkpoint) {
        self.signs.truncate(kept.signs);
        self.sign_masks.truncate(kept.signs);
        self.sign_ids.retain(|_, id| (id.0 as usize) < kept.signs);
        self.states.truncate(kept.states);
        self.state_ids.retain(|_, id| (id.0 as usize) < kept.states);
        self.expectations.truncate(kept.expectations);
        self.expected_masks.truncate(kept.expectations);
        self.loaded = None;
        self.met.clear();
        self.compared.clear();
        self.transitions.truncate(kept.transitions);
        self.words.clear();
        self.cells = kept.cells;
    }

    pub fn size(&self) -> usize {
        self.cells + 4 * self.met.len() + 2 * self.compared.len() + 2 * self.transitions.len()
    }

    #[inline]
    pub fn sign(&self, id: SignId) -> &Sign {
        &self.signs[id.0 as usize]
    }

    #[inline]
    pub fn expected(&self, id: ExpectedId) -> &Expected {
        &self.expectations[id.0 as usize]
    }

    #[inline]
    pub fn expectations(&self, state: StateId) -> impl Iterator<Item = ExpectedId> + use<> {
        self.states[state.0 as usize].clone().map(ExpectedId)
    }

    pub fn order(&self, rule: u32) -> MemberOrder<'g> {
        let grammar = self.automaton.grammar;
        MemberOrder { rule: &grammar.rules[rule as usize], key: self.keys[rule as usize], nullable: grammar.nullable }
    }

    pub fn add_sign(&mut self, value: Arc<Structure>, substance: Substance) -> SignId {
        let fresh = SignId(self.signs.len() as u32);
        let id = *self.sign_ids.entry((value.clone(), substance)).or_insert(fresh);
        if id == fresh {
            let place = (value.cells(), Node::ROOT);
            let category =
                if substance == Substance::Token { place.0.sort(place.1) } else { self.automaton.category(place) };
            self.sign_masks.push(self.quick.mask(&self.automaton.grammar.program.types, place).mirrored());
            self.cells += value.size() + Self::OVERHEAD;
            self.signs.push(Sign { value, substance, category, version: self.quick.version() });
        }
        id
    }

    /// The sign of a word's value.
    pub fn word(&mut self, value: &Arc<Structure>, substance: Substance) -> SignId {
        if !self.automaton.defers() || substance == Substance::Token {
            return self.add_sign(value.clone(), substance);
        }
        if let Some(&sign) = self.words.get(value) {
            return sign;
        }
        self.machine.reset();
        let root = self.machine.heap.load(value);
        // A word keeps what `remove` names, which goes only when a rule completes.
        let restricted = self.machine.heap.freeze(root, self.automaton.active_restrictor());
        let sign = self.add_sign(restricted.into(), substance);
        self.cells += value.size();
        self.words.insert(value.clone(), sign);
        sign
    }

    /// A sign that will meet no rule, and so needs no mask and no comparison with others.
    pub fn add_idle_sign(&mut self, value: Arc<Structure>) -> SignId {
        self.sign_masks.push(Mask::BLANK);
        self.cells += value.size() + Self::OVERHEAD;
        self.signs.push(Sign { value, substance: Substance::Overt, category: Sort::TOP, version: 0 });
        SignId(self.signs.len() as u32 - 1)
    }

    pub fn subsumes(&mut self, general: SignId, specific: SignId) -> bool {
        *self.compared.entry((general, specific)).or_insert_with(|| {
            self.statistics.comparisons += 1;
            let [general, specific] = [general, specific].map(|sign| &*self.signs[sign.0 as usize].value);
            self.embedding.holds(general, specific, &self.automaton.grammar.program.types)
        })
    }

    pub fn state_id(&self, state: &State) -> Option<StateId> {
        self.state_ids.get(state).copied()
    }

    /// Adds a new state. Each of its moves comes with the frame made ready for it, and whether it has other frames.
    pub fn add_state(&mut self, state: State, moves: Vec<(State, Move, bool)>) -> StateId {
        let first = self.expectations.len() as u32;
        moves.into_iter().for_each(|(state, next, branched)| self.add_expected(state, next, branched));
        let id = StateId(self.states.len() as u32);
        self.states.push(first..self.expectations.len() as u32);
        self.cells += state.frame.size() + Self::OVERHEAD;
        self.state_ids.insert(state, id);
        id
    }

    fn add_expected(&mut self, state: State, next: Move, branched: bool) {
        let (slot, category) = self.expectation(&state, next.member);
        let mask = self.quick.mask(&self.automaton.grammar.program.types, Self::place(&state.frame, slot));
        self.push_expected(state, next, (slot, category, mask), branched, None);
    }

    /// Adds a state whose frame is `env`, and which is built again from `origin` whenever it is needed.
    ///
    /// Most half-built edges meet one partner or none, and storing a frame costs as much as three unifications.
    pub fn add_unstored_state(&mut self, state: State, env: Env, origin: (ExpectedId, SignId)) -> StateId {
        let first = self.expectations.len() as u32;
        for next in self.order(state.rule).moves(state.progress) {
            let (slot, category) = self.expectation(&state, next.member);
            let mask = self.quick.mask(self.machine.heap.types, (self.machine.heap.cells(), env.arc(slot)));
            self.push_expected(state.clone(), next, (slot, category, mask), false, Some(origin));
        }
        self.states.push(first..self.expectations.len() as u32);
        StateId(self.states.len() as u32 - 1)
    }

    fn push_expected(
        &mut self,
        state: State,
        next: Move,
        (slot, category, mask): (usize, Sort, Mask),
        branched: bool,
        unstored: Option<(ExpectedId, SignId)>,
    ) {
        let rule = self.order(state.rule).rule;
        let spans =
            rule.spanning && rule.ordered && self.automaton.has_shortcuts() && !self.automaton.grammar.discontinuous;
        let at_boundary =
            [0, rule.members.len() - 1].map(|end| spans && next.member == end && !rule.members[end].starred);
        self.expected_masks.push(mask);
        self.cells += Self::OVERHEAD + if rule.has_stars() { state.frame.size() } else { 0 };
        self.expectations.push(Expected {
            state,
            next,
            slot,
            category,
            branched,
            at_boundary,
            unstored,
            was_rebuilt: false,
            version: self.quick.version(),
        });
    }

    /// The slot in which a state takes a member, and the category that it asks for there.
    pub fn expectation(&self, state: &State, position: usize) -> (usize, Sort) {
        let rule = self.order(state.rule).rule;
        let member = &rule.members[position];
        let slot = if member.starred { rule.repeat_slot() } else { Rule::slot(position) };
        let category = match member.tokens[..] {
            [] => self.automaton.category(Self::place(&state.frame, slot)),
            [token] => Sort::string(token),
            _ => Sort::TOP,
        };
        (slot, category)
    }

    fn place(frame: &Structure, slot: usize) -> Place<'_> {
        (frame.cells(), frame.cells().resolve(Node::ROOT).arc(slot))
    }

    #[inline(always)]
    pub fn admits(&self, expected: ExpectedId, sign: SignId) -> bool {
        self.expected_masks[expected.0 as usize].admits(&self.sign_masks[sign.0 as usize])
    }

    /// Whether a mask of version `own` lacks much of what was learned since. It is then taken to be read again.
    /// Reading every mask again for each new path would cost more than the path saves.
    fn renews(quick: &QuickCheck, own: &mut u32) -> bool {
        let stale = quick.version() > *own + *own / 8;
        *own = if stale { quick.version() } else { *own };
        stale
    }

    pub fn refresh_expected(&mut self, id: ExpectedId) {
        let expected = &mut self.expectations[id.0 as usize];
        if expected.unstored.is_none() && Self::renews(&self.quick, &mut expected.version) {
            let place = Self::place(&expected.state.frame, expected.slot);
            self.expected_masks[id.0 as usize] = self.quick.mask(&self.automaton.grammar.program.types, place);
        }
    }

    /// Notes that an unstored frame has been built again, as `env`. The second time it is stored after all.
    pub fn note_rebuilt(&mut self, id: ExpectedId, env: Env) {
        let expected = &mut self.expectations[id.0 as usize];
        if Self::renews(&self.quick, &mut expected.version) {
            let heap = &self.machine.heap;
            self.expected_masks[id.0 as usize] = self.quick.mask(heap.types, (heap.cells(), env.arc(expected.slot)));
        }
        if std::mem::replace(&mut expected.was_rebuilt, true) {
            let State { rule, progress, .. } = expected.state;
            let rule = &self.automaton.grammar.rules[rule as usize];
            let restrictor = self.automaton.active_restrictor();
            let frame = rule.freeze_frame(&mut self.machine, env, true, |member| progress.is_done(member), restrictor);
            self.cells += frame.size();
            expected.state.frame = frame.into();
            expected.unstored = None;
        }
    }

    pub fn refresh_sign(&mut self, id: SignId) {
        let sign = &mut self.signs[id.0 as usize];
        if Self::renews(&self.quick, &mut sign.version) {
            let place = (sign.value.cells(), Node::ROOT);
            self.sign_masks[id.0 as usize] = self.quick.mask(&self.automaton.grammar.program.types, place).mirrored();
        }
    }

    /// Lets the quick check learn from a pair that passed it and did not unify.
    pub fn learn(&mut self, expected: ExpectedId, sign: SignId) {
        if self.automaton.has_shortcuts() {
            let expected = &self.expectations[expected.0 as usize];
            let sign = (self.signs[sign.0 as usize].value.cells(), Node::ROOT);
            let member = match (expected.unstored, self.loaded) {
                (Some(_), Some((_, _, env, mark))) => {
                    self.machine.heap.undo(mark);
                    (self.machine.heap.cells(), env.arc(expected.slot))
                }
                _ => Self::place(&expected.state.frame, expected.slot),
            };
            self.quick.learn(&self.automaton.grammar.program.types, member, sign);
        }
    }
}
