//! Finding the words that the paths of a lattice spell.

use std::ops::Range;
use std::sync::Arc;

use gelid_syntax::Symbol;

use super::{Found, Mapped, Token};
use crate::grammar::{Compiled, Lexicon};
use crate::machine::{Machine, Stop, conclude};
use crate::morphology::Analysis;
use crate::structure::{Restrictor, Structure};

/// One value of an entry, at a place in a sentence.
pub(crate) struct Word {
    pub entry: usize,
    pub value: Arc<Structure>,
    /// Its tokens, by their places in the lattice.
    pub tokens: Box<[u32]>,
    pub vertices: Range<u32>,
    /// The spelling rules that turn the entry into these tokens, innermost first.
    pub affixes: Vec<usize>,
}

/// An entry whose spelling some path has, with each sequence of spelling rules that leads to it.
pub(crate) struct Match {
    pub entry: usize,
    pub tokens: Box<[u32]>,
    pub sequences: Vec<Vec<usize>>,
}

impl Match {
    /// One of its values with its tokens unified in, if they fit. This resets the machine.
    pub fn attach(
        &self,
        grammar: &Compiled,
        value: &Arc<Structure>,
        mapped: &Mapped,
        machine: &mut Machine,
    ) -> Found<Option<Arc<Structure>>> {
        let layout = &grammar.mappings.layout;
        if self.tokens.iter().any(|&token| mapped.is_lost(token)) {
            return Ok(None);
        } else if !layout.attaches() || grammar.lexicon.is_token(self.entry) {
            return Ok(Some(value.clone()));
        }
        machine.reset();
        let word = machine.heap.load(value);
        let tokens: Vec<_> = self.tokens.iter().map(|&token| machine.heap.load(mapped.value(token))).collect();
        let mut attached = None;
        conclude(layout.attach(word, &tokens, machine).and_then(|()| {
            machine.settle(&mut |machine, ()| {
                attached = Some(machine.heap.freeze(word, Restrictor::NONE).into());
                Err(Stop::Enough)
            })
        }))?;
        Ok(attached)
    }

    /// Its words, given one of its values.
    pub fn words(&self, lattice: &[Token], value: &Arc<Structure>) -> impl Iterator<Item = Word> {
        let token = |place: Option<&u32>| &lattice[*place.unwrap_or(&0) as usize];
        let vertices = token(self.tokens.first()).from as u32..token(self.tokens.last()).to as u32;
        self.sequences.iter().map(move |affixes| Word {
            entry: self.entry,
            value: value.clone(),
            tokens: self.tokens.clone(),
            vertices: vertices.clone(),
            affixes: affixes.clone(),
        })
    }
}

/// The words of a lattice whose tokens are sorted by their first vertices.
pub(super) fn words(
    grammar: &Compiled,
    lattice: &[Token],
    mapped: Option<&Mapped>,
    machine: &mut Machine,
) -> Found<Vec<Word>> {
    let mut words = Vec::new();
    for found in matches(&grammar.lexicon, lattice, machine)? {
        for value in grammar.entry_values(found.entry, machine)? {
            match mapped {
                Some(mapped) => {
                    let value = found.attach(grammar, value, mapped, machine)?;
                    words.extend(value.iter().flat_map(|value| found.words(lattice, value)));
                }
                None => words.extend(found.words(lattice, value)),
            }
        }
    }
    Ok(words)
}

pub(crate) fn matches(lexicon: &Lexicon, lattice: &[Token], machine: &Machine) -> Found<Vec<Match>> {
    let analyses = lattice.iter().map(|token| lexicon.analyze(&token.form)).collect::<Found<Vec<_>>>()?;
    let mut search = Search { lexicon, lattice, analyses: &analyses, path: Vec::new(), found: Vec::new() };
    for (place, own) in analyses.iter().enumerate() {
        if place % 64 == 63 {
            machine.watch.check()?;
        }
        for first in own {
            for &entry in lexicon.starting_with(first.stem) {
                search.path.clear();
                search.path.push(place as u32);
                search.follow(entry, first, machine)?;
            }
        }
    }
    Ok(search.found)
}

struct Search<'a> {
    lexicon: &'a Lexicon,
    lattice: &'a [Token],
    /// For each token.
    analyses: &'a [Vec<Analysis>],
    /// The tokens that the entry in question has so far.
    path: Vec<u32>,
    found: Vec<Match>,
}

impl Search<'_> {
    /// Goes on along each path. Of several tokens, the first takes the prefixes and the last the suffixes.
    fn follow(&mut self, entry: usize, first: &Analysis, machine: &Machine) -> Found<()> {
        let wanted = &self.lexicon.entries[entry].tokens[self.path.len()..];
        let Some((&stem, rest)) = wanted.split_first() else {
            self.add(entry, vec![first.rules.clone()]);
            return Ok(());
        };
        if !self.has_only(first, true) {
            return Ok(());
        }
        let vertex = self.path.last().map_or(0, |&last| self.lattice[last as usize].to);
        let start = self.lattice.partition_point(|token| token.from < vertex);
        for next in (start..self.lattice.len()).take_while(|&next| self.lattice[next].from == vertex) {
            self.path.push(next as u32);
            if rest.is_empty() {
                let sequences = self.sequences(first, stem, next)?;
                self.add(entry, sequences);
            } else if self.analyses[next].contains(&Analysis { stem, rules: Vec::new() }) {
                machine.watch.check()?;
                crate::structure::descend(|| self.follow(entry, first, machine))?;
            }
            self.path.pop();
        }
        Ok(())
    }

    fn has_only(&self, analysis: &Analysis, prefixes: bool) -> bool {
        analysis.rules.iter().all(|&rule| self.lexicon.morphology.is_prefix(rule) == prefixes)
    }

    /// The ways to interleave the prefixes of a first token with the suffixes that make the token `last` of `stem`.
    fn sequences(&self, first: &Analysis, stem: Symbol, last: usize) -> Found<Vec<Vec<usize>>> {
        let mut sequences = Vec::new();
        for suffixed in self.analyses[last].iter().filter(|it| it.stem == stem && self.has_only(it, false)) {
            let form = &self.lattice[last].form;
            sequences.extend(self.lexicon.morphology.interleave(&first.rules, &suffixed.rules, form)?);
        }
        Ok(sequences)
    }

    fn add(&mut self, entry: usize, mut sequences: Vec<Vec<usize>>) {
        sequences.retain(|affixes| affixes.is_empty() || !self.lexicon.is_token(entry));
        if !sequences.is_empty() {
            self.found.push(Match { entry, tokens: self.path[..].into(), sequences });
        }
    }
}
