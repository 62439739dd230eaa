//! Calls that wait: running each once a single clause is left for it, and solving the rest by search.

use super::{Clause, Machine, Mode, Next, Step, Stop, Template};
use crate::structure::{Kind, Node, Sort};

impl<'g> Machine<'g> {
    /// Reduces terms, checks constraints and runs determinate pure calls, until nothing changes.
    ///
    /// Gives an impure call that is ready, if there is one, since that may have several solutions.
    #[inline]
    pub(super) fn propagate(&mut self) -> Step<Option<(Node, &'g Clause)>> {
        if self.heap.finished == self.heap.pending.len() { Ok(None) } else { self.propagate_pending() }
    }

    fn propagate_pending(&mut self) -> Step<Option<(Node, &'g Clause)>> {
        loop {
            let (mut changed, mut has_terms, mut ready) = (false, false, None);
            let mut index = self.heap.finished;
            while let Some(&node) = self.heap.pending.get(index) {
                // A term that has reduced points at its value, which has its own entry if it needs one.
                let sort = if self.heap.resolve(node) == node { self.heap.sort(node) } else { Sort::TUPLE };
                match sort.kind() {
                    Kind::Term => has_terms = true,
                    Kind::Constraint if sort == Sort::EQUATE => has_terms = true,
                    Kind::Constraint => changed |= self.enforce(node)?,
                    Kind::Call => match (self.template_of(node)?, &self.viable(node, 2)?[..]) {
                        (_, []) => return Err(Stop::Fail),
                        (template, [clause]) if template.is_pure() => {
                            self.heap.retire(node);
                            self.impose_clause(clause, &self.call_arguments(node), Mode::Value, node.arc(0))?;
                            changed = true;
                        }
                        (_, [clause]) if !self.approximate => ready = ready.or(Some((node, *clause))),
                        _ => {}
                    },
                    _ if index == self.heap.finished => self.heap.finished += 1,
                    _ => {}
                }
                index += 1;
            }
            // A choice that is put off, or left out, may have yet to fill in the body of a function.
            let may_reduce = has_terms && self.choices.is_empty() && !self.approximate;
            if !(changed || may_reduce && self.reduce_terms()?) {
                return Ok(ready);
            }
        }
    }

    pub fn template_of(&self, call: Node) -> Step<&'g Template> {
        let index = self.program.template(self.heap.sort(call).symbol(), self.heap.cells().arcs(call).len() - 1);
        index.map(|index| &self.program.templates[index]).ok_or(Stop::Fail)
    }

    fn call_arguments(&self, call: Node) -> Vec<Node> {
        self.heap.cells().arcs(call).skip(1).map(|(_, argument)| argument).collect()
    }

    /// Up to `most` of the clauses that a call could still take.
    pub fn viable(&mut self, call: Node, most: usize) -> Step<Vec<&'g Clause>> {
        let template = self.template_of(call)?;
        self.running = Some(template);
        self.tick()?;
        if let [only] = &template.clauses[..] {
            return Ok(vec![only]);
        }
        let (arguments, mut viable) = (self.call_arguments(call), Vec::new());
        // Approximating keeps to what is certain, and leaves the calls in the body waiting.
        let exact = std::mem::replace(&mut self.approximate, true);
        let outcome = template.clauses.iter().try_for_each(|clause| {
            let fits = |machine: &mut Self| machine.impose_clause(clause, &arguments, Mode::Value, call.arc(0));
            if viable.len() < most && self.attempt(fits)? {
                viable.push(clause);
            }
            Ok(())
        });
        self.approximate = exact;
        outcome.map(|()| viable)
    }

    /// Runs a waiting call by one of its clauses.
    pub fn resume(&mut self, call: Node, clause: &'g Clause, next: Next<'_, 'g, ()>) -> Step {
        let arguments = self.call_arguments(call);
        self.heap.retire(call);
        self.enter(clause, &arguments, Mode::Value, Some(call.arc(0)), &mut |machine, _| next(machine, ()))
    }

    /// The calls that wait from `pending` on, oldest first.
    pub fn waiting(&self, pending: usize) -> impl Iterator<Item = Node> {
        let candidates = self.heap.pending[pending.max(self.heap.finished)..].iter().copied();
        candidates.filter(|&node| self.heap.sort(node).kind() == Kind::Call)
    }

    /// Solves the calls that wait from `pending` on. The search is fair: shorter proofs come first.
    pub fn search(&mut self, pending: usize, next: Next<'_, 'g, ()>) -> Step {
        if self.waiting(pending).next().is_none() {
            return next(self, ());
        }
        let mut depths = 0..4;
        loop {
            let mut cut = false;
            self.attempt(|machine| machine.search_within(pending, 0, &depths, &mut cut, next))?;
            if !cut {
                return Ok(());
            }
            depths = depths.end..depths.end + depths.end / 2;
        }
    }

    fn search_within(
        &mut self,
        pending: usize,
        depth: usize,
        depths: &std::ops::Range<usize>,
        cut: &mut bool,
        next: Next<'_, 'g, ()>,
    ) -> Step {
        let Some(call) = self.waiting(pending).next() else {
            return if depths.contains(&depth) { next(self, ()) } else { Ok(()) };
        };
        if depth + 1 == depths.end {
            *cut = true;
            return Ok(());
        }
        for clause in self.viable(call, usize::MAX)? {
            self.attempt(|machine| {
                machine.resume(call, clause, &mut |machine, ()| {
                    machine.nested(|machine| machine.search_within(pending, depth + 1, depths, cut, next))
                })
            })?;
        }
        Ok(())
    }
}
