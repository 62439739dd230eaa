//! The work that needs no sentence: starting the rules, building the empty edges, and choosing anchors.

use super::automaton::{Halt, Reached, StateId, Substance};
use super::engine::{Engine, Observer};
use super::progress::Side;
use super::record::Found;
use super::starters::{Starter, Starters};
use crate::grammar::Compiled;
use crate::model::{ActiveId, AnyEdge, Chart, Cover, Link, Source, Stage};

/// Whether it is up to the parser which of a rule's two daughters to find first, and nothing that waits could tell.
fn is_reversible(grammar: &Compiled, rule: usize) -> bool {
    let rule = &grammar.rules[rule];
    (rule.ordered && rule.members.len() == 2 && !rule.has_stars() && !grammar.discontinuous)
        && (rule.plan.anchor.is_none() && rule.plan.frames.iter().all(|frame| frame.pending().is_empty()))
}

/// The starters so far.
#[derive(Default)]
struct Floating {
    /// Those that take edges with tokens.
    spoken: Vec<Starter>,
    /// Those that take empty edges.
    hungry: Vec<Starter>,
}

impl Engine<'_> {
    /// Indexes the edges of `chart`, and builds all that needs no tokens.
    pub fn begin(&mut self, chart: Chart, rules: &[u32], observer: &mut Option<Observer>) -> Result<(), Halt> {
        (self.edges, self.parts, self.empties) = Default::default();
        for (id, edge) in chart.edges() {
            let substance = match edge.stage {
                Stage::Token => Substance::Token,
                _ if edge.cover.is_empty() => Substance::Empty,
                _ => Substance::Phrase,
            };
            let sign = self.automaton.add_sign(edge.value.clone(), substance);
            self.edges.push(Found { sign, cover: edge.cover, stage: edge.stage, depth: 0 });
            self.edge_ids.insert((sign, edge.cover, edge.stage), id);
            if edge.cover.is_empty() {
                self.agenda.push(AnyEdge::Passive(id), 0);
            }
        }
        self.chart = chart;
        let mut floating = Floating::default();
        for &rule in rules {
            for outcome in self.automaton.begin(rule)? {
                match outcome.reached {
                    Reached::State(state) => {
                        self.float(state, None, outcome.caveats.branched, &mut floating, observer)?
                    }
                    Reached::Sign(sign) => {
                        let found = Found { sign, cover: Cover::EMPTY, stage: Stage::Phrase, depth: 0 };
                        let leaf = |target| Link { caveats: outcome.caveats, ..Link::leaf(target, Source::Rule(rule)) };
                        self.record_edge(found, leaf, observer)?;
                    }
                }
            }
        }
        while let Some(task) = self.agenda.pop() {
            self.count_work()?;
            match task {
                AnyEdge::Active(part) => {
                    self.float(self.parts[part.index()].state, Some(part), false, &mut floating, observer)?
                }
                AnyEdge::Passive(edge) => {
                    let sign = self.edges[edge.index()].sign;
                    self.empties.push((self.automaton.sign(sign).category, sign, edge));
                    for &starter in &floating.hungry {
                        self.take_empties(starter, self.empties.len() - 1, observer)?;
                    }
                }
            }
        }
        self.index_starters(floating.spoken);
        Ok(())
    }

    /// Offers the wants of a state without tokens to every edge to come, and to the empty ones so far.
    fn float(
        &mut self,
        state: StateId,
        part: Option<ActiveId>,
        branched: bool,
        floating: &mut Floating,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        for want in self.automaton.wants(state) {
            let (starter, next) = (Starter { part, want, branched }, self.automaton.want(want).next);
            if next.side != Side::Neither {
                floating.spoken.push(starter);
            }
            if next.takes_empty {
                floating.hungry.push(starter);
                self.take_empties(starter, 0, observer)?;
            }
        }
        Ok(())
    }

    fn index_starters(&mut self, starters: Vec<Starter>) {
        let (rules, mut phrasal, mut lexical) = (&self.automaton.grammar.rules, Vec::new(), Vec::new());
        self.spelling.clear();
        for starter in starters {
            let number = self.automaton.want(starter.want).state.rule as usize;
            match (rules[number].spelling, rules[number].lexical) {
                (true, _) => self.spelling.entry(number).or_default().push(starter),
                (_, true) => lexical.push(starter),
                _ => phrasal.push(starter),
            }
        }
        let empties: Vec<_> = self.empties.iter().map(|&(_, sign, _)| sign).collect();
        self.phrasal = Starters::new(&mut self.automaton, &phrasal, &empties);
        self.lexical = Starters::new(&mut self.automaton, &lexical, &empties);
        self.outward = self.automaton.anchors.iter().any(Option::is_some);
    }

    /// Lets rules of two daughters begin with the other one, where that would have spared much of the work so far.
    /// Says whether it did, and then every state has to be built anew.
    pub fn revise_anchors(&mut self) -> bool {
        let automaton = &mut self.automaton;
        let work: Vec<_> = automaton.statistics.rules.iter().map(|rule| rule.unifications).collect();
        let total: u64 = work.iter().sum();
        let mut rules: Vec<_> = self.phrasal.backward().map(|it| automaton.want(it.want).state.rule as usize).collect();
        rules.retain(|&rule| is_reversible(automaton.grammar, rule));
        rules.sort_unstable();
        rules.dedup();
        let spent = |&rule: &usize| work[rule] - self.anchored.get(rule).unwrap_or(&0);
        if rules.iter().map(spent).sum::<u64>() < total / 5 + work.len() as u64 {
            return false;
        }
        for rule in rules {
            automaton.anchors[rule] = if automaton.anchors[rule].is_some() { None } else { Some(1) };
        }
        self.anchored = work;
        true
    }
}
