//! What waits during a replay: choices, recursive calls, `notu` and `distinct`.

use super::faults::{FaultKind, cost};
use super::state::{Replay, Target};
use crate::machine::{Mode, Step, Stop};
use crate::structure::{Kind, Node, Restrictor, Sort, Structure};

/// The most waiting calls that one step may run.
const MOST_CALLS: usize = 2000;

impl Replay<'_> {
    /// Runs all that can run, and checks the constraints.
    pub fn propagate(&mut self) -> Step {
        for _ in 0..MOST_CALLS {
            if !self.resume_call()? {
                if self.postponed.is_empty() {
                    return self.check_constraints();
                }
                let choice = self.postponed.remove(0);
                self.take(choice)?;
            }
        }
        Err(Stop::Fail)
    }

    /// Runs one waiting call that has a single clause left, or the nearest clause of one that has none.
    fn resume_call(&mut self) -> Step<bool> {
        let heap = &self.machine.heap;
        for call in heap.goals().filter(|&goal| heap.sort(goal).kind() == Kind::Call).collect::<Vec<_>>() {
            self.work += 20;
            let template = self.machine.template_of(call)?;
            let clause = match self.machine.viable(call, 2)?[..] {
                [] => template.clauses.get(self.choose(template.clauses.len())).ok_or(Stop::Fail)?,
                [only] => only,
                _ => continue,
            };
            let nodes = self.machine.heap.cells().arguments(call);
            self.machine.heap.retire(call);
            self.enter(template, clause, &nodes[1..], template.name.span, Target::new(nodes[0], Mode::Value))?;
            return Ok(true);
        }
        Ok(false)
    }

    fn check_constraints(&mut self) -> Step {
        for goal in self.machine.heap.goals().collect::<Vec<_>>() {
            let sort = self.machine.heap.sort(goal);
            if !matches!(sort, Sort::NOT | Sort::DISTINCT) || !self.machine.is_broken(goal)? {
                continue;
            }
            self.machine.heap.retire(goal);
            if sort == Sort::DISTINCT {
                self.fault(FaultKind::Distinct, cost::VALUE, self.span, &[goal.arc(0)])?;
            } else {
                let nodes = [vec![goal.arc(0)], self.witnesses(goal.arc(0), goal.arc(1))].concat();
                self.fault(FaultKind::Negation, cost::INFLECTION, self.span, &nodes)?;
            }
        }
        Ok(())
    }

    /// Leaves the rest to the machine: terms, and with `search` the calls that still wait.
    pub fn solve(&mut self, search: bool) -> Step {
        self.propagate()?;
        let solved = self.machine.succeeds(|machine, found| {
            machine.settle(&mut |machine, ()| if search { machine.search(0, found) } else { found(machine, ()) })
        })?;
        if solved {
            return Ok(());
        }
        let goals: Vec<_> = self.machine.heap.goals().collect();
        let call = goals.iter().find(|&&goal| self.machine.heap.sort(goal).kind() == Kind::Call);
        let template = call.and_then(|&call| self.machine.template_of(call).ok());
        goals.into_iter().for_each(|goal| self.machine.heap.retire(goal));
        self.fault(FaultKind::Unsolved, cost::OPAQUE, template.map_or(self.span, |template| template.name.span), &[])
    }

    /// Stores a mother as the chart would.
    pub fn mother(&mut self, node: Node) -> Structure {
        let (removed, mut mother): (&Restrictor, _) = (&self.grammar.removed, None);
        let _ = self.machine.attempt(|machine| {
            machine.settle(&mut |machine, ()| {
                mother = Some(machine.heap.freeze(node, removed));
                Err(Stop::Enough)
            })
        });
        mother.unwrap_or_else(|| self.machine.heap.freeze_with(node, Vec::new(), removed))
    }
}
