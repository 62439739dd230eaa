//! Disjunctions that are put off until all else is known, so that those which the data settles cost no search.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::code::Traits;
use super::{Code, Env, Machine, Mode, Next, Step, Stop};
use crate::structure::Node;

#[derive(Clone)]
pub(super) struct Choice {
    pub branches: Branches,
    pub mode: Mode,
    pub target: Node,
}

#[derive(Clone)]
pub(super) enum Branches {
    Written(Arc<[Code]>, Env),
    /// A template's clauses, and the arguments of the call.
    Clauses(usize, Arc<[Node]>),
}

/// What trying each branch of a choice showed.
struct Survey {
    viable: Vec<usize>,
    /// Whether no branch can reach the value that the caller wants.
    silent: bool,
}

impl<'g> Machine<'g> {
    pub(super) fn put_off(&mut self, choice: Choice) {
        if !self.approximate {
            self.choices.push(choice);
        }
    }

    /// Runs all that can now run, and calls `next` once for each way to make the choices that were put off.
    pub fn settle(&mut self, next: Next<'_, 'g, ()>) -> Step {
        self.settle_for(None, next)
    }

    /// Like [`Machine::settle`], but may skip solutions that differ from an earlier one only outside `wanted`.
    pub fn settle_for(&mut self, wanted: Option<Node>, next: Next<'_, 'g, ()>) -> Step {
        loop {
            let ready = self.propagate()?;
            if self.choices.is_empty() {
                let Some((call, clause)) = ready else { return next(self, ()) };
                return self.nested(|machine| machine.resume(call, clause, next));
            }
            let visible = wanted.filter(|_| self.choices.len() > 3).and_then(|wanted| self.visible(wanted));
            let (mut open, mut committed) = (Vec::new(), false);
            for choice in std::mem::take(&mut self.choices) {
                let survey = self.survey(&choice, visible.as_ref())?;
                match survey.viable[..] {
                    [] => return Err(Stop::Fail),
                    [only] => {
                        self.take_branch(&choice, only)?;
                        committed = true;
                    }
                    _ => open.push((choice, survey)),
                }
            }
            if !committed {
                return self.nested(|machine| machine.branch(open, wanted, next));
            }
            self.choices.extend(open.into_iter().map(|(choice, _)| choice));
        }
    }

    fn branch(&mut self, mut open: Vec<(Choice, Survey)>, wanted: Option<Node>, next: Next<'_, 'g, ()>) -> Step {
        let Some(loud) = open.iter().position(|(_, survey)| !survey.silent) else {
            // All solutions agree on the wanted value, so one is enough.
            let mut outcome = Ok(());
            let search = self.attempt(|machine| {
                machine.choices.extend(open.into_iter().map(|(choice, _)| choice));
                machine.settle(&mut |machine, ()| {
                    outcome = next(machine, ());
                    Err(Stop::Enough)
                })
            });
            return if let Err(Stop::Error(cause)) = search { Err(Stop::Error(cause)) } else { outcome };
        };
        let (choice, survey) = open.remove(loud);
        for branch in survey.viable {
            self.attempt(|machine| {
                machine.choices.extend(open.iter().map(|(choice, _)| choice.clone()));
                machine.take_branch(&choice, branch)?;
                machine.settle_for(wanted, next)
            })?;
        }
        Ok(())
    }

    fn take_branch(&mut self, choice: &Choice, branch: usize) -> Step {
        self.tick()?;
        match &choice.branches {
            Branches::Written(codes, env) => self.impose(&codes[branch], *env, choice.mode, choice.target),
            Branches::Clauses(template, arguments) => {
                let clause = &self.program.templates[*template].clauses[branch];
                self.impose_clause(clause, arguments, choice.mode, choice.target)
            }
        }
    }

    fn survey(&mut self, choice: &Choice, visible: Option<&FxHashSet<Node>>) -> Step<Survey> {
        let (count, trees) = match &choice.branches {
            Branches::Written(codes, _) => {
                let tree = |code: &Code| code.traits.has(Traits::TREE) && code.slots().is_empty();
                (codes.len(), visible.is_some() && codes.iter().all(tree))
            }
            Branches::Clauses(template, arguments) => {
                let template = &self.program.templates[*template];
                (template.clauses.len(), visible.is_some() && arguments.is_empty() && template.traits.has(Traits::TREE))
            }
        };
        let (mut survey, mut entailed) = (Survey { viable: Vec::new(), silent: trees }, false);
        for branch in 0..count {
            self.attempt(|machine| {
                let (mark, choices) = (machine.heap.mark(), machine.choices.len());
                machine.take_branch(choice, branch)?;
                let complete = machine.choices.len() == choices && machine.heap.pending.len() == mark.pending;
                // Branches that add nothing all give the same solution.
                let idle = complete && machine.heap.changed(mark).next().is_none();
                if !(idle && std::mem::replace(&mut entailed, true)) {
                    survey.viable.push(branch);
                }
                let seen = |node| visible.is_some_and(|visible| visible.contains(&node));
                survey.silent &= complete && !machine.heap.changed(mark).any(seen);
                Ok(())
            })?;
        }
        Ok(survey)
    }

    /// The nodes of a value, where nothing but a change to one of them can change it.
    fn visible(&self, value: Node) -> Option<FxHashSet<Node>> {
        if self.program.types.is_typed() || self.heap.goals().next().is_some() {
            return None;
        }
        let (mut nodes, mut agenda) = (FxHashSet::default(), vec![value]);
        while let Some(node) = agenda.pop() {
            if !self.heap.sort(node).is_atomic() && nodes.insert(self.heap.resolve(node)) {
                agenda.extend(self.heap.cells().arcs(node).map(|(_, value)| value));
            }
        }
        Some(nodes)
    }
}
