//! Reading an MRS off a feature structure.

use gelid_syntax::Text;
use rustc_hash::FxHashMap;

use super::internal::Typed;
use super::layout::named;
use super::vpm::Value;
use super::{Argument, Constraint, Internal, Layout, Mrs, Predication, Variable};
use crate::structure::{Feature, Heap, Kind, Node, Sort};

/// Properties lie no deeper than this, which also ends a cycle.
const DEEPEST_PROPERTY: usize = 6;

impl Layout {
    /// How an MRS shows the variable at `node`.
    pub fn variable(&self, heap: &mut Heap, node: Node) -> Variable {
        self.show(typed(heap, node, self.skolem), heap.types)
    }

    /// The MRS that `semantics` holds, in the grammar's own terms. [`Layout::external`] gives the one that is shown.
    pub fn extract(&self, heap: &mut Heap, semantics: Node) -> Internal {
        let numbers = FxHashMap::default();
        let mut extractor = Extractor { layout: self, heap, numbers, mrs: Mrs::default(), variables: Vec::new() };
        extractor.hook(semantics);
        for relation in extractor.items(semantics, &self.rels) {
            extractor.predication(relation);
        }
        for item in extractor.items(semantics, &self.hcons) {
            let constraint = extractor.constraint(item, named("HARG"), named("LARG"));
            // A grammar may divide its type `qeq`, but an MRS knows only these relations.
            let is_relation = |name: &String| ["lheq", "outscopes", "leq", "geq"].contains(&name.as_str());
            let plain = |it: Constraint| {
                if is_relation(&it.relation) { it } else { Constraint { relation: "qeq".into(), ..it } }
            };
            extractor.mrs.handle_constraints.extend(constraint.map(plain));
        }
        for item in self.icons.as_ref().map_or(Vec::new(), |icons| extractor.items(semantics, icons)) {
            let constraint = extractor.constraint(item, self.icons_left, self.icons_right);
            extractor.mrs.individual_constraints.extend(constraint);
        }
        Internal { mrs: extractor.mrs, variables: extractor.variables }
    }
}

struct Extractor<'a, 'g> {
    layout: &'a Layout,
    heap: &'a mut Heap<'g>,
    numbers: FxHashMap<Node, usize>,
    mrs: Mrs,
    variables: Vec<Typed>,
}

impl Extractor<'_, '_> {
    fn hook(&mut self, semantics: Node) {
        let Some(hook) = self.heap.follow(semantics, &self.layout.hook) else { return };
        let invented = self.layout.invent_top.then(|| self.fresh_handle());
        let relation = self.layout.top_relation.clone();
        let local = (invented.is_none() || relation.is_some()).then(|| self.variable_at(hook, named("LTOP"))).flatten();
        if let (Some(left), Some(relation), Some(right)) = (invented, relation, local) {
            self.mrs.handle_constraints.push(Constraint { left, relation, right });
        }
        (self.mrs.top, self.mrs.index) = (invented.or(local), self.variable_at(hook, named("INDEX")));
    }

    fn items(&mut self, semantics: Node, path: &[Feature]) -> Vec<Node> {
        self.heap.follow(semantics, path).map_or(Vec::new(), |list| self.heap.items(list).0)
    }

    fn predication(&mut self, relation: Node) {
        let (predicate_feature, label_feature) = (named("PRED"), named("LBL"));
        let predicate = self.heap.select(relation, predicate_feature).unwrap_or(relation);
        let label = self.variable_at(relation, label_feature).unwrap_or_else(|| self.fresh_handle());
        let mut roles = arcs(self.heap, relation);
        roles.retain(|(role, _)| {
            ![predicate_feature, label_feature].contains(role) && !self.layout.deleted_roles.contains(role)
        });
        // SimpleMRS has a quantifier's body after its restriction.
        roles.sort_by_key(|(role, _)| role.name().text() == "BODY");
        let arguments =
            roles.into_iter().map(|(role, value)| (role.name().text().to_uppercase(), self.argument(value))).collect();
        let quoted = self.heap.sort(predicate).kind() == Kind::String;
        let predicate = self.text(predicate);
        let offset = |name| self.heap.select(relation, named(name)).and_then(|node| self.text(node).parse().ok());
        let span = match ["CFROM", "CTO"].map(offset) {
            [Some(from), Some(to)] => Some(from..to),
            _ => None,
        };
        self.mrs.predications.push(Predication { predicate, quoted, label, arguments, span });
    }

    fn argument(&mut self, node: Node) -> Argument {
        if self.heap.types.subsumes(self.layout.variables, self.heap.sort(node)) {
            Argument::Variable(self.variable(node))
        } else {
            Argument::Constant(self.text(node))
        }
    }

    fn constraint(&mut self, item: Node, left: Feature, right: Feature) -> Option<Constraint> {
        Some(Constraint {
            left: self.variable_at(item, left)?,
            relation: self.text(item),
            right: self.variable_at(item, right)?,
        })
    }

    fn fresh_handle(&mut self) -> usize {
        self.variables.push(self.layout.handle(self.heap.types));
        self.variables.len() - 1
    }

    fn variable_at(&mut self, node: Node, feature: Feature) -> Option<usize> {
        self.heap.select(node, feature).map(|value| self.variable(value))
    }

    fn variable(&mut self, node: Node) -> usize {
        // Opening moves a node, so it comes before the node is taken for the variable's identity.
        let node = self.heap.open(node).unwrap_or(node);
        if let Some(&number) = self.numbers.get(&node) {
            return number;
        }
        self.numbers.insert(node, self.variables.len());
        self.variables.push(typed(self.heap, node, self.layout.skolem));
        self.variables.len() - 1
    }

    fn text(&self, node: Node) -> String {
        Value::of(self.heap.sort(node), self.heap.types).text
    }
}

/// The values without features below a node, under their dotted paths.
pub(super) fn leaves(heap: &mut Heap, node: Node, skolem: Feature) -> Vec<(String, Node)> {
    fn gather(heap: &mut Heap, node: Node, skolem: Feature, path: &mut Vec<Text>, found: &mut Vec<(String, Node)>) {
        let arcs = arcs(heap, node);
        if arcs.is_empty() && !path.is_empty() {
            found.push((path.join(".").to_uppercase(), node));
        }
        for (feature, value) in arcs {
            if feature != skolem && path.len() < DEEPEST_PROPERTY {
                path.push(feature.name().text());
                gather(heap, value, skolem, path, found);
                path.pop();
            }
        }
    }
    let mut found = Vec::new();
    gather(heap, node, skolem, &mut Vec::new(), &mut found);
    found
}

/// In the order of the alphabet.
pub(super) fn arcs(heap: &mut Heap, node: Node) -> Vec<(Feature, Node)> {
    let node = heap.open(node).unwrap_or(node);
    let sort = heap.sort(node);
    let mut arcs: Vec<_> = heap.cells().arcs(node).filter(|_| sort.is_type() || sort == Sort::BUNDLE).collect();
    arcs.sort_by_cached_key(|(feature, _)| feature.name().text());
    arcs
}

fn typed(heap: &mut Heap, node: Node, skolem: Feature) -> Typed {
    let properties = leaves(heap, node, skolem).into_iter().map(|(path, leaf)| (path, heap.sort(leaf))).collect();
    Typed { sort: heap.sort(node), properties, shown: None }
}
