//! The passes of the compiler, in order.

use gelid_syntax::ast::{DefinitionKind, Module, Name};
use gelid_syntax::{Diagnostic, Names, Sources};
use rustc_hash::FxHashSet;

use super::evaluate::{NO_VALUE, compiler, loose_values, values};
use super::families::Families;
use super::generation::Generation;
use super::rewriting::Rewriting;
use super::{Compiled, Labels, Lexicon, Mappings, Options, Rule, Weights, constraints, defer, plan, precedence, types};
use crate::machine::Program;
use crate::mrs::{Layout, Vpm};
use crate::option_value;
use crate::structure::{Feature, Restriction, Restrictor};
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
    let mut program = Program::new(hierarchy, &clauses.collect::<Vec<_>>(), &mut diagnostics);
    program.numeral_constants = options.get("numeral_constants", option_value::truth, &mut diagnostics) == Some(true);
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
        mappings: Mappings::default(),
        rules: Vec::new(),
        starts: Vec::new(),
        precedence: Vec::new(),
        semantics: None,
        mrs: None,
        rewriting: Rewriting::default(),
        generation: Generation::default(),
        labels: Labels::default(),
        weights: None,
        removed: Restrictor::default(),
        deferral: None,
        theory: Theory::default(),
        discontinuous: false,
        nullable: false,
        mentions: Default::default(),
    };
    let mut found = Vec::new();
    read_definitions(&mut grammar, &mut found);
    grammar.precedence = precedence::compile(&grammar, &mut found);
    grammar.lexicon = Lexicon::compile(&grammar, &mut found);
    for (number, rule) in grammar.rules.iter_mut().enumerate() {
        rule.spelling |= grammar.lexicon.morphology.changes_spelling(number);
    }
    grammar.mappings = Mappings::compile(&grammar, &mut found);
    grammar.mappings.generics.iter_mut().for_each(|generic| generic.entry = grammar.lexicon.add_generic(generic));
    grammar.mrs = mrs_layout(&grammar, &mut found);
    grammar.rewriting = Rewriting::compile(&grammar, &mut found);
    grammar.generation = Generation::compile(&grammar, &mut found);
    grammar.labels = Labels::compile(&grammar, &mut found);
    grammar.weights = Weights::compile(&grammar, &mut found);
    let plans = plan::compile(&grammar, &mut found);
    grammar.rules.iter_mut().zip(plans).for_each(|(rule, plan)| rule.plan = plan);
    precedence::check_rules(&grammar, &mut found);
    if sound {
        grammar.theory = constraints::compile(&grammar, &mut found);
    }
    grammar.deferral = defer::compile(&grammar, &mut found);
    // With a faulty template or type, the lack of a value is only an echo of that fault.
    diagnostics.extend(found.into_iter().filter(|diagnostic| sound || diagnostic.code != NO_VALUE));
    // The clauses of a rule with optional daughters have the same faults.
    let mut seen = FxHashSet::default();
    diagnostics
        .retain(|it| seen.insert((it.message.clone(), Vec::from_iter(it.labels.iter().map(|label| label.span)))));
    grammar.warnings = diagnostics;
    grammar
}

fn read_definitions(grammar: &mut Compiled, diagnostics: &mut Vec<Diagnostic>) {
    let features = |names: &[Name]| names.iter().map(|name| Feature::named(name.symbol)).collect::<Vec<_>>();
    let (mut machine, mut families) = (compiler(&grammar.program), Families::default());
    for definition in &grammar.module.definitions {
        match &definition.kind {
            DefinitionKind::Rule(rule) => {
                let family = families.of(rule, grammar.rules.len(), grammar.options.count_instances);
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
