//! Whether a reading satisfies the grammar's type constraints.
//!
//! A choice at one node can bind a value at another, so the whole tree is checked as one structure.

use gelid_syntax::Diagnostic;

use super::reading::Branch;
use super::{Reading, Source};
use crate::grammar::MOTHER;
use crate::machine::{Machine, Next, Step, Stop, conclude};
use crate::structure::{Node, Restrictor, Sort, Structure, descend};
use crate::theory::Search;

impl Reading {
    pub(super) fn meets_constraints(&self, machine: &mut Machine) -> Result<bool, Box<Diagnostic>> {
        let grammar = &self.grammar.0;
        let local_trees: Vec<_> =
            self.branches.iter().map(|branch| self.local_trees(branch, machine)).collect::<Result<_, _>>()?;
        machine.reset();
        let (nodes, mut trees) = (machine.heap.blank(Sort::TUPLE, self.branches.len()), Vec::new());
        conclude(self.join(machine, nodes, &local_trees, 0, &mut |machine, ()| {
            grammar.start(machine, nodes.arc(0), &mut |machine, ()| {
                machine.settle(&mut |machine, ()| {
                    trees.push(machine.heap.freeze(nodes, Restrictor::NONE));
                    Ok(())
                })
            })
        }))?;
        Search::new(&grammar.theory, trees).succeeds(machine)
    }

    /// Each way in which a node was built, as a tuple of the mother and the members.
    fn local_trees(&self, branch: &Branch, machine: &mut Machine) -> Result<Vec<Structure>, Box<Diagnostic>> {
        let grammar = &self.grammar.0;
        machine.reset();
        let Source::Rule(rule) = branch.source else {
            let word = machine.heap.load(&branch.built);
            let tuple = machine.heap.compound(Sort::TUPLE, &[word]);
            return Ok(vec![machine.heap.freeze(tuple, Restrictor::NONE)]);
        };
        let members: Vec<_> = branch.members.iter().map(|member| self.filled(member).place(machine)).collect();
        let mut found = Vec::new();
        conclude(grammar.rules[rule as usize].apply(grammar, machine, &members, &mut |machine, env| {
            let mother = machine.heap.freeze(env.arc(MOTHER), &grammar.removed);
            if !machine.equivalent_structures(&mother, &branch.built)? {
                return Err(Stop::Fail);
            }
            let nodes: Vec<_> = [env.arc(MOTHER)].into_iter().chain(members.iter().map(|member| member.node)).collect();
            let tuple = machine.heap.compound(Sort::TUPLE, &nodes);
            found.push(machine.heap.freeze(tuple, Restrictor::NONE));
            Ok(())
        }))?;
        Ok(found)
    }

    /// Unifies a local tree for each branch from `index` on into `nodes`, which has an arc for each branch.
    fn join<'g>(
        &self,
        machine: &mut Machine<'g>,
        nodes: Node,
        local_trees: &[Vec<Structure>],
        index: usize,
        next: Next<'_, 'g, ()>,
    ) -> Step {
        let Some(branch) = self.branches.get(index) else { return next(machine, ()) };
        for local_tree in &local_trees[index] {
            machine.tick()?;
            machine.attempt(|machine| {
                let tuple = machine.heap.load(local_tree);
                let tuple = machine.heap.resolve(tuple);
                machine.heap.unify(nodes.arc(index), tuple.arc(0))?;
                for (place, member) in (1..).zip(&branch.members).filter(|(_, member)| !member.context) {
                    machine.heap.unify(nodes.arc(member.branch), tuple.arc(place))?;
                }
                descend(|| self.join(machine, nodes, local_trees, index + 1, next))
            })?;
        }
        Ok(())
    }
}
