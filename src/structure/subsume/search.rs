//! The part of subsumption that needs a search: pairing off the members of sets, and choosing among the terms that a
//! node is still waiting to equal.
//!
//! A pair that is being compared is assumed to fit wherever it comes up again, which is what ends a cycle.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mapping;
use crate::structure::{Heap, Kind, Node, Sort, descend};

/// Pairing off is exponential at worst. Past this many wrong guesses in one comparison, the heap is overrun.
const MOST_RETREATS: usize = 200_000;

#[derive(Clone, Default)]
pub(super) struct Search {
    /// General terms, each with the node that it has yet to be compared with.
    pub postponed: Vec<(Node, Node)>,
    /// The bound variables of the general side whose binder has been met.
    pub binders: FxHashSet<Node>,
    /// The equations that wait, each as a term and the node that it must equal.
    equations: Vec<(Node, Node)>,
    /// What has been paired since the first guess.
    trail: Vec<Paired>,
    guessing: bool,
    retreats: usize,
    /// How many embeddings to pass over.
    skip: usize,
}

#[derive(Clone, Copy)]
enum Paired {
    Node(Node),
    Values(Node, Node),
}

/// What remains to be shown once a guess fits.
type Rest<'k, 'g> = &'k mut dyn FnMut(&mut Heap<'g>, &mut Mapping) -> bool;

/// The members of the specific set, and what the general one has taken of them.
struct Partners {
    nodes: Vec<Node>,
    taken: Vec<bool>,
    /// How many general members may still fall together with another.
    spare: usize,
}

impl Search {
    pub fn has_equations(&self) -> bool {
        !self.equations.is_empty()
    }
}

impl Mapping {
    /// A copy that passes over so many embeddings, for a caller that has turned those down.
    pub fn skipping(&self, skip: usize) -> Self {
        let mut mapping = self.clone();
        mapping.search.skip = skip;
        mapping
    }

    /// Whether there may be another embedding than the one that was found.
    pub fn is_guess(&self) -> bool {
        self.search.guessing
    }

    pub(super) fn pair_nodes(&mut self, general: Node, specific: Node) {
        self.nodes.insert(general, specific);
        if self.search.guessing {
            self.search.trail.push(Paired::Node(general));
        }
    }

    /// Says whether the pair is new.
    pub(super) fn pair_values(&mut self, general: Node, specific: Node) -> bool {
        let is_new = self.values.insert((general, specific));
        if is_new && self.search.guessing {
            self.search.trail.push(Paired::Values(general, specific));
        }
        is_new
    }

    /// The terms that a general node must equal are part of what it says.
    #[inline]
    pub(super) fn postpone_equated(&mut self, general: Node, specific: Node) {
        let search = &mut self.search;
        for &(term, _) in search.equations.iter().filter(|&&(_, node)| node == general && node != specific) {
            search.postponed.push((term, specific));
        }
    }

    /// Keeps what a guess has paired only if it succeeds.
    fn guess(&mut self, attempt: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = self.search.trail.len();
        self.search.guessing = true;
        if self.search.retreats <= MOST_RETREATS && attempt(self) {
            return true;
        }
        for paired in self.search.trail.drain(mark..) {
            match paired {
                Paired::Node(general) => _ = self.nodes.remove(&general),
                Paired::Values(general, specific) => _ = self.values.remove(&(general, specific)),
            }
        }
        self.search.postponed.clear();
        self.search.retreats += 1;
        false
    }
}

impl<'g> Heap<'g> {
    pub(super) fn prepare_search(&self, mapping: &mut Mapping) {
        mapping.search.postponed.clear();
        if !mapping.literal {
            let equations = self.goals().filter(|&goal| self.sort(goal) == Sort::EQUATE);
            let sides = equations.map(|goal| (self.resolve(goal.arc(0)), self.resolve(goal.arc(1))));
            mapping.search.equations = sides.filter(|&(term, _)| self.sort(term).kind() == Kind::Term).collect();
        }
    }

    /// Finds a way to embed all that was postponed.
    pub(super) fn search(&mut self, mapping: &mut Mapping) -> bool {
        if mapping.search.postponed.is_empty() {
            return mapping.search.skip == 0;
        }
        let found = self.embed_postponed(mapping, &mut |_, mapping| {
            let wanted = mapping.search.skip == 0;
            mapping.search.skip = mapping.search.skip.saturating_sub(1);
            wanted
        });
        self.effort += mapping.search.retreats;
        self.overrun |= mapping.search.retreats > MOST_RETREATS;
        found
    }

    fn embed_postponed(&mut self, mapping: &mut Mapping, rest: Rest<'_, 'g>) -> bool {
        let pairs = std::mem::take(&mut mapping.search.postponed);
        self.embed_pairs(&pairs, mapping, rest)
    }

    fn embed_pairs(&mut self, pairs: &[(Node, Node)], mapping: &mut Mapping, rest: Rest<'_, 'g>) -> bool {
        let Some((&(general, specific), others)) = pairs.split_first() else { return rest(self, mapping) };
        let rest: Rest = &mut |heap, mapping| descend(|| heap.embed_pairs(others, mapping, rest));
        let equated = mapping.search.equations.iter().filter(|&&(_, node)| self.same(node, specific));
        let mut forms: Vec<_> = std::iter::once(specific).chain(equated.map(|&(term, _)| term)).collect();
        forms.retain(|&form| self.sort(form) == self.sort(general));
        match forms[..] {
            [only] => descend(|| self.embed_term(general, only, mapping, rest)),
            _ => forms.iter().any(|&form| mapping.guess(|it| descend(|| self.embed_term(general, form, it, rest)))),
        }
    }

    fn embed_term(&mut self, general: Node, specific: Node, mapping: &mut Mapping, rest: Rest<'_, 'g>) -> bool {
        if self.sort(general) != Sort::SET {
            return self.embed_operands(general, specific, mapping) && self.embed_postponed(mapping, rest);
        }
        let wide = self.cells().arguments(general);
        let nodes = self.cells().arguments(specific);
        let Some(spare) = wide.len().checked_sub(nodes.len()) else { return false };
        let mut partners = Partners { taken: vec![false; nodes.len()], nodes, spare };
        let (ground, open): (Vec<_>, Vec<_>) = wide.into_iter().partition(|&member| self.is_ground(member));
        self.pair_ground(&ground, &mut partners) && self.pair_off(&open, &mut partners, mapping, rest)
    }

    /// Whether a value is made of atoms and lists alone, and so subsumes only its equal.
    fn is_ground(&self, value: Node) -> bool {
        let cells = self.cells();
        let (items, end) = cells.list(value);
        cells.sort(end).is_atomic() && items.iter().all(|&item| cells.sort(item).is_atomic())
    }

    /// Pairs ground members by look-up, so that a table of any size needs no search.
    fn pair_ground(&self, members: &[Node], partners: &mut Partners) -> bool {
        let cells = self.cells();
        let row = |node: Node| -> Vec<_> {
            let (items, end) = cells.list(node);
            items.into_iter().chain([end]).map(|item| cells.sort(item)).collect()
        };
        let ground = partners.nodes.iter().enumerate().filter(|&(_, &node)| self.is_ground(node));
        let places: FxHashMap<_, _> = ground.map(|(place, &node)| (row(node), place)).collect();
        members.iter().all(|&member| places.get(&row(member)).map(|&place| partners.taken[place] = true).is_some())
    }

    /// Gives each member a partner, so that every partner is taken in the end.
    fn pair_off(
        &mut self,
        members: &[Node],
        partners: &mut Partners,
        mapping: &mut Mapping,
        rest: Rest<'_, 'g>,
    ) -> bool {
        let Some((&member, others)) = members.split_first() else { return rest(self, mapping) };
        for place in 0..partners.nodes.len() {
            let was_taken = partners.taken[place];
            if was_taken && partners.spare == 0 {
                continue;
            }
            partners.taken[place] = true;
            partners.spare -= usize::from(was_taken);
            let mut fitted = false;
            let found = mapping.guess(|mapping| {
                self.embed(member, partners.nodes[place], mapping, true)
                    && self.embed_postponed(mapping, &mut |heap, mapping| {
                        fitted = true;
                        descend(|| heap.pair_off(others, partners, mapping, rest))
                    })
            });
            partners.taken[place] = was_taken;
            partners.spare += usize::from(was_taken);
            if found || mapping.search.retreats > MOST_RETREATS {
                return found;
            }
            // Looking for a partner is only quadratic. What can explode is giving one up.
            mapping.search.retreats -= usize::from(!fitted);
            self.effort += 1;
        }
        false
    }
}
