//! The automaton's work on the heap: giving a half-built rule one more member.

use std::sync::Arc;

use super::automaton::{Automaton, Halt, Method, Outcome, Reached, SignId, State, Substance, WantId};
use super::progress::{Course, Move, Side};
use super::stars;
use crate::grammar::{Filled, MOTHER};
use crate::machine::{Alternatives, Env, Machine, Step, Stop, conclude};
use crate::model::Caveats;
use crate::structure::{Restrictor, Structure};

/// What came of one frame.
#[derive(Default)]
struct Yield {
    frames: Vec<Arc<Structure>>,
    mothers: Alternatives,
    /// Whether a rule whose frames are not exact is still to be applied to its members.
    due: bool,
}

impl<'g> Automaton<'g> {
    /// What a rule gives before it has any member.
    pub fn begin(&mut self, number: u32) -> Result<Vec<Outcome>, Halt> {
        let (course, mut outcomes) = (self.course(number), Vec::new());
        let plan = if self.method == Method::Plain {
            course.rule.plain_plan(self.grammar, &mut self.machine)
        } else {
            &course.rule.plan
        };
        for frame in &plan.frames {
            let members = (!plan.exact).then(|| [].into());
            let state = State { rule: number, progress: course.start(), frame: frame.clone(), members };
            if self.method == Method::Deferred || course.can_finish(state.progress) {
                let env = self.load(&state);
                outcomes.extend(self.conclude(state, env, plan.frames.len() > 1)?);
            } else if let Some(state) = self.add_state(state)? {
                let caveats = Caveats { branched: plan.frames.len() > 1, ..Caveats::default() };
                outcomes.push(Outcome { reached: Reached::State(state), caveats });
            }
        }
        Ok(outcomes)
    }

    pub fn advance(&mut self, want_id: WantId, sign_id: SignId) -> Result<Vec<Outcome>, Halt> {
        let (want, sign) = (self.want(want_id), self.sign(sign_id));
        let (mut state, next, slot, branched) = (want.state.clone(), want.next, want.slot, want.branched);
        let filled =
            Filled { member: next.member, value: sign.value.clone(), empty: sign.substance == Substance::Empty };
        self.statistics.rules[state.rule as usize].unifications += 1;
        let env = self.load(&state);
        let daughter = self.machine.heap.load(&filled.value);
        if self.machine.heap.unify(env.arc(slot), daughter).is_err() {
            self.learn(want_id, sign_id);
            return Ok(Vec::new());
        }
        let (rule, course) = (state.rule, self.course(state.rule));
        if stars::check_segment(&mut self.machine, course, env, next.member).is_err() {
            return Ok(Vec::new());
        }
        state.progress = course.after(state.progress, next, filled.empty);
        state.members = state.members.map(|members| {
            let filled = &[filled][..];
            if next.side == Side::Left { [filled, &members] } else { [&members, filled] }.concat().into()
        });
        let outcomes = self.conclude(state, env, branched)?;
        self.statistics.rules[rule as usize].successes += u64::from(!outcomes.is_empty());
        Ok(outcomes)
    }

    /// A state's frame for each of its moves, and whether the move has several.
    pub fn prepare(&mut self, state: &State) -> Result<Vec<(State, Move, bool)>, Halt> {
        let (course, mut wants) = (self.course(state.rule), Vec::new());
        for next in course.moves(state.progress) {
            if !course.rule.has_stars() {
                wants.push((state.clone(), next, false));
                continue;
            }
            let (env, after, mut frames) = (self.load(state), course.after(state.progress, next, false), Vec::new());
            let (machine, starred) = (&mut self.machine, course.rule.members[next.member].starred);
            let closed = stars::close(machine, course.rule, env, |member| {
                after.is_done(member) && !state.progress.is_done(member)
            });
            let opened =
                closed.and_then(|()| if starred { stars::open_repeat(machine, course, env, next) } else { Ok(env) });
            conclude(opened.and_then(|env| {
                machine.settle(&mut |machine, ()| {
                    frames.push(Arc::new(machine.heap.freeze(env, Restrictor::NONE)));
                    Ok(())
                })
            }))?;
            if self.machine.heap.blurred {
                return Err(Halt::Unsure);
            }
            let branched = frames.len() > 1;
            wants.extend(frames.into_iter().map(|frame| (State { frame, ..state.clone() }, next, branched)));
        }
        Ok(wants)
    }

    /// A frame that is not exact only filters, so nothing may run on it whose outcome depends on the order.
    fn load(&mut self, state: &State) -> Env {
        self.machine.reset();
        self.machine.approximate = state.members.is_some();
        let frame = self.machine.heap.load(&state.frame);
        self.machine.heap.resolve(frame)
    }

    /// The states and mothers of a rule that has come as far as `state`, and whose frame is now `env`.
    fn conclude(&mut self, state: State, env: Env, branched: bool) -> Result<Vec<Outcome>, Halt> {
        let (course, mut found) = (self.course(state.rule), Yield::default());
        let named =
            |cause: Box<gelid_syntax::Diagnostic>| cause.label(course.rule.name.span, "while applying this rule");
        conclude(self.collect(course, &state, env, &mut found)).map_err(named)?;
        self.machine.approximate = false;
        let mut blurred = self.machine.heap.blurred;
        if let Some(members) = state.members.as_ref().filter(|_| found.due) {
            let restrictor = self.restrictors().1;
            let mothers = course.rule.mothers(self.grammar, &mut self.machine, members, restrictor);
            conclude(mothers.map(|mothers| found.mothers = mothers)).map_err(named)?;
            blurred |= self.machine.heap.blurred;
        }
        // What was blurred is less specific than in full. That is safe only where no rule tests a value.
        if blurred && !self.grammar.is_monotone() {
            return Err(Halt::Unsure);
        }
        let branched = branched || found.frames.len() > 1 || found.mothers.len() > 1;
        let caveats = Caveats { blurred, branched, merged: found.mothers.repeated };
        let substance = if state.progress.is_spoken() { Substance::Phrase } else { Substance::Empty };
        let mut outcomes = Vec::new();
        for mother in found.mothers.into_vec() {
            outcomes.push(Outcome { reached: Reached::Sign(self.add_sign(mother, substance)), caveats });
        }
        for frame in found.frames {
            let state = self.add_state(State { frame, ..state.clone() })?;
            outcomes.extend(state.map(|state| Outcome { reached: Reached::State(state), caveats }));
        }
        Ok(outcomes)
    }

    fn collect(&mut self, course: Course, state: &State, env: Env, found: &mut Yield) -> Step {
        let (rule, progress, exact) = (course.rule, state.progress, state.members.is_none());
        let (finishes, (partial, finished)) = (course.can_finish(progress), self.restrictors());
        // Where features are deferred, cycles are looked for on unpacking.
        let acyclic = self.grammar.options.acyclic && self.method != Method::Deferred;
        let mut finish = |machine: &mut Machine, ()| {
            if machine.heap.sort(env.arc(MOTHER)) == machine.program.undef {
                return Err(Stop::Fail);
            }
            let mother = machine.heap.freeze(env.arc(MOTHER), finished);
            found.mothers.insert(machine, mother).map(|_| ())
        };
        if finishes && exact {
            self.grammar.inflect_mother(rule, &mut self.machine, env)?;
        }
        self.machine.settle(&mut |machine, ()| {
            if acyclic && machine.heap.is_cyclic(env) {
                return Err(Stop::Fail);
            }
            if !finishes || rule.has_stars() {
                found
                    .frames
                    .push(rule.freeze_frame(machine, env, exact, |member| progress.is_done(member), partial).into());
            }
            if !finishes || !exact {
                found.due = finishes;
                return Ok(());
            } else if !rule.has_stars() {
                return finish(machine, ());
            }
            stars::close(machine, rule, env, |member| !progress.is_done(member))?;
            machine.settle(&mut |machine, ()| {
                if acyclic && machine.heap.is_cyclic(env) { Err(Stop::Fail) } else { finish(machine, ()) }
            })
        })
    }
}
