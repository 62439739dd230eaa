//! Running a bound variable over a domain: quantifiers, `selection`, and the set that satisfies a function.

use std::ops::ControlFlow::{self, Break, Continue};

use super::collection::Collection;
use super::restriction::{Column, size};
use super::substitution::optional;
use super::{APPLICATION, LAMBDA, Reduct, Relation};
use crate::machine::{Machine, Step};
use crate::structure::{Node, Sort};

/// What to do with a member of the domain, and with the value of the body for it, if it has one.
type Visit<'v, 'g> = &'v mut dyn FnMut(&mut Machine<'g>, Node, Option<Node>) -> Step<ControlFlow<()>>;

impl<'g> Machine<'g> {
    /// Works on one member of a domain and undoes that. A domain is finite, so only the clock limits their number.
    pub(super) fn instance<T>(&mut self, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let (mark, steps) = (self.heap.mark(), self.steps);
        let outcome = work(self);
        self.heap.undo(mark);
        self.interpretation.tables.retain(|&(set, _)| mark.predates(set));
        (self.steps, self.instances) = (steps, self.instances + 1);
        if self.instances.is_multiple_of(256) {
            self.watch.check()?;
        }
        outcome
    }

    fn individuals(&self) -> Option<Collection> {
        self.interpretation.world.as_ref().map(|world| Collection::Table(world.individuals.clone()))
    }

    /// Visits at least those members for which the body has the truth value that is `wanted`.
    fn range(&mut self, [binder, body]: [Node; 2], domain: &Collection, wanted: bool, visit: Visit<'_, 'g>) -> Step {
        let binder = self.heap.resolve(binder);
        let mut substitution = self.substitution(body, |_, node| node == binder)?;
        let mut try_member = |machine: &mut Self, member: Node| {
            substitution.copies.clear();
            substitution.copies.insert(binder, member);
            machine.instance(|machine| {
                let value = optional(machine.substitute(body, &mut substitution))?;
                visit(machine, member, value)
            })
        };
        if let Collection::Table(table) = domain
            && table.arity() == 1
            && let Some(columns) = self.restriction(binder, body, wanted)?.filter(|columns| size(columns) < table.len())
        {
            for value in columns.iter().flat_map(Column::values).filter(|&value| table.contains(&[value])) {
                let member = self.heap.leaf(value);
                if try_member(self, member)?.is_break() {
                    break;
                }
            }
            return Ok(());
        }
        for place in 0..domain.len() {
            let member = self.member(domain, place)?;
            if try_member(self, member)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// A condition without a value is false.
    fn holds(&mut self, value: Option<Node>) -> Reduct<bool> {
        value.map_or(Ok(Some(false)), |value| self.truth(value))
    }

    fn can_range(&self, [binder, body]: [Node; 2]) -> bool {
        !self.has_other_variable(body, Some(binder)) && !self.is_awaited(&[self.heap.resolve(binder)])
    }

    pub(super) fn quantify(&mut self, existential: bool, operands: &[Node]) -> Reduct {
        let (&[binder, .., body], domain) = (operands, operands.get(1).filter(|_| operands.len() > 2)) else {
            return Ok(None);
        };
        if domain.is_none() && self.interpretation.world.is_none() || !self.can_range([binder, body]) {
            return Ok(None);
        }
        let Some(domain) = domain.map_or(Ok(self.individuals()), |&domain| self.collection(domain))? else {
            return Ok(None);
        };
        let mut outcome = Some(!existential);
        self.range([binder, body], &domain, existential, &mut |machine, _, value| {
            let holds = machine.holds(value)?;
            outcome = if holds == Some(!existential) { outcome } else { holds };
            Ok(if holds == Some(existential) { Break(()) } else { Continue(()) })
        })?;
        outcome.map_or(Ok(None), |holds| self.verdict(holds))
    }

    pub(super) fn selection(&mut self, set: Node, predicate: Node) -> Reduct {
        if self.has_free_variable(predicate) || self.heap.sort(predicate) == Sort::TOP {
            return Ok(None);
        }
        let Some(set) = self.collection(set)? else { return Ok(None) };
        let (mark, scope) = (self.heap.pending.len(), self.abstraction(predicate, 1));
        let (mut selected, mut determined) = (Vec::new(), self.can_range(scope));
        if determined {
            self.range(scope, &set, true, &mut |machine, member, value| {
                let holds = machine.holds(value)?;
                selected.extend((holds == Some(true)).then_some(member));
                determined = holds.is_some();
                Ok(if determined { Continue(()) } else { Break(()) })
            })?;
        }
        self.heap.pending.truncate(mark);
        if determined { self.term(Sort::SET, &selected).map(Some) } else { Ok(None) }
    }

    /// The variable and the body of a function. Any other predicate is applied to new variables for its `places`.
    fn abstraction(&mut self, function: Node, places: usize) -> [Node; 2] {
        let function = self.heap.resolve(function);
        if self.heap.sort(function) == LAMBDA {
            return [function.arc(0), function.arc(1)];
        }
        let binders: Vec<_> = (0..places).map(|_| self.heap.leaf(Sort::BINDER)).collect();
        let start = if self.heap.sort(function) == APPLICATION {
            self.heap.cells().arguments(function)
        } else {
            vec![function]
        };
        let body = self.heap.compound(APPLICATION, &[start, binders.clone()].concat());
        [binders[0], binders[1..].iter().rfold(body, |body, &binder| self.heap.compound(LAMBDA, &[binder, body]))]
    }

    /// The individuals that satisfy a function, or the lists of them where it takes several.
    pub(super) fn extension(&mut self, function: Node) -> Reduct<Relation> {
        let (mut cells, mut arity) = (Vec::new(), None);
        let determined = self.extend(function, &mut Vec::new(), &mut cells, &mut arity)?;
        Ok(determined.then(|| Relation::new(arity.unwrap_or(1), cells)))
    }

    /// Adds the rows that start with `row`, and says whether the world determines them all.
    fn extend(
        &mut self,
        function: Node,
        row: &mut Vec<Sort>,
        cells: &mut Vec<Sort>,
        arity: &mut Option<usize>,
    ) -> Step<bool> {
        let Some(individuals) = self.individuals() else { return Ok(false) };
        let places = match self.heap.cells().arguments(function)[..] {
            [set, ref given @ ..] if self.heap.sort(function) == APPLICATION => match self.collection(set)? {
                Some(set) => self.missing_places(&set, given)?,
                None => 0,
            },
            _ => usize::from(self.heap.sort(function) == LAMBDA),
        };
        let Some(scope) = (places > 0).then(|| self.abstraction(function, places)).filter(|&it| self.can_range(it))
        else {
            return Ok(false);
        };
        let mut determined = true;
        self.range(scope, &individuals, true, &mut |machine, member, value| {
            row.push(machine.heap.sort(member));
            determined = match value.map(|value| (value, machine.heap.sort(value))) {
                None | Some((_, Sort::FALSE)) => true,
                Some((_, Sort::TRUE)) => {
                    cells.extend(&*row);
                    *arity.get_or_insert(row.len()) == row.len()
                }
                Some((value, _)) => machine.nested(|machine| machine.extend(value, row, cells, arity))?,
            };
            row.pop();
            Ok(if determined { Continue(()) } else { Break(()) })
        })?;
        Ok(determined)
    }
}
