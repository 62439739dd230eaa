//! Unifying with a term. The unifier leaves an equation, which waits until the term can no longer change.

use gelid_syntax::Builtin;

use super::{APPLICATION, LAMBDA};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Kind, Node, Sort, descend};

impl Machine<'_> {
    /// Solves an equation between normal forms, unless it has to wait. Says whether anything changed.
    pub(super) fn equate(&mut self, equation: Node) -> Step<bool> {
        let (a, b) = (equation.arc(0), equation.arc(1));
        if self.heap.equal_values(a, b) && self.heap.sort(a).kind() == Kind::Term {
            self.heap.retire(equation);
            return Ok(false);
        } else if self.must_wait(a, b) {
            return Ok(false);
        }
        self.heap.retire(equation);
        self.match_terms(a, b, &mut Vec::new()).map(|()| true)
    }

    /// Whether a term may turn into something else once a variable is bound.
    pub(super) fn is_flexible(&self, node: Node) -> bool {
        let (node, sort) = (self.heap.resolve(node), self.heap.sort(node));
        let is_constant =
            |head| self.heap.sort(head).is_atomic() || matches!(self.heap.sort(head), Sort::BINDER | Sort::FREE);
        let is_rigid = sort.kind() != Kind::Term
            || sort == Sort::SET
            || sort == LAMBDA
            || sort == APPLICATION && is_constant(node.arc(0))
            || sort.binds() && self.heap.cells().arcs(node).len() == 2;
        !is_rigid && self.reaches(node, |_, sort| sort == Sort::TOP || sort == Sort::HIDDEN)
    }

    fn must_wait(&mut self, a: Node, b: Node) -> bool {
        use Builtin::*;
        let sorts = [a, b].map(|node| self.heap.sort(node));
        let is_formula = matches!(
            sorts[0].as_builtin(),
            Some(Conjunction | Disjunction | Negation | Implication | Equivalence | Identical | Exists | Forall)
        );
        let alike = sorts[0] == sorts[1] && self.heap.cells().arcs(a).len() == self.heap.cells().arcs(b).len();
        match sorts {
            [Sort::TOP | Sort::HIDDEN, _] | [_, Sort::TOP | Sort::HIDDEN] => false,
            [Sort::SET, Sort::SET] => matches!(self.forced_pairs(a, b), Some(pairs) if pairs.is_empty()),
            _ => !(is_formula && alike) && (self.is_flexible(a) || self.is_flexible(b)),
        }
    }

    /// `binders` are those that the two terms stand under. No variable may take one of them out of its scope.
    fn match_terms(&mut self, a: Node, b: Node, binders: &mut Vec<Node>) -> Step {
        self.tick()?;
        let (a, b) = (self.heap.resolve(a), self.heap.resolve(b));
        let (a, b) = if self.heap.sort(a).kind() == Kind::Term { (a, b) } else { (b, a) };
        let (sort, other) = (self.heap.sort(a), self.heap.sort(b));
        if (sort == Sort::TOP || other == Sort::TOP)
            && [a, b].iter().any(|&it| self.reaches(it, |node, _| binders.contains(&node)))
        {
            return Err(Stop::Fail);
        } else if sort.kind() != Kind::Term || matches!(other, Sort::TOP | Sort::HIDDEN) {
            return Ok(self.heap.unify(a, b)?);
        } else if self.heap.equal_values(a, b) {
            return Ok(());
        } else if self.must_wait(a, b) {
            self.heap.post(Sort::EQUATE, &[a, b]);
            return Ok(());
        } else if other == Sort::NONE_OF {
            self.heap.forward(b, a);
            return Ok(());
        }
        let (left, mut right) = (self.heap.cells().arguments(a), self.heap.cells().arguments(b));
        let (pairs, outer) = match sort {
            _ if sort != other || left.is_empty() => return Err(Stop::Fail),
            Sort::SET => (self.forced_pairs(a, b).ok_or(Stop::Fail)?, binders.len()),
            _ if left.len() != right.len() => return Err(Stop::Fail),
            _ => {
                let outer = binders.len();
                if sort.binds() {
                    let (own, last) = (self.heap.resolve(right[0]), right.len() - 1);
                    (right[0], right[last]) = (left[0], self.instantiate(right[last], &[own], &left)?);
                    binders.push(self.heap.resolve(left[0]));
                }
                (left.into_iter().zip(right).collect(), outer)
            }
        };
        for (a, b) in pairs {
            self.nested(|machine| machine.match_terms(a, b, binders))?;
        }
        binders.truncate(outer);
        if sort == Sort::SET {
            self.heap.post(Sort::EQUATE, &[a, b]);
        }
        Ok(())
    }

    /// The members of two sets that differ and have just one possible partner. `None` if some member has none.
    fn forced_pairs(&mut self, a: Node, b: Node) -> Option<Vec<(Node, Node)>> {
        let (left, right) = (self.heap.cells().arguments(a), self.heap.cells().arguments(b));
        let mut forced = Vec::new();
        for (own, others) in [(&left, &right), (&right, &left)] {
            let known = super::collection::Members::new(&mut self.heap, others.iter().copied());
            let theirs = super::collection::Members::new(&mut self.heap, own.iter().copied());
            let unmatched: Vec<_> = others.iter().copied().filter(|&it| !theirs.contains(&mut self.heap, it)).collect();
            for &member in own.iter().filter(|&&it| !known.contains(&mut self.heap, it)).collect::<Vec<_>>() {
                // A member that has its equal already needs no other partner, unless sets of two sizes must meet.
                let candidates = if left.len() == right.len() { &unmatched } else { others };
                let mut partners = candidates.iter().filter(|&&other| descend(|| self.heap.unifiable(member, other)));
                match (partners.next(), partners.next()) {
                    (None, _) => return None,
                    (Some(&only), None) => forced.push((member, only)),
                    _ => {}
                }
            }
        }
        Some(forced)
    }
}
