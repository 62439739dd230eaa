//! The entries of a grammar by their predicates, found without expanding most of them.
//!
//! In a large lexicon, thousands of entries differ only in their strings. They have one *shape*, and once two of them
//! show which string is the predicate, the others are filed under theirs as they are written.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind};
use rustc_hash::FxHashMap;

use super::item::{Item, predicate_name};
use super::lists::{contribution, holder};
use crate::grammar::{Compiled, EntryKind, Trigger};
use crate::machine::{Fallible, Machine};
use crate::mrs::{Layout, named, normalize};
use crate::structure::{Feature, Hierarchy, Kind, Sort, Structure};

#[derive(Default)]
pub(crate) struct Lexicon {
    /// By the normal form of a predicate that is a string.
    by_predicate: FxHashMap<String, Vec<usize>>,
    by_constant: FxHashMap<Symbol, Vec<usize>>,
    /// By a predicate that is a type, which has to be compared with each item.
    by_type: FxHashMap<Sort, (Option<String>, Vec<usize>)>,
    /// The entries without predications, each with its name in lower case.
    pub vacuous: Vec<(usize, String)>,
    pub triggers: Vec<Trigger>,
}

/// What a meaning must have for a word to be part of it.
#[derive(Clone, Copy, PartialEq)]
enum Key {
    Predicate(Symbol),
    Constant(Symbol),
    Type(Sort),
    None,
}

/// What the entries of one shape have shown so far.
struct Shape {
    /// That of the first.
    key: Key,
    /// The places among their strings at which each had its key. With none, all have the same key.
    places: Vec<usize>,
    /// Whether the places are sure: a key that an entry's type gives may happen to be its spelling too.
    is_settled: bool,
}

impl Key {
    fn text(self) -> Option<Symbol> {
        if let Self::Predicate(text) | Self::Constant(text) = self { Some(text) } else { None }
    }

    fn with_text(self, text: Symbol) -> Self {
        if matches!(self, Self::Predicate(_)) { Self::Predicate(text) } else { Self::Constant(text) }
    }

    fn of(value: &Structure, layout: &Layout, path: &[Feature], machine: &mut Machine) -> Self {
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(value);
        let mut keys = Vec::new();
        for node in contribution(heap, layout, root, Some(path)) {
            let predicate = heap.select(node, named("PRED")).unwrap_or(node);
            let sort = heap.sort(predicate);
            let is_text = matches!(sort.kind(), Kind::String | Kind::Atom);
            keys.push(if is_text { Self::Predicate(sort.symbol()) } else { Self::Type(sort) });
            let roles = heap
                .cells()
                .arcs(node)
                .filter(|(role, value)| *value != predicate && !layout.deleted_roles.contains(role));
            let strings = roles.map(|(_, value)| heap.sort(value)).filter(|sort| sort.kind() == Kind::String);
            keys.extend(strings.map(|sort| Self::Constant(sort.symbol())));
        }
        // A constant is rarer than the predicate that has it, and any string is rarer than a type.
        let rank = |key: &Self| (!matches!(key, Self::Constant(_)), !matches!(key, Self::Predicate(_)));
        keys.into_iter().min_by_key(rank).unwrap_or(Self::None)
    }
}

/// A description without its strings, and the strings. `None` where a template or a choice could look at them.
fn shape_of(body: &Expr) -> Option<(Vec<u32>, Vec<Symbol>)> {
    let mut shape = Vec::with_capacity(32);
    let mut strings = Vec::new();
    let mut is_plain = true;
    body.walk(&mut |part| match &part.kind {
        ExprKind::String(text) => {
            shape.push(0);
            strings.push(*text);
        }
        ExprKind::Name(name) => shape.extend([1, name.index()]),
        ExprKind::Variable(name) => shape.extend([2, name.index()]),
        ExprKind::Anonymous => shape.push(3),
        ExprKind::And(parts) => shape.extend([4, parts.len() as u32]),
        ExprKind::List(items, rest) => shape.extend([5 + u32::from(rest.is_some()), items.len() as u32]),
        ExprKind::Bundle(fields) => {
            shape.extend([7, fields.len() as u32]);
            shape.extend(fields.iter().map(|field| field.feature.symbol.index()));
        }
        _ => is_plain = false,
    });
    is_plain.then_some((shape, strings))
}

impl Lexicon {
    pub fn new(grammar: &Compiled, layout: &Layout, path: &[Feature], machine: &mut Machine) -> Fallible<Self> {
        let path = layout.entry_rels.as_deref().map_or(path, |path| holder(layout, path));
        let mut lexicon = Self { triggers: grammar.triggers(layout, machine)?, ..Self::default() };
        let mut shapes = FxHashMap::<Vec<u32>, Shape>::default();
        for (number, entry) in grammar.lexicon.entries.iter().enumerate() {
            if entry.tokens.is_empty() || grammar.generation.ignores(entry.name) {
                continue;
            }
            let written = match entry.kind {
                EntryKind::Named(place) => match &grammar.module.definitions[place].kind {
                    DefinitionKind::Entry { body, .. } if !grammar.program.has_recursion => shape_of(body),
                    _ => None,
                },
                _ => None,
            };
            if let Some((shape, strings)) = &written
                && let Some(Shape { key, places, is_settled: true }) = shapes.get(shape)
            {
                let key = places.first().map_or(*key, |&place| key.with_text(strings[place]));
                lexicon.file(grammar, number, key);
                // Of two places that have always agreed, either may be the one.
                places.iter().skip(1).for_each(|&place| lexicon.file(grammar, number, key.with_text(strings[place])));
                continue;
            }
            machine.watch.check()?;
            // An entry without a value is reported where a sentence needs it, and must not stop every meaning.
            let values = grammar.entry_values(number, machine).unwrap_or_default();
            let keys: Vec<_> = values.iter().map(|value| Key::of(value, layout, path, machine)).collect();
            keys.iter().for_each(|&key| lexicon.file(grammar, number, key));
            if let (Some((shape, strings)), &[key]) = (written, &keys[..]) {
                let has_key = |place: &usize| Some(strings[*place]) == key.text();
                let places = Vec::from_iter((0..strings.len()).filter(has_key));
                let known = shapes.entry(shape).or_insert(Shape { key, is_settled: false, places });
                known.places.retain(has_key);
                known.is_settled = known.places.is_empty() == (known.key == key);
            }
        }
        Ok(lexicon)
    }

    fn file(&mut self, grammar: &Compiled, entry: usize, key: Key) {
        match key {
            Key::Predicate(text) => self.by_predicate.entry(normalize(&text.text())).or_default().push(entry),
            Key::Constant(text) => self.by_constant.entry(text).or_default().push(entry),
            Key::Type(sort) => {
                let new = || (predicate_name(sort, &grammar.program.types), Vec::new());
                self.by_type.entry(sort).or_insert_with(new).1.push(entry);
            }
            Key::None if self.vacuous.last().is_some_and(|&(last, _)| last == entry) => {}
            Key::None => self.vacuous.push((entry, grammar.lexicon.entries[entry].name.symbol.text().to_lowercase())),
        }
    }

    /// The entries that may cover one of the items, in the order of the lexicon.
    pub fn candidates(&self, items: &[Item], types: &Hierarchy) -> Vec<usize> {
        let names = items.iter().flat_map(|item| &item.names).filter_map(|name| self.by_predicate.get(name));
        let constants =
            items.iter().flat_map(Item::constants).filter_map(|text| self.by_constant.get(&Symbol::get(text)?));
        let typed = self
            .by_type
            .iter()
            .filter(|(sort, (name, _))| items.iter().any(|it| it.admits(**sort, name.as_deref(), types)));
        let mut entries: Vec<_> =
            names.chain(constants).chain(typed.map(|(_, (_, entries))| entries)).flatten().copied().collect();
        entries.sort_unstable();
        entries.dedup();
        entries
    }
}
