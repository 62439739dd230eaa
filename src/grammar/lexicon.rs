//! The words of a grammar, and finding them in a sentence.

use std::sync::{Arc, OnceLock};

use gelid_syntax::ast::{DefinitionKind, Expr, Name};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiled;
use super::compile::{compiler, values};
use crate::machine::{Alternatives, Machine};
use crate::structure::{Kind, Restrictor, Sort, Structure};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EntryKind {
    /// A `word`, with the place of its definition in the module.
    Word(usize),
    /// An `entry`, likewise.
    Named(usize),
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

/// An entry found in a sentence.
pub(crate) struct Match {
    pub entry: usize,
    pub tokens: std::ops::Range<usize>,
    /// The spelling rules that turn the entry into these tokens, innermost first.
    pub affixes: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Lexicon {
    pub entries: Vec<Entry>,
    by_first_token: FxHashMap<Symbol, Vec<usize>>,
    vocabulary: FxHashSet<Symbol>,
    ignore_case: bool,
}

impl Lexicon {
    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut lexicon = Self { ignore_case: grammar.options.ignore_case, ..Self::default() };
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
                    let Some(value) = found.first() else { continue };
                    let strings = orthography(grammar, &mut machine, value);
                    (
                        *name,
                        EntryKind::Named(place),
                        strings.into_iter().flat_map(|text| lexicon.split(text)).collect(),
                        Some(found),
                    )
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
        let text = form.as_str();
        if !text.is_empty() && !text.chars().any(|c| c.is_whitespace() || self.ignore_case && c.is_uppercase()) {
            return [form].into();
        }
        text.split_whitespace()
            .map(|token| if self.ignore_case { Symbol::new(&token.to_lowercase()) } else { Symbol::new(token) })
            .collect()
    }

    fn add(&mut self, entry: Entry) {
        self.vocabulary.extend(&entry.tokens);
        if let Some(&first) = entry.tokens.first() {
            self.by_first_token.entry(first).or_default().push(self.entries.len());
        }
        self.entries.push(entry);
    }

    pub fn is_token(&self, entry: usize) -> bool {
        self.entries[entry].kind == EntryKind::Token
    }

    /// Every token that some entry has.
    pub fn vocabulary(&self) -> impl Iterator<Item = &'static str> {
        self.vocabulary.iter().map(|token| token.as_str())
    }

    fn known(&self, token: &str) -> Option<Symbol> {
        let symbol = if self.ignore_case { Symbol::get(&token.to_lowercase()) } else { Symbol::get(token) };
        symbol.filter(|symbol| self.vocabulary.contains(symbol))
    }

    /// Splits a sentence at white space, and spells each token as the lexicon does where that is another spelling.
    pub fn tokenize(&self, sentence: &str) -> Vec<String> {
        let respell = |token: &str| {
            let known = respellings(token).find(|spelling| self.known(spelling).is_some());
            known.or_else(|| Some(token.trim_matches(is_punctuation).to_owned()).filter(|rest| !rest.is_empty()))
        };
        sentence.split_whitespace().filter_map(respell).collect()
    }

    /// All entries that occur in `tokens`.
    pub fn look_up(&self, tokens: &[String]) -> Vec<Match> {
        let symbols: Vec<_> = tokens.iter().map(|token| self.known(token)).collect();
        let mut matches = Vec::new();
        for (start, first) in symbols.iter().enumerate() {
            for &entry in first.and_then(|first| self.by_first_token.get(&first)).into_iter().flatten() {
                let wanted = &self.entries[entry].tokens;
                let tokens = start..start + wanted.len();
                if symbols
                    .get(tokens.clone())
                    .is_some_and(|found| found.iter().copied().eq(wanted.iter().copied().map(Some)))
                {
                    matches.push(Match { entry, tokens, affixes: Vec::new() });
                }
            }
        }
        matches
    }
}

impl Compiled {
    /// The structures of an entry, which is expanded when it is first needed. This resets the machine.
    pub fn entry_values(&self, entry: usize, machine: &mut Machine) -> Result<&[Arc<Structure>], Box<Diagnostic>> {
        let entry = &self.lexicon.entries[entry];
        if entry.values.get().is_none()
            && let EntryKind::Named(place) = entry.kind
            && let DefinitionKind::Entry { body, .. } = &self.module.definitions[place].kind
        {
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

/// The strings at the path of the option `orthography`.
fn orthography(grammar: &Compiled, machine: &mut Machine, value: &Structure) -> Vec<Symbol> {
    let root = machine.heap.load(value);
    let Some(list) = grammar.options.orthography.as_ref().and_then(|path| machine.heap.follow(root, path)) else {
        return Vec::new();
    };
    let nodes = machine.heap.items(list).0.into_iter().chain([list]);
    nodes.map(|node| machine.heap.sort(node)).filter(|sort| sort.kind() == Kind::String).map(Sort::symbol).collect()
}

fn is_punctuation(c: char) -> bool {
    c.is_ascii_punctuation() || "¡¿«»‹›„“”‚‘’…–—·。、，！？；：「」『』（）،؛؟।".contains(c)
}

/// The token itself, and then with ever less of its outer punctuation, each in other letter case and apostrophes.
fn respellings(token: &str) -> impl Iterator<Item = String> {
    const MOST_MARKS: usize = 6;
    let starts =
        token.char_indices().take_while(|&(_, c)| is_punctuation(c)).take(MOST_MARKS).map(|(at, c)| at + c.len_utf8());
    let ends =
        move || token.char_indices().rev().take_while(|&(_, c)| is_punctuation(c)).take(MOST_MARKS).map(|(at, _)| at);
    let cuts = [0]
        .into_iter()
        .chain(starts)
        .flat_map(move |start| [token.len()].into_iter().chain(ends()).map(move |end| start..end));
    let cores = cuts.filter_map(|cut| token.get(cut)).filter(|core| !core.is_empty());
    let apostrophes = |core: &str| [core.to_owned(), core.replace(['’', 'ʼ', '‘'], "'"), core.replace('\'', "’")];
    let others = cores.flat_map(apostrophes).flat_map(|core| {
        let (first, rest) = core.split_at(core.chars().next().map_or(0, char::len_utf8));
        let cases = [
            first.to_lowercase() + rest,
            core.to_lowercase(),
            first.to_uppercase() + &rest.to_lowercase(),
            core.to_uppercase(),
        ];
        [core].into_iter().chain(cases)
    });
    std::iter::once(token.to_owned()).chain(others)
}
