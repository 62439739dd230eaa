//! How many trees have each constituent, by the inside and outside counts.
//!
//! A tree can have one constituent twice, as where a rule applies to its own result. The two then lie on one chain of
//! nodes with the same ends, and only the lowest is counted.

use gelid_syntax::Symbol;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Fallible, Forest, Packing};
use crate::limits::Watch;
use crate::model::{Choice, Constituent, Cover, Model};

/// The first token of a node and the end of its last, unless it has none.
type Ends = Option<(u32, u32)>;

impl Forest {
    /// The constituents that some trees have and others lack, those that split them most evenly first.
    pub(super) fn choices(&self, model: &Model, watch: &Watch) -> Fallible<Vec<Choice>> {
        let inside = self.inside();
        let outside = self.outside(&inside, watch)?;
        let Some(total) = inside.last() else { return Ok(Vec::new()) };
        let mut ends: Vec<Ends> = Vec::with_capacity(self.nodes.len());
        // For each node, how many of its trees have each name on their chain.
        let mut chains: Vec<FxHashMap<Symbol, BigUint>> = Vec::with_capacity(self.nodes.len());
        let mut found = FxHashMap::<_, (BigUint, Cover)>::default();
        for (number, node) in self.nodes.iter().enumerate() {
            watch.check()?;
            let cover = node.edge.map(|edge| model.chart.edge(edge).cover).filter(|cover| !cover.is_empty());
            let parts = self.packings_of(number).iter().take(1).flat_map(|packing| self.below(packing));
            let hull = parts.filter_map(|part| ends[part]).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
            let own = cover.map(|cover| (cover.first, cover.end)).or(hull);
            let mut chain = FxHashMap::<Symbol, BigUint>::default();
            for packing in self.packings_of(number).iter().filter(|_| own.is_some()) {
                let mut repeats = BigUint::ZERO;
                let name = cover.and(packing.source).map(|source| source.name(&model.grammar.0).symbol);
                if let Some(part) = self.below(packing).find(|&part| ends[part] == own) {
                    let others = self.product(packing, &inside, Some(part));
                    for (&below, trees) in &chains[part] {
                        *if Some(below) == name { &mut repeats } else { chain.entry(below).or_default() } +=
                            trees * &others;
                    }
                }
                let (Some(name), Some(cover)) = (name, cover) else { continue };
                let trees = self.product(packing, &inside, None);
                let readings = (&trees - repeats) * &outside[number];
                *chain.entry(name).or_default() += trees;
                if readings != BigUint::ZERO {
                    let (sum, shown) = found.entry((cover.first, cover.end, name)).or_insert((BigUint::ZERO, cover));
                    *sum += readings;
                    // With gaps, several sets of words have the same ends. Which is shown must not depend on the agenda.
                    if *shown != cover && model.chart.gaps.tokens(cover).lt(model.chart.gaps.tokens(*shown)) {
                        *shown = cover;
                    }
                }
            }
            ends.push(own);
            chains.push(chain);
        }
        let telling = found.into_iter().filter(|(_, (readings, _))| readings < total);
        let mut choices: Vec<_> = telling.map(|((.., name), (sum, cover))| choice(model, name, cover, sum)).collect();
        choices.sort_by_cached_key(|Choice { constituent, readings, .. }| {
            let larger_side = readings.clone().max(total - readings);
            (larger_side, constituent.tokens.start, constituent.tokens.end, constituent.name.clone())
        });
        Ok(choices)
    }

    /// For each node, the number of ways to complete one of its trees to a tree of the top.
    fn outside(&self, inside: &[BigUint], watch: &Watch) -> Fallible<Vec<BigUint>> {
        let mut outside = vec![BigUint::ZERO; self.nodes.len()];
        outside.last_mut().into_iter().for_each(|top| *top = 1u8.into());
        for node in (0..self.nodes.len()).rev() {
            watch.check()?;
            let (earlier, own) = outside.split_at_mut(node);
            for packing in self.packings_of(node) {
                self.below(packing)
                    .for_each(|part| earlier[part] += self.product(packing, inside, Some(part)) * &own[0]);
            }
        }
        Ok(outside)
    }

    /// The product of the counts below a packing, less one occurrence of `without`.
    fn product(&self, packing: &Packing, inside: &[BigUint], mut without: Option<usize>) -> BigUint {
        self.below(packing).filter(|&part| without.take_if(|it| *it == part).is_none()).map(|it| &inside[it]).product()
    }
}

fn choice(model: &Model, name: Symbol, cover: Cover, readings: BigUint) -> Choice {
    let positions: Vec<_> = model.chart.gaps.tokens(cover).map(|token| token as usize).collect();
    let run = |run: &[usize]| model.tokens()[run[0]..=run[run.len() - 1]].join(" ");
    let runs: Vec<_> = positions.chunk_by(|a, b| a + 1 == *b).map(run).collect();
    let constituent = Constituent::new(cover.first as usize..cover.end as usize, Some(model.grammar.text(name)));
    Choice { constituent, readings, words: runs.join(" … ") }
}
