//! Left-to-right evaluation, for code whose outcome depends on what is bound when it runs.

use super::code::Traits;
use super::{Clause, Code, Env, Machine, Mode, Next, Op, Step, Stop};
use crate::structure::{Feature, Kind, Mark, Node, Sort};

impl<'g> Machine<'g> {
    /// Whether code may be imposed rather than evaluated, and in which mode.
    pub fn imposable(&self, code: &Code, mode: Mode) -> Option<Mode> {
        match mode {
            _ if self.left_to_right => None,
            Mode::Condition => None,
            Mode::Result if self.shortcuts && code.is_pure(mode) => Some(mode),
            _ => code.is_pure(Mode::Value).then_some(Mode::Value),
        }
    }

    /// Calls `next` on each solution of `code`.
    pub fn evaluate(&mut self, code: &Code, env: Env, mode: Mode, next: Next<'_, 'g>) -> Step {
        if let Op::Variable(slot) = code.op {
            return next(self, env.arc(slot));
        }
        self.nested(|machine| {
            let Some(mode) = machine.imposable(code, mode) else {
                return machine.evaluate_impure(code, env, mode, next);
            };
            let value = machine.heap.leaf(Sort::TOP);
            machine.impose(code, env, mode, value)?;
            machine.settle(&mut |machine, ()| next(machine, value))
        })
    }

    /// Unifies `target` with each solution of each of `codes` in turn.
    pub fn evaluate_onto(&mut self, codes: &[Code], env: Env, mode: Mode, target: Node, next: Next<'_, 'g>) -> Step {
        let mut rest = codes;
        while let Some((code, mode)) = rest.first().and_then(|code| Some((code, self.imposable(code, mode)?))) {
            self.impose(code, env, mode, target)?;
            rest = &rest[1..];
        }
        self.settle(&mut |machine, ()| {
            let Some((code, rest)) = rest.split_first() else { return next(machine, target) };
            machine.evaluate(code, env, mode, &mut |machine, value| {
                machine.heap.unify(target, value)?;
                machine.evaluate_onto(rest, env, mode, target, next)
            })
        })
    }

    /// Evaluates `codes` as values, and hands on `done` followed by their nodes.
    pub(super) fn evaluate_all<'c>(
        &mut self,
        mut codes: impl Iterator<Item = &'c Code> + Clone,
        env: Env,
        done: &mut Vec<Node>,
        next: &mut dyn FnMut(&mut Self, &[Node]) -> Step,
    ) -> Step {
        let Some(code) = codes.next() else { return next(self, done) };
        let position = done.len();
        self.evaluate(code, env, Mode::Value, &mut |machine, value| {
            done.truncate(position);
            done.push(value);
            machine.nested(|machine| machine.evaluate_all(codes.clone(), env, done, next))
        })
    }

    /// Hands on a node after the unifications or terms that made it have had their effects.
    pub(super) fn deliver(&mut self, value: Node, next: Next<'_, 'g>) -> Step {
        self.settle(&mut |machine, ()| next(machine, value))
    }

    fn evaluate_impure(&mut self, code: &Code, env: Env, mode: Mode, next: Next<'_, 'g>) -> Step {
        let mut with = |machine: &mut Self, codes: &[Code], make: &dyn Fn(&mut Self, &[Node]) -> Step<Node>| {
            machine.evaluate_all(codes.iter(), env, &mut Vec::new(), &mut |machine, values| {
                let value = make(machine, values)?;
                machine.deliver(value, next)
            })
        };
        match &code.op {
            Op::Test(function, parts) => self.evaluate_test(code, (*function, parts), env, mode, next),
            Op::Call(template, arguments) => {
                self.evaluate_all(arguments.iter(), env, &mut Vec::new(), &mut |machine, values| {
                    machine.call(*template, values, mode, next)
                })
            }
            _ if mode == Mode::Condition => self.evaluate(code, env, Mode::Value, next),
            Op::And(parts) => {
                let target = self.heap.leaf(Sort::TOP);
                self.evaluate_onto(parts, env, mode, target, next)
            }
            Op::Or(branches) => self.evaluate_or(branches, env, mode, next),
            Op::Select(base, path) => {
                let pending = self.heap.pending.len();
                self.evaluate(base, env, Mode::Value, &mut |machine, base| {
                    let from = if machine.heap.sort(base) == Sort::TOP { pending } else { machine.heap.pending.len() };
                    machine.search(from, &mut |machine, ()| {
                        let value = path.iter().try_fold(base, |node, &feature| machine.select(node, feature))?;
                        machine.deliver(value, next)
                    })
                })
            }
            Op::Bundle(sort, features, fields) => self.evaluate_all(
                fields.iter().map(|(_, value)| value),
                env,
                &mut Vec::new(),
                &mut |machine, values| {
                    let bundle = machine.heap.leaf(Sort::TOP);
                    machine.heap.furnish(bundle, *sort, features)?;
                    for (&(feature, _), &value) in fields.iter().zip(values) {
                        machine.heap.unify(machine.heap.cells().get(bundle, feature).ok_or(Stop::Fail)?, value)?;
                    }
                    machine.deliver(bundle, next)
                },
            ),
            Op::List(parts) => with(self, parts, &|machine, values| {
                let (&rest, items) = values.split_last().ok_or(Stop::Fail)?;
                machine.list(items, Some(rest))
            }),
            Op::Term(sort, parts) => self.evaluate_term(*sort, parts, env, next),
            Op::Not(pattern, outer) => with(self, &[], &|machine, _| {
                let node = machine.heap.leaf(Sort::TOP);
                machine.negate(pattern, outer, env, node).map(|()| node)
            }),
            Op::Leaf(_) | Op::Null | Op::Variable(_) | Op::Binder(_) | Op::Atoms(..) => {
                with(self, &[], &|machine, _| machine.build(code, env))
            }
        }
    }

    /// A new list, in the grammar's own notation for lists. It is closed unless it has a `rest`.
    pub fn list(&mut self, items: &[Node], rest: Option<Node>) -> Step<Node> {
        let list = self.heap.leaf(Sort::TOP);
        let mut end = list;
        for &item in items {
            let first;
            (first, end) = self.split_list(end)?;
            self.heap.unify(first, item)?;
        }
        match rest {
            Some(rest) => self.heap.unify(end, rest)?,
            None => self.close_list(end)?,
        }
        Ok(list)
    }

    /// The value of a feature, or a term for it where the node is not determined yet.
    fn select(&mut self, node: Node, feature: Feature) -> Step<Node> {
        let sort = self.heap.sort(node);
        let is_interpreted = self.interpretation.world.as_ref().is_some_and(|world| world.meaning(sort).is_some());
        if sort.kind() == Kind::Term && sort != Sort::SET || sort.as_edge().is_some() || is_interpreted {
            let name = self.heap.leaf(Sort::atom(feature.name()));
            return Ok(self.heap.post(Sort::SELECT, &[node, name]));
        }
        self.heap.select(node, feature).ok_or(Stop::Fail)
    }

    fn call(&mut self, index: usize, arguments: &[Node], mode: Mode, next: Next<'_, 'g>) -> Step {
        let template = &self.program.templates[index];
        self.running = Some(template);
        self.tick()?;
        if template.waits() || template.recursive && template.is_pure() {
            let result = self.heap.leaf(Sort::TOP);
            self.heap.post(Sort::call(template.name.symbol), &[&[result], arguments].concat());
            return self.deliver(result, next);
        }
        for clause in &template.clauses {
            self.attempt(|machine| machine.enter(clause, arguments, mode, None, next))?;
        }
        Ok(())
    }

    /// Matches a clause's parameters and evaluates its body, onto `result` if there is one.
    pub(super) fn enter(
        &mut self,
        clause: &Clause,
        arguments: &[Node],
        mode: Mode,
        result: Option<Node>,
        next: Next<'_, 'g>,
    ) -> Step {
        let env = self.environment(clause.slots);
        self.match_all(&clause.parameters, arguments, env, &mut |machine, ()| match result {
            Some(result) => machine.evaluate_onto(std::slice::from_ref(&clause.body), env, mode, result, next),
            None => machine.evaluate(&clause.body, env, mode, next),
        })
    }

    /// Unifies each of `nodes` with its pattern.
    fn match_all(&mut self, patterns: &[Code], nodes: &[Node], env: Env, next: Next<'_, 'g, ()>) -> Step {
        let pure = patterns.iter().take_while(|pattern| pattern.is_pure(Mode::Value)).count();
        for (pattern, &node) in patterns[..pure].iter().zip(nodes) {
            self.impose(pattern, env, Mode::Value, node)?;
        }
        let Some(&node) = nodes.get(pure) else { return self.settle(next) };
        self.evaluate_onto(&patterns[pure..=pure], env, Mode::Value, node, &mut |machine, _| {
            machine.match_all(&patterns[pure + 1..], &nodes[pure + 1..], env, next)
        })
    }

    /// The solutions that are atoms and bind nothing come first, as one choice. The others follow one by one.
    fn evaluate_or(&mut self, branches: &[Code], env: Env, mode: Mode, next: Next<'_, 'g>) -> Step {
        let (mark, mut atoms) = (self.heap.mark(), Vec::new());
        let mut unmerged: Vec<_> = branches.iter().map(|branch| branch.traits.has(Traits::STRUCTURAL)).collect();
        if unmerged.iter().filter(|&&structural| !structural).count() < 2 {
            unmerged.fill(true);
        }
        let probed: Vec<_> = unmerged.iter().map(|&structural| !structural).collect();
        for (position, branch) in branches.iter().enumerate().filter(|&(position, _)| probed[position]) {
            self.attempt(|machine| {
                machine.evaluate(branch, env, mode, &mut |machine, value| {
                    match machine.free_atoms(value, mark) {
                        Some(more) => atoms.extend(more),
                        None => unmerged[position] = true,
                    }
                    Ok(())
                })
            })?;
        }
        atoms.retain(|&atom| mode == Mode::Value || atom != self.program.undef);
        self.attempt(|machine| {
            let choice = machine.heap.choice(Sort::ONE_OF, &atoms)?;
            next(machine, choice)
        })?;
        for (position, branch) in branches.iter().enumerate().filter(|&(position, _)| unmerged[position]) {
            self.tick()?;
            self.attempt(|machine| {
                machine.evaluate(branch, env, mode, &mut |machine, value| {
                    if probed[position] && machine.free_atoms(value, mark).is_some() {
                        Ok(())
                    } else {
                        next(machine, value)
                    }
                })
            })?;
        }
        Ok(())
    }

    /// The atoms of a solution that has changed nothing since `mark`.
    fn free_atoms(&mut self, value: Node, mark: Mark) -> Option<Vec<Sort>> {
        let sort = self.heap.sort(value);
        self.heap.touched_deferred |= sort == Sort::HIDDEN;
        let posted =
            self.heap.pending[mark.pending..].iter().any(|&node| self.heap.sort(node).kind() >= Kind::Constraint);
        if posted || self.heap.changed(mark).any(|node| self.heap.sort(node) != Sort::TUPLE) {
            None
        } else if sort == Sort::ONE_OF && !mark.predates(self.heap.resolve(value)) {
            Some(self.heap.cells().atoms(value).collect())
        } else {
            sort.is_atomic().then(|| vec![sort])
        }
    }
}
