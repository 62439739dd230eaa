//! The number that a rule's `rank` gives a local tree.

use gelid_syntax::Diagnostic;

use super::nodes::View;
use super::{Chart, EdgeId, LocalTree, Source};
use crate::grammar::{Compiled, Filled, MOTHER, Rule};
use crate::machine::{Code, Env, Machine, Mode, Step, conclude};

/// The highest number among the values of the rank, over all ways in which the rule builds this mother from these
/// members, or else 0. This resets the machine.
pub(crate) fn rank(
    grammar: &Compiled,
    machine: &mut Machine,
    chart: &Chart,
    mother: EdgeId,
    tree: &LocalTree,
) -> Result<i64, Box<Diagnostic>> {
    let Source::Rule(rule) = tree.source else { return Ok(0) };
    let rule = &grammar.rules[rule as usize];
    let Some(code) = &rule.rank else { return Ok(0) };
    machine.interpretation.chart = (!code.is_local()).then(|| View::shared(grammar, chart));
    let rank = evaluate(grammar, machine, chart, mother, tree, (rule, code));
    machine.interpretation.chart = None;
    rank
}

fn evaluate(
    grammar: &Compiled,
    machine: &mut Machine,
    chart: &Chart,
    mother: EdgeId,
    tree: &LocalTree,
    (rule, code): (&Rule, &Code),
) -> Result<i64, Box<Diagnostic>> {
    machine.reset();
    let mut best = None;
    let mut evaluate = |machine: &mut Machine, env: Env| {
        machine.evaluate(code, env, Mode::Value, &mut |machine, value| {
            best = best.max(machine.heap.sort(value).as_integer());
            Ok(())
        })
    };
    if code.slots().is_empty() {
        let env = machine.environment(rule.slots);
        conclude(evaluate(machine, env))?;
        return Ok(best.unwrap_or(0));
    }
    let mut members = Vec::new();
    for filler in &tree.fillers {
        let edge = chart.edge(filler.edge);
        let filled = Filled { member: filler.member as usize, value: edge.value.clone(), empty: edge.cover.is_empty() };
        let placed = filled.place(machine);
        machine.tie_to_edge(placed.node, filler.edge.0);
        members.push(placed);
    }
    let builds_mother = |machine: &mut Machine, env: Env| -> Step<bool> {
        let mut restrictors = grammar.deferral.iter().map(|deferral| &deferral.finished).chain([&grammar.removed]);
        restrictors.try_fold(false, |found, restrictor| {
            let built = machine.heap.freeze(env.arc(MOTHER), restrictor);
            Ok(found || machine.equivalent_structures(&built, &chart.edge(mother).value)?)
        })
    };
    conclude(rule.apply(grammar, machine, &members, &mut |machine, env| {
        if builds_mother(machine, env)? { evaluate(machine, env) } else { Ok(()) }
    }))?;
    Ok(best.unwrap_or(0))
}
