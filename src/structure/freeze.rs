//! Copying a value off the heap into its canonical layout: breadth first, with atoms never shared.

use rustc_hash::FxHashSet;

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

    #[inline(always)]
    fn keeps(&self, arc: Cell) -> bool {
        self.0.get(arc.key as usize).is_none_or(|&restriction| restriction == Restriction::Keep)
    }
}

#[derive(Default)]
pub(super) struct Copier {
    /// For each heap cell, `base` plus its place in the copy. Older entries are below `base`, so nothing is wiped.
    seen: Vec<u32>,
    base: u32,
    /// Room for the copy, of which `size` cells are filled.
    copy: Vec<Cell>,
    size: usize,
    /// The nodes whose arcs are still to be copied, each with the cell of the copy that first led to it.
    queue: Vec<(u32, u32)>,
    pending: Vec<Node>,
}

impl Copier {
    fn begin(&mut self, size: usize) {
        self.base += self.size as u32 + 3;
        if self.base > u32::MAX / 2 {
            self.seen.clear();
            self.base = 1;
        }
        if self.seen.len() < size {
            self.seen.resize(size, 0);
            self.queue.resize(size, (0, 0));
        }
        self.size = 0;
    }

    fn place(&self, cells: Cells, node: Node) -> Option<u32> {
        self.seen[cells.resolve(node).index()].checked_sub(self.base)
    }

    /// Appends a node and all that it reaches. The first cell stands for it.
    fn append(&mut self, cells: Cells, root: Node, restrictor: &Restrictor) {
        let (seen, queue) = (&mut self.seen[..cells.0.len()], &mut self.queue[..cells.0.len()]);
        let mut marks = Marks { seen, base: self.base, queue, queued: 0 };
        let mut copy = &mut self.copy[..];
        if copy.len() <= self.size {
            copy = grown(&mut self.copy, self.size + 1);
        }
        copy[self.size] = Cell { key: 0, word: marks.word(cells.find(root), self.size) };
        let mut size = self.size + 1;
        let mut next = 0;
        while next < marks.queued {
            let (source, referrer) = (marks.queue[next].0 as usize, marks.queue[next].1 as usize);
            let header = size;
            let node = cells.0[source];
            let sort = Sort(node.word);
            next += 1;
            size += 1 + node.arity();
            if copy.len() < size {
                copy = grown(&mut self.copy, size);
            }
            marks.seen[source] = marks.base + header as u32;
            copy[referrer].word = Cell::pointer(referrer, header);
            copy[header] = node;
            let arcs = &cells.0[source + 1..][..node.arity()];
            let room = &mut copy[header + 1..][..arcs.len()];
            let mut done = 0;
            if !sort.is_special() {
                while done < arcs.len() && restrictor.keeps(arcs[done]) {
                    let word = marks.word(cells.follow(source + 1 + done, arcs[done]), header + 1 + done);
                    room[done] = Cell { key: arcs[done].key, word };
                    done += 1;
                }
                if done == arcs.len() {
                    continue;
                }
            }
            // A borrow would keep the marks out of registers all through the loop.
            let mut own = Marks { seen: marks.seen, queue: marks.queue, ..marks };
            let kept = own.copy_arcs(cells, source, done, (header + 1, room), restrictor);
            marks.queued = own.queued;
            (copy[header], size) = (Cell::header(sort, kept), header + 1 + kept);
            if sort.kind() >= Kind::Term && sort != Sort::BINDER {
                self.pending.push(Node(header as u32));
            } else if kept == 0 && !sort.is_special() {
                // All its arcs were dropped, so it fits in the cell that leads to it.
                (size, marks.seen[source], copy[referrer].word) = (header, marks.base + referrer as u32, sort.0);
            }
        }
        self.size = size;
    }

    /// Whether a constraint can still fail, now that only the copied nodes can change.
    fn matters(&self, cells: Cells, constraint: Node) -> bool {
        let (first, second) = (constraint.arc(0), constraint.arc(1));
        match cells.sort(constraint) {
            Sort::DISTINCT => self.place(cells, first).is_some() && self.place(cells, second).is_some(),
            Sort::NOT => {
                // An outside variable matches only itself, so it must be within reach of the node.
                let is_closed = self.place(cells, first).is_some() || cells.sort(first).is_atomic();
                let is_lost = |(_, variable)| {
                    let sort = cells.sort(variable);
                    self.place(cells, variable).is_none() && (sort == Sort::BINDER || sort == Sort::TOP && is_closed)
                };
                !cells.arcs(constraint).skip(2).any(is_lost) && self.may_match(cells, first, second, 0) == Some(true)
            }
            _ => true,
        }
    }

    /// `None` if a node can never be an instance of a pattern, and otherwise whether that is up to a copied node.
    fn may_match(&self, cells: Cells, node: Node, pattern: Node, depth: usize) -> Option<bool> {
        const DEEPEST: usize = 12;
        let (sort, wanted) = (cells.sort(node), cells.sort(pattern));
        let copied = self.place(cells, node).or(self.place(cells, pattern)).is_some();
        if copied || depth > DEEPEST {
            return Some(true);
        }
        let fits = match (sort, wanted) {
            (_, Sort::TOP) => return Some(false),
            // A type may imply features that are not spelled out, and a term may yet reduce.
            _ if sort.is_type() && sort != Sort::TOP || sort.kind() == Kind::Term || wanted.kind() == Kind::Term => {
                return Some(self.leads_to_copy(cells, vec![node, pattern]));
            }
            (Sort::ONE_OF, _) => {
                wanted.kind() == Kind::Choice && cells.atoms(node).all(|atom| cells.allows(pattern, atom))
            }
            (Sort::NONE_OF, _) => wanted == Sort::NONE_OF && cells.atoms(pattern).all(|atom| !cells.allows(node, atom)),
            _ => sort != Sort::TOP,
        };
        cells.arcs(pattern).try_fold(fits.then_some(false)?, |open, (feature, value)| {
            let (_, own) = cells.arcs(node).find(|&(own, _)| own == feature)?;
            Some(self.may_match(cells, own, value, depth + 1)? || open)
        })
    }

    fn leads_to_copy(&self, cells: Cells, mut agenda: Vec<Node>) -> bool {
        let mut seen = FxHashSet::default();
        while let Some(node) = agenda.pop() {
            if self.place(cells, node).is_some() {
                return true;
            } else if seen.insert(cells.resolve(node)) {
                agenda.extend(cells.arguments(node));
            }
        }
        false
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

    /// Goes in rounds, since a `notu` inside a pattern matters only once the pattern has been copied.
    fn append_goals(&mut self, cells: Cells, mut goals: Vec<Node>, restrictor: &Restrictor) {
        loop {
            let (mut ready, rest): (Vec<_>, Vec<_>) = goals.into_iter().partition(|&goal| self.matters(cells, goal));
            if ready.is_empty() {
                return;
            }
            ready.sort_by_cached_key(|&goal| {
                let mut key = vec![u32::from(matches!(cells.sort(goal), Sort::NOT | Sort::DISTINCT))];
                self.goal_key(cells, goal, 3, &mut key);
                key
            });
            ready.into_iter().for_each(|goal| self.append(cells, goal, restrictor));
            goals = rest;
        }
    }
}

/// What a [`Copier`] knows of the nodes that it has met.
struct Marks<'a> {
    seen: &'a mut [u32],
    base: u32,
    queue: &'a mut [(u32, u32)],
    queued: usize,
}

impl Marks<'_> {
    /// The word for the copy's cell `at`, which stands for a node. A new node with arcs is queued.
    #[inline(always)]
    fn word(&mut self, (source, cell): (usize, Cell), at: usize) -> u32 {
        let sort = Sort(cell.word);
        if sort.is_atomic() {
            return sort.0;
        }
        if let Some(place) = self.seen[source].checked_sub(self.base) {
            return Cell::pointer(at, place as usize);
        }
        self.seen[source] = self.base + at as u32;
        if !cell.is_leaf() || sort.is_special() {
            self.queue[self.queued] = (source as u32, at as u32);
            self.queued += 1;
        }
        sort.0
    }

    /// Copies the arcs of a special or restricted node, but for those `done`, to the cells from `first` on. Gives the
    /// number of all that are kept.
    #[inline(never)]
    fn copy_arcs(
        &mut self,
        cells: Cells,
        source: usize,
        done: usize,
        (first, room): (usize, &mut [Cell]),
        restrictor: &Restrictor,
    ) -> usize {
        let (sort, arcs) = (Sort(cells.0[source].word), &cells.0[source + 1..][..room.len()]);
        if sort.kind() == Kind::Choice {
            room.copy_from_slice(arcs);
            return arcs.len();
        }
        let restrictions = if sort.is_type() || sort == Sort::BUNDLE { &restrictor.0[..] } else { &[] };
        let mut kept = done;
        for (at, &arc) in (source + 1..).zip(arcs).skip(done) {
            let word = match restrictions.get(arc.key as usize) {
                Some(Restriction::Drop) => continue,
                Some(Restriction::Hide) if cells.follow(at, arc).1.word != Sort::TOP.0 => Sort::HIDDEN.0,
                _ => self.word(cells.follow(at, arc), first + kept),
            };
            room[kept] = Cell { key: arc.key, word };
            kept += 1;
        }
        kept
    }
}

/// At least `size` cells to write to.
#[cold]
fn grown(copy: &mut Vec<Cell>, size: usize) -> &mut [Cell] {
    copy.resize(2 * size, Cell { key: 0, word: 0 });
    copy
}

/// Mixes in two cells with each multiplication.
fn hash(cells: &[Cell]) -> u64 {
    let mix = |hash: u64, a: u64, b: u64| {
        let product = u128::from(hash ^ a) * u128::from(b ^ 0x9e37_79b9_7f4a_7c15);
        product as u64 ^ (product >> 64) as u64
    };
    let (pairs, rest) = cells.as_chunks::<2>();
    let mut hash = mix(0x243f_6a88_85a3_08d3, 0, rest.first().map_or(0, |cell| cell.bits()));
    for [a, b] in pairs {
        hash = mix(hash, a.bits(), b.bits());
    }
    hash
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
        let copy = &copier.copy[..copier.size];
        Structure { cells: copy.into(), pending: std::mem::take(&mut copier.pending).into(), hash: hash(copy) }
    }

    /// Whether a path from `root` comes back to one of its own nodes.
    pub fn is_cyclic(&mut self, root: Node) -> bool {
        fn visit(cells: Cells, seen: &mut [u32], open: u32, (at, cell): (usize, Cell), depth: u32) -> bool {
            seen[at] = open;
            for (place, &arc) in (at + 1..).zip(&cells.0[at + 1..][..cell.arity()]) {
                let next = cells.follow(place, arc);
                if next.1.is_leaf() || seen[next.0] == open + 1 || Sort(next.1.word).kind() == Kind::Choice {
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
