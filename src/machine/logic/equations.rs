//! Unifying with a term. The unifier leaves an equation, which waits until the term can no longer change.
//!
//! An equation holds a copy of the term, and the node that now stands in its place. Solving it unifies the operands
//! one level down, which leaves equations between those that are terms. So a cycle of terms ends as one of features
//! does: each step makes two nodes one.

use gelid_syntax::Builtin;
use rustc_hash::FxHashSet;

use super::collection::Members;
use super::{APPLICATION, LAMBDA};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Kind, Node, Sort};

impl Machine<'_> {
    /// Works on the equations from a place of `pending` on, and on those that they leave. Says whether any changed.
    pub(in crate::machine) fn solve_equations(&mut self, place: usize) -> Step<bool> {
        // Functions go first, since to normalize another equation may be to apply one of them.
        Ok(self.solve_some_equations(place, true)? | self.solve_some_equations(place, false)?)
    }

    fn solve_some_equations(&mut self, mut place: usize, functions_only: bool) -> Step<bool> {
        let mut changed = false;
        while let Some(&equation) = self.heap.pending.get(place) {
            place += 1;
            if self.heap.sort(equation) != Sort::EQUATE {
                continue;
            }
            self.poll()?;
            let sides = [equation.arc(0), equation.arc(1)];
            if !sides.iter().all(|&side| self.heap.sort(side) == LAMBDA) {
                if functions_only {
                    continue;
                }
                let mut seen = FxHashSet::default();
                for side in sides {
                    changed |= self.normalize(side, &mut seen)?;
                }
            }
            changed |= self.equate(equation)?;
        }
        Ok(changed)
    }

    /// Solves an equation between normal forms, unless it has to wait. Says whether anything changed.
    fn equate(&mut self, equation: Node) -> Step<bool> {
        let mut a = self.heap.resolve(equation.arc(0));
        let mut b = self.heap.resolve(equation.arc(1));
        if self.heap.sort(a).kind() != Kind::Term {
            std::mem::swap(&mut a, &mut b);
        }
        let other = self.heap.sort(b);
        if a == b || self.heap.sort(a).kind() != Kind::Term || matches!(other, Sort::TOP | Sort::HIDDEN) {
            self.heap.retire(equation);
            self.heap.unify(a, b)?;
            return Ok(a != b);
        }
        if other == Sort::NONE_OF && !self.is_flexible(a) {
            self.heap.retire(equation);
            self.heap.forward(b, a);
            return Ok(true);
        }
        let mut changed = self.match_terms(equation, a, b)?;
        if !changed {
            // Two terms that wait for one node must be equal too, which may be easier to tell.
            let others = self.heap.goals().filter(|&goal| goal != equation && self.heap.sort(goal) == Sort::EQUATE);
            let siblings: Vec<_> = others.filter(|goal| self.heap.resolve(goal.arc(1)) == b).collect();
            for term in siblings.into_iter().map(|sibling| sibling.arc(0)) {
                let is_term = self.heap.sort(term).kind() == Kind::Term;
                changed = changed || is_term && self.match_terms(equation, a, self.heap.resolve(term))?;
            }
        }
        Ok(changed)
    }

    /// Whether a term may turn into something else once a variable is bound.
    pub(super) fn is_flexible(&self, node: Node) -> bool {
        let node = self.heap.resolve(node);
        let sort = self.heap.sort(node);
        let is_constant =
            |head| self.heap.sort(head).is_atomic() || matches!(self.heap.sort(head), Sort::BINDER | Sort::FREE);
        let is_rigid = sort.kind() != Kind::Term
            || sort == Sort::SET
            || sort == LAMBDA
            || sort == APPLICATION && is_constant(node.arc(0))
            || sort.binds() && self.heap.cells().arcs(node).len() == 2;
        !is_rigid && self.reaches(node, |_, sort| sort == Sort::TOP || sort == Sort::HIDDEN)
    }

    /// Takes a step towards making the term `a` equal to `b`, and ends the equation if that is all it needs.
    fn match_terms(&mut self, equation: Node, a: Node, b: Node) -> Step<bool> {
        use Builtin::*;
        let sort = self.heap.sort(a);
        if sort == Sort::SET && self.heap.sort(b) == Sort::SET {
            return self.match_sets(equation, a, b);
        }
        let left = self.heap.cells().arguments(a);
        let right = self.heap.cells().arguments(b);
        let alike = sort == self.heap.sort(b) && left.len() == right.len();
        let is_formula = matches!(
            sort.as_builtin(),
            Some(Conjunction | Disjunction | Negation | Implication | Equivalence | Identical | Exists | Forall)
        );
        if !(is_formula && alike) && (self.is_flexible(a) || self.is_flexible(b)) && !self.heap.equal_values(a, b) {
            return Ok(false);
        } else if !alike || sort == Sort::BINDER && a != b {
            return Err(Stop::Fail);
        }
        self.tick()?;
        self.heap.retire(equation);
        if sort.binds() {
            self.share_binder(a, b)?;
        }
        for (a, b) in left.into_iter().zip(right) {
            self.heap.unify(a, b)?;
        }
        Ok(true)
    }

    /// Gives two binding terms one variable, so that their bodies can be unified in place.
    ///
    /// It fails where an `@` variable stands against a term with that variable in it. The `@` variable belongs to the
    /// whole definition, and would carry it out of its scope.
    fn share_binder(&mut self, a: Node, b: Node) -> Step {
        let binder = self.heap.resolve(b.arc(0));
        if self.heap.resolve(a.arc(0)) != binder {
            self.heap.forward(self.heap.resolve(a.arc(0)), binder);
        }
        let cells = self.heap.cells();
        let is_term = |node| cells.sort(node).kind() == Kind::Term && cells.sort(node) != Sort::SET;
        let mut seen = FxHashSet::default();
        // The first node is `None` below a variable.
        let mut agenda = vec![(Some(a), b), (Some(b), a)];
        while let Some((own, other)) = agenda.pop() {
            let own = own.filter(|&node| cells.sort(node) != Sort::TOP).map(|node| cells.resolve(node));
            let other = cells.resolve(other);
            let operands = cells.arcs(other).map(|(_, operand)| operand);
            match own {
                _ if !is_term(other) || !seen.insert((own, other)) => {}
                None if other == binder => return Err(Stop::Fail),
                None => agenda.extend(operands.map(|operand| (None, operand))),
                Some(own) if cells.sort(own) == cells.sort(other) && !self.is_flexible(own) => {
                    agenda.extend(cells.arcs(own).map(|(_, operand)| Some(operand)).zip(operands));
                }
                Some(_) => {}
            }
        }
        self.heap.effort += seen.len() / 16;
        Ok(())
    }

    /// Unifies the members that have just one possible partner. The equation stays until the sets are equal.
    fn match_sets(&mut self, equation: Node, a: Node, b: Node) -> Step<bool> {
        let left = self.heap.cells().arguments(a);
        let right = self.heap.cells().arguments(b);
        let members = [&left, &right].map(|nodes| Members::new(&mut self.heap, nodes.iter().copied()));
        let mut equal = Vec::new();
        let mut unmatched = [Vec::new(), Vec::new()];
        for side in 0..2 {
            for &member in &members[side].nodes {
                match members[1 - side].find(&mut self.heap, member) {
                    Some(twin) => equal.push((member, twin)),
                    None => unmatched[side].push(member),
                }
            }
        }
        if unmatched.iter().all(Vec::is_empty) {
            self.heap.retire(equation);
            return equal.into_iter().try_for_each(|(a, b)| self.heap.unify(a, b)).map(|()| true).map_err(Stop::from);
        }
        let same_size = members[0].nodes.len() == members[1].nodes.len();
        let mut forced = Vec::new();
        for side in 0..2 {
            for &member in &unmatched[side] {
                // A member that has its equal is no partner for another, unless nothing else will do.
                let mut partners = if same_size { self.partners(member, &unmatched[1 - side])? } else { Vec::new() };
                if partners.is_empty() {
                    partners = self.partners(member, &members[1 - side].nodes)?;
                }
                match partners[..] {
                    [] => return Err(Stop::Fail),
                    [only] => forced.push((member, only)),
                    _ => {}
                }
            }
        }
        for &(member, partner) in &forced {
            self.tick()?;
            self.heap.unify(member, partner)?;
        }
        Ok(!forced.is_empty())
    }

    /// Up to two of the candidates that a member could be unified with.
    fn partners(&mut self, member: Node, candidates: &[Node]) -> Step<Vec<Node>> {
        let mut partners = Vec::new();
        for &candidate in candidates {
            self.poll()?;
            let fits = self.attempt(|machine| {
                let pending = machine.heap.pending.len();
                machine.heap.unify(member, candidate)?;
                machine.nested(|machine| machine.solve_equations(pending)).map(|_| ())
            })?;
            partners.extend(fits.then_some(candidate));
            if partners.len() > 1 {
                break;
            }
        }
        Ok(partners)
    }
}
