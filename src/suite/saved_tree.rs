//! The trees that saved runs and profiles keep, read back.

use std::iter::Peekable;

use crate::structure::descend;

/// A tree that a [`Run`](super::Run) or a profile has kept. See [`Question::against`](crate::Question::against).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SavedTree {
    text: String,
    /// Whether it is in the notation of `[incr tsdb()]`, and not in labelled brackets.
    is_derivation: bool,
    /// For each token, the number of its word among its homonyms, if the run has kept that.
    homonyms: Vec<usize>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sketch {
    /// With the number of its word among its homonyms.
    Token(String, Option<usize>),
    /// With its rule or entry, perhaps after a label and a colon.
    Node(String, Vec<Sketch>),
}

impl SavedTree {
    pub(super) fn brackets(text: &str, homonyms: &[usize]) -> Self {
        Self { text: text.into(), is_derivation: false, homonyms: homonyms.into() }
    }

    pub(super) fn derivation(text: String) -> Self {
        Self { text, is_derivation: true, homonyms: Vec::new() }
    }

    /// `None` where it is malformed.
    pub(crate) fn sketch(&self) -> Option<Sketch> {
        let mut words = words(&self.text, self.is_derivation).peekable();
        let mut sketches = if self.is_derivation {
            derivation(&mut words)?
        } else {
            vec![brackets(&mut words, &mut self.homonyms.iter())?]
        };
        sketches.pop().filter(|_| sketches.is_empty() && words.next().is_none())
    }
}

impl std::fmt::Display for SavedTree {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

fn words(mut rest: &str, has_strings: bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let length = match rest.chars().next()? {
            '(' | ')' => 1,
            '"' if has_strings => rest.len() - crate::mrs::unquote(rest).map_or(0, |(_, after)| after.len()),
            _ => rest.find(|c: char| c.is_whitespace() || c == '(' || c == ')').unwrap_or(rest.len()),
        };
        let word;
        (word, rest) = rest.split_at(length);
        Some(word)
    })
}

fn brackets<'a>(
    words: &mut Peekable<impl Iterator<Item = &'a str>>,
    homonyms: &mut std::slice::Iter<usize>,
) -> Option<Sketch> {
    let unescape = |word: &str| word.replace("-LRB-", "(").replace("-RRB-", ")");
    let first = words.next()?;
    if first != "(" {
        return Some(Sketch::Token(unescape(first), homonyms.next().copied()));
    }
    let name = unescape(words.next()?);
    let mut daughters = Vec::new();
    while words.next_if_eq(&")").is_none() {
        daughters.push(descend(|| brackets(words, homonyms))?);
    }
    Some(Sketch::Node(name, daughters))
}

/// A node, or the tokens of a terminal, or what is below a root condition.
fn derivation<'a>(words: &mut Peekable<impl Iterator<Item = &'a str>>) -> Option<Vec<Sketch>> {
    words.next_if_eq(&"(")?;
    let fields = Vec::from_iter(std::iter::from_fn(|| words.next_if(|word| !["(", ")"].contains(word))));
    let mut daughters = Vec::new();
    while words.next_if_eq(&")").is_none() {
        daughters.extend(descend(|| derivation(words))?);
    }
    let text = |word: &str| crate::mrs::unquote(word).map_or(word.into(), |(text, _)| text);
    Some(match fields[..] {
        [form, ..] if form.starts_with('"') => {
            text(form).split_whitespace().map(|token| Sketch::Token(token.into(), None)).collect()
        }
        // A name may have a mark for the head before it, and its type after it.
        [_, name, ..] => vec![Sketch::Node(text(name.trim_start_matches('^').split('@').next()?), daughters)],
        _ => daughters,
    })
}
