//! GEL that is legal, and seldom says what its writer meant.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Field, Member, Name, Shape};
use gelid_syntax::{Diagnostic, Fix, Span, Symbol, counted};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{Compiled, Formalism};
use crate::structure::Feature;

pub(super) fn check(grammar: &Compiled, warnings: &mut Vec<Diagnostic>) {
    let definitions = &grammar.module.definitions;
    let is_gel = |it: &&Definition| Formalism::of(grammar.sources.name(it.span.source)) == Some(Formalism::Gel);
    let mut found = Vec::new();
    let mut reported = FxHashSet::default();
    for definition in definitions.iter().filter(is_gel) {
        if let DefinitionKind::Rule(rule) = &definition.kind
            && let Shape::Production { members, .. } = &rule.shape
        {
            found.extend(members.iter().filter_map(|member| daughter(grammar, member, members.len())));
        }
        if !matches!(definition.kind, DefinitionKind::Option { .. } | DefinitionKind::World { .. }) {
            for whole in definition.expressions() {
                whole.walk(&mut |expr| found.extend(mixed_features(grammar, expr, &mut reported)));
                found.extend(stray_variable(grammar, whole));
            }
        }
        found.extend(unlabelled_type(grammar, definition, &mut reported));
    }
    found.extend(unused_semantics(grammar).into_iter().chain(dead_irregulars(grammar)));
    // A rule with optional daughters is several definitions.
    let mut places = FxHashSet::default();
    warnings.extend(found.into_iter().filter(|warning| places.insert((warning.code, warning.labels[0].span))));
}

fn daughter(grammar: &Compiled, member: &Member, members: usize) -> Option<Diagnostic> {
    let (span, text) = (member.span, grammar.sources.snippet(member.span));
    if members == 1 && !member.starred && matches!(&member.description.kind, ExprKind::Set(items) if items.len() > 1) {
        let warning = Diagnostic::warning("set-as-daughter", "without `id`, braces make one daughter that is a set");
        return Some(warning.label(span, "this is one daughter").help("for free order, write `id` before the mother"));
    } else if members < 2 || member.context || member.starred || member.label.is_some() || text.ends_with('?') {
        return None;
    }
    match (&member.description.kind, text.strip_prefix('(').and_then(|text| text.strip_suffix(')'))) {
        (ExprKind::Or(_), None) => Some(
            Diagnostic::warning("choice-of-daughters", "`|` is a choice for one daughter, and does not part two rules")
                .label(span, "this is one daughter")
                .help("write a rule for each alternative, or put the choice in parentheses")
                .fix(Fix::new("put the choice in parentheses").edit(span, format!("({text})"))),
        ),
        (ExprKind::Name(_) | ExprKind::Category(..) | ExprKind::Call(..) | ExprKind::String(_), Some(inner)) => Some(
            Diagnostic::warning("parenthesized-daughter", "parentheses do not make a daughter optional")
                .label(span, "this must be there")
                .mend(format!("write `{inner}?`"), span, format!("{inner}?")),
        ),
        _ => None,
    }
}

/// The help for a variable that its binder does not reach.
pub(crate) const SHORT_SCOPE: &str = "a binder's scope ends at the next connective, so put its body in parentheses";

/// A constant in a formula that also has a bound variable of that name.
fn stray_variable(grammar: &Compiled, whole: &Expr) -> Option<Diagnostic> {
    let mut bound = FxHashMap::<Symbol, Span>::default();
    let mut found = None;
    whole.walk(&mut |expr| match expr.kind {
        ExprKind::Bound(name) if !grammar.sources.snippet(expr.span).starts_with('_') => {
            bound.insert(name, expr.span);
        }
        ExprKind::Name(name) if let Some(&last) = bound.get(&name) => {
            let between =
                grammar.sources.text(last.source).get(last.end as usize..expr.span.start as usize).map(str::to_owned);
            found = found.or(between.is_some_and(|text| !text.contains('`')).then_some((name, expr.span, last)));
        }
        _ => {}
    });
    let (name, stray, last) = found?;
    let warning = Diagnostic::warning("outside-binder", format!("`{name}` stands outside the scope of its binder"));
    Some(warning.label(stray, "so this is a constant").label(last, "here it is still bound").help(SHORT_SCOPE))
}

/// A structure that has a type, by its name or by a feature, and also a feature that no type declares.
fn mixed_features(grammar: &Compiled, expr: &Expr, reported: &mut FxHashSet<Symbol>) -> Option<Diagnostic> {
    let types = &grammar.program.types;
    let introducer = |field: &Field| types.introducers.get(&Feature::named(field.feature.symbol)).copied();
    let (ExprKind::Bundle(fields) | ExprKind::Category(_, fields)) = &expr.kind else { return None };
    let stray = fields.iter().find(|field| introducer(field).is_none())?.feature;
    if let ExprKind::Category(name, _) = &expr.kind
        && let Some(sort) = types.named(name.symbol)
    {
        let own = types.introducers.iter().filter(|&(_, &introducer)| types.subsumes(introducer, sort));
        let mut own: Vec<_> = own.map(|(feature, _)| format!("`{}`", feature.name())).collect();
        own.sort();
        let message = format!("no type declares the feature `{}`", stray.symbol);
        let warning = Diagnostic::warning("undeclared-feature", message)
            .label(stray.span, format!("so this constrains nothing that `{}` declares", name.symbol));
        let is_new = !own.is_empty() && reported.insert(stray.symbol);
        return is_new.then(|| warning.help(format!("`{}` has {}", name.symbol, own.join(", "))));
    }
    let (Name { symbol, span }, sort) = fields.iter().find_map(|field| Some((field.feature, introducer(field)?)))?;
    let implied = types.name(sort).filter(|_| reported.insert(symbol))?;
    let warning = Diagnostic::warning("implied-type", format!("`{symbol}` gives this structure the type `{implied}`"));
    let warning = warning.label(span, format!("`{implied}` declares this")).label(stray.span, "and no type this");
    Some(warning.help(format!("if this is no `{implied}`, give `{symbol}` another name here")))
}

/// A word or a mother that is written like a category, and is a type.
fn unlabelled_type(
    grammar: &Compiled,
    definition: &Definition,
    reported: &mut FxHashSet<Symbol>,
) -> Option<Diagnostic> {
    let description = match &definition.kind {
        DefinitionKind::Word { body, .. } | DefinitionKind::Entry { body, .. } => body,
        DefinitionKind::Rule(rule) if let Shape::Production { mother, .. } = &rule.shape => mother,
        _ => return None,
    };
    let (name, program) = (description.category()?, &grammar.program);
    program.types.named(name)?;
    let has_categories = program.types.introducers.contains_key(&program.cat);
    if has_categories || !grammar.labels.is_empty() || !name.text().starts_with(char::is_uppercase) {
        return None;
    }
    let warning = Diagnostic::warning("unlabelled-type", format!("trees will not show `{name}`, since it is a type"));
    let warning = warning.label(description.span, "this sets no `cat`").help(format!("add `label {name} := {name}.`"));
    reported.insert(name).then_some(warning)
}

fn unused_semantics(grammar: &Compiled) -> Option<Diagnostic> {
    let definitions = &grammar.module.definitions;
    let path = definitions.iter().find_map(|definition| match &definition.kind {
        DefinitionKind::Semantics(path) if !grammar.lexicon.entries.is_empty() => Some(path),
        _ => None,
    })?;
    let mut written = FxHashSet::default();
    for whole in definitions.iter().flat_map(Definition::expressions) {
        whole.walk(&mut |expr| {
            if let ExprKind::Bundle(fields) | ExprKind::Category(_, fields) = &expr.kind {
                written.extend(fields.iter().map(|field| field.feature.symbol));
            }
        });
    }
    let step = path.iter().find(|step| !written.contains(&step.symbol))?;
    let warning = Diagnostic::warning("unused-semantics", format!("no word or rule has the feature `{}`", step.symbol));
    let warning = warning.label(step.span, "so no reading has a meaning").help("name the feature that holds meanings");
    Some(warning.suggest(&step.symbol.text(), written.iter().map(|feature| feature.text())))
}

/// One warning for them all, since a table of irregular forms often outlives the lexicon that it was made for.
fn dead_irregulars(grammar: &Compiled) -> Option<Diagnostic> {
    const MOST_LABELS: usize = 3;
    let tokens = grammar.lexicon.entries.iter().flat_map(|entry| &entry.tokens);
    let mut forms: FxHashSet<_> = tokens.map(|token| token.text().to_lowercase()).collect();
    let mut stems: Vec<(String, Span)> = Vec::new();
    for definition in &grammar.module.definitions {
        if let DefinitionKind::Irregular { form, stem, .. } = &definition.kind {
            stems.push((stem.symbol.text().to_lowercase(), stem.span));
            // Another irregular form may stand on this one.
            forms.extend((form.symbol != stem.symbol).then(|| form.symbol.text().to_lowercase()));
        }
    }
    let is_live = |stem: &str| stem.split_whitespace().all(|token| forms.contains(token));
    let is_inflected = |stem: &str| grammar.lexicon.analyze(stem).is_ok_and(|analyses| !analyses.is_empty());
    stems.retain(|(stem, _)| !is_live(stem) && !is_inflected(stem));
    let message = format!("no entry has the stem of {}", counted(stems.len(), "irregular form"));
    let warning = Diagnostic::warning("dead-irregular", message).suggest(&stems.first()?.0, &forms);
    Some(stems.iter().take(MOST_LABELS).fold(warning, |warning, &(_, span)| warning.label(span, "this is no word")))
}
