//! The readings of one sentence.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use gelid_syntax::{Diagnostic, Sources};
use num_bigint::BigUint;

use crate::limits::Limits;
use crate::machine::Machine;
use crate::model::Unpacker;
use crate::{Error, Model, Reading};

/// The readings of a sentence, packed. They are counted without being listed, and listed one at a time.
///
/// ```
/// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
/// let parse = grammar.parse(&"a ".repeat(30))?;
/// assert_eq!(parse.count()?.to_string(), "1002242216651368");
/// assert_eq!(parse.readings().next().transpose()?.map(|first| first.tree().covers().len()), Some(30));
/// # Ok::<(), gelid::Error>(())
/// ```
pub struct Parse {
    /// Its edges may lack the deferred features.
    pub(crate) model: Model,
    unpacker: Mutex<Unpacker>,
}

impl Parse {
    pub(super) fn new(model: Model, unpacker: Unpacker) -> Self {
        Self { model, unpacker: unpacker.into() }
    }

    /// The tokens, spelled as the lexicon has them.
    pub fn tokens(&self) -> &[String] {
        self.model.tokens()
    }

    /// The tokens that no word covers. With any, there is no reading.
    pub fn unknown_words(&self) -> Vec<&str> {
        self.model.sentence.unknown.iter().map(|&position| &self.model.sentence.tokens[position][..]).collect()
    }

    /// Unknown words and dropped derivations, and the sources that they point into. The sentence is called `name` there.
    pub fn warnings(&self, name: &str) -> (Vec<Diagnostic>, Sources) {
        let _names = self.model.grammar.enter();
        let mut warnings = self.unpacker().forest.warnings.clone();
        if warnings.is_empty() && self.model.sentence.unknown.is_empty() {
            return Default::default();
        }
        let mut sources = self.model.grammar.sources().clone();
        warnings.extend(
            self.model.sentence.warnings(&self.model.grammar.0, &self.model.sentence.spans(name, &mut sources)),
        );
        (warnings, sources)
    }

    /// Whether [`Parse::count`] has to build every reading, as it does where deferred features can clash.
    pub fn counts_by_listing(&self) -> bool {
        self.unpacker().forest.is_doubtful()
    }

    /// The exact number of readings.
    pub fn count(&self) -> Result<BigUint, Error> {
        let (mut unpacker, grammar) = (self.unpacker(), &self.model.grammar);
        if !unpacker.forest.is_doubtful() {
            return Ok(unpacker.forest.count());
        }
        let (mut machine, mut count) = (Machine::new(&grammar.0.program, &self.model.limits), 0);
        while grammar
            .within(|| unpacker.has(count, &self.model, &mut machine).map_err(|cause| grammar.stopped(cause)))?
        {
            count += 1;
        }
        Ok(count.into())
    }

    /// The readings, best-ranked first and ties in a fixed order. An error is the last item.
    pub fn readings(&self) -> impl Iterator<Item = Result<Reading, Error>> {
        let (grammar, limits): (_, &Limits) = (&self.model.grammar, &self.model.limits);
        let (mut machine, mut spent, mut places) =
            (Machine::new(&grammar.0.program, limits), Duration::ZERO, 0..usize::MAX);
        std::iter::from_fn(move || {
            // The time that the caller takes between readings is not counted.
            let (place, started) = (places.next()?, Instant::now());
            machine.watch.resume(spent);
            let reading = grammar.within(|| {
                let reading =
                    machine.watch.check().and_then(|()| self.unpacker().reading(place, &self.model, &mut machine));
                reading.map_err(|cause| grammar.stopped(cause))
            });
            spent += started.elapsed();
            if !matches!(reading, Ok(Some(_))) {
                places = 0..0;
            }
            reading.transpose()
        })
    }

    pub(crate) fn unpacker(&self) -> MutexGuard<'_, Unpacker> {
        self.unpacker.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl std::fmt::Debug for Parse {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Parse").field("tokens", &self.tokens()).finish_non_exhaustive()
    }
}
