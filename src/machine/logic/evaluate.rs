//! Building a term from code that has to run left to right.

use gelid_syntax::Builtin;

use super::collection::Collection;
use super::{LAMBDA, Reduct, is_test};
use crate::machine::{Code, Env, Machine, Mode, Next, Op, Step};
use crate::structure::{Node, Sort};

/// The slot of the variable, the place of the domain and the body, if a term runs a written body over a domain.
fn ranging(sort: Sort, parts: &[Code]) -> Option<(usize, usize, &Code)> {
    let (variable, domain, body) = match (sort.as_builtin()?, parts) {
        (Builtin::Exists | Builtin::Forall, [variable, _, body]) => (variable, 1, body),
        (Builtin::Selection, [_, Code { op: Op::Term(LAMBDA, lambda), .. }]) => (&lambda[0], 0, &lambda[1]),
        _ => return None,
    };
    if let Op::Binder(slot) = variable.op { Some((slot, domain, body)) } else { None }
}

impl<'g> Machine<'g> {
    pub(in crate::machine) fn evaluate_term(
        &mut self,
        sort: Sort,
        parts: &[Code],
        env: Env,
        next: Next<'_, 'g>,
    ) -> Step {
        if let Some((slot, place, body)) = ranging(sort, parts) {
            return self.evaluate(&parts[place], env, Mode::Value, &mut |machine, domain| {
                if let Some(value) = machine.run_over(sort, (env.arc(slot), domain), body, env)? {
                    return machine.deliver(value, next);
                }
                let others = parts.iter().enumerate().filter(|&(at, _)| at != place).map(|(_, code)| code);
                machine.evaluate_all(others, env, &mut Vec::new(), &mut |machine, others| {
                    let term = machine.heap.post(sort, &[&others[..place], &[domain], &others[place..]].concat());
                    machine.deliver(term, next)
                })
            });
        }
        let mut any = !is_test(sort);
        self.attempt(|machine| {
            machine.evaluate_all(parts.iter(), env, &mut Vec::new(), &mut |machine, operands| {
                any = true;
                let term = machine.heap.post(sort, operands);
                machine.deliver(term, next)
            })
        })?;
        if any { Ok(()) } else { self.answer(false, next) }
    }

    /// Evaluates the body anew for each member, so that templates and tests see the member and not a variable.
    fn run_over(&mut self, sort: Sort, (variable, domain): (Node, Node), body: &Code, env: Env) -> Reduct {
        let mut calls = false;
        body.walk(&mut |code| calls |= matches!(code.op, Op::Call(..)));
        // As a term, a formula about a world can use the world's indexes.
        if self.interpretation.world.is_some() && self.interpretation.chart.is_none() && !calls {
            return Ok(None);
        }
        let domain = if self.has_free_variable(domain) { Ok(None) } else { self.collection(domain) };
        self.interpretation.tables.clear();
        domain?.map_or(Ok(None), |domain| self.run_over_members(sort, variable, &domain, body, env))
    }

    fn run_over_members(&mut self, sort: Sort, variable: Node, domain: &Collection, body: &Code, env: Env) -> Reduct {
        let (quantifier, mut selected, mut determined) = (sort.binds(), Vec::new(), true);
        let decisive = sort == Sort::term(Builtin::Exists);
        for place in 0..domain.len() {
            let member = self.member(domain, place)?;
            let verdict = self.instance(|machine| {
                // What waits outside has been looked at, and may hold large sets.
                let outer: Vec<_> = machine.heap.goals().collect();
                machine.heap.finished = machine.heap.pending.len();
                machine.heap.pending.extend(outer);
                let value = machine.structure(member);
                machine.heap.unify(variable, value)?;
                let verdict = machine.probe(body, env)?;
                Ok((machine.heap.sort(verdict), machine.has_free_variable(verdict)))
            })?;
            match verdict {
                (Sort::TRUE | Sort::FALSE, _) if quantifier && verdict.0 == Sort::truth(decisive) => {
                    return self.verdict(decisive);
                }
                (Sort::TRUE, _) if !quantifier => selected.push(member),
                (Sort::TRUE | Sort::FALSE, _) => {}
                (_, false) if quantifier => determined = false,
                _ => return Ok(None),
            }
        }
        match (determined, quantifier) {
            (false, _) => Ok(None),
            (true, true) => self.verdict(!decisive),
            (true, false) => Ok(Some(self.heap.post(Sort::SET, &selected))),
        }
    }
}
