//! Tests, connectives and `conditional`.
//!
//! A condition is true, false, or *open*: a term that the model does not determine. What depends on an open condition
//! is itself a term.

use gelid_syntax::Builtin;

use super::{Code, Env, Machine, Mode, Next, Op, Step, Stop};
use crate::structure::{Kind, Node, Sort};

/// A solution of a condition that is not false: `None` if it is true, and the term if it is open.
type Verdict = Option<Node>;

/// Whether a value stays in a connective as it is, though no binding can make it true.
fn is_inert(sort: Sort) -> bool {
    matches!(sort.kind(), Kind::Atom | Kind::String) || sort == Sort::term(Builtin::Lambda)
}

impl<'g> Machine<'g> {
    pub(super) fn evaluate_test(
        &mut self,
        code: &Code,
        test: (Builtin, &[Code]),
        env: Env,
        mode: Mode,
        next: Next<'_, 'g>,
    ) -> Step {
        match (test, mode) {
            ((Builtin::Conditional, [condition, then, otherwise]), _) => {
                self.conditional([condition, then, otherwise], env, mode, next)
            }
            ((Builtin::Unifiable, parts), Mode::Condition) if parts.iter().any(|part| self.is_bound(part, env)) => {
                self.evaluate_term(Sort::term(Builtin::Unifiable), parts, env, next)
            }
            ((Builtin::Unifiable, parts), Mode::Condition) => {
                let common = self.heap.leaf(Sort::TOP);
                self.evaluate_onto(parts, env, Mode::Value, common, &mut |machine, _| machine.answer(true, next))
            }
            ((Builtin::Conjunction, parts), Mode::Condition) => self.conjoin(parts, env, &[], next),
            ((Builtin::Distinct, parts), Mode::Condition) => {
                self.evaluate_all(parts.iter(), env, &mut Vec::new(), &mut |machine, nodes| {
                    machine.heap.post(Sort::DISTINCT, nodes);
                    machine.settle(&mut |machine, ()| machine.answer(true, next))
                })
            }
            ((Builtin::Unifiable | Builtin::Conjunction | Builtin::Distinct, _), _) => {
                let any = self.solutions(code, env, true, &mut |machine, verdict| match verdict {
                    Some(term) => next(machine, term),
                    None => machine.answer(true, next),
                })?;
                if any { Ok(()) } else { self.answer(false, next) }
            }
            ((function @ (Builtin::Eq | Builtin::Subsumes | Builtin::Memberof | Builtin::Generalize), parts), _) => {
                self.comparison(function, parts, env, next)
            }
            ((connective, parts), _) => {
                let value = self.connective(connective, parts, env)?;
                self.deliver(value, next)
            }
        }
    }

    /// Whether code is a variable that stands for a `_x` or for an edge, or a path on one.
    fn is_bound(&self, code: &Code, env: Env) -> bool {
        match &code.op {
            Op::Select(base, _) => self.is_bound(base, env),
            Op::Variable(slot) => {
                let sort = self.heap.sort(env.arc(*slot));
                matches!(sort, Sort::BINDER | Sort::FREE | Sort::SELECT) || sort.as_edge().is_some()
            }
            _ => false,
        }
    }

    pub(super) fn answer(&mut self, holds: bool, next: Next<'_, 'g>) -> Step {
        let value = self.heap.leaf(Sort::truth(holds));
        next(self, value)
    }

    /// Calls `next` on each solution of a condition that is not false, and says whether there was one.
    ///
    /// Where the lack of a solution `matters`, calls that the condition leaves waiting must be solvable.
    fn solutions(&mut self, condition: &Code, env: Env, matters: bool, next: Next<'_, 'g, Verdict>) -> Step<bool> {
        let (pending, mut any) = (self.heap.pending.len(), false);
        self.attempt(|machine| {
            machine.evaluate(condition, env, Mode::Condition, &mut |machine, value| {
                machine.judge(value, pending, matters, &mut |machine, verdict| {
                    if matters && !machine.succeeds(|machine, found| machine.search(pending, found))? {
                        return Err(Stop::Fail);
                    }
                    any = true;
                    next(machine, verdict)
                })
            })
        })?;
        Ok(any)
    }

    /// Hands on a value that is true or open. One that a waiting call will give must be true, and may be searched for.
    fn judge(&mut self, value: Node, pending: usize, search: bool, next: Next<'_, 'g, Verdict>) -> Step {
        let value = if self.heap.sort(value).kind() == Kind::Atom { self.denotation(value)? } else { value };
        let sort = self.heap.sort(value);
        self.heap.touched_deferred |= sort == Sort::HIDDEN;
        if sort == Sort::TRUE || sort == Sort::ONE_OF && self.heap.cells().allows(value, Sort::TRUE) {
            next(self, None)
        } else if sort == Sort::TOP && self.waiting(0).any(|call| self.heap.same(call.arc(0), value)) {
            self.heap.narrow(value, Sort::TRUE)?;
            self.settle(&mut |machine, ()| {
                let from = if search { pending } else { machine.heap.pending.len() };
                machine.search(from, &mut |machine, ()| next(machine, None))
            })
        } else if self.is_open(value) || is_inert(sort) && sort != self.program.undef {
            next(self, Some(value))
        } else {
            Err(Stop::Fail)
        }
    }

    /// Whether a value could still turn out true: a variable, a term, or a constant that a world may interpret.
    pub(super) fn is_open(&self, value: Node) -> bool {
        let sort = self.heap.sort(value);
        match sort.kind() {
            Kind::Term => sort != Sort::SET && sort != Sort::term(Builtin::Lambda),
            Kind::Atom => sort != self.program.undef,
            Kind::Integer => self.program.numeral_constants,
            _ => sort == Sort::TOP || sort == Sort::HIDDEN,
        }
    }

    fn conditional(
        &mut self,
        [condition, then, otherwise]: [&Code; 3],
        env: Env,
        mode: Mode,
        next: Next<'_, 'g>,
    ) -> Step {
        let mut any = false;
        self.solutions(condition, env, !otherwise.fails(mode, self.program), &mut |machine, verdict| {
            if verdict.is_some_and(|term| is_inert(machine.heap.sort(term))) {
                return Err(Stop::Fail);
            }
            any = true;
            let Some(term) = verdict else { return machine.evaluate(then, env, mode, next) };
            machine.branch_of_term(then, env, &mut |machine, then| {
                machine.branch_of_term(otherwise, env, &mut |machine, otherwise| {
                    let term = machine.heap.post(Sort::term(Builtin::Conditional), &[term, then, otherwise]);
                    machine.deliver(term, next)
                })
            })
        })?;
        if any { Ok(()) } else { self.evaluate(otherwise, env, mode, next) }
    }

    /// A branch that may never be taken need not have a value.
    fn branch_of_term(&mut self, branch: &Code, env: Env, next: Next<'_, 'g>) -> Step {
        let mut any = false;
        self.attempt(|machine| {
            machine.evaluate(branch, env, Mode::Value, &mut |machine, value| {
                any = true;
                next(machine, value)
            })
        })?;
        let null = self.heap.leaf(Sort::NULL);
        if any { Ok(()) } else { next(self, null) }
    }

    /// Threads bindings through the conjuncts. `open` has those so far that are neither true nor false.
    fn conjoin(&mut self, conjuncts: &[Code], env: Env, open: &[Node], next: Next<'_, 'g>) -> Step {
        let Some((first, rest)) = conjuncts.split_first() else {
            let value = self.connect(Builtin::Conjunction, open, true);
            return next(self, value);
        };
        let (pending, tested) = (self.heap.pending.len(), rest.iter().any(|code| !code.is_pure(Mode::Condition)));
        self.evaluate(first, env, Mode::Condition, &mut |machine, value| {
            machine.judge(value, pending, tested, &mut |machine, verdict| {
                machine.conjoin(rest, env, &[open, verdict.as_slice()].concat(), next)
            })
        })
    }

    fn connect(&mut self, connective: Builtin, open: &[Node], empty: bool) -> Node {
        match open {
            [] => self.heap.leaf(Sort::truth(empty)),
            [only] => *only,
            _ => self.heap.post(Sort::term(connective), open),
        }
    }

    /// The value of a condition that keeps no bindings: `TRUE`, `FALSE`, or the term of its open solution.
    pub(super) fn probe(&mut self, condition: &Code, env: Env) -> Step<Node> {
        let (mut holds, mut open) = (false, None);
        let mark = self.heap.mark();
        let outcome = self.solutions(condition, env, true, &mut |machine, verdict| {
            let Some(term) = verdict else {
                holds = true;
                return Err(Stop::Enough);
            };
            open = open.take().or_else(|| Some(machine.heap.detach(term, mark)));
            Ok(())
        });
        match (outcome, open) {
            (Err(Stop::Error(cause)), _) => Err(Stop::Error(cause)),
            (_, Some(term)) if !holds => Ok(self.heap.attach(&term)),
            _ => Ok(self.heap.leaf(Sort::truth(holds))),
        }
    }

    /// `disjunction`, `negation`, `implication` and `equivalence`.
    fn connective(&mut self, connective: Builtin, parts: &[Code], env: Env) -> Step<Node> {
        if let (Builtin::Implication, [premise, conclusion]) = (connective, parts) {
            return self.implication(premise, conclusion, env);
        }
        let mut operands = Vec::new();
        for part in parts {
            let operand = self.probe(part, env)?;
            match (connective, self.heap.sort(operand)) {
                (Builtin::Disjunction, Sort::TRUE) => return Ok(operand),
                (Builtin::Disjunction, Sort::FALSE) => {}
                (Builtin::Negation, sort @ (Sort::TRUE | Sort::FALSE)) => {
                    return Ok(self.heap.leaf(Sort::truth(sort == Sort::FALSE)));
                }
                _ => operands.push(operand),
            }
        }
        Ok(match connective {
            Builtin::Disjunction => self.connect(connective, &operands, false),
            _ => self.heap.post(Sort::term(connective), &operands),
        })
    }

    /// True where the conclusion holds under the bindings of each true solution of the premise.
    fn implication(&mut self, premise: &Code, conclusion: &Code, env: Env) -> Step<Node> {
        let (mut holds, mut open, mark) = (true, None, self.heap.mark());
        let outcome = self.solutions(premise, env, true, &mut |machine, verdict| {
            let conclusion = machine.probe(conclusion, env)?;
            let term = match (verdict, machine.heap.sort(conclusion)) {
                (_, Sort::TRUE) => return Ok(()),
                (None, Sort::FALSE) => {
                    holds = false;
                    return Err(Stop::Enough);
                }
                (None, _) => conclusion,
                (Some(premise), _) => machine.heap.post(Sort::term(Builtin::Implication), &[premise, conclusion]),
            };
            open = open.take().or_else(|| Some(machine.heap.detach(term, mark)));
            Ok(())
        });
        match (outcome, open) {
            (Err(Stop::Error(cause)), _) => Err(Stop::Error(cause)),
            (_, Some(term)) if holds => Ok(self.heap.attach(&term)),
            _ => Ok(self.heap.leaf(Sort::truth(holds))),
        }
    }

    /// The functions that read two finished values. A test on `NULL` is `FALSE`.
    fn comparison(&mut self, function: Builtin, parts: &[Code], env: Env, next: Next<'_, 'g>) -> Step {
        let (pending, mut any) = (self.heap.pending.len(), function == Builtin::Generalize);
        self.attempt(|machine| {
            machine.evaluate_all(parts.iter(), env, &mut Vec::new(), &mut |machine, values| {
                let &[a, b] = values else { return Err(Stop::Fail) };
                machine.search(pending, &mut |machine, ()| {
                    any = true;
                    match machine.compare(function, a, b)? {
                        Some(value) => machine.deliver(value, next),
                        None => {
                            let term = machine.heap.post(Sort::term(function), &[a, b]);
                            machine.deliver(term, next)
                        }
                    }
                })
            })
        })?;
        if any { Ok(()) } else { self.answer(false, next) }
    }

    /// The value of `eq`, `subsumes`, `memberof` or `generalize`, unless the model does not determine it.
    pub(super) fn compare(&mut self, function: Builtin, a: Node, b: Node) -> Step<Option<Node>> {
        let is_edge = |node| self.heap.sort(node).as_edge().is_some();
        if self.has_free_variable(a) || self.has_free_variable(b) || is_edge(a) || is_edge(b) {
            return Ok(None);
        }
        let holds = match function {
            Builtin::Generalize => return Ok(Some(self.generalize(a, b)?)),
            Builtin::Subsumes => self.subsumes(a, b)?,
            Builtin::Memberof => {
                self.heap.touched_deferred |= self.heap.sort(a) == Sort::HIDDEN;
                let members = match self.heap.sort(a) {
                    Sort::SET if self.interpretation.chart.is_some() && self.edge(b).is_some() => return Ok(None),
                    Sort::SET => self.heap.cells().arguments(a),
                    _ if self.is_open(a) => return Ok(None),
                    _ => self.heap.items(a).0,
                };
                members.into_iter().try_fold(false, |found, member| Step::Ok(found || self.equivalent(member, b)?))?
            }
            _ => self.equivalent(a, b)?,
        };
        Ok(Some(self.heap.leaf(Sort::truth(holds))))
    }
}
