//! Dropping the derivations that rebuild one of their own descendants.
//!
//! A node on a cycle is copied once for each set of nodes of that cycle that can stand above it.

use std::collections::BTreeSet;

use gelid_syntax::Diagnostic;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Fallible, Forest, Packing};
use crate::limits::Watch;
use crate::model::{Model, Source};
use crate::structure::descend;

pub(super) fn unfold(forest: &Forest, model: &Model, watch: &Watch) -> Fallible<Forest> {
    let mut graph = DiGraph::<(), ()>::new();
    forest.nodes.iter().for_each(|_| _ = graph.add_node(()));
    for node in 0..forest.nodes.len() {
        for below in forest.packings_of(node).iter().flat_map(|packing| forest.below(packing)) {
            graph.add_edge(NodeIndex::new(node), NodeIndex::new(below), ());
        }
    }
    let mut components = vec![0; forest.nodes.len()];
    for (component, nodes) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| components[node.index()] = component);
    }
    let mut unfolder =
        Unfolder { old: forest, new: forest.successor(), components, copies: FxHashMap::default(), watch };
    if unfolder.copy(forest.nodes.len() - 1, &[])?.is_none() {
        unfolder.new.add_node(None, Vec::new());
    }
    unfolder.new.warnings.push(warning(forest, &unfolder.components, model));
    Ok(unfolder.new)
}

fn warning(forest: &Forest, components: &[usize], model: &Model) -> Diagnostic {
    const MOST_NAMED: usize = 8;
    let mut sources = BTreeSet::<Source>::new();
    for node in 0..forest.nodes.len() {
        let closes = |packing: &&Packing| forest.below(packing).any(|below| components[below] == components[node]);
        sources.extend(forest.packings_of(node).iter().filter(closes).filter_map(|packing| packing.source));
    }
    let rules: Vec<_> = sources.into_iter().take(MOST_NAMED).map(|source| source.name(&model.grammar.0)).collect();
    let names: Vec<_> = rules.iter().map(|rule| format!("`{}`", rule.symbol)).collect();
    let message = format!("derivations that rebuild their own descendant through {} are dropped", names.join(", "));
    let warning = Diagnostic::warning("derivation-cycle", message);
    rules.iter().fold(warning, |warning, rule| warning.label(rule.span, "this rule is on the cycle"))
}

struct Unfolder<'a> {
    old: &'a Forest,
    new: Forest,
    components: Vec<usize>,
    copies: FxHashMap<(usize, Vec<usize>), Option<usize>>,
    watch: &'a Watch,
}

impl Unfolder<'_> {
    /// The copy of a node for use below `above`, which is sorted, unless it has no tree there.
    fn copy(&mut self, node: usize, above: &[usize]) -> Fallible<Option<usize>> {
        let Err(place) = above.binary_search(&node) else { return Ok(None) };
        let key = (node, above.to_vec());
        if let Some(&copy) = self.copies.get(&key) {
            return Ok(copy);
        }
        self.new.check_size(self.watch, "paths through a cycle of rules to count")?;
        let (edge, mut above, mut packings) = (self.old.nodes[node].edge, key.1.clone(), Vec::new());
        if edge.is_some() {
            above.insert(place, node);
        }
        let old = self.old;
        for packing in old.packings_of(node) {
            let copy = |below: usize| {
                let above = if self.components[below] == self.components[node] { &above[..] } else { &[] };
                descend(|| self.copy(below, above))
            };
            if let Some(below) = old.below(packing).map(copy).collect::<Fallible<Option<Vec<_>>>>()? {
                packings.push(self.new.transplant(old, packing, &below));
            }
        }
        let copy = (!packings.is_empty()).then(|| self.new.add_node(edge, packings));
        self.copies.insert(key, copy);
        Ok(copy)
    }
}
