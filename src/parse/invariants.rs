//! What holds of every finished chart. Debug builds check it after each sentence.

use super::index::Index;
use crate::grammar::Compiled;
use crate::model::{AnyEdge, Cover, Source};

impl Index {
    /// Panics where the index and the chart disagree, or a derivation does not fit its edge.
    pub fn check(&self, grammar: &Compiled) {
        assert_eq!(self.passives.len(), self.chart.edge_count(), "the index has each passive edge");
        assert_eq!(self.actives.len(), self.chart.active_count(), "the index has each active edge");
        for ((id, stored), passive) in self.chart.edges().zip(&self.passives) {
            assert!(
                stored.cover == passive.cover && stored.stage == passive.stage,
                "{id:?} is indexed as it is stored"
            );
            assert!(stored.cover.end <= self.length, "{id:?} is inside the sentence");
            let first = self.passive_ids.get(&(passive.sign, passive.cover, passive.stage));
            assert!(
                first.is_none_or(|&first| first == id || self.packing.is_some()),
                "{id:?} is packed with its equals"
            );
        }
        let cover = |edge| match edge {
            AnyEdge::Passive(id) => self.passives[id.index()].cover,
            AnyEdge::Active(id) => self.actives[id.index()].cover,
        };
        let size = |cover: Cover| match cover.has_gaps() {
            true => self.chart.gaps.tokens(cover).count(),
            false => (cover.end - cover.first) as usize,
        };
        for link in self.chart.links() {
            let (Source::Rule(rule), Some(filler)) = (link.source, link.filler) else { continue };
            let before = link.previous.map_or(0, |active| size(cover(AnyEdge::Active(active))));
            let context = grammar.rules[rule as usize].members[filler.member as usize].context;
            let added = if context { 0 } else { size(cover(AnyEdge::Passive(filler.edge))) };
            assert_eq!(size(cover(link.target)), before + added, "the daughters of {link:?} tile their mother");
        }
    }
}
