//! Under the option `loose_features`, a feature in a start says nothing of a node whose type lacks it.

use gelid_syntax::Diagnostic;
use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind};

use crate::grammar::Compiled;
use crate::machine::Machine;
use crate::structure::{Feature, Node, Sort, descend};

pub(super) fn check(grammar: &Compiled, machine: &mut Machine, warnings: &mut Vec<Diagnostic>) {
    for definition in grammar.module.definitions.iter().filter(|_| grammar.options.loose_features) {
        if let DefinitionKind::Start { description, .. } = &definition.kind {
            machine.reset();
            let root = machine.heap.leaf(Sort::TOP);
            check_node(machine, description, root, warnings);
        }
    }
}

/// Gives `node` the types that `description` names, and then those that its features would imply.
fn check_node(machine: &mut Machine, description: &Expr, node: Node, warnings: &mut Vec<Diagnostic>) -> Option<()> {
    let types = &machine.program.types;
    let terms = if let ExprKind::And(terms) = &description.kind { terms } else { std::slice::from_ref(description) };
    for term in terms {
        if let ExprKind::Name(name) = term.kind {
            machine.heap.narrow(node, types.named(name)?).ok()?;
        }
    }
    let fields =
        terms.iter().flat_map(|term| if let ExprKind::Bundle(fields) = &term.kind { &fields[..] } else { &[] });
    for field in fields {
        let feature = Feature::named(field.feature.symbol);
        let stated = machine.heap.sort(node);
        let implied = types.introducer(feature);
        let escapes = |&sort: &Sort| types.subsumes(stated, sort) && types.meet(sort, implied).is_none();
        if stated != Sort::TOP
            && implied.is_type()
            && let Some(other) = types.all().filter(|&sort| types.name(sort).is_some()).find(escapes)
        {
            let [implied, other] = [implied, other].map(|sort| types.spell(sort));
            let message = format!("in a start, `{}` does not make its node a `{implied}`", field.feature.symbol);
            let warning = Diagnostic::warning("loose-start", message).help(format!("name the type `{implied}` here"));
            warnings
                .push(warning.label(field.feature.span, format!("a `{other}` passes, since it lacks this feature")));
        }
        let value = machine.arc(node, feature).ok()?;
        descend(|| check_node(machine, &field.value, value, warnings))?;
    }
    Some(())
}
