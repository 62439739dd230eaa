//! Words after their lexical rules, for a grammar that drops some of them before syntax.

use std::sync::Arc;

use super::mapping::{Lattice, Matches};
use super::{Found, Word};
use crate::grammar::Compiled;
use crate::machine::Machine;
use crate::structure::Structure;

/// One derivation from a word by lexical rules.
pub(crate) struct Lexeme {
    pub word: u32,
    /// The last rule, and the lexeme that it took, which is an earlier one.
    pub step: Option<(u32, u32)>,
    pub value: Arc<Structure>,
    /// How many of the word's spelling rules it has undergone.
    pub inflected: usize,
    /// Whether its last rule made other mothers of the same daughter too.
    pub branched: bool,
    pub fate: Fate,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Fate {
    Kept,
    /// It has spelling rules yet to undergo.
    Unfinished,
    /// No word meets its need, by this pair of the option `dependencies`.
    Unmet(usize),
    /// A filter rule removed it, and had these lexemes for its contexts.
    Filtered(usize, Box<[u32]>),
}

/// Checks the dependencies of some lexemes, which are given by their places.
pub(crate) fn check_dependencies(grammar: &Compiled, lexemes: &mut [Lexeme], places: &[usize], machine: &mut Machine) {
    let values: Vec<_> = places.iter().map(|&place| &*lexemes[place].value).collect();
    for (&place, pair) in places.iter().zip(grammar.mappings.dependencies.unmet(&values, &mut machine.heap)) {
        if let Some(pair) = pair {
            lexemes[place].fate = Fate::Unmet(pair);
        }
    }
}

/// Drops the finished lexemes whose needs are not met, and then those that the filter rules take.
pub(crate) fn sift(
    grammar: &Compiled,
    words: &[Word],
    lexemes: &mut [Lexeme],
    machine: &mut Machine,
    matches: &mut Matches,
) -> Found<()> {
    let word = |lexeme: &Lexeme| &words[lexeme.word as usize];
    let is_open = |lexeme: &Lexeme| lexeme.fate == Fate::Kept && !grammar.lexicon.is_token(word(lexeme).entry);
    let mut places: Vec<_> = (0..lexemes.len()).filter(|&place| is_open(&lexemes[place])).collect();
    if !grammar.mappings.dependencies.early {
        check_dependencies(grammar, lexemes, &places, machine);
        places.retain(|&place| is_open(&lexemes[place]));
    }
    let filters = &grammar.mappings.filters;
    let mut lattice = Lattice::new(words.iter().map(|word| word.vertices.end).max().unwrap_or(0));
    for lexeme in places.iter().map(|&place| &lexemes[place]) {
        lattice.push(word(lexeme).vertices.clone(), lexeme.value.clone(), None);
    }
    filters.run(&mut lattice, machine, matches)?;
    for step in &lattice.steps {
        let (inputs, contexts) = step.members.split_at(filters.rules[step.rule].inputs());
        let contexts: Box<[u32]> = contexts.iter().map(|&item| places[item as usize] as u32).collect();
        for &input in inputs {
            lexemes[places[input as usize]].fate = Fate::Filtered(step.rule, contexts.clone());
        }
    }
    Ok(())
}
