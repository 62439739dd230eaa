//! A fair, lazy search for the structures that satisfy a theory.
//!
//! A state is a stored structure, whose marks say what has been checked. The search goes breadth first, so small
//! solutions come first and none is starved. Once it is wide, half of its work goes depth first, which reaches the
//! solutions that need many choices.

use std::collections::VecDeque;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::Theory;
use super::species::ClosedWorld;
use crate::machine::{Machine, Step, Stop, conclude};
use crate::structure::{Kind, Node, Restriction, Restrictor, Structure};

/// The cells that are copied or unified in about the time of one step of [`crate::Limits::max_steps`].
const CELLS_PER_STEP: u64 = 40;
/// The cells that may be stored for each of [`crate::Limits::max_edges`].
const CELLS_PER_EDGE: usize = 32;
/// What a state takes besides its cells.
const OVERHEAD: usize = 12;

struct State {
    structure: Structure,
    turns: u32,
    is_query: bool,
}

pub(crate) struct Search<'g> {
    theory: &'g Theory,
    world: ClosedWorld<'g>,
    queue: VecDeque<State>,
    stack: VecDeque<State>,
    /// The length of the queue from which the search also goes depth first.
    wide: usize,
    /// The work done breadth first and depth first while both went on.
    shares: [u64; 2],
    rounds: u64,
    stored: usize,
    unmark: Restrictor,
}

impl<'g> Search<'g> {
    pub fn new(theory: &'g Theory, queries: Vec<Structure>) -> Self {
        let stored = queries.iter().map(|query| query.size() + OVERHEAD).sum();
        let queue = queries.into_iter().map(|structure| State { structure, turns: 0, is_query: true }).collect();
        let mut unmark = Restrictor::default();
        unmark.set(theory.checked, Restriction::Drop);
        let world = ClosedWorld::new(&theory.classes);
        Self { theory, world, queue, stack: VecDeque::new(), wide: 512, shares: [0; 2], rounds: 0, stored, unmark }
    }

    /// Whether there is any solution.
    pub fn succeeds(mut self, machine: &mut Machine) -> Result<bool, Box<Diagnostic>> {
        self.wide = 0;
        Ok(self.advance(machine)?.is_some())
    }

    /// The next solution, with the features of every type spelled out. It may be one that came before.
    ///
    /// Solutions count as stored, since the caller keeps them to know a repeat.
    pub fn next(&mut self, machine: &mut Machine) -> Result<Option<Structure>, Box<Diagnostic>> {
        let Some(root) = self.advance(machine)? else { return Ok(None) };
        conclude(spell_out(machine, root))?;
        let solution = machine.heap.freeze(root, &self.unmark);
        self.stored += solution.size() + OVERHEAD;
        Ok(Some(solution))
    }

    /// Goes on until a solution is on the heap.
    fn advance(&mut self, machine: &mut Machine) -> Result<Option<Node>, Box<Diagnostic>> {
        let mut spent = 0;
        loop {
            let deep = self.queue.len() >= self.wide && self.shares[1] <= self.shares[0];
            let Some(state) = self.take(deep) else { return Ok(None) };
            self.check(machine, spent)?;
            self.stored -= state.structure.size() + OVERHEAD;
            let (mut effort, mut successors) = (state.structure.size() as u64, Vec::new());
            let solution = match self.expand(machine, &state, &mut successors, &mut effort) {
                Err(Stop::Error(cause)) => return Err(cause),
                outcome => outcome.ok().flatten(),
            };
            let size: usize = successors.iter().map(|state| state.structure.size() + OVERHEAD).sum();
            (self.stored, effort) = (self.stored + size, effort + size as u64);
            spent += effort;
            if deep || self.queue.len() >= self.wide {
                self.shares[usize::from(deep)] += effort;
            }
            if deep {
                self.stack.extend(successors.into_iter().rev());
            } else {
                self.queue.extend(successors);
            }
            if solution.is_some() {
                return Ok(solution);
            }
        }
    }

    fn take(&mut self, deep: bool) -> Option<State> {
        if deep {
            return self.stack.pop_back().or_else(|| self.queue.pop_front());
        }
        // What lies under an endless branch would never come up again.
        self.rounds += 1;
        if self.rounds.is_multiple_of(8) || self.queue.is_empty() {
            self.queue.extend(self.stack.pop_front());
        }
        self.queue.pop_front()
    }

    fn check(&self, machine: &Machine, spent: u64) -> Result<(), Box<Diagnostic>> {
        let limits = &machine.watch.limits;
        let (message, option) = if spent / CELLS_PER_STEP > limits.max_steps {
            ("the search for a structure that satisfies the constraints does not end", "--max-steps")
        } else if self.stored / CELLS_PER_EDGE > limits.max_edges {
            ("the constraints leave too many solutions or open branches", "--max-edges")
        } else {
            return machine.watch.check();
        };
        let help = format!("say more in the query, ask for the first few with `-n`, or raise `{option}`");
        Err(Diagnostic::limit("search-limit", message).help(help).into())
    }

    /// Gives the root of a state that is a solution, and otherwise adds its successors.
    fn expand(
        &mut self,
        machine: &mut Machine,
        state: &State,
        successors: &mut Vec<State>,
        effort: &mut u64,
    ) -> Step<Option<Node>> {
        machine.reset();
        let (theory, root, mut turns) = (self.theory, machine.heap.load(&state.structure), state.turns);
        let goals = theory.frontier(&mut machine.heap, root);
        let changed = theory.propagate(machine, goals.clone(), effort)?;
        let calls: Vec<_> = machine.waiting(0).collect();
        let chosen = if changed { None } else { theory.select(machine.heap.cells(), &goals, &calls, &mut turns) };
        // Asking at the outset too keeps a query that describes nothing from a search that may never end.
        let is_solution = chosen.is_none() && !changed;
        if (is_solution || state.is_query) && !self.world.admits(machine, root)? {
            return Ok(None);
        }
        let mut keep = |machine: &mut Machine, ()| {
            successors.push(State { structure: machine.heap.freeze(root, Restrictor::NONE), turns, is_query: false });
            Ok(())
        };
        match chosen {
            None if changed => machine.settle(&mut keep)?,
            None => return Ok(Some(root)),
            Some(call) if machine.heap.sort(call).kind() == Kind::Call => {
                for clause in machine.viable(call, usize::MAX)? {
                    machine.attempt(|machine| machine.resume(call, clause, &mut keep))?;
                }
            }
            Some(goal) => {
                for clause in theory.definition(machine.heap.sort(goal)) {
                    machine.attempt(|machine| {
                        let body = theory.resolve(&mut machine.heap, goal, clause)?;
                        theory.propagate(machine, body, effort)?;
                        machine.settle(&mut keep)
                    })?;
                }
            }
        }
        Ok(None)
    }
}

/// Opens every node that stands for its type's constraint, so that equivalent solutions have one layout.
fn spell_out(machine: &mut Machine, root: Node) -> Step {
    let (mut agenda, mut seen) = (vec![root], FxHashSet::default());
    while let Some(node) = agenda.pop() {
        let node = machine.heap.open(node)?;
        if machine.heap.cells().arcs(node).len() > 0 && seen.insert(node) {
            machine.tick()?;
            agenda.extend(machine.heap.cells().arguments(node));
        }
    }
    Ok(())
}
