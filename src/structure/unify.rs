//! The one unifier, for typed and untyped structures alike.

use super::cells::Cell;
use super::{Cells, Feature, Heap, Kind, Node, Sort};

/// Two nodes have no common instance. The heap is then half changed, until it is undone or cleared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clash;

impl Heap<'_> {
    /// Makes two nodes one. Constraints and terms are left for the machine to look at.
    pub fn unify(&mut self, a: Node, b: Node) -> Result<(), Clash> {
        let (mut next, earlier) = (Some((a, b)), self.clash.take());
        while let Some((a, b)) = next {
            if self.join(a, b).is_err() {
                self.agenda.clear();
                self.clash = self.clash.or(Some((a, b)));
                return Err(Clash);
            }
            next = self.agenda.pop();
        }
        self.clash = earlier;
        Ok(())
    }

    /// Whether two nodes could be unified. Nothing changes.
    pub fn unifiable(&mut self, a: Node, b: Node) -> bool {
        let mark = self.mark();
        let outcome = self.unify(a, b);
        self.undo(mark);
        outcome.is_ok()
    }

    /// Gives a node a sort that is at least as specific as `sort`.
    #[inline]
    pub fn narrow(&mut self, node: Node, sort: Sort) -> Result<(), Clash> {
        let (at, cell) = self.cells().find(node);
        if cell.word == Sort::TOP.0 {
            self.set(at, sort.0);
        } else if cell.word != sort.0 && sort != Sort::TOP {
            let other = self.leaf(sort);
            self.unify(node, other)?;
        }
        Ok(())
    }

    /// Makes a node a structure of `sort` with arcs for all of `features`, which are sorted.
    pub fn furnish(&mut self, node: Node, sort: Sort, features: &[Feature]) -> Result<(), Clash> {
        if sort != Sort::BUNDLE {
            self.narrow(node, sort)?;
            let node = self.open(node)?;
            if features.iter().all(|&feature| self.cells().get(node, feature).is_some()) {
                return Ok(());
            }
        }
        let skeleton = self.skeleton(Sort::BUNDLE, features);
        self.unify(node, skeleton)
    }

    /// Merges two nodes, and puts the pairs of their values on the agenda.
    #[inline(always)]
    fn join(&mut self, a: Node, b: Node) -> Result<(), Clash> {
        let (mut a, mut b) = (self.cells().find(a), self.cells().find(b));
        if a.0 == b.0 {
            return Ok(());
        }
        if a.1.word == Sort::TOP.0 {
            self.set(a.0, Cell::pointer(a.0, b.0));
            return Ok(());
        }
        if b.1.word == Sort::TOP.0 {
            self.set(b.0, Cell::pointer(b.0, a.0));
            return Ok(());
        }
        if a.1.arity() < b.1.arity() {
            (a, b) = (b, a);
        }
        let (left, right) = (Sort(a.1.word), Sort(b.1.word));
        if left.is_special() || right.is_special() {
            return self.join_special(Node(a.0 as u32), Node(b.0 as u32));
        }
        let sort = if left == right { left } else { self.meets.meet(self.types, left, right).ok_or(Clash)? };
        let mut merged = a.0;
        if !b.1.is_leaf() && !self.pair_arcs(a, b)? {
            merged = self.unite_arcs(a, b, sort);
            self.set(a.0, Cell::pointer(a.0, merged));
        } else if sort != left {
            self.set(a.0, sort.0);
        }
        self.set(b.0, Cell::pointer(b.0, merged));
        // A side with arcs already holds the constraint of its own type, and a node without arcs needs none.
        if sort != left && a.1.arity() > 0 && (sort != right || b.1.arity() == 0) {
            self.bring_in_constraint(Node(merged as u32), sort)?;
        }
        Ok(())
    }

    /// A list that is appended to itself unfolds forever. Past a limit the rest is still unified, in case it clashes.
    fn bring_in_constraint(&mut self, node: Node, sort: Sort) -> Result<(), Clash> {
        if self.size() > self.most_unfolded {
            self.post(Sort::ENDLESS, &[node]);
        } else if let Some(constraint) = self.constraint(sort)? {
            self.agenda.push((node, constraint));
        }
        Ok(())
    }

    /// Unifies the values of common features, and says whether `a` has all the features of `b`.
    ///
    /// Most values have no arcs, and merge on the spot. The others go on the agenda.
    #[inline(always)]
    fn pair_arcs(&mut self, a: (usize, Cell), b: (usize, Cell)) -> Result<bool, Clash> {
        let (cells, floor) = (&mut self.cells[..], self.floor);
        let (mut i, end, mut all) = (a.0 + 1, a.0 + 1 + a.1.arity(), true);
        for j in b.0 + 1..b.0 + 1 + b.1.arity() {
            let right = cells[j];
            while i < end && cells[i].key < right.key {
                i += 1;
            }
            if i == end || cells[i].key != right.key {
                all = false;
                continue;
            }
            let (x, y) = (Cells(cells).follow(i, cells[i]), Cells(cells).follow(j, right));
            let (sorts, values) = ((Sort(x.1.word), Sort(y.1.word)), (Node(x.0 as u32), Node(y.0 as u32)));
            i += 1;
            let meet = if sorts.0 == sorts.1 {
                if x.0 == y.0 || sorts.0.is_atomic() {
                    continue;
                }
                sorts.0
            } else if sorts.0 == Sort::TOP {
                sorts.1
            } else if sorts.1 == Sort::TOP {
                sorts.0
            } else if sorts.0.is_special() || sorts.1.is_special() {
                Sort::HIDDEN
            } else if let Some(meet) = self.meets.meet(self.types, sorts.0, sorts.1) {
                meet
            } else {
                self.clash = Some(values);
                return Err(Clash);
            };
            let (from, to) = if sorts.0 == Sort::TOP {
                (x, y)
            } else if sorts.1 == Sort::TOP || y.1.is_leaf() && meet == sorts.0 && !meet.is_special() {
                (y, x)
            } else if x.1.is_leaf() && meet == sorts.1 && !meet.is_special() {
                (x, y)
            } else {
                self.agenda.push(values);
                continue;
            };
            cells[from.0].word = Cell::pointer(from.0, to.0);
            if from.0 < floor {
                self.trail.push((from.0 as u32, from.1.word));
            }
        }
        Ok(all)
    }

    /// A new node with the arcs of both.
    fn unite_arcs(&mut self, a: (usize, Cell), b: (usize, Cell), sort: Sort) -> usize {
        let node = self.cells.len();
        self.cells.reserve(1 + a.1.arity() + b.1.arity());
        self.cells.push(Cell::header(sort, 0));
        let (mut i, mut j) = (a.0 + 1, b.0 + 1);
        let (left_end, right_end) = (i + a.1.arity(), j + b.1.arity());
        while i < left_end || j < right_end {
            let left = if i < left_end { self.cells[i].key } else { u32::MAX };
            let right = if j < right_end { self.cells[j].key } else { u32::MAX };
            let word = Cell::pointer(self.cells.len(), if left <= right { i } else { j });
            self.cells.push(Cell { key: left.min(right), word });
            i += usize::from(left <= right);
            j += usize::from(right <= left);
        }
        self.cells[node] = Cell::header(sort, self.cells.len() - node - 1);
        node
    }

    #[cold]
    fn join_special(&mut self, a: Node, b: Node) -> Result<(), Clash> {
        let kinds = (self.sort(a).kind(), self.sort(b).kind());
        let by_kind = |kind| if kinds.0 == kind { (a, b) } else { (b, a) };
        if kinds.0 == Kind::Hidden || kinds.1 == Kind::Hidden {
            let (hidden, other) = by_kind(Kind::Hidden);
            self.touched_deferred = true;
            self.forward(hidden, other);
        } else if kinds.0 == Kind::Term || kinds.1 == Kind::Term {
            // Only the machine knows what a term reduces to, and when two terms are equal.
            let (mut term, mut other) = by_kind(Kind::Term);
            if self.sort(term) == Sort::BINDER && self.sort(other).kind() == Kind::Term {
                std::mem::swap(&mut term, &mut other);
            }
            let (sort, arguments) = (self.sort(term), self.cells().arguments(term));
            if sort == Sort::BINDER {
                // A bound variable keeps its node, which is all the name that it has.
                self.post(Sort::EQUATE, &[term, other]);
            } else {
                let copy = self.post(sort, &arguments);
                self.forward(term, other);
                self.post(Sort::EQUATE, &[copy, other]);
            }
        } else {
            let (choice, other) = by_kind(Kind::Choice);
            return self.join_choice(choice, other);
        }
        Ok(())
    }
}
