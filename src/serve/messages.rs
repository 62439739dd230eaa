//! Diagnostics for the page, each label with its line of source.

use gelid::{Diagnostic, Explanation, Label, Sources, Span};
use serde_json::{Value, json};

const MOST: usize = 20;
/// The characters that are shown on each side of a label's start.
const REACH: usize = 120;

fn label(label: &Label, sources: &Sources) -> Value {
    let Label { span, message } = label;
    let before = sources.snippet(Span { start: 0, end: span.start, ..*span }).rsplit('\n').next().unwrap_or_default();
    let before = &before[before.char_indices().nth_back(REACH).map_or(0, |(at, _)| at)..];
    let rest: String =
        sources.snippet(Span { end: u32::MAX, ..*span }).chars().take(REACH).take_while(|&it| it != '\n').collect();
    let (marked, after) = rest.split_at(rest.floor_char_boundary(sources.snippet(*span).len()));
    json!({"file": sources.name(span.source), "line": sources.position(*span).0, "message": message, "text": [before, marked, after]})
}

pub fn all<'d>(diagnostics: impl Iterator<Item = &'d Diagnostic>, sources: &Sources) -> Value {
    let convert = |it: &Diagnostic| {
        let labels: Vec<_> = it.labels.iter().map(|own| label(own, sources)).collect();
        json!({"code": it.code, "message": it.message, "labels": labels, "notes": Vec::from_iter(it.notes.iter().chain(&it.help))})
    };
    diagnostics.take(MOST).map(convert).collect()
}

pub fn explanation(explanation: &Explanation) -> Value {
    json!({"summary": explanation.summary(), "findings": all(explanation.findings().iter(), explanation.sources())})
}
