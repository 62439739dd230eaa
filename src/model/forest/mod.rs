//! The packed forest: the part of a chart that readings use, in which each tree is exactly one reading.

mod choices;
mod context;
mod cycles;
mod gather;
mod restore;
mod score;
mod search;
mod select;
mod trees;
mod unpacker;
mod weigh;

use std::ops::Range;

use gelid_syntax::Diagnostic;
use num_bigint::BigUint;

pub(crate) use restore::Restored;
pub(crate) use unpacker::{Order, Unpacker};

use super::{Constituent, EdgeId, Filler, Model, Source};
use crate::limits::Watch;
use crate::machine::Machine;

type Fallible<T> = Result<T, Box<Diagnostic>>;

/// A member of a packing. A context daughter has no node, since the tree has it elsewhere.
#[derive(Clone, Copy)]
struct Child {
    filler: Filler,
    node: Option<usize>,
}

/// One way to build a node.
#[derive(Clone)]
struct Packing {
    /// `None` at the top, whose one child is a root.
    source: Option<Source>,
    /// A node without an edge, which stands for the other members.
    previous: Option<usize>,
    /// Whether the children go before the members of `previous`.
    leftward: bool,
    children: Range<u32>,
    rank: i64,
}

struct Node {
    edge: Option<EdgeId>,
    packings: Range<usize>,
}

/// Once built, each node comes after the nodes below it, and the top is the last.
#[derive(Default)]
pub(crate) struct Forest {
    nodes: Vec<Node>,
    packings: Vec<Packing>,
    children: Vec<Child>,
    /// Whether the edges lack the deferred features.
    deferred: bool,
    /// Whether a tree may turn out to be no reading once it is built in full.
    needs_checking: bool,
    /// Whether each packing is a whole local tree.
    is_flat: bool,
    /// The constituents that a reading must have or lack, where only the whole tree tells their labels.
    labels: Vec<(Constituent, bool)>,
    pub warnings: Vec<Diagnostic>,
}

impl Forest {
    /// Gives `None` where the edges are `deferred` and what they lack is needed to tell readings apart.
    pub fn new(model: &Model, deferred: bool, machine: &mut Machine) -> Fallible<Option<Self>> {
        let Some((mut forest, cyclic)) = gather::gather(model, deferred, machine)? else { return Ok(None) };
        if cyclic && deferred {
            return Ok(None);
        } else if cyclic {
            forest = cycles::unfold(&forest, model, &machine.watch)?;
        }
        if forest.children.iter().any(|child| child.node.is_none()) {
            forest = context::refine(&forest, model, &machine.watch)?;
        }
        score::split_by_tag(forest, model, &machine.watch).map(Some)
    }

    pub fn needs_checking(&self) -> bool {
        self.needs_checking
    }

    /// The number of trees, which is that of the readings unless they need checking.
    pub fn count(&self) -> BigUint {
        self.inside().pop().unwrap_or_default()
    }

    /// The number of trees of each node.
    fn inside(&self) -> Vec<BigUint> {
        let mut counts: Vec<BigUint> = Vec::with_capacity(self.nodes.len());
        for node in 0..self.nodes.len() {
            let product = |packing| self.below(packing).map(|node| &counts[node]).product::<BigUint>();
            counts.push(self.packings_of(node).iter().map(product).sum());
        }
        counts
    }

    fn packings_of(&self, node: usize) -> &[Packing] {
        &self.packings[self.nodes[node].packings.clone()]
    }

    fn children_of(&self, packing: &Packing) -> &[Child] {
        &self.children[packing.children.start as usize..packing.children.end as usize]
    }

    /// The nodes that a packing is made of.
    fn below<'a>(&'a self, packing: &'a Packing) -> impl Iterator<Item = usize> {
        packing.previous.into_iter().chain(self.children_of(packing).iter().filter_map(|child| child.node))
    }

    fn add_children(&mut self, children: impl IntoIterator<Item = Child>) -> Range<u32> {
        let start = self.children.len() as u32;
        self.children.extend(children);
        start..self.children.len() as u32
    }

    fn add_node(&mut self, edge: Option<EdgeId>, packings: Vec<Packing>) -> usize {
        let start = self.packings.len();
        self.packings.extend(packings);
        self.nodes.push(Node { edge, packings: start..self.packings.len() });
        self.nodes.len() - 1
    }

    /// A packing of `other`, with `below` in place of its nodes.
    fn transplant(&mut self, other: &Self, packing: &Packing, below: &[usize]) -> Packing {
        let mut below = below.iter().copied();
        let previous = packing.previous.and_then(|_| below.next());
        let moved = |child: &Child| Child { node: child.node.and_then(|_| below.next()), ..*child };
        Packing { previous, children: self.add_children(other.children_of(packing).iter().map(moved)), ..*packing }
    }

    /// A forest with no nodes, and otherwise like this one.
    fn successor(&self) -> Self {
        let Self { deferred, needs_checking, is_flat, .. } = *self;
        Self {
            deferred,
            needs_checking,
            is_flat,
            labels: self.labels.clone(),
            warnings: self.warnings.clone(),
            ..Self::default()
        }
    }

    /// Stops a refinement that has got out of hand.
    fn check_size(&self, watch: &Watch, cause: &str) -> Fallible<()> {
        self.check_room(0, watch, cause)
    }

    /// Likewise, before it makes `more` packings.
    fn check_room(&self, more: usize, watch: &Watch, cause: &str) -> Fallible<()> {
        check_count((self.packings.len() + self.nodes.len() + more).saturating_mul(4), watch, cause)
    }
}

/// Stops work that keeps more things than a chart may have links.
fn check_count(count: usize, watch: &Watch, cause: &str) -> Fallible<()> {
    if count > watch.limits.most_links() {
        return Err(Diagnostic::limit("derivation-limit", format!("there are too many {cause}")).into());
    }
    watch.check()
}
