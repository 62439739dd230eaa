//! The course of one explanation: what was asked, the rounds of the search, and which findings are worth showing.

use std::ops::Range;

use gelid_syntax::{Diagnostic, Severity, Sources};

use super::attempt::Attempt;
use super::replay::cost;
use super::scene::Scene;
use super::search::Search;
use super::wording::list;
use super::{Finding, Phrase, Question, repair, report};
use crate::limits::Watch;
use crate::model::Cover;
use crate::parse::Sentence;
use crate::{Error, Grammar};

/// The most that faults may cost in each round: one slip, two or a wrong shape, a wrong category, and anything.
const BUDGETS: [u32; 4] = [cost::PRECEDENCE, cost::CATEGORY - 1, cost::CATEGORY + cost::SHAPE, 12 * cost::CATEGORY];
/// A finding that scores this much worse than the best one is left out, unless more than the usual few are asked for.
const MARGIN: u32 = 10;

/// The summary, the findings, and the sources that they point into.
pub(super) fn investigate(
    grammar: &Grammar,
    text: &str,
    question: &Question,
) -> Result<(String, Vec<Finding>, Sources), Error> {
    let (watch, stopped) = (Watch::start(&question.limits), |cause| grammar.stopped(cause));
    let (sentence, mut sources) = (Sentence::read(&grammar.0, text).map_err(stopped)?, grammar.sources().clone());
    let spans = sentence.spans("<sentence>", &mut sources);
    let rules = question.rule.as_ref().map(|name| named_rules(grammar, name)).transpose()?;
    let goal = question.phrase.as_ref().map(|phrase| locate(grammar, &sentence, phrase)).transpose()?;
    let goal = goal.unwrap_or(0..spans.len());
    if sentence.unknown.iter().any(|token| goal.contains(token)) {
        let mut findings = sentence.warnings(&grammar.0, &spans);
        findings.iter_mut().for_each(|finding| finding.severity = Severity::Error);
        let summary = "No reading: the lexicon lacks a word.".into();
        return Ok((summary, findings.into_iter().map(Finding::from).collect(), sources));
    }
    let model = grammar.model(text)?.with_limits(question.limits.clone()).complete()?;
    let parse = model.parse()?;
    let parses = parse.readings().next().transpose()?.is_some();
    let scene = Scene::new(&grammar.0, model, (sources, spans), goal.start as u32..goal.end as u32, watch);
    let (cover, narrowed) = (Cover::span(scene.goal.start, scene.goal.end), rules.is_some() || !scene.wants_reading());
    let is_phrase = scene.over(cover).next().is_some();
    // Of a phrase that is there, or with a rule for it, only the steps over all its tokens are of interest.
    let exact = question.phrase.is_some() && (rules.is_some() || is_phrase && (parses || narrowed));
    let mut summary = match (parses, scene.wants_reading(), is_phrase) {
        (true, true, _) => scene.describe_readings(&parse)?,
        (_, true, true) => format!("No reading: {} is a phrase, but no start.", scene.words(cover)),
        (_, true, false) if cover.is_empty() => "No reading.".into(),
        (_, true, false) => format!("No reading. The largest pieces: {}.", scene.describe_pieces()),
        (_, false, true) => format!("{} is a phrase: {}.", scene.words(cover), list(&scene.names(cover))),
        (_, false, false) => {
            format!("{} is no phrase. The largest pieces: {}.", scene.words(cover), scene.describe_pieces())
        }
    };
    let mut settled = rules.is_none() && (parses && question.phrase.is_none() || is_phrase && !scene.wants_reading());
    if let Some((name, rules)) = question.rule.as_ref().zip(rules.as_ref()) {
        let places = scene.applications(rules, exact).map_err(stopped)?;
        settled = exact && !places.is_empty();
        summary += &match &places[..] {
            [] => format!(" The rule `{name}` does not apply{}.", if exact { " there" } else { " anywhere" }),
            _ => format!(" The rule `{name}` applies to {}.", list(&places)),
        };
    }
    let mut findings = Vec::new();
    if !parses && !narrowed {
        let mut machine = scene.replay().machine;
        let is_root = |&edge: &_| grammar.0.accepts(&mut machine, &scene.chart().edge(edge).value).unwrap_or(false);
        let roots = scene.over(cover).filter(|&edge| scene.chart().edge(edge).stage.is_finished());
        findings.extend({ roots }.find(is_root).map(|root| Finding::from(scene.dropped(root))));
    }
    if !settled {
        let attempts = rank(&scene, rules.as_deref(), exact, question.most).map_err(stopped)?;
        let lacks_rule = rules.is_none() && !parses && findings.is_empty();
        findings.extend(select(&scene, &attempts, question.most, lacks_rule));
    }
    Ok((summary, findings, scene.sources))
}

fn named_rules(grammar: &Grammar, name: &str) -> Result<Vec<usize>, Error> {
    let rules: Vec<_> = grammar.rules().enumerate().filter(|&(_, own)| own == name).map(|(number, _)| number).collect();
    let error = Diagnostic::error("unknown-rule", format!("no rule is named `{name}`"));
    if rules.is_empty() {
        Err(Error::input(vec![error.suggest(name, grammar.rules())], grammar.sources()))
    } else {
        Ok(rules)
    }
}

fn locate(grammar: &Grammar, sentence: &Sentence, phrase: &Phrase) -> Result<Range<usize>, Error> {
    let tokens = &sentence.tokens;
    let range = match phrase {
        Phrase::Tokens(range) => Some(range.clone()),
        Phrase::Words(text) => {
            let words = Sentence::read(&grammar.0, text).map_err(|cause| grammar.stopped(cause))?.tokens;
            let is_here = |&first: &usize| {
                let same = |(word, token): (&String, &String)| word.to_lowercase() == token.to_lowercase();
                first + words.len() <= tokens.len() && words.iter().zip(&tokens[first..]).all(same)
            };
            (0..tokens.len()).find(is_here).map(|first| first..first + words.len())
        }
    };
    range.filter(|range| !range.is_empty() && range.end <= tokens.len()).ok_or_else(|| {
        let error = Diagnostic::error("bad-span", "the sentence has no such tokens");
        let help = format!("give its words, or positions from 1 to {}, as in `1-2`", tokens.len());
        Error::input(vec![error.help(help)], grammar.sources())
    })
}

/// The failed steps, the likeliest first. Dearer faults are only looked for while no cheaper one explains all.
fn rank(scene: &Scene, rules: Option<&[usize]>, exact: bool, most: usize) -> Result<Vec<Attempt>, Box<Diagnostic>> {
    let (mut search, mut all, mut least) = (Search::new(scene, rules), Vec::<Attempt>::new(), 1);
    let is_eager = most > Question::default().most;
    for (round, budget) in BUDGETS.into_iter().enumerate() {
        let explained = all.iter().filter(|attempt| attempt.left == 0).count() >= if is_eager { most } else { 1 };
        let is_last = round + 1 == BUDGETS.len();
        let is_confined = rules.is_some() || !scene.stranded().is_empty();
        if explained || is_last && !(all.is_empty() && is_confined) {
            break;
        }
        let mut found = search.round(least..=budget, exact)?;
        repair::test(scene, &mut found)?;
        all.append(&mut found);
        least = budget + 1;
    }
    // A step that leaves as many pieces as before explains nothing, unless it is the one that was asked about.
    let pieces = scene.pieces().len() as u32;
    if rules.is_none() && scene.stranded().is_empty() {
        all.retain(|attempt| attempt.left < pieces);
    }
    all.sort_by_key(|attempt| (attempt.score(), std::cmp::Reverse(attempt.tokens.len()), attempt.subject));
    Ok(all)
}

/// Reports the best attempts that have different causes. With `lacks_rule`, the grammar may simply have no rule.
fn select(scene: &Scene, attempts: &[Attempt], most: usize, lacks_rule: bool) -> Vec<Finding> {
    let worst =
        attempts.first().filter(|_| most <= Question::default().most).map_or(u32::MAX, |best| best.score() + MARGIN);
    let (mut findings, mut causes) = (Vec::new(), Vec::new());
    for attempt in attempts.iter().take_while(|attempt| attempt.score() <= worst).take(most.saturating_mul(10)) {
        if findings.len() >= most || scene.watch.check().is_err() {
            break;
        }
        if let Some((finding, cause)) = report::report(scene, attempt).filter(|(_, cause)| !causes.contains(cause)) {
            findings.push(finding);
            causes.push(cause);
        }
    }
    let is_stranded = !scene.stranded().is_empty();
    match attempts.first().filter(|_| !findings.is_empty()) {
        _ if !lacks_rule => {}
        Some(best) if best.cost < cost::CATEGORY || is_stranded || scene.pieces().len() == 1 => {}
        Some(best) if best.left == 0 => findings.insert(1, scene.no_rule().into()),
        _ => findings.insert(0, scene.no_rule().into()),
    }
    findings
}
