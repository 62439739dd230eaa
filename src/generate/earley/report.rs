//! The plan as a grammar writer sees it.

use std::fmt;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, counted};

use super::fit::{Fit, Order, Turn};
use crate::Grammar;
use crate::grammar::Rule;

/// The order in which a [`Generator`](crate::Generator) takes each rule's daughters. It prints with its reasons.
///
/// ```
/// let grammar = gelid::Grammar::from_source("tiny.gel", "
///     semantics sem.
///     word Kim := NP[sem: kim].
///     word sleeps := VP[subj: @X, sem: [sleep: @X]].
///     rule Clause := S[sem: @S] --> NP[sem: @X] + VP[subj: @X, sem: @S].
/// ")?;
/// let mut generator = grammar.generator(gelid::Limits::default())?;
/// assert_eq!(generator.plan()?.order("Clause"), Some(vec![1, 0]));
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct Plan {
    grammar: Grammar,
    orders: Arc<[Order]>,
}

impl Plan {
    pub(crate) fn new(grammar: &Grammar, orders: Arc<[Order]>) -> Self {
        Self { grammar: grammar.clone(), orders }
    }

    pub(crate) fn orders(&self) -> &[Order] {
        &self.orders
    }

    fn rules(&self) -> impl Iterator<Item = (&Rule, &Order)> {
        self.grammar.0.rules.iter().zip(self.orders.iter())
    }

    /// The daughters of the first rule of this name, by their written positions from 0.
    pub fn order(&self, rule: &str) -> Option<Vec<usize>> {
        let (_, order) = self.rules().find(|(named, _)| self.grammar.text(named.name.symbol) == rule)?;
        Some(order.iter().map(|turn| turn.member).collect())
    }

    /// A warning for each rule that has no safe order. They point into the grammar's sources.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let _names = self.grammar.enter();
        let warn = |(rule, order): (&Rule, &Order)| {
            let turn = order.iter().find(|turn| turn.unsafe_guess)?;
            let message = format!("no order of the daughters of `{}` is safe for generation", rule.name.symbol);
            let warning = Diagnostic::warning("unsafe-order", message)
                .label(rule.name.span, "in this rule")
                .label(
                    rule.members[turn.member].span,
                    "the meaning of this daughter may not be known when its turn comes",
                )
                .note("the generator then tries each phrase that fits into the whole meaning, which takes longer");
            Some(warning.help("let the mother or a sister say what it means"))
        };
        self.rules().filter_map(warn).collect()
    }
}

fn name(rule: &Rule, member: usize) -> String {
    let written = &rule.members[member];
    let name = written.label.map(|label| label.symbol).or(written.tokens.first().copied()).or(written.category);
    name.map_or_else(|| format!("daughter {}", member + 1), |name| format!("{name} (daughter {})", member + 1))
}

fn reason(rule: &Rule, turn: &Turn) -> String {
    let meaning = match (turn.fit, turn.bound_by) {
        (None, _) => String::new(),
        (Some(Fit::Given), None) => "its meaning is bound by the mother; ".into(),
        (Some(Fit::Given), Some(sister)) => format!("its meaning is bound by {}; ", name(rule, sister)),
        (Some(Fit::Any), _) => "its meaning is not used; ".into(),
        (Some(_), _) if turn.unsafe_guess => "its meaning may be unbound, which is unsafe; ".into(),
        (Some(_), _) => "its meaning may be unbound; ".into(),
    };
    format!(
        "{meaning}nondeterminacy {} ({}, {})",
        turn.words + turn.rules,
        counted(turn.words, "word"),
        counted(turn.rules, "rule")
    )
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _names = self.grammar.enter();
        for (rule, order) in self.rules() {
            writeln!(f, "rule {}{}", rule.name.symbol, if order.is_empty() { ": no daughters" } else { "" })?;
            for (number, turn) in (1..).zip(order) {
                writeln!(f, "  {number}. {}: {}", name(rule, turn.member), reason(rule, turn))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
