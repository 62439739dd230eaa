//! The sizes of the smallest trees in a chart. Of two repairs, the one that gives the simpler tree is likelier.

use crate::model::{AnyEdge, Chart, EdgeId, Link};

/// For each edge and then each active edge, the fewest nodes that a tree of it has. An edge without links has none.
pub(super) struct Sizes {
    links: Vec<Link>,
    edges: usize,
    inside: Vec<u32>,
}

/// Links come in nearly the order in which they depend on each other, so a few passes settle all that matters.
const MOST_PASSES: usize = 12;

impl Sizes {
    pub fn new(chart: &Chart) -> Self {
        let (links, edges) = (chart.links(), chart.edge_count());
        let mut sizes = Self { links, edges, inside: vec![0; edges + chart.active_count()] };
        for at in 0..sizes.links.len() {
            let target = sizes.number(sizes.links[at].target);
            sizes.inside[target] = u32::MAX;
        }
        for _ in 0..MOST_PASSES {
            let mut changed = false;
            for link in &sizes.links {
                let (target, size) = (sizes.number(link.target), sizes.through(link));
                changed |= size < sizes.inside[target];
                sizes.inside[target] = sizes.inside[target].min(size);
            }
            if !changed {
                break;
            }
        }
        sizes
    }

    fn number(&self, edge: AnyEdge) -> usize {
        match edge {
            AnyEdge::Passive(edge) => edge.index(),
            AnyEdge::Active(active) => self.edges + active.index(),
        }
    }

    fn below(&self, link: &Link) -> impl Iterator<Item = usize> + use<> {
        let below = [link.previous.map(AnyEdge::Active), link.filler.map(|filler| AnyEdge::Passive(filler.edge))];
        below.map(|edge| edge.map(|edge| self.number(edge))).into_iter().flatten()
    }

    fn through(&self, link: &Link) -> u32 {
        let own = u32::from(matches!(link.target, AnyEdge::Passive(_)));
        self.below(link).fold(own, |size, edge| size.saturating_add(self.inside[edge]))
    }

    pub fn of(&self, edge: EdgeId) -> u32 {
        self.inside[edge.index()]
    }

    /// For each edge, the best rank of the `tops` that dominate it, and the fewest nodes around it in such a tree.
    pub fn around(&self, tops: impl Iterator<Item = (EdgeId, u32)>) -> Vec<Option<(u32, u32)>> {
        let mut outside = vec![None; self.inside.len()];
        tops.for_each(|(edge, rank)| outside[edge.index()] = Some((rank, 0u32)));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for link in self.links.iter().rev() {
                let Some((rank, size)) = outside[self.number(link.target)] else { continue };
                for edge in self.below(link) {
                    let found = (rank, size.saturating_add(self.through(link) - self.inside[edge]));
                    if outside[edge].is_none_or(|known| found < known) {
                        (outside[edge], changed) = (Some(found), true);
                    }
                }
            }
        }
        outside.truncate(self.edges);
        outside
    }
}
