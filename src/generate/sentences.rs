//! The sentences of one chart, as they are asked for.

use std::time::{Duration, Instant};

use fastrand::Rng;
use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::arrange::Spelling;
use super::chance::{Thinning, below};
use super::chart::Chart;
use super::spell::{ENDLESS, Speller, Spellings};
use super::tables::Tools;
use crate::machine::{Fallible, Step, Stop};
use crate::{Error, Grammar};

/// Sentences are looked for up to this many tokens beyond the first that was found.
const MOST_LENGTHS: usize = 1000;

/// Samples have up to this many tokens more than the shortest sentence.
const SAMPLED_LENGTHS: usize = 10;

/// Sentences without repeats, each found only when it is asked for. An error is the last item.
///
/// The time that passes between two items does not count against the limits. See [`Generator`](crate::Generator).
pub struct Sentences<'a, 'g> {
    grammar: &'g Grammar,
    /// Holds the names of the meaning, and the forms that are spelled.
    handle: Grammar,
    chart: Chart<'a, 'g>,
    tools: &'a mut Tools<'g>,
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
    spent: Duration,
    ended: bool,
}

struct Sampling {
    random: Rng,
    /// Once the chart has grown, the least and the greatest length to draw.
    lengths: Option<(usize, usize)>,
}

impl<'a, 'g> Sentences<'a, 'g> {
    pub(super) fn new(grammar: &'g Grammar, handle: Grammar, chart: Chart<'a, 'g>, tools: &'a mut Tools<'g>) -> Self {
        Self {
            grammar,
            handle,
            must_parse: chart.guide.overgenerates(&grammar.0),
            chart,
            tools,
            spellings: Spellings::default(),
            version: 0,
            cursor: (0, usize::MAX, 0),
            first: None,
            seen: FxHashSet::default(),
            sampling: None,
            spent: Duration::ZERO,
            ended: false,
        }
    }

    pub(super) fn at_random(self, seed: u64) -> Self {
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
        if self.chart.blurred {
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
            self.cursor = (length + 1, 0, 0);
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

    fn find(&mut self) -> Result<Option<String>, Error> {
        const MOST_MISSES: usize = 500;
        let (grammar, mut misses) = (self.grammar, 0);
        loop {
            let mut sampling = self.sampling.take();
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
            if let Some(tokens) = tokens.filter(|tokens| !tokens.is_empty() && self.seen.insert(spelling.clone())) {
                let sentence = tokens.join(" ");
                if !self.must_parse || self.confirm(&sentence)? {
                    self.first.get_or_insert(tokens.len());
                    return Ok(Some(sentence));
                }
            }
        }
    }

    /// Whether the parser finds a reading that is wanted.
    fn confirm(&mut self, sentence: &str) -> Result<bool, Error> {
        for reading in self.tools.parser.parse(sentence)?.readings() {
            self.tools.machine.watch.check().map_err(|cause| self.grammar.stopped(cause))?;
            if self.chart.guide.confirms(&mut self.tools.machine, &reading?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Iterator for Sentences<'_, '_> {
    type Item = Result<String, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let started = Instant::now();
        self.tools.machine.watch.resume(self.spent);
        let found = self.handle.clone().within(|| self.find());
        self.spent += started.elapsed();
        self.ended = !matches!(found, Ok(Some(_)));
        found.transpose()
    }
}

impl std::fmt::Debug for Sentences<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sentences").field("edges", &self.edges()).finish_non_exhaustive()
    }
}
