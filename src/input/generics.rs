//! The words that generic entries give the tokens of a lattice.

use gelid_syntax::Symbol;

use super::mapping::Matches;
use super::{Found, Mapped, Token, Word};
use crate::grammar::Compiled;
use crate::machine::Machine;

/// The words for each stem of each token that an entry takes. `listed` are the words that the lexicon has for them.
pub(super) fn words(
    grammar: &Compiled,
    lattice: &[Token],
    mapped: &Mapped,
    listed: &[Word],
    machine: &mut Machine,
    matches: &mut Matches,
) -> Found<Vec<Word>> {
    let mappings = &grammar.mappings;
    let mut is_known = vec![false; lattice.len()];
    let alone = listed.iter().filter(|word| word.tokens.len() == 1);
    alone.for_each(|word| is_known[word.tokens[0] as usize] = true);
    let mut words = Vec::new();
    for (place, token) in (0..).zip(lattice).filter(|&(place, _)| !mapped.is_lost(place)) {
        machine.watch.check()?;
        let value = mapped.value(place);
        let sorts = mappings.generic_rules.probe(&grammar.program.types, value);
        let mut analyses = None;
        for (generic, rule) in mappings.generics.iter().zip(&mappings.generic_rules.rules) {
            if generic.unknown && is_known[place as usize] || !rule.admits(0, &sorts, machine, matches)? {
                continue;
            }
            let Some(value) = rule.apply(&[(value, &sorts)], machine)?.and_then(|mut it| it.pop()) else { continue };
            if analyses.is_none() {
                analyses = Some(grammar.lexicon.guess(&token.form)?);
            }
            let mut respell = |stem: Symbol| match mappings.layout.respell {
                true => grammar.with_stem(&value, stem, machine),
                false => value.clone(),
            };
            words.extend(analyses.iter().flatten().map(|analysis| Word {
                entry: generic.entry,
                value: respell(analysis.stem),
                tokens: [place].into(),
                vertices: token.from as u32..token.to as u32,
                affixes: analysis.rules.clone(),
            }));
        }
    }
    Ok(words)
}
