//! The persistent chart: edges, and the links that say how each was built.
//!
//! Both only grow. A derivation is a chain of links, one for each member, through the active edges that all
//! derivations with the same future share. That keeps the chart cubic for rules of any length.

use std::sync::Arc;

use gelid_syntax::ast::Name;

use super::{Cover, Gaps};
use crate::grammar::Compiled;
use crate::structure::Structure;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct EdgeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ActiveId(pub u32);

impl EdgeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ActiveId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The spelling rules that a word has yet to undergo, as a list that the chart stores.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Affixes(u32);

impl Affixes {
    pub const NONE: Self = Self(0);
}

/// Which rules an edge is open to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stage {
    Phrase,
    /// A bare token, for the rules that name it.
    Token,
    /// Lexical rules apply, and syntax too once no affix is left.
    Lexical(Affixes),
    /// A word that only the lexical rules above it have taken, by its number. Filters have judged each derivation
    /// apart, so it is packed with no other.
    Inner(u32),
}

impl Stage {
    /// Whether it can be a node of a tree in syntax.
    pub fn is_finished(self) -> bool {
        matches!(self, Self::Phrase | Self::Lexical(Affixes::NONE))
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Stored {
    pub cover: Cover,
    pub stage: Stage,
    pub value: Arc<Structure>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AnyEdge {
    Passive(EdgeId),
    Active(ActiveId),
}

/// What built a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Source {
    /// An entry of the lexicon, and the number of the word among its sentence's. In generation, which of its values.
    Word(u32, u32),
    Rule(u32),
}

impl Source {
    pub fn name(self, grammar: &Compiled) -> Name {
        match self {
            Self::Word(entry, _) => grammar.lexicon.entries[entry as usize].name,
            Self::Rule(rule) => grammar.rules[rule as usize].name,
        }
    }
}

/// An edge as one of a rule's members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Filler {
    pub member: u32,
    pub edge: EdgeId,
}

/// Why a link may not stand for exactly one derivation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Caveats {
    /// It touched a deferred value, and so may fail in full.
    pub touches_deferred: bool,
    /// The same members had another outcome too, which may end in the same mother.
    pub branched: bool,
    /// Two outcomes looked the same without their deferred values.
    pub merged: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub target: AnyEdge,
    pub source: Source,
    pub previous: Option<ActiveId>,
    pub filler: Option<Filler>,
    /// Whether the filler goes before the members of `previous`.
    pub leftward: bool,
    pub caveats: Caveats,
}

impl Link {
    /// A derivation without members.
    pub fn leaf(target: AnyEdge, source: Source) -> Self {
        Self { target, source, previous: None, filler: None, leftward: false, caveats: Caveats::default() }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Chart {
    edges: im::Vector<Stored>,
    links: im::Vector<Link>,
    actives: u32,
    /// Edges whose derivations count as those of another, each with that host.
    packed: im::Vector<(EdgeId, EdgeId)>,
    /// Each list's first rule and its rest.
    affixes: im::Vector<(usize, Affixes)>,
    affix_numbers: im::HashMap<(usize, Affixes), Affixes, rustc_hash::FxBuildHasher>,
    pub gaps: Gaps,
}

impl Chart {
    pub fn edges(&self) -> impl ExactSizeIterator<Item = (EdgeId, &Stored)> {
        self.edges.iter().enumerate().map(|(index, edge)| (EdgeId(index as u32), edge))
    }

    pub fn edge(&self, id: EdgeId) -> &Stored {
        &self.edges[id.index()]
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn active_count(&self) -> usize {
        self.actives as usize
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    /// All links, oldest first.
    pub fn links(&self) -> Vec<Link> {
        let mut links = Vec::with_capacity(self.links.len());
        self.links.leaves().for_each(|chunk| links.extend_from_slice(chunk));
        if !self.packed.is_empty() {
            let hosts = self.hosts();
            for link in &mut links {
                if let AnyEdge::Passive(edge) = &mut link.target {
                    *edge = hosts[edge.index()];
                }
            }
        }
        links
    }

    /// For each edge, the one that has its derivations.
    pub fn hosts(&self) -> Vec<EdgeId> {
        let mut hosts = Vec::from_iter((0..self.edges.len() as u32).map(EdgeId));
        // A host is packed later than its guests, if at all.
        self.packed.iter().rev().for_each(|&(edge, host)| hosts[edge.index()] = hosts[host.index()]);
        hosts
    }

    /// Gives the derivations of an edge that is no daughter to a host.
    pub fn pack(&mut self, edge: EdgeId, host: EdgeId) {
        self.packed.push_back((edge, host));
    }

    /// Adds an edge that the caller knows to be new.
    pub fn add_edge(&mut self, edge: Stored) -> EdgeId {
        self.edges.push_back(edge);
        EdgeId(self.edges.len() as u32 - 1)
    }

    pub fn add_active(&mut self) -> ActiveId {
        self.actives += 1;
        ActiveId(self.actives - 1)
    }

    #[inline]
    pub fn add_link(&mut self, link: Link) {
        self.links.push_back(link);
    }

    /// Adds a whole derivation, whose fillers are in surface order.
    pub fn add_derivation(&mut self, mother: EdgeId, source: Source, fillers: &[Filler]) {
        let mut previous = None;
        for &filler in &fillers[..fillers.len().saturating_sub(1)] {
            let active = self.add_active();
            self.add_link(Link { previous, filler: Some(filler), ..Link::leaf(AnyEdge::Active(active), source) });
            previous = Some(active);
        }
        self.add_link(Link {
            previous,
            filler: fillers.last().copied(),
            ..Link::leaf(AnyEdge::Passive(mother), source)
        });
    }

    /// The same edges, without their derivations.
    pub fn without_links(&self) -> Self {
        Self { links: im::Vector::new(), actives: 0, ..self.clone() }
    }

    /// Stores a list of spelling rules, innermost first.
    pub fn affixes(&mut self, rules: &[usize]) -> Affixes {
        rules.iter().rev().fold(Affixes::NONE, |rest, &rule| {
            *self.affix_numbers.entry((rule, rest)).or_insert_with(|| {
                self.affixes.push_back((rule, rest));
                Affixes(self.affixes.len() as u32)
            })
        })
    }

    /// The rule to undergo next, and the rest.
    pub fn next_affix(&self, affixes: Affixes) -> Option<(usize, Affixes)> {
        self.affixes.get(affixes.0.checked_sub(1)? as usize).copied()
    }
}
