//! A meaning that is a feature structure: reading it, and keeping it rigid.
//!
//! Every goal and frame holds a copy of the meaning and shares its parts. A unification that adds anything to that copy
//! would make the sentence say more, and so counts as a failure.

use std::sync::Arc;

use gelid_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::reach;
use super::frame;
use super::index::atoms;
use super::inventory::{Inventory, ingredients, occurrences};
use super::vocabulary::{Vocabulary, is_logic};
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine, Step, Stop, conclude};
use crate::structure::{Feature, Heap, Kind, Mapping, Node, Restrictor, Sort, Structure};
use crate::{Error, Grammar};

/// What diagnostics call a meaning.
pub(super) const NAME: &str = "<meaning>";

pub(super) struct Meaning<'g> {
    pub path: &'g [Feature],
    pub whole: Arc<Structure>,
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
    place: Option<(usize, usize)>,
    /// `None` for a term.
    shape: Option<Shape>,
}

/// A node's sort, and its number of arcs or choices.
type Shape = (Sort, usize);

fn shape(heap: &Heap, node: Node) -> Shape {
    let (cells, sort) = (heap.cells(), heap.sort(node));
    (sort, if sort.kind() == Kind::Choice { cells.atoms(node).count() } else { cells.arcs(node).len() })
}

/// Where the parts of a meaning are on the heap.
#[derive(Default)]
pub(super) struct Parts {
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
    pub fn read(
        grammar: &Grammar,
        path: &'g [Feature],
        text: &str,
        vocabulary: &Vocabulary,
        machine: &mut Machine,
    ) -> Result<Self, Error> {
        let mut sources = grammar.sources().clone();
        let source = sources.add(NAME, text);
        let refuse = |errors| Error::input(errors, &sources);
        let irreversible = |lambda| {
            Diagnostic::error(
                "lambda-meaning",
                "the meanings of this grammar are lambda terms, which cannot be run backward",
            )
            .label(lambda, "once this is reduced, nothing shows which words it came from")
            .help(
                "generate from meanings that are feature structures; without a meaning, `generate` lists the language",
            )
        };
        if let Some(lambda) = vocabulary.lambda.filter(|_| vocabulary.has_terms) {
            return Err(refuse(vec![irreversible(lambda)]));
        }
        let expr = gelid_syntax::read_expression(&sources, source).map_err(refuse)?;
        let values = grammar.query().with_name(NAME).with_limits(machine.watch.limits.clone()).values(text)?;
        let [value] = &values[..] else {
            let error = Diagnostic::error("bad-meaning", "a meaning must be exactly one value");
            let label = if values.is_empty() { "this has none".into() } else { format!("this has {}", values.len()) };
            return Err(refuse(vec![error.label(expr.span, label)]));
        };
        let errors = match vocabulary.lambda.filter(|_| value.structure.sorts().any(is_logic)) {
            Some(lambda) => vec![irreversible(lambda)],
            None => vocabulary.check(&expr),
        };
        if errors.is_empty() { Ok(Self::new(path, value.structure.clone(), machine)) } else { Err(refuse(errors)) }
    }

    fn new(path: &'g [Feature], whole: Arc<Structure>, machine: &mut Machine) -> Self {
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(&whole);
        let (mut parts, mut seen, mut hidden_atoms) = (Vec::new(), FxHashSet::default(), Vec::new());
        let (inventory, mut agenda) = (Inventory::of(heap, root), vec![(root, None)]);
        while let Some((arc, place)) = agenda.pop() {
            if heap.sort(arc).kind() == Kind::Term {
                heap.cells().arcs(arc).for_each(|(_, value)| hidden_atoms.extend(atoms(heap, value)));
                let hole = heap.leaf(Sort::TOP);
                heap.forward(arc, hole);
                parts.push(Substructure { place, shape: None });
                continue;
            }
            let node = heap.open(arc).unwrap_or(arc);
            if !heap.sort(node).is_atomic() && seen.insert(node) {
                let arcs = heap.cells().arcs(node).enumerate();
                agenda.extend(arcs.map(|(position, (_, value))| (value, Some((parts.len(), position)))));
                parts.push(Substructure { place, shape: Some(shape(heap, node)) });
            }
        }
        let skeleton = heap.freeze_with(root, Vec::new(), Restrictor::NONE);
        Self { path, whole, skeleton, parts, hidden_atoms, inventory }
    }

    /// The parts of a copy of the skeleton. It fails where the copy has come to say more.
    pub fn locate(&self, heap: &Heap, copy: Node) -> Step<Parts> {
        let (mut found, mut parts) = (Vec::<Node>::with_capacity(self.parts.len()), Parts::default());
        parts.nodes.reserve(self.parts.len());
        for (number, part) in self.parts.iter().enumerate() {
            let node = heap.resolve(part.place.map_or(copy, |(parent, position)| found[parent].arc(position)));
            found.push(node);
            match part.shape {
                None => parts.holes.push(node),
                Some(expected) if expected == shape(heap, node) => parts.nodes.push((node, number)),
                Some(_) => return Err(Stop::Fail),
            }
        }
        parts.nodes.sort_unstable();
        if parts.nodes.windows(2).any(|pair| pair[0].0 == pair[1].0) { Err(Stop::Fail) } else { Ok(parts) }
    }

    /// Calls `each` with the meaning of a sign bound to each part of a copy in turn, atoms included.
    pub fn guess<'m>(
        &self,
        machine: &mut Machine<'m>,
        [sign, copy]: [Node; 2],
        parts: &Parts,
        each: &mut dyn FnMut(&mut Machine<'m>, &Parts),
    ) -> Step {
        let (mut atoms, mut seen) = (atoms(&machine.heap, copy), FxHashSet::default());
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

    /// Whether a reading's root has this meaning.
    pub fn is_meaning_of(&self, machine: &mut Machine, root: &Structure) -> Fallible<bool> {
        machine.reset();
        let (root, whole, mut equivalent) = (machine.heap.load(root), machine.heap.load(&self.whole), false);
        let own = machine.heap.follow(root, self.path).ok_or(Stop::Fail);
        conclude(own.and_then(|own| machine.equivalent(own, whole)).map(|found| equivalent = found))?;
        Ok(equivalent)
    }

    /// Whether an edge that a start accepts has this meaning, once the start has added what is certain.
    pub fn is_expressed_by(&self, grammar: &Compiled, machine: &mut Machine, edge: &Structure) -> Fallible<bool> {
        let root = grammar.with_start(machine, edge);
        self.is_meaning_of(machine, root.as_ref().unwrap_or(edge))
    }
}

impl Meaning<'_> {
    /// Whether the meaning of a phrase is made of the right ingredients. Nothing has been unified with its goal yet.
    pub fn has_ingredients_of(&self, heap: &mut Heap, phrase: Node, goal: Node) -> bool {
        let Some(own) = heap.follow(phrase, self.path) else { return true };
        let asked = heap.follow(goal, self.path).map_or(Vec::new(), |asked| ingredients(heap, asked));
        self.inventory.supplies(heap, own, &asked)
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
