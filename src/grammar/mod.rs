//! From syntax to a compiled grammar: types, templates, the lexicon, and a plan for each rule.

mod application;
mod case;
mod compile;
mod constraints;
mod defer;
mod draft;
mod echoes;
mod evaluate;
mod families;
mod finish;
mod format;
mod generation;
mod labels;
mod lexicon;
mod lints;
mod load;
mod lower;
mod mapping;
pub(crate) mod mentions;
mod options;
mod order;
mod orthography;
mod plan;
mod precedence;
mod repeats;
mod rewrite_rule;
mod rewriting;
mod rule;
mod slips;
mod types;
mod weights;

use std::sync::{Arc, OnceLock};

use gelid_syntax::ast::Module;
use gelid_syntax::{Diagnostic, Entered, Names, Sources, Symbol};

pub(crate) use application::Filled;
pub(crate) use defer::Deferral;
pub use draft::{Declaration, Draft};
pub(crate) use finish::{Cycles, Refusal};
pub use format::{format, syntax_errors};
pub(crate) use generation::Trigger;
pub(crate) use labels::Labels;
pub(crate) use lexicon::{Entry, EntryKind, Lexicon};
pub use lints::Audit;
pub(crate) use lints::SHORT_SCOPE;
pub use load::Formalism;
pub(crate) use mapping::Mappings;
pub(crate) use options::Options;
pub(crate) use order::{MemberOrder, Move, Progress, Side};
pub(crate) use precedence::Precedence;
pub(crate) use rule::{MOTHER, Member, Plan, Rule};
pub(crate) use weights::{Context, Local, Score, Tag, Weights};

use crate::Error;
use crate::machine::Program;
use crate::mrs::Layout;
use crate::structure::{Feature, Restrictor, Structure};
use crate::theory::Theory;

/// A compiled grammar. Clones are cheap, and threads may share one.
///
/// ```
/// let grammar = gelid::Grammar::from_source("tiny.gel", "
///     start S.
///     word dogs := NP[num: pl].
///     word bark := VP[num: pl].
///     rule Clause := S --> NP[num: @N] + VP[num: @N].
/// ")?;
/// assert_eq!(grammar.parse("Dogs bark.")?.count()?, 1u8.into());
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct Grammar(
    pub(crate) Arc<Compiled>,
    /// Keeps the names that the work done through this handle has made. See [`Grammar::branch`].
    pub(crate) Names,
);

pub(crate) struct Compiled {
    /// Holds the names of the source, and those in what is expanded lazily.
    pub names: Names,
    pub sources: Sources,
    pub module: Module,
    pub warnings: Vec<Diagnostic>,
    pub options: Options,
    pub program: Program,
    pub lexicon: Lexicon,
    pub mappings: Mappings,
    pub rules: Vec<Rule>,
    /// Each alternative of each `start`. With none, every edge over all tokens is a reading.
    pub starts: Vec<Arc<Structure>>,
    pub precedence: Vec<Precedence>,
    pub semantics: Option<Vec<Feature>>,
    /// Where the parts of an MRS are, if the meaning is one.
    pub mrs: Option<Layout>,
    pub rewriting: rewriting::Rewriting,
    pub generation: generation::Generation,
    pub labels: Labels,
    pub weights: Option<Weights>,
    /// Drops the features that `remove` names.
    pub removed: Restrictor,
    pub deferral: Option<Deferral>,
    pub theory: Theory,
    /// Whether some rule has a context daughter.
    pub discontinuous: bool,
    /// Whether some rule can do without tokens.
    pub nullable: bool,
    /// Gathered at the first look-up.
    mentions: OnceLock<Vec<mentions::Mention>>,
}

impl Compiled {
    /// Whether a more specific daughter can only make a rule fail, or give a more specific mother.
    pub fn is_monotone(&self) -> bool {
        self.rules.iter().all(|rule| rule.plan.exact && rule.rank.is_none())
    }
}

impl Grammar {
    /// A handle for one piece of work. Its results keep it, so the strings that it makes die with the last of them.
    pub(crate) fn branch(&self) -> Self {
        Self(self.0.clone(), self.0.names.branch())
    }

    /// Lets this thread read and make the grammar's symbols. Each public function that does so starts with this or
    /// with [`Grammar::within`].
    pub(crate) fn enter(&self) -> Entered {
        self.1.enter()
    }

    /// [`Grammar::enter`] for work that may make names, and so may run out of numbers for them.
    pub(crate) fn within<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let _names = self.enter();
        let outcome = work();
        if self.1.is_exhausted() || self.0.names.is_exhausted() {
            return Err(self.stopped(Diagnostic::limit("name-limit", "there are too many different names and strings")));
        }
        outcome
    }

    /// The text of a name from the source.
    pub(crate) fn text(&self, name: Symbol) -> &str {
        name.lasting_text(&self.0.names)
    }

    /// The error for work on this grammar that was cut short.
    pub(crate) fn stopped(&self, cause: impl Into<Box<Diagnostic>>) -> Error {
        Error::stopped(*cause.into(), self.sources())
    }

    /// What was doubtful in the grammar's source, without stopping it from loading.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The grammar's files, which diagnostics point into.
    pub fn sources(&self) -> &Sources {
        &self.0.sources
    }

    /// The names of the rules, in the order of their definitions.
    pub fn rules(&self) -> impl Iterator<Item = &str> {
        self.0.rules.iter().map(|rule| self.text(rule.name.symbol))
    }

    /// The tokens that the lexicon lists, in no order. Forms that spelling rules make are not among them.
    pub fn vocabulary(&self) -> impl Iterator<Item = &str> {
        self.0.lexicon.vocabulary().map(|token| self.text(token))
    }

    /// The same grammar as one GEL file.
    pub fn to_gel(&self) -> String {
        let _names = self.enter();
        gelid_syntax::print(&self.0.module)
    }
}

impl std::fmt::Debug for Grammar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Grammar").field("rules", &self.0.rules.len()).finish_non_exhaustive()
    }
}
