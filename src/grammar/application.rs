//! Applying a rule to daughters that are all at hand. This is what a rule means, and what every plan must agree with.

use std::sync::Arc;

use gelid_syntax::Diagnostic;

use super::{Compiled, Cycles, MOTHER, Member, Rule};
use crate::machine::{Alternatives, Env, Fallible, Machine, Mode, Next, Step, Stop, conclude};
use crate::structure::{Node, Restrictor, Structure};

/// A member of a local tree.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Filled {
    /// Which of the rule's members it fills.
    pub member: usize,
    pub value: Arc<Structure>,
    pub empty: bool,
}

/// A member of a local tree, on the heap.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub member: usize,
    pub node: Node,
    pub empty: bool,
}

impl Filled {
    pub fn place(&self, machine: &mut Machine) -> Placed {
        Placed { member: self.member, node: machine.heap.load(&self.value), empty: self.empty }
    }
}

impl Rule {
    /// Calls `next` with the environment of each solution. The members are in surface order.
    pub fn apply<'g>(
        &self,
        grammar: &Compiled,
        machine: &mut Machine<'g>,
        members: &[Placed],
        next: Next<'_, 'g, Env>,
    ) -> Step {
        self.apply_for(grammar, machine, members, false, next)
    }

    fn apply_for<'g>(
        &self,
        grammar: &Compiled,
        machine: &mut Machine<'g>,
        members: &[Placed],
        mother_only: bool,
        next: Next<'_, 'g, Env>,
    ) -> Step {
        let (env, mut work) = (machine.environment(self.slots), Vec::new());
        for (position, member) in self.members.iter().enumerate() {
            let nodes: Vec<_> =
                members.iter().filter(|placed| placed.member == position).map(|placed| placed.node).collect();
            let value = if member.starred { machine.list(&nodes, None)? } else { *nodes.first().ok_or(Stop::Fail)? };
            machine.heap.unify(env.arc(Self::slot(position)), value)?;
            work.extend(nodes.into_iter().map(|node| (member, node)));
        }
        let precedence = grammar.global_precedence(self);
        let mut finish = |machine: &mut Machine<'g>, ()| {
            grammar.finish(self, machine, env, Cycles::Now, &mut |machine, ()| {
                for pair in precedence {
                    let overt: Vec<_> = members.iter().filter(|it| !it.empty).map(|it| it.node).collect();
                    pair.broken_by(machine, &overt)?.map_or(Ok(()), |_| Err(Stop::Fail))?;
                }
                next(machine, env)
            })
        };
        self.describe(machine, env, &work, &mut |machine, ()| {
            if mother_only
                && precedence.is_empty()
                && machine.shortcuts
                && self.mother.iter().all(|code| code.is_pure(Mode::Result))
            {
                self.mother.iter().try_for_each(|code| machine.impose(code, env, Mode::Result, env.arc(MOTHER)))?;
                return machine.settle_for(Some(env.arc(MOTHER)), &mut finish);
            }
            machine
                .evaluate_onto(&self.mother, env, Mode::Result, env.arc(MOTHER), &mut |machine, _| finish(machine, ()))
        })
    }

    /// Unifies each node with the description of its member.
    fn describe<'g>(
        &self,
        machine: &mut Machine<'g>,
        env: Env,
        work: &[(&Member, Node)],
        next: Next<'_, 'g, ()>,
    ) -> Step {
        let Some((&(member, node), rest)) = work.split_first() else { return next(machine, ()) };
        let scope = if member.starred { self.repeat_scope(machine, member, env) } else { env };
        machine.evaluate_onto(std::slice::from_ref(&member.description), scope, Mode::Value, node, &mut |machine, _| {
            crate::structure::descend(|| self.describe(machine, env, rest, next))
        })
    }

    /// The environment for one repeat of a starred member, in which its own variables are fresh.
    pub fn repeat_scope(&self, machine: &mut Machine, member: &Member, env: Env) -> Env {
        let scope = machine.environment(self.slots);
        member.outer.iter().for_each(|&slot| machine.heap.forward(scope.arc(slot), env.arc(slot)));
        scope
    }

    /// The mothers of one local tree, on a heap that it resets.
    pub fn mothers(
        &self,
        grammar: &Compiled,
        machine: &mut Machine,
        members: &[Filled],
        restrictor: &Restrictor,
    ) -> Step<Alternatives> {
        let mut mothers = Alternatives::default();
        let mut keep = |machine: &mut Machine, env: Env| {
            let mother = Self::store_mother(machine, env, restrictor);
            mothers.insert(machine, mother).map(|_| ())
        };
        if !(machine.shortcuts && self.plan.exact) || self.has_stars() {
            machine.reset();
            let members: Vec<_> = members.iter().map(|member| member.place(machine)).collect();
            machine.attempt(|machine| self.apply_for(grammar, machine, &members, true, &mut keep))?;
            return Ok(mothers);
        }
        for frame in &self.plan.frames {
            machine.reset();
            let env = machine.heap.load(frame);
            let env = machine.heap.resolve(env);
            let outcome = members.iter().try_for_each(|member| {
                let daughter = machine.heap.load(&member.value);
                Ok(machine.heap.unify(env.arc(Self::slot(member.member)), daughter)?)
            });
            conclude(outcome.and_then(|()| {
                machine.settle(&mut |machine, ()| {
                    grammar.finish(self, machine, env, Cycles::Now, &mut |machine, ()| keep(machine, env))
                })
            }))?;
        }
        Ok(mothers)
    }
}

impl Compiled {
    /// Whether a structure unifies with a start and can have its waiting calls solved. This resets the machine.
    pub fn accepts(&self, machine: &mut Machine, value: &Structure) -> Result<bool, Box<Diagnostic>> {
        self.accepts_as(&self.starts, machine, value)
    }

    /// [`Compiled::accepts`] with other starts.
    pub fn accepts_as(&self, starts: &[Arc<Structure>], machine: &mut Machine, value: &Structure) -> Fallible<bool> {
        machine.reset();
        let (root, mut accepted) = (machine.heap.load(value), false);
        conclude(self.start_as(starts, machine, root, &mut |machine, ()| {
            machine.search(0, &mut |_, ()| {
                accepted = true;
                Err(Stop::Enough)
            })
        }))?;
        Ok(accepted)
    }

    /// A root with what the start adds, where that is certain. This resets the machine.
    pub fn with_start(&self, machine: &mut Machine, built: &Structure) -> Option<Structure> {
        machine.reset();
        let (root, mut found) = (machine.heap.load(built), Vec::new());
        let outcome = self.start(machine, root, &mut |machine, ()| {
            found.push(machine.heap.freeze(root, Restrictor::NONE));
            found.dedup();
            if found.len() > 1 { Err(Stop::Enough) } else { Ok(()) }
        });
        found.pop().filter(|_| outcome.is_ok())
    }

    /// Calls `next` for each way in which `root` unifies with a start.
    pub fn start<'g>(&self, machine: &mut Machine<'g>, root: Node, next: Next<'_, 'g, ()>) -> Step {
        self.start_as(&self.starts, machine, root, next)
    }

    fn start_as<'g>(
        &self,
        starts: &[Arc<Structure>],
        machine: &mut Machine<'g>,
        root: Node,
        next: Next<'_, 'g, ()>,
    ) -> Step {
        if starts.is_empty() {
            return next(machine, ());
        }
        for start in starts {
            machine.attempt(|machine| {
                let start = machine.heap.load(start);
                machine.heap.unify(root, start)?;
                if self.options.acyclic && machine.heap.is_cyclic(root) {
                    Err(Stop::Fail)
                } else {
                    machine.settle(next)
                }
            })?;
        }
        Ok(())
    }
}
