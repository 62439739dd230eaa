//! Phrases that say something which the meaning lacks.
//!
//! A guessed phrase is kept finite by asking that the meaning have all its ingredients. But a rule may read a part of a
//! daughter's meaning and not pass it on. Whether it does cannot be seen from a rule with tests and functions, so each
//! goal lets a few such phrases in on trial. Where a mother then lacks a value that her daughter had, its feature is
//! known to be *lost*, and anything may stand there. A whole meaning may be lost too, so a trial that gets into a phrase
//! with a given meaning also makes room for more trials.
//!
//! Likewise, a word with a constant that a formula lacks is of use only where its meaning is thrown away. Of such words
//! that differ in nothing else, one goes ahead as a scout, and the others follow if it gets into a phrase.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::Chart;
use super::edges::GoalId;
use super::fit::{Fit, reach};
use super::guide::Guide;
use super::index::{Word, atoms};
use super::tables::Tools;
use crate::machine::{Fallible, Machine};
use crate::model::realizations::Derivation;
use crate::model::{EdgeId, Filler, Form, Realization};
use crate::structure::{Feature, Restrictor, Sort, Structure};

const TRIALS_PER_GOAL: usize = 24;

#[derive(Default)]
pub(crate) struct Trials {
    lost: FxHashSet<Feature>,
    used: FxHashMap<GoalId, usize>,
    suspects: FxHashSet<EdgeId>,
    /// The suspects that have made room.
    acquitted: FxHashSet<EdgeId>,
    /// Whether the trials start anew at the next retry. The room goes to the refused, which are the shortest.
    has_room: bool,
    refused: Vec<(GoalId, Realization, Arc<Derivation>)>,
    /// The scouts and what lexical rules make of them, each with the place of its class among `withheld`.
    scouts: FxHashMap<EdgeId, usize>,
    withheld: Vec<(GoalId, Vec<Word>)>,
    released: Vec<usize>,
    /// Whether more is known to be lost than when those were refused.
    pub has_news: bool,
}

impl Trials {
    pub fn is_suspect(&self, edge: EdgeId) -> bool {
        self.suspects.contains(&edge)
    }
}

impl<'g> Chart<'_, 'g> {
    /// Enters a mother that unifies with a goal, unless it says too much.
    pub fn offer(
        &mut self,
        tools: &mut Tools<'g>,
        goal: GoalId,
        edge: &Realization,
        derivation: Arc<Derivation>,
    ) -> Fallible {
        if let Guide::Formula(formula) = &self.guide {
            let scouts = derivation.fillers.iter().filter_map(|filler| self.trials.scouts.get(&filler.edge));
            let classes: Vec<_> = scouts.copied().collect();
            let fits = classes.is_empty() || formula.admits(&edge.value);
            let mother = self.answer(tools, goal, edge, derivation)?;
            if fits {
                self.trials.has_news |= classes.iter().any(|&class| !self.trials.withheld[class].1.is_empty());
                self.trials.released.extend(classes);
            } else {
                self.trials.scouts.extend(classes.first().map(|&class| (mother, class)));
            }
            return Ok(());
        } else if self.is_supplied(&mut tools.machine, goal, edge) {
            return self.answer(tools, goal, edge, derivation).map(|_| ());
        }
        let used = self.trials.used.entry(goal).or_default();
        if *used < TRIALS_PER_GOAL {
            *used += 1;
            let suspect = self.answer(tools, goal, edge, derivation)?;
            self.trials.suspects.insert(suspect);
        } else {
            self.trials.refused.push((goal, edge.clone(), derivation));
        }
        Ok(())
    }

    /// Makes room for more trials where a derivation of an answer to `goal` shows that one was of use.
    pub fn acquit(&mut self, goal: GoalId, derivation: &Derivation) {
        let Trials { suspects, acquitted, has_room, refused, has_news, .. } = &mut self.trials;
        let mut tried = derivation.fillers.iter().filter(|filler| suspects.contains(&filler.edge));
        if self.goals[goal].prediction.key.fit == Fit::Given && tried.any(|it| acquitted.insert(it.edge)) {
            *has_room = true;
            *has_news |= !refused.is_empty();
        }
    }

    /// Enters the words that a formula has room for, and a scout for each class of the others.
    pub fn scout(&mut self, tools: &mut Tools<'g>, goal: GoalId, words: Vec<&Word>) -> Fallible {
        let mut classes = FxHashMap::default();
        for word in words {
            if !matches!(&self.guide, Guide::Formula(formula) if !formula.admits(&word.edge.value)) {
                self.enter_word(tools, goal, word)?;
            } else if let Some(&class) = classes.get(&word.class) {
                let (_, waiting): &mut (_, Vec<_>) = &mut self.trials.withheld[class];
                waiting.push(word.clone());
            } else {
                let class = self.trials.withheld.len();
                classes.insert(word.class, class);
                self.trials.withheld.push((goal, Vec::new()));
                let scout = self.enter_word(tools, goal, word)?;
                self.trials.scouts.insert(scout, class);
            }
        }
        Ok(())
    }

    pub fn enter_word(&mut self, tools: &mut Tools<'g>, goal: GoalId, word: &Word) -> Fallible<EdgeId> {
        let derivation = Derivation { source: word.source, fillers: Vec::new(), order: Vec::new() };
        let mut edge = word.edge.clone();
        if let Guide::Formula(formula) = &self.guide {
            edge.coverage = formula.coverage(&edge.value).unwrap_or(0);
        }
        self.answer(tools, goal, &edge, derivation.into())
    }

    /// Enters the words whose scouts have got through, and offers the refused phrases again.
    pub fn retry(&mut self, tools: &mut Tools<'g>) -> Fallible {
        self.trials.has_news = false;
        self.has_gone_back = true;
        if std::mem::take(&mut self.trials.has_room) {
            self.trials.used.clear();
        }
        for class in std::mem::take(&mut self.trials.released) {
            let goal = self.trials.withheld[class].0;
            for word in std::mem::take(&mut self.trials.withheld[class].1) {
                self.enter_word(tools, goal, &word)?;
            }
        }
        let mut refused = std::mem::take(&mut self.trials.refused).into_iter();
        refused.try_for_each(|(goal, edge, derivation)| self.offer(tools, goal, &edge, derivation))
    }

    fn is_supplied(&self, machine: &mut Machine, goal: GoalId, edge: &Realization) -> bool {
        let prediction = &self.goals[goal].prediction;
        let is_guess = prediction.key.fit == Fit::Ingredients && matches!(edge.form, Form::Phrase | Form::Empty);
        let Some(meaning) = self.guide.meaning().filter(|_| is_guess && prediction.value.is_some()) else {
            return true;
        };
        machine.reset();
        let (wanted, _) = prediction.load(&mut machine.heap);
        let phrase = machine.heap.load(&edge.value);
        meaning.has_ingredients_of(&mut machine.heap, phrase, wanted, &self.trials.lost)
    }

    /// Notes the features whose values a mother has not taken over from a daughter on trial. This resets the machine.
    pub fn note_losses(&mut self, machine: &mut Machine, fillers: &[Filler], mother: &Structure) {
        let Guide::Meaning(meaning) = &self.guide else { return };
        for filler in fillers.iter().filter(|filler| self.trials.suspects.contains(&filler.edge)) {
            let kept: FxHashSet<Sort> = mother.sorts().collect();
            machine.reset();
            let heap = &mut machine.heap;
            let daughter = heap.load(&self.forest.edge(filler.edge).value);
            let own = Vec::from_iter(heap.follow(daughter, meaning.path));
            let nodes = reach(heap, own, |_| true).into_iter();
            for node in nodes.filter(|&node| heap.sort(node).is_type() || heap.sort(node) == Sort::BUNDLE) {
                for (feature, value) in heap.cells().arcs(node) {
                    let atoms = atoms(heap, value, Restrictor::NONE);
                    if !atoms.is_empty() && atoms.iter().all(|atom| !kept.contains(atom)) {
                        self.trials.has_news |= self.trials.lost.insert(feature);
                    }
                }
            }
        }
    }
}
