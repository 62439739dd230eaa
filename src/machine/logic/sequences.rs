//! The functions on lists and on numbers.

use gelid_syntax::{Builtin, Diagnostic};

use super::Reduct;
use crate::machine::{Machine, Stop};
use crate::structure::{Kind, Node, Sort};

impl Machine<'_> {
    /// The items of a list whose end is known.
    pub(super) fn closed_items(&mut self, list: Node) -> Option<Vec<Node>> {
        let (items, end) = self.heap.items(list);
        (self.heap.sort(end) == self.program.types.lists.map_or(Sort::NIL, |lists| lists.null)).then_some(items)
    }

    /// The items of an operand that has to be a list.
    fn items_of(&mut self, operand: Node) -> Reduct<Vec<Node>> {
        let list = self.content(operand)?;
        let end = self.heap.items(list).1;
        match self.closed_items(list) {
            None if !self.is_open(end) && !self.heap.sort(end).is_type() => Err(Stop::Fail),
            items => Ok(items),
        }
    }

    pub(super) fn on_lists(&mut self, function: Builtin, operands: &[Node]) -> Reduct {
        match (function, operands) {
            (Builtin::Splice, [kind, parts @ ..]) => self.splice(self.heap.sort(*kind) == Sort::SET, parts),
            (Builtin::Length, &[list]) => {
                Ok(self.items_of(list)?.map(|items| self.heap.leaf(Sort::integer(items.len() as i64))))
            }
            (Builtin::Projection, &[list, place]) => {
                let Some((items, place)) = self.items_of(list)?.zip(self.integer(place)?) else { return Ok(None) };
                let place = usize::try_from(place).ok().and_then(|place| place.checked_sub(1));
                place.and_then(|place| items.get(place).copied()).ok_or(Stop::Fail).map(Some)
            }
            _ => {
                let lists = operands.iter().map(|&list| self.items_of(list)).collect::<Result<Vec<_>, _>>()?;
                let lists = lists.into_iter().collect::<Option<Vec<_>>>();
                self.tick()?;
                lists.map(|lists| self.list(&lists.concat(), None)).transpose()
            }
        }
    }

    /// One list or set, in which each part that is one too stands for its items.
    fn splice(&mut self, is_set: bool, parts: &[Node]) -> Reduct {
        let mut items = Vec::new();
        for &part in parts {
            match (self.heap.sort(part), self.closed_items(part)) {
                (Sort::SET, _) if is_set => items.extend(self.heap.cells().arguments(part)),
                (_, Some(inner)) if !is_set => items.extend(inner),
                (Sort::TOP, _) | (Sort::CONS, None) => return Ok(None),
                _ if self.is_flexible(part) => return Ok(None),
                _ => items.push(part),
            }
        }
        self.tick()?;
        if is_set { self.term(Sort::SET, &items) } else { self.list(&items, None) }.map(Some)
    }

    /// What an operand denotes, once that is known to be no atom that a world might still interpret.
    fn number(&mut self, operand: Node) -> Reduct<Sort> {
        let value = self.denotation(operand)?;
        let (sort, world) = (self.heap.sort(value), &self.interpretation.world);
        if sort.kind() == Kind::Atom
            && decimal(sort).is_none()
            && !world.as_ref().is_some_and(|it| it.has_individual(sort))
        {
            return Ok(self.interpreted(value)?.map(|value| self.heap.sort(value)));
        }
        Ok((!self.is_undetermined(value)).then_some(sort))
    }

    fn integer(&mut self, operand: Node) -> Reduct<i64> {
        self.number(operand)?.map(|sort| sort.as_integer().ok_or(Stop::Fail)).transpose()
    }

    pub(super) fn on_numbers(&mut self, function: Builtin, operands: &[Node]) -> Reduct {
        if let (Builtin::Less, &[a, b]) = (function, operands) {
            let Some((a, b)) = self.number(a)?.zip(self.number(b)?) else { return Ok(None) };
            let exact = a.as_integer().zip(b.as_integer()).map(|(a, b)| a < b);
            return self.verdict(exact.or_else(|| Some(decimal(a)? < decimal(b)?)).ok_or(Stop::Fail)?);
        }
        let mut terms = operands.to_vec();
        if let [only] = *operands {
            let only = self.denotation(only)?;
            let members = (self.heap.sort(only) == Sort::SET).then(|| self.heap.cells().arguments(only));
            terms = members.or_else(|| self.closed_items(only)).unwrap_or(terms);
        }
        let numbers = terms.into_iter().map(|term| self.integer(term)).collect::<Result<Vec<_>, _>>()?;
        let Some(sum) = numbers.into_iter().map(|number| number.map(i128::from)).sum::<Option<i128>>() else {
            return Ok(None);
        };
        let sum = sum.try_into().map_err(|_| Diagnostic::error("integer-range", "a sum needs more than 64 bits"))?;
        Ok(Some(self.heap.leaf(Sort::integer(sum))))
    }
}

/// An integer, or an atom such as `'2.5'` from a table.
fn decimal(sort: Sort) -> Option<f64> {
    let text = matches!(sort.kind(), Kind::Atom | Kind::Integer).then(|| sort.symbol().text())?;
    text.parse().ok().filter(|_| text.ends_with(|c: char| c.is_ascii_digit()))
}
