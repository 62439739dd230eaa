//! Unpacking trees in the order of their costs, each only when it is its turn.
//!
//! This is A* over the forest. A candidate waits with its own cost plus the least that the rest of a sentence can cost,
//! and is built only when nothing cheaper waits. So the first sentence needs few trees, a failure is found once for all
//! trees above it, and a cycle of words without meaning just goes on giving longer sentences.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::Derivation;
use super::graph::{Cost, Graph, UNREACHABLE};
use super::tree::Tree;
use crate::generate::bag::Bag;
use crate::grammar::Filled;
use crate::machine::{Fallible, Machine, conclude};
use crate::structure::Structure;

/// For each edge that the limits allow, this many cells may be stored.
const CELLS_PER_EDGE: usize = 128;

/// Its estimate, then the larger before the smaller, then the newer before the older.
type Priority = (Reverse<Cost>, usize, usize);

struct Candidate {
    arc: usize,
    daughters: Box<[Rc<Tree>]>,
    cost: Cost,
}

/// A rule and the signs of its daughters.
type Application = (usize, Box<[Arc<Structure>]>);

pub(crate) struct Unpacker {
    graph: Graph,
    /// For each node, its trees so far.
    trees: Vec<Vec<(Rc<Tree>, Cost)>>,
    /// Two trees with one sign and one spelling give the same sentences. This also ends cycles of unary rules.
    seen: FxHashSet<(usize, Arc<Structure>, Rc<[Symbol]>)>,
    mothers: FxHashMap<Application, Vec<Arc<Structure>>>,
    candidates: Vec<Option<Candidate>>,
    agenda: BinaryHeap<Priority>,
    /// Whole trees that are built and not yet handed out.
    ready: Vec<Rc<Tree>>,
    cells: usize,
}

impl Unpacker {
    pub fn new(graph: Graph) -> Self {
        let mut unpacker = Self {
            trees: vec![Vec::new(); graph.nodes.len()],
            graph,
            seen: FxHashSet::default(),
            mothers: FxHashMap::default(),
            candidates: Vec::new(),
            agenda: BinaryHeap::new(),
            ready: Vec::new(),
            cells: 0,
        };
        // Of two words that tie, the one that is defined first goes first.
        let mut words =
            Vec::from_iter(unpacker.graph.arcs.iter().enumerate().filter_map(|(number, arc)| match arc.derivation {
                Derivation::Word(word) => Some((Reverse(word), number, arc.cost)),
                Derivation::Rule(..) => None,
            }));
        words.sort_unstable();
        words
            .into_iter()
            .for_each(|(_, arc, cost)| unpacker.propose(Candidate { arc, daughters: Box::default(), cost }));
        unpacker
    }

    fn propose(&mut self, candidate: Candidate) {
        let outside = self.graph.nodes[self.graph.arcs[candidate.arc].head].outside;
        if outside < UNREACHABLE {
            let size = candidate.daughters.iter().map(|daughter| daughter.tokens.len()).sum();
            self.agenda.push((Reverse(candidate.cost + outside), size, self.candidates.len()));
            self.candidates.push(Some(candidate));
        }
    }

    /// The next tree of a root, as long as its cost is below `bound`.
    pub fn next(&mut self, bound: Cost, bag: &Bag, machine: &mut Machine) -> Fallible<Option<Rc<Tree>>> {
        while self.ready.is_empty()
            && let Some((_, _, number)) = self.agenda.pop().filter(|&(Reverse(estimate), ..)| estimate < bound)
            && let Some(Candidate { arc, daughters, cost }) = self.candidates[number].take()
        {
            self.check_size(machine)?;
            let head = self.graph.arcs[arc].head;
            for tree in self.build(arc, &daughters, bag, machine)? {
                if self.seen.insert((head, tree.sign.clone(), tree.tokens.clone())) {
                    self.add(head, tree.into(), cost);
                }
            }
        }
        Ok(self.ready.pop())
    }

    fn build(&mut self, arc: usize, daughters: &[Rc<Tree>], bag: &Bag, machine: &mut Machine) -> Fallible<Vec<Tree>> {
        let grammar = &*bag.request.grammar.0;
        let number = match self.graph.arcs[arc].derivation {
            Derivation::Rule(number, _) => number,
            Derivation::Word(word) => {
                let word = &bag.words[word];
                let tokens = word.tokens(grammar).into();
                return Ok(vec![Tree { sign: word.plain.clone(), tokens, rule: None, daughters: Box::default() }]);
            }
        };
        let rule = &grammar.rules[number];
        let mut tokens: Rc<[Symbol]> = daughters.iter().flat_map(|daughter| daughter.tokens.iter().copied()).collect();
        if rule.spelling {
            let stem: Vec<_> = tokens.iter().map(|token| token.text()).collect();
            let Some(form) = grammar.lexicon.morphology.inflect(number, &stem) else { return Ok(Vec::new()) };
            tokens = form.iter().map(|token| Symbol::new(token)).collect();
        }
        let key: Application = (number, daughters.iter().map(|daughter| daughter.sign.clone()).collect());
        if !self.mothers.contains_key(&key) {
            let fill = |(member, value): (_, &Arc<Structure>)| Filled { member, value: value.clone(), empty: false };
            let members: Vec<_> = key.1.iter().enumerate().map(fill).collect();
            let mut mothers = Vec::new();
            conclude(rule.mothers(grammar, machine, &members, &grammar.removed).map(|all| mothers = all.into_vec()))?;
            self.cells += mothers.iter().map(|mother| mother.size()).sum::<usize>();
            self.mothers.insert(key.clone(), mothers);
        }
        let tree = |sign: &Arc<Structure>| Tree {
            sign: sign.clone(),
            tokens: tokens.clone(),
            rule: Some(number),
            daughters: daughters.into(),
        };
        Ok(self.mothers[&key].iter().map(tree).collect())
    }

    /// Enters a new tree of a node, and proposes it with the trees so far of each of its sisters.
    fn add(&mut self, node: usize, tree: Rc<Tree>, cost: Cost) {
        self.trees[node].push((tree.clone(), cost));
        if self.graph.nodes[node].is_root {
            self.ready.push(tree.clone());
        }
        let own = [(tree, cost)];
        for (arc, place) in self.graph.nodes[node].uses.clone() {
            let mut rows = vec![(Vec::new(), self.graph.arcs[arc].cost)];
            for (at, &tail) in self.graph.arcs[arc].tails.iter().enumerate() {
                let trees = if at == place { &own[..] } else { &self.trees[tail] };
                let extend = |(row, sum): &(Vec<Rc<Tree>>, Cost)| {
                    Vec::from_iter(
                        trees.iter().map(|(tree, cost)| ([&row[..], std::slice::from_ref(tree)].concat(), sum + cost)),
                    )
                };
                rows = rows.iter().flat_map(extend).collect();
            }
            rows.into_iter().rev().for_each(|(row, cost)| self.propose(Candidate { arc, daughters: row.into(), cost }));
        }
    }

    fn check_size(&self, machine: &Machine) -> Fallible {
        let limits = &machine.watch.limits;
        if self.seen.len() > limits.most_edges()
            || self.candidates.len() > limits.most_links() / 4
            || self.cells / CELLS_PER_EDGE > limits.most_links() / 12
        {
            let error = Diagnostic::limit("sentence-limit", "there are too many trees to build");
            let error = error.note("words without meaning can give endlessly many paraphrases");
            return Err(error.help("ask for fewer with `-n`, or raise the limit with `--max-edges`").into());
        }
        machine.watch.check()
    }
}
