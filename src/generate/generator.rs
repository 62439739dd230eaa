//! The public handle, which chooses a guide for each meaning.

use std::sync::Arc;

use gelid_syntax::Diagnostic;

use super::bag::Bag;
use super::frame::Outline;
use super::guide::Guide;
use super::index::Index;
use super::meaning::Meaning;
use super::quick::Filter;
use super::report::Plan;
use super::sentences::Sentences;
use super::tables::{Tables, Tools};
use super::vocabulary::Vocabulary;
use super::{chart, plan};
use crate::limits::Watch;
use crate::machine::{Fallible, Machine};
use crate::{Error, Grammar, Limits, Settings};

/// Generates from one meaning after another. Give each thread its own.
///
/// ```
/// let grammar = gelid::Grammar::from_source("tiny.gel", "
///     start S.
///     semantics sem.
///     word Kim := NP[sem: kim].
///     word sleeps := VP[subj: @X, sem: [sleep: @X]].
///     word dozes := VP[subj: @X, sem: [sleep: @X]].
///     word snores := VP[subj: @X, sem: [snore: @X]].
///     rule Clause := S[sem: @S] --> NP[sem: @X] + VP[subj: @X, sem: @S].
/// ")?;
/// let mut generator = grammar.generator(gelid::Limits::default())?;
/// let sentences: Vec<_> = generator.sentences("[sleep: kim]")?.collect::<Result<_, _>>()?;
/// assert_eq!(sentences, ["Kim sleeps", "Kim dozes"]);
/// assert_eq!(generator.language()?.count(), 3);
/// # Ok::<(), gelid::Error>(())
/// ```
pub struct Generator<'g> {
    grammar: &'g Grammar,
    /// Holds the names in the tables and the plan.
    handle: Grammar,
    limits: Limits,
    tables: Tables,
    tools: Tools<'g>,
    plan: Option<Plan>,
    planned: bool,
}

impl Grammar {
    /// All sentences that have a reading with this meaning, shortest first, within the default limits.
    ///
    /// For many meanings, or one that has endlessly many sentences, use a [`Generator`].
    pub fn generate(&self, meaning: &str) -> Result<Vec<String>, Error> {
        self.generator(Limits::default())?.sentences(meaning)?.collect()
    }

    /// A generator for this grammar, with limits for each meaning. It expands the whole lexicon.
    pub fn generator(&self, limits: Limits) -> Result<Generator<'_>, Error> {
        let handle = self.branch();
        let _names = handle.enter();
        let (grammar, mut machine) = (&*self.0, Machine::new(&self.0.program, &limits));
        let outlines = grammar.rules.iter().map(|rule| Outline::of(rule, &mut machine)).collect::<Fallible<Vec<_>>>();
        let outlines = outlines.map_err(|cause| self.stopped(cause))?;
        let index = Index::new(grammar, &mut machine).map_err(|cause| self.stopped(cause))?;
        let vocabulary = Vocabulary::new(grammar, &index);
        let parser = self.parser(Settings { limits: limits.clone(), ..Settings::default() });
        let tools = Tools { machine, filter: Filter::new(&outlines), parser };
        let tables = Tables { outlines, index, vocabulary };
        Ok(Generator { grammar: self, handle, limits, tables, tools, plan: None, planned: true })
    }
}

impl<'g> Generator<'g> {
    /// The sentences that have a reading whose meaning is equivalent to this one, shortest first.
    ///
    /// The meaning is GEL, or SimpleMRS for a grammar whose meanings are MRSs.
    pub fn sentences(&mut self, meaning: &str) -> Result<Sentences<'_, 'g>, Error> {
        let handle = self.branch();
        let _names = handle.enter();
        let (grammar, tables, machine) = (self.grammar, &self.tables, &mut self.tools.machine);
        let Some(path) = &grammar.0.semantics else {
            let error = Diagnostic::error("no-semantics", "this grammar does not say where its meanings are");
            let help = "name the path that holds them, as in `semantics content.`; in NLTK's notation it is `SEM`";
            return Err(Error::input(vec![error.help(help)], grammar.sources()));
        };
        machine.watch = Watch::start(&self.limits);
        let guide = match &grammar.0.mrs {
            Some(layout) => Guide::Bag(Bag::read(grammar, (layout, path), meaning, tables, machine)?.into()),
            None => Guide::Meaning(Meaning::read(grammar, path, meaning, &tables.vocabulary, machine)?.into()),
        };
        if self.planned {
            self.plan()?;
        }
        self.start(handle, guide)
    }

    /// All sentences of the language, shortest first.
    pub fn language(&mut self) -> Result<Sentences<'_, 'g>, Error> {
        self.start(self.branch(), Guide::language(&self.grammar.0))
    }

    /// Sentences of the language at random, without repeats. One seed always gives the same ones.
    pub fn sample(&mut self, seed: u64) -> Result<Sentences<'_, 'g>, Error> {
        Ok(self.start(self.branch(), Guide::sample(&self.grammar.0))?.at_random(seed))
    }

    /// The order in which each rule's daughters are generated, and why.
    pub fn plan(&mut self) -> Result<&Plan, Error> {
        let _names = self.handle.enter();
        let plan = match self.plan.take() {
            Some(plan) => plan,
            None => {
                self.tools.machine.watch = Watch::start(&self.limits);
                let orders = plan::compile(&self.grammar.0, &self.tables, &mut self.tools);
                Plan::new(self.grammar, Arc::from(orders.map_err(|cause| self.grammar.stopped(cause))?))
            }
        };
        Ok(self.plan.insert(plan))
    }

    /// Takes all daughters from left to right, which shows what the plan saves.
    #[must_use]
    pub fn without_plan(self) -> Self {
        Self { planned: false, ..self }
    }

    /// A handle for one meaning.
    fn branch(&self) -> Grammar {
        Grammar(self.handle.0.clone(), self.handle.1.branch())
    }

    fn start(&mut self, handle: Grammar, guide: Guide<'g>) -> Result<Sentences<'_, 'g>, Error> {
        let _names = handle.enter();
        self.tools.machine.watch = Watch::start(&self.limits);
        let orders = self.plan.as_ref().filter(|_| self.planned && guide.has_meaning()).map(Plan::orders);
        let chart = chart::Chart::new(&self.grammar.0, &self.tables, orders, guide, &mut self.tools);
        Ok(Sentences::new(self.grammar, handle, chart.map_err(|cause| self.grammar.stopped(cause))?, &mut self.tools))
    }
}

impl std::fmt::Debug for Generator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Generator").field("limits", &self.limits).finish_non_exhaustive()
    }
}
