//! Labels on the lines that were edited since a run was saved, as far as a failed step rests on them.

use gelid_syntax::ast::{DefinitionKind, ExprKind};
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::Compiled;

const MOST_LABELS: usize = 5;

/// The definitions that those with a label on them name, directly or not, the nearest first.
fn foundations(grammar: &Compiled, finding: &Diagnostic) -> Vec<Span> {
    let definitions = &grammar.module.definitions;
    let mut named = FxHashMap::<Symbol, Vec<usize>>::default();
    for (place, definition) in definitions.iter().enumerate() {
        if let DefinitionKind::Type { name, .. } | DefinitionKind::Template { name, .. } = &definition.kind {
            named.entry(name.symbol).or_default().push(place);
        }
    }
    let is_labelled = |&place: &usize| finding.labels.iter().any(|label| definitions[place].span.contains(label.span));
    let mut found = Vec::from_iter((0..definitions.len()).filter(is_labelled));
    let mut seen = FxHashSet::default();
    let mut next = 0;
    while let Some(definition) = found.get(next).map(|&place| &definitions[place]) {
        let mut visit =
            |name: Symbol| found.extend(named.get(&name).filter(|_| seen.insert(name)).into_iter().flatten());
        if let DefinitionKind::Type { parents, .. } = &definition.kind {
            parents.iter().for_each(|parent| visit(parent.symbol));
        }
        for whole in definition.expressions() {
            whole.walk(&mut |expr| match &expr.kind {
                ExprKind::Name(name) => visit(*name),
                ExprKind::Category(name, _) | ExprKind::Call(name, _) => visit(name.symbol),
                _ => {}
            });
        }
        next += 1;
    }
    found.into_iter().map(|place| definitions[place].span).collect()
}

/// A type's subtypes decide what it unifies with, so where there are few edits, those that it does not name count too.
pub(super) fn label(grammar: &Compiled, finding: &mut Diagnostic, edited: &[Span]) {
    if edited.is_empty() {
        return;
    }
    let within = |whole: Span| edited.iter().copied().filter(move |&line| whole.contains(line));
    let mut lines = Vec::from_iter(foundations(grammar, finding).into_iter().flat_map(within));
    if lines.is_empty() && edited.len() <= MOST_LABELS {
        lines = edited.to_vec();
    }
    let mut seen = FxHashSet::default();
    lines.retain(|&line| seen.insert(line));
    for &line in lines.iter().take(MOST_LABELS) {
        match finding.labels.iter_mut().find(|label| line.contains(label.span)) {
            Some(label) => label.message += "; this line was edited since the run",
            None => {
                finding.labels.push(gelid_syntax::Label { span: line, message: "this was edited since the run".into() })
            }
        }
    }
    if lines.len() > MOST_LABELS {
        finding.notes.push(format!("the step rests on {} edited lines", lines.len()));
    }
}
