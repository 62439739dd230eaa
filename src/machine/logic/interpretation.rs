//! What the model says about a term's constants: the meanings that a world gives atoms, and the edges of a chart.
//!
//! In a set an edge is a constant, so that two edges with equal structures stay two. Its structure is loaded on demand.

use std::sync::Arc;

use gelid_syntax::{Builtin, Diagnostic, Symbol};

use super::collection::Collection;
use super::{APPLICATION, Facts, LAMBDA, Meaning, Reduct, Relation};
use crate::machine::{Machine, Step, Stop};
use crate::structure::{Kind, Node, Sort, Structure};

/// A chart, as the logic sees it.
pub(crate) trait Nodes: Send + Sync {
    fn finished(&self) -> Vec<u32>;
    fn value(&self, edge: u32) -> &Structure;
    fn covers(&self, edge: u32) -> Vec<u32>;
    fn dominates(&self, upper: u32, lower: u32) -> bool;
}

#[derive(Default)]
pub(crate) struct Interpretation {
    pub world: Option<Arc<Facts>>,
    pub chart: Option<Arc<dyn Nodes>>,
    /// Whether terms are asked about. A grammar builds them instead, and so keeps `identical(a, a)` as it is written.
    pub is_query: bool,
    /// The constant that the last error was about.
    pub culprit: Option<Symbol>,
    /// Large sets on the heap, laid out for look-up.
    pub(super) tables: Vec<(Node, Arc<Relation>)>,
    pub(super) depth: usize,
    /// Whether any constraint waited when terms were last reduced. Without one, a substitution need not look for them.
    pub(super) is_constrained: bool,
}

impl Interpretation {
    pub(super) fn table(&self, set: Node) -> Option<Arc<Relation>> {
        self.tables.iter().find(|(node, _)| *node == set).map(|(_, table)| table.clone())
    }
}

impl Machine<'_> {
    /// The value of a query as it is shown: with what its constants denote, and with structures for edges.
    pub fn interpret(&mut self, value: Node) -> Step<Node> {
        let value = match (self.heap.sort(value), &self.interpretation.world) {
            (Sort::NODES, _) => self.collection(value)?.map_or(Ok(value), |nodes| self.set(&nodes))?,
            (sort, Some(world)) if world.meaning(sort).is_some() => self.interpreted(value)?.unwrap_or(value),
            _ => self.denotation(value)?,
        };
        let value = if self.interpretation.chart.is_some() { self.spell_out_edges(value) } else { Ok(value) };
        self.interpretation.tables.clear();
        value
    }

    /// Like [`Machine::interpret`], and a function gives the set that satisfies it.
    pub fn answer_with(&mut self, meaning: Node) -> Step<Node> {
        let value = self.interpret(meaning)?;
        let set = if matches!(self.heap.sort(value), LAMBDA | APPLICATION) { self.collection(value)? } else { None };
        self.interpretation.tables.clear();
        set.map_or(Ok(value), |set| self.set(&set))
    }

    fn spell_out_edges(&mut self, value: Node) -> Step<Node> {
        let (mut agenda, mut seen, mut edges) = (vec![value], rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(node) = agenda.pop().map(|node| self.heap.resolve(node)) {
            if seen.insert(node) {
                edges.extend(self.heap.sort(node).as_edge().map(|_| node));
                agenda.extend(self.heap.cells().arguments(node));
            }
        }
        let mut substitution = self.substitution(value, |machine, node| machine.heap.sort(node).as_edge().is_some())?;
        substitution.reduces = false;
        substitution.copies = edges.into_iter().map(|edge| (edge, self.structure(edge))).collect();
        self.substitute(value, &mut substitution)
    }

    /// What the world says that a predicate is. Without a world that is open, and a world must not lack it.
    pub(super) fn interpreted(&mut self, constant: Node) -> Reduct {
        let (Some(world), sort) = (self.interpretation.world.clone(), self.heap.sort(constant)) else {
            return Ok(None);
        };
        match world.meaning(sort) {
            Some(meaning) => self.load_meaning(meaning).map(Some),
            None => {
                let name = sort.symbol();
                self.interpretation.culprit = Some(name);
                let error = Diagnostic::error("unknown-predicate", format!("the world has no predicate `{name}`"));
                let error = if world.has_individual(sort) { error.note("it is one of the individuals") } else { error };
                Err(error.suggest(&name.text(), world.meanings.keys().map(|known| known.text())).into())
            }
        }
    }

    fn load_meaning(&mut self, meaning: &Meaning) -> Step<Node> {
        match meaning {
            Meaning::Relation(relation) => self.set(&Collection::Table(relation.clone())),
            Meaning::Value(value) => Ok(self.heap.load(value)),
        }
    }

    /// The thing that a value stands for as an argument or a member. An individual stands for itself.
    pub(in crate::machine) fn denotation(&mut self, node: Node) -> Step<Node> {
        if let Some(edge) = self.edge(node) {
            return Ok(self.heap.leaf(Sort::edge(edge)));
        }
        let (Some(world), sort) = (&self.interpretation.world, self.heap.sort(node)) else { return Ok(node) };
        if sort.is_atomic() {
            return match world.meaning(sort).filter(|_| !world.has_individual(sort)).cloned() {
                Some(meaning) => self.load_meaning(&meaning),
                // A table's cell does not say whether it is a string.
                None if sort.kind() == Kind::String && !world.has_individual(sort) => {
                    let atom = Some(Sort::atom(sort.symbol())).filter(|&atom| world.has_individual(atom));
                    Ok(atom.map_or(node, |atom| self.heap.leaf(atom)))
                }
                None => Ok(node),
            };
        }
        let parts = if sort == Sort::SET { Some(self.heap.cells().arguments(node)) } else { self.closed_items(node) };
        let parts = parts.unwrap_or_default();
        let denoted = parts.iter().map(|&part| self.nested(|it| it.denotation(part))).collect::<Step<Vec<_>>>()?;
        match sort {
            _ if denoted == parts => Ok(node),
            Sort::SET => self.term(Sort::SET, &denoted),
            _ => self.list(&denoted, None),
        }
    }

    /// The structure that a value stands for, in the world or in the chart.
    pub(super) fn content(&mut self, node: Node) -> Step<Node> {
        let node = if self.heap.sort(node).is_atomic() { self.denotation(node)? } else { node };
        Ok(self.structure(node))
    }

    /// A copy of the structure of an edge, and any other value itself.
    pub(super) fn structure(&mut self, node: Node) -> Node {
        let (Some(edge), Some(chart)) = (self.heap.sort(node).as_edge(), &self.interpretation.chart) else {
            return node;
        };
        let structure = self.heap.load(chart.value(edge));
        self.tie_to_edge(structure, edge);
        structure
    }

    /// Notes that a node is the structure of an edge, until it is undone.
    pub fn tie_to_edge(&mut self, node: Node, edge: u32) {
        let edge = self.heap.leaf(Sort::edge(edge));
        self.heap.post(Sort::OF_EDGE, &[node, edge]);
    }

    pub(in crate::machine) fn edge(&self, node: Node) -> Option<u32> {
        self.interpretation.chart.as_ref()?;
        let holds = |tie: &&Node| {
            self.heap.sort(**tie) == Sort::OF_EDGE && self.heap.resolve(tie.arc(0)) == self.heap.resolve(node)
        };
        let anchored = || self.heap.sort(self.heap.pending.iter().rev().find(holds)?.arc(1)).as_edge();
        self.heap.sort(node).as_edge().or_else(anchored)
    }

    pub(super) fn on_nodes(&mut self, function: Builtin, operands: &[Node]) -> Reduct {
        let undetermined = operands.iter().any(|&operand| self.is_undetermined(operand));
        let Some(chart) = self.interpretation.chart.clone().filter(|_| !undetermined) else { return Ok(None) };
        let edges: Option<Vec<_>> = operands.iter().map(|&operand| self.edge(operand)).collect();
        match edges.ok_or(Stop::Fail)?[..] {
            [upper, lower] if function == Builtin::Dominates => self.verdict(chart.dominates(upper, lower)),
            [a, b] => {
                let first = |edge| chart.covers(edge).first().copied();
                self.verdict(first(a).zip(first(b)).is_some_and(|(a, b)| a < b))
            }
            ref edges => {
                let tokens = edges.iter().flat_map(|&edge| chart.covers(edge));
                let tokens: Vec<_> = tokens.map(|token| self.heap.leaf(Sort::integer(token.into()))).collect();
                Ok(Some(self.heap.post(Sort::SET, &tokens)))
            }
        }
    }

    pub(super) fn identical(&mut self, a: Node, b: Node) -> Reduct {
        let (a, b) = (self.denotation(a)?, self.denotation(b)?);
        if !self.is_determined(a) || !self.is_determined(b) {
            return Ok(None);
        }
        let (sorts, Interpretation { world, is_query, .. }) =
            ([a, b].map(|it| self.heap.sort(it)), &self.interpretation);
        let is_constant =
            |sort: &Sort| sort.kind() == Kind::Atom || sort.kind() == Kind::Integer && self.program.numeral_constants;
        let may_corefer = world.is_none() && sorts.iter().any(is_constant) || sorts.contains(&LAMBDA);
        match (may_corefer, *is_query) {
            (true, false) => Ok(None),
            _ if sorts == [Sort::SET; 2] => self.same_members(a, b),
            _ if self.heap.equal_values(a, b) => self.verdict(true),
            (true, true) => Ok(None),
            (false, _) => self.verdict(false),
        }
    }
}
