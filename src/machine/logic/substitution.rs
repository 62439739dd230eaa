//! Putting values in the place of bound variables.
//!
//! Only what depends on a variable is copied, and each binder that is copied is a new node, so nothing is captured.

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
        self.substitute(body, &mut substitution)
    }

    /// Prepares to replace some of the nodes below `root`. The caller enters their replacements among the copies.
    pub(super) fn substitution(&mut self, root: Node, replaced: impl Fn(&Self, Node) -> bool) -> Step<Substitution> {
        let root = self.heap.resolve(root);
        let (mut agenda, mut marked, mut uses) = (vec![root], Vec::new(), Vec::with_capacity(16));
        let mut dependents = FxHashSet::with_capacity_and_hasher(16, Default::default());
        while let Some(node) = agenda.pop() {
            if replaced(self, node) {
                marked.push(node);
            } else if self.heap.cells().arcs(node).len() > 0 && dependents.insert(node) && self.table(node).is_none() {
                let first = uses.len();
                uses.extend(self.heap.cells().arcs(node).map(|(_, part)| (self.heap.resolve(part), node)));
                agenda.extend(uses[first..].iter().map(|&(part, _)| part));
            }
        }
        self.steps += dependents.len() as u64 / 4;
        self.tick()?;
        uses.sort_unstable();
        dependents.clear();
        while let Some(node) = marked.pop() {
            if dependents.insert(node) {
                let users = &uses[uses.partition_point(|&(part, _)| part < node)..];
                marked.extend(users.iter().take_while(|&&(part, _)| part == node).map(|&(_, user)| user));
                match self.heap.sort(node) {
                    sort if sort.binds() => marked.push(self.heap.resolve(node.arc(0))),
                    sort if matches!(sort.as_builtin(), Some(Builtin::Unify | Builtin::Unifiable)) => {
                        marked.extend(self.literals(node));
                    }
                    _ => {}
                }
            }
        }
        Ok(Substitution { dependents, copies: FxHashMap::default(), reduces: true })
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
            true => self.substitute_in_term(node, substitution),
            false => self.substitute_in_structure(node, substitution),
        });
        self.interpretation.depth -= 1;
        match copy {
            Ok(copy) => substitution.copies.insert(node, copy),
            Err(_) => substitution.copies.remove(&node),
        };
        copy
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

    pub(super) fn has_other_variable(&self, value: Node, bound: Option<Node>) -> bool {
        self.reaches_past(value, bound, true, |_, sort| sort == Sort::BINDER || sort == Sort::FREE)
    }

    /// With `scoped`, a binder hides its variable.
    fn reaches_past(
        &self,
        value: Node,
        skipped: Option<Node>,
        scoped: bool,
        wanted: impl Fn(Node, Sort) -> bool,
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
