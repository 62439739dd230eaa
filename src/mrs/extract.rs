//! Reading an MRS off a feature structure.

use gelid_syntax::Text;
use rustc_hash::FxHashMap;

use super::layout::named;
use super::vpm::Value;
use super::{Argument, Constraint, Layout, Mrs, Predication, Variable, normalize};
use crate::structure::{Feature, Heap, Kind, Node, Sort};

/// Properties lie no deeper than this, which also ends a cycle.
const DEEPEST_PROPERTY: usize = 6;

impl Layout {
    /// How an MRS shows the variable at `node`.
    pub fn variable(&self, heap: &mut Heap, node: Node) -> Variable {
        let mut extractor = Extractor { layout: self, heap, numbers: FxHashMap::default(), mrs: Mrs::default() };
        let number = extractor.variable(node);
        extractor.mrs.variables.swap_remove(number)
    }

    /// The MRS that `semantics` holds.
    pub fn extract(&self, heap: &mut Heap, semantics: Node) -> Mrs {
        let mut extractor = Extractor { layout: self, heap, numbers: FxHashMap::default(), mrs: Mrs::default() };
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
        extractor.mrs
    }
}

struct Extractor<'a, 'g> {
    layout: &'a Layout,
    heap: &'a mut Heap<'g>,
    numbers: FxHashMap<Node, usize>,
    mrs: Mrs,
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
        let mut roles = self.arcs(relation);
        roles.retain(|(role, _)| {
            ![predicate_feature, label_feature].contains(role) && !self.layout.deleted_roles.contains(role)
        });
        // SimpleMRS has a quantifier's body after its restriction.
        roles.sort_by_key(|(role, _)| role.name().text() == "BODY");
        let arguments =
            roles.into_iter().map(|(role, value)| (role.name().text().to_uppercase(), self.argument(value))).collect();
        let quoted = self.heap.sort(predicate).kind() == Kind::String && !self.layout.normal_predicates;
        let written = self.value(predicate).text;
        let predicate = if self.layout.normal_predicates { normalize(&written) } else { written };
        let offset = |name| self.heap.select(relation, named(name)).and_then(|node| self.value(node).text.parse().ok());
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
            Argument::Constant(self.value(node).text)
        }
    }

    fn constraint(&mut self, item: Node, left: Feature, right: Feature) -> Option<Constraint> {
        Some(Constraint {
            left: self.variable_at(item, left)?,
            relation: self.value(item).text,
            right: self.variable_at(item, right)?,
        })
    }

    fn fresh_handle(&mut self) -> usize {
        self.mrs.variables.push(Variable { sort: self.layout.handles.clone(), properties: Vec::new() });
        self.mrs.variables.len() - 1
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
        let mut properties = Vec::new();
        self.flatten(node, &mut Vec::new(), &mut properties);
        self.numbers.insert(node, self.mrs.variables.len());
        self.mrs.variables.push(self.layout.vpm.outward(&self.value(node), &properties, self.heap.types));
        self.mrs.variables.len() - 1
    }

    /// Gathers the values without features, under their dotted paths.
    fn flatten(&mut self, node: Node, path: &mut Vec<Text>, properties: &mut Vec<(String, Value)>) {
        let arcs = self.arcs(node);
        if arcs.is_empty() && !path.is_empty() {
            properties.push((path.join(".").to_uppercase(), self.value(node)));
        }
        for (feature, value) in arcs {
            if feature != self.layout.skolem && path.len() < DEEPEST_PROPERTY {
                path.push(feature.name().text());
                self.flatten(value, path, properties);
                path.pop();
            }
        }
    }

    /// In the order of the alphabet.
    fn arcs(&mut self, node: Node) -> Vec<(Feature, Node)> {
        let (node, sort) = (self.heap.open(node).unwrap_or(node), self.heap.sort(node));
        let mut arcs: Vec<_> =
            self.heap.cells().arcs(node).filter(|_| sort.is_type() || sort == Sort::BUNDLE).collect();
        arcs.sort_by_cached_key(|(feature, _)| feature.name().text());
        arcs
    }

    fn value(&self, node: Node) -> Value {
        let (sort, types) = (self.heap.sort(node), self.heap.types);
        let text = match sort.kind() {
            Kind::Atom | Kind::String | Kind::Integer => sort.symbol().to_string(),
            Kind::Type if sort == Sort::TOP => "*top*".into(),
            Kind::Type => types.names(sort).iter().map(|name| name.text()).collect::<Vec<_>>().join("&"),
            _ => types.spell(sort),
        };
        Value { text, sort: Some(sort) }
    }
}
