//! Which rules and words a suite puts to use.

use gelid_syntax::Span;
use gelid_syntax::ast::Name;

use crate::model::Source;
use crate::{Error, Grammar, Parse};

/// The rules and words that no reading so far has used. An edge that leads to no reading does not count as a use.
///
/// ```
/// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. word b := S. rule Pair := S --> S + S.")?;
/// let mut coverage = gelid::Coverage::new(&grammar);
/// coverage.add(&grammar.parse("a a")?)?;
/// assert_eq!(coverage.unused_rules().len(), 0);
/// assert_eq!(coverage.unused_words()[0].0, "b");
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coverage {
    grammar: Grammar,
    rules: Vec<bool>,
    entries: Vec<bool>,
}

impl Coverage {
    /// With nothing used yet.
    pub fn new(grammar: &Grammar) -> Self {
        let lexicon = &grammar.0.lexicon;
        // A bare token is part of the rule that names it.
        let entries = (0..lexicon.entries.len()).map(|entry| lexicon.is_token(entry)).collect();
        Self { grammar: grammar.clone(), rules: vec![false; grammar.0.rules.len()], entries }
    }

    /// Counts what the readings of a sentence use, however many they are. A parse by another grammar uses nothing.
    pub fn add(&mut self, parse: &Parse) -> Result<(), Error> {
        if !std::sync::Arc::ptr_eq(&self.grammar.0, &parse.model.grammar.0) {
            return Ok(());
        }
        let mut mark = |source| match source {
            Source::Rule(rule) => self.rules[rule as usize] = true,
            Source::Word(entry, _) => self.entries[entry as usize] = true,
        };
        if parse.counts_by_listing() {
            for reading in parse.readings() {
                reading?.branches.iter().for_each(|branch| mark(branch.source));
            }
        } else {
            parse.unpacker().forest.sources().into_iter().for_each(mark);
        }
        Ok(())
    }

    /// Each with the place of its name in [`Grammar::sources`].
    pub fn unused_rules(&self) -> Vec<(&str, Span)> {
        unused(&self.grammar, self.grammar.0.rules.iter().map(|rule| rule.name), &self.rules)
    }

    /// Likewise. Of two homonyms, one may be unused.
    pub fn unused_words(&self) -> Vec<(&str, Span)> {
        unused(&self.grammar, self.grammar.0.lexicon.entries.iter().map(|entry| entry.name), &self.entries)
    }
}

fn unused<'a>(grammar: &'a Grammar, names: impl Iterator<Item = Name>, used: &[bool]) -> Vec<(&'a str, Span)> {
    names.zip(used).filter(|(_, used)| !**used).map(|(name, _)| (grammar.text(name.symbol), name.span)).collect()
}
