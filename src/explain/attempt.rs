//! A step that failed, and how likely it is to be the one that the writer meant.

use std::sync::Arc;

use super::finished::FinishedChart;
use super::replay::{Candidate, Replay, Script, cost};
use crate::grammar::Filled;
use crate::machine::{Step, Stop};
use crate::model::{Cover, Stage};
use crate::structure::{Node, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Rule(usize),
    /// The `start` with this number. A grammar without one still has to solve what waits.
    Start(usize),
}

#[derive(Clone)]
pub(super) struct Attempt {
    pub subject: Subject,
    pub candidates: Vec<Candidate>,
    pub script: Script,
    /// Of its faults.
    pub cost: u32,
    /// What speaks against it besides.
    pub penalty: u32,
    /// The edge that it would have built, had its values agreed.
    pub tokens: Vec<u32>,
    pub stage: Stage,
    pub mother: Option<Arc<Structure>>,
    /// The fewest pieces that the goal would fall into with that edge, or 0 where the goal would be reached.
    pub left: u32,
    /// The nodes of the smallest tree that would hold it.
    pub size: u32,
    /// Whether the goal is reached only together with another attempt.
    pub is_paired: bool,
}

impl Attempt {
    /// What a piece that is left over counts for: a little more than a second clash.
    const PIECE: u32 = 15;

    /// Lower is likelier.
    pub fn score(&self) -> u32 {
        self.cost + self.penalty + Self::PIECE * self.left
    }

    /// Whether it lacks a daughter, takes one of another category, or overloads one, so that almost anything would fit.
    pub fn is_wild(&self) -> bool {
        [cost::OVERLOAD, cost::REFUSAL].contains(&self.cost)
            || self.cost == cost::CATEGORY && self.candidates.len() > 1
            || self.candidates.iter().any(|candidate| candidate.edge.is_none())
    }

    /// Whether it lacks a daughter of which the rule says nothing by itself, as in the schemata of HPSG.
    pub fn is_empty_guess(&self, finished: &FinishedChart) -> bool {
        let Subject::Rule(rule) = self.subject else { return false };
        let members = &finished.grammar.rules[rule].members;
        let is_schema = members.len() > 1 && members.iter().all(|member| member.span == members[0].span);
        is_schema && self.candidates.iter().any(|candidate| candidate.edge.is_none())
    }

    /// From its first token to its last.
    pub fn extent(&self) -> Cover {
        self.tokens.first().zip(self.tokens.last()).map_or(Cover::EMPTY, |(&first, &last)| Cover::span(first, last + 1))
    }

    /// Whether the machine applies the rule just if the replay found it `faultless`, as far as both can tell.
    pub fn agrees_with_the_rule(&self, finished: &FinishedChart, replay: &mut Replay, faultless: bool) -> bool {
        let Subject::Rule(rule) = self.subject else { return true };
        let rule = &finished.grammar.rules[rule];
        let fill = |candidate: &Candidate| {
            let edge = finished.chart().edge(candidate.edge?);
            Some(Filled { member: candidate.member, value: edge.value.clone(), empty: edge.cover.is_empty() })
        };
        let Some(members) = self.candidates.iter().map(fill).collect::<Option<Vec<_>>>() else { return !faultless };
        // Where members may stand is the parser's concern, and no part of applying a rule.
        let overt = members.iter().filter(|it| !it.empty).map(|it| it.member).collect::<Vec<_>>();
        let is_reversed = (0..overt.len()).any(|at| overt[..at].iter().any(|&it| rule.must_precede(overt[at], it)));
        if is_reversed || rule.spanning && self.tokens.len() < finished.spans.len() {
            return !faultless;
        }
        let is_unsure = !faultless && replay.gave_up();
        let mothers = rule.mothers(finished.grammar, &mut replay.machine, &members, &finished.grammar.removed);
        is_unsure || mothers.map_or(true, |mothers| mothers.into_vec().is_empty() != faultless)
    }

    pub fn run(&self, finished: &FinishedChart, replay: &mut Replay) -> Step<Node> {
        match self.subject {
            Subject::Rule(rule) => {
                let whole = self.tokens.len() == finished.spans.len();
                replay.local_tree(&finished.grammar.rules[rule], finished.chart(), &self.candidates, whole)
            }
            Subject::Start(start) => {
                let root = self.candidates.first().and_then(|candidate| candidate.edge).ok_or(Stop::Fail)?;
                replay.root(finished.chart(), root, finished.starts().nth(start))
            }
        }
    }
}
