//! The least fixed point of the rules: each new edge or part meets its neighbours once.

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::automaton::{Automaton, Halt, Method, Reached, SignId, StateId, Substance};
use super::junction::Junctions;
use super::progress::Side;
use super::record::{Extent, Found, Origin, Pair, Part};
use super::starters::{Group, Starter, Starters, suits};
use crate::grammar::{Compiled, Match};
use crate::limits::{Limits, Watch};
use crate::model::{Affixes, Chart, Cover, EdgeId, Link, LocalTree, PartId, Source, Stage, Vertex};

/// Called with each derivation as it enters the chart.
pub(super) type Observer<'a> = &'a mut dyn FnMut(&Chart, EdgeId, &LocalTree);

/// An automaton, and an index of the chart that it is working on.
pub(super) struct Engine<'g> {
    pub automaton: Automaton<'g>,
    pub chart: Chart,
    pub length: u32,
    pub edges: Vec<Found>,
    pub edge_ids: FxHashMap<(SignId, Cover, Stage), EdgeId>,
    pub parts: Vec<Part>,
    pub part_ids: FxHashMap<(StateId, Cover, u32), PartId>,
    /// Those of the parts that have context daughters, numbered from 1.
    pub extents: Vec<Extent>,
    pub extent_ids: FxHashMap<Extent, u32>,
    pub agenda: Agenda,
    /// The size of the automaton when this sentence began.
    pub baseline: usize,
    starters: Starters,
    junctions: Junctions,
    empties: Vec<(SignId, EdgeId)>,
    /// Whether some rule looks to the left.
    outward: bool,
    /// The chart of what can be built without tokens, which is the same for every sentence.
    prelude: Option<Chart>,
    candidates: Vec<Pair>,
    work: u64,
}

impl<'g> Engine<'g> {
    /// What may be remembered from one sentence to the next, in cells of eight bytes.
    const MOST_REMEMBERED: usize = 20 << 20;

    pub fn new(grammar: &'g Compiled, method: Method, limits: &Limits) -> Self {
        Self {
            automaton: Automaton::new(grammar, method, limits),
            chart: Chart::default(),
            length: 0,
            edges: Vec::new(),
            edge_ids: FxHashMap::default(),
            parts: Vec::new(),
            part_ids: FxHashMap::default(),
            extents: Vec::new(),
            extent_ids: FxHashMap::default(),
            agenda: Agenda::default(),
            baseline: 0,
            starters: Starters::default(),
            junctions: Junctions::default(),
            empties: Vec::new(),
            outward: method != Method::Plain && grammar.rules.iter().any(|rule| rule.plan.anchor.is_some()),
            prelude: None,
            candidates: Vec::new(),
            work: 0,
        }
    }

    /// The complete chart of a sentence.
    pub fn parse(
        &mut self,
        length: usize,
        words: &[Match],
        remember: bool,
        watch: Watch,
        mut observer: Option<Observer>,
    ) -> Result<Chart, Halt> {
        if !remember || observer.is_some() || self.size() > Self::MOST_REMEMBERED {
            self.automaton.forget();
            self.prelude = None;
        }
        self.reset(length, watch);
        match &self.prelude {
            Some(prelude) => {
                self.chart = prelude.clone();
                self.edges.truncate(prelude.edge_count());
                self.parts.truncate(prelude.part_count());
            }
            None => {
                self.begin(
                    Chart::default(),
                    &Vec::from_iter(0..self.automaton.grammar.rules.len() as u32),
                    &mut observer,
                )?;
                self.prelude = Some(self.chart.clone());
            }
        }
        self.add_words(words, &mut observer)?;
        self.run(&mut observer)
    }

    /// A chart with just the words of a sentence.
    pub fn look_up(mut self, length: usize, words: &[Match]) -> Result<Chart, Halt> {
        self.length = length as u32;
        self.add_words(words, &mut None).map(|()| self.chart)
    }

    /// The edges of `chart`, followed by all that some rules make of them. Only these rules' derivations are there.
    pub fn extend(mut self, chart: &Chart, length: usize, rules: &[u32]) -> Result<Chart, Halt> {
        self.reset(length, self.automaton.machine.watch.clone());
        self.begin(chart.without_links(), rules, &mut None)?;
        for (id, _) in chart.edges().filter(|(_, edge)| !edge.cover.is_empty()) {
            self.agenda.push(Vertex::Edge(id), 0);
        }
        self.run(&mut None)
    }

    pub fn size(&self) -> usize {
        self.automaton.size() + self.starters.size()
    }

    fn reset(&mut self, length: usize, watch: Watch) {
        (self.length, self.baseline, self.automaton.machine.watch) = (length as u32, self.size(), watch);
        self.automaton.machine.approximate = false;
        self.edge_ids.clear();
        self.part_ids.clear();
        self.extents.clear();
        self.extent_ids.clear();
        self.agenda.clear();
        self.junctions.reset(self.length);
    }

    /// Indexes the edges of `chart`, and builds all that needs no tokens.
    fn begin(&mut self, chart: Chart, rules: &[u32], observer: &mut Option<Observer>) -> Result<(), Halt> {
        (self.edges, self.parts, self.empties, self.starters) = Default::default();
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
                self.agenda.push(Vertex::Edge(id), 0);
            }
        }
        self.chart = chart;
        let mut hungry = Vec::new();
        for &rule in rules {
            for outcome in self.automaton.begin(rule)? {
                match outcome.reached {
                    Reached::State(state) => self.float(state, None, outcome.doubts.forked, &mut hungry, observer)?,
                    Reached::Sign(sign) => {
                        let found = Found { sign, cover: Cover::EMPTY, stage: Stage::Phrase, depth: 0 };
                        let leaf = |target| Link { doubts: outcome.doubts, ..Link::leaf(target, Source::Rule(rule)) };
                        self.record_edge(found, leaf, observer)?;
                    }
                }
            }
        }
        while let Some(task) = self.agenda.pop() {
            self.count_work()?;
            match task {
                Vertex::Part(part) => {
                    self.float(self.parts[part.index()].state, Some(part), false, &mut hungry, observer)?
                }
                Vertex::Edge(edge) => {
                    self.empties.push((self.edges[edge.index()].sign, edge));
                    for &starter in &hungry {
                        self.take_empties(starter, self.empties.len() - 1, observer)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Offers the wants of a state without tokens to every edge to come, and to the empty ones so far.
    fn float(
        &mut self,
        state: StateId,
        part: Option<PartId>,
        forked: bool,
        hungry: &mut Vec<Starter>,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        for want in self.automaton.wants(state) {
            let (starter, next) = (Starter { part, want, forked }, self.automaton.want(want).next);
            if next.side != Side::Neither {
                self.starters.add(&self.automaton, starter);
            }
            if next.takes_empty {
                hungry.push(starter);
                self.take_empties(starter, 0, observer)?;
            }
        }
        Ok(())
    }

    fn take_empties(
        &mut self,
        Starter { part, want, forked }: Starter,
        from: usize,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        let category = self.automaton.want(want).category;
        for place in from..self.empties.len() {
            let (sign, edge) = self.empties[place];
            if suits(category, self.automaton.sign(sign).category) && self.automaton.admits(want, sign) {
                self.combine(Pair { part, want, sign, edge, forked }, observer)?;
            }
        }
        Ok(())
    }

    fn add_words(&mut self, words: &[Match], observer: &mut Option<Observer>) -> Result<(), Halt> {
        let grammar = self.automaton.grammar;
        let lexical = grammar.rules.iter().any(|rule| rule.lexical);
        // The agenda takes the newest first, so the parse goes from left to right.
        for word in words.iter().rev() {
            let cover = Cover::span(word.tokens.start as u32, word.tokens.end as u32);
            let stage = match grammar.lexicon.is_token(word.entry) {
                true => Stage::Token,
                false if lexical => Stage::Lexical(self.chart.affixes(&word.affixes)),
                false => Stage::Phrase,
            };
            for (place, value) in grammar.entry_values(word.entry, &mut self.automaton.machine)?.iter().enumerate() {
                let found = Found { sign: self.automaton.word(word.entry, place, value), cover, stage, depth: 0 };
                self.record_edge(
                    found,
                    |target| Link::leaf(target, Source::Word(word.entry as u32, place as u32)),
                    observer,
                )?;
            }
        }
        Ok(())
    }

    fn run(&mut self, observer: &mut Option<Observer>) -> Result<Chart, Halt> {
        while let Some(task) = self.agenda.pop() {
            match task {
                Vertex::Edge(edge) => self.place_edge(edge, observer)?,
                Vertex::Part(part) => self.place_part(part, observer)?,
            }
        }
        Ok(std::mem::take(&mut self.chart))
    }

    fn place_edge(&mut self, edge: EdgeId, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let Found { sign, cover, stage, .. } = self.edges[edge.index()];
        if let Stage::Lexical(affixes) = stage {
            self.start(Group::Lexical, edge, stage, observer)?;
            if let Some((rule, rest)) = self.chart.next_affix(affixes) {
                self.start(Group::Spelling(rule as u32), edge, Stage::Lexical(rest), observer)?;
            }
            if affixes != Affixes::NONE {
                return Ok(());
            }
        }
        let mut place = 0;
        while let Some((group, room)) = self.starters.phrasal(place, cover, self.length) {
            if room {
                self.start(group, edge, Stage::Phrase, observer)?;
            }
            place += 1;
        }
        let (category, automaton) = (self.automaton.sign(sign).category, &mut self.automaton);
        for &(position, side) in &[(cover.first, Side::Right), (cover.end, Side::Left)][..1 + usize::from(self.outward)]
        {
            let junction = self.junctions.at(position, side);
            let place = junction.place(category);
            junction.for_each_match(place, |bucket| {
                automaton.statistics.pairs += bucket.wants.len() as u64;
                let admitted = bucket.wants.iter().filter(|&&(want, _)| automaton.admits(want, sign));
                self.candidates.extend(admitted.map(|&(want, part)| Pair {
                    part: Some(part),
                    want,
                    sign,
                    edge,
                    forked: false,
                }));
            });
            junction.bucket(place).edges.push((sign, edge));
        }
        self.combine_candidates(observer)
    }

    fn place_part(&mut self, part: PartId, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let Part { state, cover, extent, .. } = self.parts[part.index()];
        let members = self.extent(cover, extent).members;
        for want in self.automaton.wants(state) {
            let (next, category) = (self.automaton.want(want).next, self.automaton.want(want).category);
            if next.takes_empty {
                self.take_empties(Starter { part: Some(part), want, forked: false }, 0, observer)?;
            }
            let position = match next.side {
                Side::Right => Some(self.chart.gaps.next(members)).filter(|&position| position < self.length),
                Side::Left => Some(members.first).filter(|&position| position > 0),
                Side::Neither => None,
            };
            let Some(junction) = position.map(|position| self.junctions.at(position, next.side)) else { continue };
            let (automaton, place) = (&mut self.automaton, junction.place(category));
            junction.for_each_match(place, |bucket| {
                automaton.statistics.pairs += bucket.edges.len() as u64;
                let admitted = bucket.edges.iter().filter(|&&(sign, _)| automaton.admits(want, sign));
                self.candidates.extend(admitted.map(|&(sign, edge)| Pair {
                    part: Some(part),
                    want,
                    sign,
                    edge,
                    forked: false,
                }));
            });
            junction.bucket(place).wants.push((want, part));
            self.combine_candidates(observer)?;
        }
        Ok(())
    }

    fn start(&mut self, group: Group, edge: EdgeId, stage: Stage, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let sign = self.edges[edge.index()].sign;
        for place in self.starters.start(&mut self.automaton, group, sign)? {
            let (Starter { part, want, forked }, outcome) = self.starters.started[place as usize];
            self.record(Pair { part, want, sign, edge, forked }, outcome, stage, observer)?;
        }
        Ok(())
    }

    fn combine_candidates(&mut self, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let mut candidates = std::mem::take(&mut self.candidates);
        self.automaton.statistics.admitted += candidates.len() as u64;
        self.count_work()?;
        candidates.drain(..).try_for_each(|pair| self.combine(pair, observer))?;
        self.candidates = candidates;
        Ok(())
    }

    fn combine(&mut self, pair: Pair, observer: &mut Option<Observer>) -> Result<(), Halt> {
        self.count_work()?;
        for place in self.automaton.transition(pair.want, pair.sign)? {
            self.record(pair, self.automaton.outcomes[place as usize], Stage::Phrase, observer)?;
        }
        Ok(())
    }

    #[inline]
    fn count_work(&mut self) -> Result<(), Box<Diagnostic>> {
        self.work += 1;
        if self.work.is_multiple_of(256) { self.automaton.machine.watch.check() } else { Ok(()) }
    }

    /// The members of a derivation, taking the first way in which each of its parts was built.
    pub fn local_tree(&self, link: &Link) -> LocalTree {
        let last = link.filler.map(|filler| Origin { previous: link.previous, filler, leftward: link.leftward });
        let chain: Vec<_> =
            std::iter::successors(last, |origin| Some(self.parts[origin.previous?.index()].origin)).collect();
        let (before, after) =
            (chain.iter().filter(|origin| origin.leftward), chain.iter().filter(|origin| !origin.leftward));
        LocalTree { source: link.source, fillers: before.chain(after.rev()).map(|origin| origin.filler).collect() }
    }
}
