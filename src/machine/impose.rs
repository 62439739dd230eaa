//! Running pure code, by adding what it says to a node that is already there.

use gelid_syntax::Builtin;

use super::choices::{Branches, Choice};
use super::{Clause, Code, Env, Machine, Mode, Op, Step, Stop};
use crate::structure::{Feature, Node, Sort};

impl Machine<'_> {
    /// Unifies `target` with the value of `code`, or in [`Mode::Condition`] makes `code` true.
    ///
    /// The code must be pure, unless the machine approximates. Call [`Machine::settle`] afterwards.
    pub fn impose(&mut self, code: &Code, env: Env, mode: Mode, target: Node) -> Step {
        let outcome = match code.op {
            Op::Leaf(sort) if mode == Mode::Condition => (sort != Sort::FALSE).then_some(()).ok_or(Stop::Fail),
            Op::Leaf(sort) => self.heap.narrow(target, sort).map_err(Stop::from),
            _ if mode == Mode::Condition && !matches!(code.op, Op::Test(..) | Op::Call(..) | Op::Null) => Ok(()),
            Op::Variable(slot) => self.heap.unify(env.arc(slot), target).map_err(Stop::from),
            _ => self.nested(|machine| machine.impose_compound(code, env, mode, target)),
        };
        if outcome.is_err() && self.blame.is_none() {
            let known = |&(a, b): &(Node, Node)| (a.0.max(b.0) as usize) < self.heap.size();
            let clash = self.heap.clash.filter(known).filter(|_| !matches!(code.op, Op::Null));
            self.blame = Some((code.span, clash.map(|(a, b)| (self.heap.sort(a), self.heap.sort(b)))));
        }
        outcome
    }

    /// A new node with the value of pure code.
    pub fn build(&mut self, code: &Code, env: Env) -> Step<Node> {
        if let Op::Variable(slot) = code.op {
            return Ok(env.arc(slot));
        }
        let node = self.heap.leaf(Sort::TOP);
        self.impose(code, env, Mode::Value, node).map(|()| node)
    }

    fn build_all(&mut self, codes: &[Code], env: Env) -> Step<Vec<Node>> {
        codes.iter().map(|code| self.build(code, env)).collect()
    }

    fn impose_compound(&mut self, code: &Code, env: Env, mode: Mode, target: Node) -> Step {
        let value = match &code.op {
            Op::Leaf(_) | Op::Variable(_) | Op::Null => return Err(Stop::Fail),
            Op::Binder(slot) => {
                self.heap.narrow(env.arc(*slot), Sort::BINDER)?;
                env.arc(*slot)
            }
            Op::Atoms(sort, atoms) => self.heap.choice(*sort, atoms)?,
            Op::Bundle(sort, features, fields) => {
                self.heap.furnish(target, *sort, features)?;
                return fields.iter().try_for_each(|(feature, value)| {
                    let arc = self.heap.cells().get(target, *feature).ok_or(Stop::Fail)?;
                    self.impose(value, env, Mode::Value, arc)
                });
            }
            Op::List(parts) => {
                let Some((rest, items)) = parts.split_last() else { return Ok(()) };
                let mut list = target;
                for item in items {
                    let first;
                    (first, list) = self.split_list(list)?;
                    self.impose(item, env, Mode::Value, first)?;
                }
                return self.impose(rest, env, Mode::Value, list);
            }
            Op::And(parts) => return parts.iter().try_for_each(|part| self.impose(part, env, mode, target)),
            Op::Call(template, arguments) => return self.impose_call(*template, arguments, env, mode, target),
            Op::Test(function, parts) => return self.impose_test(code, (*function, parts), env, mode, target),
            Op::Select(base, path) => {
                // Only an approximation gets here. The path must exist for there to be a value at all.
                let base = self.build(base, env)?;
                path.iter().try_fold(base, |node, &feature| self.arc(node, feature))?
            }
            _ if self.approximate && !code.is_pure(mode) => return Ok(()),
            Op::Or(branches) => {
                self.put_off(Choice { branches: Branches::Written(branches.clone(), env), mode, target });
                return Ok(());
            }
            Op::Not(pattern, outer) => return self.negate(pattern, outer, env, target),
            Op::Term(sort, arguments) => {
                let arguments = self.build_all(arguments, env)?;
                self.heap.post(*sort, &arguments)
            }
        };
        Ok(self.heap.unify(target, value)?)
    }

    /// The value of a feature, which is added if it is missing.
    pub fn arc(&mut self, node: Node, feature: Feature) -> Step<Node> {
        if self.approximate && self.heap.sort(node).kind() == crate::structure::Kind::Term {
            return Ok(self.heap.leaf(Sort::TOP));
        }
        self.heap.furnish(node, self.program.types.introducer(feature), &[feature])?;
        self.heap.cells().get(node, feature).ok_or(Stop::Fail)
    }

    /// Makes a node a list that is not empty, and gives its first item and its rest.
    pub fn split_list(&mut self, list: Node) -> Step<(Node, Node)> {
        if let Some(lists) = self.program.types.lists {
            self.heap.narrow(list, lists.cons)?;
            return Ok((self.arc(list, lists.first)?, self.arc(list, lists.rest)?));
        }
        let mut cell = self.heap.resolve(list);
        if self.heap.sort(cell) != Sort::CONS {
            cell = self.heap.blank(Sort::CONS, 2);
            self.heap.unify(list, cell)?;
        }
        Ok((cell.arc(0), cell.arc(1)))
    }

    /// Makes a node the empty list.
    pub fn close_list(&mut self, list: Node) -> Step {
        Ok(self.heap.narrow(list, self.program.types.lists.map_or(Sort::NIL, |lists| lists.null))?)
    }

    fn impose_test(&mut self, code: &Code, test: (Builtin, &[Code]), env: Env, mode: Mode, target: Node) -> Step {
        match (test, mode) {
            ((Builtin::Conditional, [condition, then, otherwise]), _) => {
                // An undetermined condition makes a term, and then nothing is known of the value.
                let decided =
                    matches!(condition.op, Op::Test(Builtin::Unifiable | Builtin::Conjunction | Builtin::Eq, _));
                if otherwise.fails(mode, self.program)
                    && (condition.is_pure(Mode::Condition) || decided && mode == Mode::Result)
                {
                    self.impose(condition, env, Mode::Condition, target)?;
                    self.impose(then, env, mode, target)?;
                }
                Ok(())
            }
            ((Builtin::Unifiable, parts), Mode::Condition) => {
                let common = self.heap.leaf(Sort::TOP);
                parts.iter().try_for_each(|part| self.impose(part, env, Mode::Value, common))
            }
            ((Builtin::Conjunction, parts), Mode::Condition) => {
                parts.iter().try_for_each(|part| self.impose(part, env, mode, target))
            }
            ((Builtin::Distinct, parts), Mode::Condition) if code.is_pure(mode) => {
                let nodes = self.build_all(parts, env)?;
                self.heap.post(Sort::DISTINCT, &nodes);
                Ok(())
            }
            ((connective, parts), Mode::Value | Mode::Result) if code.is_pure(mode) => {
                let operands = self.build_all(parts, env)?;
                let term = self.heap.post(Sort::term(connective), &operands);
                Ok(self.heap.unify(target, term)?)
            }
            _ => Ok(()),
        }
    }

    fn impose_call(&mut self, index: usize, arguments: &[Code], env: Env, mode: Mode, target: Node) -> Step {
        let template = &self.program.templates[index];
        self.running = Some(template);
        self.tick()?;
        let mut arguments = self.build_all(arguments, env)?;
        match &template.clauses[..] {
            _ if template.recursive && !template.is_pure() => {}
            _ if template.recursive => {
                arguments.insert(0, if mode == Mode::Condition { self.heap.leaf(Sort::TRUE) } else { target });
                self.heap.post(Sort::call(template.name.symbol), &arguments);
            }
            [clause] => self.impose_clause(clause, &arguments, mode, target)?,
            _ => self.put_off(Choice { branches: Branches::Clauses(index, arguments.into()), mode, target }),
        }
        Ok(())
    }

    pub(super) fn impose_clause(&mut self, clause: &Clause, arguments: &[Node], mode: Mode, target: Node) -> Step {
        let env = self.environment(clause.slots);
        for (parameter, &argument) in clause.parameters.iter().zip(arguments) {
            self.impose(parameter, env, Mode::Value, argument)?;
        }
        self.impose(&clause.body, env, mode, target)
    }
}
