//! Keeping the trees in which each context daughter is a node that the tree dominates elsewhere.
//!
//! Each node is split by what its trees owe and offer the rest. All packings are whole local trees here.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::{Fallible, Forest, Packing};
use crate::limits::Watch;
use crate::model::{AnyEdge, Derivations, EdgeId, Link, Model, Source};

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Balance {
    /// Context daughters in the tree that must be dominated outside it.
    outstanding: BTreeSet<EdgeId>,
    /// Edges in the tree that a node outside it may have as a context daughter.
    offered: BTreeSet<EdgeId>,
}

/// Drops the derivations with a context daughter that no tree dominates, and what cannot be built without them.
///
/// This comes before local trees are spelled out, since a row of n context daughters with two entries each has 2ⁿ.
pub(super) fn prune(model: &Model, mut all: Derivations, roots: &[EdgeId], watch: &Watch) -> Fallible<Derivations> {
    let context = |link: &Link| match (link.source, link.filler) {
        (Source::Rule(rule), Some(filler)) => {
            model.grammar.0.rules[rule as usize].members[filler.member as usize].context
        }
        _ => false,
    };
    loop {
        watch.check()?;
        let mut is_dominated = vec![false; all.any_edge_count()];
        let mut agenda = Vec::from_iter(roots.iter().copied().map(AnyEdge::Passive));
        let mut links = Vec::<Link>::new();
        while let Some(any) = agenda.pop() {
            if !std::mem::replace(&mut is_dominated[all.number(any)], true) {
                for link in all.of(any) {
                    agenda.extend(link.previous.map(AnyEdge::Active));
                    agenda.extend(link.filler.filter(|_| !context(link)).map(|it| AnyEdge::Passive(it.edge)));
                    links.push(*link);
                }
            }
        }
        let found = links.len();
        links.retain(|link| {
            let parts = [link.previous.map(AnyEdge::Active), link.filler.map(|it| AnyEdge::Passive(it.edge))];
            parts.into_iter().flatten().all(|part| is_dominated[all.number(part)] && all.of(part).next().is_some())
        });
        if links.len() == found {
            return Ok(all);
        }
        all = Derivations::of_links(&model.chart, links);
    }
}

pub(super) fn refine(forest: &Forest, model: &Model, watch: &Watch) -> Fallible<Forest> {
    let mut users = FxHashMap::<EdgeId, BTreeSet<EdgeId>>::default();
    for (number, node) in forest.nodes.iter().enumerate() {
        for context in forest.packings_of(number).iter().flat_map(|packing| contexts(forest, packing)) {
            users.entry(context).or_default().extend(node.edge);
        }
    }
    let overlap = |a, b| model.chart.gaps.overlap(model.chart.edge(a).cover, model.chart.edge(b).cover);
    let (mut refined, mut splits) = (forest.successor(), Vec::<Vec<(Balance, usize)>>::new());
    for (number, node) in forest.nodes.iter().enumerate() {
        let mut groups = BTreeMap::<Balance, Vec<Packing>>::new();
        for packing in forest.packings_of(number) {
            let own =
                Balance { outstanding: contexts(forest, packing).collect(), offered: node.edge.into_iter().collect() };
            let mut ways = vec![(own, Vec::new())];
            for below in forest.below(packing) {
                ways = ways.iter().flat_map(|way| splits[below].iter().map(move |split| extend(way, split))).collect();
                refined.check_size(watch, "ways to place the context daughters to count")?;
            }
            for (Balance { outstanding, mut offered }, below) in ways {
                let outstanding = &outstanding - &offered;
                if let Some(edge) = node.edge {
                    if outstanding.iter().any(|&context| overlap(context, edge)) {
                        continue;
                    }
                    offered.retain(|inner| users.get(inner).into_iter().flatten().any(|&user| !overlap(user, edge)));
                }
                groups
                    .entry(Balance { outstanding, offered })
                    .or_default()
                    .push(refined.transplant(forest, packing, &below));
            }
        }
        // A root covers every token, so nothing is outstanding or offered at the top.
        if node.edge.is_none() {
            groups.entry(Balance::default()).or_default();
        }
        splits.push(
            groups.into_iter().map(|(balance, packings)| (balance, refined.add_node(node.edge, packings))).collect(),
        );
    }
    Ok(refined)
}

fn contexts<'a>(forest: &'a Forest, packing: &Packing) -> impl Iterator<Item = EdgeId> + use<'a> {
    forest.children_of(packing).iter().filter(|child| child.node.is_none()).map(|child| child.filler.edge)
}

/// The members so far, with one more.
fn extend((so_far, nodes): &(Balance, Vec<usize>), (added, node): &(Balance, usize)) -> (Balance, Vec<usize>) {
    let balance =
        Balance { outstanding: &so_far.outstanding | &added.outstanding, offered: &so_far.offered | &added.offered };
    (balance, [&nodes[..], &[*node]].concat())
}
