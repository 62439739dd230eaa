//! The lexicon, indexed by meaning.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::reach;
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine};
use crate::model::{Form, Realization, Source};
use crate::structure::{Feature, Heap, Kind, Node, Restrictor, Sort, Structure};

/// One value of an entry.
#[derive(Clone)]
pub(crate) struct Word {
    pub source: Source,
    pub edge: Realization,
    /// The rarest atom of its meaning, which any meaning that it is part of has too.
    pub key: Option<Sort>,
    /// It is the same for words that differ only in the constants of their meanings.
    pub class: usize,
}

impl Word {
    pub fn new(source: Source, edge: Realization) -> Self {
        Self { source, edge, key: None, class: 0 }
    }
}

pub(crate) struct Index {
    pub words: Vec<Word>,
    by_key: FxHashMap<Option<Sort>, Vec<usize>>,
}

impl Index {
    pub fn new(grammar: &Compiled, machine: &mut Machine) -> Fallible<Self> {
        let (mut words, mut keys, mut counts) = (Vec::new(), Vec::new(), FxHashMap::<Sort, usize>::default());
        let mut classes = FxHashMap::default();
        for (entry, written) in grammar.lexicon.entries.iter().enumerate() {
            if written.tokens.is_empty() || grammar.generation.ignores(written.name) {
                continue;
            }
            machine.watch.check()?;
            let form = if grammar.lexicon.is_token(entry) { Form::Token } else { Form::Word(0) };
            for (number, value) in grammar.entry_values(entry, machine)?.iter().enumerate() {
                machine.reset();
                let heap = &mut machine.heap;
                let root = heap.load(value);
                let meaning = grammar.semantics.as_ref().and_then(|path| heap.follow(root, path));
                let meaning = meaning.filter(|_| grammar.mrs.is_none());
                let own = meaning.map_or(Vec::new(), |meaning| atoms(heap, meaning, &grammar.removed));
                own.iter().for_each(|&key| *counts.entry(key).or_default() += 1);
                keys.push(own);
                let fresh = classes.len() + 1;
                let class = *classes.entry(meaning.map(|meaning| outline(heap, root, meaning))).or_insert(fresh);
                let edge = Realization { value: Arc::clone(value), form, coverage: 0 };
                words.push(Word { class, ..Word::new(Source::Word(entry as u32, number as u32), edge) });
            }
        }
        let mut by_key = FxHashMap::<_, Vec<_>>::default();
        for (number, (word, own)) in words.iter_mut().zip(keys).enumerate() {
            word.key = own.into_iter().min_by_key(|key| counts[key]);
            by_key.entry(word.key).or_default().push(number);
        }
        Ok(Self { words, by_key })
    }

    /// The words that can be part of a meaning with these atoms, in the order of the lexicon.
    pub fn look_up(&self, atoms: impl IntoIterator<Item = Sort>) -> Vec<&Word> {
        let keys = atoms.into_iter().map(Some).chain([None]);
        let mut numbers: Vec<_> = keys.filter_map(|key| self.by_key.get(&key)).flatten().copied().collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers.into_iter().map(|number| &self.words[number]).collect()
    }
}

/// A sign with one and the same atom for each constant of its meaning. This changes the heap.
fn outline(heap: &mut Heap, sign: Node, meaning: Node) -> Structure {
    let blank = heap.leaf(Sort::NIL);
    let parts = reach(heap, vec![meaning], |_| true).into_iter().flat_map(|node| heap.cells().arguments(node));
    for node in Vec::from_iter(parts.chain([meaning])) {
        if matches!(heap.sort(node).kind(), Kind::Atom | Kind::String | Kind::Integer) {
            heap.forward(heap.resolve(node), blank);
        }
    }
    heap.freeze(sign, Restrictor::NONE)
}

/// The atoms of a value, but for those that are `removed` or in a term that may yet reduce.
pub(super) fn atoms(heap: &Heap, value: Node, removed: &Restrictor) -> Vec<Sort> {
    let (mut atoms, mut seen, mut agenda) = (Vec::new(), FxHashSet::default(), vec![value]);
    while let Some(node) = agenda.pop() {
        let sort = heap.sort(node);
        if sort.is_atomic() {
            atoms.push(sort);
        } else if (sort.kind() != Kind::Term || sort == Sort::SET) && seen.insert(heap.resolve(node)) {
            agenda.extend(kept_arcs(heap, node, |feature| removed.drops(feature)).map(|(_, value)| value));
        }
    }
    atoms
}

/// The arcs of a node, less the features that `skips`. The keys of lists and terms are no features.
pub(super) fn kept_arcs<'a>(
    heap: &'a Heap,
    node: Node,
    skips: impl Fn(Feature) -> bool + 'a,
) -> impl Iterator<Item = (Feature, Node)> + 'a {
    let is_named = heap.sort(node).is_type() || heap.sort(node) == Sort::BUNDLE;
    heap.cells().arcs(node).filter(move |&(feature, _)| !is_named || !skips(feature))
}
