//! Telling a grammar's own faults from the echoes of a definition that could not be read.
//!
//! The compiler goes on without such a definition. It then finds names undefined and values empty, which is no news.
//! This knows no formalism: the unread text is what lies around a syntax error between the definitions that were read.

use gelid_syntax::ast::{Definition, DefinitionKind, ExprKind, Module};
use gelid_syntax::{Diagnostic, MOST_ERRORS, Sources, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

fn words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|c: char| c.is_whitespace() || "()[]{}<>,.:;&|=\"'`".contains(c));
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// Drops the echoes among the diagnostics of reading `module`, and among those of compiling it.
pub(super) fn silence(module: &Module, sources: &Sources, read: &mut Vec<Diagnostic>, compiled: &mut Vec<Diagnostic>) {
    let place = |diagnostic: &Diagnostic| diagnostic.labels.first().map(|label| label.span);
    let places: Vec<_> = read.iter().filter(|it| it.is_error()).filter_map(place).take(MOST_ERRORS).collect();
    let (inside, between): (Vec<_>, Vec<_>) =
        places.iter().map(|&place| around(place, module)).partition(|(_, is_read)| *is_read);
    let between: FxHashSet<_> = between.into_iter().collect();
    let unread: FxHashSet<_> = between.iter().flat_map(|&(gap, _)| words(sources.snippet(gap))).collect();
    let names_unread = |place: Span| unread.contains(&sources.snippet(place).to_lowercase());

    // With a whole file unread, any name may be defined there.
    let lacks_a_file = read.iter().any(|it| it.is_error() && matches!(it.code, "unreadable-file" | "missing-include"));
    read.retain(|diagnostic| {
        let is_about_a_name = matches!(diagnostic.code, "unknown-type" | "unknown-feature" | "unknown-root");
        let is_unread = |place: Span| names_unread(place) && !between.iter().any(|(gap, _)| gap.contains(place));
        !(is_about_a_name && (lacks_a_file || place(diagnostic).is_some_and(is_unread)))
    });
    if lacks_a_file || places.is_empty() || places.len() == MOST_ERRORS {
        return compiled.clear();
    }

    // In every formalism a definition's name is its first word, or follows a keyword.
    let lines = inside.iter().chain(&between).flat_map(|&(span, _)| sources.snippet(span).lines());
    let lost = lines.flat_map(|line| words(line.split([':', '(']).next().unwrap_or(line)).take(3));
    let mut tainted = dependents(module, lost.collect());
    tainted.extend(inside.iter().map(|&(definition, _)| definition));
    let is_echo = |place: Span| names_unread(place) || tainted.iter().any(|definition| definition.contains(place));
    compiled.retain(|diagnostic| place(diagnostic).is_some_and(|place| !is_echo(place)));
}

/// The definition in which `place` lies, and `true`, or else the text between the two around it.
fn around(place: Span, module: &Module) -> (Span, bool) {
    let mut gap = Span { start: 0, end: u32::MAX, ..place };
    for span in module.definitions.iter().map(|it| it.span).filter(|span| span.source == place.source) {
        if span.end <= place.start {
            gap.start = gap.start.max(span.end);
        } else if span.start > place.start {
            gap.end = gap.end.min(span.start);
        } else {
            return (span, true);
        }
    }
    (gap, false)
}

/// The definitions that mention one of the `lost` names, directly or through templates and types.
fn dependents(module: &Module, mut lost: Vec<String>) -> Vec<Span> {
    let mut users = FxHashMap::<Symbol, Vec<usize>>::default();
    for (index, definition) in module.definitions.iter().enumerate() {
        mentions(definition, &mut |name| users.entry(name).or_default().push(index));
    }
    let mut by_text = FxHashMap::<String, Vec<usize>>::default();
    for (name, users) in users {
        by_text.entry(name.text().to_lowercase()).or_default().extend(users);
    }
    let mut tainted = FxHashSet::default();
    while let Some(name) = lost.pop() {
        for user in by_text.remove(&name).unwrap_or_default().into_iter().filter(|&user| tainted.insert(user)) {
            if let DefinitionKind::Template { name, .. } | DefinitionKind::Type { name, .. } =
                &module.definitions[user].kind
            {
                lost.push(name.symbol.text().to_lowercase());
            }
        }
    }
    tainted.into_iter().map(|index| module.definitions[index].span).collect()
}

fn mentions(definition: &Definition, visit: &mut impl FnMut(Symbol)) {
    if let DefinitionKind::Type { parents, .. } = &definition.kind {
        parents.iter().for_each(|parent| visit(parent.symbol));
    }
    for expression in definition.expressions() {
        expression.walk(&mut |part| match &part.kind {
            ExprKind::Name(name) => visit(*name),
            ExprKind::Call(name, _) | ExprKind::Category(name, _) => visit(name.symbol),
            _ => {}
        });
    }
}
