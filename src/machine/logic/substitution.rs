//! Putting values in the place of bound variables.
//!
//! Only what depends on a variable is copied, and each binder that is copied is a new node, so nothing is captured.
//! A constraint is part of the node that it is on: it makes that node depend on what it mentions, and is copied with it.

use gelid_syntax::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{is_test, no_normal_form};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Kind, Node, Sort, descend};

/// Of terms in terms, and of reductions that are under way at once.
const DEEPEST: usize = 50_000;

pub(super) struct Substitution {
    /// The nodes that have to be copied.
    dependents: FxHashSet<Node>,
    pub copies: FxHashMap<Node, Node>,
    /// Whether the copy is brought into normal form.
    pub reduces: bool,
    /// Whether some part is met twice, and so may lead back to itself.
    has_sharing: bool,
    /// The constraints to copy, each after the node that it is on. Those on no node of their own go with the root.
    constraints: Vec<(Option<Node>, Node)>,
}

/// Takes the lack of a value for `None`.
pub(super) fn optional(step: Step<Node>) -> Step<Option<Node>> {
    match step {
        Err(Stop::Fail) => Ok(None),
        step => step.map(Some),
    }
}

impl Machine<'_> {
    /// `body` with a value for each of `binders`.
    pub(super) fn instantiate(&mut self, body: Node, binders: &[Node], values: &[Node]) -> Step<Node> {
        let mut substitution = self.substitution(body, |_, node| binders.contains(&node))?;
        substitution.copies.extend(binders.iter().copied().zip(values.iter().copied()));
        let copy = self.substitute(body, &mut substitution)?;
        self.copy_constraints(None, &mut substitution)?;
        Ok(copy)
    }

    /// Prepares to replace some of the nodes below `root`. The caller enters their replacements among the copies.
    pub(super) fn substitution(&mut self, root: Node, replaced: impl Fn(&Self, Node) -> bool) -> Step<Substitution> {
        let mut constraints = self.constraints_by_node(&replaced);
        let mut agenda = vec![self.heap.resolve(root)];
        agenda.extend(constraints.iter().filter(|(node, _)| node.is_none()).map(|&(_, goal)| goal));
        let mut marked = Vec::new();
        // Pairs of a node, and one that has to be copied if it is.
        let mut uses = Vec::with_capacity(16);
        let mut dependents = FxHashSet::with_capacity_and_hasher(16, Default::default());
        let mut has_sharing = false;
        while let Some(node) = agenda.pop() {
            let sort = self.heap.sort(node);
            let has_parts = self.heap.cells().arcs(node).len() > 0;
            if replaced(self, node) {
                marked.push(node);
            } else if !has_parts && constraints.is_empty() || sort.binds() && self.rebinds(node, &replaced) {
            } else if !dependents.insert(node) {
                has_sharing = true;
            } else if self.table(node).is_none() {
                let first = uses.len();
                uses.extend(self.heap.cells().arcs(node).map(|(_, part)| (self.heap.resolve(part), node)));
                uses.extend(constraints.iter().filter(|(on, _)| *on == Some(node)).map(|&(_, goal)| (goal, node)));
                agenda.extend(uses[first..].iter().map(|&(part, _)| part));
            }
        }
        self.tick_many(dependents.len() / 4)?;
        uses.sort_unstable();
        dependents.clear();
        while let Some(node) = marked.pop() {
            if dependents.insert(node) {
                let users = &uses[uses.partition_point(|&(part, _)| part < node)..];
                marked.extend(users.iter().take_while(|&&(part, _)| part == node).map(|&(_, user)| user));
                marked.extend(constraints.iter().filter(|(on, _)| *on == Some(node)).map(|&(_, goal)| goal));
                match self.heap.sort(node) {
                    sort if sort.binds() => marked.push(self.heap.resolve(node.arc(0))),
                    sort if matches!(sort.as_builtin(), Some(Builtin::Unify | Builtin::Unifiable)) => {
                        marked.extend(self.literals(node));
                    }
                    Sort::NOT => marked.extend(self.pattern_nodes(node)),
                    _ => {}
                }
            }
        }
        constraints.retain(|(_, goal)| dependents.contains(goal));
        Ok(Substitution { dependents, copies: FxHashMap::default(), reduces: true, has_sharing, constraints })
    }

    /// Whether a cycle has led back to the term that binds a replaced variable. In there, it is bound anew.
    fn rebinds(&self, term: Node, replaced: impl Fn(&Self, Node) -> bool) -> bool {
        replaced(self, self.heap.resolve(term.arc(0)))
    }

    /// The constraints in force, each after the node that it is on. An atom or a replaced node has none of its own.
    fn constraints_by_node(&self, replaced: impl Fn(&Self, Node) -> bool) -> Vec<(Option<Node>, Node)> {
        if !self.interpretation.is_constrained {
            return Vec::new();
        }
        let own = |node: Node| {
            Some(self.heap.resolve(node)).filter(|&node| !self.heap.sort(node).is_atomic() && !replaced(self, node))
        };
        let place = |goal: Node| match self.heap.sort(goal) {
            Sort::NOT => Some((own(goal.arc(0)), goal)),
            Sort::EQUATE => Some((own(goal.arc(1)), goal)),
            Sort::DISTINCT => Some((None, goal)),
            _ => None,
        };
        self.heap.goals().filter_map(place).collect()
    }

    /// Posts the constraints that go with a node that has just been copied.
    fn copy_constraints(&mut self, node: Option<Node>, substitution: &mut Substitution) -> Step {
        let own = substitution.constraints.iter().filter(|&&(on, _)| on == node);
        for goal in own.map(|&(_, goal)| goal).collect::<Vec<_>>() {
            let sort = self.heap.sort(goal);
            let arguments = self.heap.cells().arguments(goal);
            match arguments.into_iter().map(|part| self.substitute(part, substitution)).collect::<Step<Vec<_>>>() {
                Ok(arguments) => _ = self.heap.post(sort, &arguments),
                // Nothing is an instance of a pattern that has no value.
                Err(Stop::Fail) if sort == Sort::NOT => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// The structures that a term unifies with. Each use of it needs its own.
    fn literals(&self, term: Node) -> FxHashSet<Node> {
        let (mut agenda, mut found) = (self.heap.cells().arguments(term), FxHashSet::default());
        while let Some(node) = agenda.pop() {
            let sort = self.heap.sort(node);
            let is_literal = sort != Sort::TOP && !sort.is_atomic() && sort.kind() != Kind::Term;
            if is_literal && found.insert(self.heap.resolve(node)) {
                agenda.extend(self.heap.cells().arguments(node));
            }
        }
        found
    }

    pub(super) fn substitute(&mut self, node: Node, substitution: &mut Substitution) -> Step<Node> {
        let node = self.heap.resolve(node);
        if !substitution.dependents.contains(&node) {
            return Ok(node);
        } else if let Some(&copy) = substitution.copies.get(&node) {
            return Ok(copy);
        } else if self.interpretation.depth > DEEPEST {
            return Err(no_normal_form());
        }
        self.tick()?;
        self.interpretation.depth += 1;
        let sort = self.heap.sort(node);
        let copy = descend(|| match substitution.reduces && sort.kind() == Kind::Term && sort != Sort::BINDER {
            true if substitution.has_sharing => self.substitute_in_cycle(node, substitution),
            true => self.substitute_in_term(node, substitution),
            false => self.substitute_in_structure(node, substitution),
        });
        self.interpretation.depth -= 1;
        match copy {
            Ok(copy) => substitution.copies.insert(node, copy),
            Err(_) => substitution.copies.remove(&node),
        };
        if copy.is_ok() && !substitution.constraints.is_empty() {
            self.copy_constraints(Some(node), substitution)?;
        }
        copy
    }

    /// A variable stands in for the copy of a term while its operands, which may lead back to it, are copied.
    fn substitute_in_cycle(&mut self, term: Node, substitution: &mut Substitution) -> Step<Node> {
        let stand_in = self.heap.leaf(Sort::TOP);
        substitution.copies.insert(term, stand_in);
        let copy = self.substitute_in_term(term, substitution)?;
        self.heap.unify(stand_in, copy)?;
        Ok(copy)
    }

    /// The copy is known before its parts are, since they may lead back to it.
    fn substitute_in_structure(&mut self, node: Node, substitution: &mut Substitution) -> Step<Node> {
        let copy = self.heap.shell(node);
        substitution.copies.insert(node, copy);
        let arity = self.heap.cells().arcs(node).len();
        for position in 0..arity {
            let part = self.substitute(node.arc(position), substitution)?;
            self.heap.forward(copy.arc(position), part);
        }
        Ok(copy)
    }

    /// Goes left to right, and leaves out the operands that no longer matter.
    fn substitute_in_term(&mut self, term: Node, substitution: &mut Substitution) -> Step<Node> {
        use Builtin::*;
        let (sort, mut operands) = (self.heap.sort(term), self.heap.cells().arguments(term));
        let (function, last) = (sort.as_builtin(), operands.len().saturating_sub(1));
        for position in 0..operands.len() {
            let absent = match function {
                Some(Conditional) if position > 0 => Some(Sort::NULL),
                Some(Conditional | Conjunction | Disjunction | Negation | Implication | Equivalence) => {
                    Some(Sort::FALSE)
                }
                Some(Exists | Forall) if position == last => Some(Sort::FALSE),
                _ => None,
            };
            operands[position] = match (optional(self.substitute(operands[position], substitution))?, absent) {
                (Some(value), _) => value,
                (None, Some(absent)) => self.heap.leaf(absent),
                (None, None) if is_test(sort) => return Ok(self.heap.leaf(Sort::FALSE)),
                (None, None) => return Err(Stop::Fail),
            };
            let may_decide = matches!(
                (function, position),
                (Some(Conjunction | Disjunction), _) | (Some(Conditional | Implication), 0)
            );
            match (function, if may_decide { self.truth(operands[position])? } else { None }) {
                (Some(Conditional), Some(holds)) => {
                    let value = self.substitute(operands[if holds { 1 } else { 2 }], substitution)?;
                    return self.unless_null(value);
                }
                (Some(Conjunction), Some(false)) => return Ok(self.heap.leaf(Sort::FALSE)),
                (Some(Disjunction), Some(true)) | (Some(Implication), Some(false)) => {
                    return Ok(self.heap.leaf(Sort::TRUE));
                }
                _ => {}
            }
        }
        self.term(sort, &operands)
    }

    /// Whether some node below `value` is of a sort that is `wanted`.
    pub(in crate::machine) fn reaches(&self, value: Node, wanted: impl Fn(Node, Sort) -> bool) -> bool {
        self.reaches_past(value, None, false, wanted)
    }

    /// Whether a value holds a `_x` that no binder inside it binds.
    pub(in crate::machine) fn has_free_variable(&self, value: Node) -> bool {
        self.has_other_variable(value, None)
    }

    /// The bound variables in a value whose binders are outside it.
    pub(in crate::machine) fn free_binders(&self, value: Node) -> Vec<Node> {
        let mut binders = Vec::new();
        self.reaches_past(value, None, true, |node, sort| {
            binders.extend((sort == Sort::BINDER).then_some(node));
            false
        });
        binders
    }

    pub(super) fn has_other_variable(&self, value: Node, bound: Option<Node>) -> bool {
        self.reaches_past(value, bound, true, |_, sort| sort == Sort::BINDER || sort == Sort::FREE)
    }

    /// With `scoped`, a binder hides its variable.
    fn reaches_past(
        &self,
        value: Node,
        skipped: Option<Node>,
        scoped: bool,
        mut wanted: impl FnMut(Node, Sort) -> bool,
    ) -> bool {
        let cells = self.heap.cells();
        if cells.sort(value).is_atomic() {
            return false;
        }
        let (mut seen, mut agenda) = (FxHashSet::from_iter(skipped.map(|node| cells.resolve(node))), vec![value]);
        while let Some(node) = agenda.pop() {
            let (node, sort) = (cells.resolve(node), cells.sort(node));
            if sort.is_atomic() || !seen.insert(node) || sort == Sort::SET && self.interpretation.table(node).is_some()
            {
                continue;
            } else if wanted(node, sort) {
                return true;
            } else if scoped && sort.binds() {
                seen.insert(cells.resolve(node.arc(0)));
            }
            agenda.extend(cells.arcs(node).map(|(_, value)| value));
        }
        false
    }
}
