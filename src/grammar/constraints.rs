//! Reading the `constraint` and `order` definitions into a theory.

use std::sync::Arc;

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind, Name};
use gelid_syntax::{Builtin, Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::Compiled;
use super::evaluate::{compiler, no_value};
use crate::machine::{Lowerer, Machine, Mode, conclude};
use crate::structure::{Feature, Hierarchy, Node, Restrictor, Sort, Structure, descend};
use crate::theory::{Constraint, Order, Theory};

pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Theory {
    let (mut machine, types) = (compiler(&grammar.program), &*grammar.program.types);
    let (mut constraints, mut order) = (Vec::new(), Order::default());
    for definition in &grammar.module.definitions {
        match &definition.kind {
            DefinitionKind::Constraint { antecedent, consequent } => {
                constraints.extend(read(&mut machine, antecedent, consequent, diagnostics));
            }
            DefinitionKind::TypeOrder(names) => {
                for &name in names {
                    order.types.extend(types.named(name.symbol));
                    diagnostics.extend(types.named(name.symbol).is_none().then(|| unknown_type(types, name)));
                }
            }
            DefinitionKind::FeatureOrder(names) => {
                order.features.extend(names.iter().map(|name| Feature::named(name.symbol)));
                diagnostics.extend(names.iter().filter_map(|&name| unknown_feature(types, name)));
            }
            _ => {}
        }
    }
    Theory::compile(&constraints, order, &mut machine).map_err(|error| diagnostics.push(*error)).unwrap_or_default()
}

fn unknown_type(types: &Hierarchy, name: Name) -> Diagnostic {
    let known = types.all().filter_map(|sort| types.name(sort)).map(|name| name.text());
    Diagnostic::error("unknown-type", format!("no type is named `{}`", name.symbol))
        .label(name.span, "expected a type here")
        .suggest(&name.symbol.text(), known)
}

fn unknown_feature(types: &Hierarchy, name: Name) -> Option<Diagnostic> {
    (!types.introducers.contains_key(&Feature::named(name.symbol))).then(|| {
        Diagnostic::error("unknown-feature", format!("no type has the feature `{}`", name.symbol))
            .label(name.span, "named here")
            .suggest(&name.symbol.text(), types.introducers.keys().map(|feature| feature.name().text()))
    })
}

fn read(
    machine: &mut Machine,
    antecedent: &Expr,
    consequent: &Expr,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Constraint> {
    let (types, span) = (&*machine.program.types, antecedent.span.to(consequent.span));
    let found = values(machine, antecedent, diagnostics)?;
    let sorts = antecedent_types(machine, antecedent, &found).map_err(|error| diagnostics.push(*error)).ok()?;
    let reported = diagnostics.len();
    check_features(types, &sorts, antecedent.span, consequent, diagnostics);
    let both = Expr::new(ExprKind::And(vec![antecedent.clone(), consequent.clone()]), span);
    let mut alternatives = (diagnostics.len() == reported).then(|| values(machine, &both, diagnostics))??;
    let forbids = match consequent.kind {
        ExprKind::Name(name) => Sort::atom(name) == machine.program.undef,
        ref other => matches!(other, ExprKind::Null),
    };
    if alternatives.is_empty() && !forbids {
        let mut warning = Diagnostic::warning("unsatisfiable-constraint", "nothing can satisfy this constraint");
        warning.labels = no_value(machine, ("", antecedent.span)).labels;
        diagnostics.push(warning.help("to rule such objects out on purpose, write `=> NULL`"));
    }
    // What is not just a type may also be escaped, by never becoming an instance of it.
    if !matches!(antecedent.kind, ExprKind::Name(name) if types.named(name).is_some()) {
        let escape = Expr::new(ExprKind::Builtin(Builtin::Notu, vec![antecedent.clone()]), antecedent.span);
        alternatives.extend(values(machine, &escape, diagnostics)?);
    }
    let tested = found.iter().flat_map(|value| tested_types(types, value)).collect();
    Some(Constraint { types: sorts, tested, alternatives, span })
}

/// The types below the root that are more specific than their features demand.
fn tested_types(types: &Hierarchy, antecedent: &Structure) -> Vec<Sort> {
    let cells = antecedent.cells();
    let (mut agenda, mut seen, mut tested) = (vec![Node::ROOT], FxHashSet::default(), Vec::new());
    while let Some(node) = agenda.pop() {
        let declared = cells.sort(node).is_type().then(|| types.constraint(cells.sort(node))).flatten();
        for (feature, value) in cells.arcs(node) {
            let usual = declared.and_then(|it| Some(it.cells().sort(it.cells().get(Node::ROOT, feature)?)));
            let sort = cells.sort(value);
            tested.extend((sort.is_type() && sort != Sort::TOP && Some(sort) != usual).then_some(sort));
            agenda.extend(seen.insert(cells.resolve(value)).then_some(value));
        }
    }
    tested
}

fn antecedent_types(
    machine: &Machine,
    antecedent: &Expr,
    found: &[Arc<Structure>],
) -> Result<Vec<Sort>, Box<Diagnostic>> {
    let types = &*machine.program.types;
    let sorts: Vec<_> = found.iter().map(|value| value.cells().sort(Node::ROOT)).collect();
    let declared = |&sort: &Sort| {
        sort.is_type() && (sort != Sort::LIST || types.all().any(|below| types.parents(below).any(|it| it == sort)))
    };
    let error = match &antecedent.kind {
        _ if sorts.is_empty() => no_value(machine, ("the antecedent", antecedent.span)),
        _ if sorts.iter().all(declared) => return Ok(sorts),
        &ExprKind::Name(symbol) if sorts[0].is_atomic() => unknown_type(types, Name { symbol, span: antecedent.span }),
        ExprKind::Category(name, _) if types.named(name.symbol).is_none() => unknown_type(types, *name),
        _ => Diagnostic::error("untyped-antecedent", "a constraint must be on a declared type")
            .label(antecedent.span, "this has no declared type"),
    };
    Err(error.into())
}

/// Reports the outermost features of a consequent that no object of the antecedent can have.
fn check_features(types: &Hierarchy, sorts: &[Sort], antecedent: Span, expr: &Expr, found: &mut Vec<Diagnostic>) {
    match &expr.kind {
        ExprKind::And(parts) | ExprKind::Or(parts) => {
            parts.iter().for_each(|part| descend(|| check_features(types, sorts, antecedent, part, found)));
        }
        ExprKind::Bundle(fields) => {
            for name in fields.iter().map(|field| field.feature) {
                let needed = types.introducer(Feature::named(name.symbol));
                if sorts.iter().all(|&sort| types.meet(sort, needed).is_none()) {
                    let own = types.spell(sorts[0]);
                    let message = format!("the feature `{}` does not suit the type `{own}`", name.symbol);
                    let error = Diagnostic::error("unsuitable-feature", message)
                        .label(name.span, format!("this feature belongs to `{}`", types.spell(needed)));
                    found.push(error.label(antecedent, format!("the constraint is on `{own}`")));
                }
            }
        }
        _ => {}
    }
}

/// The values of an expression, or `None` after an error. A lexicon may be one long disjunction, so repeats are left in.
fn values(machine: &mut Machine, expr: &Expr, diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Arc<Structure>>> {
    const MOST: usize = 100_000;
    let reported = diagnostics.len();
    let mut lowerer = Lowerer::new(machine.program, [expr], diagnostics);
    let (code, slots) = (lowerer.value(expr), lowerer.slots());
    lowerer.require_local(&code);
    if diagnostics[reported..].iter().any(Diagnostic::is_error) {
        return None;
    }
    machine.reset();
    let (env, mut found) = (machine.environment(slots), Vec::new());
    let outcome = conclude(machine.evaluate(&code, env, Mode::Result, &mut |machine, value| {
        found.push(Arc::new(machine.heap.freeze(value, Restrictor::NONE)));
        match found.len() > MOST {
            true => {
                Err(Diagnostic::limit("clause-limit", format!("a constraint has more than {MOST} alternatives")).into())
            }
            false => Ok(()),
        }
    }));
    outcome.map_err(|cause| diagnostics.push(cause.label(expr.span, "while evaluating this"))).ok().map(|()| found)
}
