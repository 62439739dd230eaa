//! A grammar's mapping rules and generic entries, with the options that they rest on.

use gelid_syntax::ast::{self, DefinitionKind, Expr, ExprKind, MappingShape, MappingStage, Name};
use gelid_syntax::{Diagnostic, Severity, Span};

use super::Compiled;
use super::evaluate::{compiler, no_value};
use crate::input::Token;
use crate::input::mapping::{Compiler, Dependencies, Generic, Layout, Parts, Placement, RuleSet, Schema};
use crate::machine::{Lowerer, Machine, Mode, Op, Step, conclude};
use crate::structure::{Kind, Node, Restrictor, Sort};

#[derive(Default)]
pub(crate) struct Mappings {
    pub layout: Layout,
    /// Where the option `tokens` is set.
    layout_span: Option<Span>,
    pub tokens: RuleSet,
    /// A rule for each of `generics`.
    pub generic_rules: RuleSet,
    pub generics: Vec<Generic>,
    pub dependencies: Dependencies,
    pub filters: RuleSet,
    pub outputs: RuleSet,
}

impl Mappings {
    /// Whether tokens are structures.
    pub fn has_tokens(&self) -> bool {
        self.layout_span.is_some() || !self.tokens.is_empty() || !self.generics.is_empty()
    }

    /// Whether the grammar has its own kind of token, which a word may have to unify with.
    pub fn describes_tokens(&self) -> bool {
        self.layout_span.is_some()
    }

    /// Whether words may be dropped before syntax. The lexical rules then run apart from the chart.
    pub fn sifts(&self) -> bool {
        !self.filters.is_empty() || !self.dependencies.pairs.is_empty()
    }

    /// The error for a token that cannot be built.
    pub fn misfit(&self, token: &Token) -> Diagnostic {
        let error = Diagnostic::error("bad-token", format!("no structure can be built for the token `{}`", token.form));
        let error = self.layout_span.into_iter().fold(error, |error, span| error.label(span, "these paths clash"));
        error.help("the paths of the option `tokens` must be able to hold strings, and lists of them")
    }

    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let options = &grammar.options;
        let read = |option: &Expr| Ok((Layout::read(option, &grammar.program.types)?, Some(option.span)));
        let (layout, layout_span) = options.get("tokens", read, diagnostics).unwrap_or_default();
        let dependencies = options.get("dependencies", Dependencies::read, diagnostics).unwrap_or_default();
        let mut builder = Builder {
            mappings: Self { layout, layout_span, dependencies, ..Self::default() },
            schema: options.get("mapping", Schema::read, diagnostics).unwrap_or_default(),
            compiler: Compiler::default(),
        };
        let mut machine = compiler(&grammar.program);
        let mut faults = Vec::new();
        for definition in &grammar.module.definitions {
            match &definition.kind {
                DefinitionKind::Mapping(rule) => builder.rule(rule, &mut machine, &mut faults),
                DefinitionKind::Generic(entry) => builder.generic(entry, &mut machine, &mut faults),
                _ => {}
            }
        }
        let mut mappings = builder.mappings;
        for set in [&mut mappings.tokens, &mut mappings.filters, &mut mappings.outputs] {
            for target in set.link(options.ignore_case) {
                let error =
                    Diagnostic::error("unknown-rule", format!("no rule of this kind is named `{}`", target.symbol));
                let names = set.rules.iter().map(|rule| rule.name.symbol.text());
                faults.push(error.label(target.span, "the jump leads nowhere").suggest(&target.symbol.text(), names));
            }
        }
        // ACE reads a rule's strings only when the rule matches, so it loads some that are faulty.
        for fault in faults.iter_mut().filter(|fault| options.loose_features && fault.code != "no-value") {
            fault.severity = Severity::Warning;
            fault.notes.push("what is at fault is left out".into());
        }
        diagnostics.append(&mut faults);
        mappings
    }
}

struct Builder {
    mappings: Mappings,
    schema: Schema,
    compiler: Compiler,
}

impl Builder {
    fn rule(&mut self, rule: &ast::Mapping, machine: &mut Machine, faults: &mut Vec<Diagnostic>) {
        let expressions = rule.shape.expressions();
        let mut strings = strings(&expressions);
        strings.extend(if let MappingShape::Parts(parts) = &rule.shape { parts.positions } else { None });
        solve(machine, ("rule", rule.name), &expressions, faults, |machine, mut nodes| {
            let parts = match &rule.shape {
                MappingShape::Schema(_) => self.schema.parts(&mut machine.heap, nodes[0], rule.name.span),
                MappingShape::Parts(written) => {
                    for node in nodes.iter_mut().filter(|_| rule.stage != MappingStage::Filter) {
                        *node = self.token(*node, machine)?;
                    }
                    Parts {
                        outputs: nodes.split_off(written.members.len()),
                        members: nodes.into_iter().zip(written.members.iter().map(|it| it.context)).collect(),
                        placement: written.positions.map_or(Placement::Row, Placement::Stated),
                        jump: written.jump,
                        closes_gap: rule.stage != MappingStage::Filter && written.outputs.is_empty(),
                    }
                }
            };
            let set = match rule.stage {
                MappingStage::Token => &mut self.mappings.tokens,
                MappingStage::Output => &mut self.mappings.outputs,
                MappingStage::Filter if parts.outputs.is_empty() => &mut self.mappings.filters,
                MappingStage::Filter => {
                    let error =
                        Diagnostic::error("bad-mapping", format!("the filter `{}` has an output", rule.name.symbol));
                    return Err(error.label(rule.name.span, "a filter can only remove words").into());
                }
            };
            Ok(self.compiler.add(set, rule.name, &strings, parts, &mut machine.heap)?)
        });
    }

    fn generic(&mut self, entry: &ast::Generic, machine: &mut Machine, faults: &mut Vec<Diagnostic>) {
        let ast::Generic { name, unknown, .. } = *entry;
        let expressions: Vec<_> = [&entry.body].into_iter().chain(&entry.token).collect();
        let strings = strings(&expressions);
        solve(machine, ("entry", name), &expressions, faults, |machine, nodes| {
            let word = nodes[0];
            let token = match nodes.get(1) {
                Some(&token) => self.token(token, machine)?,
                None => machine.environment(1).arc(0),
            };
            self.mappings.layout.attach(word, &[token], machine)?;
            let members = vec![(token, false)];
            let parts =
                Parts { members, outputs: vec![word], placement: Placement::Row, jump: None, closes_gap: false };
            self.compiler.add(&mut self.mappings.generic_rules, name, &strings, parts, &mut machine.heap)?;
            let value = machine.heap.freeze(word, Restrictor::NONE).into();
            self.mappings.generics.push(Generic { name, entry: 0, value, unknown });
            Ok(())
        });
    }

    /// A string, or a choice of some, stands for a token with that form.
    fn token(&self, node: Node, machine: &mut Machine) -> Step<Node> {
        match machine.heap.sort(node).kind() {
            Kind::String | Kind::Choice => self.mappings.layout.with_form(node, machine),
            _ => Ok(node),
        }
    }
}

/// The strings in some expressions, in their written order.
fn strings(expressions: &[&Expr]) -> Vec<Name> {
    let mut strings = Vec::new();
    for expression in expressions {
        expression.walk(&mut |part| {
            if let ExprKind::String(symbol) = part.kind {
                strings.push(Name { symbol, span: part.span });
            }
        });
    }
    strings
}

/// Calls `take` with the values of some expressions, for each way to evaluate them together.
fn solve<'g>(
    machine: &mut Machine<'g>,
    (noun, name): (&str, Name),
    expressions: &[&Expr],
    faults: &mut Vec<Diagnostic>,
    mut take: impl FnMut(&mut Machine<'g>, Vec<Node>) -> Step,
) {
    const MOST_VALUES: usize = 1000;
    let reported = faults.len();
    let mut lowerer = Lowerer::new(machine.program, expressions.iter().copied(), faults);
    let mut items: Vec<_> = expressions.iter().map(|expression| lowerer.description(expression)).collect();
    items.push(lowerer.code(Op::Leaf(Sort::TOP), name.span));
    let code = lowerer.code(Op::List(items.into()), name.span);
    let slots = lowerer.slots();
    lowerer.require_local(&code);
    if faults.len() > reported {
        return;
    }
    machine.reset();
    let env = machine.environment(slots);
    let mut found = 0;
    let outcome = machine.evaluate(&code, env, Mode::Result, &mut |machine, list| {
        let (nodes, _) = machine.heap.items(list);
        if nodes.len() == expressions.len() {
            found += usize::from(machine.attempt(|machine| take(machine, nodes))?);
        }
        if found > MOST_VALUES {
            let error = Diagnostic::limit("value-limit", format!("this {noun} has more than {MOST_VALUES} values"));
            return Err(error.label(name.span, "defined here").into());
        }
        Ok(())
    });
    match conclude(outcome) {
        Err(cause) if cause.labels.is_empty() => faults.push(cause.label(name.span, format!("in this {noun}"))),
        Err(cause) => faults.push(*cause),
        Ok(()) if found == 0 => faults.push(no_value(machine, (&format!("the {noun} `{}`", name.symbol), name.span))),
        Ok(()) => {}
    }
}
