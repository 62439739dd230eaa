//! Coverage, overgeneration, ambiguity and unknown words, over all the items of a run.

use std::collections::BTreeSet;
use std::fmt;

use gelid::{BigUint, Expectation, Item, Parse};

const MOST_WORDS: usize = 8;

#[derive(Default)]
pub struct Summary {
    /// How many have a reading, and how many there are.
    grammatical: [usize; 2],
    ungrammatical: [usize; 2],
    /// Of the sentences that have any.
    readings: BigUint,
    unknown: BTreeSet<String>,
    /// The ungrammatical items that have an unknown word, and so test nothing.
    idle: usize,
}

impl Summary {
    /// Without an outcome, the parse was stopped.
    pub fn add(&mut self, item: &Item, outcome: Option<(&Parse, &BigUint)>) {
        let is_starred = item.expected == Expectation::Exactly(BigUint::ZERO);
        let [parsed, all] = if is_starred { &mut self.ungrammatical } else { &mut self.grammatical };
        *all += 1;
        let Some((parse, count)) = outcome else { return };
        *parsed += usize::from(*count != BigUint::ZERO);
        self.readings += count;
        self.unknown.extend(parse.unknown_words().into_iter().map(String::from));
        self.idle += usize::from(is_starred && !parse.unknown_words().is_empty());
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [covered, good] = self.grammatical;
        let [accepted, bad] = self.ungrammatical;
        let hundredths = &self.readings * 100u8 / (covered + accepted).max(1);
        write!(f, "coverage {covered}/{good}, overgeneration {accepted}/{bad}, ")?;
        write!(
            f,
            "ambiguity {}.{:02}, unknown words {}",
            &hundredths / 100u8,
            &hundredths % 100u8,
            self.unknown.len()
        )?;
        if !self.unknown.is_empty() {
            let words =
                Vec::from_iter(self.unknown.iter().take(MOST_WORDS).map(|it| it.replace(char::is_control, "\u{fffd}")));
            write!(f, " ({}{})", words.join(", "), if self.unknown.len() > MOST_WORDS { ", …" } else { "" })?;
        }
        if self.idle > 0 {
            write!(f, "\nstarred lines that pass only because a word is unknown: {}", self.idle)?;
        }
        Ok(())
    }
}
