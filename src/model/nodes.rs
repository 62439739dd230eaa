//! A chart as the logic sees it: `nodes`, `covers`, `dominates` and `precedes`.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::{AnyEdge, Chart, Derivations, EdgeId, Source};
use crate::grammar::Compiled;
use crate::machine::Nodes;
use crate::structure::Structure;

pub(super) struct View {
    chart: Chart,
    /// The rule and the member of each context daughter, which a mother does not dominate.
    contexts: FxHashSet<(Source, u32)>,
    /// The links, and for each edge those that it dominates.
    dominance: OnceLock<(Derivations, Vec<OnceLock<FxHashSet<AnyEdge>>>)>,
}

impl View {
    pub fn shared(grammar: &Compiled, chart: &Chart) -> Arc<dyn Nodes> {
        let mut contexts = FxHashSet::default();
        for (number, rule) in (0..).zip(&grammar.rules).filter(|_| grammar.discontinuous) {
            let members = (0..).zip(&rule.members).filter(|(_, member)| member.context);
            contexts.extend(members.map(|(place, _)| (Source::Rule(number), place)));
        }
        Arc::new(Self { chart: chart.clone(), contexts, dominance: OnceLock::new() })
    }

    fn below(&self, derivations: &Derivations, edge: EdgeId) -> FxHashSet<AnyEdge> {
        let (mut agenda, mut found) = (vec![AnyEdge::Passive(edge)], FxHashSet::default());
        while let Some(any) = agenda.pop() {
            for link in derivations.of(any) {
                let daughter = link.filler.filter(|filler| !self.contexts.contains(&(link.source, filler.member)));
                let next =
                    link.previous.map(AnyEdge::Active).into_iter().chain(daughter.map(|it| AnyEdge::Passive(it.edge)));
                agenda.extend(next.filter(|&next| found.insert(next)));
            }
        }
        found
    }
}

impl Nodes for View {
    fn finished(&self) -> Vec<u32> {
        self.chart.edges().filter(|(_, edge)| edge.stage.is_finished()).map(|(id, _)| id.0).collect()
    }

    fn value(&self, edge: u32) -> &Structure {
        &self.chart.edge(EdgeId(edge)).value
    }

    fn covers(&self, edge: u32) -> Vec<u32> {
        self.chart.gaps.tokens(self.chart.edge(EdgeId(edge)).cover).collect()
    }

    fn dominates(&self, upper: u32, lower: u32) -> bool {
        let index = || (Derivations::new(&self.chart), vec![OnceLock::new(); self.chart.edge_count()]);
        let (derivations, below) = self.dominance.get_or_init(index);
        below[upper as usize]
            .get_or_init(|| self.below(derivations, EdgeId(upper)))
            .contains(&AnyEdge::Passive(EdgeId(lower)))
    }
}
