//! Sums over all the trees of a forest, without listing them.

use super::Forest;
use crate::model::{EdgeId, Source};

impl Forest {
    /// The sum over all trees of the product of their nodes' weights, modulo 2⁶⁴.
    pub fn weigh(&self, weight: impl Fn(Source, EdgeId) -> u64) -> u64 {
        let mut sums: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for (index, node) in self.nodes.iter().enumerate() {
            let product = |packing: &super::Packing| {
                let own = packing.source.zip(node.edge).map_or(1, |(source, edge)| weight(source, edge));
                self.below(packing).fold(own, |product, node| product.wrapping_mul(sums[node]))
            };
            sums.push(self.packings_of(index).iter().map(product).fold(0, u64::wrapping_add));
        }
        sums.pop().unwrap_or(0)
    }

    /// The rules and words that some tree has, with repeats.
    pub fn sources(&self) -> Vec<Source> {
        let mut has_trees: Vec<bool> = Vec::with_capacity(self.nodes.len());
        for node in 0..self.nodes.len() {
            has_trees
                .push(self.packings_of(node).iter().any(|packing| self.below(packing).all(|node| has_trees[node])));
        }
        let (mut reached, mut sources) = (vec![false; self.nodes.len()], Vec::new());
        reached.last_mut().into_iter().for_each(|top| *top = true);
        for node in (0..self.nodes.len()).rev() {
            for packing in self.packings_of(node) {
                if reached[node] && self.below(packing).all(|node| has_trees[node]) {
                    self.below(packing).for_each(|node| reached[node] = true);
                    sources.extend(packing.source);
                }
            }
        }
        sources
    }
}
