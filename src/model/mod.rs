//! The persistent chart, updates to it, and the packed forest of readings that it holds.
//!
//! This is the only module that uses `im`, and only its `Vector` and `HashMap`.

mod chart;
mod constituent;
mod constraints;
mod cover;
mod derivations;
mod forest;
mod nodes;
mod rank;
mod reading;
pub(crate) mod realizations;
mod update;
mod world;

use std::sync::Arc;

pub(crate) use chart::{ActiveId, Affixes, AnyEdge, Caveats, Chart, EdgeId, Filler, Link, Source, Stage, Stored};
pub use constituent::{BadConstituent, Choice, Constituent};
pub(crate) use cover::{Cover, Gaps};
pub(crate) use derivations::{Derivations, LocalTree};
pub(crate) use forest::{Forest, Order, Restored, Unpacker};
pub(crate) use rank::rank;
pub use reading::{Reading, Tree};
pub(crate) use realizations::{Coverage, Form, Realization, Realizations};
pub use update::{Derivation, Edge, Update};
pub use world::World;

use crate::input::Sentence;
use crate::{Grammar, Limits};

/// The tokens of a sentence, and the edges found so far.
///
/// A rule is the proposition "wherever edges satisfy my conditions, their mother is in the model".
/// [`Model::evaluate`] gives the minimal [`Update`] that makes it true, and [`Model::apply`] gives a new model. The old
/// one stays whole, and the two share their memory.
///
/// ```
/// let grammar = gelid::Grammar::from_source("tiny.gel", "
///     word dogs := NP.
///     word bark := VP.
///     rule Clause := S --> NP + VP.
/// ")?;
/// let before = grammar.model("dogs bark")?;
/// let update = before.evaluate("Clause")?;
/// let after = before.apply(&update)?;
///
/// assert_eq!(update.edges()[0].covers(), [0, 1]);
/// assert_eq!((before.edges().len(), after.edges().len()), (2, 3));
/// assert!(after.evaluate("Clause")?.is_empty());
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct Model {
    pub(crate) grammar: Grammar,
    pub(crate) sentence: Arc<Sentence>,
    pub(crate) chart: Chart,
    pub(crate) limits: Limits,
}

impl Model {
    /// The grammar whose words and rules it is about.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// The tokens, spelled as the lexicon has them.
    pub fn tokens(&self) -> &[String] {
        &self.sentence.tokens
    }

    /// The edges, oldest first.
    pub fn edges(&self) -> Vec<Edge> {
        self.chart.edges().map(|(id, _)| Edge::of(&self.grammar, &self.chart, id)).collect()
    }

    /// For each of [`Model::edges`], the name of the first word or rule of the grammar that builds it.
    pub fn builders(&self) -> Vec<&str> {
        let name = |source: Source| self.grammar.text(source.name(&self.grammar.0).symbol);
        self.first_sources().into_iter().map(|source| source.map_or("", name)).collect()
    }

    pub(crate) fn first_sources(&self) -> Vec<Option<Source>> {
        let mut sources = vec![None; self.chart.edge_count()];
        for link in self.chart.links() {
            if let AnyEdge::Passive(EdgeId(edge)) = link.target {
                let source = sources[edge as usize].get_or_insert(link.source);
                *source = link.source.min(*source);
            }
        }
        sources
    }

    /// The same model, with other limits for the work on it and on the models that come from it.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The chart, as the logic sees it.
    pub(crate) fn nodes(&self) -> Arc<dyn crate::machine::Nodes> {
        nodes::View::shared(&self.grammar.0, &self.chart)
    }

    /// The cover of all tokens.
    pub(crate) fn whole(&self) -> Cover {
        Cover::span(0, self.tokens().len() as u32)
    }
}

impl std::fmt::Debug for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Model").field("tokens", &self.tokens()).field("edges", &self.chart.edge_count()).finish()
    }
}
