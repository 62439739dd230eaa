//! The least fixed point of the rules: each new edge meets its neighbours once.
//!
//! An edge is filed at its vertices only when it comes off the agenda, and then meets those that were filed before it.
//! So each pair meets exactly once, whatever the order of the agenda.

use std::ops::Range;

use super::automaton::{Automaton, Halt};
use super::cache::{Cache, Checkpoint, ExpectedId, SignId};
use super::closure::Closure;
use super::index::{Active, Index, Passive};
use super::invocations::{Guarded, Invocation};
use super::keys::KeyChoice;
use super::look_ahead::Held;
use super::record::{Observer, Pair, Recorder};
use crate::grammar::Side;
use crate::input::Sentence;
use crate::limits::{Limits, Watch};
use crate::model::{ActiveId, Affixes, AnyEdge, Chart, EdgeId, Stage};

pub(super) struct Engine<'g> {
    pub recorder: Recorder<'g>,
    closure: Closure,
    /// The chart of the closure, which each sentence starts from, and what the cache has to keep for it.
    origin: Option<(Chart, Checkpoint)>,
    keys: KeyChoice,
    scratch: Scratch,
}

/// Lists that each task fills and empties.
#[derive(Default)]
struct Scratch {
    invoked: Vec<Held>,
    actives: Vec<(u32, ActiveId)>,
    passives: Vec<(u32, EdgeId)>,
}

impl<'g> Engine<'g> {
    /// What may be remembered from one sentence to the next, in cells of eight bytes. Past it the cache is emptied
    /// whole: what the grammar often needs is soon back, and the inner loop keeps no record of use.
    const MOST_REMEMBERED: usize = 20 << 20;

    /// In tokens. Shorter sentences have few edges to pack, and gain more from states that are stored and shared.
    const FEWEST_PACKED: usize = 11;

    pub fn new(automaton: Automaton<'g>, limits: &Limits) -> Self {
        Self {
            recorder: Recorder { cache: Cache::new(automaton, limits), index: Index::default(), work: 0 },
            closure: Closure::default(),
            origin: None,
            keys: KeyChoice::default(),
            scratch: Scratch::default(),
        }
    }

    /// The complete chart of a sentence.
    pub fn parse(
        &mut self,
        sentence: &Sentence,
        remember: bool,
        watch: Watch,
        mut observer: Observer,
    ) -> Result<Chart, Halt> {
        let recorder = &mut self.recorder;
        if self.keys.revise(&mut recorder.cache, &self.closure.phrasal, recorder.work) {
            self.origin = None;
        }
        if !remember || self.origin.is_none() || recorder.size() + self.closure.size() > Self::MOST_REMEMBERED {
            recorder.cache.forget(self.origin.as_ref().map(|&(_, kept)| kept).unwrap_or_default());
            self.closure.forget();
        }
        recorder.cache.machine.watch = watch;
        self.reset(sentence.tokens.len(), self.origin.as_ref().map(|(chart, _)| chart.clone()).unwrap_or_default());
        if self.origin.is_none() {
            let rules = Vec::from_iter(0..self.recorder.cache.automaton.grammar.rules.len() as u32);
            self.closure = Closure::build(&mut self.recorder, &rules, &mut observer)?;
            self.origin = Some((self.recorder.index.chart.clone(), self.recorder.cache.checkpoint()));
        }
        let packs = self.recorder.cache.automaton.packs() && sentence.tokens.len() >= Self::FEWEST_PACKED;
        self.recorder.cache.packs = packs;
        self.recorder.index.set_packing(packs);
        self.recorder.seed(sentence, false, &mut observer)?;
        self.run(&mut observer)
    }

    /// A chart with just the words of a sentence.
    pub fn look_up(mut self, sentence: &Sentence) -> Result<Chart, Halt> {
        self.reset(sentence.tokens.len(), Chart::default());
        self.recorder.seed(sentence, true, &mut None).map(|()| self.recorder.index.chart)
    }

    /// The edges of `chart`, followed by all that some rules make of them. Only these rules' derivations are there.
    pub fn extend(mut self, chart: &Chart, length: usize, rules: &[u32]) -> Result<Chart, Halt> {
        self.reset(length, chart.without_links());
        self.closure = Closure::build(&mut self.recorder, rules, &mut None)?;
        for (id, edge) in chart.edges().filter(|(_, edge)| !edge.cover.is_empty()) {
            self.recorder.index.agenda.push(AnyEdge::Passive(id), edge.cover, 0);
        }
        self.run(&mut None)
    }

    fn reset(&mut self, length: usize, chart: Chart) {
        self.scratch.invoked.clear();
        self.recorder.index.set_packing(false);
        self.recorder.index.reset(length, chart);
        self.recorder.cache.packs = false;
        self.recorder.index.baseline = self.recorder.size();
        self.recorder.cache.machine.approximate = false;
    }

    fn run(&mut self, observer: &mut Observer) -> Result<Chart, Halt> {
        let index = &mut self.recorder.index;
        index.look_ahead.reset(index.length, self.closure.phrasal.patterns.len());
        while let Some(task) = self.recorder.index.agenda.pop() {
            match task {
                AnyEdge::Passive(edge) => self.place_passive(edge, observer)?,
                AnyEdge::Active(edge) => self.place_active(edge, observer)?,
            }
        }
        if cfg!(debug_assertions) {
            self.recorder.index.check(self.recorder.cache.automaton.grammar);
        }
        Ok(std::mem::take(&mut self.recorder.index.chart))
    }

    fn place_passive(&mut self, edge: EdgeId, observer: &mut Observer) -> Result<(), Halt> {
        if self.recorder.pack(edge) {
            return Ok(());
        }
        let Passive { sign, cover, stage, .. } = self.recorder.index.passives[edge.index()];
        match stage {
            Stage::Phrase | Stage::Token => {}
            Stage::Inner(_) => return Ok(()),
            // The lexical rules have run already.
            Stage::Lexical(_) if self.recorder.cache.automaton.grammar.mappings.sifts() => return Ok(()),
            Stage::Lexical(Affixes::NONE) => self.apply_lexical_rules(edge, Affixes::NONE, observer)?,
            Stage::Lexical(affixes) => return self.apply_lexical_rules(edge, affixes, observer),
        }
        let Recorder { cache, index, .. } = &mut self.recorder;
        let Scratch { invoked, actives, .. } = &mut self.scratch;
        let fit = self.closure.phrasal.fit(cache, sign);
        let phrasal = &self.closure.phrasal;
        let list = |places: Range<u32>| &phrasal.lists[places.start as usize..places.end as usize];
        let category = cache.sign(sign).category;
        let ends = [(cover.first, Side::Right), (cover.end, Side::Left)];
        actives.clear();
        for &(vertex, side) in &ends[..1 + usize::from(self.closure.outward)] {
            index.look_ahead.notice(vertex, side, list(fit.looked_for.clone()), invoked);
            let vertex = index.vertices.at(vertex, side);
            let place = vertex.place(category);
            vertex.for_each_match(place, |bucket| {
                cache.statistics.pairs += bucket.actives.len() as u64;
                cache.sign_masks[sign.0 as usize].sift(&cache.expected_masks, &bucket.actives, actives);
            });
            vertex.bucket(place).passives.push((sign.0, edge));
        }
        let after = index.chart.gaps.next(cover);
        let lacks = [cover.first == 0, after == index.length];
        let mut held = 0;
        for &number in list(fit.guarded) {
            let Guarded { needs, side, ref look_ahead, .. } = phrasal.guarded[number as usize];
            let vertex = if side == Side::Left { cover.first } else { after };
            if (needs[0] && lacks[0] || needs[1] && lacks[1])
                || side != Side::Neither && !index.look_ahead.passes(vertex, side, look_ahead, (number, edge))
            {
                held += 1;
            } else {
                invoked.push((number, edge));
            }
        }
        cache.statistics.held += held;
        while let Some((number, edge)) = invoked.pop() {
            invoke(&mut self.recorder, phrasal.guarded[number as usize].invocation, edge, Stage::Phrase, observer)?;
        }
        for &(expected, active) in &*actives {
            let pair = Pair { active: Some(active), expected: ExpectedId(expected), sign, edge, branched: false };
            self.recorder.combine(pair, Stage::Phrase, observer)?;
        }
        self.recorder.count_work()
    }

    fn apply_lexical_rules(&mut self, edge: EdgeId, affixes: Affixes, observer: &mut Observer) -> Result<(), Halt> {
        let recorder = &mut self.recorder;
        let lexical = &mut self.closure.lexical;
        for place in lexical.fit(&mut recorder.cache, recorder.index.passives[edge.index()].sign).guarded {
            let invocation = lexical.guarded[lexical.lists[place as usize] as usize].invocation;
            invoke(recorder, invocation, edge, Stage::Lexical(affixes), observer)?;
        }
        let Some((rule, rest)) = recorder.index.chart.next_affix(affixes) else { return Ok(()) };
        for &invocation in self.closure.spelling.get(&rule).into_iter().flatten() {
            invoke(recorder, invocation, edge, Stage::Lexical(rest), observer)?;
        }
        Ok(())
    }

    fn place_active(&mut self, edge: ActiveId, observer: &mut Observer) -> Result<(), Halt> {
        let recorder = &mut self.recorder;
        let Active { state, cover, extent, .. } = recorder.index.actives[edge.index()];
        let members = recorder.index.extent(cover, extent).members;
        let active = Some(edge);
        for expected in recorder.cache.expectations(state) {
            let next = recorder.cache.expected(expected).next;
            if next.takes_empty {
                self.closure.take_empties(recorder, Invocation { active, expected, branched: false }, 0, observer)?;
            }
            let Recorder { cache, index, .. } = recorder;
            let vertex = match next.side {
                Side::Right => Some(index.chart.gaps.next(members)).filter(|&vertex| vertex < index.length),
                Side::Left => Some(members.first).filter(|&vertex| vertex > 0),
                Side::Neither => None,
            };
            let Some(vertex) = vertex.map(|vertex| index.vertices.at(vertex, next.side)) else { continue };
            let place = vertex.place(cache.expected(expected).category);
            let passives = &mut self.scratch.passives;
            passives.clear();
            vertex.for_each_match(place, |bucket| {
                cache.statistics.pairs += bucket.passives.len() as u64;
                cache.expected_masks[expected.0 as usize].sift(&cache.sign_masks, &bucket.passives, passives);
            });
            vertex.bucket(place).actives.push((expected.0, edge));
            for &(sign, edge) in &*passives {
                let pair = Pair { active, expected, sign: SignId(sign), edge, branched: false };
                recorder.combine(pair, Stage::Phrase, observer)?;
            }
        }
        recorder.count_work()
    }
}

#[inline]
fn invoke(
    recorder: &mut Recorder,
    Invocation { active, expected, branched }: Invocation,
    edge: EdgeId,
    stage: Stage,
    observer: &mut Observer,
) -> Result<(), Halt> {
    let sign = recorder.index.passives[edge.index()].sign;
    recorder.combine(Pair { active, expected, sign, edge, branched }, stage, observer)
}
