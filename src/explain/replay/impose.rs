//! Adding what code says to a node, and recording where it says so.

use gelid_syntax::{Builtin, Span};

use super::facts::{Call, Claim};
use super::faults::{FaultKind, cost};
use super::state::{Branches, Choice, Replay, Target};
use crate::machine::{Clause, Code, Env, Mode, Op, Step, Stop, Template};
use crate::structure::{Feature, Node, Restrictor, Sort, descend};

impl Replay<'_> {
    pub(super) fn impose(&mut self, code: &Code, env: Env, target: Target) -> Step {
        self.work += 1;
        let outer = std::mem::replace(&mut self.span, code.span);
        descend(|| match target.mode {
            Mode::Condition => self.require(code, env),
            _ => self.impose_value(code, env, target),
        })?;
        self.span = outer;
        Ok(())
    }

    /// A node with the value of some code.
    pub(super) fn build(&mut self, code: &Code, env: Env) -> Step<Node> {
        let node = self.machine.heap.leaf(Sort::TOP);
        self.impose(code, env, Target::value(node, None)).map(|()| node)
    }

    pub(super) fn build_all(&mut self, codes: &[Code], env: Env) -> Step<Vec<Node>> {
        codes.iter().map(|code| self.build(code, env)).collect()
    }

    fn impose_value(&mut self, code: &Code, env: Env, target: Target) -> Step {
        let span = code.span;
        if code.fails(target.mode, &self.grammar.program) {
            return self.fault(FaultKind::NoValue, cost::OPAQUE, span, &[]);
        }
        let value = match &code.op {
            Op::Leaf(sort) => self.machine.heap.leaf(*sort),
            Op::Atoms(sort, atoms) => self.machine.heap.choice(*sort, atoms)?,
            Op::Variable(slot) => {
                self.claim(env.arc(*slot), Claim::Shared, span);
                return self.force(target.node, env.arc(*slot), target.feature);
            }
            Op::Bundle(sort, features, fields) => {
                let bundle = self.furnish(target, *sort, features, span)?;
                return fields.iter().try_for_each(|(feature, value)| {
                    let at = features.iter().position(|own| own == feature).ok_or(Stop::Fail)?;
                    self.impose(value, env, Target::value(bundle.arc(at), Some(*feature)))
                });
            }
            Op::List(parts) => {
                let (mut list, (rest, items)) = (target.node, parts.split_last().ok_or(Stop::Fail)?);
                for item in items {
                    let first;
                    (first, list) = self.split(Target { node: list, ..target }, span)?;
                    self.impose(item, env, Target::value(first, target.feature))?;
                }
                return self.impose(rest, env, Target::value(list, target.feature));
            }
            Op::And(parts) => return parts.iter().try_for_each(|part| self.impose(part, env, target)),
            Op::Or(branches) => return self.offer(Branches::Written(branches.clone(), env), code, target),
            Op::Call(template, arguments) => return self.call(*template, arguments, code, env, target),
            Op::Select(base, path) => {
                let value = self.select(base, path, env)?;
                return self.force(target.node, value, target.feature);
            }
            Op::Not(..) => {
                self.claim(target.node, Claim::Constraint, span);
                return self.machine.impose(code, env, Mode::Value, target.node);
            }
            Op::Test(Builtin::Conditional, parts) => return self.conditional(parts, env, target),
            _ => self.delegate(code, env)?,
        };
        self.written(value, span);
        self.force(target.node, value, target.feature)
    }

    /// The value of a term or a test, from the machine itself.
    fn delegate(&mut self, code: &Code, env: Env) -> Step<Node> {
        if code.is_pure(Mode::Value) {
            return self.machine.build(code, env);
        }
        self.propagate()?;
        let mut first = None;
        self.machine.succeeds(|machine, found| {
            machine.evaluate(code, env, Mode::Value, &mut |machine, value| {
                first = Some(machine.heap.freeze_with(value, Vec::new(), Restrictor::NONE));
                found(machine, ())
            })
        })?;
        match first {
            Some(value) => Ok(self.machine.heap.load(&value)),
            None => {
                self.fault(FaultKind::NoValue, cost::OPAQUE, code.span, &[])?;
                Ok(self.machine.heap.leaf(Sort::TOP))
            }
        }
    }

    /// Gives the target a sort and features. The node that comes back has their arcs, whatever clashed.
    fn furnish(&mut self, target: Target, sort: Sort, features: &[Feature], span: Span) -> Step<Node> {
        let bundle = self.machine.heap.skeleton(Sort::BUNDLE, features);
        if sort == Sort::BUNDLE {
            self.written(bundle, span);
        } else {
            let typed = self.machine.heap.leaf(sort);
            self.written(typed, span);
            self.force(target.node, typed, target.feature)?;
        }
        self.force(target.node, bundle, target.feature).map(|()| bundle)
    }

    /// Makes the target a list that is not empty, and gives its first item and its rest.
    pub(super) fn split(&mut self, target: Target, span: Span) -> Step<(Node, Node)> {
        if let Some(lists) = self.grammar.program.types.lists {
            let features = [lists.first.min(lists.rest), lists.first.max(lists.rest)];
            let (cell, first) = (self.furnish(target, lists.cons, &features, span)?, lists.first > lists.rest);
            return Ok((cell.arc(first.into()), cell.arc((!first).into())));
        }
        let cell = self.machine.heap.blank(Sort::CONS, 2);
        self.written(cell, span);
        self.force(target.node, cell, target.feature).map(|()| (cell.arc(0), cell.arc(1)))
    }

    fn select(&mut self, base: &Code, path: &[Feature], env: Env) -> Step<Node> {
        let mut node = self.build(base, env)?;
        self.propagate()?;
        for &feature in path {
            node = self.open(node);
            let Some(value) = self.machine.heap.cells().get(node, feature) else {
                if !self.machine.heap.sort(node).is_special() {
                    self.fault(FaultKind::NoFeature(feature), cost::SHAPE, self.span, &[node])?;
                }
                return Ok(self.machine.heap.leaf(Sort::TOP));
            };
            node = value;
        }
        Ok(node)
    }

    pub(super) fn call(&mut self, index: usize, arguments: &[Code], code: &Code, env: Env, target: Target) -> Step {
        let template = &self.grammar.program.templates[index];
        let mut arguments = self.build_all(arguments, env)?;
        match &template.clauses[..] {
            _ if template.recursive => {
                let heap = &mut self.machine.heap;
                arguments.insert(0, if target.mode == Mode::Condition { heap.leaf(Sort::TRUE) } else { target.node });
                heap.post(Sort::call(template.name.symbol), &arguments);
                Ok(())
            }
            [clause] => self.enter(template, clause, &arguments, code.span, target),
            _ => self.offer(Branches::Clauses(index, arguments, code.span), code, target),
        }
    }

    pub(super) fn enter(
        &mut self,
        template: &Template,
        clause: &Clause,
        arguments: &[Node],
        site: Span,
        target: Target,
    ) -> Step {
        self.machine.tick()?;
        let (env, caller) = (self.machine.environment(clause.slots), self.call);
        if let Some(log) = &mut self.log {
            log.calls.push(Call { template: template.name, site, caller });
            self.call = Some(log.calls.len() - 1);
        }
        for (parameter, &argument) in clause.parameters.iter().zip(arguments) {
            self.claim(argument, Claim::Argument, site);
            self.describe(parameter, env, argument)?;
        }
        self.impose(&clause.body, env, target)?;
        self.call = caller;
        Ok(())
    }

    /// Matches a node with a pattern. A plain variable only names the node, and shares it with nothing.
    pub(super) fn describe(&mut self, pattern: &Code, env: Env, node: Node) -> Step {
        match pattern.op {
            Op::Variable(slot) => self.force(env.arc(slot), node, None),
            _ => self.impose(pattern, env, Target::value(node, None)),
        }
    }

    fn offer(&mut self, branches: Branches, code: &Code, target: Target) -> Step {
        let choice = Choice { branches, target, call: self.call };
        if !code.is_pure(target.mode) {
            return self.take(choice);
        }
        self.postponed.push(choice);
        Ok(())
    }

    pub(super) fn take(&mut self, choice: Choice) -> Step {
        let outer = std::mem::replace(&mut self.call, choice.call);
        match &choice.branches {
            Branches::Written(codes, env) => {
                let branch = codes.get(self.choose(codes.len())).ok_or(Stop::Fail)?;
                self.impose(branch, *env, choice.target)?;
            }
            Branches::Clauses(template, arguments, site) => {
                let template = &self.grammar.program.templates[*template];
                let clause = template.clauses.get(self.choose(template.clauses.len())).ok_or(Stop::Fail)?;
                self.enter(template, clause, arguments, *site, choice.target)?;
            }
        }
        self.call = outer;
        Ok(())
    }
}
