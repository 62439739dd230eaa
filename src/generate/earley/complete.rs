//! Applying a rule to the members that an active edge has gathered, and finding the orders that they may stand in.

use std::sync::Arc;

use super::chart::{Chart, Mothers};
use super::edges::Progress;
use super::frame;
use super::guide::Guide;
use super::tables::Tools;
use crate::grammar::{Filled, Rule};
use crate::machine::{Env, Fallible, Machine, Step, Stop, conclude};
use crate::model::realizations::Derivation;
use crate::model::{Filler, Form, Realization, Source};
use crate::structure::{Node, Structure};

/// Pairs of places, of which the first must precede the second.
type Pairs = Vec<(usize, usize)>;

impl<'g> Chart<'_, 'g> {
    pub fn complete(&mut self, tools: &mut Tools<'g>, mut progress: Progress) -> Fallible {
        // The sort is stable, so the repeats of a starred member stay in their order.
        progress.fillers.sort_by_key(|filler| filler.member);
        let (key, machine) = ((progress.rule, std::mem::take(&mut progress.fillers)), &mut tools.machine);
        let mothers = match self.applied.get(&key) {
            Some(mothers) => mothers.clone(),
            None => {
                let rule = self.grammar.rules[key.0 as usize].name.span;
                let mothers = self.mothers(machine, &progress, &key.1);
                let mothers = mothers.map_err(|cause| cause.label(rule, "while applying this rule"))?;
                self.saw_hidden |= self.guide.hides() && machine.heap.touched_deferred;
                mothers.iter().for_each(|(mother, _)| self.note_losses(machine, &key.1, &mother.value));
                // Without predictions, no local tree comes up for a second goal.
                self.applied.extend(self.guide.predicts().then(|| (key, mothers.clone())));
                mothers
            }
        };
        for (edge, derivation) in mothers.iter() {
            let (goal, machine) = (progress.backward, &mut tools.machine);
            if self.is_answer(goal, edge) {
                self.answer(tools, goal, edge, derivation.clone())?;
            } else if self.fits(machine, goal, edge)? && !(progress.guessed && self.is_overdrawn(machine, &edge.value))
            {
                self.offer(tools, goal, edge, derivation.clone())?;
            } else {
                continue;
            }
            self.acquit(goal, derivation);
        }
        Ok(())
    }

    fn is_overdrawn(&self, machine: &mut Machine, value: &Structure) -> bool {
        machine.reset();
        let value = frame::load(&mut machine.heap, value);
        self.guide.meaning().is_some_and(|meaning| meaning.is_overdrawn(&mut machine.heap, value))
    }

    fn mothers(&self, machine: &mut Machine<'g>, progress: &Progress, fillers: &[Filler]) -> Fallible<Mothers> {
        let (rule, source) = (&self.grammar.rules[progress.rule as usize], Source::Rule(progress.rule));
        let form_of = |filler: &Filler| self.passives[filler.edge.index()].form;
        let overt: Vec<_> = fillers.iter().copied().filter(|filler| form_of(filler) != Form::Empty).collect();
        let form = match overt.first().map(form_of) {
            None => Form::Empty,
            Some(Form::Word(affixes)) if rule.lexical => Form::Word(affixes + u32::from(rule.spelling)),
            Some(_) => Form::Phrase,
        };
        let only_context = overt.iter().all(|filler| rule.members[filler.member as usize].context);
        if form == Form::Phrase && only_context
            || matches!(form, Form::Word(affixes) if affixes as usize > self.grammar.options.max_affixes)
        {
            return Ok([].into());
        }
        let (local, mut mothers) = (local_order(rule, &overt), Vec::new());
        for (value, global) in self.apply(machine, rule, fillers)? {
            let order = [&local[..], &global].concat();
            if !rule.ordered && is_cyclic(&order) {
                continue;
            }
            let derivation = Arc::new(Derivation { source, fillers: overt.clone(), order });
            let edge = Realization { value, form, coverage: progress.coverage };
            match &self.guide {
                Guide::Bag(bag) => {
                    mothers.extend(bag.mothers(machine, &edge).into_iter().map(|edge| (edge, derivation.clone())))
                }
                Guide::Formula(formula) => {
                    // A word is always worth a try, since it may be one whose meaning its head throws away.
                    let coverage = formula.coverage(&edge.value).or(matches!(form, Form::Word(_)).then_some(0));
                    mothers.extend(coverage.map(|coverage| (Realization { coverage, ..edge }, derivation)));
                }
                _ => mothers.push((edge, derivation)),
            }
        }
        Ok(mothers.into())
    }

    /// The mothers of a local tree, each with what the global `lp` asks of the members that have tokens.
    fn apply(
        &self,
        machine: &mut Machine<'g>,
        rule: &Rule,
        fillers: &[Filler],
    ) -> Fallible<Vec<(Arc<Structure>, Pairs)>> {
        let (grammar, restrictor, mut found) = (self.grammar, self.guide.restrictor(self.grammar), Vec::new());
        // Empty members take no part in `lp`, so with all marked as such the rule is applied in no order at all.
        let fill = |filler: &Filler| Filled {
            member: filler.member as usize,
            value: self.forest.edge(filler.edge).value.clone(),
            empty: true,
        };
        let members: Vec<_> = fillers.iter().map(fill).collect();
        let precedence = grammar.global_precedence(rule);
        if precedence.is_empty() && !self.guide.hides() {
            let mothers = rule.mothers(grammar, machine, &members, restrictor);
            conclude(mothers.map(|all| found.extend(all.into_vec().into_iter().map(|value| (value, Vec::new())))))?;
            return Ok(found);
        }
        machine.reset();
        let placed: Vec<_> = members.iter().map(|member| member.place(machine)).collect();
        let overt = placed.iter().zip(fillers).filter(|(_, it)| self.passives[it.edge.index()].form != Form::Empty);
        let overt: Vec<Node> = overt.map(|(member, _)| member.node).collect();
        let mut keep = |machine: &mut Machine<'g>, env: Env| -> Step {
            let mut order = Vec::new();
            for (first, second) in pairs(overt.len()) {
                for pair in precedence {
                    let broken = pair.broken_by(machine, &[overt[second], overt[first]])?;
                    order.extend(broken.map(|_| (first, second)));
                }
            }
            let mother = (Arc::new(Rule::store_mother(machine, env, restrictor)), order);
            if found.contains(&mother) {
                return Err(Stop::Fail);
            }
            found.push(mother);
            Ok(())
        };
        conclude(rule.apply(grammar, machine, &placed, &mut keep))?;
        Ok(found)
    }
}

/// All ordered pairs of two different places.
fn pairs(places: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..places)
        .flat_map(move |first| (0..places).filter(move |&second| second != first).map(move |second| (first, second)))
}

/// The order that the rule itself gives its members.
fn local_order(rule: &Rule, fillers: &[Filler]) -> Pairs {
    if rule.ordered {
        return (1..fillers.len()).map(|second| (second - 1, second)).collect();
    }
    let precedes = |&(first, second): &(usize, usize)| match (fillers[first].member, fillers[second].member) {
        (one, other) if one == other => first + 1 == second,
        (one, other) => rule.must_precede(one as usize, other as usize),
    };
    pairs(fillers.len()).filter(precedes).collect()
}

fn is_cyclic(order: &Pairs) -> bool {
    order.len() > 1
        && petgraph::algo::is_cyclic_directed(&petgraph::graphmap::DiGraphMap::<usize, ()>::from_edges(order))
}
