//! The passes of the compiler, in order, and the evaluation of a closed description.

use std::sync::Arc;

use gelid_syntax::ast::{DefinitionKind, Expr, Module, Name};
use gelid_syntax::{Diagnostic, Names, Sources, Span};
use rustc_hash::FxHashMap;

use super::rewriting::Rewriting;
use super::{Compiled, Labels, Lexicon, Options, Rule, constraints, defer, plan, precedence, types};
use crate::limits::Limits;
use crate::machine::{Lowerer, Machine, Program};
use crate::mrs::{Layout, Vpm};
use crate::structure::{Feature, Restriction, Restrictor, Structure};
use crate::theory::Theory;

/// Compiles as much as it can. The result is only usable where its `warnings` hold no error.
pub(super) fn compile(names: Names, sources: Sources, module: Module) -> Compiled {
    let mut diagnostics = Vec::new();
    let options = Options::read(&module, &mut diagnostics);
    let hierarchy = types::declare(&module, &options, &mut diagnostics);
    let clauses = module.definitions.iter().filter_map(|definition| match &definition.kind {
        DefinitionKind::Template { name, parameters, body } => Some((*name, &parameters[..], body)),
        _ => None,
    });
    let program = Program::new(hierarchy, &clauses.collect::<Vec<_>>(), &mut diagnostics);
    let sound_templates = !diagnostics.iter().any(Diagnostic::is_error);
    types::expand(&module, &program, sound_templates, &mut diagnostics);
    let sound = !diagnostics.iter().any(Diagnostic::is_error);
    let mut grammar = Compiled {
        names,
        sources,
        module,
        warnings: Vec::new(),
        options,
        program,
        lexicon: Lexicon::default(),
        rules: Vec::new(),
        starts: Vec::new(),
        precedence: Vec::new(),
        semantics: None,
        mrs: None,
        rewriting: Rewriting::default(),
        labels: Labels::default(),
        removed: Restrictor::default(),
        deferral: None,
        theory: Theory::default(),
        discontinuous: false,
        nullable: false,
    };
    let mut found = Vec::new();
    read_definitions(&mut grammar, &mut found);
    grammar.precedence = precedence::compile(&grammar, &mut found);
    grammar.lexicon = Lexicon::compile(&grammar, &mut found);
    for (number, rule) in grammar.rules.iter_mut().enumerate() {
        rule.spelling |= grammar.lexicon.morphology.changes_spelling(number);
    }
    grammar.mrs = mrs_layout(&grammar, &mut found);
    grammar.rewriting = Rewriting::compile(&grammar, &mut found);
    grammar.labels = Labels::compile(&grammar, &mut found);
    let plans = plan::compile(&grammar, &mut found);
    grammar.rules.iter_mut().zip(plans).for_each(|(rule, plan)| rule.plan = plan);
    precedence::check_rules(&grammar, &mut found);
    if sound {
        grammar.theory = constraints::compile(&grammar, &mut found);
    }
    grammar.deferral = defer::compile(&grammar, &mut found);
    // With a faulty template or type, the lack of a value is only an echo of that fault.
    diagnostics.extend(found.into_iter().filter(|diagnostic| sound || diagnostic.code != NO_VALUE));
    grammar.warnings = diagnostics;
    grammar
}

fn read_definitions(grammar: &mut Compiled, diagnostics: &mut Vec<Diagnostic>) {
    let features = |names: &[Name]| names.iter().map(|name| Feature::named(name.symbol)).collect::<Vec<_>>();
    let (mut machine, mut families) = (compiler(&grammar.program), FxHashMap::default());
    for definition in &grammar.module.definitions {
        match &definition.kind {
            DefinitionKind::Rule(rule) => {
                let family = *families.entry(rule.name.symbol).or_insert(grammar.rules.len() as u32);
                grammar.rules.push(Rule::lower(rule, family, &mut machine, diagnostics));
            }
            DefinitionKind::Start { description, .. } => {
                let evaluate = if grammar.options.loose_features { loose_values } else { values };
                let subject = ("the start", description.span);
                grammar.starts.extend(evaluate(&mut machine, description, subject, diagnostics));
            }
            DefinitionKind::Semantics(path) => grammar.semantics = Some(features(path)),
            DefinitionKind::Remove(names) => {
                features(names).into_iter().for_each(|feature| grammar.removed.set(feature, Restriction::Drop));
            }
            _ => {}
        }
    }
    grammar.discontinuous = grammar.rules.iter().flat_map(|rule| &rule.members).any(|member| member.context);
    grammar.nullable = grammar.rules.iter().any(|rule| rule.members.iter().all(|member| member.starred));
}

fn mrs_layout(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Option<Layout> {
    let (options, types) = (&grammar.options, &grammar.program.types);
    let vpm = options.get("vpm", |option| Vpm::read(option, types), diagnostics).unwrap_or_else(|| Vpm::usual(types));
    options.get("mrs", |option| Layout::read(option, vpm, types), diagnostics)
}

/// A machine for work at compile time, which has no clock.
pub(super) fn compiler(program: &Program) -> Machine<'_> {
    Machine::new(program, &Limits { timeout: None, ..Limits::default() })
}

const NO_VALUE: &str = "no-value";

/// The error for a definition that has no solution, with the place where the machine last failed.
pub(super) fn no_value(machine: &Machine, (what, span): (&str, Span)) -> Diagnostic {
    let error = Diagnostic::error(NO_VALUE, format!("{what} can have no value"));
    let spell = |sort| machine.program.types.spell(sort);
    match machine.blame {
        Some((place, Some((a, b)))) if !a.is_special() && !b.is_special() => {
            error.label(span, "defined here").label(place, format!("`{}` and `{}` clash here", spell(a), spell(b)))
        }
        Some((place, _)) => error.label(span, "defined here").label(place, "this fails"),
        None => error.label(span, "every way to evaluate this gives `NULL` or `undef`"),
    }
}

/// The values of a description that stands alone, without repeats. Where there is none, it reports why.
pub(super) fn values(
    machine: &mut Machine,
    description: &Expr,
    subject: (&str, Span),
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    evaluate(machine, description, true, subject, diagnostics)
}

/// Like [`values`], but a feature does not give its node the type that declares it.
pub(super) fn loose_values(
    machine: &mut Machine,
    description: &Expr,
    subject: (&str, Span),
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    evaluate(machine, description, false, subject, diagnostics)
}

fn evaluate(
    machine: &mut Machine,
    description: &Expr,
    infers_types: bool,
    (what, span): (&str, Span),
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Arc<Structure>> {
    let reported = diagnostics.len();
    let mut lowerer = Lowerer::new(machine.program, [description], diagnostics);
    lowerer.infers_types = infers_types;
    let (code, slots) = (lowerer.description(description), lowerer.slots());
    lowerer.require_local(&code);
    if diagnostics.len() > reported {
        return Vec::new();
    }
    match machine.values(&code, slots) {
        Err(cause) => diagnostics.push(cause.label(span, format!("while evaluating {what}"))),
        Ok(found) if found.is_empty() => diagnostics.push(no_value(machine, (what, span))),
        Ok(found) => return found,
    }
    Vec::new()
}
