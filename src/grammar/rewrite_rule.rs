//! Compiling one rule that rewrites an MRS.
//!
//! The rule is evaluated like any description, but for the names and strings in its output. These replace what is
//! matched, so they are taken out first, and put at their nodes afterwards.

use gelid_syntax::ast::{Expr, ExprKind, Rewrite, RewriteParts, RewriteShape};
use gelid_syntax::{Diagnostic, Symbol};

use super::evaluate::values;
use crate::machine::{Machine, Program};
use crate::mrs::{Layout, Nodes, Part, Rule, named};
use crate::structure::{Feature, Heap, Hierarchy, Node, Sort, descend};

/// In a schema's output, this stands for the input's predication at the same place.
const COPY: &str = "+copy+";

#[derive(Clone, Copy)]
enum Step {
    Feature(Feature),
    Item(usize),
}

/// A rule for each value that the definition has.
pub(super) fn compile(
    rule: &Rewrite,
    layout: &Layout,
    machine: &mut Machine,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Rule> {
    let mut taken = Taken { program: machine.program, path: Vec::new(), values: Vec::new() };
    let body = match &rule.shape {
        RewriteShape::Schema(body) => taken.schema(body.clone()),
        RewriteShape::Parts(parts) => taken.parts(parts, rule),
    };
    let mut rules = Vec::new();
    for value in values(machine, &body, (&format!("the rule `{}`", rule.name.symbol), rule.name.span), diagnostics) {
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(&value);
        let mut nodes = match &rule.shape {
            RewriteShape::Schema(_) => schema_nodes(heap, root, layout),
            RewriteShape::Parts(parts) => parts_nodes(heap, root, parts.optional),
        };
        for (path, sort) in &taken.values {
            let node = path.iter().try_fold(root, |node, step| match *step {
                Step::Feature(feature) => heap.select(node, feature),
                Step::Item(place) => heap.items(node).0.get(place).copied(),
            });
            match sort {
                Some(sort) => nodes.overrides.extend(node.map(|node| (node, *sort))),
                None => nodes.copies.extend(node),
            }
        }
        rules.extend(Rule::read(rule.name, &nodes, layout, heap).map_err(|error| diagnostics.push(*error)));
    }
    rules
}

/// A list of the four parts, each a list of items.
fn parts_nodes(heap: &mut Heap, root: Node, optional: bool) -> Nodes {
    let lists = heap.items(root).0;
    let mut part =
        |place: usize| Part { items: lists.get(place).map_or(Vec::new(), |&it| heap.items(it).0), hook: None };
    let [input, context, filter, output] = [0, 1, 2, 3].map(&mut part);
    Nodes { input, context, filter, output, optional, needs_roles: true, ..Nodes::default() }
}

/// The structure of a transfer rule, as DELPH-IN has it.
pub(super) fn schema_nodes(heap: &mut Heap, root: Node, layout: &Layout) -> Nodes {
    let list =
        |heap: &mut Heap, node, path: &[Feature]| heap.follow(node, path).map_or(Vec::new(), |it| heap.items(it).0);
    let [input, context, filter, output] = ["INPUT", "CONTEXT", "FILTER", "OUTPUT"].map(|feature| {
        let Some(mrs) = heap.select(root, named(feature)) else { return Part::default() };
        let items = [list(heap, mrs, &layout.rels), list(heap, mrs, &layout.hcons)].concat();
        Part { items, hook: heap.follow(mrs, &layout.hook) }
    });
    let [equal, subsume] = ["EQUAL", "SUBSUME"].map(|flag| list(heap, root, &[named("FLAGS"), named(flag)]));
    let flag = heap.follow(root, &[named("FLAGS"), named("OPTIONAL")]).map(|node| heap.sort(node));
    let optional = flag.is_some() && flag == Some(sort(Symbol::new("+"), heap.types));
    Nodes { input, context, filter, output, equal, subsume, optional, ..Nodes::default() }
}

fn sort(name: Symbol, types: &Hierarchy) -> Sort {
    types.named(name).unwrap_or(Sort::atom(name))
}

/// The values that were taken out of an output, each with its path. A copy's mark has no value.
struct Taken<'a> {
    program: &'a Program,
    path: Vec<Step>,
    values: Vec<(Vec<Step>, Option<Sort>)>,
}

impl Taken<'_> {
    fn parts(&mut self, parts: &RewriteParts, rule: &Rewrite) -> Expr {
        let list = |items: Vec<Expr>| Expr::new(ExprKind::List(items, None), rule.name.span);
        let mut lists = [&parts.input, &parts.context, &parts.unless, &parts.output].map(|items| list(items.clone()));
        self.take_below(Step::Item(3), &mut lists[3]);
        list(lists.into())
    }

    fn schema(&mut self, mut body: Expr) -> Expr {
        let terms = if let ExprKind::And(terms) = &mut body.kind { terms } else { std::slice::from_mut(&mut body) };
        for term in terms {
            let ExprKind::Bundle(fields) = &mut term.kind else { continue };
            for field in fields.iter_mut().filter(|field| field.feature.symbol.text() == "OUTPUT") {
                self.take_below(Step::Feature(named("OUTPUT")), &mut field.value);
            }
        }
        body
    }

    fn take_below(&mut self, step: Step, expr: &mut Expr) {
        self.path.push(step);
        descend(|| self.take(expr));
        self.path.pop();
    }

    fn take(&mut self, expr: &mut Expr) {
        let types = &self.program.types;
        let value = match &mut expr.kind {
            ExprKind::Name(name) if name.text() == COPY => None,
            ExprKind::Name(name) if self.program.template(*name, 0).is_none() => Some(sort(*name, types)),
            ExprKind::String(text) => Some(Sort::string(*text)),
            ExprKind::Integer(number) => Some(Sort::integer(*number)),
            ExprKind::And(parts) => return parts.iter_mut().for_each(|part| descend(|| self.take(part))),
            ExprKind::List(items, _) => {
                return (0..).zip(items).for_each(|(place, item)| self.take_below(Step::Item(place), item));
            }
            ExprKind::Category(name, fields) => {
                let Some(declared) = types.named(name.symbol) else { return };
                self.values.push((self.path.clone(), Some(declared)));
                expr.kind = ExprKind::Bundle(std::mem::take(fields));
                return self.take(expr);
            }
            ExprKind::Bundle(fields) => {
                for field in fields {
                    self.take_below(Step::Feature(Feature::named(field.feature.symbol)), &mut field.value);
                }
                return;
            }
            _ => return,
        };
        self.values.push((self.path.clone(), value));
        expr.kind = ExprKind::Anonymous;
    }
}
