//! The functions on sets. An ensemble is the set of its least parts, so they serve for ensembles too.

use gelid_syntax::Builtin;

use super::Reduct;
use super::collection::{Collection, Members};
use crate::machine::{Machine, Step};
use crate::structure::{Node, Sort};

impl Machine<'_> {
    pub(super) fn without_repeats(&mut self, members: &[Node]) -> Reduct {
        if members.len() < 2 {
            return Ok(None);
        }
        let mut identity = |&node: &Node| self.edge(node).map_or(node, |edge| self.heap.leaf(Sort::edge(edge)));
        let nodes: Vec<_> = members.iter().map(&mut identity).collect();
        let kept = Members::new(&mut self.heap, nodes).nodes;
        Ok((kept.len() < members.len()).then(|| self.heap.post(Sort::SET, &kept)))
    }

    pub(super) fn on_sets(&mut self, function: Builtin, operands: &[Node]) -> Reduct {
        use Builtin::*;
        if function == Singleton {
            return Ok(Some(self.heap.post(Sort::SET, operands)));
        }
        // A union need not know which things its members are.
        if matches!(function, Union | Merge) && operands.iter().all(|&operand| self.heap.sort(operand) == Sort::SET) {
            let members: Vec<_> = operands.iter().flat_map(|&set| self.heap.cells().arguments(set)).collect();
            return self.term(Sort::SET, &members).map(Some);
        } else if operands.iter().any(|&operand| self.has_free_variable(operand)) {
            return Ok(None);
        }
        let mut sets = Vec::new();
        for &operand in operands {
            let is_ensemble = matches!(function, Partof | Merge | Overlap);
            sets.push(if is_ensemble { self.ensemble(operand)? } else { self.collection(operand)? });
        }
        let Some(mut sets) = sets.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
        if matches!(function, Intersection | Overlap) {
            sets.sort_by_key(Collection::len);
        }
        let members = match (function, &sets[..]) {
            (Cardinality, [set]) => return Ok(Some(self.heap.leaf(Sort::integer(set.len() as i64)))),
            (Subset | Partof, [a, b]) => {
                let holds = a.len() <= b.len() && self.sift(a, &sets[1..], false)?.is_empty();
                return self.verdict(holds);
            }
            (Overlap, [a, others @ ..]) => {
                let holds = !self.sift(a, others, true)?.is_empty();
                return self.verdict(holds);
            }
            (Intersection | Difference, [first, others @ ..]) => self.sift(first, others, function == Intersection)?,
            (Product, _) => self.product(&sets)?,
            _ => sets.iter().map(|set| self.members(set)).collect::<Step<Vec<_>>>()?.concat(),
        };
        self.term(Sort::SET, &members).map(Some)
    }

    pub(super) fn same_members(&mut self, a: Node, b: Node) -> Reduct {
        let Some((a, b)) = self.collection(a)?.zip(self.collection(b)?) else { return Ok(None) };
        let holds = a.len() == b.len() && self.sift(&a, &[b], false)?.is_empty();
        self.verdict(holds)
    }

    /// The members of `set` that are in all of `others`, or with `common` false in none.
    fn sift(&mut self, set: &Collection, others: &[Collection], common: bool) -> Step<Vec<Node>> {
        let mut members = self.members(set)?;
        for other in others {
            let mut kept = Vec::new();
            for member in members {
                kept.extend((self.has_member(other, member)? == Some(common)).then_some(member));
            }
            members = kept;
        }
        Ok(members)
    }

    fn product(&mut self, sets: &[Collection]) -> Step<Vec<Node>> {
        let columns = sets.iter().map(|set| self.members(set)).collect::<Step<Vec<_>>>()?;
        let size = columns.iter().fold(1usize, |size, column| size.saturating_mul(column.len()));
        let row = |mut number: usize| {
            self.tick()?;
            let mut pick = |column: &Vec<Node>| {
                let place = number % column.len();
                number /= column.len();
                column[place]
            };
            let items: Vec<_> = columns.iter().map(&mut pick).collect();
            self.list(&items, None)
        };
        (0..size).map(row).collect()
    }
}
