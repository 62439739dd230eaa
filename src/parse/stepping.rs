//! Working on a model one rule at a time.

use std::sync::Arc;

use gelid_syntax::Diagnostic;

use super::automaton::{Automaton, Method};
use super::engine::Engine;
use super::reader::Reader;
use super::result::Parse;
use crate::input::{Input, Sentence};
use crate::limits::Watch;
use crate::machine::Machine;
use crate::model::{Chart, Forest, Restored, Source, Unpacker};
use crate::{Error, Grammar, Limits, Model, Update};

impl Grammar {
    /// The model that holds just the words of a sentence. See [`Model`].
    pub fn model(&self, sentence: &str) -> Result<Model, Error> {
        self.branch().model_within(sentence)
    }

    /// [`Grammar::model`] with the names of this very handle.
    pub(crate) fn model_within(&self, text: &str) -> Result<Model, Error> {
        let _names = self.enter();
        let sentence = Arc::new(self.sentence(text)?);
        let limits = Limits::default();
        let chart = Engine::new(Automaton { grammar: &self.0, method: Method::Full }, &limits).look_up(&sentence);
        Ok(Model { grammar: self.clone(), sentence, chart: self.finished(chart)?, limits })
    }

    /// The tokens and words of a text, with the names of this very handle.
    pub(crate) fn sentence(&self, text: &str) -> Result<Sentence, Error> {
        let _names = self.enter();
        let limits = Limits::default();
        self.finished(Reader::new(&self.0, false, &limits).read(Input::Text(text), true, &Watch::start(&limits)))
    }
}

impl Model {
    /// The minimal update that makes a rule true: exactly the missing edges, and the missing derivations of edges that
    /// are there. Where the rule holds, the update is empty.
    pub fn evaluate(&self, rule: &str) -> Result<Update, Error> {
        let named: Vec<_> =
            (0..).zip(self.grammar.rules()).filter(|&(_, name)| name == rule).map(|(number, _)| number).collect();
        if named.is_empty() {
            let error = Diagnostic::error("unknown-rule", format!("no rule is named `{rule}`"));
            return Err(Error::input(vec![error.suggest(rule, self.grammar.rules())], self.grammar.sources()));
        }
        self.missing(
            &self.extend(&named, Method::Full)?,
            |source| matches!(source, Source::Rule(rule) if named.contains(&rule)),
        )
    }

    /// The least model that contains this one and in which every rule is true.
    pub fn complete(&self) -> Result<Self, Error> {
        self.complete_with(false)
    }

    /// [`Model::complete`]. With `deferring`, the new edges lack the features that `defer` names.
    pub(crate) fn complete_with(&self, deferring: bool) -> Result<Self, Error> {
        let method = if deferring { Method::Deferred } else { Method::Full };
        let mut chart = self.extend(&Vec::from_iter(0..self.grammar.rules().count() as u32), method)?;
        let grammar = &self.grammar.0;
        let is_seed = |source| match source {
            Source::Word(..) => true,
            Source::Rule(rule) => grammar.mappings.sifts() && grammar.rules[rule as usize].lexical,
        };
        self.chart.links().into_iter().filter(|link| is_seed(link.source)).for_each(|link| chart.add_link(link));
        Ok(Self { chart, ..self.clone() })
    }

    /// The readings that this model holds.
    pub fn parse(&self) -> Result<Parse, Error> {
        let _names = self.grammar.enter();
        let mut machine = Machine::new(&self.grammar.0.program, &self.limits);
        let forest = Forest::new(self, false, &mut machine).map_err(|cause| self.grammar.stopped(cause))?;
        Ok(Parse::new(self.clone(), Unpacker::new(forest.unwrap_or_default(), Restored::default())))
    }

    fn extend(&self, rules: &[u32], method: Method) -> Result<Chart, Error> {
        let engine = Engine::new(Automaton { grammar: &self.grammar.0, method }, &self.limits);
        self.grammar.within(|| self.grammar.finished(engine.extend(&self.chart, self.tokens().len(), rules)))
    }
}
