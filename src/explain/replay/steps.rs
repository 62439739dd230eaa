//! The steps that can be replayed: a local tree, the start, a word, and the constraint of a type.

use gelid_syntax::Span;
use gelid_syntax::ast::{DefinitionKind, Expr, Name, Shape};

use super::facts::Store;
use super::faults::{FaultKind, cost};
use super::state::{Replay, Target};
use crate::grammar::{Cycles, MOTHER, Refusal, Rule};
use crate::machine::{Code, Env, Lowerer, Mode, Step, Stop};
use crate::model::{Chart, EdgeId};
use crate::structure::{Node, Sort};

/// A member of a local tree that was tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Candidate {
    /// Which of the rule's members it fills.
    pub member: usize,
    /// `None` where the sentence has nothing for it.
    pub edge: Option<EdgeId>,
}

impl Replay<'_> {
    /// Applies a rule to candidates in surface order, and gives the mother. `whole` says whether they cover all tokens.
    pub fn local_tree(&mut self, rule: &Rule, chart: &Chart, candidates: &[Candidate], whole: bool) -> Step<Node> {
        self.span = rule.name.span;
        let env = self.machine.environment(rule.slots);
        for (place, candidate) in candidates.iter().enumerate() {
            let node = match candidate.edge {
                Some(edge) => self.load(&chart.edge(edge).value, Store::Edge(edge)),
                None => {
                    self.fault(FaultKind::Absence(place), cost::ABSENCE, rule.members[candidate.member].span, &[])?;
                    self.machine.heap.leaf(Sort::TOP)
                }
            };
            self.roots.push(node);
        }
        self.given = self.machine.heap.leaf(Sort::TOP);
        let placed: Vec<_> = candidates.iter().map(|candidate| candidate.member).zip(self.roots.clone()).collect();
        self.fill_slots(rule, env, &placed)?;
        for (position, member) in rule.members.iter().enumerate() {
            for &(_, node) in placed.iter().filter(|&&(member, _)| member == position) {
                let scope = if member.starred { rule.repeat_scope(&mut self.machine, member, env) } else { env };
                self.describe(&member.description, scope, node)?;
            }
        }
        let mother = env.arc(MOTHER);
        rule.mother.iter().try_for_each(|code| self.impose(code, env, Target::new(mother, Mode::Result)))?;
        self.solve(false)?;
        self.finish(rule, env)?;
        if rule.spanning && !whole {
            self.fault(FaultKind::Spanning, cost::OPAQUE, rule.name.span, &[])?;
        }
        let is_overt = |&place: &usize| candidates[place].edge.is_some_and(|edge| !chart.edge(edge).cover.is_empty());
        self.check_order(rule, &placed, &(0..candidates.len()).filter(is_overt).collect::<Vec<_>>())?;
        Ok(mother)
    }

    /// The steps of [`Compiled::finish`](crate::grammar::Compiled::finish), with a fault for each that fails.
    fn finish(&mut self, rule: &Rule, env: Env) -> Step {
        let span = rule.name.span;
        if let Some(form) = self.grammar.inflected_form(rule, &mut self.machine, env)? {
            let (items, _) = self.machine.heap.items(form);
            items.into_iter().chain([form]).for_each(|node| _ = self.written(node, span));
            let target = self.grammar.orthography_node(&mut self.machine, env.arc(MOTHER))?;
            self.force(target, form, self.grammar.options.orthography.iter().flatten().last().copied())?;
            self.solve(false)?;
        }
        match self.grammar.refusal(&mut self.machine, env, Cycles::Now) {
            Some(Refusal::Undefined) => self.fault(FaultKind::NoValue, cost::OPAQUE, span, &[env.arc(MOTHER)]),
            Some(Refusal::Cycle) => self.fault(FaultKind::Cycle, cost::OPAQUE, span, &[]),
            None => Ok(()),
        }
    }

    /// Matches an edge with the description of a member, apart from the rest of its rule.
    pub fn member(&mut self, rule: &Rule, member: usize, chart: &Chart, edge: EdgeId) -> Step<Node> {
        let (env, node) = (self.machine.environment(rule.slots), self.load(&chart.edge(edge).value, Store::Edge(edge)));
        self.describe(&rule.members[member].description, env, node).map(|()| node)
    }

    fn fill_slots(&mut self, rule: &Rule, env: Env, placed: &[(usize, Node)]) -> Step {
        for (position, member) in rule.members.iter().enumerate() {
            let mut slot = env.arc(Rule::slot(position));
            for &(_, node) in placed.iter().filter(|&&(member, _)| member == position) {
                let mut item = slot;
                if member.starred {
                    (item, slot) = self.split(Target::new(slot, Mode::Value), member.span)?;
                }
                self.force(item, node, None)?;
            }
            if member.starred {
                let end = self.machine.list(&[], None)?;
                self.written(end, member.span);
                self.force(slot, end, None)?;
            }
        }
        Ok(())
    }

    /// `overt` has the places of the members that cover a token.
    fn check_order(&mut self, rule: &Rule, placed: &[(usize, Node)], overt: &[usize]) -> Step {
        let mut pairs = overt.iter().enumerate().flat_map(|(at, &a)| overt[at + 1..].iter().map(move |&b| (a, b)));
        let is_reversed = |&(a, b): &(usize, usize)| rule.must_precede(placed[b].0, placed[a].0);
        if rule.ordered {
            let Some((a, b)) = pairs.find(is_reversed) else { return Ok(()) };
            return self.fault(FaultKind::Order(a, b), cost::ORDER, rule.members[placed[b].0].span, &[]);
        }
        for (a, b) in pairs.filter(is_reversed) {
            let span = self.log.as_ref().and_then(|_| self.local_pair(rule, placed[b].0, placed[a].0));
            self.fault(FaultKind::Precedence(a, b), cost::PRECEDENCE, span.unwrap_or(rule.name.span), &[])?;
        }
        let nodes: Vec<_> = overt.iter().map(|&place| placed[place].1).collect();
        for pair in self.grammar.global_precedence(rule) {
            let Some((a, b)) = pair.broken_by(&mut self.machine, &nodes)? else { continue };
            let mut read = Vec::new();
            for (node, side) in [(nodes[a], &pair.second), (nodes[b], &pair.first)] {
                let pattern = self.machine.heap.load(side.first().ok_or(Stop::Fail)?);
                read.extend(self.witnesses(node, pattern).first());
            }
            self.fault(FaultKind::Precedence(overt[a], overt[b]), cost::PRECEDENCE, pair.span, &read)?;
        }
        Ok(())
    }

    /// Where a rule's own `lp` puts one member before another.
    fn local_pair(&self, rule: &Rule, first: usize, second: usize) -> Option<Span> {
        let names = |name: Name, member: usize| {
            let member = &rule.members[member];
            member.label.is_some_and(|label| label.symbol == name.symbol) || member.category == Some(name.symbol)
        };
        self.grammar.module.definitions.iter().find_map(|definition| match &definition.kind {
            DefinitionKind::Rule(written) if written.name == rule.name => match &written.shape {
                Shape::Production { precedence, .. } => {
                    let pair = precedence.iter().find(|&&(a, b)| names(a, first) && names(b, second));
                    pair.map(|(a, b)| a.span.to(b.span))
                }
                _ => None,
            },
            _ => None,
        })
    }

    /// Makes an edge the root of a reading: it fits a start, and all that waits on it has a solution.
    pub fn root(&mut self, chart: &Chart, edge: EdgeId, start: Option<&Expr>) -> Step<Node> {
        let root = self.load(&chart.edge(edge).value, Store::Edge(edge));
        self.roots.push(root);
        if let Some(start) = start {
            self.span = start.span;
            self.definition(start, true, root)?;
        }
        self.solve(true)?;
        self.refuse_cycle(root).map(|()| root)
    }

    /// Notes a cycle, where the grammar allows none.
    pub fn refuse_cycle(&mut self, root: Node) -> Step {
        if self.grammar.has_forbidden_cycle(&mut self.machine, root, Cycles::Now) {
            self.fault(FaultKind::Cycle, cost::OPAQUE, self.span, &[])?;
        }
        Ok(())
    }

    /// Builds the word or entry that is defined under this name.
    pub fn word(&mut self, name: Name) -> Step<Node> {
        let body = self.grammar.module.definitions.iter().find_map(|definition| match &definition.kind {
            DefinitionKind::Word { form: own, body } | DefinitionKind::Entry { name: own, body, .. } => {
                (own.span == name.span && (own.symbol == name.symbol)).then_some(body)
            }
            DefinitionKind::Generic(entry) => (entry.name == name).then_some(&entry.body),
            _ => None,
        });
        let root = self.machine.heap.leaf(Sort::TOP);
        self.definition(body.ok_or(Stop::Fail)?, true, root)?;
        self.propagate().map(|()| root)
    }

    /// Builds the constraint of a type from its parents' and its own body.
    pub fn type_constraint(&mut self, sort: Sort) -> Step<Node> {
        let types = &self.grammar.program.types;
        self.expanding = sort;
        let root = self.machine.heap.leaf(sort);
        for parent in types.parents(sort) {
            self.constraint(parent).map_or(Ok(()), |inherited| self.force(root, inherited, None))?;
        }
        for definition in &self.grammar.module.definitions {
            if let DefinitionKind::Type { name, body: Some(body), .. } = &definition.kind
                && Some(name.symbol) == types.name(sort)
            {
                self.definition(body, false, root)?;
            }
        }
        self.propagate().map(|()| root)
    }

    /// Builds what is certain of a rule without its daughters, and gives its environment.
    pub fn outline(&mut self, rule: &Rule) -> Step<Env> {
        let env = self.machine.environment(rule.slots);
        for (position, member) in rule.members.iter().enumerate() {
            if !member.starred && member.description.is_pure(Mode::Value) {
                self.describe(&member.description, env, env.arc(Rule::slot(position)))?;
            }
        }
        let mut certain = rule.mother.iter().filter(|code| code.is_pure(Mode::Result));
        certain.try_for_each(|code| self.impose(code, env, Target::new(env.arc(MOTHER), Mode::Result)))?;
        Ok(env)
    }

    /// Imposes a path on `root`, and gives the node at its end, which is the path's one variable.
    pub fn follow_path(&mut self, path: &Code, root: Node) -> Step<Node> {
        let env = self.machine.environment(1);
        self.describe(path, env, root).map(|()| env.arc(0))
    }

    /// Imposes an expression that stands alone. In a `description`, a bare name stands for a category.
    pub fn definition(&mut self, body: &Expr, description: bool, node: Node) -> Step {
        let mut reported = Vec::new();
        let mut lowerer = Lowerer::new(&self.grammar.program, [body], &mut reported);
        let code = if description { lowerer.description(body) } else { lowerer.value(body) };
        let env = self.machine.environment(lowerer.slots());
        self.impose(&code, env, Target::new(node, Mode::Result))
    }
}
