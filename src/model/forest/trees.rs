//! The trees that have been taken from a forest, and the order in which ties fall.
//!
//! That order is by rank, then by rule, then by where the daughters stand, then by the daughters' own trees, then by
//! the structure. It is a property of the trees, so it does not depend on the agenda or on how the chart was packed.

use std::cmp::Ordering;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Child, Forest, Packing};
use crate::model::derivations::place_empties;
use crate::model::{Cover, EdgeId, Model, Source, Stored};
use crate::structure::descend;

/// One tree of a node.
struct Tree {
    node: u32,
    packing: u32,
    /// Where its subtrees start in [`Trees::below`]. It has one for each node below its packing.
    below: u32,
    rank: i64,
}

/// Each tree comes after its subtrees.
pub(super) struct Trees {
    pub forest: Arc<Forest>,
    trees: Vec<Tree>,
    below: Vec<u32>,
    /// By packing and subtrees. With weights a tree is found once for each context, and must be built only once.
    known: Option<FxHashMap<Box<[u32]>, u32>>,
    /// The edges of the chart.
    edges: Vec<Stored>,
    /// For each rule, whether it is an `id` rule that may have empty members.
    free_empties: Vec<bool>,
}

impl Trees {
    pub fn new(forest: Arc<Forest>, model: &Model) -> Self {
        let grammar = &model.grammar.0;
        Self {
            known: (forest.needs_checking && grammar.weights.is_some()).then(FxHashMap::default),
            forest,
            trees: Vec::new(),
            below: Vec::new(),
            edges: model.chart.edges().map(|(_, edge)| edge.clone()).collect(),
            free_empties: grammar.rules.iter().filter(|_| grammar.nullable).map(|rule| !rule.ordered).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.trees.len()
    }

    pub fn add(&mut self, node: usize, packing: usize, below: &[u32]) -> u32 {
        let number = self.trees.len() as u32;
        if let Some(known) = &mut self.known {
            let known = *known.entry([&[packing as u32], below].concat().into()).or_insert(number);
            if known != number {
                return known;
            }
        }
        let own = self.forest.packings[packing].rank;
        let rank = below.iter().fold(own, |sum, &tree| sum.saturating_add(self.rank(tree)));
        self.trees.push(Tree { node: node as u32, packing: packing as u32, below: self.below.len() as u32, rank });
        self.below.extend(below);
        number
    }

    pub fn rank(&self, tree: u32) -> i64 {
        self.trees[tree as usize].rank
    }

    pub fn edge(&self, tree: u32) -> Option<EdgeId> {
        self.forest.nodes[self.trees[tree as usize].node as usize].edge
    }

    pub fn is_top(&self, tree: u32) -> bool {
        self.trees[tree as usize].node as usize + 1 == self.forest.nodes.len()
    }

    pub fn source(&self, tree: u32) -> Option<Source> {
        self.packing(tree).source
    }

    fn packing(&self, tree: u32) -> &Packing {
        &self.forest.packings[self.trees[tree as usize].packing as usize]
    }

    fn subtrees(&self, tree: u32) -> &[u32] {
        let end = self.trees.get(tree as usize + 1).map_or(self.below.len(), |next| next.below as usize);
        &self.below[self.trees[tree as usize].below as usize..end]
    }

    /// The members of a tree's top in surface order, each daughter with its own tree.
    pub fn members(&self, tree: u32) -> Vec<(Child, Option<u32>)> {
        let mut before = Vec::new();
        let mut after = Vec::new();
        let mut next = Some(tree);
        while let Some(tree) = next {
            let packing = self.packing(tree);
            let mut subtrees = self.subtrees(tree).iter().copied();
            next = packing.previous.and_then(|_| subtrees.next());
            let children = self.forest.children_of(packing).iter();
            let members = children.map(|child| (*child, child.node.and_then(|_| subtrees.next())));
            // Only a packing with one child has a previous one.
            if next.is_none() || packing.leftward { before.extend(members) } else { after.extend(members) }
        }
        before.extend(after.into_iter().rev());
        if matches!(self.source(tree), Some(Source::Rule(rule)) if self.free_empties.get(rule as usize) == Some(&true))
        {
            place_empties(&mut before, |(child, _)| self.cover(child).is_empty().then_some(child.filler.member));
        }
        before
    }

    fn cover(&self, child: &Child) -> Cover {
        self.edges[child.filler.edge.index()].cover
    }

    fn compare_places<'a, I: ExactSizeIterator<Item = &'a Child>>(&self, left: I, right: I) -> Ordering {
        let place = |child: &Child| (self.cover(child).first, self.cover(child).end, child.node.is_none());
        left.len().cmp(&right.len()).then_with(|| left.map(place).cmp(right.map(place)))
    }

    /// As much of [`Trees::compare`] as two packings tell, for trees of one rank.
    pub fn compare_packings(&self, a: usize, b: usize) -> Ordering {
        let [a, b] = [a, b].map(|packing| &self.forest.packings[packing]);
        a.source.cmp(&b.source).then_with(|| match self.forest.is_flat {
            true => self.compare_places(self.forest.children_of(a).iter(), self.forest.children_of(b).iter()),
            false => Ordering::Equal,
        })
    }

    /// The tree that comes first is the lesser.
    pub fn compare(&self, a: u32, b: u32) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let value = |tree: u32| Some(&self.edges[self.edge(tree)?.index()].value);
        self.rank(b).cmp(&self.rank(a)).then_with(|| self.source(a).cmp(&self.source(b))).then_with(|| {
            let left = self.members(a);
            let right = self.members(b);
            let below = |(a, b): (&(Child, _), &(Child, _))| match (a.1, b.1) {
                (Some(a), Some(b)) => descend(|| self.compare(a, b)),
                _ => Ordering::Equal,
            };
            let children = |members| <[(Child, Option<u32>)]>::iter(members).map(|member| &member.0);
            self.compare_places(children(&left), children(&right))
                .then_with(|| left.iter().zip(&right).map(below).find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
                .then_with(|| value(a).zip(value(b)).map_or(Ordering::Equal, |(a, b)| a.compare(b)))
        })
    }

    /// The forest whose trees are just these of the top.
    pub fn to_forest(&self, tops: impl Iterator<Item = u32>) -> Forest {
        let mut forest = self.forest.successor();
        // Each tree is the node with its number. Those that no top uses do no harm.
        let copy = |forest: &mut Forest, tree: u32| {
            let below: Vec<_> = self.subtrees(tree).iter().map(|&subtree| subtree as usize).collect();
            forest.transplant(&self.forest, self.packing(tree), &below)
        };
        for tree in 0..self.trees.len() as u32 {
            let packings = if self.is_top(tree) { Vec::new() } else { vec![copy(&mut forest, tree)] };
            forest.add_node(self.edge(tree), packings);
        }
        let packings = tops.map(|top| copy(&mut forest, top)).collect();
        forest.add_node(None, packings);
        forest
    }
}
