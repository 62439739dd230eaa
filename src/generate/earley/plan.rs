//! The off-line compiler: each rule's order of evaluation, by a dataflow analysis from "the mother's meaning is bound".
//!
//! Evaluating a daughter is mimicked by unifying it with each kind of word, and with a sample of phrases. A later
//! daughter counts as bound only where all of these bind it. The next daughter is always the least nondeterminate one.

use std::sync::Arc;

use fastrand::Rng;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chance::Thinning;
use super::chart::Chart;
use super::fit::{Fit, Order, Surroundings, Turn, reach};
use super::frame::{self, Frame, load};
use super::guide::Guide;
use super::tables::{Tables, Tools};
use crate::grammar::{Compiled, MOTHER, Rule};
use crate::machine::{Fallible, Machine, Step};
use crate::model::{EdgeId, Form};
use crate::structure::{Feature, Kind, Node, Restriction, Sort, Structure};

/// How many states are kept of those that bind the same daughters.
const MOST_ALIKE: usize = 3;
const MOST_CLASSES: usize = 400;

/// Words that differ only in their meanings.
struct Class {
    value: Arc<Structure>,
    keys: Vec<Option<Sort>>,
}

struct Analysis<'a, 'g> {
    grammar: &'g Compiled,
    tables: &'a Tables,
    /// `None` where the chart is built bottom up.
    path: Option<&'g [Feature]>,
    classes: Vec<Class>,
    phrases: Vec<Arc<Structure>>,
    /// The rules that have a recursive rule at or below them, once that has been asked.
    recursive: Option<FxHashSet<usize>>,
}

pub(crate) fn compile<'g>(grammar: &'g Compiled, tables: &Tables, tools: &mut Tools<'g>) -> Fallible<Vec<Order>> {
    let path = grammar.semantics.as_deref().filter(|_| grammar.mrs.is_none() && !tables.has_terms);
    let phrases = if path.is_some() { sample_phrases(grammar, tables, tools)? } else { Vec::new() };
    let classes = classes(grammar, tables, &mut tools.machine);
    let mut analysis = Analysis { grammar, tables, path, classes, phrases, recursive: None };
    (0..grammar.rules.len()).map(|rule| analysis.order(&mut tools.machine, rule)).collect()
}

fn classes(grammar: &Compiled, tables: &Tables, machine: &mut Machine) -> Vec<Class> {
    let (mut restrictor, mut numbers, mut classes) =
        (grammar.removed.clone(), FxHashMap::default(), Vec::<Class>::new());
    for path in [&grammar.semantics, &grammar.options.orthography] {
        path.iter().flat_map(|path| path.last()).for_each(|&feature| restrictor.set(feature, Restriction::Hide));
    }
    for word in &tables.index.words {
        machine.reset();
        let root = machine.heap.load(&word.edge.value);
        let number = *numbers.entry(machine.heap.freeze(root, &restrictor)).or_insert(classes.len());
        match classes.get_mut(number) {
            Some(class) => class.keys.push(word.key),
            None if number < MOST_CLASSES => {
                classes.push(Class { value: word.edge.value.clone(), keys: vec![word.key] })
            }
            None => break,
        }
    }
    classes
}

/// A few short phrases of each rule.
fn sample_phrases<'g>(grammar: &'g Compiled, tables: &Tables, tools: &mut Tools<'g>) -> Fallible<Vec<Arc<Structure>>> {
    const LONGEST: usize = 5;
    const MOST_EDGES: usize = 2000;
    let mut chart = Chart::new(grammar, tables, None, Guide::phrases(grammar), tools)?;
    chart.thinning = Some(Thinning::new(Rng::with_seed(0), 6));
    // A runaway rule only ends the sample: a goal from above may yet hold it back.
    let limits = &mut tools.machine.watch.limits;
    let max_edges = std::mem::replace(&mut limits.max_edges, MOST_EDGES + tables.index.words.len());
    let _ = (1..=LONGEST).try_for_each(|bound| chart.grow(tools, bound));
    tools.machine.watch.limits.max_edges = max_edges;
    let edges = (0..chart.passives.len()).map(|edge| chart.forest.edge(EdgeId(edge as u32)));
    let phrases = edges.filter(|edge| matches!(edge.form, Form::Phrase | Form::Empty | Form::Word(1..)));
    tools.machine.watch.check().map(|()| phrases.map(|edge| edge.value.clone()).collect())
}

impl<'g> Analysis<'_, 'g> {
    fn order(&mut self, machine: &mut Machine<'g>, number: usize) -> Fallible<Order> {
        let (rule, mut states) = (&self.grammar.rules[number], Vec::new());
        for outline in &self.tables.outlines[number].frames {
            states.extend(frame::filter(machine, |machine| {
                let unused = machine.heap.leaf(Sort::TOP);
                let frame = Frame::new(&mut machine.heap, outline, unused);
                let mut path = self.path.unwrap_or_default().iter();
                let meaning = path.try_fold(frame.mother(), |node, &feature| machine.arc(node, feature))?;
                Ok(Frame { meaning, ..frame }.freeze(&mut machine.heap))
            })?);
        }
        let (mut remaining, mut order): (Vec<_>, Order) = ((0..rule.members.len()).collect(), Vec::new());
        let mut known = FxHashMap::default();
        while !remaining.is_empty() {
            machine.watch.check()?;
            let mut turns = Vec::new();
            for &member in &remaining {
                let mut turn = self.measure(machine, number, &states, member, &remaining)?;
                if turn.fit == Some(Fit::Given) {
                    turn.bound_by = *known.entry(member).or_insert(order.last().map(|last| last.member));
                }
                turns.push(turn);
            }
            let cost = |turn: &Turn| {
                let member = &rule.members[turn.member];
                let rank = [Some(Fit::Given), Some(Fit::Any)].iter().position(|&fit| fit == turn.fit).unwrap_or(2);
                (turn.unsafe_guess, member.context, member.starred && rank > 0, rank, turn.words + turn.rules)
            };
            let Some(turn) = turns.into_iter().min_by_key(cost) else { break };
            remaining.retain(|&member| member != turn.member);
            if !remaining.is_empty() && self.path.is_some() {
                states = self.evaluate(machine, number, states, turn.member, &remaining)?;
            }
            order.push(turn);
        }
        Ok(order)
    }

    /// A member of a frame, or the first repeat of a starred one.
    fn open(&self, machine: &mut Machine<'g>, frame: Frame, rule: &Rule, member: usize) -> Step<Node> {
        if !rule.members[member].starred {
            return Ok(frame.member(member));
        }
        let (first, scope) =
            (machine.split_list(frame.member(member))?.0, rule.repeat_scope(machine, &rule.members[member], frame.env));
        machine.impose(&rule.members[member].description, scope, crate::machine::Mode::Value, first).map(|()| first)
    }

    fn fit(
        &self,
        machine: &mut Machine,
        frame: Frame,
        number: usize,
        (member, node): (usize, Node),
        remaining: &[usize],
    ) -> Option<Fit> {
        let (path, heap) = (self.path?, &mut machine.heap);
        let bound = reach(heap, vec![frame.meaning], |node| heap.sort(node).kind() != Kind::Term);
        let (is_bound, opaque) = (&|node| bound.contains(&node), self.tables.outlines[number].opaque);
        let later = remaining.iter().filter(|&&other| other != member).map(|&other| frame.member(other));
        let around = Surroundings { path, is_bound, holes: &[], inherited: Fit::Given, opaque };
        let (fit, written) = (
            around.assess(heap, node, later.chain([frame.mother()]).collect()),
            &self.grammar.rules[number].members[member],
        );
        Some(if !written.tokens.is_empty() {
            Fit::Any
        } else if written.context && fit != Fit::Given {
            Fit::Ingredients
        } else {
            fit
        })
    }

    /// The nondeterminacy of a member in the worst of the states.
    fn measure(
        &mut self,
        machine: &mut Machine<'g>,
        number: usize,
        states: &[Structure],
        member: usize,
        remaining: &[usize],
    ) -> Fallible<Turn> {
        let rule = &self.grammar.rules[number];
        let mut turn = Turn { member, fit: None, bound_by: None, words: 0, rules: 0, unsafe_guess: false };
        let mut guessed = FxHashSet::default();
        for state in states {
            frame::filter(machine, |machine| {
                let frame = Frame::load(&mut machine.heap, state);
                let node = self.open(machine, frame, rule, member)?;
                let fit = self.fit(machine, frame, number, (member, node), remaining);
                let (mut counts, rules) =
                    (FxHashMap::<_, usize>::default(), self.definers(machine, rule, member, node));
                for class in self.classes.iter().filter(|class| unifies(machine, node, &class.value, false)) {
                    let by_meaning = |key: &Option<Sort>| key.filter(|_| fit == Some(Fit::Given));
                    class.keys.iter().for_each(|key| *counts.entry(by_meaning(key)).or_default() += 1);
                }
                let words = counts.remove(&None).unwrap_or(0) + counts.into_values().max().unwrap_or(0);
                let severity = |fit: &Option<Fit>| fit.map(|fit| (fit.is_guess(), fit == Fit::Given));
                turn.fit = std::cmp::max_by_key(turn.fit, fit, severity);
                (turn.words, turn.rules) = (turn.words.max(words), turn.rules.max(rules.len()));
                guessed.extend(
                    rules.into_iter().filter(|_| fit.is_some_and(Fit::is_guess) && !rule.members[member].context),
                );
                Ok(())
            })?;
        }
        if !guessed.is_empty() {
            let recursive = self.recursive.take().map_or_else(|| self.recursive_rules(machine), Ok)?;
            turn.unsafe_guess = !self.recursive.insert(recursive).is_disjoint(&guessed);
        }
        Ok(turn)
    }

    /// The rules whose mothers unify with a member.
    fn definers(&self, machine: &mut Machine, rule: &Rule, member: usize, node: Node) -> Vec<usize> {
        let defines = |&other: &usize| {
            rule.members[member].tokens.is_empty()
                && (!rule.lexical || self.grammar.rules[other].lexical)
                && self.tables.outlines[other].frames.iter().any(|outline| unifies(machine, node, outline, true))
        };
        (0..self.grammar.rules.len()).filter(defines).collect()
    }

    /// The states after a member has been found. They stay as they are where nothing is known to define it.
    fn evaluate(
        &self,
        machine: &mut Machine<'g>,
        number: usize,
        states: Vec<Structure>,
        member: usize,
        remaining: &[usize],
    ) -> Fallible<Vec<Structure>> {
        let (rule, mut found, mut alike) = (&self.grammar.rules[number], Vec::new(), FxHashMap::<_, usize>::default());
        let definers = self.classes.iter().map(|class| &class.value).chain(&self.phrases);
        for (definer, state) in definers.flat_map(|definer| states.iter().map(move |state| (definer, state))) {
            frame::filter(machine, |machine| {
                let (frame, value) = (Frame::load(&mut machine.heap, state), machine.heap.load(definer));
                let node = self.open(machine, frame, rule, member)?;
                machine.heap.unify(node, value)?;
                frame::propagate(machine)?;
                let fit = |&other: &usize| self.fit(machine, frame, number, (other, frame.member(other)), remaining);
                let count = alike.entry(remaining.iter().map(fit).collect::<Vec<_>>()).or_default();
                *count += 1;
                found.extend((*count <= MOST_ALIKE).then(|| frame.freeze(&mut machine.heap)));
                Ok(())
            })?;
        }
        Ok(if found.is_empty() { states } else { found })
    }

    fn recursive_rules(&self, machine: &mut Machine<'g>) -> Fallible<FxHashSet<usize>> {
        let mut feeds = DiGraphMap::<usize, ()>::new();
        for (number, rule) in self.grammar.rules.iter().enumerate() {
            machine.watch.check()?;
            for (outline, member) in self.tables.outlines[number]
                .frames
                .iter()
                .flat_map(|it| (0..rule.members.len()).map(move |member| (it, member)))
            {
                let below = frame::filter(machine, |machine| {
                    let frame = Frame::new(&mut machine.heap, outline, Node::ROOT);
                    let node = self.open(machine, frame, rule, member)?;
                    Ok(self.definers(machine, rule, member, node))
                })?;
                below.into_iter().flatten().for_each(|lower| _ = feeds.add_edge(lower, number, ()));
            }
        }
        let cycles = petgraph::algo::kosaraju_scc(&feeds).into_iter();
        let cycles = cycles.filter(|group| group.len() > 1 || feeds.contains_edge(group[0], group[0]));
        let (mut agenda, mut recursive): (Vec<_>, _) = (cycles.flatten().collect(), FxHashSet::default());
        while let Some(rule) = agenda.pop() {
            agenda.extend(recursive.insert(rule).then(|| feeds.neighbors(rule)).into_iter().flatten());
        }
        Ok(recursive)
    }
}

/// Whether a node unifies with a stored value, or with the mother of an `outline`. Nothing changes.
fn unifies(machine: &mut Machine, node: Node, stored: &Structure, outline: bool) -> bool {
    let (mark, root) = (machine.heap.mark(), load(&mut machine.heap, stored));
    let outcome = machine.heap.unify(node, if outline { root.arc(MOTHER) } else { root });
    machine.heap.undo(mark);
    outcome.is_ok()
}
