//! Evaluating GEL.
//!
//! An expression gives zero or more solutions. The machine hands each to a continuation while its bindings are on the
//! heap, and `NULL` is simply the lack of one.
//!
//! Code that only adds information is *pure*: its order does not matter, so it is imposed straight onto its target
//! ([`Machine::impose`]) with its choices put off until [`Machine::settle`]. All other code runs left to right
//! ([`Machine::evaluate`]). `agreement` says why there are two ways, and holds one to the other.

mod agreement;
mod alternatives;
mod calls;
mod choices;
mod code;
mod conditions;
mod evaluate;
mod impose;
mod logic;
mod lower;
mod negation;
mod program;
mod subsumption;

use gelid_syntax::{Diagnostic, Span};

pub(crate) use alternatives::Alternatives;
pub(crate) use code::{Code, Mode, Op};
pub(crate) use logic::{Facts, Interpretation, Meaning, Nodes, Relation};
pub(crate) use lower::Lowerer;
pub(crate) use program::{Clause, Program, Template};

use crate::limits::{Limits, Watch};
use crate::structure::{Clash, Heap, Node, Sort};
use choices::Choice;

/// Why evaluation did not go on.
#[derive(Debug)]
pub(crate) enum Stop {
    /// This branch has no value. Others are still tried.
    Fail,
    /// The caller has all the solutions that it wants.
    Enough,
    /// A limit was reached, or the input is at fault.
    Error(Box<Diagnostic>),
}

impl From<Clash> for Stop {
    fn from(_: Clash) -> Self {
        Self::Fail
    }
}

impl From<Box<Diagnostic>> for Stop {
    fn from(cause: Box<Diagnostic>) -> Self {
        Self::Error(cause)
    }
}

impl From<Diagnostic> for Stop {
    fn from(cause: Diagnostic) -> Self {
        Self::Error(cause.into())
    }
}

pub(crate) type Step<T = ()> = Result<T, Stop>;

/// The result of work that cannot fail as a branch does, but may reach a limit or find its input at fault.
pub(crate) type Fallible<T = ()> = Result<T, Box<Diagnostic>>;

/// The end of a whole evaluation, where only an error still counts.
pub(crate) fn conclude(step: Step) -> Result<(), Box<Diagnostic>> {
    match step {
        Err(Stop::Error(cause)) => Err(cause),
        _ => Ok(()),
    }
}

/// What to do with each solution.
pub(crate) type Next<'k, 'g, T = Node> = &'k mut dyn FnMut(&mut Machine<'g>, T) -> Step;

/// A tuple on the heap that holds the variables of one use of a definition.
pub(crate) type Env = Node;

/// One thread's evaluator.
pub(crate) struct Machine<'g> {
    pub heap: Heap<'g>,
    pub program: &'g Program,
    pub watch: Watch,
    /// Whether a `conditional` whose `else` fails the rule may be treated as a unification.
    pub shortcuts: bool,
    /// Skips all that is impure or disjunctive, which leaves what every solution has in common, or less.
    pub approximate: bool,
    /// Where the last pure code failed, and on which two sorts.
    pub blame: Option<(Span, Option<(Sort, Sort)>)>,
    pub interpretation: Interpretation,
    /// Whether even pure code is evaluated from left to right, which only a check of the other way asks for.
    left_to_right: bool,
    choices: Vec<Choice>,
    steps: u64,
    /// The members of domains that have been tried.
    instances: u64,
    depth: usize,
    /// The template that was entered last, for the message at a limit.
    running: Option<&'g Template>,
}

impl<'g> Machine<'g> {
    const MOST_CELLS: usize = 1 << 25;
    const DEEPEST: usize = 400_000;

    pub fn new(program: &'g Program, limits: &Limits) -> Self {
        Self::watched(program, Watch::start(limits))
    }

    pub fn watched(program: &'g Program, watch: Watch) -> Self {
        let mut heap = Heap::new(&program.types);
        // Unfolding a type is no step, yet whoever allows few steps wants an early end.
        let allowed = usize::try_from(watch.limits.max_steps).unwrap_or(usize::MAX).saturating_mul(5);
        heap.most_unfolded = allowed.clamp(1 << 18, heap.most_unfolded);
        Self {
            heap,
            program,
            watch,
            shortcuts: !program.order_sensitive,
            approximate: false,
            blame: None,
            left_to_right: false,
            choices: Vec::new(),
            interpretation: Interpretation::default(),
            steps: 0,
            instances: 0,
            depth: 0,
            running: None,
        }
    }

    /// Starts a new, exact evaluation on an empty heap.
    pub fn reset(&mut self) {
        self.heap.clear();
        self.choices.clear();
        self.approximate = false;
        (self.steps, self.depth, self.running, self.blame) = (0, 0, None, None);
    }

    /// Unbound variables for one use of a definition.
    pub fn environment(&mut self, slots: usize) -> Env {
        self.heap.blank(Sort::TUPLE, slots)
    }

    /// Runs one branch and undoes it. Says whether it ran to its end.
    pub fn attempt(&mut self, branch: impl FnOnce(&mut Self) -> Step) -> Step<bool> {
        let (mark, choices) = (self.heap.mark(), self.choices.len());
        let outcome = branch(self);
        self.heap.undo(mark);
        self.choices.truncate(choices);
        match outcome {
            Ok(()) => Ok(true),
            Err(Stop::Fail) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    /// Whether `search` has a solution. Nothing stays bound.
    pub fn succeeds(&mut self, search: impl FnOnce(&mut Self, Next<'_, 'g, ()>) -> Step) -> Step<bool> {
        match self.aside(|machine| search(machine, &mut |_, ()| Err(Stop::Enough))) {
            Err(Stop::Enough) => Ok(true),
            other => other.map(|_| false),
        }
    }

    /// [`Machine::attempt`] for a side question, which must not take up the choices that are put off.
    fn aside(&mut self, question: impl FnOnce(&mut Self) -> Step) -> Step<bool> {
        let choices = std::mem::take(&mut self.choices);
        let outcome = self.attempt(question);
        self.choices = choices;
        outcome
    }

    /// Counts one step against the limits.
    pub fn tick(&mut self) -> Step {
        self.tick_many(0)
    }

    /// Counts one step, and `more` for work in proportion to the size of its input.
    fn tick_many(&mut self, more: usize) -> Step {
        self.steps += 1 + more as u64;
        self.heap.effort += more;
        if self.steps > self.watch.limits.max_steps {
            return Err(self.runaway(format!("took more than {} steps", self.watch.limits.max_steps)));
        }
        self.poll()
    }

    /// Looks at the limits on time and memory, for a loop whose rounds are no steps.
    ///
    /// The count that decides when to read the clock outlives [`Machine::reset`], so many short evaluations add up.
    #[inline]
    pub fn poll(&mut self) -> Step {
        self.heap.effort += 1;
        if self.heap.effort < 256 && !self.heap.overrun && self.heap.size() <= Self::MOST_CELLS {
            return Ok(());
        }
        self.check_limits()
    }

    #[cold]
    fn check_limits(&mut self) -> Step {
        self.heap.effort = 0;
        self.watch.check()?;
        if std::mem::take(&mut self.heap.overrun) {
            let message = "two values have too many ways to match for them to be compared";
            Err(Diagnostic::limit("match-limit", message).into())
        } else if self.heap.size() > Self::MOST_CELLS {
            Err(self.runaway(format!("built more than {} nodes", Self::MOST_CELLS)))
        } else {
            Ok(())
        }
    }

    /// Runs one level of evaluation, within the limit on depth.
    fn nested<T>(&mut self, level: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        if self.depth >= Self::DEEPEST {
            return Err(self.runaway(format!("went more than {} levels deep", Self::DEEPEST)));
        }
        self.depth += 1;
        let outcome = crate::structure::descend(|| level(self));
        self.depth -= 1;
        outcome
    }

    fn runaway(&self, what: String) -> Stop {
        let Some(template) = self.running else {
            return Diagnostic::limit("step-limit", format!("evaluation {what}")).into();
        };
        Diagnostic::limit("step-limit", format!("evaluating `{}` {what}", template.name.symbol))
            .label(template.name.span, "this template was running")
            .help("give a recursive template a clause that ends it, and arguments that shrink")
            .into()
    }
}
