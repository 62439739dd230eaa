//! Why two descriptions that the user chose do not unify.

use gelid_syntax::ast::Expr;
use gelid_syntax::{Diagnostic, Sources};

use super::explanation::Explanation;
use super::finished::FinishedChart;
use super::replay::Replay;
use super::report;
use crate::grammar::{MOTHER, Rule};
use crate::limits::Watch;
use crate::machine::{Code, Step};
use crate::structure::Node;
use crate::{Error, Grammar, Limits};

/// One side of a unification by hand.
#[derive(Clone)]
pub(crate) enum Operand {
    /// A type, a template or any other expression. In a description, a bare name stands for a category.
    Expression {
        expr: Expr,
        is_description: bool,
    },
    Entry(usize),
    /// It stands for its mother, unless one of its members is asked for.
    Rule {
        rule: usize,
        member: Option<usize>,
    },
}

/// Each side has several operands where its name has several definitions.
pub(crate) struct Operands {
    pub outer: Vec<Operand>,
    pub inner: Vec<Operand>,
    /// Leads from the outer side to its one variable, where the inner side goes.
    pub path: Code,
    /// What the findings point into.
    pub sources: Sources,
}

impl Operand {
    /// The slot of a rule's frame that it stands for.
    pub fn slot(member: Option<usize>) -> usize {
        member.map_or(MOTHER, Rule::slot)
    }

    fn replay(&self, replay: &mut Replay) -> Step<Node> {
        let grammar = replay.grammar;
        match self {
            Self::Expression { expr, is_description } => {
                let root = replay.machine.heap.leaf(crate::structure::Sort::TOP);
                replay.definition(expr, *is_description, root).map(|()| root)
            }
            Self::Entry(entry) => replay.word(grammar.lexicon.entries[*entry].name),
            Self::Rule { rule, member } => Ok(replay.outline(&grammar.rules[*rule])?.arc(Self::slot(*member))),
        }
    }
}

/// Explains the pair of operands that comes nearest to unifying. `step` says what was tried.
pub(crate) fn explain_clash(
    grammar: &Grammar,
    operands: &Operands,
    step: &str,
    limits: &Limits,
) -> Result<Explanation, Error> {
    let no_words = (grammar.model_within("")?, false);
    let finished =
        FinishedChart::new(&grammar.0, no_words, (operands.sources.clone(), Vec::new()), 0..0, Watch::start(limits));
    let unify = |replay: &mut Replay, outer: &Operand, inner: &Operand| {
        let root = outer.replay(replay)?;
        let value = inner.replay(replay)?;
        replay.roots.push(root);
        let place = replay.follow_path(&operands.path, root)?;
        replay.force(place, value, None)?;
        replay.solve(false)?;
        replay.refuse_cycle(root).map(|()| root)
    };
    let mut replay = finished.replay();
    let pairs = operands.outer.iter().flat_map(|outer| operands.inner.iter().map(move |inner| (outer, inner)));
    let tried = pairs.filter_map(|pair| Some((replay.cheapest(u32::MAX, |it| unify(it, pair.0, pair.1))?, pair)));
    let finding = tried.min_by_key(|((_, cost), _)| *cost).and_then(|((script, _), (outer, inner))| {
        replay.trace(&script, |replay| unify(replay, outer, inner))?;
        report::report_faults(&finished, replay, step)
    });
    finished.watch.check().map_err(|cause| grammar.stopped(cause))?;
    Ok(Explanation {
        grammar: grammar.clone(),
        sentence: step.into(),
        summary: "NULL".into(),
        findings: vec![finding.unwrap_or_else(|| Diagnostic::error("clash", step))],
        exhibits: vec![Vec::new()],
        sources: finished.sources,
    })
}
