//! Connectives and `conditional` as terms, whose operands are values already.

use gelid_syntax::Builtin;

use super::{LAMBDA, Reduct};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Kind, Node, Sort};

impl Machine<'_> {
    /// Whether a value is true, if the model determines that.
    pub(super) fn truth(&mut self, value: Node) -> Reduct<bool> {
        let sort = self.heap.sort(value);
        Ok(match sort.kind() {
            Kind::Constant => Some(sort == Sort::TRUE),
            Kind::Atom | Kind::String if sort != self.program.undef => match self.interpreted(value)? {
                Some(value) => Some(self.heap.sort(value) == Sort::TRUE),
                None => None,
            },
            Kind::Integer if self.program.numeral_constants => None,
            _ if self.is_undetermined(value) || sort == LAMBDA || sort.kind() == Kind::Choice => None,
            _ => Some(false),
        })
    }

    pub(super) fn unless_null(&self, value: Node) -> Step<Node> {
        if self.heap.sort(value) == Sort::NULL { Err(Stop::Fail) } else { Ok(value) }
    }

    pub(super) fn connect_terms(&mut self, connective: Builtin, operands: &[Node]) -> Reduct {
        use Builtin::*;
        let conditions = if connective == Conditional { &operands[..1] } else { operands };
        let truths = conditions.iter().map(|&operand| self.truth(operand)).collect::<Step<Vec<_>>>()?;
        match (connective, &truths[..]) {
            (Conditional, &[Some(holds)]) => self.unless_null(operands[if holds { 1 } else { 2 }]).map(Some),
            (Negation, &[Some(holds)]) => self.verdict(!holds),
            (Implication, [Some(false), _] | [_, Some(true)]) => self.verdict(true),
            (Implication | Equivalence, &[Some(a), Some(b)]) => self.verdict(a == b),
            (Implication | Equivalence, [Some(true), None]) => Ok(Some(operands[1])),
            (Equivalence, [None, Some(true)]) => Ok(Some(operands[0])),
            (Conjunction | Disjunction, _) => {
                let decisive = connective == Disjunction;
                let open = operands.iter().zip(&truths).filter(|(_, truth)| truth.is_none()).map(|(&open, _)| open);
                // Grouping means nothing, so the normal form has none.
                let (cells, sort) = (self.heap.cells(), Sort::term(connective));
                let parts = |open| if cells.sort(open) == sort { cells.arguments(open) } else { vec![open] };
                match open.flat_map(parts).collect::<Vec<_>>()[..] {
                    _ if truths.contains(&Some(decisive)) => self.verdict(decisive),
                    [] => self.verdict(!decisive),
                    [only] => Ok(Some(only)),
                    ref open if open == operands => Ok(None),
                    ref open => self.tick().map(|()| Some(self.heap.post(sort, open))),
                }
            }
            _ => Ok(None),
        }
    }
}
