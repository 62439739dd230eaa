//! Making conditions true, and finding the values that make one false.

use gelid_syntax::Builtin;
use rustc_hash::FxHashSet;

use super::facts::{Claim, Link};
use super::faults::{FaultKind, cost};
use super::state::{Replay, Target};
use crate::machine::{Code, Env, Mode, Op, Step, Stop};
use crate::structure::{Feature, Node, Sort};

/// The most values that are shown for one test.
const MOST_WITNESSES: usize = 3;

impl Replay<'_> {
    /// Where the condition is false, either the `else` was meant to run, or the condition was meant to be true.
    pub(super) fn conditional(&mut self, parts: &[Code], env: Env, target: Target) -> Step {
        let [condition, then, otherwise] = parts else { return Err(Stop::Fail) };
        if !otherwise.fails(target.mode, &self.grammar.program) && !self.holds(condition, env)? && self.choose(2) == 1 {
            return self.impose(otherwise, env, target);
        }
        self.impose(condition, env, Target { mode: Mode::Condition, ..target })?;
        self.impose(then, env, target)
    }

    /// Whether a condition is true, or may yet be. Nothing stays bound.
    fn holds(&mut self, condition: &Code, env: Env) -> Step<bool> {
        self.propagate()?;
        self.work += 50;
        self.machine.succeeds(|machine, found| {
            machine.evaluate(condition, env, Mode::Condition, &mut |machine, value| {
                if machine.heap.sort(value).is_atomic() && machine.heap.sort(value) != Sort::TRUE {
                    return Err(Stop::Fail);
                }
                found(machine, ())
            })
        })
    }

    pub(super) fn require(&mut self, code: &Code, env: Env) -> Step {
        let common = self.machine.heap.leaf(Sort::TOP);
        let condition = Target::new(common, Mode::Condition);
        match &code.op {
            Op::Test(Builtin::Unifiable, parts) => {
                parts.iter().try_for_each(|part| self.impose(part, env, Target::new(common, Mode::Value)))
            }
            Op::Test(Builtin::Conjunction, parts) => {
                parts.iter().try_for_each(|part| self.impose(part, env, condition))
            }
            Op::Test(Builtin::Conditional, parts) => self.conditional(parts, env, condition),
            Op::Test(Builtin::Distinct, parts) => {
                let nodes = self.build_all(parts, env)?;
                nodes.iter().for_each(|&node| self.claim(node, Claim::Constraint, code.span));
                self.machine.heap.post(Sort::DISTINCT, &nodes);
                Ok(())
            }
            Op::Call(template, arguments) => self.call(*template, arguments, code, env, condition),
            _ if self.holds(code, env)? => Ok(()),
            Op::Test(Builtin::Disjunction, parts) if !parts.is_empty() => {
                let branch = self.choose(parts.len());
                self.impose(&parts[branch], env, condition)
            }
            Op::Test(Builtin::Implication, parts) => {
                parts.iter().try_for_each(|part| self.impose(part, env, condition))
            }
            Op::Test(function @ (Builtin::Eq | Builtin::Subsumes), parts) => self.compare(*function, parts, code, env),
            Op::Test(function, parts) => {
                let read = self.operands(parts, env)?;
                self.fault(FaultKind::Test(Some(*function)), cost::VALUE, code.span, &read)
            }
            _ => {
                let read = self.operands(std::slice::from_ref(code), env)?;
                self.fault(FaultKind::Test(None), cost::VALUE, code.span, &read)
            }
        }
    }

    /// Finds where the two values of a false `eq` or `subsumes` differ.
    fn compare(&mut self, function: Builtin, parts: &[Code], code: &Code, env: Env) -> Step {
        let (before, kind) = (self.cost, FaultKind::Test(Some(function)));
        let [a, b] = self.build_all(parts, env)?[..] else { return Err(Stop::Fail) };
        self.propagate()?;
        let last = |code: &Code| if let Op::Select(_, path) = &code.op { path.last().copied() } else { None };
        let (mut seen, mut agenda) = (FxHashSet::default(), vec![(a, b, parts.iter().find_map(last))]);
        if self.cost > before {
            return Ok(());
        }
        while let Some((a, b, feature)) = agenda.pop() {
            let (left, right) = (self.content(a), self.content(b));
            let general = left.atoms.is_empty() && self.grammar.program.types.subsumes(left.sort, right.sort);
            let allowed =
                !left.atoms.is_empty() && right.atoms.is_empty() && !left.excludes(&right, self.machine.heap.types);
            if left != right && !(function == Builtin::Subsumes && (general || allowed)) {
                self.fault(kind, self.weigh(a, b, feature), code.span, &[a, b])?;
                continue;
            }
            let (a, b) = (self.open(a), self.open(b));
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            for (own, other) in [(a, b), (b, a)].into_iter().take(if function == Builtin::Eq { 2 } else { 1 }) {
                for (link, value) in Link::all(self.machine.heap.cells(), own).collect::<Vec<_>>() {
                    let named: Option<Feature> = if let Link::Named(feature) = link { Some(feature) } else { None };
                    match (self.at(other, &[link]), named) {
                        (Some(twin), _) if own == a => agenda.push((value, twin, named.or(feature))),
                        (None, Some(named)) => {
                            self.fault(FaultKind::NoFeature(named), cost::VALUE, code.span, &[other, value])?
                        }
                        _ => {}
                    }
                }
            }
        }
        // What is left is a difference in sharing or in constraints.
        if self.cost == before { self.fault(kind, cost::VALUE, code.span, &[a, b]) } else { Ok(()) }
    }

    /// The values that decided a test. Where it matches a value with a pattern, those are the parts that match.
    fn operands(&mut self, parts: &[Code], env: Env) -> Step<Vec<Node>> {
        let mut read = Vec::new();
        for part in parts {
            match &part.op {
                Op::Test(Builtin::Unifiable | Builtin::Subsumes | Builtin::Eq, inner) if inner.len() == 2 => {
                    let is_read = |code: &Code| matches!(code.op, Op::Variable(_) | Op::Select(..));
                    let nodes = self.build_all(inner, env)?;
                    match (is_read(&inner[0]), is_read(&inner[1])) {
                        (true, false) => read.extend(self.witnesses(nodes[0], nodes[1])),
                        (false, true) => read.extend(self.witnesses(nodes[1], nodes[0])),
                        _ => read.extend(nodes),
                    }
                }
                Op::Test(_, inner) | Op::Term(_, inner) => read.extend(self.operands(inner, env)?),
                Op::Variable(_) | Op::Select(..) => read.push(self.build(part, env)?),
                _ => {}
            }
        }
        read.truncate(MOST_WITNESSES);
        Ok(read)
    }

    /// The nodes of `value` at the ends of the paths of `pattern`.
    pub(super) fn witnesses(&mut self, value: Node, pattern: Node) -> Vec<Node> {
        let (mut found, mut seen, mut agenda) = (Vec::new(), FxHashSet::default(), vec![(value, pattern)]);
        while let Some((value, pattern)) = agenda.pop() {
            let arcs: Vec<_> = Link::all(self.machine.heap.cells(), pattern).collect();
            if arcs.is_empty() && self.machine.heap.sort(pattern) != Sort::TOP {
                found.push(value);
            } else if seen.insert(self.machine.heap.resolve(pattern)) {
                agenda.extend(arcs.into_iter().filter_map(|(link, inner)| Some((self.at(value, &[link])?, inner))));
            }
        }
        found.truncate(MOST_WITNESSES);
        found
    }
}
