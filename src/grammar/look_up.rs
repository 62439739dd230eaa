//! Splitting a sentence into tokens, and finding the words that they spell.

use gelid_syntax::{Diagnostic, Symbol};

use super::Lexicon;
use crate::morphology::Analysis;

type Found<T> = Result<T, Box<Diagnostic>>;

/// An entry found in a sentence.
pub(crate) struct Match {
    pub entry: usize,
    pub tokens: std::ops::Range<usize>,
    /// The spelling rules that turn the entry into these tokens, innermost first.
    pub affixes: Vec<usize>,
}

impl Lexicon {
    /// The tokens of a sentence, each spelled as the lexicon does where that is another spelling.
    pub fn tokenize(&self, sentence: &str) -> Found<Vec<String>> {
        let is_known = |spelling: &String| self.analyze(spelling).map_or(true, |found| !found.is_empty());
        let Some(tokenizer) = &self.tokenizer else {
            let respell = |token: &str| {
                let known = respellings(token).find(is_known);
                known.or_else(|| Some(token.trim_matches(is_punctuation).to_owned()).filter(|rest| !rest.is_empty()))
            };
            return Ok(sentence.split_whitespace().filter_map(respell).collect());
        };
        // Punctuation is the concern of a grammar's own tokenizer.
        let recase = |token: String| cases(token.clone()).find(is_known).unwrap_or(token);
        let tokens = tokenizer.tokenize(sentence)?;
        Ok(if self.ignore_case { tokens } else { tokens.into_iter().map(recase).collect() })
    }

    /// All entries that occur in `tokens`, once for each sequence of spelling rules.
    pub fn look_up(&self, tokens: &[String]) -> Found<Vec<Match>> {
        let analyses = tokens.iter().map(|token| self.analyze(token)).collect::<Found<Vec<_>>>()?;
        let mut matches = Vec::new();
        for (start, first) in analyses.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |one| (at, one))) {
            for &entry in self.by_first_token.get(&first.stem).into_iter().flatten() {
                let wanted = &self.entries[entry].tokens;
                let span = start..start + wanted.len();
                let Some(found) = analyses.get(span.clone()) else { continue };
                let mut sequences = self.sequences(first, &wanted[1..], &found[1..], &tokens[start])?;
                sequences.retain(|affixes| affixes.is_empty() || !self.is_token(entry));
                matches.extend(sequences.into_iter().map(|affixes| Match { entry, tokens: span.clone(), affixes }));
            }
        }
        Ok(matches)
    }

    fn analyze(&self, token: &str) -> Found<Vec<Analysis>> {
        let known = |stem: &str| Symbol::get(stem).filter(|symbol| self.vocabulary.contains(symbol));
        self.morphology.analyze(&self.morphology.fold(token), known)
    }

    /// The affixes of an entry whose `first` token is followed by those that are `wanted`. Of several tokens, the first
    /// takes the prefixes and the last the suffixes.
    fn sequences(
        &self,
        first: &Analysis,
        wanted: &[Symbol],
        found: &[Vec<Analysis>],
        token: &str,
    ) -> Found<Vec<Vec<usize>>> {
        let (Some((&stem, inner)), Some(last)) = (wanted.split_last(), found.last()) else {
            return Ok(vec![first.rules.clone()]);
        };
        let only = |it: &Analysis, prefixes| it.rules.iter().all(|&rule| self.morphology.is_prefix(rule) == prefixes);
        let is_bare = |(&stem, all): (&Symbol, &Vec<Analysis>)| all.contains(&Analysis { stem, rules: Vec::new() });
        let mut sequences = Vec::new();
        if only(first, true) && inner.iter().zip(found).all(is_bare) {
            for last in last.iter().filter(|last| last.stem == stem && only(last, false)) {
                sequences.extend(self.morphology.interleave(&first.rules, &last.rules, token)?);
            }
        }
        Ok(sequences)
    }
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
    std::iter::once(token.to_owned()).chain(cores.flat_map(apostrophes).flat_map(cases))
}

/// The text itself, and then in other letter case.
fn cases(text: String) -> impl Iterator<Item = String> {
    let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
    let others = [
        first.to_lowercase() + rest,
        text.to_lowercase(),
        first.to_uppercase() + &rest.to_lowercase(),
        text.to_uppercase(),
    ];
    [text].into_iter().chain(others)
}
