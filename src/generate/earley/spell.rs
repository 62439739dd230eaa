//! Spelling sentences out of a chart, lazily and one length at a time.
//!
//! The spellings of an edge at one length are listed without repeats, and only as far as they are asked for. A list
//! that turns out too short is made again at twice the size.

use std::rc::Rc;
use std::sync::Arc;

use fastrand::Rng;
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arrange::{Arrangement, Member, Spelling};
use super::chance::{below, shuffle};
use super::chart::{Chart, is_context};
use crate::limits::Watch;
use crate::machine::{Step, Stop};
use crate::model::realizations::Derivation;
use crate::model::{EdgeId, Source};
use crate::structure::descend;

/// The length of an edge that has no longest spelling.
pub(super) const ENDLESS: usize = usize::MAX;

/// For each edge that the limits allow, this many tokens may be stored.
const TOKENS_PER_EDGE: usize = 32;

/// What is known of the spellings of one state of a chart.
#[derive(Default)]
pub(crate) struct Spellings {
    derivations: FxHashMap<EdgeId, Rc<[Arc<Derivation>]>>,
    longest: FxHashMap<EdgeId, usize>,
    gapped: FxHashMap<EdgeId, bool>,
    /// For an edge and a length, its first spellings and whether they are all.
    lists: FxHashMap<(EdgeId, usize), (Vec<Spelling>, bool)>,
    tokens: usize,
    steps: usize,
}

pub(crate) struct Speller<'s, 'a, 'g> {
    pub chart: &'s Chart<'a, 'g>,
    pub known: &'s mut Spellings,
    pub watch: &'s Watch,
    /// The length of the whole sentence.
    pub extent: usize,
}

type Emit<'e> = &'e mut dyn FnMut(Spelling) -> Step;

impl Speller<'_, '_, '_> {
    /// The derivations of an edge that add or change tokens, also those below rules that only pass them on.
    fn derivations(&mut self, edge: EdgeId) -> Rc<[Arc<Derivation>]> {
        let chart = self.chart;
        let gather = || {
            let (mut found, mut seen, mut agenda) = (Vec::new(), FxHashSet::from_iter([edge]), vec![edge]);
            while let Some(edge) = agenda.pop() {
                for derivation in chart.forest.derivations(edge) {
                    let mut daughters = chart.daughters(derivation);
                    match (daughters.next(), daughters.next(), self::spelling_rule(chart, derivation)) {
                        (Some(only), None, None) => agenda.extend(seen.insert(only).then_some(only)),
                        _ => found.push(derivation.clone()),
                    }
                }
            }
            found.into()
        };
        self.known.derivations.entry(edge).or_insert_with(gather).clone()
    }

    /// The most tokens that an edge can have.
    pub fn longest(&mut self, edge: EdgeId) -> usize {
        if let Some(&length) = self.known.longest.get(&edge) {
            return length;
        }
        // An edge that is met again below itself can grow without end.
        self.known.longest.insert(edge, ENDLESS);
        let (chart, mut longest) = (self.chart, 0);
        for derivation in self.derivations(edge).iter() {
            let lengths = chart.daughters(derivation).map(|daughter| descend(|| self.longest(daughter)));
            longest = lengths.fold(0, usize::saturating_add).max(chart.length_of(derivation)).max(longest);
        }
        self.known.longest.insert(edge, longest);
        longest
    }

    fn is_gapped(&mut self, edge: EdgeId) -> bool {
        let chart = self.chart;
        *self.known.gapped.entry(edge).or_insert_with(|| {
            let (mut seen, mut agenda) = (FxHashSet::from_iter([edge]), vec![edge]);
            while let Some(edge) = agenda.pop() {
                for derivation in chart.forest.derivations(edge) {
                    if chart.daughters(derivation).count() < derivation.fillers.len() {
                        return true;
                    }
                    agenda.extend(chart.daughters(derivation).filter(|&daughter| seen.insert(daughter)));
                }
            }
            false
        })
    }

    /// One of the spellings of an edge that have this many tokens, by its number.
    pub fn nth(&mut self, edge: EdgeId, length: usize, number: usize) -> Step<Option<Spelling>> {
        if length < self.chart.passives[edge.index()].shortest || length > self.longest(edge) {
            return Ok(None);
        }
        let known = self.known.lists.get(&(edge, length)).filter(|(list, all)| *all || number < list.len());
        if let Some((list, _)) = known {
            return Ok(list.get(number).cloned());
        }
        let (wanted, mut list, mut seen) = (2 * number + 4, Vec::new(), FxHashSet::default());
        let mut emit = |spelling: Spelling| {
            list.extend(seen.insert(spelling.clone()).then_some(spelling));
            if list.len() < wanted { Ok(()) } else { Err(Stop::Enough) }
        };
        let derivations = self.derivations(edge);
        let outcome =
            derivations.iter().try_for_each(|derivation| descend(|| self.spell(derivation, length, None, &mut emit)));
        if let Err(Stop::Error(cause)) = outcome {
            return Err(cause.into());
        }
        let found = list.get(number).cloned();
        self.known.tokens += list.len() * length;
        let old = self.known.lists.insert((edge, length), (list, outcome.is_ok()));
        self.known.tokens -= old.map_or(0, |(list, _)| list.len() * length);
        if self.known.tokens / TOKENS_PER_EDGE > self.watch.limits.max_edges {
            let error =
                Diagnostic::limit("sentence-limit", format!("there are too many sentences of {} tokens", self.extent));
            return Err(error.help("ask for fewer with `-n`, or raise the limit with `--max-edges`").into());
        }
        Ok(found)
    }

    /// A spelling at random. Where there are gaps, it may find none although there is one.
    pub fn draw(&mut self, edge: EdgeId, length: usize, random: &mut Rng) -> Step<Option<Spelling>> {
        let (mut derivations, mut found) = (self.derivations(edge).to_vec(), None);
        shuffle(random, &mut derivations);
        let mut emit = |spelling| {
            found = Some(spelling);
            Err(Stop::Enough)
        };
        match derivations
            .iter()
            .try_for_each(|derivation| descend(|| self.spell(derivation, length, Some(random), &mut emit)))
        {
            Err(Stop::Error(cause)) => Err(cause.into()),
            _ => Ok(found),
        }
    }

    fn spell(&mut self, derivation: &Derivation, length: usize, random: Option<&mut Rng>, emit: Emit) -> Step {
        let (chart, lexicon) = (self.chart, &self.chart.grammar.lexicon);
        if let Source::Word(entry, number) = derivation.source {
            return if chart.length_of(derivation) == length {
                emit(chart.tokens_of(entry, number).into_iter().map(Some).collect())
            } else {
                Ok(())
            };
        }
        let daughters: Vec<_> = chart.daughters(derivation).collect();
        let mut tree = Tree { derivation, daughters: &daughters, lengths: Vec::new(), spellings: Vec::new(), random };
        let Some(rule) = spelling_rule(chart, derivation) else { return self.divide(&mut tree, length, emit) };
        self.divide(&mut tree, length, &mut |stem| {
            let stem: Vec<_> = stem.iter().flatten().map(|token| token.text()).collect();
            let form = lexicon.morphology.inflect(rule, &stem);
            form.map_or(Ok(()), |form| emit(form.iter().map(|token| Some(Symbol::new(token))).collect()))
        })
    }

    /// Shares out the tokens that are `left` among the daughters that have none yet.
    fn divide(&mut self, tree: &mut Tree, left: usize, emit: Emit) -> Step {
        let Some((&daughter, rest)) = tree.daughters[tree.lengths.len()..].split_first() else {
            return self.combine(tree, emit);
        };
        let (passives, own) = (&self.chart.passives, self.longest(daughter));
        let least: usize = rest.iter().map(|edge| passives[edge.index()].shortest).sum();
        let most = rest.iter().map(|&edge| self.longest(edge)).fold(0, usize::saturating_add);
        let (from, to) = (left.saturating_sub(most).max(1), left.saturating_sub(least).min(own) + 1);
        let middle = from + tree.turn(to.saturating_sub(from));
        for length in (middle..to).chain(from..middle) {
            self.tick()?;
            if self.nth(daughter, length, 0)?.is_some() {
                tree.lengths.push(length);
                descend(|| self.divide(tree, left - length, emit))?;
                tree.lengths.pop();
            }
        }
        Ok(())
    }

    /// Goes through the spellings of the daughters that have none yet.
    fn combine(&mut self, tree: &mut Tree, emit: Emit) -> Step {
        let position = tree.spellings.len();
        let Some(&daughter) = tree.daughters.get(position) else { return self.arrange(tree, emit) };
        for number in 0.. {
            let spelling = match &mut tree.random {
                None => self.nth(daughter, tree.lengths[position], number)?,
                Some(random) if number == 0 => self.draw(daughter, tree.lengths[position], random)?,
                Some(_) => None,
            };
            let Some(spelling) = spelling else { break };
            tree.spellings.push(spelling);
            descend(|| self.combine(tree, emit))?;
            tree.spellings.pop();
        }
        Ok(())
    }

    fn arrange(&mut self, tree: &mut Tree, emit: Emit) -> Step {
        let (derivation, mut spellings, mut members) = (tree.derivation, tree.spellings.iter(), Vec::new());
        for filler in &derivation.fillers {
            let grammar = self.chart.grammar;
            let is_row = matches!(derivation.source, Source::Rule(rule)
                if grammar.rules[rule as usize].members[filler.member as usize].is_skipped_row());
            if !is_context(grammar, derivation.source, filler) {
                members.extend(spellings.next().cloned().map(Member::Daughter));
            } else if is_row || self.is_gapped(filler.edge) {
                members.push(Member::GappedContext);
            } else {
                members.push(Member::Context(
                    self.chart.passives[filler.edge.index()].shortest..=self.longest(filler.edge),
                ));
            }
        }
        self.tick()?;
        let (extent, turn) = (self.extent, &mut |choices| tree.turn(choices));
        let emit = &mut |spelling| self.tick().and_then(|()| emit(spelling));
        Arrangement { members: &members, order: &derivation.order, extent, turn, emit }.run()
    }

    fn tick(&mut self) -> Step {
        self.known.steps += 1;
        if self.known.steps.is_multiple_of(1024) { Ok(self.watch.check()?) } else { Ok(()) }
    }
}

/// A local tree that is being spelled.
struct Tree<'t> {
    derivation: &'t Derivation,
    daughters: &'t [EdgeId],
    lengths: Vec<usize>,
    spellings: Vec<Spelling>,
    random: Option<&'t mut Rng>,
}

impl Tree<'_> {
    /// Where to start among some choices.
    fn turn(&mut self, choices: usize) -> usize {
        self.random.as_mut().map_or(0, |random| below(random, choices))
    }
}

fn spelling_rule(chart: &Chart, derivation: &Derivation) -> Option<usize> {
    let Source::Rule(rule) = derivation.source else { return None };
    chart.grammar.rules[rule as usize].spelling.then_some(rule as usize)
}
