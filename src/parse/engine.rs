//! The least fixed point of the rules: each new edge or part meets its neighbours once.

use std::ops::Range;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::automaton::{Automaton, Checkpoint, Halt, Method, SignId, StateId, WantId, suits};
use super::gates::{Gates, Start};
use super::junction::Junctions;
use super::progress::Side;
use super::record::{Extent, Found, Origin, Pair, Part};
use super::starters::{Opening, Starter, Starters};
use crate::grammar::{Compiled, Match};
use crate::limits::{Limits, Watch};
use crate::model::{ActiveId, Affixes, AnyEdge, Chart, Cover, EdgeId, Link, LocalTree, Source, Stage};
use crate::structure::Sort;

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
    pub part_ids: FxHashMap<(StateId, Cover, u32), ActiveId>,
    /// Those of the parts that have context daughters, numbered from 1.
    pub extents: Vec<Extent>,
    pub extent_ids: FxHashMap<Extent, u32>,
    pub agenda: Agenda,
    /// The size of the automaton when this sentence began.
    pub baseline: usize,
    pub phrasal: Starters,
    /// Those of the lexical rules that leave the spelling alone.
    pub lexical: Starters,
    /// Those of each spelling rule.
    pub spelling: FxHashMap<usize, Vec<Starter>>,
    junctions: Junctions,
    gates: Gates,
    /// With their categories.
    pub empties: Vec<(Sort, SignId, EdgeId)>,
    /// Whether some rule looks to the left.
    pub outward: bool,
    /// Each rule's unifications when the anchors last changed.
    pub anchored: Vec<u64>,
    /// The work after which the anchors are next looked at.
    revision: u64,
    /// The chart of what can be built without tokens, which is the same for every sentence.
    prelude: Option<(Chart, Checkpoint)>,
    starts: Vec<Start>,
    admitted_wants: Vec<(u32, ActiveId)>,
    admitted_edges: Vec<(u32, EdgeId)>,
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
            phrasal: Starters::default(),
            lexical: Starters::default(),
            spelling: FxHashMap::default(),
            junctions: Junctions::default(),
            gates: Gates::default(),
            empties: Vec::new(),
            outward: false,
            anchored: Vec::new(),
            revision: 0,
            prelude: None,
            starts: Vec::new(),
            admitted_wants: Vec::new(),
            admitted_edges: Vec::new(),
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
        if self.work > self.revision {
            self.revision = self.work + self.work / 4;
            if self.revise_anchors() {
                self.prelude = None;
            }
        }
        if !remember || self.prelude.is_none() || self.size() > Self::MOST_REMEMBERED {
            self.automaton.forget(self.prelude.as_ref().map(|&(_, kept)| kept).unwrap_or_default());
            self.phrasal.forget();
            self.lexical.forget();
        }
        self.reset(length, watch);
        match &self.prelude {
            Some((prelude, _)) => {
                self.chart = prelude.clone();
                self.edges.truncate(prelude.edge_count());
                self.parts.truncate(prelude.active_count());
            }
            None => {
                let rules = Vec::from_iter(0..self.automaton.grammar.rules.len() as u32);
                self.begin(Chart::default(), &rules, &mut observer)?;
                self.prelude = Some((self.chart.clone(), self.automaton.checkpoint()));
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
            self.agenda.push(AnyEdge::Passive(id), 0);
        }
        self.run(&mut None)
    }

    pub fn size(&self) -> usize {
        self.automaton.size() + self.phrasal.size() + self.lexical.size() + self.gates.size()
    }

    fn reset(&mut self, length: usize, watch: Watch) {
        self.gates.reset(0, 0);
        self.starts.clear();
        (self.length, self.baseline, self.automaton.machine.watch) = (length as u32, self.size(), watch);
        self.automaton.machine.approximate = false;
        self.edge_ids.clear();
        self.part_ids.clear();
        self.extents.clear();
        self.extent_ids.clear();
        self.agenda.clear();
        self.junctions.reset(self.length);
    }

    pub fn take_empties(
        &mut self,
        Starter { part, want, branched }: Starter,
        from: usize,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        let category = self.automaton.want(want).category;
        for place in from..self.empties.len() {
            let (own, sign, edge) = self.empties[place];
            if suits(category, own) && self.automaton.admits(want, sign) {
                self.combine(Pair { part, want, sign, edge, branched }, Stage::Phrase, observer)?;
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
        self.gates.reset(self.length, self.phrasal.patterns.len());
        while let Some(task) = self.agenda.pop() {
            match task {
                AnyEdge::Passive(edge) => self.place_edge(edge, observer)?,
                AnyEdge::Active(part) => self.place_part(part, observer)?,
            }
        }
        Ok(std::mem::take(&mut self.chart))
    }

    fn place_edge(&mut self, edge: EdgeId, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let Found { sign, cover, stage, .. } = self.edges[edge.index()];
        if let Stage::Lexical(affixes) = stage {
            self.apply_lexical_rules(edge, affixes, observer)?;
            if affixes != Affixes::NONE {
                return Ok(());
            }
        }
        let fit = self.phrasal.fit(&mut self.automaton, sign);
        let list = |places: Range<u32>| &self.phrasal.lists[places.start as usize..places.end as usize];
        let (category, automaton) = (self.automaton.sign(sign).category, &mut self.automaton);
        let mut wants = std::mem::take(&mut self.admitted_wants);
        for &(position, side) in &[(cover.first, Side::Right), (cover.end, Side::Left)][..1 + usize::from(self.outward)]
        {
            self.gates.open(position, side, list(fit.keys.clone()), &mut self.starts);
            let junction = self.junctions.at(position, side);
            let place = junction.place(category);
            junction.for_each_match(place, |bucket| {
                automaton.statistics.pairs += bucket.wants.len() as u64;
                automaton.sign_masks[sign.0 as usize].sift(&automaton.want_masks, &bucket.wants, &mut wants);
            });
            junction.bucket(place).edges.push((sign.0, edge));
        }
        let (after, mut held) = (self.chart.gaps.next(cover), 0);
        let lacks = [cover.first == 0, after == self.length];
        for &number in list(fit.openings) {
            let Opening { needs, side, ref gate, .. } = self.phrasal.openings[number as usize];
            let position = if side == Side::Left { cover.first } else { after };
            if (needs[0] && lacks[0] || needs[1] && lacks[1])
                || side != Side::Neither && !self.gates.passes(position, side, gate, (number, edge))
            {
                held += 1;
            } else {
                self.starts.push((number, edge));
            }
        }
        automaton.statistics.held += held;
        while let Some((number, edge)) = self.starts.pop() {
            self.start(self.phrasal.openings[number as usize].starter, edge, Stage::Phrase, observer)?;
        }
        for (want, part) in wants.drain(..) {
            let pair = Pair { part: Some(part), want: WantId(want), sign, edge, branched: false };
            self.combine(pair, Stage::Phrase, observer)?;
        }
        self.admitted_wants = wants;
        self.count_work().map_err(Halt::from)
    }

    fn apply_lexical_rules(
        &mut self,
        edge: EdgeId,
        affixes: Affixes,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        for place in self.lexical.fit(&mut self.automaton, self.edges[edge.index()].sign).openings {
            let starter = self.lexical.openings[self.lexical.lists[place as usize] as usize].starter;
            self.start(starter, edge, Stage::Lexical(affixes), observer)?;
        }
        let Some((rule, rest)) = self.chart.next_affix(affixes) else { return Ok(()) };
        for place in 0..self.spelling.get(&rule).map_or(0, Vec::len) {
            self.start(self.spelling[&rule][place], edge, Stage::Lexical(rest), observer)?;
        }
        Ok(())
    }

    fn place_part(&mut self, part: ActiveId, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let Part { state, cover, extent, .. } = self.parts[part.index()];
        let members = self.extent(cover, extent).members;
        for want in self.automaton.wants(state) {
            let (next, category) = (self.automaton.want(want).next, self.automaton.want(want).category);
            if next.takes_empty {
                self.take_empties(Starter { part: Some(part), want, branched: false }, 0, observer)?;
            }
            let position = match next.side {
                Side::Right => Some(self.chart.gaps.next(members)).filter(|&position| position < self.length),
                Side::Left => Some(members.first).filter(|&position| position > 0),
                Side::Neither => None,
            };
            let Some(junction) = position.map(|position| self.junctions.at(position, next.side)) else { continue };
            let (automaton, place) = (&mut self.automaton, junction.place(category));
            let mut edges = std::mem::take(&mut self.admitted_edges);
            junction.for_each_match(place, |bucket| {
                automaton.statistics.pairs += bucket.edges.len() as u64;
                automaton.want_masks[want.0 as usize].sift(&automaton.sign_masks, &bucket.edges, &mut edges);
            });
            junction.bucket(place).wants.push((want.0, part));
            for (sign, edge) in edges.drain(..) {
                let pair = Pair { part: Some(part), want, sign: SignId(sign), edge, branched: false };
                self.combine(pair, Stage::Phrase, observer)?;
            }
            self.admitted_edges = edges;
        }
        self.count_work().map_err(Halt::from)
    }

    #[inline]
    fn start(
        &mut self,
        starter: Starter,
        edge: EdgeId,
        stage: Stage,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        let (Starter { part, want, branched }, sign) = (starter, self.edges[edge.index()].sign);
        self.combine(Pair { part, want, sign, edge, branched }, stage, observer)
    }

    fn combine(&mut self, pair: Pair, stage: Stage, observer: &mut Option<Observer>) -> Result<(), Halt> {
        let (flush, cover) = (self.automaton.want(pair.want).flush, self.edges[pair.edge.index()].cover);
        if (flush[0] && cover.first > 0 || flush[1] && cover.end < self.length) && !cover.is_empty() {
            return Ok(());
        }
        self.automaton.statistics.admitted += 1;
        self.count_work()?;
        for place in self.automaton.transition(pair.want, pair.sign)? {
            self.record(pair, self.automaton.outcomes[place as usize], stage, observer)?;
        }
        Ok(())
    }

    #[inline]
    pub fn count_work(&mut self) -> Result<(), Box<Diagnostic>> {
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
