//! The weights of a forest's packings, and the best that each node can do in each context.

use std::collections::BTreeMap;
use std::ops::Add;

use rustc_hash::FxHashMap;

use super::{Fallible, Forest, Packing};
use crate::grammar::{Compiled, Context, Local, Score, Tag, Weights};
use crate::limits::Watch;
use crate::model::reading::Branch;
use crate::model::{Model, Source};
use crate::structure::descend;

/// What orders trees. The greater is the better, and the rank decides before the score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    pub rank: i64,
    pub score: Score,
}

impl Add for Merit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { rank: self.rank.saturating_add(other.rank), score: self.score + other.score }
    }
}

impl Source {
    pub(crate) fn tag(self, weights: &Weights, grammar: &Compiled) -> Tag {
        match self {
            Self::Word(entry, _) => weights.class(entry),
            Self::Rule(_) => Tag::Node(self.name(grammar).symbol),
        }
    }
}

fn tag(weights: &Weights, model: &Model, source: Source) -> Tag {
    source.tag(weights, &model.grammar.0)
}

/// The weights of a local tree. A word has its tokens for a daughter.
fn local(weights: &Weights, model: &Model, source: Source, daughters: impl Iterator<Item = Tag>) -> Local {
    let mut tags = vec![tag(weights, model, source)];
    match source {
        Source::Word(_, word) => {
            tags.push(Tag::of_tokens(&model.grammar.0, model.sentence.tokens_of(word).map(|token| &token.form[..])));
        }
        Source::Rule(_) => tags.extend(daughters),
    }
    weights.local(&tags)
}

/// Gives each node of one tree the sum of the weights at and below it. This is what a score means.
pub(super) fn score_branches(weights: &Weights, model: &Model, branches: &mut [Branch]) {
    let daughters = |branch: &Branch| -> Vec<_> {
        branch.members.iter().filter(|member| !member.context).map(|member| member.branch).collect()
    };
    let tags: Vec<_> = branches.iter().map(|branch| tag(weights, model, branch.source)).collect();
    let mut contexts = vec![weights.descend(Context::default(), Tag::Root); branches.len()];
    for (index, branch) in branches.iter().enumerate() {
        contexts[index] = weights.descend(contexts[index], tags[index]);
        daughters(branch).into_iter().for_each(|daughter| contexts[daughter] = contexts[index]);
    }
    for index in (0..branches.len()).rev() {
        let below = daughters(&branches[index]);
        let own = local(weights, model, branches[index].source, below.iter().map(|&daughter| tags[daughter]));
        let own = weights.weigh(own, contexts[index]);
        branches[index].score = below.iter().fold(own, |sum, &daughter| sum + branches[daughter].score);
    }
}

/// Splits each node whose packings have several tags, so that a packing knows the tags of its daughters.
pub(super) fn split_by_tag(forest: Forest, model: &Model, watch: &Watch) -> Fallible<Forest> {
    let Some(weights) = &model.grammar.0.weights else { return Ok(forest) };
    let tag_in = |node: usize, packing: &Packing| {
        packing.source.filter(|_| forest.nodes[node].edge.is_some()).map(|source| tag(weights, model, source))
    };
    let is_mixed =
        |node: usize| forest.packings_of(node).windows(2).any(|pair| tag_in(node, &pair[0]) != tag_in(node, &pair[1]));
    let looks_down = |packing: &Packing| match packing.source {
        Some(source @ Source::Rule(_)) => weights.reads_daughters_of(source.name(&model.grammar.0).symbol),
        _ => false,
    };
    if !(weights.has_ancestors() || forest.packings.iter().any(looks_down)) || !(0..forest.nodes.len()).any(is_mixed) {
        return Ok(forest);
    }
    let mut split = forest.successor();
    let mut parts: Vec<Vec<usize>> = Vec::with_capacity(forest.nodes.len());
    for node in 0..forest.nodes.len() {
        let mut places = FxHashMap::default();
        let mut groups = BTreeMap::<usize, Vec<Packing>>::new();
        for packing in forest.packings_of(node) {
            let next = places.len();
            let group = groups.entry(*places.entry(tag_in(node, packing)).or_insert(next)).or_default();
            let mut rows = vec![Vec::new()];
            for below in forest.below(packing) {
                split.check_room(rows.len() * parts[below].len(), watch, "local trees to weigh")?;
                rows = rows
                    .iter()
                    .flat_map(|row| parts[below].iter().map(move |&it| [&row[..], &[it]].concat()))
                    .collect();
            }
            group.extend(rows.iter().map(|row| split.transplant(&forest, packing, row)));
        }
        split.check_size(watch, "local trees to weigh")?;
        if groups.is_empty() {
            groups.insert(0, Vec::new());
        }
        parts.push(groups.into_values().map(|packings| split.add_node(forest.nodes[node].edge, packings)).collect());
    }
    Ok(split)
}

/// The merits in one forest. A context is always that of the node itself, or of its mother if it has no edge.
#[derive(Default)]
pub(super) struct Scorer {
    /// For each packing. Empty where weights do not count.
    locals: Vec<Local>,
    /// For each node. Empty where ancestors do not count.
    tags: Vec<Option<Tag>>,
    steps: FxHashMap<(Context, Tag), Context>,
    /// Viterbi's table. It ignores that a tree may fail in full, so it is an upper bound, and exact where none does.
    best: FxHashMap<(u32, Context), Option<Merit>>,
    /// Whether all trees have the same merit.
    is_level: bool,
}

impl Scorer {
    pub fn new(forest: &Forest, model: &Model, weights: Option<&Weights>) -> Self {
        let Some(weights) = weights else {
            return Self { is_level: forest.packings.iter().all(|packing| packing.rank == 0), ..Self::default() };
        };
        let tag_of = |node: usize| {
            let source = forest.nodes[node].edge.and(forest.packings_of(node).first()?.source)?;
            Some(tag(weights, model, source))
        };
        let tags: Vec<_> = (0..forest.nodes.len()).map(tag_of).collect();
        let mut locals = vec![Local::default(); forest.packings.len()];
        for node in forest.nodes.iter().filter(|node| node.edge.is_some()) {
            for place in node.packings.clone() {
                let packing = &forest.packings[place];
                // Where a weight looks at these, the packing is a whole local tree and each of them has one tag.
                let daughters = forest.below(packing).map(|below| tags[below].unwrap_or(Tag::Unknown));
                locals[place] = packing.source.map(|it| local(weights, model, it, daughters)).unwrap_or_default();
            }
        }
        Self { locals, tags: if weights.has_ancestors() { tags } else { Vec::new() }, ..Self::default() }
    }

    /// The context of the forest's top.
    pub fn top(&self, model: &Model) -> Context {
        let weights = model.grammar.0.weights.as_ref().filter(|_| !self.tags.is_empty());
        weights.map(|weights| weights.descend(Context::default(), Tag::Root)).unwrap_or_default()
    }

    /// The context of a node in a packing whose own node has `above`.
    pub fn descend(&mut self, model: &Model, above: Context, node: usize) -> Context {
        match (self.tags.get(node), &model.grammar.0.weights) {
            (Some(&Some(tag)), Some(weights)) => {
                *self.steps.entry((above, tag)).or_insert_with(|| weights.descend(above, tag))
            }
            _ => above,
        }
    }

    /// What a packing adds to the merits of the trees below it.
    pub fn own(&self, forest: &Forest, model: &Model, packing: usize, context: Context) -> Merit {
        let weighed = self.locals.get(packing).zip(model.grammar.0.weights.as_ref());
        let score = weighed.map(|(&local, weights)| weights.weigh(local, context)).unwrap_or_default();
        Merit { rank: forest.packings[packing].rank, score }
    }

    /// No tree of the node has a higher merit. With `None` it has no tree.
    pub fn best(
        &mut self,
        (forest, model, watch): (&Forest, &Model, &Watch),
        node: usize,
        context: Context,
    ) -> Fallible<Option<Merit>> {
        if self.is_level {
            return Ok(Some(Merit::default()));
        } else if let Some(&known) = self.best.get(&(node as u32, context)) {
            return Ok(known);
        }
        let mut best = None;
        for packing in forest.nodes[node].packings.clone() {
            let mut sum = Some(self.own(forest, model, packing, context));
            for below in forest.below(&forest.packings[packing]) {
                let inner = self.descend(model, context, below);
                let merit = match self.best.get(&(below as u32, inner)) {
                    Some(&known) => known,
                    None => descend(|| self.best((forest, model, watch), below, inner))?,
                };
                sum = sum.zip(merit).map(|(sum, merit)| sum + merit);
            }
            best = best.max(sum);
        }
        self.best.insert((node as u32, context), best);
        if self.best.len().is_multiple_of(256) {
            super::check_count(self.best.len(), watch, "ancestries to weigh")?;
        }
        Ok(best)
    }
}
