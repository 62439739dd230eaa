//! The readings of one sentence.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use gelid_syntax::{Diagnostic, Sources, counted};
use num_bigint::BigUint;

use crate::machine::Machine;
use crate::model::{Order, Unpacker};
use crate::{Choice, Constituent, Error, Model, Reading};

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

/// What is known of the number of readings. See [`Parse::total`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Total {
    /// There are so many for sure.
    pub at_least: BigUint,
    /// The trees of the packed forest, of which some may fail on what was deferred.
    pub at_most: BigUint,
}

impl Total {
    /// The number, if it is known.
    pub fn exact(&self) -> Option<&BigUint> {
        (self.at_least == self.at_most).then_some(&self.at_most)
    }
}

impl std::fmt::Display for Total {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.exact() {
            Some(count) => f.write_str(&counted(count, "reading")),
            None => write!(f, "at least {} and at most {}", counted(&self.at_least, "reading"), self.at_most),
        }
    }
}

impl Parse {
    pub(super) fn new(model: Model, unpacker: Unpacker) -> Self {
        Self { model, unpacker: unpacker.into() }
    }

    /// The parser's chart. To keep it small, its edges may lack deferred features, and stand for more specific ones.
    pub fn model(&self) -> Model {
        self.model.clone()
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
        self.unpacker().forest.needs_checking()
    }

    /// The exact number of readings.
    pub fn count(&self) -> Result<BigUint, Error> {
        self.work(|unpacker, machine| unpacker.count(&self.model, machine))
    }

    /// The number of readings where that is quick to find, and otherwise bounds on it.
    pub fn total(&self) -> Result<Total, Error> {
        // Building so many takes about as long as parsing a sentence that has them.
        const FEW: usize = 500;
        self.total_if_few(FEW)
    }

    /// [`Parse::total`], which builds the readings to count them only if the forest has at most `few` trees.
    pub(crate) fn total_if_few(&self, few: usize) -> Result<Total, Error> {
        let [at_least, at_most] = self.work(|unpacker, machine| unpacker.bounds(few, &self.model, machine))?;
        Ok(Total { at_least, at_most })
    }

    /// The readings by [`Reading::rank`], then by [`Reading::score`], the highest first and ties in a fixed order. Only
    /// what those that are taken need is built. An error is the last item.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("coin.pcfg", "S -> A [0.2] | B [0.8]\nA -> 'x' [1]\nB -> 'x' [1]")?;
    /// let best = grammar.parse("x")?.readings().next().unwrap()?;
    /// assert_eq!(best.tree().daughters()[0].label(), "B");
    /// assert!((best.score().unwrap().exp() - 0.8).abs() < 1e-9);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn readings(&self) -> impl Iterator<Item = Result<Reading, Error>> {
        self.list(Order::BestFirst, 0)
    }

    /// [`Parse::readings`] from a place on, counting from 0. That is quicker than to skip those before it.
    pub fn readings_from(&self, place: usize) -> impl Iterator<Item = Result<Reading, Error>> {
        self.list(Order::BestFirst, place)
    }

    pub(crate) fn list(&self, order: Order, first: usize) -> impl Iterator<Item = Result<Reading, Error>> {
        let grammar = &self.model.grammar;
        let mut machine = Machine::new(&grammar.0.program, &self.model.limits);
        let mut spent = Duration::ZERO;
        let mut places = first..usize::MAX;
        std::iter::from_fn(move || {
            // The time that the caller takes between readings is not counted.
            let place = places.next()?;
            let started = Instant::now();
            machine.watch.resume(spent);
            let reading = grammar.within(|| {
                let in_time = machine.watch.check();
                let reading = in_time.and_then(|()| self.unpacker().reading((order, place), &self.model, &mut machine));
                reading.map_err(|cause| grammar.stopped(cause))
            });
            spent += started.elapsed();
            if !matches!(reading, Ok(Some(_))) {
                places = 0..0;
            }
            reading.transpose()
        })
    }

    /// The constituents that some readings have and others lack, those that split the readings most evenly first.
    ///
    /// They are counted on the packed forest, unless [`Parse::counts_by_listing`].
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
    /// let parse = grammar.parse("a a a a")?;
    /// let choice = &parse.choices()?[0];
    /// assert_eq!((choice.constituent.to_string(), choice.readings.clone()), ("1-2:Pair".into(), 2u8.into()));
    /// assert_eq!(parse.with(&choice.constituent)?.count()?, 2u8.into());
    /// assert_eq!(parse.without(&"1-2:S".parse()?)?.count()?, 3u8.into());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn choices(&self) -> Result<Vec<Choice>, Error> {
        self.work(|unpacker, machine| unpacker.choices(&self.model, machine))
    }

    /// The readings that have a constituent, in the same order. The sentence is not parsed again.
    pub fn with(&self, constituent: &Constituent) -> Result<Self, Error> {
        self.select(constituent, true)
    }

    /// The readings that lack a constituent, likewise.
    pub fn without(&self, constituent: &Constituent) -> Result<Self, Error> {
        self.select(constituent, false)
    }

    fn select(&self, constituent: &Constituent, has: bool) -> Result<Self, Error> {
        let unpacker = self.work(|unpacker, machine| unpacker.select(constituent, has, &self.model, machine))?;
        Ok(Self::new(self.model.clone(), unpacker))
    }

    /// Each piece of work on the forest has the whole time limit.
    fn work<T>(
        &self,
        work: impl FnOnce(&mut Unpacker, &mut Machine) -> Result<T, Box<Diagnostic>>,
    ) -> Result<T, Error> {
        let grammar = &self.model.grammar;
        let mut machine = Machine::new(&grammar.0.program, &self.model.limits);
        grammar.within(|| work(&mut self.unpacker(), &mut machine).map_err(|cause| grammar.stopped(cause)))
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
