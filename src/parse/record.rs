//! Entering what a rule made of its members in the chart, within the limits.

use gelid_syntax::Diagnostic;

use super::automaton::Halt;
use super::cache::{Cache, ExpectedId, Reached, SignId, Transition};
use super::index::{Active, Index, Origin, Passive};
use crate::grammar::Side;
use crate::model::{
    ActiveId, AnyEdge, Caveats, Chart, Cover, EdgeId, Filler, Link, LocalTree, Source, Stage, Stored, rank,
};

/// Rules in a row that add no token. A longer chain is taken to be endless.
pub(super) const LONGEST_CHAIN: u32 = 1000;

/// Called with each derivation as it enters the chart.
pub(super) type Observer<'a> = Option<&'a mut dyn FnMut(&Chart, EdgeId, &LocalTree)>;

/// An expected member and an edge that stand side by side.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub active: Option<ActiveId>,
    pub expected: ExpectedId,
    pub sign: SignId,
    pub edge: EdgeId,
    /// Whether the rule has other frames.
    pub branched: bool,
}

/// Puts the transitions of a cache at the positions of a sentence.
pub(super) struct Recorder<'g> {
    pub cache: Cache<'g>,
    pub index: Index,
    /// The tasks and pairs of all sentences so far.
    pub work: u64,
}

impl Recorder<'_> {
    /// The memory of the cache and the index, in cells.
    pub fn size(&self) -> usize {
        self.cache.size() + self.index.look_ahead.size()
    }

    /// Whether this sentence has added all the structures that it may.
    pub fn is_full(&self) -> bool {
        self.size() > self.index.baseline + self.cache.machine.watch.limits.max_cells
    }

    #[inline]
    pub fn count_work(&mut self) -> Result<(), Halt> {
        self.work += 1;
        if self.work.is_multiple_of(256) {
            self.cache.machine.watch.check()?;
        }
        Ok(())
    }

    /// The fundamental rule of chart parsing. A mother that comes of it is at `stage`.
    pub fn combine(&mut self, pair: Pair, stage: Stage, observer: &mut Observer) -> Result<(), Halt> {
        let [at_start, at_end] = self.cache.expected(pair.expected).at_boundary;
        let cover = self.index.passives[pair.edge.index()].cover;
        if (at_start && cover.first > 0 || at_end && cover.end < self.index.length) && !cover.is_empty() {
            return Ok(());
        }
        self.cache.statistics.admitted += 1;
        self.count_work()?;
        for place in self.cache.meet(pair.expected, pair.sign)? {
            self.record(pair, self.cache.transitions[place as usize], stage, observer)?;
        }
        Ok(())
    }

    /// Adds the link for one transition of a pair, and the edge that it leads to if that is new.
    fn record(
        &mut self,
        pair: Pair,
        transition: Transition,
        stage: Stage,
        observer: &mut Observer,
    ) -> Result<(), Halt> {
        let index = &mut self.index;
        let grammar = self.cache.automaton.grammar;
        let expected = self.cache.expected(pair.expected);
        let number = expected.state.rule;
        let next = expected.next;
        let rule = &grammar.rules[number as usize];
        let edge = index.passives[pair.edge.index()];
        let before = pair.active.map(|active| &index.actives[active.index()]);
        let (cover, extent, depth) = before.map_or((Cover::EMPTY, 0, 0), |it| (it.cover, it.extent, it.depth));
        let depth = match (cover.is_empty(), edge.cover.is_empty()) {
            (true, true) => depth.max(edge.depth),
            (true, false) => edge.depth,
            (false, true) => depth,
            (false, false) => 0,
        };
        let (cover, extent) = if grammar.discontinuous {
            let Some(joined) = index.join(cover, extent, edge.cover, rule.members[next.member].context) else {
                return Ok(());
            };
            joined
        } else {
            (index.chart.gaps.union(cover, edge.cover), 0)
        };
        let filler = Filler { member: next.member as u32, edge: pair.edge };
        let leftward = next.side == Side::Left;
        let caveats = Caveats { branched: transition.caveats.branched || pair.branched, ..transition.caveats };
        let source = Source::Rule(number);
        let link = |target| Link { target, source, previous: pair.active, filler: Some(filler), leftward, caveats };
        match transition.reached {
            Reached::Sign(_) if rule.spanning && cover != Cover::span(0, index.length) => Ok(()),
            Reached::Sign(_) if extent != 0 && index.extent(cover, extent).reach >= cover.end => Ok(()),
            Reached::Sign(sign) => {
                self.record_edge(Passive { sign, cover, stage, depth: depth + 1 }, link, observer).map(drop)
            }
            Reached::State(state) => {
                let origin = Origin { previous: pair.active, filler, leftward };
                let active = index.add_active(Active { state, cover, extent, depth, origin });
                self.add_link(link(AnyEdge::Active(active)))
            }
        }
    }

    /// Adds a derivation, and its edge unless an equal one is there or has a host.
    pub fn record_edge(
        &mut self,
        passive: Passive,
        link: impl FnOnce(AnyEdge) -> Link,
        observer: &mut Observer,
    ) -> Result<EdgeId, Halt> {
        let fresh = EdgeId(self.index.passives.len() as u32);
        let key = (passive.sign, passive.cover, passive.stage);
        let mut link = link(AnyEdge::Passive(fresh));
        let ids = &mut self.index.passive_ids;
        let edge = match &mut self.index.packing {
            None => *ids.entry(key).or_insert(fresh),
            Some(packing) => {
                let only_daughter = link.filler.filter(|_| link.previous.is_none()).map(|filler| filler.edge);
                let edge = packing.target(key, ids.get(&key).copied(), only_daughter).unwrap_or_else(|| {
                    ids.insert(key, fresh);
                    packing.add_edge(fresh, &passive);
                    fresh
                });
                only_daughter.into_iter().for_each(|daughter| packing.add_unary(edge, daughter));
                edge
            }
        };
        link.target = AnyEdge::Passive(edge);
        if edge == fresh {
            self.add_edge(passive, &link)?;
        }
        if let Some(observer) = observer {
            observer(&self.index.chart, edge, &self.index.local_tree(&link));
        }
        self.add_link(link).map(|()| edge)
    }

    /// Hands the derivations of an edge that has not been used to one that subsumes it, and says whether there is one.
    #[inline]
    pub fn pack(&mut self, edge: EdgeId) -> bool {
        let Index { packing: Some(packing), passives, passive_ids, chart, .. } = &mut self.index else { return false };
        let passive = &passives[edge.index()];
        let Some(host) = packing.pack(edge, passive, &mut self.cache) else { return false };
        passive_ids.remove(&(passive.sign, passive.cover, passive.stage));
        chart.pack(edge, host);
        self.cache.statistics.packed += 1;
        true
    }

    fn add_edge(&mut self, passive: Passive, link: &Link) -> Result<(), Halt> {
        let grammar = self.cache.automaton.grammar;
        let value = self.cache.sign(passive.sign).value.clone();
        let edge = self.index.chart.add_edge(Stored { cover: passive.cover, stage: passive.stage, value });
        self.index.passives.push(passive);
        let mut priority = 0;
        if let Source::Rule(rule) = link.source {
            self.cache.statistics.rules[rule as usize].edges += 1;
            // A rank that looks at the chart has to wait for the whole of it.
            if grammar.rules[rule as usize].rank.as_ref().is_some_and(|rank| rank.is_local()) {
                let tree = self.index.local_tree(link);
                priority = rank(grammar, &mut self.cache.machine, &self.index.chart, edge, &tree)?;
            }
        }
        self.index.agenda.push(AnyEdge::Passive(edge), passive.cover, priority);
        let most = self.cache.machine.watch.limits.most_edges();
        if passive.depth > LONGEST_CHAIN {
            Err(self.endless(link).into())
        } else if self.index.passives.len() > most {
            Err(self
                .exhausted("edge-limit", format!("more than {most} edges"), link)
                .help("raise the limit with `--max-edges`")
                .into())
        } else if self.is_full() {
            let most = self.cache.machine.watch.limits.max_cells >> 17;
            Err(self.exhausted("memory-limit", format!("more than {most} MiB of structures"), link).into())
        } else {
            Ok(())
        }
    }

    #[inline]
    fn add_link(&mut self, link: Link) -> Result<(), Halt> {
        self.index.chart.add_link(link);
        let most = self.cache.machine.watch.limits.most_links();
        if self.index.chart.link_count() > most {
            let error = self.exhausted("derivation-limit", format!("more than {most} derivations"), &link);
            return Err(error.help("a higher `--max-edges` raises this limit too").into());
        }
        Ok(())
    }

    #[cold]
    fn exhausted(&self, code: &'static str, what: String, link: &Link) -> Diagnostic {
        let name = link.source.name(self.cache.automaton.grammar);
        let error = Diagnostic::limit(code, format!("the chart would have {what}"));
        error.label(name.span, format!("`{}` was building the last one", name.symbol))
    }

    #[cold]
    fn endless(&self, link: &Link) -> Diagnostic {
        const STEPS: usize = 24;
        let links = self.index.chart.links();
        let below = |link: &&Link| {
            let daughters = self.index.local_tree(link).fillers.into_iter().map(|filler| filler.edge);
            let deepest = daughters.max_by_key(|edge| self.index.passives[edge.index()].depth)?;
            links.iter().find(|link| link.target == AnyEdge::Passive(deepest))
        };
        // The last few rules may only take what the chain leaves behind.
        let chain = std::iter::successors(Some(link), below).skip(STEPS).take(STEPS);
        let mut sources: Vec<_> = chain.map(|link| link.source).collect();
        sources.sort_unstable();
        sources.dedup();
        let rules: Vec<_> = sources.into_iter().map(|source| source.name(self.cache.automaton.grammar)).collect();
        let names: Vec<_> = rules.iter().map(|rule| format!("`{}`", rule.symbol)).collect();
        let message = match &names[..] {
            [name] => format!("the rule {name} feeds itself forever"),
            _ => format!("the rules {} feed each other forever", names.join(", ")),
        };
        let error = Diagnostic::limit("chain-limit", message)
            .note(format!("after {LONGEST_CHAIN} applications over the same tokens, each mother was still new"))
            .help("give the mother a feature that its daughter may not have");
        rules.iter().fold(error, |error, rule| error.label(rule.span, "this rule adds no token"))
    }
}
