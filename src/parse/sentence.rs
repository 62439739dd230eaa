//! A sentence's tokens and words, and what to say about those that the lexicon lacks.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, Sources, Span, Symbol};

use crate::grammar::{Compiled, Match};

/// The longest sentence, in tokens.
const MOST_TOKENS: usize = 100_000;

pub(crate) struct Sentence {
    pub text: String,
    pub tokens: Arc<[String]>,
    pub words: Vec<Match>,
    /// The positions of the tokens that no word covers.
    pub unknown: Vec<usize>,
}

impl Sentence {
    pub fn read(grammar: &Compiled, text: &str) -> Result<Self, Box<Diagnostic>> {
        let text = gelid_syntax::normalize(text).into_owned();
        let too_long =
            || Diagnostic::error("length-limit", format!("a sentence may have at most {MOST_TOKENS} tokens"));
        if text.split_whitespace().nth(MOST_TOKENS).is_some() {
            return Err(too_long().into());
        }
        let tokens = grammar.lexicon.tokenize(&text)?;
        if tokens.len() > MOST_TOKENS { Err(too_long().into()) } else { Self::of_tokens(grammar, text, tokens.into()) }
    }

    pub fn of_tokens(grammar: &Compiled, text: String, tokens: Arc<[String]>) -> Result<Self, Box<Diagnostic>> {
        let (words, mut known) = (grammar.lexicon.look_up(&tokens)?, vec![false; tokens.len()]);
        words.iter().for_each(|word| known[word.tokens.clone()].fill(true));
        Ok(Self { text, unknown: (0..tokens.len()).filter(|&token| !known[token]).collect(), tokens, words })
    }

    /// Adds the sentence to `sources` under `name`, and gives the span of each token.
    pub fn spans(&self, name: &str, sources: &mut Sources) -> Vec<Span> {
        let source = sources.add(name, &self.text);
        // Tokens are respelled, so the search ignores case wherever that keeps the offsets.
        let fold = |text: &str| -> String {
            let lower = |c: char| c.to_lowercase().next().filter(|lower| lower.len_utf8() == c.len_utf8()).unwrap_or(c);
            text.chars().map(lower).collect()
        };
        let (text, mut from) = (fold(&sources.text(source)), 0);
        let mut locate = |token: &String| {
            let (token, rest) = (fold(token), text[from..].trim_start());
            let (start, chunk) = (text.len() - rest.len(), rest.split(char::is_whitespace).next().unwrap_or_default());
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
