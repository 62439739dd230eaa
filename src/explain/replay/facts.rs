//! What a replay with origins records: which code, or which stored structure, said what of which node.

use std::collections::VecDeque;

use gelid_syntax::ast::Name;
use gelid_syntax::{Span, quote_name};
use rustc_hash::FxHashSet;

use super::Replay;
use crate::model::EdgeId;
use crate::structure::{Cells, Feature, Hierarchy, Kind, Node, Sort, Structure};

/// What a node is, apart from its arcs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Content {
    pub sort: Sort,
    /// Those of a choice.
    pub atoms: Vec<Sort>,
}

impl Content {
    pub fn of(cells: Cells, node: Node) -> Self {
        let sort = cells.sort(node);
        Self { sort, atoms: if sort.kind() == Kind::Choice { cells.atoms(node).collect() } else { Vec::new() } }
    }

    pub fn spell(&self, types: &Hierarchy) -> String {
        let mut atoms: Vec<_> = self.atoms.iter().map(|&atom| types.spell(atom)).collect();
        atoms.sort();
        match self.sort {
            Sort::ONE_OF => atoms.join(" | "),
            Sort::NONE_OF => format!("notu({})", atoms.join(" | ")),
            Sort::CONS => "<…>".into(),
            Sort::BUNDLE => "[…]".into(),
            sort => types.spell(sort),
        }
    }

    /// Whether no node can be both.
    pub fn excludes(&self, other: &Self, types: &Hierarchy) -> bool {
        let single = |sort| Self { sort, atoms: Vec::new() };
        match (self.sort, other.sort) {
            (Sort::ONE_OF, _) => self.atoms.iter().all(|&atom| single(atom).excludes(other, types)),
            (_, Sort::ONE_OF) => other.excludes(self, types),
            (Sort::NONE_OF, sort) => self.atoms.contains(&sort),
            (sort, Sort::NONE_OF) => other.atoms.contains(&sort),
            (a, b) => types.meet(a, b).is_none(),
        }
    }
}

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Link {
    Named(Feature),
    /// The first item or the rest of a list, or an argument of a term.
    At(usize),
}

impl Link {
    pub fn all(cells: Cells<'_>, node: Node) -> impl Iterator<Item = (Self, Node)> {
        let named = cells.sort(node).is_type() || cells.sort(node) == Sort::BUNDLE;
        let link = move |(at, (feature, value))| (if named { Self::Named(feature) } else { Self::At(at) }, value);
        cells.arcs(node).enumerate().map(link)
    }
}

/// A path as it is written, with the items of a list counted from 1.
pub(crate) fn spell_path(path: &[Link]) -> String {
    let (mut parts, mut skipped) = (Vec::new(), 0);
    for link in path {
        match link {
            Link::Named(feature) => parts.push(quote_name(&feature.name().text()).into_owned()),
            Link::At(0) => parts.push((std::mem::take(&mut skipped) + 1).to_string()),
            Link::At(_) => skipped += 1,
        }
    }
    parts.extend((skipped > 0).then(|| format!("{}..", skipped + 1)));
    parts.join(".").replace("...", "..")
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Claim {
    Value(Content),
    /// A `notu` or a `distinct` watches the node.
    Constraint,
    /// A variable stands for the node, or two paths of a stored structure lead to it.
    Shared,
    /// The node is an argument of the call.
    Argument,
}

/// A structure that was built earlier, without origins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Store {
    Edge(EdgeId),
    /// The constraint of a type.
    Type(Sort),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ground {
    Written { span: Span, call: Option<usize> },
    Stored { store: Store, root: Node, path: Vec<Link> },
}

#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub node: Node,
    pub claim: Claim,
    pub ground: Ground,
}

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub template: Name,
    pub site: Span,
    pub caller: Option<usize>,
}

#[derive(Default)]
pub(crate) struct Log {
    pub facts: Vec<Fact>,
    pub calls: Vec<Call>,
}

impl Log {
    /// A call and those that led to it, innermost first.
    pub fn stack(&self, call: Option<usize>) -> impl Iterator<Item = Call> {
        let get = |call: Option<usize>| call.map(|call| self.calls[call]);
        std::iter::successors(get(call), move |call| get(call.caller))
    }
}

impl Replay<'_> {
    pub(super) fn claim(&mut self, node: Node, claim: Claim, span: Span) {
        if let Some(log) = &mut self.log {
            log.facts.push(Fact { node, claim, ground: Ground::Written { span, call: self.call } });
        }
    }

    /// Records that the code at `span` made a new node what it is.
    pub(super) fn written(&mut self, node: Node, span: Span) -> Node {
        if self.log.is_some() && self.machine.heap.sort(node) != Sort::TOP {
            self.claim(node, Claim::Value(self.content(node)), span);
        }
        node
    }

    pub fn content(&self, node: Node) -> Content {
        Content::of(self.machine.heap.cells(), node)
    }

    /// Copies a stored structure in, and records the path of each of its nodes.
    pub fn load(&mut self, structure: &Structure, store: Store) -> Node {
        let heap = &mut self.machine.heap;
        let (goals, root) = (heap.pending.len(), heap.load(structure));
        self.work += structure.size() as u64 / 32;
        let Some(log) = &mut self.log else { return root };
        let constraints = heap.pending[goals..].iter().filter(|&&goal| heap.sort(goal).kind() == Kind::Constraint);
        let watched: Vec<_> = constraints.map(|&goal| heap.resolve(heap.resolve(goal).arc(0))).collect();
        let (mut seen, mut agenda) = (FxHashSet::default(), VecDeque::from([(root, Vec::new())]));
        while let Some((node, path)) = agenda.pop_front() {
            let node = heap.resolve(node);
            let mut claim = |claim| {
                log.facts.push(Fact { node, claim, ground: Ground::Stored { store, root, path: path.clone() } });
            };
            if !seen.insert(node) {
                claim(Claim::Shared);
                continue;
            }
            // A constraint is loaded because something else gave the node its type.
            if heap.sort(node) != Sort::TOP && !(path.is_empty() && matches!(store, Store::Type(_))) {
                claim(Claim::Value(Content::of(heap.cells(), node)));
            }
            if watched.contains(&node) {
                claim(Claim::Constraint);
            }
            agenda.extend(Link::all(heap.cells(), node).map(|(link, value)| (value, [&path[..], &[link]].concat())));
        }
        root
    }

    /// All that was said of a node, or of those that have become one with it.
    pub fn facts(&self, node: Node) -> Vec<Fact> {
        let (heap, facts) = (&self.machine.heap, self.log.iter().flat_map(|log| &log.facts));
        facts.filter(|fact| heap.resolve(fact.node) == heap.resolve(node)).cloned().collect()
    }

    /// The nodes along a path, from `root` on, as far as it leads.
    pub fn route(&mut self, root: Node, path: &[Link]) -> Vec<Node> {
        let mut route = vec![root];
        for &link in path {
            let node = self.open(route[route.len() - 1]);
            let Some((_, next)) = Link::all(self.machine.heap.cells(), node).find(|&(own, _)| own == link) else {
                break;
            };
            route.push(next);
        }
        route.into_iter().map(|node| self.machine.heap.resolve(node)).collect()
    }

    /// The node at the end of a path.
    pub fn at(&mut self, root: Node, path: &[Link]) -> Option<Node> {
        self.route(root, path).get(path.len()).copied()
    }

    /// The shortest path to a node from one of the members, and the place of that member.
    pub fn locate(&self, node: Node) -> Option<(usize, Vec<Link>)> {
        let (cells, mut seen) = (self.machine.heap.cells(), FxHashSet::default());
        let mut agenda: VecDeque<_> = self.roots.iter().enumerate().map(|(at, &root)| (at, root, Vec::new())).collect();
        while let Some((member, next, path)) = agenda.pop_front() {
            if cells.resolve(next) == cells.resolve(node) {
                return Some((member, path));
            } else if seen.insert(cells.resolve(next)) {
                let longer = |(link, value)| (member, value, [&path[..], &[link]].concat());
                agenda.extend(Link::all(cells, next).map(longer));
            }
        }
        None
    }

    /// The member that brought a node's value with it, and the path there: by choice the one that the unification took.
    pub(super) fn bearer(&self, node: Node) -> Option<(usize, Vec<Link>)> {
        let in_member = |fact: Fact| match fact.ground {
            Ground::Stored { store: Store::Edge(_), root, path } if fact.claim != Claim::Shared => {
                Some((fact.claim, self.roots.iter().position(|&own| own == root)?, path))
            }
            _ => None,
        };
        let (own, trail) = (Claim::Value(self.content(node)), self.trail());
        let places = self.facts(node).into_iter().filter_map(in_member).filter(|(claim, ..)| *claim == own);
        let (_, member, shortest) = places.min_by_key(|(.., path)| path.len())?;
        let taken = (0..trail.len()).find_map(|from| {
            let above = self.facts(trail[from].0).into_iter().filter_map(in_member).find(|above| above.1 == member);
            Some(above?.2.into_iter().chain(trail[from..].iter().map(|&(_, link)| link)).collect())
        });
        Some((member, taken.unwrap_or(shortest)))
    }
}
