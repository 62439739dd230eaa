//! Entering what a rule made of its members in the chart, within the limits.

use gelid_syntax::Diagnostic;

use super::automaton::{Halt, Outcome, Reached, SignId, StateId, WantId};
use super::engine::{Engine, Observer};
use super::progress::Side;
use crate::model::{ActiveId, AnyEdge, Caveats, Cover, EdgeId, Filler, Link, Source, Stage, Stored, rank};

/// Rules in a row that add no token. A longer chain is taken to be endless.
const LONGEST_CHAIN: u32 = 1000;
/// The structures that one sentence may add, in cells of eight bytes.
const MOST_CELLS: usize = 1 << 27;

/// An edge, as the index knows it.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub sign: SignId,
    pub cover: Cover,
    pub stage: Stage,
    /// How many rules in a row have built it without adding a token.
    pub depth: u32,
}

/// A half-built edge.
#[derive(Clone, Copy)]
pub(super) struct Part {
    pub state: StateId,
    /// What its daughters cover.
    pub cover: Cover,
    /// The number of its [`Extent`], or 0 without context daughters.
    pub extent: u32,
    pub depth: u32,
    pub origin: Origin,
}

/// The link that first built a part.
#[derive(Clone, Copy)]
pub(super) struct Origin {
    pub previous: Option<ActiveId>,
    pub filler: Filler,
    pub leftward: bool,
}

/// Where the members of a part are, its context daughters included.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Extent {
    pub members: Cover,
    /// The first token of the last context daughter, which the mother must reach beyond.
    reach: u32,
}

/// A want and an edge that stand side by side.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub part: Option<ActiveId>,
    pub want: WantId,
    pub sign: SignId,
    pub edge: EdgeId,
    pub branched: bool,
}

impl Engine<'_> {
    #[inline]
    pub fn extent(&self, cover: Cover, number: u32) -> Extent {
        number.checked_sub(1).map_or(Extent { members: cover, reach: 0 }, |place| self.extents[place as usize])
    }

    /// Adds the link for one outcome of a pair, and the edge or part that it leads to if that is new.
    pub fn record(
        &mut self,
        pair: Pair,
        outcome: Outcome,
        stage: Stage,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        let (want, edge) = (self.automaton.want(pair.want), self.edges[pair.edge.index()]);
        let (number, next) = (want.state.rule, want.next);
        let rule = &self.automaton.grammar.rules[number as usize];
        let before = pair.part.map(|part| &self.parts[part.index()]);
        let (cover, extent, depth) = before.map_or((Cover::EMPTY, 0, 0), |part| (part.cover, part.extent, part.depth));
        let depth = match (cover.is_empty(), edge.cover.is_empty()) {
            (true, true) => depth.max(edge.depth),
            (true, false) => edge.depth,
            (false, true) => depth,
            (false, false) => 0,
        };
        let (cover, extent) = if self.automaton.grammar.discontinuous {
            let Some(joined) = self.join(cover, extent, edge.cover, rule.members[next.member].context) else {
                return Ok(());
            };
            joined
        } else {
            (self.chart.gaps.union(cover, edge.cover), 0)
        };
        let (filler, leftward) = (Filler { member: next.member as u32, edge: pair.edge }, next.side == Side::Left);
        let caveats = Caveats { branched: outcome.caveats.branched || pair.branched, ..outcome.caveats };
        let link = |target| Link {
            target,
            source: Source::Rule(number),
            previous: pair.part,
            filler: Some(filler),
            leftward,
            caveats,
        };
        match outcome.reached {
            Reached::Sign(_) if rule.spanning && cover != Cover::span(0, self.length) => Ok(()),
            Reached::Sign(_) if extent != 0 && self.extent(cover, extent).reach >= cover.end => Ok(()),
            Reached::Sign(sign) => self.record_edge(Found { sign, cover, stage, depth: depth + 1 }, link, observer),
            Reached::State(state) => {
                let part = *self.part_ids.entry((state, cover, extent)).or_insert_with(|| {
                    let (part, origin) = (self.chart.add_active(), Origin { previous: pair.part, filler, leftward });
                    self.parts.push(Part { state, cover, extent, depth, origin });
                    self.agenda.push(AnyEdge::Active(part), 0);
                    part
                });
                self.add_link(link(AnyEdge::Active(part)))
            }
        }
    }

    /// The cover and the extent with one more member, unless it overlaps the others.
    fn join(&mut self, cover: Cover, extent: u32, added: Cover, context: bool) -> Option<(Cover, u32)> {
        let (Extent { members, reach }, gaps) = (self.extent(cover, extent), &mut self.chart.gaps);
        if gaps.overlap(members, added) {
            return None;
        }
        let cover = if context { cover } else { gaps.union(cover, added) };
        if extent == 0 && !context {
            return Some((cover, 0));
        }
        let extent = Extent { members: gaps.union(members, added), reach: if context { added.first } else { reach } };
        let number = self.extent_ids.entry(extent).or_insert_with(|| {
            self.extents.push(extent);
            self.extents.len() as u32
        });
        Some((cover, *number))
    }

    pub fn record_edge(
        &mut self,
        found: Found,
        link: impl FnOnce(AnyEdge) -> Link,
        observer: &mut Option<Observer>,
    ) -> Result<(), Halt> {
        let fresh = EdgeId(self.edges.len() as u32);
        let edge = *self.edge_ids.entry((found.sign, found.cover, found.stage)).or_insert(fresh);
        let link = link(AnyEdge::Passive(edge));
        if edge == fresh {
            self.add_edge(found, &link)?;
        }
        if let Some(observer) = observer {
            observer(&self.chart, edge, &self.local_tree(&link));
        }
        self.add_link(link)
    }

    fn add_edge(&mut self, found: Found, link: &Link) -> Result<(), Halt> {
        let (grammar, value) = (self.automaton.grammar, self.automaton.sign(found.sign).value.clone());
        let edge = self.chart.add_edge(Stored { cover: found.cover, stage: found.stage, value });
        self.edges.push(found);
        let mut priority = 0;
        if let Source::Rule(rule) = link.source {
            self.automaton.statistics.rules[rule as usize].edges += 1;
            // A rank that looks at the chart has to wait for the whole of it.
            if grammar.rules[rule as usize].rank.as_ref().is_some_and(|rank| rank.is_local()) {
                let tree = self.local_tree(link);
                priority = rank(grammar, &mut self.automaton.machine, &self.chart, edge, &tree)?;
            }
        }
        self.agenda.push(AnyEdge::Passive(edge), priority);
        let most = self.automaton.machine.watch.limits.max_edges;
        if found.depth > LONGEST_CHAIN {
            Err(self.endless(link).into())
        } else if self.edges.len() > most {
            Err(self
                .exhausted("edge-limit", format!("more than {most} edges"), link)
                .help("raise the limit with `--max-edges`")
                .into())
        } else if self.size() > self.baseline + MOST_CELLS {
            Err(self
                .exhausted("memory-limit", format!("more than {} MiB of structures", MOST_CELLS >> 17), link)
                .into())
        } else {
            Ok(())
        }
    }

    #[inline]
    fn add_link(&mut self, link: Link) -> Result<(), Halt> {
        self.chart.add_link(link);
        let most = self.automaton.machine.watch.limits.most_links();
        if self.chart.link_count() > most {
            let error = self.exhausted("derivation-limit", format!("more than {most} derivations"), &link);
            return Err(error.help("a higher `--max-edges` raises this limit too").into());
        }
        Ok(())
    }

    #[cold]
    fn exhausted(&self, code: &'static str, what: String, link: &Link) -> Diagnostic {
        let name = link.source.name(self.automaton.grammar);
        let error = Diagnostic::error(code, format!("the chart would have {what}"));
        error.label(name.span, format!("`{}` was building the last one", name.symbol))
    }

    #[cold]
    fn endless(&self, link: &Link) -> Diagnostic {
        const STEPS: usize = 24;
        let links = self.chart.links();
        let below = |link: &&Link| {
            let daughters = self.local_tree(link).fillers.into_iter().map(|filler| filler.edge);
            let deepest = daughters.max_by_key(|edge| self.edges[edge.index()].depth)?;
            links.iter().find(|link| link.target == AnyEdge::Passive(deepest))
        };
        // The last few rules may only take what the chain leaves behind.
        let chain = std::iter::successors(Some(link), below).skip(STEPS).take(STEPS);
        let mut sources: Vec<_> = chain.map(|link| link.source).collect();
        sources.sort_unstable();
        sources.dedup();
        let rules: Vec<_> = sources.into_iter().map(|source| source.name(self.automaton.grammar)).collect();
        let names: Vec<_> = rules.iter().map(|rule| format!("`{}`", rule.symbol)).collect();
        let message = match &names[..] {
            [name] => format!("the rule {name} feeds itself forever"),
            _ => format!("the rules {} feed each other forever", names.join(", ")),
        };
        let error = Diagnostic::error("chain-limit", message)
            .note(format!("after {LONGEST_CHAIN} applications over the same tokens, each mother was still new"))
            .help("give the mother a feature that its daughter may not have");
        rules.iter().fold(error, |error, rule| error.label(rule.span, "this rule adds no token"))
    }
}
