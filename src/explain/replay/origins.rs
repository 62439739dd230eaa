//! Recording facts as a replay runs, and finding those of one node.

use std::collections::VecDeque;

use gelid_syntax::Span;
use rustc_hash::FxHashSet;

use super::facts::{Claim, Content, Fact, Ground, Link, Store};
use super::state::Replay;
use crate::structure::{Kind, Node, Sort, Structure};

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
