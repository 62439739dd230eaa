//! Running a grammar as a theory: the structures that fit a query and satisfy every `constraint`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use crate::machine::{Alternatives, Machine, Mode, Stop, conclude};
use crate::structure::{Restrictor, Structure};
use crate::theory::Search;
use crate::{Error, Grammar, Query, Value};

impl Grammar {
    /// The solutions of a query, with the default limits. See [`Query::solve`].
    ///
    /// ```
    /// let theory = gelid::Grammar::from_source("lists.gel", "
    ///     type suffix := [whole: list, end: list].
    ///     constraint suffix => [whole: @L, end: @L] | [whole: <@, ..@L>, end: @L].
    /// ")?;
    /// let ends: Vec<_> = theory.solve("suffix[whole: <a, b>]")?.collect::<Result<_, _>>()?;
    /// assert_eq!(ends[1].get("end").unwrap().to_string(), "<b>");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn solve(&self, query: &str) -> Result<impl Iterator<Item = Result<Value, Error>> + use<'_>, Error> {
        self.query().solve(query)
    }

    /// The clauses that the constraints compile into, a line each, after comments that classify the types.
    pub fn clauses(&self) -> Vec<String> {
        let _names = self.enter();
        self.0.theory.listing(&self.0.program.types)
    }
}

impl<'a> Query<'a> {
    /// The structures that fit `query` and in which every node satisfies the grammar's constraints.
    ///
    /// They are found one at a time, and there may be infinitely many. Equivalent ones count once, and an error is the
    /// last item.
    pub fn solve(&self, query: &str) -> Result<impl Iterator<Item = Result<Value, Error>> + use<'a>, Error> {
        let grammar = self.grammar;
        let handle = self.branch();
        let _names = handle.enter();
        let (code, slots, sources) = self.compile(query)?;
        let span = code.span;
        let stopped = move |cause: Box<Diagnostic>| Error::stopped(cause.label(span, "while solving this"), &sources);
        let mut machine = self.machine();
        let (env, mut queries) = (machine.environment(slots), Vec::new());
        conclude(machine.evaluate(&code, env, Mode::Value, &mut |machine, value| {
            queries.push(machine.heap.freeze(value, Restrictor::NONE));
            Ok(())
        }))
        .map_err(&stopped)?;
        let (mut search, mut found) = (Some(Search::new(&grammar.0.theory, queries)), Found::default());
        let mut spent = Duration::ZERO;
        Ok(std::iter::from_fn(move || {
            // The time that the caller takes between solutions is not counted.
            let started = Instant::now();
            machine.watch.resume(spent);
            let running = search.as_mut()?;
            let solution = handle.within(|| found.next(running, &mut machine).map_err(&stopped));
            spent += started.elapsed();
            if !matches!(solution, Ok(Some(_))) {
                search = None;
            }
            solution.map(|it| it.map(|it| Value::new(&handle, it))).transpose()
        }))
    }
}

/// The solutions so far.
#[derive(Default)]
struct Found {
    layouts: FxHashSet<Arc<Structure>>,
    /// Those with terms or constraints, which can be equivalent without having one layout.
    with_goals: Alternatives,
}

impl Found {
    fn next(&mut self, search: &mut Search, machine: &mut Machine) -> Result<Option<Arc<Structure>>, Box<Diagnostic>> {
        while let Some(solution) = search.next(machine)?.map(Arc::new) {
            let new = match solution.pending() {
                [] => self.layouts.insert(solution.clone()),
                _ => match self.with_goals.insert(machine, solution.clone()) {
                    Err(Stop::Error(cause)) => return Err(cause),
                    outcome => matches!(outcome, Ok(Some(_))),
                },
            };
            if new {
                return Ok(Some(solution));
            }
        }
        Ok(None)
    }
}
