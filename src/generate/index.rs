//! The lexicon, indexed by meaning.

use std::sync::Arc;

use gelid_syntax::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine};
use crate::model::{Form, Realization, Source};
use crate::mrs::{Layout, named, normalize};
use crate::structure::{Feature, Heap, Kind, Node, Sort};

/// One value of an entry.
#[derive(Clone)]
pub(crate) struct Word {
    pub source: Source,
    pub edge: Realization,
    /// The rarest atom of its meaning, which any meaning that it is part of has too.
    pub key: Option<Sort>,
}

pub(crate) struct Index {
    pub words: Vec<Word>,
    by_key: FxHashMap<Option<Sort>, Vec<usize>>,
}

impl Index {
    pub fn new(grammar: &Compiled, machine: &mut Machine) -> Fallible<Self> {
        let (mut words, mut keys, mut counts) = (Vec::new(), Vec::new(), FxHashMap::<Sort, usize>::default());
        for entry in (0..grammar.lexicon.entries.len()).filter(|&it| !grammar.lexicon.entries[it].tokens.is_empty()) {
            machine.watch.check()?;
            let form = if grammar.lexicon.is_token(entry) { Form::Token } else { Form::Word(0) };
            for (number, value) in grammar.entry_values(entry, machine)?.iter().enumerate() {
                machine.reset();
                let heap = &mut machine.heap;
                let root = heap.load(value);
                let meaning = grammar.semantics.as_ref().and_then(|path| heap.follow(root, path));
                let own = meaning.map_or(Vec::new(), |meaning| match &grammar.mrs {
                    Some(layout) => predicate_keys(heap, layout, meaning),
                    None => atoms(heap, meaning),
                });
                own.iter().for_each(|&key| *counts.entry(key).or_default() += 1);
                keys.push(own);
                let edge = Realization { value: Arc::clone(value), form, coverage: 0 };
                words.push(Word { source: Source::Word(entry as u32, number as u32), edge, key: None });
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

/// The atoms of a value, but for those in a term that may yet reduce.
pub(super) fn atoms(heap: &Heap, value: Node) -> Vec<Sort> {
    let (mut atoms, mut seen, mut agenda) = (Vec::new(), FxHashSet::default(), vec![value]);
    while let Some(node) = agenda.pop() {
        let sort = heap.sort(node);
        if sort.is_atomic() {
            atoms.push(sort);
        } else if (sort.kind() != Kind::Term || sort == Sort::SET) && seen.insert(heap.resolve(node)) {
            agenda.extend(heap.cells().arcs(node).map(|(_, value)| value));
        }
    }
    atoms
}

pub(super) fn key(predicate: &str) -> Sort {
    Sort::string(Symbol::new(&normalize(predicate)))
}

/// The predicates that are strings in the value at the semantics path, in their normal form.
fn predicate_keys(heap: &mut Heap, layout: &Layout, meaning: Node) -> Vec<Sort> {
    let relations = list(heap, meaning, &layout.rels);
    let predicates: Vec<_> = relations.into_iter().filter_map(|it| heap.select(it, named("PRED"))).collect();
    let strings = predicates.into_iter().map(|node| heap.sort(node)).filter(|sort| sort.kind() == Kind::String);
    strings.map(|sort| key(&sort.symbol().text())).collect()
}

/// The items of the list at a path. A difference list ends at its `LAST`, where another list may go on.
pub(super) fn list(heap: &mut Heap, holder: Node, path: &[Feature]) -> Vec<Node> {
    let Some(start) = heap.follow(holder, path) else { return Vec::new() };
    let (mut items, _) = heap.items(start);
    let last = path.split_last().and_then(|(_, outer)| heap.follow(holder, &[outer, &[named("LAST")]].concat()));
    let foreign = last.map_or(Vec::new(), |last| heap.items(last).0);
    if let Some(end) = foreign.first().and_then(|first| items.iter().position(|item| item == first)) {
        items.truncate(end);
    }
    items
}
