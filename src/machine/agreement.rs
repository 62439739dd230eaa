//! Holding the two ways to run code to each other.
//!
//! Evaluating from left to right is what GEL means. It builds each part before it unifies, and takes each choice as it
//! comes, so ten independent disjunctions cost a thousand runs. Imposing writes straight onto the target and puts the
//! choices off, which is what makes large grammars usable, but it is right only for pure code. So both must remain, and
//! debug builds check on every small description that they agree.

use std::sync::Arc;

use super::{Code, Machine, Op};
use crate::limits::Limits;
use crate::structure::Structure;

/// Left to right can be exponential, so only this much is spent on a check.
const MOST_PARTS: usize = 100;
const MOST_STEPS: u64 = 300;

impl Machine<'_> {
    /// Whether `values` are also what code gives when none of it is imposed, as far as a little work can tell.
    pub(super) fn agrees_left_to_right(&self, code: &Code, slots: usize, values: &[Arc<Structure>]) -> bool {
        let mut parts = 0;
        let mut combines = false;
        code.walk(&mut |part| {
            parts += 1;
            combines |= matches!(part.op, Op::Or(_) | Op::Call(..) | Op::Test(..) | Op::Not(..));
        });
        // When a waiting call is resumed is up to the machine, and so is how far it has got.
        let waits = values.iter().any(|value| !value.pending().is_empty()) && self.program.has_recursion;
        if self.left_to_right || !combines || parts > MOST_PARTS || values.len() > MOST_PARTS || waits {
            return true;
        }
        let limits = Limits { timeout: None, max_steps: MOST_STEPS, ..Limits::default() };
        let mut machine = Machine::new(self.program, &limits);
        machine.left_to_right = true;
        let Ok(others) = machine.values(code, slots) else { return true };
        let mut is_among = |value: &Arc<Structure>, others: &[Arc<Structure>]| {
            others.iter().any(|other| machine.equivalent_structures(value, other).unwrap_or(true))
        };
        values.iter().all(|value| is_among(value, &others)) && others.iter().all(|other| is_among(other, values))
    }
}
