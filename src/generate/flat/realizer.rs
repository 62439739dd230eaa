//! The sentences of one MRS: growing the chart, and unpacking it.

use std::cmp::Reverse;
use std::rc::Rc;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, ErrorKind, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cache::Cache;
use super::chart::{Derivation, Edge, Kind};
use super::combine::Chart;
use super::graph::{Cost, Graph, TOKEN};
use super::tree::Tree;
use super::unpack::Unpacker;
use crate::generate::bag::Bag;
use crate::generate::output::Output;
use crate::generate::shortfall::{self, MOST_PARTS, Part};
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine};
use crate::model::Form;
use crate::structure::Structure;

/// A chart may never be finished, so at this many edges the sentences that it is sure of are given first. The same
/// happens whenever it has doubled.
const FIRST_PAUSE: usize = 500;

/// The largest parts of a meaning that has no sentence are looked for among this many edges.
const EDGES_FOR_PARTS: usize = 20_000;

pub(crate) struct Realizer<'a, 'g> {
    pub machine: &'a mut Machine<'g>,
    pub chart: Chart<'a, 'g>,
    /// With the cost below which it has all trees.
    unpacker: Option<(Unpacker, Cost)>,
    output: Option<Output<'g>>,
    /// Without output rules, a second tree for one of these needs no look.
    spellings: FxHashSet<Rc<[Symbol]>>,
    sentences: FxHashSet<String>,
    /// Whether a root has the meaning.
    verdicts: FxHashMap<Arc<Structure>, bool>,
    /// The limit that ended the chart. It is reported once the sentences that were found are given.
    limit: Option<Box<Diagnostic>>,
}

impl<'a, 'g> Realizer<'a, 'g> {
    pub fn new(grammar: &'g Compiled, bag: Bag<'g>, cache: &'a mut Cache, machine: &'a mut Machine<'g>) -> Self {
        Self {
            chart: Chart::new(grammar, bag, cache, machine),
            machine,
            unpacker: None,
            output: Output::of(grammar),
            spellings: FxHashSet::default(),
            sentences: FxHashSet::default(),
            verdicts: FxHashMap::default(),
            limit: None,
        }
    }

    pub fn edges(&self) -> usize {
        self.chart.size()
    }

    pub fn find(&mut self) -> Fallible<Option<String>> {
        if self.chart.coverable != self.chart.bag.whole() {
            return Ok(None);
        }
        loop {
            let Some((unpacker, bound)) = &mut self.unpacker else {
                self.unpacker = Some(self.grow()?);
                continue;
            };
            match unpacker.next(*bound, &self.chart.bag, self.machine)? {
                Some(tree) => {
                    if let Some(sentence) = self.judge(&tree)? {
                        return Ok(Some(sentence));
                    }
                }
                None if *bound == Cost::MAX => return self.limit.take().map_or(Ok(None), Err),
                None => self.unpacker = None,
            }
        }
    }

    fn grow(&mut self) -> Fallible<(Unpacker, Cost)> {
        // Which sentence is best is only known from the whole chart.
        let pause = if self.chart.grammar.weights.is_some() { usize::MAX } else { FIRST_PAUSE };
        match self.chart.grow(pause.max(2 * self.chart.size()), self.machine) {
            Err(cause) if cause.kind == ErrorKind::Limit && self.machine.watch.check().is_ok() => {
                self.limit = Some(cause)
            }
            outcome => outcome?,
        }
        let roots = self.roots()?;
        let Chart { grammar, bag, passives, .. } = &self.chart;
        let graph = Graph::by_length(passives, &roots, bag);
        let graph = grammar.weights.as_ref().and_then(|it| graph.weighed(it, bag)).unwrap_or(graph);
        let horizon = passives.horizon().filter(|_| self.limit.is_none());
        Ok((Unpacker::new(graph), horizon.map_or(Cost::MAX, |tokens| Cost::from(tokens) * TOKEN)))
    }

    /// Why there is no sentence. `whole` is the place of the meaning.
    pub fn shortfall(&mut self, whole: Span) -> Vec<Diagnostic> {
        let mut findings = shortfall::faults_of(&self.chart.bag, self.chart.coverable);
        // With a limit, the parts so far will do.
        _ = self.chart.grow(EDGES_FOR_PARTS, self.machine);
        let mut edges = Vec::from_iter(self.chart.passives.edges.iter().enumerate());
        edges.retain(|(_, edge)| !edge.derivations.is_empty() && edge.kind.coverage != 0);
        edges.sort_by_key(|(_, edge)| (Reverse(edge.kind.coverage.count_ones()), edge.length));
        let mut parts: Vec<Part> = Vec::new();
        for (number, Edge { kind: Kind { coverage, .. }, .. }) in edges {
            if parts.len() < MOST_PARTS && parts.iter().all(|part| coverage & !part.coverage != 0) {
                parts.push(Part { spelling: self.spelling(number, 0).join(" "), coverage: *coverage });
            }
        }
        findings.push(shortfall::with_parts(shortfall::no_sentence(whole), &parts, Some(&self.chart.bag)));
        findings
    }

    /// The tokens of an edge by its first derivations. Packing may have made these a cycle.
    fn spelling(&self, edge: usize, depth: usize) -> Vec<String> {
        const DEEPEST: usize = 100;
        let Chart { grammar, bag, passives, .. } = &self.chart;
        match passives.edges[edge].derivations.first().filter(|_| depth < DEEPEST) {
            None => Vec::new(),
            Some(Derivation::Word(word)) => bag.words[*word].tokens(grammar).iter().map(Symbol::to_string).collect(),
            Some(Derivation::Rule(rule, daughters)) => {
                let stem: Vec<_> = daughters.iter().flat_map(|&it| self.spelling(it as usize, depth + 1)).collect();
                let inflect = || grammar.lexicon.morphology.inflect(*rule, &stem);
                grammar.rules[*rule].spelling.then(inflect).flatten().unwrap_or(stem)
            }
        }
    }

    /// The edges that cover the bag and may be a start.
    pub fn roots(&mut self) -> Fallible<Vec<usize>> {
        let Chart { grammar, bag, passives, .. } = &self.chart;
        let mut roots = Vec::new();
        for (number, edge) in passives.edges.iter().enumerate() {
            if edge.kind.form != Form::Token
                && !edge.derivations.is_empty()
                && bag.is_covered_by(self.machine, &edge.value, edge.kind.coverage)
                && grammar.accepts_as(grammar.generation_starts(), self.machine, &edge.value)?
            {
                roots.push(number);
            }
        }
        Ok(roots)
    }

    /// The sentence of a tree that has the meaning, unless it was given before.
    fn judge(&mut self, tree: &Tree) -> Fallible<Option<String>> {
        let Chart { grammar, bag, .. } = &self.chart;
        if self.spellings.contains(&tree.tokens) {
            return Ok(None);
        }
        if !self.verdicts.contains_key(&tree.sign) {
            let is_wanted = grammar.accepts_as(grammar.generation_starts(), self.machine, &tree.sign)?
                && bag.is_meaning_of(self.machine, &tree.sign)?;
            self.verdicts.insert(tree.sign.clone(), is_wanted);
        }
        if !self.verdicts[&tree.sign] {
            return Ok(None);
        }
        let sentence = match &mut self.output {
            Some(output) => {
                let mut words = Vec::new();
                tree.words(tree.sign.clone(), grammar, self.machine, &mut words)?;
                output.spell(&words, self.machine)?
            }
            None => {
                self.spellings.insert(tree.tokens.clone());
                tree.spelling()
            }
        };
        Ok(self.sentences.insert(sentence.clone()).then_some(sentence))
    }
}
