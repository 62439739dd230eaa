//! Applying a function, a set or a feature structure to values.

use gelid_syntax::Diagnostic;

use super::collection::Collection;
use super::{APPLICATION, LAMBDA, Reduct, Relation};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Kind, Node, Sort};

impl Machine<'_> {
    pub(super) fn apply(&mut self, function: Node, arguments: &[Node]) -> Reduct {
        let (function, sort) = (self.heap.resolve(function), self.heap.sort(function));
        if let Some(relation) = self.relation(function) {
            return self.apply_relation(function, &relation, arguments);
        }
        match sort {
            LAMBDA => self.beta(function, arguments),
            APPLICATION => {
                // A term that is its own function has no end, and its arguments only grow.
                self.tick_many(arguments.len())?;
                let operands = [&self.heap.cells().arguments(function), arguments].concat();
                self.nested(|machine| machine.term(APPLICATION, &operands)).map(Some)
            }
            Sort::SET | Sort::NODES => self.apply_set(function, arguments),
            // The empty set cannot tell how many values it should have waited for.
            Sort::FALSE => self.verdict(false),
            _ if self.is_undetermined(function) => Ok(None),
            _ if matches!(sort.kind(), Kind::Atom | Kind::String | Kind::Integer) => {
                match self.interpreted(function)? {
                    Some(value) => self.apply_rest(value, arguments),
                    None => Ok(None),
                }
            }
            _ if sort.is_atomic() || sort == Sort::CONS => Err(Stop::Fail),
            _ => self.apply_structure(function, arguments),
        }
    }

    fn apply_rest(&mut self, value: Node, rest: &[Node]) -> Reduct {
        if rest.is_empty() {
            Ok(Some(value))
        } else {
            self.nested(|it| it.term(APPLICATION, &[&[value], rest].concat())).map(Some)
        }
    }

    fn beta(&mut self, lambda: Node, arguments: &[Node]) -> Reduct {
        let (mut binders, mut body) = (Vec::new(), lambda);
        while self.heap.sort(body) == LAMBDA && binders.len() < arguments.len() {
            binders.push(self.heap.resolve(body.arc(0)));
            body = self.heap.resolve(body.arc(1));
        }
        if self.is_awaited(&binders) {
            return Ok(None);
        }
        let value = self.instantiate(body, &binders, arguments)?;
        self.apply_rest(value, &arguments[binders.len()..])
    }

    /// Whether a waiting call may yet put one of these variables into the body that binds it.
    pub(super) fn is_awaited(&self, binders: &[Node]) -> bool {
        self.program.has_recursion && self.waiting(0).any(|call| self.reaches(call, |node, _| binders.contains(&node)))
    }

    fn apply_relation(&mut self, name: Node, relation: &Relation, arguments: &[Node]) -> Reduct {
        let row = match *arguments {
            [only] if relation.arity() > 1 => self.closed_items(only).filter(|items| items.len() == relation.arity()),
            _ => Some(arguments.to_vec()),
        };
        let Some(row) = row.filter(|row| row.len() >= relation.arity()) else {
            return if self.closed_items(arguments[0]).is_some() { self.verdict(false) } else { Ok(None) };
        };
        if row.len() > relation.arity() && self.heap.sort(name).is_atomic() {
            let (name, places) = (self.heap.sort(name).symbol(), relation.arity());
            self.interpretation.culprit = Some(name);
            let message = format!("`{name}` is applied to {} values, and in the world it takes {places}", row.len());
            return Err(Diagnostic::error("wrong-arity", message).into());
        }
        self.has_row(relation, &row)?.map_or(Ok(None), |holds| self.verdict(holds))
    }

    fn apply_set(&mut self, set: Node, arguments: &[Node]) -> Reduct {
        let Some(set) = self.collection(set)? else { return Ok(None) };
        let value = if let [only] = *arguments { only } else { self.list(arguments, None)? };
        match self.has_member(&set, value)? {
            Some(false) if self.missing_places(&set, arguments)? > 0 => Ok(None),
            Some(holds) => self.verdict(holds),
            None => Ok(None),
        }
    }

    /// How many more values a set of lists waits for.
    pub(super) fn missing_places(&mut self, set: &Collection, arguments: &[Node]) -> Step<usize> {
        if let Collection::Table(relation) = set {
            return Ok(relation.arity().saturating_sub(arguments.len()));
        }
        let (is_row, mut longest) = (arguments.len() == 1 && self.closed_items(arguments[0]).is_some(), 0);
        for place in 0..set.len() {
            let member = self.member(set, place)?;
            let items = self.closed_items(member).unwrap_or_default();
            // One list is a whole row, unless rows start with lists.
            if items.first().is_some_and(|&first| !is_row || self.closed_items(first).is_some()) {
                longest = longest.max(items.len());
            }
        }
        Ok(longest.saturating_sub(arguments.len()))
    }

    fn apply_structure(&mut self, description: Node, arguments: &[Node]) -> Reduct {
        let value = self.content(arguments[0])?;
        if self.is_undetermined(value) || self.has_free_variable(value) || self.has_free_variable(description) {
            return Ok(None);
        }
        let holds = Sort::truth(self.subsumes(description, value)?);
        let holds = self.heap.leaf(holds);
        self.apply_rest(holds, &arguments[1..])
    }
}
