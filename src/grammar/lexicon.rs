//! The words of a grammar.

use std::sync::{Arc, OnceLock};

use gelid_syntax::ast::{DefinitionKind, Expr, Name};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::evaluate::{compiler, values};
use super::orthography::Orthography;
use super::{Compiled, Options};
use crate::input::mapping::Generic;
use crate::machine::{Alternatives, Machine};
use crate::morphology::{Analysis, Morphology};
use crate::structure::{Restrictor, Sort, Structure};
use crate::tokenizer::{Tagger, Tokenizer};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EntryKind {
    /// A `word`, with the place of its definition in the module.
    Word(usize),
    /// An `entry`, likewise.
    Named(usize),
    /// A `generic entry`, which has no tokens of its own.
    Generic,
    /// A string that some rule has for a daughter.
    Token,
}

pub(crate) struct Entry {
    /// The name of an `entry`, and otherwise the form.
    pub name: Name,
    pub tokens: Box<[Symbol]>,
    pub kind: EntryKind,
    values: OnceLock<Vec<Arc<Structure>>>,
}

#[derive(Default)]
pub(crate) struct Lexicon {
    pub entries: Vec<Entry>,
    pub morphology: Morphology,
    pub tokenizer: Option<Tokenizer>,
    pub tagger: Option<Tagger>,
    by_first_token: FxHashMap<Symbol, Vec<usize>>,
    vocabulary: FxHashSet<Symbol>,
    pub ignore_case: bool,
}

impl Lexicon {
    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let Options { ignore_case, max_affixes, .. } = grammar.options;
        let mut lexicon = Self {
            morphology: Morphology::compile(&grammar.module, ignore_case, max_affixes, diagnostics),
            tokenizer: grammar.options.get("tokenizer", Tokenizer::read, diagnostics),
            tagger: grammar.options.get("tagger", Tagger::read, diagnostics),
            ignore_case,
            ..Self::default()
        };
        let (mut machine, mut homonyms) =
            (compiler(&grammar.program), FxHashMap::<Box<[Symbol]>, Alternatives>::default());
        for (place, definition) in grammar.module.definitions.iter().enumerate() {
            let (name, kind, tokens, found) = match &definition.kind {
                DefinitionKind::Word { form, body } => {
                    let (tokens, mut found) =
                        (lexicon.split(form.symbol), expand(&mut machine, "word", *form, body, diagnostics));
                    let known = homonyms.entry(tokens.clone()).or_default();
                    found.retain(|value| !matches!(known.insert(&mut machine, value.clone()), Ok(None)));
                    (*form, EntryKind::Word(place), tokens, Some(found))
                }
                DefinitionKind::Entry { name, form: Some(form), .. } => {
                    (*name, EntryKind::Named(place), lexicon.split(form.symbol), None)
                }
                DefinitionKind::Entry { name, form: None, body } => {
                    let found = expand(&mut machine, "entry", *name, body, diagnostics);
                    let Some(root) = found.first().map(|value| machine.heap.load(value)) else { continue };
                    let tokens = match grammar.orthography(&mut machine.heap, root) {
                        Some(Orthography { strings, end: None }) => {
                            strings.into_iter().flat_map(|text| lexicon.split(text)).collect()
                        }
                        Some(list) => list.strings.into_iter().map(|text| lexicon.fold(&text.text())).collect(),
                        None => Box::default(),
                    };
                    (*name, EntryKind::Named(place), tokens, Some(found))
                }
                _ => continue,
            };
            if tokens.is_empty() {
                let warning =
                    Diagnostic::warning("empty-terminal", "this word has no tokens, so no sentence can hold it");
                diagnostics.push(
                    warning
                        .label(name.span, "defined here")
                        .help("for an empty constituent, write a rule with no daughters"),
                );
            }
            lexicon.add(Entry { name, tokens, kind, values: found.map(OnceLock::from).unwrap_or_default() });
        }
        let mut terminals = FxHashSet::default();
        let members = grammar.rules.iter().flat_map(|rule| &rule.members);
        let named = members.flat_map(|member| member.tokens.iter().map(move |&symbol| (member, symbol)));
        for (member, symbol) in named.filter(|&(_, symbol)| terminals.insert(symbol)) {
            machine.reset();
            let string = machine.heap.leaf(Sort::string(symbol));
            let values = vec![machine.heap.freeze(string, Restrictor::NONE).into()].into();
            lexicon.add(Entry {
                name: Name { symbol, span: member.span },
                tokens: lexicon.split(symbol),
                kind: EntryKind::Token,
                values,
            });
        }
        lexicon
    }

    fn split(&self, form: Symbol) -> Box<[Symbol]> {
        let text = form.text();
        if !text.is_empty() && !text.chars().any(|c| c.is_whitespace() || self.ignore_case && c.is_uppercase()) {
            return [form].into();
        }
        text.split_whitespace().map(|token| self.fold(token)).collect()
    }

    fn fold(&self, token: &str) -> Symbol {
        Symbol::new(&self.morphology.fold(token))
    }

    fn add(&mut self, entry: Entry) {
        self.vocabulary.extend(&entry.tokens);
        if let Some(&first) = entry.tokens.first() {
            self.by_first_token.entry(first).or_default().push(self.entries.len());
        }
        self.entries.push(entry);
    }

    /// The entry that a generic one has for its words. The values of one definition share it.
    pub(super) fn add_generic(&mut self, generic: &Generic) -> usize {
        let Generic { name, .. } = *generic;
        if !self.entries.last().is_some_and(|last| last.kind == EntryKind::Generic && last.name == name) {
            self.add(Entry { name, tokens: Box::default(), kind: EntryKind::Generic, values: Vec::new().into() });
        }
        let entry = self.entries.len() - 1;
        self.entries[entry].values.get_mut().into_iter().for_each(|values| values.push(generic.value.clone()));
        entry
    }

    pub fn has_tokenizer(&self) -> bool {
        self.tokenizer.is_some()
    }

    /// The entries whose first token this is.
    pub fn starting_with(&self, token: Symbol) -> &[usize] {
        self.by_first_token.get(&token).map_or(&[], |entries| entries)
    }

    /// Each way in which spelling rules make `form` of a token that some entry has.
    pub fn analyze(&self, form: &str) -> Result<Vec<Analysis>, Box<Diagnostic>> {
        let known = |stem: &str| Symbol::get(stem).filter(|symbol| self.vocabulary.contains(symbol));
        self.morphology.analyze(&self.morphology.fold(form), known)
    }

    /// Each way in which spelling rules make `form` of any stem at all.
    pub fn guess(&self, form: &str) -> Result<Vec<Analysis>, Box<Diagnostic>> {
        self.morphology.analyze(&self.morphology.fold(form), |stem| (!stem.is_empty()).then(|| Symbol::new(stem)))
    }

    /// The entries with the name and the tokens of this one, itself among them, in the order of their definitions.
    pub fn homonyms(&self, entry: usize) -> Vec<usize> {
        let own = &self.entries[entry];
        let alike = own.tokens.first().map_or(&[][..], |&first| self.starting_with(first)).iter().copied();
        alike
            .filter(|&it| self.entries[it].name.symbol == own.name.symbol && self.entries[it].tokens == own.tokens)
            .collect()
    }

    pub fn is_token(&self, entry: usize) -> bool {
        self.entries[entry].kind == EntryKind::Token
    }

    /// Every token that some entry has.
    pub fn vocabulary(&self) -> impl Iterator<Item = Symbol> {
        self.vocabulary.iter().copied()
    }
}

impl Compiled {
    /// The tokens of an entry, in the letter case of its definition.
    pub fn written_tokens(&self, entry: usize) -> Vec<Symbol> {
        let entry = &self.lexicon.entries[entry];
        let form = match entry.kind {
            EntryKind::Named(place) => match self.module.definitions[place].kind {
                DefinitionKind::Entry { form, .. } => form,
                _ => None,
            },
            _ => Some(entry.name),
        };
        let written = |form: Name| form.symbol.text().split_whitespace().map(Symbol::new).collect();
        form.filter(|_| self.lexicon.ignore_case).map_or_else(|| entry.tokens.to_vec(), written)
    }

    /// The structures of an entry, which is expanded when it is first needed. This resets the machine.
    pub fn entry_values(&self, entry: usize, machine: &mut Machine) -> Result<&[Arc<Structure>], Box<Diagnostic>> {
        let entry = &self.lexicon.entries[entry];
        if entry.values.get().is_none()
            && let EntryKind::Named(place) = entry.kind
            && let DefinitionKind::Entry { body, .. } = &self.module.definitions[place].kind
        {
            // The values stay with the grammar, and so must their names.
            let _names = self.names.enter();
            let mut errors = Vec::new();
            let found = expand(machine, "entry", entry.name, body, &mut errors);
            // An error is not kept, since it may be the limit of just this sentence.
            errors.into_iter().next().map_or(Ok(()), |error| Err(Box::new(error)))?;
            entry.values.get_or_init(|| found);
        }
        Ok(entry.values.get().map_or(&[], |values| values))
    }
}

fn expand(
    machine: &mut Machine,
    noun: &str,
    name: Name,
    body: &Expr,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    values(machine, body, (&format!("the {noun} `{}`", name.symbol), name.span), diagnostics)
}
