//! The public handle, which chooses a guide for each meaning.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, Sources, Span};

use super::bag::{Bag, Lexicon, Request};
use super::earley::{self, Chart, Guide, Listing, Plan, Tables, Tools};
use super::flat::{self, Realizer};
use super::mode::{Mode, NAME};
use super::sentences::{Method, Sentences};
use super::vocabulary::{Vocabulary, is_logic};
use crate::limits::Watch;
use crate::machine::{Fallible, Machine};
use crate::model::Source;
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
    mode: Mode,
    vocabulary: Vocabulary,
    tools: Tools<'g>,
    /// These are compiled when they are first needed, since a large grammar needs only some.
    tables: Option<Tables>,
    lexicon: Option<Lexicon>,
    cache: Option<flat::Cache>,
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

    /// A generator for this grammar, with limits for each meaning.
    pub fn generator(&self, limits: Limits) -> Result<Generator<'_>, Error> {
        let handle = self.branch();
        let _names = handle.enter();
        let parser = self.parser(Settings { limits: limits.clone(), ..Settings::default() });
        Ok(Generator {
            grammar: self,
            handle,
            mode: Mode::default(),
            vocabulary: Vocabulary::new(&self.0),
            tools: Tools { machine: Machine::new(&self.0.program, &limits), filter: Default::default(), parser },
            limits,
            tables: None,
            lexicon: None,
            cache: None,
            plan: None,
            planned: true,
        })
    }
}

impl<'g> Generator<'g> {
    /// Also gives the sentences whose meaning only adds features or properties to the one that is asked for.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("tiny.gel", "
    ///     semantics sem.
    ///     word rains := S[sem: [what: rain, when: now]].
    ///     word rained := S[sem: [what: rain, when: past]].
    /// ")?;
    /// let mut generator = grammar.generator(gelid::Limits::default())?.partial(true);
    /// assert_eq!(generator.sentences("[what: rain]")?.count(), 2);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    #[must_use]
    pub fn partial(mut self, partial: bool) -> Self {
        self.mode.partial = partial;
        self
    }

    /// Tries a word without predications only where a trigger rule asks for it, as ACE does.
    #[must_use]
    pub fn triggers(mut self, triggers: bool) -> Self {
        self.mode.triggers = triggers;
        self
    }

    /// Takes all daughters from left to right, which shows what the plan saves.
    #[must_use]
    pub fn without_plan(self) -> Self {
        Self { planned: false, ..self }
    }

    /// The sentences that have a reading with this meaning: best first where an MRS meets a model, else shortest first.
    ///
    /// The meaning is GEL, or SimpleMRS for a grammar whose meanings are MRSs.
    pub fn sentences(&mut self, meaning: &str) -> Result<Sentences<'_, 'g>, Error> {
        let handle = self.branch();
        let method = self.method(&handle, meaning)?;
        Ok(Sentences::new(handle, method))
    }

    /// All sentences of the language, shortest first.
    pub fn language(&mut self) -> Result<Sentences<'_, 'g>, Error> {
        let handle = self.branch();
        let listing = self.listing(&handle, Guide::language(&self.grammar.0))?;
        Ok(Sentences::new(handle, Method::Earley(listing.into())))
    }

    /// Sentences of the language at random, without repeats. One seed always gives the same ones.
    pub fn sample(&mut self, seed: u64) -> Result<Sentences<'_, 'g>, Error> {
        let handle = self.branch();
        let listing = self.listing(&handle, Guide::sample(&self.grammar.0))?;
        Ok(Sentences::new(handle, Method::Earley(listing.at_random(seed).into())))
    }

    /// The order in which each rule's daughters are generated, and why.
    pub fn plan(&mut self) -> Result<&Plan, Error> {
        let _names = self.handle.enter();
        let grammar = self.grammar;
        self.tools.machine.watch = Watch::start(&self.limits);
        let tables = compiled(grammar, &mut self.tables, || Tables::new(&grammar.0, &mut self.tools))?;
        let plan = || Ok(Plan::new(grammar, Arc::from(earley::plan(&grammar.0, tables, &mut self.tools)?)));
        compiled(grammar, &mut self.plan, plan).map(|plan| &*plan)
    }

    /// What may keep generation from a meaning from ending, or from being complete. These point into the grammar.
    pub fn warnings(&mut self) -> Result<Vec<Diagnostic>, Error> {
        let grammar = &self.grammar.0;
        if grammar.mrs.is_some() {
            return Ok(Vec::new());
        } else if !self.has_formulas()? {
            return Ok(if self.planned { self.plan()?.warnings() } else { Vec::new() });
        }
        let warn = |word: Source| {
            Diagnostic::warning("lambda-meaning", "a function of this grammar drops its argument")
                .label(word.name(grammar).span, "in this word")
                .note("a word is found in the place of that argument, but no phrase with constants of its own")
        };
        Ok(Vec::from_iter(self.tables.as_ref().and_then(|tables| tables.dropper).map(warn)))
    }

    /// Why a meaning has no sentence, with the sources that this points into. There is no finding if it has one.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("tiny.gel", "semantics sem. word rains := S[sem: [what: rain, when: now]].")?;
    /// let (findings, _) = grammar.generator(gelid::Limits::default())?.why("[what: rain]")?;
    /// assert!(findings[0].help.as_ref().is_some_and(|help| help.contains("\"rains\"")));
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn why(&mut self, meaning: &str) -> Result<(Vec<Diagnostic>, Sources), Error> {
        let mut sources = self.grammar.sources().clone();
        let source = sources.add(NAME, meaning);
        let whole = Span::new(source, 0..sources.text(source).len());
        let mut sentences = self.sentences(meaning)?;
        if sentences.next().transpose()?.is_some() {
            return Ok((Vec::new(), sources));
        }
        let mut findings = sentences.shortfall(whole);
        if !std::mem::replace(&mut self.mode.partial, true) {
            let found = self.sentences(meaning).ok().and_then(|mut sentences| sentences.next()?.ok());
            self.mode.partial = false;
            if let (Some(sentence), Some(last)) = (found, findings.last_mut()) {
                last.help = Some(format!("`--partial` also gives sentences that say more, such as \"{sentence}\""));
            }
        }
        Ok((findings, sources))
    }

    /// Whether words have functions for their meanings, which rules apply.
    fn has_formulas(&mut self) -> Result<bool, Error> {
        let _names = self.handle.enter();
        let grammar = self.grammar;
        self.tools.machine.watch = Watch::start(&self.limits);
        let tables = compiled(grammar, &mut self.tables, || Tables::new(&grammar.0, &mut self.tools))?;
        Ok(tables.has_terms && self.vocabulary.lambda.is_some())
    }

    /// A handle for one meaning.
    fn branch(&self) -> Grammar {
        Grammar(self.handle.0.clone(), self.handle.1.branch())
    }

    fn method(&mut self, handle: &Grammar, meaning: &str) -> Result<Method<'_, 'g>, Error> {
        let grammar = self.grammar;
        let Some(path) = &grammar.0.semantics else {
            let error = Diagnostic::error("no-semantics", "this grammar does not say where its meanings are");
            let help = "name the path that holds them, as in `semantics content.`; in NLTK's notation it is `SEM`";
            return Err(Error::input(vec![error.help(help)], grammar.sources()));
        };
        let is_flat = flat::suits(&grammar.0);
        if !is_flat && self.planned && !self.has_formulas()? {
            self.plan()?;
        }
        // What is compiled once must not have names that die with this meaning.
        let lasting = self.handle.enter();
        self.tools.machine.watch = Watch::start(&self.limits);
        let Some(layout) = &grammar.0.mrs else {
            let has_formulas = self.has_formulas()?;
            drop(lasting);
            let _names = handle.enter();
            let value = self.vocabulary.read(grammar, meaning, &self.limits)?;
            let guide = match has_formulas || self.vocabulary.lambda.is_some() && value.sorts().any(is_logic) {
                true => Guide::of_formula(path, value),
                false => Guide::of_value(&grammar.0, path, value, self.mode, &mut self.tools.machine),
            };
            return Ok(Method::Earley(self.listing(handle, guide)?.into()));
        };
        let machine = &mut self.tools.machine;
        let lexicon = compiled(grammar, &mut self.lexicon, || Lexicon::new(&grammar.0, layout, path, machine))?;
        if is_flat {
            compiled(grammar, &mut self.cache, || Ok(flat::Cache::new(&grammar.0, layout, path, machine)))?;
        }
        drop(lasting);
        let _names = handle.enter();
        machine.watch = Watch::start(&self.limits);
        let request = Request { grammar, layout, path, mode: self.mode };
        let bag = Bag::read(request, meaning, (&self.vocabulary, lexicon), machine)?;
        if !is_flat {
            return Ok(Method::Earley(self.listing(handle, Guide::Bag(bag.into()))?.into()));
        }
        let machine = &mut self.tools.machine;
        let cache = self.cache.get_or_insert_with(|| flat::Cache::new(&grammar.0, layout, path, machine));
        Ok(Method::Flat(Realizer::new(&grammar.0, bag, cache, machine).into()))
    }

    fn listing(&mut self, handle: &Grammar, guide: Guide<'g>) -> Result<Listing<'_, 'g>, Error> {
        let grammar = self.grammar;
        let lasting = self.handle.enter();
        self.tools.machine.watch = Watch::start(&self.limits);
        let tables = compiled(grammar, &mut self.tables, || Tables::new(&grammar.0, &mut self.tools))?;
        drop(lasting);
        let _names = handle.enter();
        let orders = self
            .plan
            .as_ref()
            .filter(|_| self.planned && guide.has_meaning() && !matches!(guide, Guide::Formula(_)))
            .map(Plan::orders);
        let chart = Chart::new(&grammar.0, tables, orders, guide, &mut self.tools);
        Ok(Listing::new(grammar, chart.map_err(|cause| grammar.stopped(cause))?, &mut self.tools))
    }
}

/// What a slot holds, after filling it if it is empty.
fn compiled<'s, T>(
    grammar: &Grammar,
    slot: &'s mut Option<T>,
    compile: impl FnOnce() -> Fallible<T>,
) -> Result<&'s mut T, Error> {
    let value = slot.take().map_or_else(compile, Ok).map_err(|cause| grammar.stopped(cause))?;
    Ok(slot.insert(value))
}

impl std::fmt::Debug for Generator<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Generator").field("limits", &self.limits).finish_non_exhaustive()
    }
}
