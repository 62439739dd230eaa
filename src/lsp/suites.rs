//! Suite files: the number of readings of each line, and why a line fails.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use gelid::{BigUint, Diagnostic, Error, Explanation, Grammar, Item, Parser, Question, Settings, Sources, Suite};
use serde_json::{Value, json};

use super::documents::{Documents, Places, whole_line};

/// A slow suite shows what it has so far this often.
const INTERVAL: Duration = Duration::from_secs(1);
/// A broken rule may fail a thousand lines, and the first few explanations say it all.
const MOST_EXPLAINED: usize = 20;

pub struct Verdict {
    count: Result<BigUint, Error>,
    why: Option<Explanation>,
}

/// By sentence, so that editing one line parses only that again.
pub type Verdicts = HashMap<String, Arc<Verdict>>;

/// Tests the lines that `known` lacks, and reports all that is known now and then, and at the end.
pub fn run(grammar: &Grammar, text: &str, mut known: Verdicts, cancelled: &Arc<AtomicBool>, report: impl Fn(Verdicts)) {
    let suite = Suite::from_source("suite", text);
    let mut settings = Settings::default();
    settings.limits.interrupt = Some(cancelled.clone());
    let mut question = Question::default();
    question.most = 1;
    question.limits = settings.limits.clone();
    let (mut parser, mut verdicts) = (grammar.parser(settings), Verdicts::new());
    let (mut reported, mut explained) = (Instant::now(), 0);
    for item in suite.items() {
        let lacks_reading = |verdict: &Verdict| {
            verdict.count.as_ref().is_ok_and(|it| *it == BigUint::ZERO && !item.expected.is_met_by(it))
        };
        let old = known.remove(&item.sentence).filter(|old| old.why.is_some() || !lacks_reading(old));
        let verdict = old.unwrap_or_else(|| {
            let mut verdict = Verdict { count: count(&mut parser, item), why: None };
            if lacks_reading(&verdict) && explained < MOST_EXPLAINED {
                explained += 1;
                verdict.why = grammar.why(&item.sentence, &question).ok();
            }
            verdict.into()
        });
        if cancelled.load(Ordering::Relaxed) {
            return;
        }
        verdicts.entry(item.sentence.clone()).or_insert(verdict);
        if reported.elapsed() > INTERVAL {
            report(verdicts.clone());
            reported = Instant::now();
        }
    }
    report(verdicts);
}

fn count(parser: &mut Parser, item: &Item) -> Result<BigUint, Error> {
    parser.parse(&item.sentence)?.count()
}

fn lines<'a>(text: &str, verdicts: &'a Verdicts) -> Vec<(Item, Value, &'a Verdict)> {
    let suite = Suite::from_source("suite", text);
    let line = |item: &Item| Some((item.clone(), whole_line(text, item.line - 1), &**verdicts.get(&item.sentence)?));
    suite.items().iter().filter_map(line).collect()
}

pub fn hints(text: &str, verdicts: &Verdicts, range: &Value) -> Value {
    let wanted = range["start"]["line"].as_u64().unwrap_or(0)..=range["end"]["line"].as_u64().unwrap_or(u64::MAX);
    let shown = lines(text, verdicts).into_iter().filter(|(item, ..)| wanted.contains(&(item.line as u64 - 1)));
    let hint = |(_, line, verdict): (Item, Value, &Verdict)| {
        let label = verdict.count.as_ref().map_or("stopped".into(), |count| gelid_syntax::counted(count, "reading"));
        json!({"position": line["end"], "label": label, "paddingLeft": true})
    };
    shown.map(hint).collect()
}

pub fn diagnostics(text: &str, verdicts: &Verdicts, documents: &Documents) -> Vec<Value> {
    let diagnostic = |(item, line, verdict): (Item, Value, &Verdict)| {
        let finding = verdict.why.as_ref().and_then(|why| Some((why.findings().first()?, why.sources())));
        let at_line = |(diagnostic, sources)| Places::new(sources, documents).diagnostic(diagnostic, line.clone(), 0);
        match &verdict.count {
            Err(error) => Some(at_line((error.diagnostics().first()?, error.sources()))),
            Ok(count) if item.expected.is_met_by(count) => None,
            Ok(count) => {
                let mismatch = Diagnostic::error("mismatch", format!("expected {}, found {count}", item.expected));
                Some(at_line(finding.unwrap_or((&mismatch, &Sources::default()))))
            }
        }
    };
    lines(text, verdicts).into_iter().filter_map(diagnostic).collect()
}
