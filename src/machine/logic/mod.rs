//! Terms of the logic: when they reduce, and when two are one.

use super::{Machine, Step, Stop};
use crate::structure::{Node, Sort};

impl Machine<'_> {
    /// Takes one step on a term if it can, by forwarding it to its value. Says whether it did.
    pub(super) fn reduce(&mut self, term: Node) -> Step<bool> {
        if self.heap.sort(term) != Sort::SET {
            return Ok(false);
        }
        let (all, mut members) = (self.heap.cells().arguments(term), Vec::new());
        for &member in &all {
            let mut repeated = false;
            for &earlier in &members {
                repeated |= self.heap.same(earlier, member)
                    || self.heap.sort(member) != Sort::TOP && self.equivalent(earlier, member)?;
            }
            members.extend((!repeated).then_some(member));
        }
        if members.len() < all.len() {
            let set = self.heap.post(Sort::SET, &members);
            self.heap.forward(term, set);
        }
        Ok(members.len() < all.len())
    }

    /// Ends an `EQUATE` constraint whose outcome is known. Says whether anything changed.
    pub(super) fn equate(&mut self, constraint: Node) -> Step<bool> {
        if !self.equivalent(constraint.arc(0), constraint.arc(1))? {
            return Err(Stop::Fail);
        }
        self.heap.retire(constraint);
        Ok(false)
    }
}
