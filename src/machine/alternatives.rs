//! Gathering solutions so that equivalent ones count once.

use std::sync::Arc;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::{Code, Machine, Mode, Step, conclude};
use crate::structure::{Restrictor, Structure};

/// Stored solutions, in the order in which they were found.
#[derive(Default)]
pub(crate) struct Alternatives {
    found: Vec<Arc<Structure>>,
    layouts: FxHashSet<Arc<Structure>>,
    /// Whether one was found twice.
    pub repeated: bool,
}

impl Alternatives {
    /// Adds a solution, and gives it back unless an equivalent one was there.
    pub fn insert(
        &mut self,
        machine: &mut Machine,
        solution: impl Into<Arc<Structure>>,
    ) -> Step<Option<&Arc<Structure>>> {
        let solution = solution.into();
        if let [only] = &self.found[..] {
            self.layouts.insert(only.clone());
        }
        let mut known = !self.found.is_empty() && !self.layouts.insert(solution.clone());
        // Only lazy types, terms and the order of goals let one value have two layouts.
        if machine.program.types.is_typed() || !solution.pending().is_empty() {
            for other in &self.found {
                machine.tick()?;
                known = known || machine.equivalent_structures(other, &solution)?;
            }
        }
        self.repeated |= known;
        self.found.extend((!known).then_some(solution));
        Ok(self.found.last().filter(|_| !known))
    }

    pub fn len(&self) -> usize {
        self.found.len()
    }

    pub fn into_vec(self) -> Vec<Arc<Structure>> {
        self.found
    }
}

impl Machine<'_> {
    /// The values other than `undef` of code that stands alone, in an environment of `slots`.
    pub fn values(&mut self, code: &Code, slots: usize) -> Result<Vec<Arc<Structure>>, Box<Diagnostic>> {
        const MOST: usize = 100_000;
        self.reset();
        let (env, mut found) = (self.environment(slots), Alternatives::default());
        conclude(self.evaluate(code, env, Mode::Result, &mut |machine, value| {
            if machine.heap.sort(value) != machine.program.undef {
                let structure = machine.heap.freeze(value, Restrictor::NONE);
                found.insert(machine, structure)?;
            }
            if found.len() > MOST {
                return Err(
                    Diagnostic::limit("value-limit", format!("a description has more than {MOST} values")).into()
                );
            }
            Ok(())
        }))?;
        debug_assert!(self.agrees_left_to_right(code, slots, &found.found), "imposing changed {code:?}");
        Ok(found.into_vec())
    }
}
