//! A part-of-speech tagger: a hidden Markov model over trigrams of tags, decoded with Viterbi's algorithm.
//!
//! A *cost* is the negative natural logarithm of a probability, in millionths. Whole numbers add exactly, so the best
//! sequence is the same on every machine.

use std::ops::Range;

use fancy_regex::Regex;
use gelid_syntax::Symbol;
use gelid_syntax::ast::{Expr, ExprKind};
use rustc_hash::FxHashMap;

use crate::option_value::{self, Read, expected};
use crate::perl;

/// The table of trigrams has the cube of this many entries.
const MOST_TAGS: usize = 255;
/// What a trigram costs that the model lacks. A sentence that needs one still gets the best tags for its other words.
const UNSEEN: i32 = i32::MAX;

/// A tag by its number, with a cost or a weight.
type Scored = (u8, i32);

pub(crate) struct Tagger {
    /// Each tag with its own cost.
    tags: Vec<(String, i32)>,
    /// The tag that stands twice before a sentence.
    boundary: u8,
    /// For each known word, where `costs` has those of its tags.
    words: FxHashMap<Box<[u8]>, Range<usize>>,
    costs: Vec<Scored>,
    /// The cost of the last of three tags, given the first two.
    trigrams: Vec<i32>,
    guesses: Vec<Guess>,
    ignored: String,
    /// Letter case counts in this many bytes at the end of a word.
    cased: usize,
}

/// Evidence for the tags of an unknown word.
struct Guess {
    pattern: Regex,
    /// Whether the word must, or must not, begin the sentence.
    first: Option<bool>,
    weights: Vec<Scored>,
}

/// The best way to give a word one tag and the word before it another.
#[derive(Clone, Copy)]
struct State {
    previous: u8,
    tag: u8,
    cost: i64,
    /// The state of the word before.
    source: usize,
}

impl Tagger {
    pub fn read(option: &Expr) -> Read<Self> {
        let names = ["tags", "boundary", "words", "trigrams", "guesses", "ignore", "cased_ending"];
        let [tags, boundary, words, trigrams, guesses, ignored, cased] = option_value::fields(option, names)?;
        let tags = tags.ok_or_else(|| expected("the field `tags`", option))?;
        let numbers = Numbers::read(tags)?;
        let mut tagger = Self {
            tags: numbers.named_costs(tags)?,
            boundary: boundary.map_or(Ok(0), |tag| numbers.of(tag))?,
            words: FxHashMap::default(),
            costs: Vec::new(),
            trigrams: vec![UNSEEN; numbers.0.len().pow(3)],
            guesses: guesses.map_or(Ok(Vec::new()), |all| option_value::list(all, |it| Guess::read(it, &numbers)))?,
            ignored: ignored.map_or(Ok(String::new()), option_value::text)?,
            cased: cased.map_or(Ok(usize::MAX), option_value::count)?,
        };
        if let Some(words) = words {
            option_value::list(words, |word| tagger.read_word(word, &numbers))?;
        }
        if let Some(trigrams) = trigrams {
            option_value::list(trigrams, |row| tagger.read_trigrams(row, &numbers))?;
        }
        Ok(tagger)
    }

    fn read_word(&mut self, row: &Expr, numbers: &Numbers) -> Read<()> {
        let [word, costs] = tuple(row, "a word and the costs of its tags")?;
        let start = self.costs.len();
        numbers.scores(costs, &mut self.costs)?;
        let key = self.key(option_value::text(word)?);
        self.words.entry(key.into()).or_insert(start..self.costs.len());
        Ok(())
    }

    fn read_trigrams(&mut self, row: &Expr, numbers: &Numbers) -> Read<()> {
        let [first, second, thirds] = tuple(row, "two tags and the costs of those that follow them")?;
        let start = self.row(numbers.of(first)?, numbers.of(second)?);
        let mut costs = Vec::new();
        numbers.scores(thirds, &mut costs)?;
        for (third, cost) in costs {
            self.trigrams[start + usize::from(third)] = cost;
        }
        Ok(())
    }

    fn row(&self, first: u8, second: u8) -> usize {
        (usize::from(first) * self.tags.len() + usize::from(second)) * self.tags.len()
    }

    fn key(&self, word: String) -> Vec<u8> {
        let mut bytes = word.into_bytes();
        let caseless = bytes.len().saturating_sub(self.cased);
        bytes[..caseless].make_ascii_lowercase();
        bytes
    }

    /// The likeliest tag for each word of a sentence.
    pub fn tag<'a>(&self, words: impl Iterator<Item = &'a str>) -> Vec<&str> {
        let mut states = vec![State { previous: self.boundary, tag: self.boundary, cost: 0, source: 0 }];
        let mut column = 0..1;
        for (place, word) in words.enumerate() {
            for (tag, cost) in self.candidates(word, place == 0) {
                // By Bayes' rule, a word's probability under a tag is proportional to this ratio.
                let emission = i64::from(cost) - i64::from(self.tags[usize::from(tag)].1);
                self.extend(&mut states, column.clone(), tag, emission);
            }
            column = column.end..states.len();
        }
        let best = column.min_by_key(|&state| states[state].cost);
        let path = std::iter::successors(best, |&state| Some(states[state].source)).take_while(|&state| state > 0);
        let mut tags: Vec<_> = path.map(|state| &*self.tags[usize::from(states[state].tag)].0).collect();
        tags.reverse();
        tags
    }

    /// Adds the states that give the next word `tag`. Those of a column that have one tag stand together.
    fn extend(&self, states: &mut Vec<State>, column: Range<usize>, tag: u8, emission: i64) {
        let first = states.len();
        for source in column {
            let from = states[source];
            let transition = self.trigrams[self.row(from.previous, from.tag) + usize::from(tag)];
            let next = State { previous: from.tag, tag, cost: from.cost + i64::from(transition) + emission, source };
            match states[first..].last_mut().filter(|rival| rival.previous == next.previous) {
                Some(rival) if next.cost <= rival.cost => *rival = next,
                Some(_) => {}
                None => states.push(next),
            }
        }
    }

    /// The tags that a word may have, each with its cost given the word. There is at least one.
    fn candidates(&self, word: &str, is_first: bool) -> Vec<Scored> {
        let word = word.replace(|c| self.ignored.contains(c), "");
        if let Some(known) = self.words.get(&*self.key(word.clone())).filter(|known| !known.is_empty()) {
            return self.costs[known.clone()].to_vec();
        }
        let mut weights = vec![0.0; self.tags.len()];
        for guess in self.guesses.iter().filter(|guess| guess.fits(&word, is_first)) {
            guess.weights.iter().for_each(|&(tag, weight)| weights[usize::from(tag)] += f64::from(weight.max(0)));
        }
        let total: f64 = weights.iter().sum();
        if total == 0.0 {
            return (0..=u8::MAX).zip(&self.tags).map(|(tag, &(_, cost))| (tag, cost)).collect();
        }
        let possible = (0..=u8::MAX).zip(weights).filter(|&(_, weight)| weight > 0.0);
        possible.map(|(tag, weight)| (tag, ((total / weight).ln() * 1e6).round() as i32)).collect()
    }
}

impl Guess {
    fn read(written: &Expr, numbers: &Numbers) -> Read<Self> {
        let [Some(find), first, Some(tags)] = option_value::fields(written, ["find", "first", "tags"])? else {
            return Err(expected("the fields `find` and `tags`", written));
        };
        let mut weights = Vec::new();
        numbers.scores(tags, &mut weights)?;
        Ok(Self { pattern: perl::compile(find)?, first: first.map(option_value::truth).transpose()?, weights })
    }

    fn fits(&self, word: &str, is_first: bool) -> bool {
        self.first.is_none_or(|first| first == is_first) && self.pattern.is_match(word).unwrap_or(false)
    }
}

/// The number of each tag.
struct Numbers(FxHashMap<Symbol, u8>);

impl Numbers {
    fn read(tags: &Expr) -> Read<Self> {
        let ExprKind::Bundle(fields) = &tags.kind else { return Err(expected("tags, each with its cost", tags)) };
        let numbers: FxHashMap<_, _> = fields.iter().map(|field| field.feature.symbol).zip(0..=u8::MAX).collect();
        if numbers.len() < fields.len() || !(1..=MOST_TAGS).contains(&fields.len()) {
            return Err(expected(&format!("from 1 to {MOST_TAGS} different tags"), tags));
        }
        Ok(Self(numbers))
    }

    fn named_costs(&self, tags: &Expr) -> Read<Vec<(String, i32)>> {
        let mut costs = Vec::new();
        self.scores(tags, &mut costs)?;
        let mut named = vec![(String::new(), 0); costs.len()];
        for (name, &number) in &self.0 {
            named[usize::from(number)] = (name.to_string(), costs[usize::from(number)].1);
        }
        Ok(named)
    }

    fn of(&self, tag: &Expr) -> Read<u8> {
        let number =
            if let ExprKind::Name(name) | ExprKind::String(name) = &tag.kind { self.0.get(name) } else { None };
        number.copied().ok_or_else(|| expected("one of the `tags`", tag))
    }

    /// Appends what a bundle such as `[NN: 693147, VB: 693147]` has.
    fn scores(&self, bundle: &Expr, scores: &mut Vec<Scored>) -> Read<()> {
        let ExprKind::Bundle(fields) = &bundle.kind else { return Err(expected("tags, each with a number", bundle)) };
        for field in fields {
            let tag = self.of(&Expr::new(ExprKind::Name(field.feature.symbol), field.feature.span))?;
            let score = if let ExprKind::Integer(score) = field.value.kind { score.try_into().ok() } else { None };
            scores.push((tag, score.ok_or_else(|| expected("a whole number of at most nine digits", &field.value))?));
        }
        Ok(())
    }
}

fn tuple<'a, const N: usize>(row: &'a Expr, what: &str) -> Read<&'a [Expr; N]> {
    let items = if let ExprKind::List(items, None) = &row.kind { items[..].try_into().ok() } else { None };
    items.ok_or_else(|| expected(&format!("a list of {what}"), row))
}
