//! One pattern of a spelling rule, which runs in both directions.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The letters of each set, by its name.
pub(super) type LetterSets = FxHashMap<String, Vec<char>>;

/// The most spellings that one pattern may give one word.
const MOST_SPELLINGS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Letter(char),
    /// One letter of a set, the same throughout the pattern.
    Variable(usize),
}

pub(super) struct Pattern {
    stem: Vec<Piece>,
    inflected: Vec<Piece>,
    /// The set of each variable.
    sets: Vec<Vec<char>>,
    prefix: bool,
    /// Whether it is a suffix that starts with a mark, which a word holds composed with the letter before it.
    detaches_mark: bool,
}

impl Pattern {
    pub fn new(
        (stem, inflected): (Name, Name),
        prefix: bool,
        sets: &LetterSets,
        ignore_case: bool,
    ) -> Result<Self, Box<Diagnostic>> {
        let (span, mut names) = (stem.span, Vec::new());
        let mut pieces = |side| read_side(side, sets, ignore_case, &mut names);
        let (stem, inflected) = (pieces(stem)?, pieces(inflected)?);
        let is_marked = |side: &[Piece]| matches!(side, [Piece::Letter(first), ..] if is_combining_mark(*first));
        let detaches_mark = !prefix && (is_marked(&stem) || is_marked(&inflected));
        let pattern = Self {
            stem,
            inflected,
            sets: names.iter().map(|name| sets[name].clone()).collect(),
            prefix,
            detaches_mark,
        };
        pattern.check_size(span)?;
        Ok(pattern)
    }

    /// A variable on one side only stands for each of its letters in turn.
    fn check_size(&self, span: Span) -> Result<(), Box<Diagnostic>> {
        let shared = |piece| self.stem.contains(&piece) && self.inflected.contains(&piece);
        let free = self.sets.iter().enumerate().filter(|&(variable, _)| !shared(Piece::Variable(variable)));
        if free.fold(1usize, |count, (_, set)| count.saturating_mul(set.len())) <= MOST_SPELLINGS {
            return Ok(());
        }
        let error = Diagnostic::error("bad-pattern", format!("this pattern has more than {MOST_SPELLINGS} spellings"));
        Err(error.label(span, "too many of its letter sets are on one side only").into())
    }

    /// The stems that this pattern spells as `word`.
    pub fn stems(&self, word: &str) -> Vec<String> {
        self.rewrite(word, &self.inflected, &self.stem)
    }

    pub fn inflect(&self, stem: &str) -> Option<String> {
        self.rewrite(stem, &self.stem, &self.inflected).into_iter().next()
    }

    fn rewrite(&self, word: &str, from: &[Piece], to: &[Piece]) -> Vec<String> {
        if !self.detaches_mark {
            return self.replace(word, from, to);
        }
        let start = word.char_indices().nth_back(from.len().saturating_sub(1)).map_or(0, |(at, _)| at);
        let (before, rest) = word.split_at(start);
        let mut rest = rest.chars();
        let detached: String = before.chars().chain(rest.next().into_iter().nfd()).chain(rest).collect();
        self.replace(&detached, from, to).iter().map(|spelling| spelling.nfc().collect()).collect()
    }

    fn replace(&self, word: &str, from: &[Piece], to: &[Piece]) -> Vec<String> {
        let mut letters = Vec::new();
        let Some(rest) = self.strip(word, from, &mut letters) else { return Vec::new() };
        let mut choices = vec![letters];
        for (variable, set) in self.sets.iter().enumerate() {
            if !from.contains(&Piece::Variable(variable)) {
                let extend = |known: &Vec<_>, letter| [&known[..], &[(variable, letter)]].concat();
                choices = choices.iter().flat_map(|known| set.iter().map(|&letter| extend(known, letter))).collect();
            }
        }
        let spell = |letters: &Vec<_>| {
            let affix: String = to.iter().filter_map(|&piece| letter_of(piece, letters)).collect();
            if self.prefix { affix + rest } else { rest.to_owned() + &affix }
        };
        choices.iter().map(spell).filter(|spelling| !spelling.is_empty()).collect()
    }

    /// What is left of `word` without `affix`, whose variables get their `letters`.
    fn strip<'w>(&self, word: &'w str, affix: &[Piece], letters: &mut Vec<(usize, char)>) -> Option<&'w str> {
        let mut rest = word.chars();
        for step in 0..affix.len() {
            let (piece, letter) = if self.prefix {
                (affix[step], rest.next()?)
            } else {
                (affix[affix.len() - 1 - step], rest.next_back()?)
            };
            match (piece, letter_of(piece, letters)) {
                (_, Some(wanted)) if wanted == letter => {}
                (Piece::Variable(variable), None) if self.sets[variable].contains(&letter) => {
                    letters.push((variable, letter))
                }
                _ => return None,
            }
        }
        Some(rest.as_str())
    }
}

fn letter_of(piece: Piece, letters: &[(usize, char)]) -> Option<char> {
    match piece {
        Piece::Letter(letter) => Some(letter),
        Piece::Variable(wanted) => letters.iter().find(|&&(variable, _)| variable == wanted).map(|&(_, letter)| letter),
    }
}

fn read_side(
    side: Name,
    sets: &LetterSets,
    ignore_case: bool,
    variables: &mut Vec<String>,
) -> Result<Vec<Piece>, Box<Diagnostic>> {
    let text = side.symbol.text();
    let mut characters = text.chars();
    let mut pieces = Vec::new();
    while let Some(c) = characters.next() {
        let next = if matches!(c, '\\' | '!' | '?') { characters.next() } else { None };
        match (c, next) {
            ('!' | '?', Some(next)) => pieces.push(variable(format!("{c}{next}"), side.span, sets, variables)?),
            _ if ignore_case => pieces.extend(next.unwrap_or(c).to_lowercase().map(Piece::Letter)),
            _ => pieces.push(Piece::Letter(next.unwrap_or(c))),
        }
    }
    Ok(pieces)
}

fn variable(
    name: String,
    span: Span,
    sets: &LetterSets,
    variables: &mut Vec<String>,
) -> Result<Piece, Box<Diagnostic>> {
    if !sets.contains_key(&name) {
        let error = Diagnostic::error("unknown-letter-set", format!("no letter set is named `{name}`"));
        let error = error.label(span, "used here").note("a backslash before `!` or `?` makes it a letter");
        return Err(error.suggest(&name, sets.keys().map(String::as_str)).into());
    }
    if !variables.contains(&name) {
        variables.push(name.clone());
    }
    Ok(Piece::Variable(variables.iter().position(|known| *known == name).unwrap_or_default()))
}
