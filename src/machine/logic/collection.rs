//! The members of a set, wherever they are: on the heap, in a world, or in the chart.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{APPLICATION, LAMBDA, Meaning, Reduct, Relation};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Cells, Heap, Kind, Node, Sort};

/// A set on the heap with more members than this is worth a table.
const FEW: usize = 32;

pub(super) enum Collection {
    Table(Arc<Relation>),
    Listed(Members),
}

impl Collection {
    pub fn len(&self) -> usize {
        match self {
            Self::Table(relation) => relation.len(),
            Self::Listed(members) => members.nodes.len(),
        }
    }
}

/// Values without repeats.
#[derive(Default)]
pub(super) struct Members {
    pub nodes: Vec<Node>,
    /// The place of the last member with each fingerprint, and for each member that of the one before.
    last: FxHashMap<u64, usize>,
    earlier: Vec<Option<usize>>,
}

impl Members {
    pub fn new(heap: &mut Heap, nodes: impl IntoIterator<Item = Node>) -> Self {
        let mut members = Self::default();
        for node in nodes {
            if !members.contains(heap, node) {
                members.earlier.push(members.last.insert(fingerprint(heap.cells(), node, 4), members.nodes.len()));
                members.nodes.push(node);
            }
        }
        members
    }

    pub fn contains(&self, heap: &mut Heap, node: Node) -> bool {
        self.find(heap, node).is_some()
    }

    /// The member that is equal to a value.
    pub fn find(&self, heap: &mut Heap, node: Node) -> Option<Node> {
        let last = self.last.get(&fingerprint(heap.cells(), node, 4)).copied();
        let alike = std::iter::successors(last, |&place| self.earlier[place]);
        alike.map(|place| self.nodes[place]).find(|&member| heap.equal_values(member, node))
    }
}

/// A number that equal values have in common.
fn fingerprint(cells: Cells, node: Node, depth: usize) -> u64 {
    let sort = cells.sort(node);
    let mix = |hash: u64, part: u64| (hash.rotate_left(23) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (own, part) = (mix(sort.kind() as u64, sort.index() as u64), |part| fingerprint(cells, part, depth - 1));
    match sort {
        // These are equal only to themselves.
        _ if sort == Sort::TOP || sort.kind() == Kind::Choice => mix(own, cells.resolve(node).0.into()),
        // A type may stand for features that are not spelled out.
        _ if depth == 0 || sort.is_type() => own,
        Sort::SET => cells.arcs(node).fold(own, |sum, (_, member)| sum.wrapping_add(mix(own, part(member)))),
        Sort::CONS => {
            let next = |cell: &Node| Some(cells.resolve(cell.arc(1))).filter(|&rest| cells.sort(rest) == Sort::CONS);
            std::iter::successors(Some(cells.resolve(node)), next).take(16).map(|cell| part(cell.arc(0))).fold(own, mix)
        }
        _ => cells.arcs(node).map(|(_, value)| part(value)).fold(own, mix),
    }
}

impl Machine<'_> {
    /// The members of a value, once they are all known. A function has those that satisfy it in the world.
    pub(super) fn collection(&mut self, value: Node) -> Reduct<Collection> {
        if let Some(relation) = self.relation(value) {
            return Ok(Some(Collection::Table(relation)));
        }
        let sort = self.heap.sort(value);
        match sort {
            Sort::SET => self.listed(self.heap.cells().arguments(value)),
            Sort::NODES => Ok(self.interpretation.chart.as_ref().map(|chart| {
                Collection::Table(Relation::new(1, chart.finished().into_iter().map(Sort::edge).collect()).into())
            })),
            LAMBDA | APPLICATION => Ok(self.extension(value)?.map(|relation| Collection::Table(relation.into()))),
            _ if self.is_undetermined(value) => Ok(None),
            _ if sort.kind() == Kind::Atom => match self.interpreted(value)? {
                Some(value) if !self.heap.sort(value).is_atomic() => self.collection(value),
                Some(_) => Err(Stop::Fail),
                None => Ok(None),
            },
            _ => self.closed_items(value).map_or(Err(Stop::Fail), |items| self.listed(items)),
        }
    }

    pub(super) fn listed(&mut self, mut nodes: Vec<Node>) -> Reduct<Collection> {
        for node in &mut nodes {
            *node = self.denotation(*node)?;
            if !self.is_determined(*node) {
                return Ok(None);
            }
        }
        Ok(Some(Collection::Listed(Members::new(&mut self.heap, nodes))))
    }

    /// The table of a world's predicate, or of a large set.
    pub(super) fn relation(&mut self, value: Node) -> Option<Arc<Relation>> {
        match self.interpretation.world.as_ref().and_then(|world| world.meaning(self.heap.sort(value))) {
            Some(Meaning::Relation(relation)) => Some(relation.clone()),
            _ => self.table(value),
        }
    }

    pub(super) fn table(&mut self, set: Node) -> Option<Arc<Relation>> {
        let set = self.heap.resolve(set);
        if self.heap.sort(set) != Sort::SET || self.heap.cells().arcs(set).len() <= FEW {
            return None;
        }
        self.interpretation.table(set).or_else(|| {
            let table = Arc::new(self.tabulate(set)?);
            let world = self.interpretation.world.as_ref();
            let is_itself = |&cell: &Sort| cell.as_edge().is_none() && world.is_none_or(|it| it.has_individual(cell));
            table.cells().iter().all(is_itself).then(|| self.interpretation.tables.push((set, table.clone())))?;
            Some(table)
        })
    }

    /// A set that is not empty as a relation, if it is one.
    pub fn tabulate(&mut self, set: Node) -> Option<Relation> {
        let (mut cells, mut arity) = (Vec::new(), None);
        for member in self.heap.cells().arguments(set) {
            let row = self.closed_items(member).filter(|items| items.len() > 1).unwrap_or(vec![member]);
            let is_constant = |&node: &Node| self.heap.sort(node).is_atomic();
            if *arity.get_or_insert(row.len()) != row.len() || !row.iter().all(is_constant) {
                return None;
            }
            cells.extend(row.into_iter().map(|node| self.heap.sort(node)));
        }
        Some(Relation::new(arity.filter(|_| self.heap.sort(set) == Sort::SET)?, cells))
    }

    pub(super) fn member(&mut self, set: &Collection, place: usize) -> Step<Node> {
        match set {
            Collection::Listed(members) => Ok(members.nodes[place]),
            Collection::Table(relation) => {
                let row: Vec<_> = relation.row(place).iter().map(|&sort| self.heap.leaf(sort)).collect();
                if let [only] = row[..] { Ok(only) } else { self.list(&row, None) }
            }
        }
    }

    pub(super) fn members(&mut self, set: &Collection) -> Step<Vec<Node>> {
        (0..set.len()).map(|place| self.member(set, place)).collect()
    }

    /// The collection as a value.
    pub(super) fn set(&mut self, set: &Collection) -> Step<Node> {
        let members = self.members(set)?;
        self.tick()?;
        Ok(self.heap.post(Sort::SET, &members))
    }

    pub(super) fn has_member(&mut self, set: &Collection, value: Node) -> Reduct<bool> {
        if let Collection::Table(relation) = set {
            let items = if relation.arity() > 1 { self.closed_items(value) } else { None };
            return self.has_row(relation, &items.unwrap_or(vec![value]));
        }
        let (Collection::Listed(members), value) = (set, self.denotation(value)?) else { return Ok(None) };
        Ok(self.is_determined(value).then(|| members.contains(&mut self.heap, value)))
    }

    pub(super) fn has_row(&mut self, relation: &Relation, row: &[Node]) -> Reduct<bool> {
        let mut sorts = Vec::with_capacity(row.len());
        for &value in row {
            let value = self.denotation(value)?;
            if !self.is_determined(value) {
                return Ok(None);
            }
            sorts.push(self.heap.sort(value));
        }
        Ok(Some(relation.contains(&sorts)))
    }

    /// Whether it is known which thing a value is. A feature structure is taken as it stands.
    pub(super) fn is_determined(&mut self, value: Node) -> bool {
        if self.heap.sort(value).is_atomic() || self.is_undetermined(value) {
            self.heap.touched_deferred |= self.heap.sort(value) == Sort::HIDDEN;
            return self.heap.sort(value).is_atomic();
        }
        let (mut agenda, mut seen) = (vec![value], FxHashSet::default());
        while let Some(node) = agenda.pop() {
            match self.heap.sort(node) {
                sort if sort.is_atomic() || !seen.insert(self.heap.resolve(node)) => {}
                Sort::SET | Sort::CONS => agenda.extend(self.heap.cells().arcs(node).map(|(_, part)| part)),
                sort if self.is_undetermined(node) || self.has_free_variable(node) => {
                    self.heap.touched_deferred |= sort == Sort::HIDDEN;
                    return false;
                }
                _ => {}
            }
        }
        true
    }
}
