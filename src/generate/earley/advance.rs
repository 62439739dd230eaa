//! Active edges: starting a rule from a goal, and giving it one member after another.

use super::chart::Chart;
use super::edges::{Active, GoalId, Prediction, Progress, Sought};
use super::fit::{Fit, Surroundings};
use super::frame::{self, Frame};
use super::guide::Guide;
use super::meaning::{Meaning, Parts};
use super::quick::{Vector, first};
use super::tables::Tools;
use crate::machine::{Fallible, Machine, Step, Stop};
use crate::model::{EdgeId, Filler, Source};
use crate::structure::{Heap, Node, Structure};

/// Where a rule has got to after one more member.
enum Next {
    Waits(Progress, Structure, Sought, Prediction),
    Done(Progress),
}

impl<'g> Chart<'_, 'g> {
    /// Starts each rule whose mother may answer a goal.
    pub fn start_rules(&mut self, tools: &mut Tools<'g>, goal: GoalId) -> Fallible {
        let (grammar, types, mut vector) = (self.grammar, tools.machine.heap.types, Vector::BLANK);
        let (value, sought) = (self.goals[goal].prediction.value.clone(), self.goals[goal].prediction.key.sought);
        for (number, rule) in grammar.rules.iter().enumerate() {
            if sought == Sought::Token
                || sought == Sought::Word && !rule.lexical
                || grammar.generation.ignores(rule.name)
            {
                continue;
            }
            for (position, outline) in self.tables.outlines[number].frames.iter().enumerate() {
                let (check, mother) = (&mut tools.filter.check, &mut tools.filter.mothers[number][position]);
                if let Some(value) = &value {
                    vector.expect(check, types, first(value));
                    mother.offer(check, types, first(outline));
                }
                if !vector.admits(mother) {
                    continue;
                }
                let mut found = Vec::new();
                frame::filter(&mut tools.machine, |machine| {
                    let (expected, meaning) = self.goals[goal].prediction.load(&mut machine.heap);
                    let frame = Frame::new(&mut machine.heap, outline, meaning);
                    if machine.heap.unify(expected, frame.mother()).is_err() {
                        value.iter().for_each(|value| check.learn(types, first(value), first(outline)));
                        return Err(Stop::Fail);
                    } else if matches!(&self.guide, Guide::Bag(bag) if !bag.allows(machine, frame.mother())) {
                        return Err(Stop::Fail);
                    }
                    let remaining = match self.orders {
                        Some(orders) => orders[number].iter().map(|turn| turn.member).collect(),
                        None => (0..rule.members.len()).collect(),
                    };
                    let (rule, fillers) = (number as u32, Vec::new());
                    let progress = Progress { rule, backward: goal, fillers, remaining, coverage: 0, guessed: false };
                    self.proceed(machine, frame, progress, &mut found)
                })?;
                self.enter(tools, found)?;
            }
        }
        Ok(())
    }

    /// Gives an active edge the member that it waits for, and says whether that led anywhere.
    pub fn advance(&mut self, tools: &mut Tools<'g>, active: usize, edge: EdgeId) -> Fallible<bool> {
        let (types, check) = (tools.machine.heap.types, &mut tools.filter.check);
        let (active, offered, passive) =
            (&self.actives[active], self.forest.edge(edge), &mut self.passives[edge.index()]);
        let place = (offered.value.cells(), Node::ROOT);
        if passive.vector.offer(check, types, place) && !active.vector.admits(&passive.vector) {
            return Ok(false);
        }
        let mut found = Vec::new();
        frame::filter(&mut tools.machine, |machine| {
            let (frame, value) = (Frame::load(&mut machine.heap, &active.frame), machine.heap.load(&offered.value));
            if machine.heap.unify(frame.expected, value).is_err() {
                check.learn(types, first(&active.frame), place);
                return Err(Stop::Fail);
            }
            let mut progress = active.progress.clone();
            let position = progress.remaining[0];
            let member = &self.grammar.rules[progress.rule as usize].members[position];
            progress.fillers.push(Filler { member: position as u32, edge });
            progress.coverage |= if member.context { 0 } else { offered.coverage };
            if !member.starred {
                progress.remaining.remove(0);
                return self.proceed(machine, frame, progress, &mut found);
            }
            frame::propagate(machine)?;
            let overdrawn = self.guide.meaning().filter(|_| progress.guessed);
            if overdrawn.is_some_and(|meaning| meaning.is_overdrawn(&mut machine.heap, frame.member(position))) {
                return Err(Stop::Fail);
            }
            self.repeat_or_close(machine, frame, progress, &mut found)
        })?;
        let advanced = !found.is_empty();
        self.enter(tools, found).map(|()| advanced)
    }

    /// Goes on to the next member.
    fn proceed(&self, machine: &mut Machine<'g>, frame: Frame, mut progress: Progress, found: &mut Vec<Next>) -> Step {
        frame::propagate(machine)?;
        let (rule, parts) =
            (&self.grammar.rules[progress.rule as usize], self.guide.locate(&machine.heap, frame.meaning)?);
        // The plan holds for the lexicon as a whole. These very daughters may have made another member known.
        if self.orders.is_some() && progress.remaining.len() > 1 {
            let known = self.with_surroundings(&progress, &parts, |around| {
                progress.remaining.iter().position(|&member| around.knows(&mut machine.heap, frame.member(member)))
            });
            progress.remaining[..=known.flatten().unwrap_or(0)].rotate_right(1);
        }
        match progress.remaining.first() {
            None => found.push(Next::Done(progress)),
            Some(&member) if rule.members[member].starred => {
                return self.repeat_or_close(machine, Frame { end: frame.member(member), ..frame }, progress, found);
            }
            Some(&member) => {
                let frame = Frame { expected: frame.member(member), ..frame };
                return self.expect(machine, frame, &parts, progress, found);
            }
        }
        Ok(())
    }

    fn repeat_or_close(
        &self,
        machine: &mut Machine<'g>,
        frame: Frame,
        mut progress: Progress,
        found: &mut Vec<Next>,
    ) -> Step {
        let starred = (&self.grammar.rules[progress.rule as usize], progress.remaining[0]);
        machine.attempt(|machine| {
            frame.repeat(machine, starred, &mut |machine, frame| {
                let parts = self.guide.locate(&machine.heap, frame.meaning)?;
                self.expect(machine, frame, &parts, progress.clone(), found)
            })
        })?;
        machine.close_list(frame.end)?;
        progress.remaining.remove(0);
        self.proceed(machine, frame, progress, found)
    }

    fn with_surroundings<T>(
        &self,
        progress: &Progress,
        parts: &Parts,
        work: impl FnOnce(&Surroundings) -> T,
    ) -> Option<T> {
        Some(work(&Surroundings {
            path: self.guide.meaning()?.path,
            is_bound: &|node| parts.number(node).is_some(),
            holes: &parts.holes,
            inherited: self.goals[progress.backward].prediction.key.fit,
            opaque: self.tables.outlines[progress.rule as usize].opaque,
        }))
    }

    /// Makes the active edges that wait for the next member.
    fn expect(
        &self,
        machine: &mut Machine<'g>,
        frame: Frame,
        parts: &Parts,
        mut progress: Progress,
        found: &mut Vec<Next>,
    ) -> Step {
        let rule = &self.grammar.rules[progress.rule as usize];
        let member = &rule.members[progress.remaining[0]];
        let sought = match (member.tokens.is_empty(), rule.lexical) {
            (false, _) => Sought::Token,
            (true, true) => Sought::Word,
            (true, false) => Sought::Sign,
        };
        let fit = self.with_surroundings(&progress, parts, |around| {
            let later = progress.remaining[1..].iter().map(|&later| frame.member(later));
            let fit =
                around.assess(&mut machine.heap, frame.expected, later.chain([frame.mother(), frame.end]).collect());
            // The meaning of a context daughter is used where the tree dominates it.
            if member.context && fit != Fit::Given && around.inherited != Fit::Any { Fit::Ingredients } else { fit }
        });
        // What lies inside a term is no part that a daughter could be bound to.
        let fit = fit
            .map_or(Fit::Any, |fit| if fit == Fit::Part && !parts.holes.is_empty() { Fit::Ingredients } else { fit });
        let is_added = |it: &Meaning| it.is_addition(&mut machine.heap, frame.expected, frame.meaning, parts);
        let fit = if self.guide.meaning().is_some_and(is_added) { Fit::Any } else { fit };
        progress.guessed |= fit.is_guess() && sought != Sought::Token;
        let Some(meaning) = self.guide.meaning().filter(|_| fit == Fit::Part && sought == Sought::Sign) else {
            found.push(self.wait(&mut machine.heap, frame, parts, progress, (sought, fit)));
            return Ok(());
        };
        // A word is always worth a try, since it may be one whose meaning its head throws away.
        found.push(self.wait(&mut machine.heap, frame, parts, progress.clone(), (Sought::Word, fit)));
        meaning.guess(machine, [frame.expected, frame.meaning], parts, &mut |machine, parts| {
            found.push(self.wait(&mut machine.heap, frame, parts, progress.clone(), (sought, Fit::Given)));
        })
    }

    fn wait(
        &self,
        heap: &mut Heap,
        frame: Frame,
        parts: &Parts,
        progress: Progress,
        (sought, fit): (Sought, Fit),
    ) -> Next {
        let prediction = match self.guide.predicts() {
            true => self.prediction(heap, [frame.expected, frame.meaning], parts, (sought, fit)),
            false => Prediction::anything(sought),
        };
        Next::Waits(progress, frame.freeze(heap), sought, prediction)
    }

    fn enter(&mut self, tools: &mut Tools<'g>, found: Vec<Next>) -> Fallible {
        for next in found {
            let (progress, frame, sought, prediction) = match next {
                Next::Waits(progress, frame, sought, prediction) => (progress, frame, sought, prediction),
                Next::Done(progress) => {
                    self.complete(tools, progress)?;
                    continue;
                }
            };
            let (source, origin) =
                (Source::Rule(progress.rule), ((progress.rule, progress.remaining[0]), progress.backward));
            let forward = self.predict(&mut tools.machine, prediction, Some(origin));
            self.goals[forward].waiting.push(self.actives.len());
            self.wake(forward);
            self.cells += frame.size();
            self.actives.push(Active { progress, frame, sought, vector: Vector::BLANK, seen: 0, tried: Vec::new() });
            self.check_size(&tools.machine.watch.limits, source)?;
        }
        Ok(())
    }
}
