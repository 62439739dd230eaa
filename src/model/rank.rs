//! The number that a rule's `rank` gives a local tree.

use gelid_syntax::Diagnostic;

use super::{Chart, LocalTree, Source};
use crate::grammar::{Compiled, Filled};
use crate::machine::{Machine, Mode, Stop, conclude};

/// The first value of the rank that is a number, or else 0. This resets the machine.
pub(crate) fn rank(
    grammar: &Compiled,
    machine: &mut Machine,
    chart: &Chart,
    tree: &LocalTree,
) -> Result<i64, Box<Diagnostic>> {
    let Source::Rule(rule) = tree.source else { return Ok(0) };
    let rule = &grammar.rules[rule as usize];
    let Some(code) = &rule.rank else { return Ok(0) };
    machine.reset();
    let mut members = Vec::new();
    for filler in &tree.fillers {
        let edge = chart.edge(filler.edge);
        let filled = Filled { member: filler.member as usize, value: edge.value.clone(), empty: edge.cover.is_empty() };
        members.push(filled.place(machine));
    }
    let mut rank = 0;
    conclude(rule.apply(grammar, machine, &members, &mut |machine, env| {
        machine.evaluate(code, env, Mode::Value, &mut |machine, value| {
            rank = machine.heap.sort(value).as_integer().ok_or(Stop::Fail)?;
            Err(Stop::Enough)
        })
    }))?;
    Ok(rank)
}
