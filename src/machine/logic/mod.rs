//! Terms of the Ensemble Language, and when they reduce.
//!
//! A term is a node on the heap, and reducing it makes it point at its value. Operands are reduced first. A term that
//! the model does not determine stays as it is, and is looked at again whenever the machine settles.

mod application;
mod collection;
mod connectives;
mod ensembles;
mod equations;
mod evaluate;
mod facts;
mod interpretation;
mod quantifiers;
mod restriction;
mod sequences;
mod sets;
mod substitution;

use gelid_syntax::{Builtin, Diagnostic};
use rustc_hash::FxHashSet;

pub(crate) use facts::{Facts, Meaning, Relation};
pub(crate) use interpretation::{Interpretation, Nodes};

use super::{Machine, Step, Stop};
use crate::structure::{Feature, Kind, Node, Sort, descend};

const LAMBDA: Sort = Sort::term(Builtin::Lambda);
const APPLICATION: Sort = Sort::term(Builtin::Application);

/// The value of a term, or `None` where it has to stay as it is.
type Reduct<T = Node> = Step<Option<T>>;

/// Whether a function gives a truth value, and so gives `FALSE` for an operand that is `NULL`.
pub(super) fn is_test(sort: Sort) -> bool {
    use Builtin::*;
    let test = |it| matches!(it, Eq | Subsumes | Memberof | Unifiable | Identical | Subset | Less | Partof | Overlap);
    sort.as_builtin().is_some_and(|function| test(function) || matches!(function, Dominates | Precedes | Distinct))
}

fn no_normal_form() -> Stop {
    Diagnostic::limit("reduction-limit", "a term is still being reduced at the limit, and may have no normal form")
        .help("look for a function that is applied to itself, or raise `--max-steps`")
        .into()
}

impl Machine<'_> {
    /// Reduces the terms, or else works on the equations between them. Says whether anything changed.
    pub(super) fn reduce_terms(&mut self) -> Step<bool> {
        let outcome = self.reduce_pending();
        self.interpretation.tables.clear();
        match outcome {
            Err(Stop::Error(cause)) if cause.code == "step-limit" => Err(no_normal_form()),
            Err(Stop::Error(cause)) => Err(Stop::Error(cause)),
            // A comparison that was given up must not pass for one that failed.
            outcome => self.poll().and(outcome),
        }
    }

    fn reduce_pending(&mut self) -> Step<bool> {
        let mut seen = FxHashSet::default();
        let mut changed = false;
        let is_constrained = self.heap.goals().any(|goal| self.heap.sort(goal).kind() == Kind::Constraint);
        self.interpretation.is_constrained = is_constrained;
        // An operand is not whole until its equations are solved.
        if is_constrained && self.solve_equations(self.heap.finished)? {
            return Ok(true);
        }
        for place in self.heap.finished..self.heap.pending.len() {
            let node = self.heap.pending[place];
            if self.heap.sort(node).kind() == Kind::Term {
                changed |= self.normalize(node, &mut seen)?;
            }
        }
        Ok(changed)
    }

    fn normalize(&mut self, node: Node, seen: &mut FxHashSet<Node>) -> Step<bool> {
        let (node, arity) = (self.heap.resolve(node), self.heap.cells().arcs(node).len());
        if arity == 0 && self.heap.sort(node).as_builtin().is_none() || !seen.insert(node) {
            return Ok(false);
        }
        self.poll()?;
        let mut changed = false;
        for position in 0..arity {
            changed |= descend(|| self.normalize(node.arc(position), seen))?;
        }
        let sort = self.heap.sort(node);
        if sort.kind() == Kind::Term
            && self.heap.resolve(node) == node
            && let Some(value) = self.contract(sort, &self.heap.cells().arguments(node))?
        {
            if self.heap.resolve(value) == self.heap.resolve(node) {
                return Err(no_normal_form());
            }
            self.heap.forward(node, value);
            return Ok(true);
        }
        Ok(changed)
    }

    /// The normal form of a term whose operands are in normal form.
    fn term(&mut self, sort: Sort, operands: &[Node]) -> Step<Node> {
        Ok(self.contract(sort, operands)?.unwrap_or_else(|| self.heap.post(sort, operands)))
    }

    fn contract(&mut self, sort: Sort, operands: &[Node]) -> Reduct {
        use Builtin::*;
        if operands.iter().any(|&operand| self.heap.sort(operand) == Sort::HIDDEN) {
            return Ok(Some(self.heap.leaf(Sort::HIDDEN)));
        }
        let outcome = match (sort.as_builtin(), operands) {
            (None, _) if sort == Sort::SET => self.without_repeats(operands),
            (None, &[base, name]) if sort == Sort::SELECT => self.project(base, name),
            (None | Some(Lambda), _) => Ok(None),
            (Some(Application), [function, arguments @ ..]) => self.apply(*function, arguments),
            (Some(function @ (Exists | Forall)), _) => self.quantify(function == Exists, operands),
            (Some(Selection), &[set, predicate]) => self.selection(set, predicate),
            (Some(Identical), &[a, b]) => self.identical(a, b),
            (Some(function @ (Eq | Subsumes | Memberof | Generalize)), &[a, b]) => self.compare_terms(function, a, b),
            (Some(function @ (Unify | Unifiable)), _) => self.unify_operands(function, operands),
            (Some(Distinct), _) => self.keep_apart(operands),
            (Some(function @ (Conditional | Conjunction | Disjunction | Negation | Implication | Equivalence)), _) => {
                self.connect_terms(function, operands)
            }
            (Some(function @ (Projection | Concat | Length | Splice)), _) => self.on_lists(function, operands),
            (Some(function @ (Less | Sum)), _) => self.on_numbers(function, operands),
            (Some(function @ (Covers | Dominates | Precedes)), _) => self.on_nodes(function, operands),
            (Some(Partselection), &[ensemble, predicate]) => self.partselection(ensemble, predicate),
            (Some(function), _) => self.on_sets(function, operands),
        };
        match outcome {
            Err(Stop::Fail) if is_test(sort) => self.verdict(false),
            outcome => outcome,
        }
    }

    fn verdict(&mut self, holds: bool) -> Reduct {
        Ok(Some(self.heap.leaf(Sort::truth(holds))))
    }

    /// Whether it is not yet known what kind of value a node is.
    fn is_undetermined(&self, node: Node) -> bool {
        let sort = self.heap.sort(node);
        matches!(sort, Sort::TOP | Sort::HIDDEN) || sort.kind() == Kind::Term && sort != Sort::SET && sort != LAMBDA
    }

    /// The value of the feature that the atom `name` names.
    fn project(&mut self, base: Node, name: Node) -> Reduct {
        let (base, feature) = (self.content(base)?, Feature::named(self.heap.sort(name).symbol()));
        if self.is_undetermined(base) { Ok(None) } else { self.heap.select(base, feature).ok_or(Stop::Fail).map(Some) }
    }

    fn compare_terms(&mut self, function: Builtin, a: Node, b: Node) -> Reduct {
        if function == Builtin::Memberof && (self.is_open(a) || self.edge(b).is_some()) {
            let Some(set) = self.collection(a)? else { return Ok(None) };
            return self.has_member(&set, b)?.map_or(Ok(None), |holds| self.verdict(holds));
        }
        let (a, b) = (self.structure(a), self.structure(b));
        self.compare(function, a, b)
    }

    /// `distinct`, once the `_x` that it waited for has a value.
    fn keep_apart(&mut self, operands: &[Node]) -> Reduct {
        if operands.iter().any(|&operand| self.has_free_variable(operand)) {
            return Ok(None);
        } else if self.heap.same(operands[0], operands[1]) {
            return self.verdict(false);
        }
        self.heap.post(Sort::DISTINCT, operands);
        self.verdict(true)
    }

    /// `unify` and `unifiable`, once the `_x` that they waited for has a value.
    fn unify_operands(&mut self, function: Builtin, operands: &[Node]) -> Reduct {
        if operands.iter().any(|&operand| self.has_free_variable(operand)) {
            return Ok(None);
        }
        let (common, nodes) = (self.heap.leaf(Sort::TOP), operands.iter().map(|&operand| self.structure(operand)));
        let nodes: Vec<_> = nodes.collect();
        let constraints = self.constraints();
        let unify = |machine: &mut Self| nodes.iter().try_for_each(|&node| machine.heap.unify(common, node));
        let possible = self.succeeds(|machine, found| {
            // The terms that wait, this one among them, are no part of the question.
            machine.heap.finished = machine.heap.pending.len();
            machine.heap.pending.extend(constraints);
            unify(machine)?;
            machine.settle(found)
        })?;
        if !possible {
            return Err(Stop::Fail);
        }
        unify(self)?;
        if function == Builtin::Unify { Ok(Some(common)) } else { self.verdict(true) }
    }
}
