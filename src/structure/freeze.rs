//! Copying a value off the heap into its canonical layout: breadth first, with atoms never shared.

use super::cells::Cell;
use super::{Cells, Feature, Heap, Kind, Node, Sort, Structure, descend};

/// What a copy does with the arcs of a feature.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Restriction {
    #[default]
    Keep,
    Drop,
    /// A value other than a variable becomes `HIDDEN`.
    Hide,
}

/// A [`Restriction`] for each feature.
#[derive(Clone, Default)]
pub(crate) struct Restrictor(Vec<Restriction>);

impl Restrictor {
    pub const NONE: &Self = &Self(Vec::new());

    pub fn set(&mut self, feature: Feature, restriction: Restriction) {
        self.0.resize(self.0.len().max(feature.0 as usize + 1), Restriction::Keep);
        self.0[feature.0 as usize] = restriction;
    }

    pub fn drops(&self, feature: Feature) -> bool {
        self.0.get(feature.0 as usize) == Some(&Restriction::Drop)
    }

    #[inline]
    fn keeps(&self, key: u32) -> bool {
        self.0.get(key as usize).is_none_or(|&restriction| restriction == Restriction::Keep)
    }

    fn apply(&self, cells: Cells, arc: Cell) -> Option<Cell> {
        match self.0.get(arc.key as usize) {
            Some(Restriction::Drop) => None,
            Some(Restriction::Hide) if cells.sort(Node(arc.word)) != Sort::TOP => Some(Cell { word: HIDE, ..arc }),
            _ => Some(arc),
        }
    }
}

/// In place of a heap address, marks an arc whose value is left out.
const HIDE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Copier {
    /// For each heap cell, `base` plus its place in the copy. Older entries are below `base`, so nothing is wiped.
    seen: Vec<u32>,
    base: u32,
    copy: Vec<Cell>,
    pending: Vec<Node>,
}

impl Copier {
    fn begin(&mut self, size: usize) {
        self.base += self.copy.len() as u32 + 3;
        if self.base > u32::MAX / 2 {
            self.seen.clear();
            self.base = 1;
        }
        if self.seen.len() < size {
            self.seen.resize(size, 0);
        }
        self.copy.clear();
    }

    fn place(&self, cells: Cells, node: Node) -> Option<u32> {
        self.seen[cells.resolve(node).index()].checked_sub(self.base)
    }

    /// The word for the copy's cell `at`, which stands for `node`. New arcs hold their place on the heap for now.
    #[inline(always)]
    fn word(&mut self, cells: Cells, node: Node, at: usize, restrictor: &Restrictor) -> u32 {
        let (source, cell) = cells.find(node);
        let sort = Sort(cell.word);
        if sort.is_atomic() {
            return sort.0;
        }
        let seen = &mut self.seen[source];
        if *seen >= self.base {
            return Cell::pointer(at, (*seen - self.base) as usize);
        }
        if cell.arity() == 0 && !sort.is_special() {
            *seen = self.base + at as u32;
            return sort.0;
        }
        let (header, arcs) = (self.copy.len(), &cells.0[source + 1..][..cell.arity()]);
        *seen = self.base + header as u32;
        self.copy.push(Cell::header(sort, arcs.len()));
        let placed = arcs.iter().zip(source as u32 + 1..).map(|(arc, word)| Cell { key: arc.key, word });
        if sort.kind() == Kind::Choice {
            self.copy.extend_from_slice(arcs);
        } else if !(sort.is_type() || sort == Sort::BUNDLE) || arcs.iter().all(|arc| restrictor.keeps(arc.key)) {
            self.copy.extend(placed);
        } else {
            self.copy.extend(placed.filter_map(|arc| restrictor.apply(cells, arc)));
            self.copy[header] = Cell::header(sort, self.copy.len() - header - 1);
            if self.copy.len() == header + 1 {
                self.copy.pop();
                self.seen[source] = self.base + at as u32;
                return sort.0;
            }
        }
        if sort.is_special() && sort.kind() >= Kind::Term && sort != Sort::BINDER {
            self.pending.push(Node(header as u32));
        }
        Cell::pointer(at, header)
    }

    /// Appends a node and all that it reaches. The first cell stands for it.
    fn append(&mut self, cells: Cells, root: Node, restrictor: &Restrictor) {
        let mut at = self.copy.len();
        self.copy.push(Cell { key: 0, word: root.0 });
        while let Some(&cell) = self.copy.get(at) {
            if cell.is_header() {
                at += if Sort(cell.word).kind() == Kind::Choice { cell.arity() } else { 0 };
            } else if cell.word == HIDE {
                self.copy[at].word = Sort::HIDDEN.0;
            } else {
                self.copy[at].word = self.word(cells, Node(cell.word), at, restrictor);
            }
            at += 1;
        }
    }

    /// Whether a constraint can still fail, now that only the copied nodes can change.
    fn matters(&self, cells: Cells, constraint: Node) -> bool {
        let (first, second) = (constraint.arc(0), constraint.arc(1));
        match cells.sort(constraint) {
            Sort::DISTINCT => self.place(cells, first).is_some() && self.place(cells, second).is_some(),
            Sort::NOT => self.may_match(cells, first, second, 0),
            _ => true,
        }
    }

    fn may_match(&self, cells: Cells, node: Node, pattern: Node, depth: usize) -> bool {
        const DEEPEST: usize = 12;
        let (sort, wanted) = (cells.sort(node), cells.sort(pattern));
        if self.place(cells, node).is_some() || sort.is_type() && sort != Sort::TOP || depth > DEEPEST {
            return true;
        }
        let arcs = |(feature, value)| {
            let own = cells.arcs(node).find(|&(own, _)| own == feature);
            own.is_some_and(|(_, own)| self.may_match(cells, own, value, depth + 1))
        };
        wanted == Sort::TOP || (sort != Sort::TOP && cells.arcs(pattern).all(arcs))
    }

    /// A key that orders goals without regard to their places on the heap.
    fn goal_key(&self, cells: Cells, node: Node, depth: usize, key: &mut Vec<u32>) {
        key.push(cells.sort(node).0);
        if let Some(place) = self.place(cells, node) {
            key.push(place);
        } else if depth > 0 {
            for (feature, value) in cells.arcs(node) {
                key.push(feature.0);
                self.goal_key(cells, value, depth - 1, key);
            }
        }
    }

    fn append_goals(&mut self, cells: Cells, mut goals: Vec<Node>, restrictor: &Restrictor) {
        goals.sort_by_cached_key(|&goal| {
            let mut key = vec![u32::from(matches!(cells.sort(goal), Sort::NOT | Sort::DISTINCT))];
            self.goal_key(cells, goal, 3, &mut key);
            key
        });
        for goal in goals {
            if self.matters(cells, goal) {
                self.append(cells, goal, restrictor);
            }
        }
    }
}

impl Heap<'_> {
    /// The constraints and calls that are still in force.
    pub fn goals(&self) -> impl Iterator<Item = Node> {
        self.pending[self.finished..].iter().copied().filter(|&node| self.sort(node).kind() >= Kind::Constraint)
    }

    /// Stores the value of `root` with all that waits on the heap.
    pub fn freeze(&mut self, root: Node, restrictor: &Restrictor) -> Structure {
        let goals = self.goals().collect();
        self.freeze_with(root, goals, restrictor)
    }

    /// Stores the value of `root` with just these goals.
    pub fn freeze_with(&mut self, root: Node, goals: Vec<Node>, restrictor: &Restrictor) -> Structure {
        let (cells, copier) = (Cells(&self.cells), &mut self.copier);
        copier.begin(cells.0.len());
        copier.append(cells, root, restrictor);
        if !goals.is_empty() {
            copier.append_goals(cells, goals, restrictor);
        }
        let mix = |hash: u64, cell: &Cell| (hash ^ cell.bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(23);
        let hash = copier.copy.iter().fold(0, mix);
        Structure { cells: copier.copy[..].into(), pending: copier.pending.drain(..).collect(), hash }
    }

    /// Whether a path from `root` comes back to one of its own nodes.
    pub fn is_cyclic(&mut self, root: Node) -> bool {
        fn visit(cells: Cells, seen: &mut [u32], open: u32, (at, cell): (usize, Cell), depth: u32) -> bool {
            seen[at] = open;
            for arc in at + 1..=at + cell.arity() {
                let next = cells.find(Node(arc as u32));
                if next.1.arity() == 0 || seen[next.0] == open + 1 || Sort(next.1.word).kind() == Kind::Choice {
                    continue;
                }
                let cyclic = if seen[next.0] == open {
                    true
                } else if depth % 64 == 63 {
                    descend(|| visit(cells, seen, open, next, depth + 1))
                } else {
                    visit(cells, seen, open, next, depth + 1)
                };
                if cyclic {
                    return true;
                }
            }
            seen[at] = open + 1;
            false
        }
        let (cells, copier) = (Cells(&self.cells), &mut self.copier);
        copier.begin(cells.0.len());
        cells.sort(root).kind() != Kind::Choice && visit(cells, &mut copier.seen, copier.base, cells.find(root), 0)
    }
}
