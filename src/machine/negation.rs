//! `notu` and `distinct`: constraints that stay on their nodes.
//!
//! A `notu` holds its node, a pattern, and the pattern's variables that belong to the outside. It is broken once the
//! pattern subsumes the node. The pattern is a value like any other, so a `notu` inside it is a constraint on one of
//! the pattern's own nodes, which the node must entail.

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::{Code, Env, Machine, Mode, Step, Stop};
use crate::structure::{Kind, Mapping, Node, Restrictor, Sort, Structure};

impl Machine<'_> {
    /// Constrains `target` never to become an instance of any solution of `pattern`.
    pub(super) fn negate(&mut self, pattern: &Code, outer: &[usize], env: Env, target: Node) -> Step {
        let variables = self.outer_variables(outer, env);
        let pending = self.heap.pending.len();
        let mut patterns = Vec::new();
        let approximate = std::mem::replace(&mut self.approximate, false);
        let outcome = self.aside(|machine| {
            // What waits elsewhere is no concern of the pattern.
            machine.heap.finished = pending;
            machine.evaluate(pattern, env, Mode::Value, &mut |machine, value| {
                let tuple = machine.heap.compound(Sort::TUPLE, &[&[value], &variables[..]].concat());
                patterns.push(machine.heap.freeze(tuple, Restrictor::NONE));
                Ok(())
            })
        });
        self.approximate = approximate;
        outcome?;
        for pattern in patterns {
            self.post_negation(target, &pattern, &variables);
        }
        Ok(())
    }

    /// The unbound variables in some slots, and the `_x` that their values mention. All else is taken as it stands.
    fn outer_variables(&self, slots: &[usize], env: Env) -> Vec<Node> {
        let mut variables = Vec::new();
        for node in slots.iter().map(|&slot| self.heap.resolve(env.arc(slot))) {
            variables.extend(if self.heap.sort(node) == Sort::TOP { vec![node] } else { self.free_binders(node) });
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// `solution` is a tuple of a pattern, and of what became of each of `variables` while it was evaluated.
    fn post_negation(&mut self, mut target: Node, solution: &Structure, variables: &[Node]) {
        let pending = self.heap.pending.len();
        let tuple = self.heap.load(solution);
        let parts = self.heap.cells().arguments(tuple);
        let parts: Vec<_> = parts.into_iter().map(|part| self.heap.resolve(part)).collect();
        let goals = self.heap.pending[pending..].iter().filter(|&&goal| self.heap.sort(goal) == Sort::NOT);
        let negated: Vec<_> = goals.map(|goal| self.heap.resolve(goal.arc(0))).collect();
        let mut pattern = parts[0];
        let mut kept = Vec::new();
        for (&copy, &variable) in parts[1..].iter().zip(variables) {
            let is_alone = parts[1..].iter().filter(|&&other| other == copy).count() == 1 && !negated.contains(&copy);
            if self.heap.sort(copy) == Sort::BINDER || self.heap.sort(copy) == Sort::TOP && is_alone {
                self.heap.forward(copy, variable);
                kept.push(variable);
            } else {
                // The pattern says something of the variable, so the two are matched along with the rest.
                target = self.heap.compound(Sort::CONS, &[variable, target]);
                pattern = self.heap.compound(Sort::CONS, &[copy, pattern]);
            }
        }
        self.heap.post(Sort::NOT, &[&[target, pattern], &kept[..]].concat());
    }

    /// Fails if a constraint is broken, and ends it if it no longer can be. Says whether anything changed.
    pub(super) fn enforce(&mut self, constraint: Node) -> Step<bool> {
        self.poll()?;
        let sort = self.heap.sort(constraint);
        let (a, b) = (constraint.arc(0), constraint.arc(1));
        if sort == Sort::ENDLESS {
            let message = format!("the type `{}` keeps unfolding", self.program.types.spell(self.heap.sort(a)));
            let note = "types that build a list unfold forever where that list is also their input";
            return Err(Diagnostic::limit("expansion-limit", message).note(note).into());
        }
        self.heap.touched_deferred |= self.heap.sort(a) == Sort::HIDDEN || self.heap.sort(b) == Sort::HIDDEN;
        let (a, b) = if sort == Sort::DISTINCT && self.heap.sort(a).is_atomic() { (b, a) } else { (a, b) };
        if let Some((choice, atoms)) = self.as_choice(constraint, a, b) {
            self.heap.retire(constraint);
            let allowed = self.heap.choice(choice, &atoms)?;
            self.heap.unify(a, allowed)?;
            return Ok(true);
        }
        if self.is_broken(constraint)? {
            // An outside variable can break a constraint inside a pattern, which then has no instance.
            let outer = self.enclosing(constraint).ok_or(Stop::Fail)?;
            self.discharge(outer);
        } else if !self.can_break(constraint)? || self.is_redundant(constraint)? {
            self.discharge(constraint);
        }
        Ok(false)
    }

    fn can_break(&mut self, constraint: Node) -> Step<bool> {
        let inner = self.inner_goals(constraint);
        let mut possible = false;
        self.attempt(|machine| {
            // Left in force, it would rule out the very meeting that is tried, and so seem idle.
            machine.heap.retire(constraint);
            possible = machine.can_meet(constraint.arc(0), constraint.arc(1), &inner)?;
            Ok(())
        })?;
        Ok(possible)
    }

    fn discharge(&mut self, constraint: Node) {
        self.inner_goals(constraint).into_iter().chain([constraint]).for_each(|goal| self.heap.retire(goal));
    }

    /// The `notu` in whose pattern a constraint with outside variables stands.
    fn enclosing(&self, constraint: Node) -> Option<Node> {
        let node = self.heap.resolve(constraint.arc(0));
        let has_outer = |&goal: &Node| self.heap.cells().arcs(goal).len() > 2 && self.heap.sort(goal) == Sort::NOT;
        let mut others = self.heap.goals().filter(has_outer).filter(|&goal| goal != constraint);
        has_outer(&constraint).then(|| others.find(|&goal| self.pattern_nodes(goal).contains(&node)))?
    }

    /// The choice that says just what a constraint between `node` and `other` says, if there is one.
    fn as_choice(&self, constraint: Node, node: Node, other: Node) -> Option<(Sort, Vec<Sort>)> {
        let cells = self.heap.cells();
        let own = cells.sort(node);
        // A complement forgets itself on a typed node, which could still become a string or `<>`, and on a `_x`.
        if own != Sort::TOP && own.is_type() || own == Sort::BINDER {
            return None;
        }
        let is_closed = cells.sort(constraint) == Sort::NOT && cells.arcs(constraint).len() == 2;
        match cells.sort(other) {
            atom if atom.is_atomic() => Some((Sort::NONE_OF, vec![atom])),
            Sort::ONE_OF if is_closed && self.inner_goals(constraint).is_empty() => {
                Some((Sort::NONE_OF, cells.atoms(other).collect()))
            }
            Sort::NONE_OF if is_closed && own == Sort::ONE_OF && self.inner_goals(constraint).is_empty() => {
                Some((Sort::ONE_OF, cells.atoms(other).collect()))
            }
            _ => None,
        }
    }

    pub fn is_broken(&mut self, constraint: Node) -> Step<bool> {
        let (a, b) = (constraint.arc(0), constraint.arc(1));
        if self.heap.sort(constraint) == Sort::DISTINCT {
            return Ok(self.heap.same(a, b));
        }
        self.pattern_subsumes(constraint, a)
    }

    fn pattern_subsumes(&mut self, negation: Node, value: Node) -> Step<bool> {
        // The outside variables match only themselves, until they are bound.
        let mut rigid = Mapping::default();
        for (_, variable) in self.heap.cells().arcs(negation).skip(2) {
            if self.heap.sort(variable) == Sort::TOP || self.heap.sort(variable).kind() == Kind::Choice {
                rigid.nodes.insert(self.heap.resolve(variable), variable);
            }
        }
        let mut subsumes = false;
        self.attempt(|machine| {
            // While its own check runs, the constraint must not be checked again.
            machine.heap.retire(negation);
            subsumes = machine.subsumes_under(negation.arc(1), value, &rigid, false)?;
            Ok(())
        })?;
        Ok(subsumes)
    }

    /// Whether another constraint already says as much.
    fn is_redundant(&mut self, constraint: Node) -> Step<bool> {
        let sort = self.heap.sort(constraint);
        let (a, b) = (constraint.arc(0), constraint.arc(1));
        if sort == Sort::DISTINCT {
            let heap = &self.heap;
            let mut others = heap.goals().filter(|&other| other != constraint && heap.sort(other) == sort);
            let is_pair = |c, d| heap.same(a, c) && heap.same(b, d);
            return Ok(others.any(|other| is_pair(other.arc(0), other.arc(1)) || is_pair(other.arc(1), other.arc(0))));
        }
        self.is_ruled_out(a, b, constraint)
    }

    /// Whether a `notu` on `node`, other than `except`, covers all of `pattern`.
    pub(super) fn is_ruled_out(&mut self, node: Node, pattern: Node, except: Node) -> Step<bool> {
        let heap = &self.heap;
        let others = heap.goals().filter(|&other| other != except && heap.sort(other) == Sort::NOT);
        // Equal atoms are one value, but one of them may be in a pattern.
        for other in others.filter(|other| heap.resolve(other.arc(0)) == heap.resolve(node)).collect::<Vec<_>>() {
            if self.pattern_subsumes(other, pattern)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The nodes of a `notu`'s pattern, without those of the outside.
    pub(super) fn pattern_nodes(&self, negation: Node) -> FxHashSet<Node> {
        let cells = self.heap.cells();
        let outer: Vec<_> = cells.arcs(negation).skip(2).map(|(_, variable)| cells.resolve(variable)).collect();
        self.nodes_below(negation.arc(1), &outer)
    }

    /// The resolved nodes that `root` leads to, without passing any of `outer`.
    fn nodes_below(&self, root: Node, outer: &[Node]) -> FxHashSet<Node> {
        let cells = self.heap.cells();
        let mut nodes = FxHashSet::default();
        let mut agenda = vec![root];
        while let Some(node) = agenda.pop().map(|node| cells.resolve(node)) {
            if !outer.contains(&node) && nodes.insert(node) {
                agenda.extend(cells.arcs(node).map(|(_, value)| value));
            }
        }
        nodes
    }

    /// The `notu` constraints that are part of this one's pattern, at any depth.
    pub(super) fn inner_goals(&self, constraint: Node) -> Vec<Node> {
        let is_negation = |&goal: &Node| self.heap.sort(goal) == Sort::NOT;
        let mut inner = Vec::new();
        let mut agenda = vec![constraint];
        while let Some(outer) = agenda.pop().filter(is_negation) {
            let nodes = self.pattern_nodes(outer);
            for goal in self.heap.goals().filter(is_negation) {
                if goal != constraint && nodes.contains(&self.heap.resolve(goal.arc(0))) && !inner.contains(&goal) {
                    inner.push(goal);
                    agenda.push(goal);
                }
            }
        }
        inner
    }

    /// Whether two nodes can become one without breaking any of these constraints. Nothing changes.
    pub(super) fn can_meet(&mut self, a: Node, b: Node, constraints: &[Node]) -> Step<bool> {
        self.attempt(|machine| {
            let pending = machine.heap.pending.len();
            // What a `_x` stands for is yet to be seen, so an equation with one proves nothing.
            let is_open = machine.has_free_variable(a) || machine.has_free_variable(b);
            machine.heap.unify(a, b)?;
            if !is_open {
                machine.solve_equations(pending)?;
            }
            // Checking a nested `notu` comes back here, so those that the meeting cannot have touched are left alone.
            let merged = if constraints.is_empty() { FxHashSet::default() } else { machine.nodes_below(a, &[]) };
            for &constraint in constraints {
                let is_touched = machine.heap.sort(constraint).kind() == Kind::Constraint
                    && !machine.nodes_below(constraint, &[]).is_disjoint(&merged);
                if is_touched && machine.nested(|machine| machine.is_broken(constraint))? {
                    return Err(Stop::Fail);
                }
            }
            Ok(())
        })
    }
}
