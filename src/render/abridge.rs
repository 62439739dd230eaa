//! A large value cut down to what a person can read.
//!
//! A feature is left out where the grammar removes it, or where it is *unconstrained*: its value is shared with nothing,
//! and says no more than the type that introduces the feature does. Below a depth, a structure is its type and `…`.

use std::collections::VecDeque;

use gelid_syntax::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Value;
use crate::structure::{Cells, Feature, Heap, Matrix, Node, Restrictor, Sort, descend};

/// A value with no more features than this is shown as it is, and a larger one is cut to about as many.
const SCREENFUL: usize = 60;

pub(super) fn is_large(value: &Value) -> bool {
    Survey::new(value, &value.compiled.removed).features > SCREENFUL
}

/// The matrix of a value, down to `depth` levels of features or else to a screenful.
pub(super) fn matrix(value: &Value, depth: Option<usize>, keeps_removed: bool) -> Matrix {
    let mut survey = Survey::new(value, if keeps_removed { Restrictor::NONE } else { &value.compiled.removed });
    if depth.is_none() && survey.features <= SCREENFUL {
        return Matrix::new(value.types(), &value.structure, value.node, &[]);
    }
    let nodes = survey.kept();
    let depth = depth.unwrap_or_else(|| {
        let mut rows = 0;
        let overflowing = nodes.iter().find(|kept| {
            rows += if survey.is_list_cell(kept.node) { 1 } else { kept.arcs.len() };
            rows > SCREENFUL
        });
        overflowing.map_or(usize::MAX, |kept| kept.depth.max(1))
    });
    // The names of the stubs are needed only until the matrix has its text.
    let _names = value.names.branch().enter();
    let mut heap = Heap::new(value.types());
    let base = heap.load(&value.structure).0;
    for Kept { node, depth: own, arcs } in nodes {
        let sort = survey.cells.sort(node);
        let shown = if survey.is_list_cell(node) {
            continue;
        } else if own >= depth && !arcs.is_empty() {
            let name = sort.is_type().then(|| value.types().name(sort)).flatten();
            heap.leaf(Sort::atom(Symbol::new(&format!("{}…", name.map(Symbol::text).unwrap_or_default()))))
        } else {
            let shown = heap.skeleton(sort, &arcs.iter().map(|&(feature, _)| feature).collect::<Vec<_>>());
            arcs.iter().enumerate().for_each(|(at, (_, value))| heap.forward(shown.arc(at), Node(base + value.0)));
            shown
        };
        heap.forward(Node(base + node.0), shown);
    }
    let abridged = heap.freeze(Node(base + value.node.0), Restrictor::NONE);
    Matrix::new(value.types(), &abridged, Node::ROOT, &[])
}

/// A structure with the features that are worth showing.
struct Kept {
    node: Node,
    depth: usize,
    arcs: Vec<(Feature, Node)>,
}

struct Survey<'a> {
    value: &'a Value,
    cells: Cells<'a>,
    removed: &'a Restrictor,
    /// The nodes that several arcs lead to, or that a constraint waits on.
    shared: FxHashSet<Node>,
    features: usize,
    /// What is known so far of which nodes have a constrained feature.
    constrained: FxHashMap<Node, bool>,
}

impl<'a> Survey<'a> {
    fn new(value: &'a Value, removed: &'a Restrictor) -> Self {
        let cells = value.structure.cells();
        let watched = value.structure.pending().iter().flat_map(|&goal| cells.arguments(goal));
        let shared = watched.map(|node| cells.resolve(node)).collect();
        let mut survey = Self { value, cells, removed, shared, features: 0, constrained: FxHashMap::default() };
        let mut seen = FxHashSet::default();
        let mut agenda = vec![value.node];
        while let Some(node) = agenda.pop().map(|node| cells.resolve(node)) {
            if !seen.insert(node) {
                survey.shared.insert(node);
                continue;
            }
            survey.features += if survey.has_features(node) { cells.arcs(node).len() } else { 0 };
            agenda.extend(survey.arcs(node).into_iter().map(|(_, value)| value));
        }
        survey
    }

    fn has_features(&self, node: Node) -> bool {
        self.cells.sort(node).is_type() || self.cells.sort(node) == Sort::BUNDLE
    }

    fn is_list_cell(&self, node: Node) -> bool {
        !self.has_features(node) || self.value.types().lists.is_some_and(|lists| self.cells.sort(node) == lists.cons)
    }

    fn arcs(&self, node: Node) -> Vec<(Feature, Node)> {
        let is_removed = |feature| self.has_features(node) && self.removed.drops(feature);
        self.cells.arcs(node).filter(|&(feature, _)| !is_removed(feature)).collect()
    }

    /// The recursion ends, since a cycle has a shared node.
    fn is_constrained(&mut self, feature: Feature, value: Node) -> bool {
        let types = self.value.types();
        let node = self.cells.resolve(value);
        let introducer = Some(types.introducer(feature)).filter(|sort| sort.is_type());
        let declared = introducer.and_then(|sort| types.constraint(sort)).map(|constraint| constraint.cells());
        let usual = declared.and_then(|cells| Some(cells.sort(cells.get(Node::ROOT, feature)?)));
        if self.shared.contains(&node) || ![Some(Sort::TOP), usual].contains(&Some(self.cells.sort(node))) {
            return true;
        } else if let Some(&known) = self.constrained.get(&node) {
            return known;
        }
        let found = self.arcs(node).into_iter().any(|(feature, value)| descend(|| self.is_constrained(feature, value)));
        self.constrained.insert(node, found);
        found
    }

    /// The nodes with arcs that are left, the shallowest first. The items of a list are as deep as the list.
    fn kept(&mut self) -> Vec<Kept> {
        let mut kept = Vec::new();
        let mut seen = FxHashSet::default();
        let mut agenda = VecDeque::from([(self.value.node, 0)]);
        while let Some((node, depth)) = agenda.pop_front() {
            let node = self.cells.resolve(node);
            if self.cells.arcs(node).len() == 0 || !seen.insert(node) {
                continue;
            }
            let mut arcs = self.arcs(node);
            if self.is_list_cell(node) {
                arcs.iter().for_each(|&(_, value)| agenda.push_front((value, depth)));
            } else {
                arcs.retain(|&(feature, value)| self.is_constrained(feature, value));
                agenda.extend(arcs.iter().map(|&(_, value)| (value, depth + 1)));
            }
            kept.push(Kept { node, depth, arcs });
        }
        kept
    }
}
