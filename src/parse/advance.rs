//! Working out a transition on the heap: giving a half-built rule one more member.
//!
//! This runs a rule's [plan](crate::grammar::Plan), one member at a time, so that what its first members give is shared
//! by all that follow. [`Rule::apply`] says what a rule means, with all members at once. `--plain` uses only that, and
//! the property tests hold the two together.

use std::ops::Range;
use std::sync::Arc;

use super::automaton::Halt;
use super::cache::{Cache, Expected, ExpectedId, Reached, SignId, State, StateId, Substance, Transition};
use super::stars;
use crate::grammar::{Filled, MemberOrder, Move, Rule, Side};
use crate::machine::{Alternatives, Env, Machine, Step, Stop, conclude};
use crate::model::Caveats;
use crate::structure::{Restrictor, Structure};

/// What came of one frame.
#[derive(Default)]
struct Results {
    frames: Vec<Arc<Structure>>,
    mothers: Alternatives,
    /// Whether a rule whose frames are not exact is still to be applied to its members.
    due: bool,
}

impl<'g> Cache<'g> {
    /// The places among [`Cache::transitions`] of what an expected member makes of a sign.
    #[inline]
    pub fn meet(&mut self, expected: ExpectedId, sign: SignId) -> Result<Range<u32>, Halt> {
        if let Some(known) = self.met.get(&(expected, sign)) {
            self.statistics.remembered += 1;
            return Ok(known.clone());
        }
        let places = self.attempt(expected, sign)?;
        if self.automaton.has_shortcuts() {
            self.met.insert((expected, sign), places.clone());
        }
        Ok(places)
    }

    fn attempt(&mut self, id: ExpectedId, sign: SignId) -> Result<Range<u32>, Halt> {
        let expected = self.expected(id);
        let names_token = !self.order(expected.state.rule).rule.members[expected.next.member].tokens.is_empty();
        // The quick check may have learned more since the two passed it.
        self.refresh_expected(id);
        self.refresh_sign(sign);
        if names_token != (self.sign(sign).substance == Substance::Token) || !self.admits(id, sign) {
            return Ok(0..0);
        }
        let found = self.advance(id, sign)?;
        let first = self.transitions.len() as u32;
        self.transitions.extend(found);
        Ok(first..self.transitions.len() as u32)
    }

    /// Gives `None` for a state that can take no member.
    fn reach(&mut self, state: State) -> Result<Option<StateId>, Halt> {
        let id = match self.state_id(&state) {
            Some(id) => id,
            None => {
                let moves = self.prepare(&state)?;
                self.add_state(state, moves)
            }
        };
        Ok(self.expectations(id).next().map(|_| id))
    }

    /// What a rule gives before it has any member.
    pub fn begin(&mut self, number: u32) -> Result<Vec<Transition>, Halt> {
        let order = self.order(number);
        let mut transitions = Vec::new();
        let plan = if !self.automaton.has_shortcuts() {
            order.rule.plain_plan(self.automaton.grammar, &mut self.machine)
        } else {
            &order.rule.plan
        };
        for frame in &plan.frames {
            let members = (!plan.exact).then(|| [].into());
            let state = State { rule: number, progress: order.start(), frame: frame.clone(), members };
            if self.automaton.defers() || order.can_finish(state.progress) {
                let env = self.load(&state);
                transitions.extend(self.conclude(state, env, plan.frames.len() > 1)?);
            } else if let Some(state) = self.reach(state)? {
                let caveats = Caveats { branched: plan.frames.len() > 1, ..Caveats::default() };
                transitions.push(Transition { reached: Reached::State(state), caveats });
            }
        }
        Ok(transitions)
    }

    fn advance(&mut self, expected_id: ExpectedId, sign_id: SignId) -> Result<Vec<Transition>, Halt> {
        let expected = self.expected(expected_id);
        let sign = self.sign(sign_id);
        let mut state = expected.state.clone();
        let Expected { next, slot, branched, .. } = *expected;
        let mut filled =
            Filled { member: next.member, value: sign.value.clone(), empty: sign.substance == Substance::Empty };
        self.statistics.rules[state.rule as usize].unifications += 1;
        let Some(env) = self.load_expected(expected_id) else { return Ok(Vec::new()) };
        let rule = state.rule;
        let order = self.order(rule);
        if self.automaton.has_shortcuts()
            && let Some(part) =
                stars::readable_part(&mut self.machine.heap, &order.rule.members[next.member], &filled.value)
        {
            filled.value = part.into();
        }
        let daughter = self.machine.heap.load(&filled.value);
        if self.machine.heap.unify(env.arc(slot), daughter).is_err() {
            self.learn(expected_id, sign_id);
            return Ok(Vec::new());
        }
        if stars::check_segment(&mut self.machine, order, env, next.member).is_err() {
            return Ok(Vec::new());
        }
        state.progress = order.after(state.progress, next, filled.empty);
        state.members = state.members.map(|members| {
            let filled = &[filled][..];
            if next.side == Side::Left { [filled, &members] } else { [&members, filled] }.concat().into()
        });
        let transitions = if self.packs && !order.can_finish(state.progress) {
            let reached = Reached::State(self.add_unstored_state(state, env, (expected_id, sign_id)));
            vec![Transition { reached, caveats: Caveats::default() }]
        } else {
            self.conclude(state, env, branched)?
        };
        self.statistics.rules[rule as usize].successes += u64::from(!transitions.is_empty());
        Ok(transitions)
    }

    /// A state's frame for each of its moves, and whether the move has several.
    fn prepare(&mut self, state: &State) -> Result<Vec<(State, Move, bool)>, Halt> {
        let order = self.order(state.rule);
        let mut expectations = Vec::new();
        for next in order.moves(state.progress) {
            if !order.rule.has_stars() {
                expectations.push((state.clone(), next, false));
                continue;
            }
            let env = self.load(state);
            let after = order.after(state.progress, next, false);
            let mut frames = Vec::new();
            let machine = &mut self.machine;
            let starred = order.rule.members[next.member].starred;
            let closed = stars::close(machine, order.rule, env, |member| {
                after.is_done(member) && !state.progress.is_done(member)
            });
            let opened =
                closed.and_then(|()| if starred { stars::open_repeat(machine, order, env, next) } else { Ok(env) });
            conclude(opened.and_then(|env| {
                machine.settle(&mut |machine, ()| {
                    frames.push(Arc::new(machine.heap.freeze(env, Restrictor::NONE)));
                    Ok(())
                })
            }))?;
            if self.machine.heap.touched_deferred {
                return Err(Halt::Unsure);
            }
            let branched = frames.len() > 1;
            expectations.extend(frames.into_iter().map(|frame| (State { frame, ..state.clone() }, next, branched)));
        }
        Ok(expectations)
    }

    /// Puts the frame of an expected member on the heap, unless it is still there.
    fn load_expected(&mut self, id: ExpectedId) -> Option<Env> {
        let expected = self.expected(id);
        let (env, mark) = match (self.loaded, expected.unstored) {
            (Some((own, epoch, env, mark)), _) if own == id && epoch == self.machine.heap.epoch => {
                self.machine.heap.undo(mark);
                return Some(env);
            }
            (_, None) => return Some(self.load(&expected.state.clone())),
            (_, Some((before, sign))) => {
                let env = self.load_expected(before)?;
                let slot = self.expected(before).slot;
                let value = self.sign(sign).value.clone();
                let daughter = self.machine.heap.load(&value);
                self.machine.heap.unify(env.arc(slot), daughter).ok()?;
                self.statistics.rebuilt += 1;
                self.note_rebuilt(id, env);
                (env, self.machine.heap.mark())
            }
        };
        self.loaded = Some((id, self.machine.heap.epoch, env, mark));
        Some(env)
    }

    /// A frame that is not exact only filters, so nothing may run on it whose outcome depends on the order.
    fn load(&mut self, state: &State) -> Env {
        self.machine.reset();
        self.machine.approximate = state.members.is_some();
        let frame = self.machine.heap.load(&state.frame);
        self.machine.heap.resolve(frame)
    }

    /// The states and mothers of a rule that has come as far as `state`, and whose frame is now `env`.
    fn conclude(&mut self, state: State, env: Env, branched: bool) -> Result<Vec<Transition>, Halt> {
        let order = self.order(state.rule);
        let mut found = Results::default();
        let named =
            |cause: Box<gelid_syntax::Diagnostic>| cause.label(order.rule.name.span, "while applying this rule");
        conclude(self.collect(order, &state, env, &mut found)).map_err(named)?;
        self.machine.approximate = false;
        let mut touched = self.machine.heap.touched_deferred;
        if let Some(members) = state.members.as_ref().filter(|_| found.due) {
            let restrictor = self.automaton.passive_restrictor();
            let mothers = order.rule.mothers(self.automaton.grammar, &mut self.machine, members, restrictor);
            conclude(mothers.map(|mothers| found.mothers = mothers)).map_err(named)?;
            touched |= self.machine.heap.touched_deferred;
        }
        // What touched a deferred value is less specific than in full. That is safe only where no rule tests a value.
        if touched && !self.automaton.grammar.is_monotone() {
            return Err(Halt::Unsure);
        }
        let branched = branched || found.frames.len() > 1 || found.mothers.len() > 1;
        let caveats = Caveats { touches_deferred: touched, branched, merged: found.mothers.repeated };
        let substance = if state.progress.is_overt() { Substance::Overt } else { Substance::Empty };
        let mut transitions = Vec::new();
        for mother in found.mothers.into_vec() {
            transitions.push(Transition { reached: Reached::Sign(self.add_sign(mother, substance)), caveats });
        }
        for frame in found.frames {
            let state = self.reach(State { frame, ..state.clone() })?;
            transitions.extend(state.map(|state| Transition { reached: Reached::State(state), caveats }));
        }
        Ok(transitions)
    }

    fn collect(&mut self, order: MemberOrder, state: &State, env: Env, found: &mut Results) -> Step {
        let automaton = self.automaton;
        let grammar = automaton.grammar;
        let rule = order.rule;
        let progress = state.progress;
        let exact = state.members.is_none();
        let finishes = order.can_finish(progress);
        let mut finish = |machine: &mut Machine<'g>, ()| {
            grammar.finish(rule, machine, env, automaton.cycles(), &mut |machine, ()| {
                let mother = Rule::store_mother(machine, env, automaton.passive_restrictor());
                found.mothers.insert(machine, mother).map(|_| ())
            })
        };
        self.machine.settle(&mut |machine, ()| {
            if finishes && exact && !rule.has_stars() {
                return finish(machine, ());
            }
            // A cycle never goes away, so an active edge that has one is of no use.
            if grammar.has_forbidden_cycle(machine, env, automaton.cycles()) {
                return Err(Stop::Fail);
            }
            if !finishes || rule.has_stars() {
                let is_done = |member| progress.is_done(member);
                found
                    .frames
                    .push(rule.freeze_frame(machine, env, exact, is_done, automaton.active_restrictor()).into());
            }
            if !finishes || !exact {
                found.due = finishes;
                return Ok(());
            }
            stars::close(machine, rule, env, |member| !progress.is_done(member))?;
            machine.settle(&mut finish)
        })
    }
}
