//! One explanation from start to end: what was asked, the rounds of the search, and which findings are worth showing.

use std::ops::Range;

use gelid_syntax::{Diagnostic, Sources, Span};

use super::against::{Break, Rebuilder};
use super::attempt::{Attempt, Subject};
use super::explanation::{Explanation, Finding};
use super::finished::FinishedChart;
use super::question::{Phrase, Question};
use super::replay::cost;
use super::search::Search;
use super::wording::list;
use super::{edited, repair, report, sentence, words};
use crate::input::Sentence;
use crate::limits::Watch;
use crate::{Error, Grammar, Limits, Model, Settings};

/// The most that faults may cost in each round: a wrong inflection, any one slip, two or a wrong shape, a wrong
/// category, and anything.
const BUDGETS: [u32; 5] =
    [cost::INFLECTION, cost::PRECEDENCE, cost::CATEGORY - 1, cost::CATEGORY + cost::SHAPE, 12 * cost::CATEGORY];
/// A finding that scores this much worse than the best one is left out, unless more than the usual few are asked for.
const MARGIN: u32 = 7;
/// A search that has done less work than this goes on to dearer faults. See `Replay::work`.
const SMALL_WORK: u64 = 4_000_000;

/// A chart with more edges than this is built again without the features that `defer` names.
const LARGEST_FULL_CHART: usize = 4000;
/// Each node that a tree has more than the smallest one counts against it, up to this.
const MOST_EXCESS: u32 = 8;

impl Grammar {
    /// Why a sentence has no reading: the steps that came nearest, with a label on the lines that wrote their values.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("tiny.gel", "start S.
    ///     word dogs := NP[num: pl].
    ///     word barks := VP[num: sg].
    ///     rule Clause := S --> NP[num: @N] + VP[num: @N].
    /// ")?;
    /// let explanation = grammar.why("dogs barks", &gelid::Question::default())?;
    /// let finding = &explanation.findings()[0];
    /// assert!(finding.message.ends_with("`pl` clashes with `sg` at `num`"));
    /// let lines = finding.labels.iter().map(|label| explanation.sources().position(label.span).0);
    /// assert_eq!(lines.take(3).collect::<Vec<_>>(), [2, 3, 4]);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn why(&self, sentence: &str, question: &Question) -> Result<Explanation, Error> {
        let grammar = self.branch();
        let (summary, mut findings, sources) = grammar.within(|| match question.against.is_empty() {
            true => investigate(&grammar, sentence, question),
            false => replay_saved(&grammar, sentence, question),
        })?;
        findings.truncate(question.most);
        let (findings, exhibits) = findings.into_iter().map(|finding| (finding.diagnostic, finding.exhibits)).unzip();
        Ok(Explanation { grammar, sentence: sentence.into(), summary, findings, exhibits, sources })
    }
}

/// The summary, the findings, and the sources that they point into.
fn investigate(grammar: &Grammar, text: &str, question: &Question) -> Result<(String, Vec<Finding>, Sources), Error> {
    let watch = Watch::start(&Limits {
        max_steps: question.limits.max_steps.min(repair::MOST_STEPS),
        ..question.limits.clone()
    });
    let stopped = |cause| grammar.stopped(cause);
    let (sentence, mut sources) = (grammar.sentence(text)?, grammar.sources().clone());
    let spans = sentence.spans("<sentence>", &mut sources);
    let rules = question.rule.as_ref().map(|name| named_rules(grammar, name)).transpose()?;
    let goal = question.phrase.as_ref().map(|phrase| locate(grammar, &sentence, phrase)).transpose()?;
    let goal = goal.unwrap_or(0..spans.len());
    if sentence.unknown.iter().any(|token| goal.contains(token)) {
        let findings = words::unknown(&grammar.0, &sentence, &spans).into_iter().map(Finding::from);
        return Ok(("No reading: the lexicon lacks a word.".into(), findings.collect(), sources));
    }
    let parse = grammar.parser(Settings { limits: question.limits.clone(), ..Settings::default() }).parse(text)?;
    let parses = parse.readings().next().transpose()?.is_some();
    let is_plain = rules.is_none() && question.phrase.is_none();
    // To describe the readings, their own chart will do.
    let chart =
        if parses && is_plain { (parse.model.clone(), false) } else { complete(grammar, text, &question.limits)? };
    let finished = FinishedChart::new(&grammar.0, chart, (sources, spans), goal.start as u32..goal.end as u32, watch);
    let is_met = if finished.wants_reading() { parses } else { finished.over(finished.goal_cover()).next().is_some() };
    // Of a phrase that is there, or with a rule for it, only the steps over all its tokens are of interest.
    let exact = question.phrase.is_some() && (rules.is_some() || is_met);
    let mut summary =
        if parses && finished.wants_reading() { finished.describe_readings(&parse)? } else { finished.describe_goal() };
    let mut is_answered = is_met && (is_plain || rules.is_none() && !finished.wants_reading());
    if let Some((name, rules)) = question.rule.as_ref().zip(rules.as_ref()) {
        let places = finished.applications(rules, exact).map_err(stopped)?;
        is_answered = exact && !places.is_empty();
        summary += &match &places[..] {
            [] => format!(" The rule `{name}` does not apply{}.", if exact { " there" } else { " anywhere" }),
            _ => format!(" The rule `{name}` applies to {}.", list(&places)),
        };
    }
    if is_answered {
        return Ok((summary, Vec::new(), finished.sources));
    }
    if is_plain && let Some(root) = finished.accepted_root() {
        return Ok((summary, vec![finished.dropped(root).into()], finished.sources));
    }
    let attempts = rank(&finished, rules.as_deref(), exact, question.most).map_err(stopped)?;
    let mut findings = select(&finished, &attempts, question.most);
    if rules.is_none() && !is_met {
        add_verdicts(&finished, attempts.first().filter(|_| !findings.is_empty()), &mut findings);
    }
    let best = attempts.first().filter(|best| best.left == 0 && !findings.is_empty());
    let is_sure = best.is_some_and(|best| best.cost <= cost::ORDER);
    if is_plain && !is_sure && finished.stranded().is_empty() {
        // A step that mends the sentence comes first, unless almost anything would have fitted it.
        let place = usize::from(best.is_some_and(|best| !best.is_wild()));
        findings.splice(place..place, sentence::mend(&finished).map(Finding::from));
    }
    Ok((summary, findings, finished.sources))
}

/// Like [`investigate`], for the saved trees of a question.
fn replay_saved(grammar: &Grammar, text: &str, question: &Question) -> Result<(String, Vec<Finding>, Sources), Error> {
    let watch = Watch::start(&question.limits);
    let model = grammar.model_within(text)?.with_limits(question.limits.clone());
    let mut sources = grammar.sources().clone();
    let spans = model.sentence.spans("<sentence>", &mut sources);
    let malformed = || Error::input(vec![Diagnostic::error("bad-run", "a saved tree is malformed")], &sources);
    let trees = question.against.iter().map(|it| it.sketch().ok_or_else(malformed)).collect::<Result<Vec<_>, _>>()?;
    let mut rebuilder = Rebuilder::new(model, spans.first().zip(spans.last()).map(|(first, &last)| first.to(last)));
    let mut findings: Vec<Finding> = Vec::new();
    let mut causes = Vec::new();
    let mut lost = 0;
    for tree in &trees {
        watch.check().map_err(|cause| grammar.stopped(cause))?;
        let Some(fault) = rebuilder.check(tree)? else { continue };
        lost += 1;
        if findings.len() >= question.most {
            continue;
        }
        let finished = |goal| {
            let chart = (rebuilder.model.clone(), false);
            let mut finished =
                FinishedChart::new(&grammar.0, chart, (sources.clone(), spans.clone()), goal, watch.clone());
            finished.carriers = usize::MAX;
            finished
        };
        let (mut finding, cause) =
            explain_break(fault, finished, spans.len() as u32).map_err(|it| grammar.stopped(it))?;
        let is_new = findings.iter().all(|known| known.diagnostic.message != finding.diagnostic.message);
        if is_new && (cause.is_empty() || !causes.contains(&cause)) {
            edited::label(&grammar.0, &mut finding.diagnostic, &question.edited);
            findings.push(finding);
            causes.push(cause);
        }
    }
    let summary = match (lost, trees.len()) {
        (0, 1) => "The saved reading can still be built.".into(),
        (0, all) => format!("All {all} saved readings can still be built."),
        (_, 1) => "The saved reading is gone.".into(),
        (lost, all) => format!("Of {all} saved readings, {lost} cannot be built any more."),
    };
    Ok((summary, findings, sources))
}

/// The finding for a step of a saved tree, and its causes. `finished` gives the chart with a goal.
fn explain_break<'g>(
    fault: Break,
    finished: impl Fn(Range<u32>) -> FinishedChart<'g>,
    length: u32,
) -> Result<(Finding, Vec<Span>), Box<Diagnostic>> {
    let whole = finished(0..length);
    let (rules, daughters) = match fault {
        Break::Missing(finding) => return Ok(((*finding).into(), Vec::new())),
        Break::Step(rules, daughters) => (rules, daughters),
        Break::Start(roots) => {
            let starts = Vec::from_iter((0..whole.starts().count().max(1)).map(Subject::Start));
            let found = whole.nearest(&starts, &Vec::from_iter(roots.into_iter().map(|root| vec![root])));
            return Ok(found.unwrap_or_else(|| (whole.no_rule().into(), Vec::new())));
        }
    };
    let rows = whole.rows_of(&daughters);
    let is_row = |&&rule: &&usize| {
        let rule = &whole.grammar.rules[rule];
        rule.ordered
            && rule.members.len() == daughters.len()
            && rule.members.iter().all(|it| !it.starred && !it.context)
    };
    if let Some(found) = whole.nearest(&Vec::from_iter(rules.iter().filter(is_row).map(|&it| Subject::Rule(it))), &rows)
    {
        return Ok(found);
    }
    // Which daughter fills which member is not saved, so the usual search takes over, confined to this step.
    let extent = rows.first().map(|row| whole.extent_of(row)).filter(|extent| !extent.is_empty());
    let narrow = finished(extent.map_or(0..length, |extent| extent.first..extent.end));
    let attempts = rank(&narrow, Some(&rules), true, 1)?;
    let name = whole.grammar.rules[rules[0]].name;
    let message =
        format!("the rule `{}` no longer takes the daughters of {}", name.symbol, narrow.words(narrow.goal_cover()));
    let plain = Diagnostic::error("no-rule", message).label(name.span, "defined here");
    Ok(attempts.iter().find_map(|attempt| report::report(&narrow, attempt)).unwrap_or((plain.into(), Vec::new())))
}

/// The complete chart, and whether it lacks the deferred features. They can multiply edges beyond all use.
fn complete(grammar: &Grammar, text: &str, limits: &Limits) -> Result<(Model, bool), Error> {
    let words = grammar.model_within(text)?.with_limits(limits.clone());
    if grammar.0.deferral.is_some() {
        let few = Limits { max_edges: limits.max_edges.min(LARGEST_FULL_CHART), ..limits.clone() };
        if let Ok(model) = words.clone().with_limits(few).complete() {
            return Ok((model.with_limits(limits.clone()), false));
        } else if let Ok(model) = words.complete_with(true) {
            return Ok((model, true));
        }
    }
    Ok((words.complete()?, false))
}

pub(super) fn named_rules(grammar: &Grammar, name: &str) -> Result<Vec<usize>, Error> {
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
            let words = grammar.sentence(text)?.tokens;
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
fn rank(
    finished: &FinishedChart,
    rules: Option<&[usize]>,
    exact: bool,
    most: usize,
) -> Result<Vec<Attempt>, Box<Diagnostic>> {
    let (mut search, mut all, mut least) = (Search::new(finished, rules), Vec::<Attempt>::new(), 1);
    let is_eager = most > Question::default().most;
    for (round, budget) in BUDGETS.into_iter().enumerate() {
        let mending = all.iter().filter(|attempt| attempt.left == 0 && !attempt.is_empty_guess(finished)).count();
        // Any one wrong value is nearly as likely as a wrong inflection, so it is looked for where that is cheap.
        let wanted = if is_eager || budget <= cost::PRECEDENCE && search.replay.work < SMALL_WORK { most } else { 1 };
        let explained = mending >= wanted;
        let is_last = round + 1 == BUDGETS.len();
        let is_confined = rules.is_some() || !finished.stranded().is_empty();
        let is_cheap = search.replay.work < 4 * SMALL_WORK;
        if explained || is_last && !(all.is_empty() && is_confined || is_cheap) {
            break;
        }
        let mut found = search.round(least..=budget, exact)?;
        repair::test(finished, &mut found)?;
        all.append(&mut found);
        if budget >= cost::PRECEDENCE && rules.is_none() && all.iter().all(|attempt| attempt.left > 0) {
            repair::test_pairs(finished, &mut all)?;
        }
        least = budget + 1;
    }
    // A step that leaves as many pieces as before explains nothing, unless it is the one that was asked about.
    let pieces = finished.pieces().len() as u32;
    if rules.is_none() && finished.stranded().is_empty() {
        all.retain(|attempt| attempt.left < pieces);
    }
    for attempt in all.iter_mut().filter(|attempt| attempt.is_empty_guess(finished)) {
        attempt.penalty += 4 * cost::CATEGORY;
    }
    let smallest = all.iter().filter(|attempt| attempt.left == 0).map(|attempt| attempt.size).min().unwrap_or(0);
    for attempt in all.iter_mut().filter(|attempt| attempt.left == 0) {
        attempt.penalty += (attempt.size - smallest).min(MOST_EXCESS);
    }
    all.sort_by_key(|attempt| (attempt.score(), std::cmp::Reverse(attempt.tokens.len()), attempt.subject));
    Ok(all)
}

/// Reports the best attempts that have different causes.
fn select(finished: &FinishedChart, attempts: &[Attempt], most: usize) -> Vec<Finding> {
    let worst =
        attempts.first().filter(|_| most <= Question::default().most).map_or(u32::MAX, |best| best.score() + MARGIN);
    let (mut findings, mut causes) = (Vec::new(), Vec::new());
    for attempt in attempts.iter().take_while(|attempt| attempt.score() <= worst).take(most.saturating_mul(10)) {
        if findings.len() >= most || finished.watch.check().is_err() {
            break;
        }
        let Some((finding, cause)) = report::report(finished, attempt) else { continue };
        let is_said = |known: &Finding| known.diagnostic.message == finding.diagnostic.message;
        if !causes.contains(&cause) && !findings.iter().any(is_said) {
            findings.push(finding);
            causes.push(cause);
        }
    }
    findings
}

/// Adds the findings that need no failed step, each in its place before or after the `best` one.
fn add_verdicts(finished: &FinishedChart, best: Option<&Attempt>, findings: &mut Vec<Finding>) {
    let stranded = finished.stranded();
    let blocked = |&token: &u32| {
        words::blocked(finished.grammar, &finished.model.tokens()[token as usize], finished.spans[token as usize])
    };
    if let Some(finding) = stranded.iter().find_map(blocked) {
        return *findings = vec![finding.into()];
    } else if let Some(root) = finished.accepted_root() {
        return findings.insert(0, finished.dropped(root).into());
    }
    match best {
        Some(best) if best.cost < cost::ORDER || !stranded.is_empty() || finished.pieces().len() == 1 => {}
        Some(best) if best.left == 0 || !best.is_wild() => findings.insert(1, finished.no_rule().into()),
        _ => findings.insert(0, finished.no_rule().into()),
    }
}
