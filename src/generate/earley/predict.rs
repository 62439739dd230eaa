//! Goals, and the table that keeps them few.
//!
//! A goal is a pair of what is wanted and the whole meaning. It keeps all that is known from above, except where a
//! rule predicts itself over the same parts of the meaning. There the two goals give way to their generalization, so
//! that head recursion ends.

use std::sync::Arc;

use super::chart::Chart;
use super::edges::{Goal, GoalId, Key, Origin, Prediction, Sought};
use super::fit::{Fit, reach};
use super::frame;
use super::guide::Guide;
use super::index::{Word, atoms};
use super::meaning::Parts;
use super::tables::Tools;
use crate::machine::{Fallible, Machine, Step};
use crate::model::{Form, Realization};
use crate::structure::{Heap, Mapping, Node, Restrictor, Sort, Structure};

/// Goals of one key beyond this many are merged. Each builds its edges anew, which costs more than it filters.
const MOST_ALIKE: usize = 2;

impl<'g> Chart<'_, 'g> {
    /// The goal for a node of a frame.
    pub fn prediction(
        &self,
        heap: &mut Heap,
        [wanted, copy]: [Node; 2],
        parts: &Parts,
        (sought, fit): (Sought, Fit),
    ) -> Prediction {
        let mut key = Key { sought, fit, parts: Vec::new(), atom: None, known: false };
        if let Some(meaning) = self.guide.meaning() {
            let own = heap.follow(wanted, meaning.path).map(|own| heap.resolve(own));
            key.atom = own.map(|own| heap.sort(own)).filter(|sort| sort.is_atomic());
            key.known = key.atom.is_some() || own.is_some_and(|own| parts.number(own).is_some());
            let held = reach(heap, vec![wanted], |node| parts.number(node).is_none());
            key.parts = held.into_iter().filter_map(|node| parts.number(node)).collect();
            key.parts.sort_unstable();
        }
        let pair = heap.compound(Sort::CONS, &[wanted, copy]);
        Prediction { key, value: Some(heap.freeze_with(pair, Vec::new(), &self.grammar.removed).into()) }
    }

    pub fn predict_starts(&mut self, machine: &mut Machine<'g>) -> Fallible {
        let starts = self.grammar.generation_starts();
        let starts = starts.iter().map(Some).chain(starts.is_empty().then_some(None));
        for start in starts {
            let prediction = frame::filter(machine, |machine| {
                if !self.guide.predicts() {
                    return Ok(Prediction::anything(Sought::Sign));
                }
                let heap = &mut machine.heap;
                let start = if let Some(start) = start { heap.load(start) } else { heap.leaf(Sort::TOP) };
                let ((copy, parts), fit) = match self.guide.meaning() {
                    Some(meaning) => {
                        let copy = heap.load(&meaning.skeleton);
                        ((copy, meaning.bind(machine, start, copy, copy)?), Fit::Given)
                    }
                    None => ((heap.leaf(Sort::TOP), Parts::default()), Fit::Any),
                };
                let fit = if parts.holes.contains(&machine.heap.resolve(copy)) { Fit::Ingredients } else { fit };
                Ok(self.prediction(&mut machine.heap, [start, copy], &parts, (Sought::Sign, fit)))
            })?;
            if let Some(prediction) = prediction {
                let goal = self.predict(machine, prediction, None);
                self.goals[goal].is_start = true;
            }
        }
        Ok(())
    }

    /// A goal that subsumes the prediction: one from the table if there is one. This resets the machine.
    pub fn predict(&mut self, machine: &mut Machine, mut prediction: Prediction, origin: Option<Origin>) -> GoalId {
        if let Some(known) = self.look_up(machine, &prediction) {
            return known;
        }
        let alike = self.predictions.get(&prediction.key).filter(|alike| alike.len() >= MOST_ALIKE);
        let rival = alike.and_then(|alike| alike.last().copied());
        if let Some(other) = rival.or_else(|| self.recurrence(&prediction, origin?)) {
            let merged = self.guide.has_meaning() || rival.is_none();
            prediction.value = merged.then(|| self.generalize(machine, &prediction, other)).flatten();
            if let Some(known) = self.look_up(machine, &prediction) {
                return known;
            }
        }
        self.cells += prediction.value.as_ref().map_or(0, |value| value.size());
        self.predictions.entry(prediction.key.clone()).or_default().push(self.goals.len());
        let (answers, waiting) = (Vec::new(), Vec::new());
        self.goals.push(Goal { prediction, origin, is_start: false, answers, waiting, awake: false });
        self.goals.len() - 1
    }

    fn look_up(&self, machine: &mut Machine, prediction: &Prediction) -> Option<GoalId> {
        let mut alike = self.predictions.get(&prediction.key)?.iter().rev().copied();
        let value = |goal: GoalId| &self.goals[goal].prediction.value;
        alike.clone().find(|&goal| value(goal).is_none() || *value(goal) == prediction.value).or_else(|| {
            machine.reset();
            let heap = &mut machine.heap;
            let specific = heap.load(prediction.value.as_ref()?);
            alike.find(|&goal| {
                let general = value(goal).as_ref().map(|general| (heap.load(general), general.size()));
                general
                    .is_some_and(|(general, size)| heap.subsumes(general, specific, &mut Mapping::with_capacity(size)))
            })
        })
    }

    /// The nearest goal above that the same member predicted under the same key, unless the new one is smaller.
    fn recurrence(&self, prediction: &Prediction, (site, parent): Origin) -> Option<GoalId> {
        let mut above = std::iter::successors(Some(parent), |&goal| Some(self.goals[goal].origin?.1));
        let earlier = above.find(|&goal| {
            let goal = &self.goals[goal];
            goal.origin.is_some_and(|origin| origin.0 == site) && goal.prediction.key == prediction.key
        })?;
        let size = |prediction: &Prediction| prediction.value.as_ref().map_or(0, |value| value.size());
        (size(prediction) >= size(&self.goals[earlier].prediction)).then_some(earlier)
    }

    fn generalize(&self, machine: &mut Machine, prediction: &Prediction, other: GoalId) -> Option<Arc<Structure>> {
        machine.reset();
        let heap = &mut machine.heap;
        let (own, other) =
            (heap.load(prediction.value.as_ref()?), heap.load(self.goals[other].prediction.value.as_ref()?));
        let common = heap.generalize(own, other).ok()?;
        Some(heap.freeze_with(common, Vec::new(), Restrictor::NONE).into())
    }

    /// Whether an edge is an answer to a goal. This resets the machine.
    pub fn fits(&self, machine: &mut Machine, goal: GoalId, edge: &Realization) -> Fallible<bool> {
        let prediction = &self.goals[goal].prediction;
        if prediction.value.is_none() {
            return Ok(true);
        }
        let check = |machine: &mut Machine| -> Step {
            let ((wanted, copy), value) = (prediction.load(&mut machine.heap), machine.heap.load(&edge.value));
            machine.heap.unify(wanted, value)?;
            frame::propagate(machine)?;
            self.guide.locate(&machine.heap, copy).map(|_| ())
        };
        Ok(frame::filter(machine, check)?.is_some())
    }

    /// Enters the words that answer a goal.
    pub fn scan(&mut self, tools: &mut Tools<'g>, goal: GoalId) -> Fallible {
        let (index, prediction) = (&self.tables.index, &self.goals[goal].prediction);
        let (wants_token, machine) = (prediction.key.sought == Sought::Token, &mut tools.machine);
        let chosen: Vec<Word>;
        let mut words = match &self.guide {
            Guide::Bag(bag) => {
                let listed = bag.words.iter().filter(|word| word.constant.is_none());
                chosen = listed.map(|word| Word::new(word.source, word.edge.clone())).collect();
                chosen.iter().collect()
            }
            Guide::Meaning(meaning) if prediction.key.known && !meaning.partial => {
                machine.reset();
                let (wanted, _) = prediction.load(&mut machine.heap);
                let own = machine.heap.follow(wanted, meaning.path);
                let own = own.map_or(Vec::new(), |own| atoms(&machine.heap, own, Restrictor::NONE));
                index.look_up(own.into_iter().chain(meaning.hidden_atoms.iter().copied()))
            }
            _ => index.words.iter().collect::<Vec<_>>(),
        };
        let coined = self.coined.words.clone();
        words.extend(&coined);
        words.retain(|word| (word.edge.form == Form::Token) == wants_token);
        if matches!(self.guide, Guide::Formula(_)) {
            return self.scout(tools, goal, words);
        }
        for word in words {
            if !self.fits(&mut tools.machine, goal, &word.edge)? {
                continue;
            }
            let mut word = word.clone();
            if !self.guide.has_meaning() {
                tools.machine.reset();
                let root = tools.machine.heap.load(&word.edge.value);
                word.edge.value = tools.machine.heap.freeze(root, self.guide.restrictor(self.grammar)).into();
            }
            self.enter_word(tools, goal, &word)?;
        }
        Ok(())
    }
}
