//! Parsing: the least fixed point of a grammar's rules over the words of a sentence.

mod advance;
mod agenda;
mod automaton;
mod engine;
mod gates;
mod junction;
mod patterns;
mod prelude;
mod progress;
mod record;
mod result;
mod sentence;
mod stars;
mod starters;
mod statistics;
mod stepping;

use std::time::Instant;

pub use result::Parse;
pub(crate) use sentence::Sentence;
pub use statistics::Statistics;

use crate::limits::Watch;
use crate::model::{Chart, EdgeId, Forest, LocalTree, Restored, Unpacker};
use crate::{Derivation, Error, Grammar, Limits, Model};
use automaton::{Halt, Method};
use engine::{Engine, Observer};

/// How a [`Parser`] works. The readings are the same with all settings.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// For each sentence.
    pub limits: Limits,
    /// No plans, filters, tables or deferring: each rule is evaluated as it is written.
    pub plain: bool,
    /// Whether results are remembered from one sentence to the next, in tables of bounded size.
    pub remember: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { limits: Limits::default(), plain: false, remember: true }
    }
}

/// Parses one sentence after another, and gets faster as it learns the grammar. Give each thread its own.
///
/// ```
/// let grammar = gelid::Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
/// let mut parser = grammar.parser(gelid::Settings::default());
/// assert_eq!(parser.parse("a a a")?.count()?, 2u8.into());
/// assert_eq!(parser.parse("a a a a")?.count()?, 5u8.into());
/// # Ok::<(), gelid::Error>(())
/// ```
pub struct Parser<'g> {
    grammar: &'g Grammar,
    /// Holds the strings that sentences have brought, for as long as the tables may have them.
    handle: Grammar,
    settings: Settings,
    /// The one that defers features, if any, and then the one that keeps all.
    engines: Vec<Engine<'g>>,
    restored: Restored,
    totals: Statistics,
}

impl Grammar {
    /// Parses one sentence with the default settings. For many, a [`Parser`] is faster.
    pub fn parse(&self, sentence: &str) -> Result<Parse, Error> {
        self.parser(Settings::default()).parse(sentence)
    }

    /// A parser for this grammar.
    pub fn parser(&self, settings: Settings) -> Parser<'_> {
        let methods = match (settings.plain, &self.0.deferral) {
            (true, _) => &[Method::Plain][..],
            (false, None) => &[Method::Full],
            (false, Some(_)) => &[Method::Deferred, Method::Full],
        };
        let engines = methods.iter().map(|&method| Engine::new(&self.0, method, &settings.limits)).collect();
        let restored = if settings.remember { Restored::remembering() } else { Restored::default() };
        Parser { grammar: self, handle: self.branch(), settings, engines, restored, totals: Statistics::default() }
    }
}

impl Parser<'_> {
    /// The readings of a sentence. Having none is no error.
    pub fn parse(&mut self, sentence: &str) -> Result<Parse, Error> {
        self.renew();
        self.timed(sentence, None)
    }

    /// Like [`Parser::parse`], and calls `observe` with each derivation as it enters the chart. Nothing is deferred.
    pub fn trace(&mut self, sentence: &str, mut observe: impl FnMut(Derivation)) -> Result<Parse, Error> {
        self.renew();
        let grammar = self.handle.clone();
        let mut observer =
            |chart: &Chart, edge: EdgeId, tree: &LocalTree| observe(Derivation::of(&grammar, chart, edge, tree));
        self.timed(sentence, Some(&mut observer))
    }

    /// The work on all sentences so far.
    pub fn statistics(&self) -> Statistics {
        let mut totals = self.totals.clone();
        self.engines.iter().for_each(|engine| totals.merge(&engine.automaton.statistics));
        totals
    }

    fn timed(&mut self, text: &str, observer: Option<Observer>) -> Result<Parse, Error> {
        let started = Instant::now();
        let grammar = self.handle.clone();
        let parse = grammar.within(|| grammar.finished(self.run(text, observer)));
        self.totals.sentences += 1;
        self.totals.time += started.elapsed();
        parse
    }

    /// Starts afresh once the strings of earlier sentences have become many.
    fn renew(&mut self) {
        const MOST_STRINGS: usize = 1 << 16;
        if self.handle.1.held() > MOST_STRINGS || self.handle.1.is_exhausted() {
            *self = Self { totals: self.statistics(), ..self.grammar.parser(self.settings.clone()) };
        }
    }

    fn run(&mut self, text: &str, mut observer: Option<Observer>) -> Result<Parse, Halt> {
        let (grammar, limits) = (self.handle.clone(), self.settings.limits.clone());
        let (watch, sentence) = (Watch::start(&limits), Sentence::read(&grammar.0, text)?);
        let mut model = Model { grammar, tokens: sentence.tokens.clone(), chart: Chart::default(), limits };
        if !sentence.unknown.is_empty() && observer.is_none() {
            return Ok(Parse::new(model, sentence, Unpacker::new(Forest::default(), Restored::default())));
        }
        // What a parser has learned decides the order of its work, so a trace starts from nothing.
        let method = if self.settings.plain { Method::Plain } else { Method::Full };
        let mut fresh = observer.is_some().then(|| Engine::new(&self.grammar.0, method, &self.settings.limits));
        let remember = self.settings.remember && !self.settings.plain;
        for engine in fresh.as_mut().map_or(&mut self.engines[..], std::slice::from_mut) {
            let traced = observer.is_some();
            let chart = engine.parse(sentence.tokens.len(), &sentence.words, remember, watch.clone(), observer.take());
            if traced {
                self.totals.merge(&engine.automaton.statistics);
            }
            match chart {
                Ok(chart) => model.chart = chart,
                Err(Halt::Unsure) => {
                    self.totals.restarts += 1;
                    continue;
                }
                Err(halt) => return Err(halt),
            }
            self.totals.edges += model.chart.edge_count() as u64;
            self.totals.parts += model.chart.active_count() as u64;
            let deferred = engine.automaton.method == Method::Deferred;
            if let Some(forest) = Forest::new(&model, deferred, &mut engine.automaton.machine)? {
                return Ok(Parse::new(model, sentence, Unpacker::new(forest, self.restored.clone())));
            }
            self.totals.restarts += 1;
        }
        Err(Halt::Unsure)
    }
}

impl std::fmt::Debug for Parser<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Parser").field("settings", &self.settings).finish_non_exhaustive()
    }
}
