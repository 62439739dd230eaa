//! The sentences of one chart, as they are asked for.

use std::cmp::Reverse;
use std::sync::Arc;

use fastrand::Rng;
use gelid_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::arrange::Spelling;
use super::chance::{Thinning, below};
use super::chart::Chart;
use super::edges::Passive;
use super::guide::Guide;
use super::spell::{ENDLESS, Speller, Spellings};
use super::tables::Tools;
use crate::generate::output::Output;
use crate::generate::shortfall::{self, MOST_PARTS, Part};
use crate::grammar::Compiled;
use crate::machine::{Fallible, Step, Stop};
use crate::model::{EdgeId, Form, Realization, Source};
use crate::structure::{Feature, Node, Structure};
use crate::{Error, Grammar, Token, Tree};

/// Sentences are looked for up to this many tokens beyond the first that was found.
const MOST_LENGTHS: usize = 1000;

/// Samples have up to this many tokens more than the shortest sentence.
const SAMPLED_LENGTHS: usize = 10;

pub(crate) struct Listing<'a, 'g> {
    grammar: &'g Grammar,
    chart: Chart<'a, 'g>,
    pub tools: &'a mut Tools<'g>,
    spellings: Spellings,
    /// The state of the chart that `spellings` is about.
    version: usize,
    /// The length that is being listed, the root, and the number of its next spelling.
    cursor: (usize, usize, usize),
    /// The length of the first sentence.
    first: Option<usize>,
    seen: FxHashSet<Spelling>,
    sampling: Option<Sampling>,
    must_parse: bool,
    output: Option<Output<'g>>,
    /// What the output rules have made of the sentences so far.
    mapped: FxHashSet<String>,
}

struct Sampling {
    random: Rng,
    /// Once the chart has grown, the least and the greatest length to draw.
    lengths: Option<(usize, usize)>,
}

impl<'a, 'g> Listing<'a, 'g> {
    pub(crate) fn new(grammar: &'g Grammar, chart: Chart<'a, 'g>, tools: &'a mut Tools<'g>) -> Self {
        Self {
            grammar,
            must_parse: chart.guide.overgenerates(&grammar.0),
            chart,
            tools,
            spellings: Spellings::default(),
            version: 0,
            cursor: (0, usize::MAX, 0),
            first: None,
            seen: FxHashSet::default(),
            sampling: None,
            output: Output::of(&grammar.0),
            mapped: FxHashSet::default(),
        }
    }

    pub fn at_random(self, seed: u64) -> Self {
        Self { sampling: Some(Sampling { random: Rng::with_seed(seed), lengths: None }), ..self }
    }

    /// The active and passive edges that have been built so far.
    pub fn edges(&self) -> usize {
        self.chart.size()
    }

    fn speller(&mut self, extent: usize) -> Speller<'_, 'a, 'g> {
        Speller { chart: &self.chart, known: &mut self.spellings, watch: &self.tools.machine.watch, extent }
    }

    fn grow(&mut self, bound: usize) -> Fallible {
        self.chart.grow(self.tools, bound)?;
        if self.chart.saw_hidden {
            let Chart { grammar, tables, orders, .. } = self.chart;
            let (guide, thinning) = (self.chart.guide.revealed(grammar), self.chart.thinning.take());
            self.must_parse = guide.overgenerates(grammar);
            (self.chart, self.version) = (Chart::new(grammar, tables, orders, guide, self.tools)?, usize::MAX);
            self.chart.thinning = thinning.map(Thinning::afresh);
            (0..=bound).try_for_each(|bound| self.chart.grow(self.tools, bound))?;
        }
        // How long a gap can be depends on the length of the sentence.
        if std::mem::replace(&mut self.version, self.chart.version()) != self.version || self.grammar.0.discontinuous {
            self.spellings = Spellings::default();
        }
        Ok(())
    }

    /// The most tokens that a sentence of the chart can have.
    fn longest(&mut self) -> usize {
        let mut speller = self.speller(0);
        speller.chart.roots.iter().map(|&root| speller.longest(root)).max().unwrap_or(0)
    }

    /// The next spelling in the order of lengths.
    fn listed(&mut self) -> Step<Option<Spelling>> {
        loop {
            let (length, root, number) = self.cursor;
            if let Some(&edge) = self.chart.roots.get(root) {
                let spelling = self.speller(length).nth(edge, length, number)?;
                self.cursor = if spelling.is_some() { (length, root, number + 1) } else { (length, root + 1, 0) };
                if spelling.is_some() {
                    return Ok(spelling);
                }
                continue;
            }
            if length > 0 && self.chart.postponed.is_none() && length >= self.longest() {
                return Ok(None);
            } else if length >= self.first.unwrap_or(0) + MOST_LENGTHS {
                return Err(self.endless(length).into());
            }
            self.grow(length + 1)?;
            let starts_over = std::mem::take(&mut self.chart.has_gone_back) || root == usize::MAX;
            self.cursor = (if starts_over { 0 } else { length + 1 }, 0, 0);
        }
    }

    fn endless(&mut self, length: usize) -> Diagnostic {
        let error = Diagnostic::limit("length-limit", format!("stopped after all sentences of up to {length} tokens"));
        match self.longest() == ENDLESS && self.first.is_some() {
            true => error.note("a rule can go on adding words").help("ask for the first few with `-n`"),
            false => error,
        }
    }

    /// Grows the chart as far as a fixed amount of work allows, and gives the lengths to draw from.
    fn prepare(&mut self, random: &mut Rng) -> Fallible<(usize, usize)> {
        const WHOLE_EDGES: usize = 1000;
        const MOST_EDGES: usize = 40_000;
        const MOST_WORK: usize = 50_000_000;
        let (mut bound, mut shortest) = (0, None);
        while shortest.is_none_or(|shortest| {
            bound < shortest + SAMPLED_LENGTHS && self.chart.size() < MOST_EDGES && self.chart.work < MOST_WORK
        }) {
            bound += 1;
            if self.chart.thinning.is_none()
                && self.chart.size() + self.chart.tables.index.words.len() / 100 > WHOLE_EDGES / 4
            {
                let quota = (WHOLE_EDGES / self.grammar.0.rules.len().max(1)).max(4);
                self.chart.thinning = Some(Thinning::new(random.fork(), quota));
            }
            self.grow(bound)?;
            shortest = self.chart.roots.iter().map(|root| self.chart.passives[root.index()].shortest).min();
            if self.chart.postponed.is_none()
                || shortest.is_none() && self.chart.work > MOST_WORK
                || bound > MOST_LENGTHS
            {
                break;
            }
        }
        let shortest = shortest.unwrap_or(1);
        Ok((shortest, self.longest().min(shortest + SAMPLED_LENGTHS).max(shortest)))
    }

    /// A spelling at random, or else an empty one.
    fn drawn(&mut self, Sampling { random, lengths }: &mut Sampling) -> Step<Spelling> {
        let (least, most) = match *lengths {
            Some(lengths) => lengths,
            None => *lengths.insert(self.prepare(random)?),
        };
        let length = least + below(random, most + 1 - least);
        let (mut speller, mut roots) = (self.speller(most), Vec::new());
        for &root in &speller.chart.roots {
            roots.extend(speller.nth(root, length, 0)?.map(|_| root));
        }
        let Some(&root) = roots.get(below(random, roots.len())) else { return Ok([].into()) };
        Ok(speller.draw(root, length, random)?.unwrap_or_default())
    }

    pub fn find(&mut self) -> Result<Option<String>, Error> {
        const MOST_MISSES: usize = 500;
        let (grammar, mut misses) = (self.grammar, 0);
        loop {
            let mut sampling = self.sampling.take();
            let is_drawn = sampling.is_some();
            let candidate = match &mut sampling {
                Some(sampling) => self.drawn(sampling).map(Some),
                None => self.listed(),
            };
            let spelling = match self.tools.machine.watch.check().map_err(Stop::Error).and(candidate) {
                Ok(Some(spelling)) => spelling,
                Err(Stop::Error(cause)) => return Err(grammar.stopped(cause)),
                _ => return Ok(None),
            };
            misses += 1;
            // Once drawing brings nothing new, the listing gives what is left.
            if sampling.is_some() && misses > MOST_MISSES {
                self.chart.thinning = None;
                self.chart.reconsider();
            } else {
                self.sampling = sampling;
            }
            let tokens: Option<Vec<_>> = spelling.iter().map(|token| Some(token.as_ref()?.text())).collect();
            if let Some(tokens) = tokens.filter(|it| !(is_drawn && it.is_empty()) && self.seen.insert(spelling.clone()))
            {
                let sentence = tokens.join(" ");
                let sentence = if self.is_doubtful(&sentence)? { self.confirm(sentence)? } else { Some(sentence) };
                if sentence.is_some() {
                    self.first.get_or_insert(tokens.len());
                    return Ok(sentence);
                }
            }
        }
    }

    /// Why the chart has no sentence. `whole` is the place of the meaning.
    pub fn shortfall(&mut self, whole: Span) -> Vec<Diagnostic> {
        let chart = &self.chart;
        let size = |edge: EdgeId| {
            let Realization { value, coverage, form } = chart.forest.edge(edge);
            match &chart.guide {
                _ if *form == Form::Token || chart.trials.is_suspect(edge) => 0,
                Guide::Bag(_) => coverage.count_ones() as usize,
                Guide::Formula(formula) if !formula.admits(value) => 0,
                guide => guide.wanted().map_or(0, |(path, whole, _)| shared_atoms(value, path, whole)),
            }
        };
        let mut edges = Vec::from_iter((0..chart.passives.len() as u32).map(EdgeId).map(|edge| (size(edge), edge)));
        edges.sort_by_key(|&(size, edge)| (Reverse(size), chart.passives[edge.index()].shortest));
        let mut parts: Vec<Part> = Vec::new();
        for (_, edge) in edges.into_iter().take_while(|&(size, _)| size > 0).take(20 * MOST_PARTS) {
            let Passive { shortest, coverage, .. } = self.chart.passives[edge.index()];
            let Ok(Some(tokens)) = self.speller(shortest).nth(edge, shortest, 0) else { continue };
            let tokens = tokens.iter().map(|token| token.map_or("…".into(), |token| token.text().to_string()));
            let spelling = Vec::from_iter(tokens).join(" ");
            if parts.len() < MOST_PARTS && parts.iter().all(|part| !part.spelling.contains(&spelling)) {
                parts.push(Part { spelling, coverage });
            }
        }
        let bag = if let Guide::Bag(bag) = &self.chart.guide { Some(&**bag) } else { None };
        let mut findings = bag.map_or(Vec::new(), |bag| shortfall::faults_of(bag, bag.whole()));
        findings.push(shortfall::with_parts(shortfall::no_sentence(whole), &parts, bag));
        findings
    }

    /// Whether the parser might not read a sentence as the chart has built it.
    fn is_doubtful(&mut self, sentence: &str) -> Result<bool, Error> {
        // The parser takes no affix twice in a row that leaves the spelling as it is.
        if self.must_parse || self.output.is_some() || self.chart.stacks_affixes {
            return Ok(true);
        }
        let is_rewritten = |tokens: Vec<Token>| !tokens.iter().map(|token| &token.form).eq(sentence.split(' '));
        Ok(!self.grammar.0.mappings.tokens.is_empty() && is_rewritten(self.tools.parser.tokens(sentence)?))
    }

    /// A sentence as the output rules leave it, if the parser finds a reading that is wanted.
    fn confirm(&mut self, sentence: String) -> Result<Option<String>, Error> {
        let stopped = |cause| self.grammar.stopped(cause);
        let parse = self.tools.parser.parse(&sentence)?;
        for reading in parse.readings() {
            let reading = reading?;
            self.tools.machine.watch.check().map_err(stopped)?;
            if !self.chart.guide.confirms(&mut self.tools.machine, &reading)? {
                continue;
            }
            let Some(output) = &mut self.output else { return Ok(Some(sentence)) };
            let words = words(&self.grammar.0, reading.tree(), parse.tokens());
            let mapped = output.spell(&words, &mut self.tools.machine).map_err(stopped)?;
            return Ok(self.mapped.insert(mapped.clone()).then_some(mapped));
        }
        Ok(None)
    }
}

/// How many different atoms the meaning of a sign has, if `whole` has them all.
fn shared_atoms(sign: &Structure, path: &[Feature], whole: &Structure) -> usize {
    let cells = sign.cells();
    let mut agenda = Vec::from_iter(path.iter().try_fold(Node::ROOT, |node, &feature| cells.get(node, feature)));
    let mut seen = FxHashSet::default();
    while let Some(node) = agenda.pop() {
        if seen.insert(cells.resolve(node)) {
            agenda.extend(cells.arguments(node));
        }
    }
    let atoms: FxHashSet<_> = seen.into_iter().map(|node| cells.sort(node)).filter(|sort| sort.is_atomic()).collect();
    if atoms.iter().all(|&atom| whole.sorts().any(|own| own == atom)) { atoms.len() } else { 0 }
}

/// The words of a tree in their order, each with its spelling.
fn words(grammar: &Compiled, root: Tree, tokens: &[String]) -> Vec<(Arc<Structure>, String)> {
    let mut words = Vec::new();
    let mut agenda = vec![root];
    while let Some(node) = agenda.pop() {
        match node.branch().source {
            Source::Rule(rule) if !grammar.rules[rule as usize].lexical => agenda.extend(node.daughters()),
            _ => words.push(node),
        }
    }
    words.sort_by_key(|word| word.covers().first().copied());
    let spelling = |word: Tree| Vec::from_iter(word.covers().iter().map(|&at| &*tokens[at])).join(" ");
    words.into_iter().map(|word| (word.value().structure.clone(), spelling(word))).collect()
}
