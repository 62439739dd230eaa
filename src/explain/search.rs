//! Finding the steps that failed for little: each rule on each row of neighbouring edges, within a budget of faults.

use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Subject};
use super::replay::{Piece, Replay, Store, cost};
use super::rows::Rows;
use super::scene::Scene;
use crate::grammar::Rule;
use crate::machine::Step;
use crate::model::{Cover, EdgeId, Stage};
use crate::structure::{Cells, Kind, Node, Sort, Structure};

/// The work that one round may take, and the part of it that goes to one span. See [`Replay::work`].
const ROUND_WORK: u64 = 16_000_000;
const SPAN_WORK: u64 = ROUND_WORK / 4;

/// What speaks against an attempt, beside its faults.
mod doubt {
    /// A daughter does not even fit the rule on its own. Failed agreement between daughters is likelier.
    pub const MISFIT: u32 = 4;
    pub const EMPTY_DAUGHTER: u32 = 4;
    /// A lexical rule that no affix asks for.
    pub const OPTIONAL_RULE: u32 = 6;
    /// Each piece outside it counts for one, up to this.
    pub const OUTSIDE: u32 = 3;
    /// Each token of an overloaded daughter counts for two, up to this, since it is words that take arguments.
    pub const OVERLOADED: u32 = 6;
}

/// The edges that nearly fit a member, each with its cost.
pub(super) type Fits = Rc<[(EdgeId, u32)]>;

pub(super) struct Search<'s, 'g> {
    pub scene: &'s Scene<'g>,
    pub replay: Replay<'g>,
    /// The rules to try, each with what all its local trees have in common. One that can never apply has nothing.
    rules: Vec<(usize, Option<Arc<Structure>>)>,
    /// Whether only some rules were asked for.
    narrowed: bool,
    /// The costs that this round looks for.
    pub costs: RangeInclusive<u32>,
    /// By rule, member and first token.
    fits: FxHashMap<(usize, usize, Option<u32>), Fits>,
    found: Vec<Attempt>,
}

impl<'s, 'g> Search<'s, 'g> {
    pub fn new(scene: &'s Scene<'g>, only: Option<&[usize]>) -> Self {
        let mut replay = scene.replay();
        let wanted = scene.grammar.rules.iter().enumerate().filter(|(at, _)| only.is_none_or(|only| only.contains(at)));
        let rules = wanted.map(|(at, rule)| (at, rule.outline(&mut replay.machine))).collect();
        Self {
            scene,
            replay,
            rules,
            narrowed: only.is_some(),
            costs: 0..=0,
            fits: FxHashMap::default(),
            found: Vec::new(),
        }
    }

    /// The attempts whose faults have one of these costs. With `exact`, only those that cover the goal.
    pub fn round(&mut self, costs: RangeInclusive<u32>, exact: bool) -> Result<Vec<Attempt>, Box<Diagnostic>> {
        let (scene, end) = (self.scene, self.replay.work + ROUND_WORK);
        self.costs = costs;
        self.fits.clear();
        // Until every token is a word, nothing in syntax can be the cause.
        let stranded = scene.stranded();
        if stranded.is_empty() && !self.narrowed && scene.wants_reading() {
            self.try_starts(end - ROUND_WORK / 2);
        }
        self.try_lexical_rules(&stranded, exact, self.replay.work + ROUND_WORK / 4);
        if stranded.is_empty() || self.narrowed {
            for span in self.spans(exact) {
                scene.watch.check()?;
                self.try_rules(span, end.min(self.replay.work + if exact { ROUND_WORK } else { SPAN_WORK }));
            }
        }
        Ok(std::mem::take(&mut self.found))
    }

    /// The spans of the goal, first those that would leave the fewest pieces.
    fn spans(&self, exact: bool) -> Vec<Cover> {
        const MOST: usize = 5000;
        const WIDEST: u32 = 200;
        let goal = self.scene.goal.clone();
        let from = |first: u32| (first + 1..=goal.end.min(first + WIDEST)).map(move |end| Cover::span(first, end));
        let mut spans: Vec<_> = if exact { Vec::new() } else { goal.clone().flat_map(from).collect() };
        spans.extend((exact || goal.len() > WIDEST as usize).then(|| Cover::span(goal.start, goal.end)));
        spans.sort_by_key(|&span| (self.scene.outside(span), span.end - span.first));
        spans.truncate(MOST);
        spans
    }

    fn try_starts(&mut self, end: u64) {
        let (scene, starts) = (self.scene, self.scene.starts().count().max(1));
        for edge in scene.over(scene.whole()).filter(|&edge| scene.chart().edge(edge).stage.is_finished()) {
            let pieces = [Piece { member: 0, edge: Some(edge) }];
            for start in 0..starts {
                if self.replay.work < end {
                    self.attempt(Subject::Start(start), &pieces, Stage::Phrase, doubt::MISFIT);
                }
            }
        }
    }

    fn try_lexical_rules(&mut self, stranded: &[u32], exact: bool, end: u64) {
        let (scene, goal) = (self.scene, &self.scene.goal);
        for (id, edge) in scene.chart().edges() {
            let (Stage::Lexical(affixes), cover) = (edge.stage, edge.cover) else { continue };
            let inside =
                goal.start <= cover.first && cover.end <= goal.end && (!exact || *goal == (cover.first..cover.end));
            let concerned = stranded.is_empty()
                || self.narrowed
                || stranded.iter().any(|token| (cover.first..cover.end).contains(token));
            for place in (0..self.rules.len()).filter(|_| inside && concerned) {
                let number = self.rules[place].0;
                let (rule, pieces) = (&scene.grammar.rules[number], [Piece { member: 0, edge: Some(id) }]);
                match scene.chart().next_affix(affixes) {
                    Some((next, rest)) if next == number => {
                        self.attempt(Subject::Rule(number), &pieces, Stage::Lexical(rest), 0)
                    }
                    _ if rule.lexical && !rule.spelling && self.replay.work < end => {
                        self.attempt(Subject::Rule(number), &pieces, edge.stage, doubt::OPTIONAL_RULE);
                    }
                    _ => {}
                }
            }
        }
    }

    fn try_rules(&mut self, span: Cover, end: u64) {
        // Each rule gets its share of what is left, so that one with very many rows does not starve the others.
        for place in 0..self.rules.len() {
            let share = end.saturating_sub(self.replay.work) / ((self.rules.len() - place) as u64 / 4).max(2);
            let rule = &self.scene.grammar.rules[self.rules[place].0];
            if self.replay.work >= end {
                break;
            } else if !rule.lexical {
                Rows::new(rule, place, span, end.min(self.replay.work + share)).visit(self);
            }
        }
    }

    /// The edges from a token on, or else the empty ones, that are within the budget as a member of a rule.
    pub fn fits(&mut self, place: usize, member: usize, first: Option<u32>) -> Fits {
        if let Some(known) = self.fits.get(&(place, member, first)) {
            return known.clone();
        }
        let (scene, (number, outline)) = (self.scene, self.rules[place].clone());
        let (wanted, bound) = (&scene.grammar.rules[number].members[member], *self.costs.end());
        let category = |cells: Cells, node: Node| {
            let category = cells.get(node, scene.grammar.program.cat).map(|cat| cells.sort(cat));
            category.filter(|sort: &Sort| sort.kind() == Kind::Atom)
        };
        let outline = outline.filter(|_| !wanted.starred);
        let expected = outline
            .as_ref()
            .and_then(|it| category(it.cells(), it.cells().resolve(Node::ROOT).arc(Rule::slot(member))));
        let edges = first.map_or(scene.empties(), |first| scene.starting_at(first));
        let fit = |&id: &EdgeId| {
            let edge = scene.chart().edge(id);
            let (sort, found) = (edge.value.cells().sort(Node::ROOT), category(edge.value.cells(), Node::ROOT));
            if edge.stage == Stage::Token || !wanted.tokens.is_empty() {
                return (edge.stage == Stage::Token && wanted.tokens.contains(&sort.symbol())).then_some((id, 0));
            }
            // An empty edge is at hand everywhere, so one of another category says nothing.
            if expected.zip(found).is_some_and(|(a, b)| a != b) && (bound < cost::CATEGORY || first.is_none()) {
                return None;
            }
            let step = |replay: &mut Replay| match &outline {
                None => replay.member(&scene.grammar.rules[number], member, scene.chart(), id),
                Some(outline) => {
                    fill(replay, scene, &scene.grammar.rules[number], outline, &[Piece { member, edge: Some(id) }])
                }
            };
            self.replay.cheapest(bound, step).map(|(_, cost)| (id, cost))
        };
        let mut fits: Vec<_> = edges.iter().filter_map(fit).collect();
        fits.sort_by_key(|&(_, cost)| cost);
        self.fits.entry((place, member, first)).or_insert(fits.into()).clone()
    }

    /// Tries a rule on a row. `spent` is what the row's order and gaps cost, and `misfit` what its edges do alone.
    pub fn try_row(&mut self, place: usize, pieces: &[Piece], spent: u32, misfit: u32) {
        let (scene, (number, outline)) = (self.scene, self.rules[place].clone());
        let rule = &scene.grammar.rules[number];
        let bound = *self.costs.end() - spent;
        let mut fits =
            |outline: Arc<Structure>| self.replay.cheapest(bound, |replay| fill(replay, scene, rule, &outline, pieces));
        if pieces.len() == 1 || outline.is_none_or(|outline| fits(outline).is_some()) {
            let empties = pieces.iter().filter_map(|piece| piece.edge).filter(|&edge| scene.cover(edge).is_empty());
            let doubt = doubt::EMPTY_DAUGHTER * empties.count() as u32 + misfit.min(doubt::MISFIT);
            self.attempt(Subject::Rule(number), pieces, Stage::Phrase, doubt);
        }
    }

    fn attempt(&mut self, subject: Subject, pieces: &[Piece], stage: Stage, doubt: u32) {
        let scene = self.scene;
        let is_daughter = |piece: &&Piece| match subject {
            Subject::Rule(rule) => !scene.grammar.rules[rule].members[piece.member].context,
            Subject::Start(_) => true,
        };
        let edges = pieces.iter().filter(is_daughter).filter_map(|piece| piece.edge);
        let mut tokens: Vec<_> = edges.flat_map(|edge| scene.chart().gaps.tokens(scene.cover(edge))).collect();
        tokens.sort_unstable();
        let (pieces, script) = (pieces.to_vec(), Vec::new());
        let mut attempt =
            Attempt { subject, pieces, script, cost: 0, doubt, tokens, stage, mother: None, left: 0, size: 0 };
        let cheapest = self.replay.cheapest(*self.costs.end(), |replay| attempt.run(scene, replay));
        let Some((script, cost)) = cheapest.filter(|(_, cost)| self.costs.contains(cost)) else { return };
        if let Subject::Rule(_) = subject {
            let Some(mother) = self.replay.follow(&script, |replay| attempt.run(scene, replay)) else { return };
            let outside = scene.outside(attempt.extent());
            attempt.mother = Some(self.replay.mother(mother).into());
            let overloaded =
                self.replay.overloaded.and_then(|place| attempt.pieces[place].edge).map(|edge| scene.cover(edge));
            attempt.doubt = match overloaded {
                Some(cover) => {
                    doubt - doubt.min(doubt::MISFIT) + (2 * (cover.end - cover.first)).min(doubt::OVERLOADED)
                }
                None => doubt + outside.min(doubt::OUTSIDE),
            };
            attempt.left = outside + 1;
        }
        let size = attempt.pieces.iter().filter_map(|piece| piece.edge).map(|edge| scene.sizes.of(edge));
        self.found.push(Attempt { script, cost, size: size.fold(0, u32::saturating_add), ..attempt });
    }
}

/// Forces edges into the slots of a rule's outline. That is quick, and costs no more than the rule itself would.
fn fill(replay: &mut Replay, scene: &Scene, rule: &Rule, outline: &Structure, pieces: &[Piece]) -> Step<Node> {
    let frame = replay.machine.heap.load(outline);
    let frame = replay.machine.heap.resolve(frame);
    replay.work += 4 + outline.size() as u64 / 32;
    for piece in pieces.iter().filter(|piece| !rule.members[piece.member].starred) {
        let Some(edge) = piece.edge else { continue };
        let node = replay.load(&scene.chart().edge(edge).value, Store::Edge(edge));
        replay.force(frame.arc(Rule::slot(piece.member)), node, None)?;
    }
    Ok(frame)
}
