//! Finishing a rule: what happens once all its members are in place and all its choices are made.
//!
//! The mother of a spelling rule is inflected. The rule then builds nothing if its mother is `undef`, or if the local
//! tree has a cycle and the grammar forbids those. Last, the mother is stored without the features that `remove` names.
//! The parser, the generator and `why` all take these steps from here.

use super::{Compiled, MOTHER, Rule};
use crate::machine::{Env, Machine, Next, Step, Stop};
use crate::structure::{Restrictor, Structure};

/// Why a rule whose members all fit still builds nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Undefined,
    Cycle,
}

/// When a local tree is searched for cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cycles {
    Now,
    /// A cycle may run through a deferred feature, so the search is left for unpacking.
    Later,
}

impl Compiled {
    /// Finishes a rule on a settled machine, and calls `next` unless it builds nothing.
    #[inline]
    pub fn finish<'g>(
        &self,
        rule: &Rule,
        machine: &mut Machine<'g>,
        env: Env,
        cycles: Cycles,
        next: Next<'_, 'g, ()>,
    ) -> Step {
        let mut judge = |machine: &mut Machine<'g>, ()| match self.refusal(machine, env, cycles) {
            Some(_) => Err(Stop::Fail),
            None => next(machine, ()),
        };
        if !rule.spelling {
            return judge(machine, ());
        }
        self.inflect_mother(rule, machine, env)?;
        // The new spelling may wake a constraint or a waiting call.
        machine.settle(&mut judge)
    }

    /// Judges a local tree whose mother is inflected.
    #[inline]
    pub fn refusal(&self, machine: &mut Machine, env: Env, cycles: Cycles) -> Option<Refusal> {
        if machine.heap.sort(env.arc(MOTHER)) == machine.program.undef {
            return Some(Refusal::Undefined);
        }
        self.has_forbidden_cycle(machine, env, cycles).then_some(Refusal::Cycle)
    }

    /// The whole local tree counts, since a cycle inside a removed daughter fails a rule too.
    #[inline]
    pub fn has_forbidden_cycle(&self, machine: &mut Machine, env: Env, cycles: Cycles) -> bool {
        self.options.acyclic && cycles == Cycles::Now && machine.heap.is_cyclic(env)
    }
}

impl Rule {
    /// The mother of a finished local tree. `restrictor` is [`Compiled::removed`], or one that drops still more.
    #[inline]
    pub fn store_mother(machine: &mut Machine, env: Env, restrictor: &Restrictor) -> Structure {
        machine.heap.freeze(env.arc(MOTHER), restrictor)
    }
}
