//! The scratch space in which one thread builds and unifies structures.

use super::cells::Cell;
use super::freeze::Copier;
use super::hierarchy::MeetCache;
use super::{Cells, Clash, Feature, Hierarchy, Node, Sort, Structure};

/// Mutable cells, with a trail so that changes can be undone.
pub(crate) struct Heap<'g> {
    pub types: &'g Hierarchy,
    pub(super) cells: Vec<Cell>,
    /// Old words of the cells below `floor`. Newer cells are simply cut off on undoing.
    pub(super) trail: Vec<(u32, u32)>,
    pub(super) floor: usize,
    /// Terms, constraints and waiting calls. One that is finished has become another sort.
    pub pending: Vec<Node>,
    /// All of `pending` before this index is finished.
    pub finished: usize,
    /// The two nodes at which the last unification failed, and their sorts.
    pub clash: Option<(Node, Node)>,
    /// Set when an outcome depended on a deferred value that was left out.
    pub touched_deferred: bool,
    /// Set when a comparison was given up as too much work. Its answer was "no", and the machine raises an error.
    pub overrun: bool,
    /// The size past which types no longer bring in their constraints.
    pub most_unfolded: usize,
    /// Small steps of work since the machine last read the clock.
    pub effort: usize,
    /// How often it has been cleared, which tells whether a mark is still good.
    pub epoch: u64,
    /// The type whose own constraint is being built.
    pub expanding: Sort,
    /// A type whose constraint was needed before it was built.
    pub missing: Option<Sort>,
    pub(super) agenda: Vec<(Node, Node)>,
    pub(super) meets: MeetCache,
    pub(super) copier: Copier,
}

/// A state of a [`Heap`] to return to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    cells: usize,
    trail: usize,
    pub pending: usize,
    finished: usize,
}

impl Mark {
    /// Whether the node was there when this mark was taken.
    pub fn predates(self, node: Node) -> bool {
        node.index() < self.cells
    }
}

impl<'g> Heap<'g> {
    pub fn new(types: &'g Hierarchy) -> Self {
        Self {
            types,
            cells: Vec::new(),
            trail: Vec::new(),
            floor: 0,
            pending: Vec::new(),
            finished: 0,
            clash: None,
            touched_deferred: false,
            overrun: false,
            most_unfolded: 1 << 23,
            effort: 0,
            epoch: 0,
            expanding: Sort::TOP,
            missing: None,
            agenda: Vec::new(),
            meets: MeetCache::default(),
            copier: Copier::default(),
        }
    }

    /// Forgets every node, in constant time.
    pub fn clear(&mut self) {
        self.undo(Mark { cells: 0, trail: self.trail.len(), pending: 0, finished: 0 });
        self.trail.clear();
        self.epoch += 1;
        self.touched_deferred = false;
        self.overrun = false;
    }

    pub fn mark(&mut self) -> Mark {
        self.floor = self.cells.len();
        Mark { cells: self.floor, trail: self.trail.len(), pending: self.pending.len(), finished: self.finished }
    }

    /// Returns to `mark`, which stays valid.
    pub fn undo(&mut self, mark: Mark) {
        for (at, word) in self.trail.drain(mark.trail..).rev() {
            self.cells[at as usize].word = word;
        }
        self.cells.truncate(mark.cells);
        self.pending.truncate(mark.pending);
        (self.floor, self.finished) = (mark.cells, mark.finished);
    }

    /// The nodes that predate `mark` and have changed since.
    pub fn changed(&self, mark: Mark) -> impl Iterator<Item = Node> {
        self.trail[mark.trail..].iter().map(|&(at, _)| Node(at)).filter(move |&node| mark.predates(node))
    }

    /// The number of cells.
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cells(&self) -> Cells<'_> {
        Cells(&self.cells)
    }

    #[inline]
    pub fn resolve(&self, node: Node) -> Node {
        self.cells().resolve(node)
    }

    #[inline]
    pub fn sort(&self, node: Node) -> Sort {
        self.cells().sort(node)
    }

    /// Whether nodes of two sorts may unify. Only the unifier can tell for special ones.
    #[inline]
    pub fn may_meet(&mut self, a: Sort, b: Sort) -> bool {
        a == b || b == Sort::TOP || a.is_special() || b.is_special() || self.meets.meet(self.types, a, b).is_some()
    }

    /// Copies a stored structure in, and gives its root.
    pub fn load(&mut self, structure: &Structure) -> Node {
        let base = self.cells.len() as u32;
        self.cells.extend_from_slice(&structure.cells);
        self.pending.extend(structure.pending.iter().map(|node| Node(base + node.0)));
        Node(base)
    }

    /// A new node without arcs.
    #[inline]
    pub fn leaf(&mut self, sort: Sort) -> Node {
        self.cells.push(Cell::header(sort, 0));
        Node(self.cells.len() as u32 - 1)
    }

    /// A new node whose arcs are numbered and unbound.
    pub fn blank(&mut self, sort: Sort, arity: usize) -> Node {
        let node = Node(self.cells.len() as u32);
        self.cells.push(Cell::header(sort, arity));
        self.cells.extend((0..arity as u32).map(|key| Cell { key, word: Sort::TOP.0 }));
        node
    }

    /// A new node whose numbered arcs lead to `arguments`.
    pub fn compound(&mut self, sort: Sort, arguments: &[Node]) -> Node {
        let node = self.blank(sort, arguments.len());
        for (position, &argument) in arguments.iter().enumerate() {
            // A recursive call would otherwise add a pointer to the chain at each level.
            self.forward(node.arc(position), self.resolve(argument));
        }
        node
    }

    /// A new node with unbound arcs for `features`, which are sorted. Its type's constraint is the caller's concern.
    pub fn skeleton(&mut self, sort: Sort, features: &[Feature]) -> Node {
        let node = Node(self.cells.len() as u32);
        self.cells.push(Cell::header(sort, features.len()));
        self.cells.extend(features.iter().map(|feature| Cell { key: feature.0, word: Sort::TOP.0 }));
        node
    }

    /// A new node like this one, whose arcs are unbound.
    pub fn shell(&mut self, node: Node) -> Node {
        let ((at, cell), shell) = (self.cells().find(node), Node(self.cells.len() as u32));
        self.cells.push(Cell::header(Sort(cell.word), cell.arity()));
        self.cells.extend_from_within(at + 1..at + 1 + cell.arity());
        let arcs = self.cells().arcs(node).len();
        self.cells[shell.index() + 1..][..arcs].iter_mut().for_each(|arc| arc.word = Sort::TOP.0);
        shell
    }

    /// A new term, constraint or call, which the machine will look at again.
    pub fn post(&mut self, sort: Sort, arguments: &[Node]) -> Node {
        let node = self.compound(sort, arguments);
        self.pending.push(node);
        node
    }

    /// Ends a constraint or call.
    pub fn retire(&mut self, goal: Node) {
        self.set(goal.index(), Sort::TUPLE.0);
    }

    /// Makes `from`, which must be resolved, stand for `to`.
    #[inline]
    pub fn forward(&mut self, from: Node, to: Node) {
        self.set(from.index(), Cell::pointer(from.index(), to.index()));
    }

    #[inline]
    pub(super) fn set(&mut self, at: usize, word: u32) {
        let old = std::mem::replace(&mut self.cells[at].word, word);
        if at < self.floor {
            self.trail.push((at as u32, old));
        }
    }

    /// Spells out the constraint that a node without arcs stands for, and gives the resolved node.
    pub fn open(&mut self, node: Node) -> Result<Node, Clash> {
        let (at, cell) = self.cells().find(node);
        if cell.arity() == 0
            && let Some(constraint) = self.constraint(Sort(cell.word))?
        {
            self.forward(Node(at as u32), constraint);
        }
        Ok(self.resolve(Node(at as u32)))
    }

    /// Loads the constraint of a type that has one.
    pub(super) fn constraint(&mut self, sort: Sort) -> Result<Option<Node>, Clash> {
        if !sort.is_type() || sort == self.expanding {
            return Ok(None);
        }
        let Some(constraint) = self.types.constraint(sort) else {
            self.missing = Some(sort);
            return Err(Clash);
        };
        Ok((constraint.size() > 1).then(|| self.load(constraint)))
    }

    /// The value of a feature, also where only the node's type implies it.
    pub fn select(&mut self, node: Node, feature: Feature) -> Option<Node> {
        let node = self.open(node).ok()?;
        self.touched_deferred |= self.sort(node) == Sort::HIDDEN;
        self.cells().get(node, feature)
    }

    /// The value at a path. See [`Heap::select`].
    pub fn follow(&mut self, node: Node, path: &[Feature]) -> Option<Node> {
        path.iter().try_fold(node, |node, &feature| self.select(node, feature))
    }

    /// The items of a list, built-in or of the grammar's own types, and what ends it.
    pub fn items(&mut self, list: Node) -> (Vec<Node>, Node) {
        let Some(lists) = self.types.lists else { return self.cells().list(list) };
        let (mut items, mut rest) = (Vec::new(), list);
        while let (Some(first), Some(next)) = (self.select(rest, lists.first), self.select(rest, lists.rest))
            && items.len() <= self.size()
        {
            items.push(first);
            rest = next;
        }
        (items, self.resolve(rest))
    }
}
