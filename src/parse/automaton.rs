//! The part of an engine that never changes: a grammar, and the method by which its rules are run.

use gelid_syntax::Diagnostic;

use crate::grammar::{Compiled, Cycles};
use crate::structure::{Kind, Place, Restrictor, Sort};
use crate::{Error, Grammar};

/// Why a parse did not go on.
pub(super) enum Halt {
    Error(Box<Diagnostic>),
    /// A test may have read a deferred value, so the sentence has to be parsed in full.
    Unsure,
}

impl From<Box<Diagnostic>> for Halt {
    fn from(cause: Box<Diagnostic>) -> Self {
        Self::Error(cause)
    }
}

impl From<Diagnostic> for Halt {
    fn from(cause: Diagnostic) -> Self {
        Self::Error(cause.into())
    }
}

impl Grammar {
    /// For work that ends by deferring nothing, and so is never unsure.
    pub(super) fn finished<T>(&self, outcome: Result<T, Halt>) -> Result<T, Error> {
        outcome.map_err(|halt| match halt {
            Halt::Error(cause) => self.stopped(cause),
            Halt::Unsure => self.stopped(Diagnostic::error("deferred-value", "a test read a deferred value")),
        })
    }
}

/// How rules are run.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// No plans, filters or memory.
    Plain,
    Full,
    /// Without the features that `defer` names.
    Deferred,
}

#[derive(Clone, Copy)]
pub(super) struct Automaton<'g> {
    pub grammar: &'g Compiled,
    pub method: Method,
}

impl<'g> Automaton<'g> {
    pub fn has_shortcuts(self) -> bool {
        self.method != Method::Plain
    }

    pub fn defers(self) -> bool {
        self.method == Method::Deferred
    }

    pub fn packs(self) -> bool {
        self.defers() && self.grammar.deferral.as_ref().is_some_and(|deferral| deferral.packs)
    }

    pub fn cycles(self) -> Cycles {
        if self.defers() { Cycles::Later } else { Cycles::Now }
    }

    /// What active edges and words leave out.
    pub fn active_restrictor(self) -> &'g Restrictor {
        self.grammar.deferral.as_ref().filter(|_| self.defers()).map_or(Restrictor::NONE, |it| &it.partial)
    }

    /// What the mothers of rules leave out.
    pub fn passive_restrictor(self) -> &'g Restrictor {
        self.grammar.deferral.as_ref().filter(|_| self.defers()).map_or(&self.grammar.removed, |it| &it.finished)
    }

    /// What the index files a structure under: its `cat` if that is an atom, and otherwise `TOP`.
    pub fn category(self, place: Place) -> Sort {
        let program = &self.grammar.program;
        let category = program.types.step(place, program.cat).map(|(cells, node)| cells.sort(node));
        category.filter(|sort| sort.kind() == Kind::Atom && self.has_shortcuts()).unwrap_or(Sort::TOP)
    }
}

/// Whether two categories may be the same.
#[inline]
pub(super) fn suits(a: Sort, b: Sort) -> bool {
    a == b || a == Sort::TOP || b == Sort::TOP
}
