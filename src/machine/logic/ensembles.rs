//! Ensembles: things that have parts, such as what a mass noun denotes. A part of a set is a subset.

use gelid_syntax::{Builtin, Diagnostic};

use super::collection::Collection;
use super::substitution::optional;
use super::{APPLICATION, LAMBDA, Reduct};
use crate::machine::Machine;
use crate::structure::{Node, Sort, descend};

/// The least parts of an ensemble all of whose parts may have to be tried.
const MOST_ATOMS: usize = 18;

impl Machine<'_> {
    /// The least parts of an ensemble. An individual is its own only part.
    pub(super) fn ensemble(&mut self, value: Node) -> Reduct<Collection> {
        let sort = self.heap.sort(value);
        let denoted = if sort.is_atomic() && self.relation(value).is_none() { self.denotation(value)? } else { value };
        let world = self.interpretation.world.as_ref().filter(|world| world.meaning(self.heap.sort(denoted)).is_none());
        match world.is_some_and(|world| world.has_individual(self.heap.sort(denoted))) {
            true => self.listed(vec![denoted]),
            false => self.collection(denoted),
        }
    }

    /// The merge of the parts that satisfy a predicate.
    pub(super) fn partselection(&mut self, ensemble: Node, predicate: Node) -> Reduct {
        if self.has_free_variable(predicate) || self.is_undetermined(predicate) {
            return Ok(None);
        }
        let Some(ensemble) = self.ensemble(ensemble)? else { return Ok(None) };
        let (atoms, predicate) = (self.members(&ensemble)?, self.heap.resolve(predicate));
        let mut merged = Vec::new();
        if self.heap.sort(predicate) == LAMBDA && self.is_distributive(predicate.arc(0), predicate.arc(1)) {
            for atom in atoms {
                let Some(holds) = self.holds_of_part(predicate, &[atom])? else { return Ok(None) };
                merged.extend(holds.then_some(atom));
            }
        } else if self.heap.sort(predicate) == LAMBDA || self.heap.sort(predicate) == Sort::BUNDLE {
            let Some(parts) = self.try_all_parts(predicate, &atoms)? else { return Ok(None) };
            merged = parts;
        } else {
            let Some(candidates) = self.collection(predicate)? else { return Ok(None) };
            for part in
                self.members(&candidates)?.into_iter().filter(|&it| self.heap.sort(it) == Sort::SET).collect::<Vec<_>>()
            {
                let atoms = self.heap.cells().arguments(part);
                let inside = atoms
                    .iter()
                    .try_fold(true, |all, &atom| self.has_member(&ensemble, atom).map(|it| all && it == Some(true)))?;
                merged.extend(atoms.into_iter().filter(|_| inside));
            }
        }
        self.term(Sort::SET, &merged).map(Some)
    }

    fn try_all_parts(&mut self, predicate: Node, atoms: &[Node]) -> Reduct<Vec<Node>> {
        match self.holds_of_part(predicate, atoms)? {
            Some(false) if atoms.len() > MOST_ATOMS => {
                let message = format!("`partselection` would have to try all the parts of {} things", atoms.len());
                let help = "write the predicate with `partof(_x, …)`, which lets each thing be tried alone";
                return Err(Diagnostic::limit("part-limit", message).help(help).into());
            }
            Some(false) => {}
            whole => return Ok(whole.map(|_| atoms.to_vec())),
        }
        let part = |bits: u32| Vec::from_iter((0..atoms.len()).filter(|at| bits >> at & 1 == 1).map(|at| atoms[at]));
        let mut merged = 0;
        for bits in 1..1 << atoms.len() {
            if bits & !merged != 0 {
                let Some(holds) = self.holds_of_part(predicate, &part(bits))? else { return Ok(None) };
                merged |= if holds { bits } else { 0 };
            }
        }
        Ok(Some(part(merged)))
    }

    fn holds_of_part(&mut self, predicate: Node, atoms: &[Node]) -> Reduct<bool> {
        self.instance(|machine| {
            let part = machine.heap.post(Sort::SET, atoms);
            optional(machine.term(APPLICATION, &[predicate, part]))?.map_or(Ok(Some(false)), |it| machine.truth(it))
        })
    }

    /// Whether a condition that holds of an ensemble is sure to hold of each of its parts.
    fn is_distributive(&self, binder: Node, condition: Node) -> bool {
        use Builtin::*;
        let (cells, binder) = (self.heap.cells(), self.heap.resolve(binder));
        let is_fixed = |node| !self.reaches(node, |node, _| node == binder);
        let is_set_against = |part, other| cells.resolve(part) == binder && is_fixed(other);
        match (cells.sort(condition).as_builtin(), &cells.arguments(condition)[..]) {
            (Some(Conjunction | Disjunction), parts) => {
                parts.iter().all(|&it| descend(|| self.is_distributive(binder, it)))
            }
            (Some(Partof | Subset), &[part, whole]) | (Some(Forall), &[_, part, whole])
                if is_set_against(part, whole) =>
            {
                true
            }
            (Some(Negation), &[inner]) if cells.sort(inner) == Sort::term(Overlap) => {
                let (a, b) = (cells.resolve(inner).arc(0), cells.resolve(inner).arc(1));
                is_set_against(a, b) || is_set_against(b, a)
            }
            _ => is_fixed(condition),
        }
    }
}
