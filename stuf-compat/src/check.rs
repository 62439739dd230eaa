//! Mistakes that are best told in STUF's own terms.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span, Symbol, counted};
use rustc_hash::FxHashMap;

use crate::templates::Templates;
use crate::term::{Definition, RuleHead, Term, TermKind};

/// After this many diagnostics, near names are no longer looked for: each search reads all definitions.
const MAX_SUGGESTIONS: usize = 100;

pub(crate) fn check(definition: &Definition, templates: &Templates, diagnostics: &mut Vec<Diagnostic>) {
    if definition.broken {
        return;
    }
    let known = if diagnostics.len() < MAX_SUGGESTIONS { templates.definitions } else { &[] };
    definition.walk(|term| {
        if let (TermKind::Call(name, arguments), None) = (&term.kind, templates.used_by(term)) {
            diagnostics.push(bad_call(*name, arguments.len(), term.span, templates.definitions, known));
        }
    });
    let singletons = singletons(definition).into_iter().filter(|(name, _)| !name.text().starts_with('_'));
    diagnostics.extend(singletons.map(|(name, span)| singleton(name, span, known)));
    diagnostics.extend(stray_atoms(definition, templates).map(|(name, span)| stray_atom(name, span, known)));
    diagnostics.extend(definition.rule.iter().flat_map(|rule| misspelled_attributes(rule, &definition.body)));
}

/// The variables that occur just once.
pub(crate) fn singletons(definition: &Definition) -> FxHashMap<Symbol, Span> {
    let mut seen = FxHashMap::default();
    definition.walk(|term| {
        if let TermKind::Variable(name) = term.kind {
            seen.entry(name).and_modify(|only| *only = None).or_insert(Some(term.span));
        }
    });
    seen.into_iter().filter_map(|(name, only)| Some((name, only?))).collect()
}

fn singleton(name: Symbol, span: Span, known: &[Definition]) -> Diagnostic {
    let is_defined = known.iter().any(|definition| definition.name.symbol == name);
    let meant = if is_defined { "the template" } else { "an atom" };
    Diagnostic::warning("singleton-variable", format!("the variable `{name}` occurs only once"))
        .label(span, "it shares its value with nothing")
        .help(format!("write `_{name}` if that is meant, or `'{name}'` for {meant}"))
}

fn bad_call(name: Name, given: usize, span: Span, all: &[Definition], known: &[Definition]) -> Diagnostic {
    let text = name.symbol;
    let Some(other) = all.iter().find(|other| other.name.symbol == text && other.rule.is_none()) else {
        let with_parameters = known.iter().filter(|other| !other.parameters.is_empty());
        return Diagnostic::error("unknown-template", format!("there is no template `{text}`"))
            .label(name.span, "not defined")
            .suggest(&text.text(), with_parameters.map(|other| other.name.symbol.text()));
    };
    let taken = counted(other.parameters.len(), "argument");
    let error = Diagnostic::error("wrong-arity", format!("`{text}` takes {taken}, not {given}"))
        .label(span, format!("{given} given here"))
        .label(other.name.span, "defined here");
    if other.parameters.len() == 1 {
        error.help(format!("a conjunction needs its own parentheses: `{text}((a, b))`"))
    } else {
        error
    }
}

/// Atoms that a word, a rule or the start conjoins with a structure. Each is most likely a template, misspelled.
fn stray_atoms<'a>(definition: &'a Definition, templates: &'a Templates) -> impl Iterator<Item = (Symbol, Span)> {
    let checked = definition.rule.is_some()
        || (templates.defined_by(definition).is_none() && is_structure(&definition.body, templates, &mut 200));
    let conjuncts = if checked { definition.body.conjuncts() } else { &[] };
    conjuncts.iter().filter_map(|term| match term.kind {
        TermKind::Name(name) if templates.used_by(term).is_none() => Some((name, term.span)),
        _ => None,
    })
}

/// Whether `term` surely has an attribute, as far as `steps` more terms can show.
fn is_structure(term: &Term, templates: &Templates, steps: &mut usize) -> bool {
    if *steps == 0 {
        return false;
    }
    *steps -= 1;
    let mut holds = |part| is_structure(part, templates, steps);
    match &term.kind {
        TermKind::Attribute(..) => true,
        TermKind::And(parts) => parts.iter().any(holds),
        TermKind::Or(parts) => parts.iter().all(holds),
        _ => templates.used_by(term).is_some_and(|template| template.clauses.iter().all(|clause| holds(&clause.body))),
    }
}

fn stray_atom(name: Symbol, span: Span, known: &[Definition]) -> Diagnostic {
    let error = Diagnostic::error("unknown-template", format!("there is no template `{name}` without parameters"))
        .label(span, "so this is an atom, which cannot be conjoined with attributes");
    match known.iter().find(|other| other.name.symbol == name && !other.parameters.is_empty()) {
        Some(other) => error.label(other.name.span, "this one needs arguments"),
        None => error.suggest(&name.text(), known.iter().map(|other| other.name.symbol.text())),
    }
}

/// Attributes of a rule's constraints that are nearly the mother's or a daughter's, and so constrain neither.
fn misspelled_attributes(rule: &RuleHead, body: &Term) -> Vec<Diagnostic> {
    let members: Vec<_> = rule.daughters.iter().chain([&rule.mother]).map(|name| name.symbol.text()).collect();
    let check = |term: &Term| {
        let TermKind::Attribute(name, _) = term.kind else { return None };
        let text = name.symbol.text();
        if members.contains(&text) || text.chars().count() < 3 {
            return None;
        }
        let message = format!("`{text}` is neither the mother nor a daughter of this rule");
        let warning = Diagnostic::warning("unknown-daughter", message).label(name.span, "this constrains no node");
        Some(warning.suggest(&text, &members)).filter(|warning| warning.help.is_some())
    };
    body.conjuncts().iter().filter_map(check).collect()
}
