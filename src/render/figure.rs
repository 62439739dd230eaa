//! A tree as it is drawn: labels above words, and the words in the order of the sentence.

use std::ops::Range;

use super::text::{NOTHING, printable};
use crate::Tree;
use crate::structure::descend;

pub(super) struct Node<'a> {
    pub text: String,
    /// The node of the reading that it shows. A word below its label has none.
    pub tree: Option<Tree<'a>>,
    pub daughters: Vec<usize>,
    /// The unbroken stretches of leaves below it, as places in [`Figure::leaves`].
    pub runs: Vec<Range<usize>>,
    /// The position of its first token, or of the token that it precedes if it has none.
    pub start: usize,
    pub is_empty: bool,
    pub height: usize,
}

impl Node<'_> {
    pub fn is_leaf(&self) -> bool {
        self.daughters.is_empty()
    }
}

pub(super) struct Figure<'a> {
    /// The root first, and each node before its daughters.
    pub nodes: Vec<Node<'a>>,
    /// From left to right.
    pub leaves: Vec<usize>,
}

impl<'a> Figure<'a> {
    pub fn new(root: Tree<'a>, rules: bool) -> Self {
        let mut figure = Self { nodes: Vec::new(), leaves: Vec::new() };
        figure.add(root, rules, 0);
        let Self { nodes, leaves } = &mut figure;
        leaves.extend((0..nodes.len()).filter(|&node| nodes[node].is_leaf()));
        leaves.sort_by_key(|&leaf| (nodes[leaf].start, !nodes[leaf].is_empty));
        leaves.iter().enumerate().for_each(|(place, &leaf)| nodes[leaf].runs.push(place..place + 1));
        for node in (0..nodes.len()).rev() {
            let daughters = || nodes[node].daughters.iter().map(|&daughter| &nodes[daughter]);
            if let Some(height) = daughters().map(|daughter| daughter.height + 1).max() {
                let runs = joined(daughters().flat_map(|daughter| daughter.runs.clone()).collect());
                (nodes[node].runs, nodes[node].height) = (runs, height);
            }
        }
        figure
    }

    /// Whether branches cross.
    pub fn crosses(&self) -> bool {
        self.nodes.iter().any(|node| node.runs.len() > 1)
    }

    fn add(&mut self, tree: Tree<'a>, rules: bool, boundary: usize) -> usize {
        let (start, is_empty) = (tree.covers().first().copied().unwrap_or(boundary), tree.covers().is_empty());
        let mut push = |text: &str, tree| {
            let (text, daughters, runs) = (printable(text), Vec::new(), Vec::new());
            self.nodes.push(Node { text, tree, daughters, runs, start, is_empty, height: 0 });
            self.nodes.len() - 1
        };
        let (word, daughters) = (tree.word(), tree.daughters());
        let leaf = word.as_deref().unwrap_or(NOTHING);
        let label = with_rule(tree.caption(), tree, rules);
        // A word without a category is labelled with itself, and once is enough.
        if tree.is_token() || word.as_ref() == Some(&label) {
            return push(leaf, Some(tree));
        }
        let node = push(&label, Some(tree));
        if daughters.is_empty() {
            let leaf = push(leaf, None);
            self.nodes[node].daughters.push(leaf);
        }
        let mut boundary = start;
        for daughter in daughters {
            let added = descend(|| self.add(daughter, rules, boundary));
            self.nodes[node].daughters.push(added);
            boundary = daughter.covers().last().map_or(boundary, |last| last + 1);
        }
        node
    }
}

/// With `rules` it also names the rule or the entry, as in `S:Clause`, where that says something new.
pub(super) fn with_rule(label: String, tree: Tree, rules: bool) -> String {
    let rule = tree.rule();
    let is_new = || label != rule && tree.word().is_none_or(|word| word.to_lowercase() != rule.to_lowercase());
    if rules && is_new() { format!("{label}:{rule}") } else { label }
}

fn joined(mut runs: Vec<Range<usize>>) -> Vec<Range<usize>> {
    runs.sort_by_key(|run| run.start);
    runs.dedup_by(|next, run| {
        let touches = run.end == next.start;
        run.end = if touches { next.end } else { run.end };
        touches
    });
    runs
}
