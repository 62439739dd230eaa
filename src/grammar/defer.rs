//! Deciding which of the features that `defer` names can stay out of the forest.
//!
//! A deferred value is replaced by a mark. Unifying the mark with anything but a variable flags the derivation, which
//! is then checked on unpacking. A test that reads the mark has no right answer, so such features are declined here,
//! and the parser starts over without deferring if it meets a case that this analysis missed.

use gelid_syntax::ast::{DefinitionKind, Name};
use gelid_syntax::{Builtin, Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiled, Rule};
use crate::machine::{Code, Mode, Op, Program};
use crate::structure::{Feature, Restriction, Restrictor, Sort};

pub(crate) struct Deferral {
    /// For half-built edges.
    pub partial: Restrictor,
    /// For finished edges, which also lose the features that `remove` names.
    pub finished: Restrictor,
    /// Whether a derivation that never touched a mark is sure to hold in full.
    pub trusted: bool,
    /// Whether an edge may stand for others that it subsumes. Each local tree must have just one mother for that.
    pub packs: bool,
}

pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Option<Deferral> {
    let names = grammar.module.definitions.iter().filter_map(|definition| match &definition.kind {
        DefinitionKind::Defer(names) => Some(names),
        _ => None,
    });
    let names: Vec<Name> = names.flatten().copied().collect();
    let mut reads = Reads { program: &grammar.program, found: Vec::new(), visited: FxHashSet::default() };
    if !names.is_empty() {
        reads.scan(grammar);
    }
    let context = grammar.rules.iter().flat_map(|rule| &rule.members).find(|member| member.context);
    let mut deferred = Vec::new();
    for name in names {
        let feature = Feature::named(name.symbol);
        let read = reads
            .found
            .iter()
            .find(|read| read.feature.is_none_or(|read| read == feature))
            .map(|read| (read.span, read.reason));
        match read.or(context.map(|member| (member.span, "a context daughter must be the very node that the tree has")))
        {
            None => deferred.push(feature),
            Some((span, reason)) => {
                let message = format!("`{}` is not deferred, since that could change the readings", name.symbol);
                diagnostics.push(
                    Diagnostic::warning("defer-declined", message)
                        .label(name.span, "asked for here")
                        .label(span, reason),
                );
            }
        }
    }
    // Only a full structure shows every cycle. Where nothing tests a value, the mark is then not needed either.
    let tested = !grammar.program.templates.is_empty()
        || grammar.rules.iter().any(|rule| !rule.plan.exact || rule.rank.is_some());
    let drop = grammar.options.acyclic && !tested;
    let mut finished = grammar.removed.clone();
    let mut partial = if drop { finished.clone() } else { Restrictor::default() };
    for &feature in &deferred {
        let restriction = if drop { Restriction::Drop } else { Restriction::Hide };
        partial.set(feature, restriction);
        if !grammar.removed.drops(feature) {
            finished.set(feature, restriction);
        }
    }
    (!deferred.is_empty()).then(|| Deferral {
        partial,
        finished,
        packs: drop
            && !grammar.discontinuous
            && !grammar.nullable
            && grammar.rules.iter().enumerate().all(|(number, rule)| is_plain_row(rule, number)),
        trusted: !grammar.options.acyclic && !has_partial_terms(grammar),
    })
}

fn is_plain_row(rule: &Rule, number: usize) -> bool {
    let is_simple = matches!(&rule.plan.frames[..], [frame] if frame.pending().is_empty());
    is_simple && rule.ordered && !rule.has_stars() && rule.family as usize == number
}

/// Whether a term that is out of sight could reduce to `NULL`.
fn has_partial_terms(grammar: &Compiled) -> bool {
    use Builtin::*;
    let mut partial = false;
    for expr in grammar.module.definitions.iter().flat_map(|definition| definition.expressions()) {
        expr.walk(&mut |expr| {
            use gelid_syntax::ast::ExprKind;
            partial |= match &expr.kind {
                ExprKind::Select(value, _) => matches!(value.kind, ExprKind::Bound(_)),
                ExprKind::Builtin(function, _) => matches!(
                    function,
                    Selection
                        | Union
                        | Intersection
                        | Difference
                        | Product
                        | Cardinality
                        | Projection
                        | Concat
                        | Length
                        | Sum
                        | Merge
                        | Partselection
                ),
                _ => false,
            };
        });
    }
    partial
}

/// A place that can read a feature, or any feature.
struct Read {
    feature: Option<Feature>,
    span: Span,
    reason: &'static str,
}

struct Reads<'g> {
    program: &'g Program,
    found: Vec<Read>,
    /// Templates already scanned, and whether as part of something that reads.
    visited: FxHashSet<(usize, bool)>,
}

/// What is known of the variables of one definition.
#[derive(Default)]
struct Scope {
    /// The features under which each slot occurs.
    under: FxHashMap<usize, Vec<Feature>>,
    /// The slots that stand for whole daughters.
    daughters: Vec<usize>,
}

const TEST: &str = "this test can read it";

impl Reads<'_> {
    fn scan(&mut self, grammar: &Compiled) {
        for rule in &grammar.rules {
            let mut scope = Scope::of(rule.codes());
            for (position, member) in rule.members.iter().enumerate() {
                scope.daughters.push(Rule::slot(position));
                scope.daughters.extend(if let Op::Variable(slot) = member.description.op { Some(slot) } else { None });
            }
            rule.codes().for_each(|code| self.code(code, &scope, None));
            rule.rank.iter().for_each(|code| self.code(code, &scope, Some((code.span, "this `rank` can read it"))));
        }
        (0..self.program.templates.len()).for_each(|template| self.template(template, None));
        for pair in &grammar.precedence {
            for description in pair.first.iter().chain(&pair.second) {
                let features = description.features().map(Some);
                self.found.extend(features.map(|feature| Read {
                    feature,
                    span: pair.span,
                    reason: "this `lp` pair can read it",
                }));
            }
        }
    }

    fn template(&mut self, index: usize, reader: Option<(Span, &'static str)>) {
        let template = &self.program.templates[index];
        let reader =
            reader.or(template.waits().then_some((template.name.span, "a waiting call of this template can read it")));
        if self.visited.insert((index, reader.is_some())) {
            for clause in &template.clauses {
                let codes = || clause.parameters.iter().chain([&clause.body]);
                let scope = Scope::of(codes());
                codes().for_each(|code| crate::structure::descend(|| self.code(code, &scope, reader)));
            }
        }
    }

    fn note(&mut self, features: impl IntoIterator<Item = Option<Feature>>, reader: Option<(Span, &'static str)>) {
        if let Some((span, reason)) = reader {
            self.found.extend(features.into_iter().map(|feature| Read { feature, span, reason }));
        }
    }

    /// Notes what `code` reads. `reader` is the test or waiting call that it is part of.
    fn code(&mut self, code: &Code, scope: &Scope, mut reader: Option<(Span, &'static str)>) {
        match &code.op {
            Op::Variable(slot) => self.note(scope.under.get(slot).into_iter().flatten().copied().map(Some), reader),
            Op::Bundle(_, features, _) => self.note(features.iter().copied().map(Some), reader),
            Op::Select(_, path) => {
                self.note(path.iter().copied().map(Some), reader);
                self.note(path.iter().rev().skip(1).copied().map(Some), Some((code.span, "this path goes through it")));
            }
            Op::Term(Sort::NODES, _) => self.note([None], Some((code.span, "deferring would change these edges"))),
            Op::Not(..) => reader = reader.or(Some((code.span, TEST))),
            Op::Call(template, _) => {
                let waits = self.program.templates[*template].waits();
                reader = reader.or(waits.then_some((code.span, "this call can wait on it")));
                self.template(*template, reader);
            }
            Op::Test(Builtin::Conditional, parts) if !parts[2].fails(Mode::Result, self.program) => {
                self.code(&parts[0], scope, reader.or(Some((parts[0].span, TEST))));
                return parts[1..].iter().for_each(|part| self.code(part, scope, reader));
            }
            Op::Test(Builtin::Conditional | Builtin::Unifiable | Builtin::Conjunction, _) => {}
            Op::Test(function, parts) if !code.is_pure(Mode::Value) => {
                reader = reader.or(Some((code.span, TEST)));
                let whole = |part: &Code| matches!(part.op, Op::Variable(slot) if scope.daughters.contains(&slot));
                let compared = if *function == Builtin::Subsumes { &parts[..1] } else { &parts[..] };
                if *function != Builtin::Distinct && compared.iter().any(whole) {
                    self.note([None], reader);
                }
            }
            _ => {}
        }
        code.for_each_part(|part| crate::structure::descend(|| self.code(part, scope, reader)));
    }
}

impl Scope {
    fn of<'a>(codes: impl Iterator<Item = &'a Code>) -> Self {
        let mut scope = Self::default();
        for code in codes {
            code.walk(&mut |code| {
                let Op::Bundle(_, _, fields) = &code.op else { return };
                for (feature, value) in fields {
                    if let Op::Variable(slot) = value.op {
                        scope.under.entry(slot).or_default().push(*feature);
                    }
                }
            });
        }
        scope
    }
}
