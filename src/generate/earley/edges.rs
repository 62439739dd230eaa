//! The edges and goals of the Earley chart.

use std::sync::Arc;

use super::fit::Fit;
use super::frame::load;
use super::quick::Vector;
use crate::model::{Coverage, EdgeId, Filler, Form};
use crate::structure::{Heap, Node, Sort, Structure};

/// How far a rule has come.
#[derive(Clone)]
pub(crate) struct Progress {
    pub rule: u32,
    pub backward: GoalId,
    pub fillers: Vec<Filler>,
    /// The members still to come. The first is the one that is wanted now.
    pub remaining: Vec<usize>,
    pub coverage: Coverage,
    /// Whether the meaning of some member had to be guessed.
    pub guessed: bool,
}

pub(crate) struct Active {
    pub progress: Progress,
    pub frame: Structure,
    pub sought: Sought,
    pub vector: Vector,
    /// How many answers of its goal it has looked at since the bound on lengths last moved.
    pub seen: usize,
    /// The answers that it is done with, as bits.
    pub tried: Vec<u64>,
}

/// What completion asks of a passive edge before it unifies.
pub(crate) struct Passive {
    pub form: Form,
    pub coverage: Coverage,
    /// The fewest tokens that it is known to be spelled with.
    pub shortest: usize,
    pub vector: Vector,
}

pub(crate) type GoalId = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Sought {
    Token,
    /// The daughter of a lexical rule.
    Word,
    /// A word or a phrase.
    Sign,
}

/// Only goals of one key are ever compared.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub sought: Sought,
    pub fit: Fit,
    /// The parts of the meaning that the goal holds.
    pub parts: Vec<usize>,
    /// Its meaning, if that is an atom.
    pub atom: Option<Sort>,
    /// Whether its meaning is known in full.
    pub known: bool,
}

pub(crate) struct Prediction {
    pub key: Key,
    /// `None` stands for anything at all.
    pub value: Option<Arc<Structure>>,
}

/// A rule's member, and the goal that the rule was predicted from.
pub(crate) type Origin = ((u32, usize), GoalId);

pub(crate) struct Goal {
    pub prediction: Prediction,
    pub origin: Option<Origin>,
    pub is_start: bool,
    pub answers: Vec<EdgeId>,
    /// The active edges whose forward index it is.
    pub waiting: Vec<usize>,
    pub awake: bool,
}

impl Prediction {
    pub fn anything(sought: Sought) -> Self {
        let sought = if sought == Sought::Token { sought } else { Sought::Sign };
        Self { key: Key { sought, fit: Fit::Any, parts: Vec::new(), atom: None, known: false }, value: None }
    }

    /// What is wanted and the meaning, on the heap.
    pub fn load(&self, heap: &mut Heap) -> (Node, Node) {
        let pair = match &self.value {
            Some(value) => load(heap, value),
            None => heap.blank(Sort::CONS, 2),
        };
        (pair.arc(0), pair.arc(1))
    }
}
