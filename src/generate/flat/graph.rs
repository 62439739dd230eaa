//! The part of a chart that its roots lead to, as a hypergraph with costs.

use rustc_hash::FxHashMap;

use super::chart::{Derivation, Passives};
use crate::generate::bag::Bag;
use crate::grammar::{Context, Tag, Weights};
use crate::model::Source;

/// Lower is better. Whole numbers keep ties exact, so that a search can finish one tree before it begins the next.
pub(crate) type Cost = i64;

/// Stands for a node that has no tree, or is in none. Sums of it do not overflow.
pub(crate) const UNREACHABLE: Cost = Cost::MAX / 4;

/// What a token costs without a model. An affix costs 1, so it only decides between sentences of one length.
pub(crate) const TOKEN: Cost = 1 << 16;

/// A graph that would have more arcs under a model is left unweighed.
const MOST_ARCS: usize = 2_000_000;

pub(crate) struct Graph {
    pub arcs: Vec<Arc>,
    pub nodes: Vec<Node>,
}

/// One way to build a node.
pub(crate) struct Arc {
    pub head: usize,
    pub derivation: Derivation,
    pub tails: Box<[usize]>,
    pub cost: Cost,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub is_root: bool,
    /// The least cost of the rest of a sentence around it.
    pub outside: Cost,
    /// The arcs that it is a tail of, each with its place there.
    pub uses: Vec<(usize, usize)>,
}

impl Graph {
    /// A node for each edge. A tree costs its tokens and affixes.
    pub fn by_length(passives: &Passives, roots: &[usize], bag: &Bag) -> Self {
        let grammar = &*bag.request.grammar.0;
        let mut edges = roots.to_vec();
        let mut numbers: FxHashMap<_, _> = roots.iter().enumerate().map(|(node, &edge)| (edge, node)).collect();
        let mut arcs = Vec::new();
        let mut head = 0;
        while let Some(&edge) = edges.get(head) {
            for derivation in &passives.edges[edge].derivations {
                let (cost, daughters) = match derivation {
                    Derivation::Word(word) => (bag.words[*word].tokens(grammar).len() as Cost * TOKEN, &[][..]),
                    Derivation::Rule(rule, daughters) => (Cost::from(grammar.rules[*rule].spelling), &daughters[..]),
                };
                let node = |&edge: &u32| {
                    *numbers.entry(edge as usize).or_insert_with(|| {
                        edges.push(edge as usize);
                        edges.len() - 1
                    })
                };
                arcs.push(Arc {
                    head,
                    derivation: derivation.clone(),
                    tails: daughters.iter().map(node).collect(),
                    cost,
                });
            }
            head += 1;
        }
        Self::new(arcs, edges.len(), roots.len())
    }

    /// The same trees, each costing what a model takes from its score. A node is split by its tag and its ancestry.
    ///
    /// With `None` the graph has a cycle, where there may be no best tree.
    pub fn weighed(&self, weights: &Weights, bag: &Bag) -> Option<Self> {
        const UNITS: f64 = 1e6;
        let grammar = &*bag.request.grammar.0;
        let mut groups: Vec<Vec<(Tag, Vec<&Arc>)>> = vec![Vec::new(); self.nodes.len()];
        for arc in &self.arcs {
            let source = match arc.derivation {
                Derivation::Word(word) => bag.words[word].source,
                Derivation::Rule(rule, _) => Source::Rule(rule as u32),
            };
            let tag = source.tag(weights, grammar);
            match groups[arc.head].iter_mut().find(|group| group.0 == tag) {
                Some((_, arcs)) => arcs.push(arc),
                None => groups[arc.head].push((tag, vec![arc])),
            }
        }
        let mut states = States { groups: &groups, weights, all: Vec::new(), numbers: FxHashMap::default() };
        let top = weights.descend(Context::default(), Tag::Root);
        (0..self.nodes.len()).filter(|&node| self.nodes[node].is_root).for_each(|node| _ = states.of(node, top));
        let roots = states.all.len();
        let mut arcs = Vec::new();
        let mut head = 0;
        while let Some(&(node, group, context)) = states.all.get(head).filter(|_| arcs.len() < MOST_ARCS) {
            let (tag, members) = &groups[node][group];
            for arc in members {
                let mut rows = vec![(Vec::new(), vec![*tag])];
                if let Derivation::Word(word) = arc.derivation {
                    let tokens = Vec::from_iter(bag.words[word].tokens(grammar).iter().map(|token| token.text()));
                    rows[0].1.push(Tag::of_tokens(grammar, tokens.iter().map(|token| &**token)));
                }
                for &tail in &arc.tails {
                    let below = states.of(tail, context);
                    let extend = |(tails, tags): &(Vec<usize>, Vec<Tag>)| {
                        Vec::from_iter(
                            below.iter().map(|&(it, tag)| ([tails, &[it][..]].concat(), [tags, &[tag][..]].concat())),
                        )
                    };
                    rows = rows.iter().flat_map(extend).collect();
                }
                for (tails, tags) in rows {
                    let score = weights.weigh(weights.local(&tags), context).to_f64().clamp(-1e9, 1e9);
                    let cost = -(score * UNITS).round() as Cost;
                    arcs.push(Arc { head, derivation: arc.derivation.clone(), tails: tails.into(), cost });
                }
            }
            head += 1;
        }
        (head == states.all.len() && !self.is_cyclic()).then(|| Self::new(arcs, head, roots))
    }

    fn is_cyclic(&self) -> bool {
        let links = self.arcs.iter().flat_map(|arc| arc.tails.iter().map(|&tail| (arc.head as u32, tail as u32)));
        petgraph::algo::toposort(&petgraph::graph::DiGraph::<(), ()>::from_edges(links), None).is_err()
    }

    /// The first nodes are the roots. No cycle may have a negative cost.
    fn new(arcs: Vec<Arc>, size: usize, roots: usize) -> Self {
        let mut inside = vec![UNREACHABLE; size];
        let through = |arc: &Arc, inside: &[Cost]| {
            arc.tails.iter().fold(arc.cost, |sum, &tail| (sum + inside[tail]).min(UNREACHABLE))
        };
        // Arcs come from the roots down, so a few passes against that order settle the one, and with it the other.
        while arcs.iter().rev().fold(false, |changed, arc| {
            let cost = through(arc, &inside);
            let is_whole = arc.tails.iter().all(|&tail| inside[tail] < UNREACHABLE);
            (is_whole && lower(&mut inside[arc.head], cost)) | changed
        }) {}
        let mut nodes = vec![Node { is_root: false, outside: UNREACHABLE, uses: Vec::new() }; size];
        nodes[..roots].iter_mut().for_each(|root| (root.is_root, root.outside) = (true, 0));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for arc in arcs.iter().filter(|arc| arc.tails.iter().all(|&tail| inside[tail] < UNREACHABLE)) {
                let around = nodes[arc.head].outside;
                for &tail in arc.tails.iter().filter(|_| around < UNREACHABLE) {
                    changed |= lower(&mut nodes[tail].outside, around + through(arc, &inside) - inside[tail]);
                }
            }
        }
        for (number, arc) in arcs.iter().enumerate() {
            arc.tails.iter().enumerate().for_each(|(place, &tail)| nodes[tail].uses.push((number, place)));
        }
        Self { arcs, nodes }
    }
}

/// The nodes of a weighed graph.
struct States<'a> {
    /// For each plain node, its arcs by their tags.
    groups: &'a [Vec<(Tag, Vec<&'a Arc>)>],
    weights: &'a Weights,
    all: Vec<(usize, usize, Context)>,
    numbers: FxHashMap<(usize, usize, Context), usize>,
}

impl States<'_> {
    /// Those of a plain node below a mother's context, each with its tag.
    fn of(&mut self, node: usize, above: Context) -> Vec<(usize, Tag)> {
        let state = |(group, &(tag, _)): (usize, &(Tag, _))| {
            let key = (node, group, self.weights.descend(above, tag));
            let number = self.numbers.entry(key).or_insert_with(|| {
                self.all.push(key);
                self.all.len() - 1
            });
            (*number, tag)
        };
        self.groups[node].iter().enumerate().map(state).collect()
    }
}

fn lower(known: &mut Cost, found: Cost) -> bool {
    let is_lower = found < *known;
    *known = found.min(*known);
    is_lower
}
