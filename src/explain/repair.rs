//! Testing a guess: had this step succeeded, would the sentence have parsed?
//!
//! The edges that failed steps would have built go into the chart, and the parser runs on. Edges that share a token
//! never stand in one tree, so a whole group is tested in one parse, and each new edge rests on exactly one of them.

use std::sync::Arc;

use gelid_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::attempt::Attempt;
use super::finished::FinishedChart;
use super::sizes::Sizes;
use crate::model::Stored;
use crate::{ErrorKind, Limits, Model};

/// The most edges that are tested in one round, and in one parse.
const MOST_TESTED: usize = 1500;
const LARGEST_GROUP: usize = 300;
/// The cells that the new edges of one parse may have, as estimated from the old ones.
const MOST_CELLS: usize = 6_000_000;
/// A lenient value can leave a list open, whose append then unfolds forever.
pub(super) const MOST_STEPS: u64 = 50_000;
/// The derivations that the parses of one round may add up to.
const MOST_LINKS: usize = 600_000;

/// The fewest pieces that an edge leaves, and the nodes around it in the smallest tree that does so.
type Remainder = Option<(u32, u32)>;

/// The limits for a parse that runs on from a model. Lenient edges may grow far larger than the old ones.
fn trial_limits(model: &Model, max_edges: usize) -> Limits {
    let old: usize = model.chart.edges().map(|(_, edge)| edge.value.size()).sum();
    let max_cells = model.limits.max_cells.min(4 * (old + MOST_CELLS));
    Limits { max_edges, max_steps: model.limits.max_steps.min(MOST_STEPS), max_cells, ..model.limits.clone() }
}

/// Sets how many pieces each attempt would leave.
pub(super) fn test(finished: &FinishedChart, attempts: &mut [Attempt]) -> Result<(), Box<Diagnostic>> {
    attempts.sort_by_key(|attempt| attempt.cost + attempt.penalty);
    test_in(finished, &finished.model, attempts)
}

/// Looks for two faults apart from each other, which together keep the goal from being reached.
pub(super) fn test_pairs(finished: &FinishedChart, attempts: &mut [Attempt]) -> Result<(), Box<Diagnostic>> {
    const MOST_FIRST: usize = 3;
    const MOST_SECOND: usize = 40;
    attempts.sort_by_key(Attempt::score);
    for first in 0..attempts.len().min(MOST_FIRST) {
        let Some(value) = attempts[first].mother.clone() else { continue };
        let limits = trial_limits(&finished.model, finished.chart().edge_count() + 2000);
        let mut model = finished.model.clone().with_limits(limits);
        let cover = model.chart.gaps.cover(&attempts[first].tokens);
        let edge = Stored { cover, stage: attempts[first].stage, value };
        if model.chart.edges().any(|(_, known)| *known == edge) {
            continue;
        }
        model.chart.add_edge(edge);
        let Ok(model) = model.complete_with(finished.deferred) else { continue };
        let is_apart = |&other: &usize| attempts[other].tokens.iter().all(|it| !attempts[first].tokens.contains(it));
        let places = Vec::from_iter((0..attempts.len()).filter(is_apart).take(MOST_SECOND));
        let mut others = Vec::from_iter(places.iter().map(|&place| attempts[place].clone()));
        test_in(finished, &model, &mut others)?;
        if let Some(second) = others.iter().position(|other| other.left == 0) {
            for place in [first, places[second]] {
                attempts[place].left = 0;
                attempts[place].size = 0;
                attempts[place].is_paired = true;
            }
            break;
        }
    }
    Ok(())
}

fn test_in(finished: &FinishedChart, base: &Model, attempts: &mut [Attempt]) -> Result<(), Box<Diagnostic>> {
    let mut model = base.clone();
    let known: FxHashSet<_> = base.chart.edges().map(|(_, edge)| edge).collect();
    let (mut edges, mut users) = (Vec::new(), FxHashMap::<Stored, Vec<usize>>::default());
    for (place, attempt) in attempts.iter_mut().enumerate() {
        let Some(value) = attempt.mother.as_ref().map(Arc::clone) else { continue };
        let edge = Stored { cover: model.chart.gaps.cover(&attempt.tokens), stage: attempt.stage, value };
        if !known.contains(&edge) && (edges.len() < MOST_TESTED || users.contains_key(&edge)) {
            edges.extend((!users.contains_key(&edge)).then(|| edge.clone()));
            users.entry(edge).or_default().push(place);
        }
    }
    let mut groups = Vec::new();
    while let Some(likeliest) = edges.first() {
        let gaps = &model.chart.gaps;
        let crowd = |&token: &u32| edges.iter().filter(|edge| gaps.contains(edge.cover, token)).count();
        let Some(token) = gaps.tokens(likeliest.cover).max_by_key(crowd) else { break };
        let mut group: Vec<_> = edges.extract_if(.., |edge| gaps.contains(edge.cover, token)).collect();
        group.truncate(LARGEST_GROUP);
        groups.push(group);
    }
    let mut links = 0;
    for mut group in groups {
        // Lenient edges can make a chart explode. The likeliest few may still be tested.
        let left = loop {
            finished.watch.check()?;
            if links > MOST_LINKS {
                return Ok(());
            }
            match grow(finished, &model, &group, &mut links)? {
                None if group.len() > 1 => group.truncate(group.len().div_ceil(6)),
                left => break left.unwrap_or_default(),
            }
        };
        for (edge, (left, around)) in group.iter().zip(left).filter_map(|(edge, outcome)| Some((edge, outcome?))) {
            for &place in &users[edge] {
                let attempt = &mut attempts[place];
                (attempt.left, attempt.size) =
                    (attempt.left.min(left), attempt.size.saturating_add(around).saturating_add(1));
            }
        }
    }
    Ok(())
}

/// The pieces that each of a group of edges leaves, or `None` where the chart grows too large.
fn grow(
    finished: &FinishedChart,
    model: &Model,
    group: &[Stored],
    links: &mut usize,
) -> Result<Option<Vec<Remainder>>, Box<Diagnostic>> {
    let old = model.chart.edge_count();
    let size = group.iter().map(|edge| edge.value.size()).sum::<usize>() / group.len().max(1);
    let max_edges = old + (MOST_CELLS / size.max(1)).clamp(2000, 15_000);
    let limits = trial_limits(model, max_edges);
    let mut model = model.clone().with_limits(limits);
    group.iter().for_each(|edge| _ = model.chart.add_edge(edge.clone()));
    let chart = match model.complete_with(finished.deferred) {
        Ok(model) => model.chart,
        Err(error) if error.kind() == ErrorKind::Interrupted => return Err(error.diagnostics()[0].clone().into()),
        Err(_) => {
            *links += MOST_LINKS / 4;
            return Ok(None);
        }
    };
    *links += chart.link_count();
    let (mut machine, mut tops) = (finished.replay().machine, Vec::new());
    let goal = finished.goal_cover();
    for (id, edge) in chart.edges().skip(old).filter(|(_, edge)| edge.stage.is_finished() && !edge.cover.has_gaps()) {
        if goal.first <= edge.cover.first && edge.cover.end <= goal.end {
            let reached = edge.cover == goal
                && (!finished.wants_reading() || finished.grammar.accepts(&mut machine, &edge.value).unwrap_or(false));
            tops.push((id, if reached { 0 } else { finished.outside(edge.cover) + 1 }));
        }
    }
    Ok(Some(Sizes::new(&chart).around(tops.into_iter())[old..old + group.len()].to_vec()))
}
