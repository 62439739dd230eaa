//! Indexing edges by their semantic variables.
//!
//! A *signature* says which variable a sign has at each of a few paths. The first are those of the hook, and the others
//! are learned from the unifications that fail on two Skolem constants. Edges of one coverage and one signature form a
//! group, and only groups that agree are ever searched.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::generate::bag::Variables;
use crate::model::Coverage;
use crate::structure::{Cells, Feature, Mask, Node};

const MOST_PATHS: usize = 16;

/// A byte for each path, which is 0 where no variable is known.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    variables: u128,
    /// All bits of the bytes that are not 0.
    known: u128,
}

impl Signature {
    pub fn agrees_with(self, other: Self) -> bool {
        (self.variables ^ other.variables) & self.known & other.known == 0
    }
}

/// The paths of a signature, as a tree.
#[derive(Default)]
pub(crate) struct Probes {
    /// Each step after its parent.
    steps: Vec<Probe>,
    paths: usize,
    /// The node that each step has reached, while a signature is read.
    reached: Vec<Option<Node>>,
}

struct Probe {
    parent: Option<usize>,
    feature: Feature,
    byte: Option<usize>,
}

impl Probes {
    pub fn new(paths: &[Vec<Feature>]) -> Self {
        let mut probes = Self::default();
        paths.iter().for_each(|path| probes.add(path));
        probes
    }

    fn add(&mut self, path: &[Feature]) {
        let last = path.iter().fold(None, |parent, &feature| {
            let known = self.steps.iter().position(|step| step.parent == parent && step.feature == feature);
            known.or_else(|| {
                self.steps.push(Probe { parent, feature, byte: None });
                Some(self.steps.len() - 1)
            })
        });
        if let Some(step) = last.map(|last| &mut self.steps[last]).filter(|step| step.byte.is_none()) {
            step.byte = Some(self.paths);
            self.paths += 1;
        }
    }

    pub fn read(&mut self, cells: Cells, root: Node, variables: &Variables) -> Signature {
        let mut signature = Signature::default();
        self.reached.clear();
        for step in &self.steps {
            let parent = step.parent.map_or(Some(root), |parent| self.reached[parent]);
            let node = parent.and_then(|parent| cells.get(parent, step.feature));
            self.reached.push(node);
            if let Some((byte, class)) = step.byte.and_then(|byte| Some((byte, variables.class(cells.sort(node?))?))) {
                // Variables that share a number are merely not told apart.
                signature.variables |= (class as u128 % 255 + 1) << (8 * byte);
                signature.known |= 255 << (8 * byte);
            }
        }
        signature
    }

    /// Watches the shortest path at which two signs have different variables.
    pub fn learn(&mut self, cells: Cells, signs: [Node; 2], variables: &Variables) {
        const FARTHEST: usize = 1000;
        let mut agenda = VecDeque::from([(signs, Vec::new())]);
        for _ in 0..if self.paths < MOST_PATHS { FARTHEST } else { 0 } {
            let Some((nodes @ [a, b], path)) = agenda.pop_front() else { return };
            if let [Some(a), Some(b)] = nodes.map(|node| variables.class(cells.sort(node)))
                && a != b
            {
                return self.add(&path);
            }
            let common = cells.arcs(a).filter_map(|(feature, own)| Some((feature, [own, cells.get(b, feature)?])));
            agenda.extend(common.map(|(feature, nodes)| (nodes, [&path[..], &[feature]].concat())));
        }
    }
}

/// Edges of one kind, active or passive.
#[derive(Default)]
pub(crate) struct Index {
    groups: Vec<Group>,
    numbers: FxHashMap<(Coverage, Signature), usize>,
    /// The quick-check vector of each edge, by its number.
    pub masks: Vec<Mask>,
}

struct Group {
    coverage: Coverage,
    signature: Signature,
    edges: Vec<(u32, ())>,
}

impl Index {
    /// Makes an edge one that can be found. Its mask must be there already.
    pub fn insert(&mut self, edge: usize, coverage: Coverage, signature: Signature) {
        let number = *self.numbers.entry((coverage, signature)).or_insert_with(|| {
            self.groups.push(Group { coverage, signature, edges: Vec::new() });
            self.groups.len() - 1
        });
        self.groups[number].edges.push((edge as u32, ()));
    }

    /// The edges that may combine with one of the other kind.
    pub fn partners(
        &self,
        coverage: Coverage,
        signature: Signature,
        mask: &Mask,
    ) -> impl Iterator<Item = usize> + use<> {
        let mut found = Vec::new();
        for group in self.groups.iter().filter(|it| it.coverage & coverage == 0 && it.signature.agrees_with(signature))
        {
            mask.sift(&self.masks, &group.edges, &mut found);
        }
        found.into_iter().map(|(edge, ())| edge as usize)
    }
}
