//! The words for a bag: those that cover some of its predications, and those without any that are worth a try.

use std::sync::Arc;

use gelid_syntax::Symbol;
use rustc_hash::FxHashMap;

use super::cover::{Bag, Word};
use super::item::{Item, predicate_name};
use super::lexicon::Lexicon;
use super::lists::contribution;
use crate::grammar::Trigger;
use crate::machine::{Fallible, Machine};
use crate::model::{Form, Realization, Source};
use crate::mrs::{Argument, Rewriter, named};
use crate::structure::{Restrictor, Sort, Structure};

/// Trigger rules are often too narrow, and would lose sentences. So few words as this are simply all tried.
const FEW_WORDS: usize = 32;

/// What the trigger rules ask of a word, as alternatives. `None` asks nothing more than that it be tried.
type Demands = Vec<Option<Structure>>;

impl Bag<'_> {
    pub(super) fn look_up(&self, lexicon: &Lexicon, machine: &mut Machine) -> Fallible<Vec<Word>> {
        let grammar = &*self.request.grammar.0;
        let mut words = Vec::new();
        for entry in lexicon.candidates(&self.items, machine.heap.types) {
            machine.watch.check()?;
            words.extend(self.words_of(entry, None, machine)?.into_iter().filter(|word| word.edge.coverage != 0));
        }
        for (number, item) in self.items.iter().enumerate() {
            for constant in item.constants().map(Symbol::new) {
                let spells = |word: &Word| word.plain.strings().any(|own| own == Sort::string(constant));
                let covers = |word: &Word| word.edge.coverage >> number & 1 == 1;
                if !words.iter().any(|word| covers(word) && spells(word)) {
                    words.extend(self.generic_words(number, constant, machine));
                }
                // A word that leaves its constant open is the last resort, since only a rule could still fill that in.
                if words.iter().any(|word| covers(word) && spells(word)) {
                    words.retain(|word| !covers(word) || spells(word));
                }
            }
        }
        let is_strict = self.request.mode.triggers;
        let obeys = is_strict || lexicon.vacuous.len() > FEW_WORDS;
        let demands = if obeys { self.trigger(&lexicon.triggers, machine)? } else { FxHashMap::default() };
        for (entry, name) in &lexicon.vacuous {
            let unasked = if is_strict && !grammar.lexicon.is_token(*entry) { &[][..] } else { &[None] };
            for demand in demands.get(&**name).map_or(unasked, |demands| demands) {
                let found = self.words_of(*entry, demand.as_ref(), machine)?;
                words.extend(found.into_iter().filter(|word| word.edge.coverage == 0));
            }
        }
        Ok(words)
    }

    fn words_of(&self, entry: usize, demand: Option<&Structure>, machine: &mut Machine) -> Fallible<Vec<Word>> {
        let grammar = &*self.request.grammar.0;
        let form = if grammar.lexicon.is_token(entry) { Form::Token } else { Form::Word(0) };
        let mut words = Vec::new();
        for (number, plain) in grammar.entry_values(entry, machine)?.iter().enumerate() {
            let Some(value) = demand.map_or(Some(plain.clone()), |demand| unified(plain, demand, machine)) else {
                continue;
            };
            let source = Source::Word(entry as u32, number as u32);
            let edges = self.instances(machine, &Realization { value, form, coverage: 0 }, Some(self.entry_path()));
            words.extend(edges.into_iter().map(|edge| Word { source, edge, plain: plain.clone(), constant: None }));
        }
        Ok(words)
    }

    /// The words that generic entries give for an item whose constant the lexicon lacks.
    fn generic_words(&self, item: usize, constant: Symbol, machine: &mut Machine) -> Vec<Word> {
        let grammar = &*self.request.grammar.0;
        let mut words = Vec::new();
        for generic in
            grammar.mappings.generics.iter().filter(|it| grammar.generation.generic.contains(&it.name.symbol))
        {
            let value = grammar.with_stem(&generic.value, constant, machine);
            let Some(plain) = self.with_constants(&value, &self.items[item], machine) else { continue };
            let edge = Realization { value: plain.clone(), form: Form::Word(0), coverage: 0 };
            let edges = self.instances(machine, &edge, Some(self.entry_path())).into_iter();
            let source = Source::Word(generic.entry as u32, 0);
            let word = |edge| Word { source, edge, plain: plain.clone(), constant: Some(constant) };
            words.extend(edges.filter(|edge| edge.coverage >> item & 1 == 1).map(word));
        }
        words
    }

    /// A word with an item's constants in the first predication that has the item's predicate.
    fn with_constants(&self, value: &Structure, item: &Item, machine: &mut Machine) -> Option<Arc<Structure>> {
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(value);
        let node =
            contribution(heap, self.request.layout, root, Some(self.entry_path())).into_iter().find(|&node| {
                let name = heap.select(node, named("PRED")).and_then(|it| predicate_name(heap.sort(it), heap.types));
                name.is_some_and(|name| item.names.contains(&name))
            })?;
        for (role, argument) in &item.arguments {
            if let Argument::Constant(text) = argument {
                let place = machine.arc(node, *role).ok()?;
                machine.heap.narrow(place, Sort::string(Symbol::new(text))).ok()?;
            }
        }
        Some(machine.heap.freeze(root, Restrictor::NONE).into())
    }

    /// The demands for each word that some rule names.
    fn trigger<'t>(&self, triggers: &'t [Trigger], machine: &mut Machine) -> Fallible<FxHashMap<&'t str, Demands>> {
        let layout = self.request.layout;
        let types = machine.heap.types;
        let mut demands: FxHashMap<_, _> = triggers.iter().map(|it| (&*it.entry, Demands::new())).collect();
        let rules = triggers.iter().map(|trigger| &trigger.rule);
        let watch = machine.watch.clone();
        Rewriter::new(layout, types, &watch).matches(rules, &layout.internal(&self.mrs, types), |number, places| {
            let known = demands.entry(&triggers[number].entry).or_default();
            if known.first() != Some(&None) {
                match self.demand(&triggers[number], &places, machine) {
                    None => *known = vec![None],
                    demand if !known.contains(&demand) => known.push(demand),
                    _ => {}
                }
            }
            known.first() == Some(&None)
        })?;
        Ok(demands)
    }

    /// The rule's `TRIGGER-CONSTRAINT`, with the variables of the predications that it has matched.
    fn demand(&self, trigger: &Trigger, places: &[usize], machine: &mut Machine) -> Option<Structure> {
        machine.reset();
        let heap = &mut machine.heap;
        let rule = heap.load(&trigger.value);
        let demand = heap.follow(rule, &[named("FLAGS"), named("TRIGGER-CONSTRAINT")]);
        let demand = demand.filter(|&node| heap.cells().arcs(node).len() > 0)?;
        let matched =
            ["INPUT", "CONTEXT"].map(|part| contribution(heap, self.request.layout, rule, Some(&[named(part)])));
        for (node, &place) in matched.concat().into_iter().zip(places) {
            for (role, argument) in &self.items[place].arguments {
                // Matching is more lenient than unification, and then the demand does without this variable.
                let mark = heap.mark();
                if heap.select(node, *role).is_some_and(|value| self.fill(heap, value, argument).is_err()) {
                    heap.undo(mark);
                }
            }
        }
        Some(heap.freeze(demand, Restrictor::NONE))
    }
}

fn unified(word: &Structure, demand: &Structure, machine: &mut Machine) -> Option<Arc<Structure>> {
    machine.reset();
    let heap = &mut machine.heap;
    let word = heap.load(word);
    let demand = heap.load(demand);
    heap.unify(word, demand).ok().map(|()| heap.freeze(word, Restrictor::NONE).into())
}
