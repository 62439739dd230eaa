//! A step that failed, and how likely it is to be the one that the writer meant.

use std::sync::Arc;

use super::replay::{Piece, Replay, Script};
use super::scene::Scene;
use crate::machine::{Step, Stop};
use crate::model::{Cover, Stage};
use crate::structure::{Node, Structure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Rule(usize),
    /// The `start` with this number. A grammar without one still has to solve what waits.
    Start(usize),
}

pub(super) struct Attempt {
    pub subject: Subject,
    pub pieces: Vec<Piece>,
    pub script: Script,
    /// Of its faults.
    pub cost: u32,
    /// What speaks against it besides.
    pub doubt: u32,
    /// The edge that it would have built, had its values agreed.
    pub tokens: Vec<u32>,
    pub stage: Stage,
    pub mother: Option<Arc<Structure>>,
    /// The fewest pieces that the goal would fall into with that edge, or 0 where the goal would be reached.
    pub left: u32,
    /// The nodes of the smallest tree that would hold it.
    pub size: u32,
}

impl Attempt {
    /// What a piece that is left over counts for: a little more than a second clash.
    const PIECE: u32 = 15;

    /// Lower is likelier.
    pub fn score(&self) -> u32 {
        self.cost + self.doubt + Self::PIECE * self.left
    }

    /// From its first token to its last.
    pub fn extent(&self) -> Cover {
        self.tokens.first().zip(self.tokens.last()).map_or(Cover::EMPTY, |(&first, &last)| Cover::span(first, last + 1))
    }

    pub fn run(&self, scene: &Scene, replay: &mut Replay) -> Step<Node> {
        match self.subject {
            Subject::Rule(rule) => {
                let whole = self.tokens.len() == scene.spans.len();
                replay.local_tree(&scene.grammar.rules[rule], scene.chart(), &self.pieces, whole)
            }
            Subject::Start(start) => {
                let root = self.pieces.first().and_then(|piece| piece.edge).ok_or(Stop::Fail)?;
                replay.root(scene.chart(), root, scene.starts().nth(start))
            }
        }
    }
}
