//! A parser: the engines for one grammar, and the choice among them for each sentence.

use std::sync::Arc;
use std::time::Instant;

use super::automaton::{Automaton, Halt, Method};
use super::engine::Engine;
use super::reader::Reader;
use super::record::Observer;
use super::result::Parse;
use super::statistics::{Phase, Statistics};
use crate::input::{Input, MappingStep, Sentence};
use crate::limits::Watch;
use crate::model::{Chart, EdgeId, Forest, LocalTree, Restored, Unpacker};
use crate::{Derivation, Error, Grammar, Limits, Model, Token};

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
    /// Whether a sentence is a line of tokens, as [`Token::read_yy`] takes it.
    pub yy: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { limits: Limits::default(), plain: false, remember: true, yy: false }
    }
}

/// Parses one sentence after another, and gets faster as it learns the grammar. Give each thread its own.
/// An [`OwnedParser`](crate::OwnedParser) borrows nothing.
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
    reader: Reader<'g>,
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
        let engine = |&method| Engine::new(Automaton { grammar: &self.0, method }, &settings.limits);
        let engines = methods.iter().map(engine).collect();
        let reader = Reader::new(&self.0, settings.plain, &settings.limits);
        let restored = if settings.remember { Restored::remembering() } else { Restored::default() };
        Parser {
            grammar: self,
            handle: self.branch(),
            settings,
            engines,
            reader,
            restored,
            totals: Statistics::default(),
        }
    }
}

impl Parser<'_> {
    /// The readings of a sentence. Having none is no error.
    pub fn parse(&mut self, sentence: &str) -> Result<Parse, Error> {
        self.renew();
        self.timed(Input::Text(sentence), None)
    }

    /// The readings of a lattice of [`Token`]s, which are neither split nor tagged again.
    pub fn parse_tokens(&mut self, tokens: &[Token]) -> Result<Parse, Error> {
        self.renew();
        self.timed(Input::Tokens(tokens), None)
    }

    /// Sets the limits for the sentences to come. What the parser has learned stays.
    pub fn set_limits(&mut self, limits: Limits) {
        self.settings.limits = limits;
    }

    /// Like [`Parser::parse`], and calls `observe` with each derivation as it enters the chart. Nothing is deferred.
    pub fn trace(&mut self, sentence: &str, mut observe: impl FnMut(Derivation)) -> Result<Parse, Error> {
        self.renew();
        let grammar = self.handle.clone();
        let mut observer =
            |chart: &Chart, edge: EdgeId, tree: &LocalTree| observe(Derivation::of(&grammar, chart, edge, tree));
        self.timed(Input::Text(sentence), Some(&mut observer))
    }

    /// The tokens of a sentence as the mapping rules leave them, which is how they are looked up.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("not.gel", r#"token rule Not := "^(.+)n't$" => "${1}" + "not"."#)?;
    /// let mut parser = grammar.parser(gelid::Settings::default());
    /// let forms: Vec<_> = parser.tokens("it didn't")?.into_iter().map(|token| token.form).collect();
    /// assert_eq!(forms, ["it", "did", "not"]);
    /// assert_eq!(parser.mapping_steps("it didn't")?[0].to_string(), r#"Not: "didn't" => "did" + "not""#);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn tokens(&mut self, sentence: &str) -> Result<Vec<Token>, Error> {
        self.read(sentence, |reader, input, watch| reader.tokenize(input, watch).map(Sentence::into_tokens))
    }

    /// What the token rules do to a sentence, in order, and then the words that are dropped before syntax.
    pub fn mapping_steps(&mut self, sentence: &str) -> Result<Vec<MappingStep>, Error> {
        let grammar = self.grammar;
        self.read(sentence, |reader, input, watch| {
            Ok(reader.read(input, true, watch)?.steps(&grammar.0, &mut reader.machine.heap))
        })
    }

    fn read<T>(
        &mut self,
        line: &str,
        work: impl FnOnce(&mut Reader, Input, &Watch) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        self.renew();
        let tokens = self.settings.yy.then(|| Token::read_yy(line)).transpose()?;
        let input = tokens.as_deref().map_or(Input::Text(line), Input::Tokens);
        let watch = Watch::start(&self.settings.limits);
        self.handle.within(|| self.handle.finished(work(&mut self.reader, input, &watch)))
    }

    /// The work on all sentences so far.
    pub fn statistics(&self) -> Statistics {
        let mut totals = self.totals.clone();
        totals.merge(&self.reader.statistics);
        totals.phases[Phase::Unpacking as usize] += self.restored.time();
        self.engines.iter().for_each(|engine| totals.merge(&engine.recorder.cache.statistics));
        self.reader.lexical.iter().for_each(|lexical| totals.merge(&lexical.recorder.cache.statistics));
        totals
    }

    fn timed(&mut self, input: Input, observer: Observer) -> Result<Parse, Error> {
        if let (Input::Text(line), true) = (&input, self.settings.yy) {
            return self.timed(Input::Tokens(&Token::read_yy(line)?), observer);
        }
        let started = Instant::now();
        let grammar = self.handle.clone();
        let parse = grammar.within(|| grammar.finished(self.run(input, observer)));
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

    fn run(&mut self, input: Input, mut observer: Observer) -> Result<Parse, Halt> {
        let limits = self.settings.limits.clone();
        let watch = Watch::start(&limits);
        let remember = self.settings.remember && !self.settings.plain;
        let sentence = Arc::new(self.reader.read(input, remember, &watch)?);
        let mut model = Model { grammar: self.handle.clone(), sentence, chart: Chart::default(), limits };
        if !model.sentence.unknown.is_empty() && observer.is_none() {
            return Ok(Parse::new(model, Unpacker::new(Forest::default(), Restored::default())));
        }
        // What a parser has learned decides the order of its work, so a trace starts from nothing.
        let method = if self.settings.plain { Method::Plain } else { Method::Full };
        let automaton = Automaton { grammar: &self.grammar.0, method };
        let mut fresh = observer.is_some().then(|| Engine::new(automaton, &model.limits));
        for engine in fresh.as_mut().map_or(&mut self.engines[..], std::slice::from_mut) {
            let traced = observer.is_some();
            let clock = &mut Instant::now();
            let chart = engine.parse(&model.sentence, remember, watch.clone(), observer.take());
            self.totals.lap(Phase::Chart, clock);
            let cache = &mut engine.recorder.cache;
            if traced {
                self.totals.merge(&cache.statistics);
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
            self.totals.actives += model.chart.active_count() as u64;
            let forest = Forest::new(&model, cache.automaton.defers(), &mut cache.machine)?;
            self.totals.lap(Phase::Forest, clock);
            if let Some(forest) = forest {
                return Ok(Parse::new(model, Unpacker::new(forest, self.restored.clone())));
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
