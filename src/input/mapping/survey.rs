//! Finding what a mapping rule says of an item, where its types may say much of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::probes::cell_features;
use super::template::Template;
use crate::structure::{Feature, Heap, Hierarchy, Kind, Node, Place, Sort, descend};

/// A sort at a path of a member.
pub(super) struct Mention {
    pub path: Vec<Feature>,
    pub node: Node,
    pub sort: Sort,
}

/// Whether a sort is a string such as `"^[0-9]+$"`.
pub(super) fn is_regex(sort: Sort) -> bool {
    sort.kind() == Kind::String && sort.symbol().text().strip_prefix('^').is_some_and(|rest| rest.ends_with('$'))
}

fn is_pattern(sort: Sort) -> bool {
    is_regex(sort) || Template::is_one(sort)
}

#[derive(Default)]
pub(super) struct Survey {
    /// For each type, whether its constraint has a regular expression or a template.
    patterned: FxHashMap<Sort, bool>,
}

struct Walk<'a, 'g> {
    survey: &'a mut Survey,
    heap: &'a mut Heap<'g>,
    seen: FxHashSet<Node>,
    path: Vec<Feature>,
    found: Vec<Mention>,
}

impl Survey {
    /// The patterns in a value, and the other sorts that the types above them do not imply.
    pub fn mentions(&mut self, heap: &mut Heap, root: Node) -> Vec<Mention> {
        let mut walk = Walk { survey: self, heap, seen: FxHashSet::default(), path: Vec::new(), found: Vec::new() };
        walk.visit(root, &[]);
        walk.found
    }

    /// The nodes of the regular expressions and templates in a value.
    pub fn patterns(&mut self, heap: &mut Heap, root: Node) -> Vec<Node> {
        self.mentions(heap, root).into_iter().filter(|it| is_pattern(it.sort)).map(|it| it.node).collect()
    }

    fn is_patterned(&mut self, types: &Hierarchy, sort: Sort) -> bool {
        if !sort.is_type() {
            return is_pattern(sort);
        } else if let Some(&known) = self.patterned.get(&sort) {
            return known;
        }
        // A type may occur in its own constraint.
        self.patterned.insert(sort, false);
        let sorts = types.constraint(sort).into_iter().flat_map(|constraint| constraint.sorts());
        let found = sorts.into_iter().any(|below| descend(|| self.is_patterned(types, below)));
        self.patterned.insert(sort, found);
        found
    }
}

impl<'g> Walk<'_, 'g> {
    /// A recursive type with a pattern in it would unfold forever.
    const DEEPEST: usize = 64;

    /// `implied` has this place in the constraint of each type above it.
    fn visit(&mut self, node: Node, implied: &[Place<'g>]) {
        let types = self.heap.types;
        let sort = self.heap.sort(node);
        if sort.is_special() || sort == Sort::TOP {
            return;
        }
        if is_pattern(sort) || !implied.iter().any(|&(cells, node)| cells.sort(node) == sort) {
            self.found.push(Mention { path: self.path.clone(), node, sort });
        }
        let opens = self.path.len() < Self::DEEPEST && self.survey.is_patterned(types, sort);
        let node = if opens { self.heap.open(node).unwrap_or(node) } else { self.heap.resolve(node) };
        if !self.seen.insert(node) {
            return;
        }
        let own = sort.is_type().then(|| types.constraint(sort)).flatten().map(|it| (it.cells(), Node::ROOT));
        for (place, (feature, value)) in Vec::from_iter(self.heap.cells().arcs(node)).into_iter().enumerate() {
            let feature = if sort == Sort::CONS { cell_features()[place] } else { feature };
            let implied: Vec<_> = implied.iter().chain(&own).filter_map(|&place| types.step(place, feature)).collect();
            self.path.push(feature);
            descend(|| self.visit(value, &implied));
            self.path.pop();
        }
    }
}
