//! Trying one rule on edges that were picked by hand.

use gelid_syntax::Diagnostic;

use super::attempt::Subject;
use super::explanation::Explanation;
use super::finished::FinishedChart;
use super::investigation::named_rules;
use super::replay::Candidate;
use crate::grammar::{Filled, Rule};
use crate::inspect::Unification;
use crate::limits::Watch;
use crate::machine::conclude;
use crate::model::EdgeId;
use crate::{Error, Model, Value};

/// The ways to give edges to the members of an `id` rule that are tried.
const MOST_ROWS: usize = 720;

/// The ways in which some edges, in their order, can fill all members of a rule.
fn rows(rule: &Rule, edges: &[EdgeId]) -> Vec<Vec<Candidate>> {
    let has = |row: &[Candidate], member| row.iter().any(|candidate| candidate.member == member);
    let mut rows = vec![Vec::new()];
    for &edge in edges {
        let longer = |row: &Vec<Candidate>| {
            let first = row.last().filter(|_| rule.ordered).map_or(0, |last| last.member);
            let open = (first..rule.members.len()).filter(|&member| rule.members[member].starred || !has(row, member));
            Vec::from_iter(open.map(|member| [&row[..], &[Candidate { member, edge: Some(edge) }]].concat()))
        };
        rows = rows.iter().flat_map(longer).take(MOST_ROWS).collect();
    }
    rows.retain(|row| (0..rule.members.len()).all(|member| rule.members[member].starred || has(row, member)));
    rows
}

impl Model {
    /// The mothers that a rule builds of some of [`Model::edges`], given by their places, or else what keeps it from
    /// that. The edges need not be neighbours.
    ///
    /// ```
    /// let source = "word dogs := NP[num: pl]. word barks := VP[num: sg]. rule R := S --> NP[num: @N] + VP[num: @N].";
    /// let model = gelid::Grammar::from_source("tiny.gel", source)?.model("dogs barks")?;
    /// assert_eq!(model.try_rule("R", &[0, 1])?.clash.unwrap().findings()[0].code, "clash");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn try_rule(&self, name: &str, edges: &[usize]) -> Result<Unification, Error> {
        let (grammar, chart) = (&self.grammar, &self.chart);
        grammar.within(|| {
            let refuse =
                |code, message: String| Error::input(vec![Diagnostic::error(code, message)], grammar.sources());
            if edges.iter().any(|&edge| edge >= chart.edge_count()) {
                return Err(refuse("unknown-edge", format!("the model has {} edges", chart.edge_count())));
            }
            let mut edges = Vec::from_iter(edges.iter().map(|&edge| EdgeId(edge as u32)));
            if edges.iter().all(|&edge| !chart.edge(edge).cover.is_empty()) {
                edges.sort_by_key(|&edge| chart.edge(edge).cover.first);
            }
            let with_rows = |rule: usize| rows(&grammar.0.rules[rule], &edges).into_iter().map(move |row| (rule, row));
            let tries = Vec::from_iter(named_rules(grammar, name)?.into_iter().flat_map(with_rows));
            let mut sources = grammar.sources().clone();
            let spans = self.sentence.spans("<sentence>", &mut sources);
            let goal = 0..spans.len() as u32;
            let finished = FinishedChart::new(
                &grammar.0,
                (self.clone(), false),
                (sources, spans),
                goal,
                Watch::start(&self.limits),
            );
            let (mut replay, mut values) = (finished.replay(), Vec::new());
            for (rule, row) in &tries {
                let rule = &grammar.0.rules[*rule];
                if replay.cheapest(0, |replay| replay.local_tree(rule, chart, row, true)).is_some() {
                    let fill = |(candidate, &edge): (&Candidate, &EdgeId)| {
                        let edge = chart.edge(edge);
                        Filled { member: candidate.member, value: edge.value.clone(), empty: edge.cover.is_empty() }
                    };
                    let members = Vec::from_iter(row.iter().zip(&edges).map(fill));
                    let mothers = rule.mothers(&grammar.0, &mut replay.machine, &members, &grammar.0.removed);
                    let keep = |mother| values.push(Value::new(grammar, mother));
                    let kept = mothers.map(|mothers| mothers.into_vec().into_iter().for_each(keep));
                    conclude(kept).map_err(|cause| grammar.stopped(cause))?;
                }
            }
            if !values.is_empty() {
                return Ok(Unification { values, clash: None });
            }
            let unfit = || refuse("no-rule", format!("the rule `{name}` does not take {} members", edges.len()));
            let tries = tries.into_iter().map(|(rule, row)| (Subject::Rule(rule), row));
            let (finding, _) = finished.least_faulty(tries).ok_or_else(unfit)?;
            let clash = Explanation {
                grammar: grammar.clone(),
                sentence: self.sentence.text.clone(),
                summary: format!("The rule `{name}` does not apply."),
                findings: vec![finding.diagnostic],
                exhibits: vec![finding.exhibits],
                sources: finished.sources.clone(),
            };
            Ok(Unification { values, clash: Some(clash) })
        })
    }
}
