//! The work that needs no sentence: the closure of the empty edges, and the rules that an edge with tokens may invoke.

use rustc_hash::FxHashMap;

use super::automaton::{Halt, suits};
use super::cache::{Cache, Reached, SignId, StateId, Substance};
use super::index::Passive;
use super::invocations::{Invocation, Invocations};
use super::record::{Observer, Pair, Recorder};
use crate::grammar::Side;
use crate::model::{ActiveId, AnyEdge, Cover, EdgeId, Link, Source, Stage};
use crate::structure::Sort;

/// An empty edge has no position, so this is the same for every sentence.
#[derive(Default)]
pub(super) struct Closure {
    /// The empty edges, with their categories.
    empties: Vec<(Sort, SignId, EdgeId)>,
    pub phrasal: Invocations,
    /// Those of the lexical rules that leave the spelling alone.
    pub lexical: Invocations,
    /// Those of each spelling rule.
    pub spelling: FxHashMap<usize, Vec<Invocation>>,
    /// Whether some rule looks to the left.
    pub outward: bool,
}

/// The invocations so far.
#[derive(Default)]
struct Offers {
    to_overt: Vec<Invocation>,
    to_empty: Vec<Invocation>,
}

impl Closure {
    /// Indexes the edges that the recorder's chart has, and adds all that `rules` build without tokens.
    pub fn build(recorder: &mut Recorder, rules: &[u32], observer: &mut Observer) -> Result<Self, Halt> {
        let Recorder { cache, index, .. } = recorder;
        index.passives.clear();
        index.actives.clear();
        for (id, edge) in index.chart.edges() {
            let substance = match edge.stage {
                Stage::Token => Substance::Token,
                _ if edge.cover.is_empty() => Substance::Empty,
                _ => Substance::Overt,
            };
            let sign = cache.add_sign(edge.value.clone(), substance);
            index.passives.push(Passive { sign, cover: edge.cover, stage: edge.stage, depth: 0 });
            index.passive_ids.insert((sign, edge.cover, edge.stage), id);
            if edge.cover.is_empty() {
                index.agenda.push(AnyEdge::Passive(id), edge.cover, 0);
            }
        }
        let mut closure = Self::default();
        let mut offers = Offers::default();
        for &rule in rules {
            for transition in recorder.cache.begin(rule)? {
                let caveats = transition.caveats;
                match transition.reached {
                    Reached::State(state) => {
                        closure.offer(recorder, state, None, caveats.branched, &mut offers, observer)?
                    }
                    Reached::Sign(sign) => {
                        let passive = Passive { sign, cover: Cover::EMPTY, stage: Stage::Phrase, depth: 0 };
                        let leaf = |target| Link { caveats, ..Link::leaf(target, Source::Rule(rule)) };
                        recorder.record_edge(passive, leaf, observer)?;
                    }
                }
            }
        }
        while let Some(task) = recorder.index.agenda.pop() {
            recorder.count_work()?;
            match task {
                AnyEdge::Active(active) => {
                    let state = recorder.index.actives[active.index()].state;
                    closure.offer(recorder, state, Some(active), false, &mut offers, observer)?
                }
                AnyEdge::Passive(edge) => {
                    let sign = recorder.index.passives[edge.index()].sign;
                    closure.empties.push((recorder.cache.sign(sign).category, sign, edge));
                    for &invocation in &offers.to_empty {
                        closure.take_empties(recorder, invocation, closure.empties.len() - 1, observer)?;
                    }
                }
            }
        }
        closure.file(&mut recorder.cache, offers.to_overt);
        Ok(closure)
    }

    /// Offers a state without tokens to every edge to come, and to the empty ones so far.
    fn offer(
        &self,
        recorder: &mut Recorder,
        state: StateId,
        active: Option<ActiveId>,
        branched: bool,
        offers: &mut Offers,
        observer: &mut Observer,
    ) -> Result<(), Halt> {
        for expected in recorder.cache.expectations(state) {
            let invocation = Invocation { active, expected, branched };
            let next = recorder.cache.expected(expected).next;
            if next.side != Side::Neither {
                offers.to_overt.push(invocation);
            }
            if next.takes_empty {
                offers.to_empty.push(invocation);
                self.take_empties(recorder, invocation, 0, observer)?;
            }
        }
        Ok(())
    }

    /// Tries the empty edges after the first `skipped` as an expected member.
    pub fn take_empties(
        &self,
        recorder: &mut Recorder,
        Invocation { active, expected, branched }: Invocation,
        skipped: usize,
        observer: &mut Observer,
    ) -> Result<(), Halt> {
        let category = recorder.cache.expected(expected).category;
        for &(own, sign, edge) in &self.empties[skipped..] {
            if suits(category, own) && recorder.cache.admits(expected, sign) {
                recorder.combine(Pair { active, expected, sign, edge, branched }, Stage::Phrase, observer)?;
            }
        }
        Ok(())
    }

    fn file(&mut self, cache: &mut Cache, invocations: Vec<Invocation>) {
        let rules = &cache.automaton.grammar.rules;
        let mut phrasal = Vec::new();
        let mut lexical = Vec::new();
        for invocation in invocations {
            let number = cache.expected(invocation.expected).state.rule as usize;
            match (rules[number].spelling, rules[number].lexical) {
                (true, _) => self.spelling.entry(number).or_default().push(invocation),
                (_, true) => lexical.push(invocation),
                _ => phrasal.push(invocation),
            }
        }
        let empties: Vec<_> = self.empties.iter().map(|&(_, sign, _)| sign).collect();
        self.phrasal = Invocations::new(cache, &phrasal, &empties);
        self.lexical = Invocations::new(cache, &lexical, &empties);
        self.outward = cache.keys.iter().any(Option::is_some);
    }

    /// What is remembered of signs, in cells.
    pub fn size(&self) -> usize {
        self.phrasal.size() + self.lexical.size()
    }

    pub fn forget(&mut self) {
        self.phrasal.forget();
        self.lexical.forget();
    }
}
