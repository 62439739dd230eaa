//! Finding the few values that a bound variable can have, from the relations that its formula applies to it.

use std::ops::Range;
use std::sync::Arc;

use gelid_syntax::Builtin;

use super::Relation;
use crate::machine::{Machine, Step};
use crate::structure::{Node, Sort, descend};

/// The values in one column of a relation.
pub(super) struct Column {
    relation: Arc<Relation>,
    column: usize,
    /// Only these rows, in the order of another column.
    rows: Option<(usize, Range<usize>)>,
}

impl Column {
    pub fn whole(relation: Arc<Relation>, column: usize) -> Self {
        Self { relation, column, rows: None }
    }

    pub fn len(&self) -> usize {
        self.rows.as_ref().map_or_else(|| self.relation.values(self.column).len(), |(_, rows)| rows.len())
    }

    pub fn values(&self) -> impl Iterator<Item = Sort> {
        (0..self.len()).map(|place| match &self.rows {
            Some((key, rows)) => self.relation.row_by(*key, rows.start + place)[self.column],
            None => self.relation.values(self.column)[place],
        })
    }
}

pub(super) fn size(columns: &[Column]) -> usize {
    columns.iter().map(Column::len).sum()
}

impl Machine<'_> {
    /// Columns outside of which no value of `binder` gives `formula` the truth value that is `wanted`.
    pub(super) fn restriction(&mut self, binder: Node, formula: Node, wanted: bool) -> Step<Option<Vec<Column>>> {
        use Builtin::*;
        let operands = self.heap.cells().arguments(formula);
        // What is wanted of each operand, and whether the formula needs that of all of them or just of one.
        let (parts, needs_all): (Vec<_>, _) = match (self.heap.sort(formula).as_builtin(), &operands[..], wanted) {
            (Some(function @ (Conjunction | Disjunction)), ..) => {
                (operands.iter().map(|&part| (part, wanted)).collect(), (function == Conjunction) == wanted)
            }
            (Some(Negation), &[inner], _) => (vec![(inner, !wanted)], true),
            (Some(Implication), &[premise, conclusion], _) => (vec![(premise, !wanted), (conclusion, wanted)], !wanted),
            (Some(Exists | Lambda), &[.., body], true) | (Some(Forall), &[.., body], false) => {
                (vec![(body, wanted)], true)
            }
            (Some(Application | Memberof), [relation, arguments @ ..], true) => {
                return Ok(self.column(binder, *relation, arguments)?.map(|column| vec![column]));
            }
            (Some(Identical), &[a, b], true) => {
                let Some(other) = [(a, b), (b, a)].into_iter().find(|&(own, _)| self.heap.same(own, binder)) else {
                    return Ok(None);
                };
                let only = self.constant(other.1)?;
                return Ok(only.map(|only| vec![Column::whole(Relation::new(1, vec![only]).into(), 0)]));
            }
            _ => return Ok(None),
        };
        self.tick()?;
        let mut restrictions = Vec::new();
        for (part, wanted) in parts {
            restrictions.push(descend(|| self.restriction(binder, part, wanted))?);
        }
        Ok(match needs_all {
            true => restrictions.into_iter().flatten().min_by_key(|columns| size(columns)),
            false => {
                restrictions.into_iter().collect::<Option<Vec<_>>>().map(|all| all.into_iter().flatten().collect())
            }
        })
    }

    fn column(&mut self, binder: Node, relation: Node, arguments: &[Node]) -> Step<Option<Column>> {
        let relation = self.relation(relation).filter(|relation| relation.arity() == arguments.len());
        let place = arguments.iter().position(|&argument| self.heap.same(argument, binder));
        let Some((relation, column)) = relation.zip(place) else { return Ok(None) };
        let mut rows: Option<(usize, Range<usize>)> = None;
        for (key, &argument) in arguments.iter().enumerate() {
            let found = self.constant(argument)?.map(|value| (key, relation.with(key, value)));
            rows = rows.into_iter().chain(found).min_by_key(|(_, rows)| rows.len());
        }
        Ok(Some(Column { relation, column, rows }))
    }

    fn constant(&mut self, value: Node) -> Step<Option<Sort>> {
        let value = self.denotation(value)?;
        Ok(Some(self.heap.sort(value)).filter(|sort| sort.is_atomic()))
    }
}
