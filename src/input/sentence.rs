//! A sentence's tokens and words, and what to say about those that the lexicon lacks.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, SourceId, Sources, Span, Symbol};

use super::{Found, Token, Word, look_up, text};
use crate::grammar::Compiled;
use crate::machine::Machine;

/// The longest sentence, in tokens.
const MOST_TOKENS: usize = 100_000;

pub(crate) struct Sentence {
    pub text: String,
    /// Whether the spans of the tokens are of this text.
    has_spans: bool,
    /// Sorted by their first vertices, which are numbered from 0 with none left out.
    pub lattice: Vec<Token>,
    /// A form to show for each position: that of the shortest token that starts there.
    pub tokens: Arc<[String]>,
    pub words: Vec<Word>,
    /// The positions that no word covers.
    pub unknown: Vec<usize>,
}

fn check_length(tokens: usize) -> Found<()> {
    if tokens > MOST_TOKENS {
        let message = format!("a sentence may have at most {MOST_TOKENS} tokens");
        return Err(Diagnostic::limit("length-limit", message).into());
    }
    Ok(())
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
    pub fn read(grammar: &Compiled, text: &str, machine: &mut Machine) -> Found<Self> {
        let text = gelid_syntax::normalize(text).into_owned();
        check_length(text.split_whitespace().take(MOST_TOKENS + 1).count())?;
        let tokens = text::tokenize(&grammar.lexicon, &text)?;
        Self::new(grammar, Some(text), tokens, machine)
    }

    /// A sentence whose tokens are given, and are taken as they are.
    pub fn of_tokens(grammar: &Compiled, tokens: &[Token], machine: &mut Machine) -> Found<Self> {
        if let Some(Token { form, from, to, .. }) = tokens.iter().find(|token| token.from >= token.to) {
            let message = format!("the token `{form}` goes from vertex {from} to vertex {to}");
            return Err(Diagnostic::error("bad-lattice", message).help("a token must end after it starts").into());
        }
        let normal = |token: &Token| Token { form: gelid_syntax::normalize(&token.form).into(), ..token.clone() };
        Self::new(grammar, None, tokens.iter().map(normal).collect(), machine)
    }

    fn new(grammar: &Compiled, text: Option<String>, mut lattice: Vec<Token>, machine: &mut Machine) -> Found<Self> {
        check_length(lattice.len())?;
        let length = renumber(&mut lattice);
        let words = look_up::words(grammar, &lattice, machine)?;
        let form = |token: Option<&Token>| token.map(|token| token.form.clone()).unwrap_or_default();
        let tokens: Arc<[String]> = representatives(&lattice, length).into_iter().map(form).collect();
        let mut known = vec![false; length];
        words.iter().for_each(|word| known[word.vertices.start as usize..word.vertices.end as usize].fill(true));
        Ok(Self {
            has_spans: text.is_some(),
            text: text.unwrap_or_else(|| tokens.join(" ")),
            lattice,
            tokens,
            words,
            unknown: (0..length).filter(|&position| !known[position]).collect(),
        })
    }

    /// Whether another sentence has the same tokens between the same vertices, and so the same words.
    pub fn has_lattice_of(&self, other: &Self) -> bool {
        let alike = |(a, b): (&Token, &Token)| (&a.form, a.from, a.to) == (&b.form, b.from, b.to);
        self.lattice.len() == other.lattice.len() && self.lattice.iter().zip(&other.lattice).all(alike)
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

    /// A warning for each of the first few unknown words.
    pub fn warnings(&self, grammar: &Compiled, spans: &[Span]) -> Vec<Diagnostic> {
        const MOST: usize = 10;
        const LONGEST: usize = 60;
        let warn = |&position: &usize| {
            let token = &self.tokens[position];
            let shown: String =
                token.chars().take(LONGEST).chain((token.chars().count() > LONGEST).then_some('…')).collect();
            let warning =
                Diagnostic::warning("unknown-word", format!("unknown word `{shown}` at position {}", position + 1));
            let warning = warning.label(spans[position], "the lexicon lacks this");
            match Symbol::get(token).and_then(|name| grammar.program.template(name, 0)) {
                Some(template) => warning
                    .label(grammar.program.templates[template].name.span, "this is a template, not a word")
                    .note("in STUF, a definition that another definition uses is a template"),
                None if grammar.lexicon.vocabulary().any(|known| known.text() == **token) => {
                    warning.note("it occurs only as part of a word of several tokens")
                }
                None => warning.suggest(token, grammar.lexicon.vocabulary().map(Symbol::text)),
            }
        };
        let mut warnings: Vec<_> = self.unknown.iter().take(MOST).map(warn).collect();
        if let Some(last) = warnings.last_mut().filter(|_| self.unknown.len() > MOST) {
            last.notes.push(format!("{} more words are unknown", self.unknown.len() - MOST));
        }
        warnings
    }
}

impl std::fmt::Debug for Sentence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.tokens.fmt(f)
    }
}
