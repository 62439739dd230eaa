//! A meaning that is a formula, and the test that keeps hopeless phrases out of its chart.
//!
//! Reduction cannot be run backward, so phrases are built from below. Where no function drops its argument, reduction
//! only copies things and fills in variables. A phrase then has no constant more often than the sentence has it, and
//! what is rigid in its meaning, such as `dog(_x)` or a quantifier over that, recurs in the sentence's.

use std::sync::Arc;

use gelid_syntax::Builtin;
use rustc_hash::FxHashMap;

use super::fit::reach;
use crate::machine::Machine;
use crate::model::Coverage;
use crate::structure::{Cells, Feature, Kind, Node, Sort, Structure, descend};

const APPLICATION: Sort = Sort::term(Builtin::Application);
const LAMBDA: Sort = Sort::term(Builtin::Lambda);

/// A formula is read up to this many nodes, since it may be cyclic.
const MOST_NODES: usize = 100_000;
/// A phrase may have this many nodes more than twice the sentence's, in the functions that still wait for arguments.
/// This is what ends a recursion that adds no constant.
const SPARE_NODES: usize = 100;

pub(crate) struct Formula<'g> {
    path: &'g [Feature],
    pub whole: Arc<Structure>,
    /// Its nodes by their sorts, each once for every path to it.
    nodes: FxHashMap<Sort, Vec<Node>>,
    size: usize,
    counts: FxHashMap<Sort, usize>,
    /// What occurs just once, and so cannot be in two sisters.
    unique: Vec<Sort>,
}

fn is_constant(sort: Sort) -> bool {
    matches!(sort.kind(), Kind::Atom | Kind::String | Kind::Integer)
}

/// Whether nested terms of this sort are flattened into one.
fn is_junction(sort: Sort) -> bool {
    matches!(sort.as_builtin(), Some(Builtin::Conjunction | Builtin::Disjunction))
}

/// Whether a node is a term that keeps its shape, whatever its variables become.
fn is_rigid(cells: Cells, node: Node) -> bool {
    use Builtin::*;
    match cells.sort(node).as_builtin() {
        Some(Application) => is_constant(cells.sort(cells.resolve(node).arc(0))),
        Some(Exists | Forall | Negation | Implication | Equivalence | Identical | Conjunction | Disjunction) => true,
        _ => false,
    }
}

/// Whether all that is below a node survives. A term that computes something may use its operands up.
fn keeps_parts(cells: Cells, node: Node) -> bool {
    match cells.sort(node) {
        APPLICATION => {
            let function = cells.sort(cells.resolve(node).arc(0));
            is_constant(function) || matches!(function, Sort::TOP | Sort::BINDER)
        }
        LAMBDA | Sort::SET => true,
        sort => sort.kind() != Kind::Term || is_rigid(cells, node),
    }
}

/// The nodes at and below `root` that `enters` leads to, unless they are more than `most`.
fn nodes(cells: Cells, root: Node, most: usize, enters: impl Fn(Node) -> bool) -> Option<Vec<Node>> {
    let mut nodes = vec![cells.resolve(root)];
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        if nodes.len() > most {
            return None;
        } else if enters(node) {
            nodes.extend(cells.arcs(node).map(|(_, value)| cells.resolve(value)));
        }
        next += 1;
    }
    Some(nodes)
}

impl<'g> Formula<'g> {
    pub fn new(path: &'g [Feature], whole: Arc<Structure>) -> Self {
        let all = nodes(whole.cells(), Node::ROOT, MOST_NODES, |_| true).unwrap_or_default();
        let mut nodes = FxHashMap::<_, Vec<_>>::default();
        all.iter().for_each(|&node| nodes.entry(whole.cells().sort(node)).or_default().push(node));
        let counts = counts(whole.cells(), &all);
        let unique = all.iter().map(|&node| whole.cells().sort(node)).filter(|sort| counts.get(sort) == Some(&1));
        let unique = unique.take(Coverage::BITS as usize).collect();
        Self { path, size: all.len(), nodes, counts, unique, whole }
    }

    pub fn path(&self) -> &'g [Feature] {
        self.path
    }

    /// Whether a sign can be part of a sentence with this meaning.
    pub fn admits(&self, sign: &Structure) -> bool {
        self.coverage(sign).is_some()
    }

    /// Which of the things that the formula has just once are in a sign, if it [admits](Self::admits) the sign.
    pub fn coverage(&self, sign: &Structure) -> Option<Coverage> {
        let cells = sign.cells();
        let Some(own) = self.path.iter().try_fold(Node::ROOT, |node, &it| cells.get(node, it)) else { return Some(0) };
        let parts = nodes(cells, own, 2 * self.size + SPARE_NODES, |node| keeps_parts(cells, node))?;
        let mut coverage = 0;
        for (sort, count) in counts(cells, &parts) {
            self.counts.get(&sort).filter(|&&most| count <= most)?;
            coverage |= self.unique.iter().position(|&it| it == sort).map_or(0, |bit| 1 << bit);
        }
        let rivals = |node| self.nodes.get(&cells.sort(node)).map_or(&[][..], Vec::as_slice);
        let mut matcher = Matcher { own: cells, whole: self.whole.cells(), binders: Vec::new() };
        let mut rigid = parts.into_iter().filter(|&node| is_rigid(cells, node));
        rigid.all(|node| rivals(node).iter().any(|&other| matcher.may_become(node, other))).then_some(coverage)
    }
}

/// How often each constant and operator occurs. A junction counts as often as it would be written between its parts.
fn counts(cells: Cells, nodes: &[Node]) -> FxHashMap<Sort, usize> {
    let mut counts = FxHashMap::default();
    for &node in nodes.iter().filter(|&&node| is_constant(cells.sort(node)) || is_rigid(cells, node)) {
        let sort = cells.sort(node);
        *counts.entry(sort).or_default() +=
            if is_junction(sort) { cells.arcs(node).len().saturating_sub(1) } else { 1 };
    }
    counts
}

struct Matcher<'a> {
    own: Cells<'a>,
    whole: Cells<'a>,
    /// The variables that are bound inside the terms that are being compared, in pairs.
    binders: Vec<(Node, Node)>,
}

impl Matcher<'_> {
    fn may_become(&mut self, own: Node, other: Node) -> bool {
        let own = self.own.resolve(own);
        let other = self.whole.resolve(other);
        let sort = self.own.sort(own);
        if is_constant(sort) {
            return sort == self.whole.sort(other);
        } else if sort == Sort::BINDER {
            return self.binders.iter().rev().find(|pair| pair.0 == own).is_none_or(|pair| pair.1 == other);
        } else if sort != LAMBDA && !is_rigid(self.own, own) {
            return true;
        }
        let parts = self.own.arguments(own);
        let is_alike = sort == self.whole.sort(other);
        let others = if is_alike { self.whole.arguments(other) } else { vec![other] };
        if is_junction(sort) {
            // The order of the parts is kept, and a part that is still open may become any number of them.
            let mut rest = others.into_iter();
            let mut rigid = parts.into_iter().filter(|&it| is_rigid(self.own, it)).collect::<Vec<_>>().into_iter();
            return rigid.all(|part| rest.any(|other| descend(|| self.may_become(part, other))));
        } else if !is_alike || parts.len() > others.len() {
            return false;
        }
        let depth = self.binders.len();
        self.binders.extend(sort.binds().then(|| (self.own.resolve(parts[0]), self.whole.resolve(others[0]))));
        let agree = parts.into_iter().zip(others).all(|(part, other)| descend(|| self.may_become(part, other)));
        self.binders.truncate(depth);
        agree
    }
}

/// Whether a sign holds a function that is sure to drop its argument. This resets the machine.
pub(super) fn drops_argument(sign: &Structure, machine: &mut Machine) -> bool {
    machine.reset();
    let heap = &mut machine.heap;
    let root = heap.load(sign);
    reach(heap, vec![root], |_| true).into_iter().filter(|&node| heap.sort(node) == LAMBDA).any(|lambda| {
        let binder = heap.resolve(lambda.arc(0));
        let body = reach(heap, vec![lambda.arc(1)], |_| true);
        !body.contains(&binder) && body.iter().all(|&node| heap.sort(node) != Sort::TOP)
    })
}
