//! A sentence's tokens and words.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, SourceId, Sources, Span};

use super::mapping::Matches;
use super::{Fate, Found, Lexeme, Mapped, Token, Word, generics, lexeme, look_up, text};
use crate::grammar::Compiled;
use crate::machine::Machine;
use crate::structure::Structure;

/// The longest sentence, in tokens.
const MOST_TOKENS: usize = 100_000;

#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    Text(&'a str),
    /// They are neither split nor tagged again.
    Tokens(&'a [Token]),
}

pub(crate) struct Sentence {
    pub text: String,
    /// Whether the spans of the tokens are of this text.
    has_spans: bool,
    /// Sorted by their first vertices, which are numbered from 0 with none left out.
    pub lattice: Vec<Token>,
    pub mapped: Option<Mapped>,
    /// A form to show for each position: that of the shortest token that starts there.
    pub tokens: Arc<[String]>,
    pub words: Vec<Word>,
    /// Where the grammar drops words before syntax, all that the lexical rules make of them.
    pub lexemes: Option<Vec<Lexeme>>,
    /// The positions that no word covers, or none that is left.
    pub unknown: Vec<usize>,
}

fn check_length(tokens: usize) -> Found<()> {
    if tokens > MOST_TOKENS {
        let message = format!("a sentence may have at most {MOST_TOKENS} tokens");
        return Err(Diagnostic::limit("length-limit", message).into());
    }
    Ok(())
}

fn normalize(tokens: &[Token]) -> Found<Vec<Token>> {
    if let Some(Token { form, from, to, .. }) = tokens.iter().find(|token| token.from >= token.to) {
        let message = format!("the token `{form}` goes from vertex {from} to vertex {to}");
        return Err(Diagnostic::error("bad-lattice", message).help("a token must end after it starts").into());
    }
    Ok(tokens
        .iter()
        .map(|token| Token { form: gelid_syntax::normalize(&token.form).into(), ..token.clone() })
        .collect())
}

/// Sorts tokens by their first vertices and closes up the numbers of the vertices, of which it gives the last.
fn renumber(lattice: &mut [Token]) -> usize {
    if lattice.iter().enumerate().all(|(place, token)| token.from == place && token.to == place + 1) {
        return lattice.len();
    }
    let mut vertices: Vec<_> = lattice.iter().flat_map(|token| [token.from, token.to]).collect();
    vertices.sort_unstable();
    vertices.dedup();
    for token in &mut *lattice {
        token.from = vertices.partition_point(|&vertex| vertex < token.from);
        token.to = vertices.partition_point(|&vertex| vertex < token.to);
    }
    lattice.sort_by_key(|token| token.from);
    vertices.len() - 1
}

/// For each position, the first of the shortest tokens that start there. A dead end has none.
fn representatives(lattice: &[Token], length: usize) -> Vec<Option<&Token>> {
    let mut shown: Vec<Option<&Token>> = vec![None; length];
    for token in lattice {
        if shown[token.from].is_none_or(|other| token.to < other.to) {
            shown[token.from] = Some(token);
        }
    }
    shown
}

impl Sentence {
    /// A sentence with its tokens as the mapping rules leave them, and no words yet.
    pub fn new(grammar: &Compiled, input: Input, machine: &mut Machine, matches: &mut Matches) -> Found<Self> {
        let (text, mut lattice) = match input {
            Input::Text(text) => {
                let text = gelid_syntax::normalize(text).into_owned();
                check_length(text.split_whitespace().take(MOST_TOKENS + 1).count())?;
                let tokens = text::tokenize(&grammar.lexicon, &text)?;
                (Some(text), tokens)
            }
            Input::Tokens(tokens) => (None, normalize(tokens)?),
        };
        check_length(lattice.len())?;
        let mut length = renumber(&mut lattice);
        let mut mapped = None;
        if grammar.mappings.has_tokens() {
            let found = mapped.insert(Mapped::new(grammar, lattice, length, machine, matches)?);
            let token = |&item: &u32| {
                let token = found.token(grammar, item, &mut machine.heap);
                let is_new = text.is_some() && item as usize >= found.initial.len();
                if is_new { Token { form: text::recase(&grammar.lexicon, token.form), ..token } } else { token }
            };
            lattice = found.items.iter().map(token).collect();
            check_length(lattice.len())?;
            length = renumber(&mut lattice);
        }
        let form = |token: Option<&Token>| token.map(|token| token.form.clone()).unwrap_or_default();
        let tokens: Arc<[String]> = representatives(&lattice, length).into_iter().map(form).collect();
        Ok(Self {
            has_spans: text.is_some(),
            text: text.unwrap_or_else(|| tokens.join(" ")),
            lattice,
            mapped,
            tokens,
            words: Vec::new(),
            lexemes: None,
            unknown: Vec::new(),
        })
    }

    pub fn look_up(&mut self, grammar: &Compiled, machine: &mut Machine, matches: &mut Matches) -> Found<()> {
        self.words = look_up::words(grammar, &self.lattice, self.mapped.as_ref(), machine)?;
        if let Some(mapped) = self.mapped.as_ref().filter(|_| !grammar.mappings.generics.is_empty()) {
            self.words.extend(generics::words(grammar, &self.lattice, mapped, &self.words, machine, matches)?);
            self.words.sort_by_key(|word| word.tokens[0]);
        }
        let known = self.covered(self.words.iter());
        self.unknown = (0..known.len()).filter(|&position| !known[position]).collect();
        Ok(())
    }

    /// Takes in what the lexical rules have made of the words, and judges it.
    pub fn sift(
        &mut self,
        grammar: &Compiled,
        mut lexemes: Vec<Lexeme>,
        machine: &mut Machine,
        matches: &mut Matches,
    ) -> Found<()> {
        lexeme::sift(grammar, &self.words, &mut lexemes, machine, matches)?;
        let covered = |is: fn(&Fate) -> bool| {
            self.covered(lexemes.iter().filter(|it| is(&it.fate)).map(|it| &self.words[it.word as usize]))
        };
        let kept = covered(|fate| *fate == Fate::Kept);
        let removed = covered(|fate| matches!(fate, Fate::Unmet(_) | Fate::Filtered(..)));
        self.unknown.extend((0..kept.len()).filter(|&position| removed[position] && !kept[position]));
        self.unknown.sort_unstable();
        self.lexemes = Some(lexemes);
        Ok(())
    }

    /// For each position, whether one of some words covers it.
    fn covered<'a>(&self, words: impl Iterator<Item = &'a Word>) -> Vec<bool> {
        let mut covered = vec![false; self.tokens.len()];
        words.for_each(|word| covered[word.vertices.start as usize..word.vertices.end as usize].fill(true));
        covered
    }

    /// Whether another sentence has the same tokens between the same vertices, and so the same words.
    pub fn has_lattice_of(&self, other: &Self) -> bool {
        let alike = |(place, (a, b)): (u32, (&Token, &Token))| {
            (&a.form, a.from, a.to, self.structure(place)) == (&b.form, b.from, b.to, other.structure(place))
        };
        self.lattice.len() == other.lattice.len() && (0..).zip(self.lattice.iter().zip(&other.lattice)).all(alike)
    }

    /// The structure of a token, in a grammar whose tokens have one.
    pub fn structure(&self, token: u32) -> Option<&Arc<Structure>> {
        self.mapped.as_ref().map(|mapped| mapped.value(token))
    }

    /// The tokens that the mapping rules have left.
    pub fn into_tokens(self) -> Vec<Token> {
        let is_left = |place: u32| !self.mapped.as_ref().is_some_and(|mapped| mapped.is_lost(place));
        (0..).zip(self.lattice).filter(|&(place, _)| is_left(place)).map(|(_, token)| token).collect()
    }

    /// The tokens of a word, by its number.
    pub fn tokens_of(&self, word: u32) -> impl Iterator<Item = &Token> {
        self.words[word as usize].tokens.iter().map(|&token| &self.lattice[token as usize])
    }

    /// Adds the sentence to `sources` under `name`, and gives the span of each position.
    pub fn spans(&self, name: &str, sources: &mut Sources) -> Vec<Span> {
        let source = sources.add(name, &self.text);
        let text = sources.text(source);
        let bytes: Vec<_> = text.char_indices().map(|(at, _)| at).chain([text.len()]).collect();
        let span = |token: Option<&Token>| {
            let characters = token?.span.as_ref().filter(|span| self.has_spans && span.start <= span.end)?;
            Some(Span::new(source, *bytes.get(characters.start)?..*bytes.get(characters.end)?))
        };
        let known: Option<_> = representatives(&self.lattice, self.tokens.len()).into_iter().map(span).collect();
        known.unwrap_or_else(|| self.search(&text, source))
    }

    /// Finds the forms in the text, one after another.
    fn search(&self, text: &str, source: SourceId) -> Vec<Span> {
        // Tokens are respelled, so the search ignores case wherever that keeps the offsets.
        let fold = |text: &str| -> String {
            let lower = |c: char| c.to_lowercase().next().filter(|lower| lower.len_utf8() == c.len_utf8()).unwrap_or(c);
            text.chars().map(lower).collect()
        };
        let text = fold(text);
        let mut from = 0;
        let mut locate = |token: &String| {
            let token = fold(token);
            let rest = text[from..].trim_start();
            let start = text.len() - rest.len();
            let chunk = rest.split(char::is_whitespace).next().unwrap_or_default();
            let nearby = rest.char_indices().take(64).find(|&(at, _)| rest[at..].starts_with(&token));
            let range = nearby.map_or(start..start + chunk.len(), |(at, _)| start + at..start + at + token.len());
            from = range.end;
            Span::new(source, range)
        };
        self.tokens.iter().map(&mut locate).collect()
    }
}

impl std::fmt::Debug for Sentence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.tokens.fmt(f)
    }
}
