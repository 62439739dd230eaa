//! The passive edges, their packing, and the agenda.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::estimate::Estimate;
use super::index::Index;
use crate::generate::bag::Constants;
use crate::model::{Coverage, Form};
use crate::structure::{Embedding, Hierarchy, Mask, Structure};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Kind {
    pub coverage: Coverage,
    pub form: Form,
    /// Whether a rule has built it that applies only across the whole sentence, so that it can have no sister.
    pub is_spanning: bool,
}

pub(crate) struct Edge {
    pub value: Arc<Structure>,
    pub kind: Kind,
    /// The fewest tokens that it is known to be spelled with.
    pub length: u32,
    /// Its own, and those of the edges that are packed into it.
    pub derivations: Vec<Derivation>,
    /// Whether it has left the agenda, to be combined or to be packed into a more general edge.
    is_done: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Derivation {
    /// One of the bag's words.
    Word(usize),
    /// A rule, and its daughters in surface order.
    Rule(usize, Box<[u32]>),
}

#[derive(Default)]
pub(crate) struct Passives {
    pub edges: Vec<Edge>,
    /// Of those that have left the agenda. Each edge has its mask here from the start.
    pub index: Index,
    /// The edges that others may be packed into. A host must offer the same variables, or the test of accessibility
    /// could drop a mother that the packed edge would have kept alive.
    hosts: FxHashMap<(Kind, Constants), Vec<u32>>,
    pub estimate: Estimate,
    /// By the estimate, so the chart holds all sentences that are shorter than what waits. Then shortest first, which
    /// lets the edges that pack together meet before any of them is used.
    agenda: BinaryHeap<Reverse<(u32, u32, u32, u32)>>,
    embedding: Embedding,
    pub cells: usize,
    pub derivations: usize,
}

impl Edge {
    pub fn new(value: Arc<Structure>, kind: Kind, length: u32, derivation: Derivation) -> Self {
        Self { value, kind, length, derivations: vec![derivation], is_done: false }
    }
}

impl Passives {
    /// Packs a new edge into one that subsumes it, or else puts it on the agenda.
    pub fn add(
        &mut self,
        mut edge: Edge,
        constants: Constants,
        types: &Hierarchy,
        mask: impl FnOnce(&Structure) -> Mask,
    ) {
        self.derivations += 1;
        let hosts = self.hosts.entry((edge.kind, constants)).or_default();
        let value = |host: u32| &*self.edges[host as usize].value;
        if let Some(&host) = hosts.iter().find(|&&host| *value(host) == *edge.value) {
            return self.pack(edge, host);
        }
        let mask = mask(&edge.value);
        let masks = &self.index.masks;
        let mut subsumes = |general: &Structure, specific: &Structure| self.embedding.holds(general, specific, types);
        let is_host = |&&host: &&u32| masks[host as usize].is_within(&mask) && subsumes(value(host), &edge.value);
        if let Some(&host) = hosts.iter().find(is_host) {
            return self.pack(edge, host);
        }
        // An edge that is in use keeps its mothers, so it stays. It is only no host any more.
        let is_subsumed =
            |host: &mut u32| mask.is_within(&masks[*host as usize]) && subsumes(&edge.value, value(*host));
        for subsumed in hosts.extract_if(.., is_subsumed).collect::<Vec<_>>() {
            let subsumed = &mut self.edges[subsumed as usize];
            if !std::mem::replace(&mut subsumed.is_done, true) {
                edge.length = edge.length.min(subsumed.length);
                edge.derivations.append(&mut subsumed.derivations);
            }
        }
        let number = self.edges.len() as u32;
        hosts.push(number);
        self.cells += edge.value.size();
        self.index.masks.push(mask);
        self.edges.push(edge);
        self.schedule(number);
    }

    fn pack(&mut self, mut edge: Edge, number: u32) {
        let host = &mut self.edges[number as usize];
        host.derivations.append(&mut edge.derivations);
        if edge.length < host.length {
            host.length = edge.length;
            self.schedule(number);
        }
    }

    fn schedule(&mut self, number: u32) {
        let edge = &self.edges[number as usize];
        let estimate = self.estimate.of(edge.kind.coverage, edge.length);
        self.agenda.push(Reverse((estimate, edge.length, edge.kind.coverage.count_ones(), number)));
    }

    pub fn pop(&mut self) -> Option<usize> {
        loop {
            let Reverse((.., number)) = self.agenda.pop()?;
            if !std::mem::replace(&mut self.edges[number as usize].is_done, true) {
                return Some(number as usize);
            }
        }
    }

    /// The length from which on the chart may still lack sentences, unless it is finished.
    pub fn horizon(&self) -> Option<u32> {
        self.agenda.peek().map(|&Reverse((estimate, ..))| estimate)
    }
}
