//! A meaning that is a feature structure, and keeping it rigid.
//!
//! Every goal and frame holds a copy of the meaning and shares its parts. A unification that adds anything to that copy
//! would make the sentence say more, and so counts as a failure, unless the meaning is partial.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::reach;
use super::frame;
use super::index::{atoms, kept_arcs};
use super::inventory::{Inventory, ingredients, occurrences};
use crate::generate::mode::Mode;
use crate::grammar::Compiled;
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Feature, Heap, Kind, Mapping, Node, Restrictor, Sort, Structure};

pub(crate) struct Meaning<'g> {
    pub path: &'g [Feature],
    pub whole: Arc<Structure>,
    pub partial: bool,
    /// A word may have these in its meaning, since its mother loses them.
    removed: &'g Restrictor,
    /// The same with its types spelled out, and a variable for each term, since unifying cannot take a term apart.
    pub skeleton: Structure,
    /// The nodes of the skeleton other than atoms, each after its parent.
    parts: Vec<Substructure>,
    /// The atoms inside its terms.
    pub hidden_atoms: Vec<Sort>,
    pub inventory: Inventory,
}

struct Substructure {
    /// The parent, and which of its arcs leads here.
    place: Option<(usize, Feature)>,
    /// `None` for a term.
    shape: Option<Shape>,
}

/// A node's sort, and its number of arcs or choices.
type Shape = (Sort, usize);

fn shape(heap: &Heap, node: Node, removed: &Restrictor) -> Shape {
    let (cells, sort) = (heap.cells(), heap.sort(node));
    let arcs = kept_arcs(heap, node, |feature| removed.drops(feature));
    (sort, if sort.kind() == Kind::Choice { cells.atoms(node).count() } else { arcs.count() })
}

/// Where the parts of a meaning are on the heap.
#[derive(Default)]
pub(crate) struct Parts {
    /// In order, each with its number.
    nodes: Vec<(Node, usize)>,
    /// What stands for its terms.
    pub holes: Vec<Node>,
}

impl Parts {
    /// The number of a resolved node that is a part.
    pub fn number(&self, node: Node) -> Option<usize> {
        self.nodes.binary_search_by_key(&node, |&(node, _)| node).ok().map(|place| self.nodes[place].1)
    }
}

impl<'g> Meaning<'g> {
    pub fn new(
        grammar: &'g Compiled,
        path: &'g [Feature],
        whole: Arc<Structure>,
        mode: Mode,
        machine: &mut Machine,
    ) -> Self {
        let removed = &grammar.removed;
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(&whole);
        let (mut parts, mut seen, mut hidden_atoms) = (Vec::new(), FxHashSet::default(), Vec::new());
        let (inventory, mut agenda) = (Inventory::of(heap, root), vec![(root, None)]);
        while let Some((arc, place)) = agenda.pop() {
            if heap.sort(arc).kind() == Kind::Term {
                heap.cells().arcs(arc).for_each(|(_, value)| hidden_atoms.extend(atoms(heap, value, removed)));
                let hole = heap.leaf(Sort::TOP);
                heap.forward(arc, hole);
                parts.push(Substructure { place, shape: None });
                continue;
            }
            let node = heap.open(arc).unwrap_or(arc);
            if !heap.sort(node).is_atomic() && seen.insert(node) {
                let arcs = kept_arcs(heap, node, |feature| removed.drops(feature));
                agenda.extend(arcs.map(|(key, value)| (value, Some((parts.len(), key)))));
                parts.push(Substructure { place, shape: Some(shape(heap, node, removed)) });
            }
        }
        let skeleton = heap.freeze_with(root, Vec::new(), Restrictor::NONE);
        Self { path, whole, partial: mode.partial, removed, skeleton, parts, hidden_atoms, inventory }
    }

    /// The parts of a copy of the skeleton. It fails where the copy has come to say more.
    pub fn locate(&self, heap: &Heap, copy: Node) -> Step<Parts> {
        let (mut found, mut parts) = (Vec::<Node>::with_capacity(self.parts.len()), Parts::default());
        parts.nodes.reserve(self.parts.len());
        for (number, part) in self.parts.iter().enumerate() {
            let arc =
                |(parent, key): (usize, Feature)| Some(heap.cells().arcs(found[parent]).find(|arc| arc.0 == key)?.1);
            let node = heap.resolve(part.place.map_or(Some(copy), arc).ok_or(Stop::Fail)?);
            found.push(node);
            match part.shape {
                None => parts.holes.push(node),
                // What a partial meaning leaves open is not known.
                Some((Sort::TOP, _)) if self.partial => {}
                Some(expected) if self.partial || expected == shape(heap, node, self.removed) => {
                    parts.nodes.push((node, number))
                }
                Some(_) => return Err(Stop::Fail),
            }
        }
        parts.nodes.sort_unstable();
        if !self.partial && parts.nodes.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            Err(Stop::Fail)
        } else {
            Ok(parts)
        }
    }

    /// Calls `each` with the meaning of a sign bound to each part of a copy in turn, atoms included.
    pub fn guess<'m>(
        &self,
        machine: &mut Machine<'m>,
        [sign, copy]: [Node; 2],
        parts: &Parts,
        each: &mut dyn FnMut(&mut Machine<'m>, &Parts),
    ) -> Step {
        let (mut atoms, mut seen) = (atoms(&machine.heap, copy, self.removed), FxHashSet::default());
        atoms.retain(|&atom| seen.insert(atom));
        let mut candidates: Vec<_> = parts.nodes.iter().map(|&(node, _)| node).collect();
        candidates.extend(atoms.into_iter().map(|atom| machine.heap.leaf(atom)));
        for part in candidates {
            machine.attempt(|machine| {
                let parts = self.bind(machine, sign, part, copy)?;
                each(machine, &parts);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Makes a part of a copy the meaning of a sign.
    pub fn bind(&self, machine: &mut Machine, sign: Node, part: Node, copy: Node) -> Step<Parts> {
        let own = self.path.iter().try_fold(sign, |node, &feature| machine.arc(node, feature))?;
        machine.heap.unify(own, part)?;
        frame::propagate(machine)?;
        self.locate(&machine.heap, copy)
    }

    /// Whether the meaning of a sign is something that a partial meaning's `copy` has gained.
    pub fn is_addition(&self, heap: &mut Heap, sign: Node, copy: Node, parts: &Parts) -> bool {
        let own = heap.follow(sign, self.path).map(|own| heap.resolve(own)).filter(|_| self.partial);
        own.is_some_and(|own| parts.number(own).is_none() && reach(heap, vec![copy], |_| true).contains(&own))
    }

    /// Whether the meaning of a phrase is made of the right ingredients. Nothing has been unified with its goal yet.
    pub fn has_ingredients_of(&self, heap: &mut Heap, phrase: Node, goal: Node, lost: &FxHashSet<Feature>) -> bool {
        let skips = |it| lost.contains(&it) || self.removed.drops(it) || self.partial && !self.inventory.has(it);
        let Some(own) = heap.follow(phrase, self.path) else { return true };
        let asked = heap.follow(goal, self.path).map_or(Vec::new(), |asked| ingredients(heap, asked, &skips));
        self.inventory.supplies(ingredients(heap, own, &skips), &asked)
    }

    /// Whether some list in a value holds more signs than the meaning has room for.
    ///
    /// A head whose list of complements is still open would otherwise take guesses without end.
    pub fn is_overdrawn(&self, heap: &mut Heap, value: Node) -> bool {
        let roots = heap.goals().chain([value]).collect();
        let mut cells: Vec<_> = reach(heap, roots, |_| true).into_iter().collect();
        cells.retain(|&node| heap.cells().arcs(node).len() == 2);
        let mut parts = None;
        for (cell, item) in cells.into_iter().flat_map(|cell| [(cell, 0), (cell, 1)]) {
            let meanings = self.listed_meanings(heap, cell, item);
            if meanings.len() < 2 {
                continue;
            }
            let parts = parts.get_or_insert_with(|| self.occurrences(heap));
            let mut claims = FxHashMap::<Vec<bool>, usize>::default();
            for own in meanings {
                let fits = parts.iter().map(|&part| heap.subsumes(own, part, &mut Mapping::default())).collect();
                *claims.entry(fits).or_default() += 1;
            }
            // One sign that fits nowhere may be an expletive.
            if claims.iter().any(|(fits, &count)| count > fits.iter().filter(|&&fits| fits).count().max(1)) {
                return true;
            }
        }
        false
    }

    /// The meanings in a chain of like cells, each with a sign at the arc `item` and the next cell at its other arc.
    fn listed_meanings(&self, heap: &mut Heap, mut cell: Node, item: usize) -> Vec<Node> {
        let keys = |heap: &Heap, node| heap.cells().arcs(node).map(|(key, _)| key).collect::<Vec<_>>();
        let (like, mut meanings, mut seen) = (keys(heap, cell), Vec::new(), FxHashSet::default());
        while keys(heap, cell) == like && seen.insert(cell) {
            // A list may hold only the inner part of each sign.
            let own = (0..self.path.len()).find_map(|from| heap.follow(cell.arc(item), &self.path[from..]));
            meanings.extend(own.filter(|&own| heap.sort(own) != Sort::TOP));
            cell = heap.resolve(cell.arc(1 - item));
        }
        meanings
    }

    fn occurrences(&self, heap: &mut Heap) -> Vec<Node> {
        let whole = heap.load(&self.whole);
        occurrences(heap, whole)
    }
}
