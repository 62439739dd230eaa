//! Edges and derivations as values that belong to no one model, and updates made of them.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use gelid_syntax::{Diagnostic, Text};
use rustc_hash::{FxHashMap, FxHashSet};

use super::derivations::Identity;
use super::{Affixes, Chart, Derivations, EdgeId, Filler, LocalTree, Model, Source, Stage, Stored};
use crate::input::Sentence;
use crate::{Error, Grammar, Value};

/// A structure over a set of tokens. Edges of different models are equal where they say the same.
#[derive(Clone)]
pub struct Edge {
    tokens: Arc<[usize]>,
    stage: Stage,
    affixes: Arc<[usize]>,
    value: Value,
}

impl Edge {
    pub(crate) fn of(grammar: &Grammar, chart: &Chart, id: EdgeId) -> Self {
        let Stored { cover, stage, value } = chart.edge(id);
        let (stage, pending) = match *stage {
            Stage::Lexical(affixes) => (Stage::Lexical(Affixes::NONE), affixes),
            other => (other, Affixes::NONE),
        };
        let affixes = std::iter::successors(chart.next_affix(pending), |&(_, rest)| chart.next_affix(rest));
        Self {
            tokens: chart.gaps.tokens(*cover).map(|token| token as usize).collect(),
            stage,
            affixes: affixes.map(|(rule, _)| rule).collect(),
            value: Value::new(grammar, value.clone()),
        }
    }

    /// The positions of its tokens, from 0.
    pub fn covers(&self) -> &[usize] {
        &self.tokens
    }

    /// Its structure, as built from below.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// All but its structure, whose cells depend on its grammar's table of names.
    fn key(&self) -> impl Eq + Hash {
        (&self.tokens, self.stage, &self.affixes, self.value.structure.sorts().count())
    }

    fn enter(&self, chart: &mut Chart) -> EdgeId {
        let cover = chart.gaps.cover(&self.tokens.iter().map(|&token| token as u32).collect::<Vec<_>>());
        let stage = if self.affixes.is_empty() { self.stage } else { Stage::Lexical(chart.affixes(&self.affixes)) };
        chart.add_edge(Stored { cover, stage, value: self.value.structure.clone() })
    }

    /// Its tokens as ranges, such as `{0-2,5}`.
    fn place(&self) -> String {
        let range = |run: &[usize]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run.iter().map(usize::to_string).collect(),
        };
        format!("{{{}}}", self.tokens.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(","))
    }
}

impl PartialEq for Edge {
    fn eq(&self, other: &Self) -> bool {
        let same_value = || match self.value.names.shares_table(&other.value.names) {
            true => self.value.structure == other.value.structure,
            false => self.value.to_string() == other.value.to_string(),
        };
        self.key() == other.key() && same_value()
    }
}

impl Eq for Edge {}

impl Hash for Edge {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.place(), self.value)
    }
}

impl fmt::Debug for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One way to build an edge: a word, or a rule with its members.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Derivation {
    name: Text,
    source: Source,
    mother: Edge,
    members: Vec<Edge>,
    /// Which of the rule's members each fills.
    places: Vec<u32>,
}

impl Derivation {
    pub(crate) fn of(grammar: &Grammar, chart: &Chart, mother: EdgeId, tree: &LocalTree) -> Self {
        Self {
            name: tree.source.name(&grammar.0).symbol.text_in(&grammar.1),
            source: tree.source,
            mother: Edge::of(grammar, chart, mother),
            members: tree.fillers.iter().map(|filler| Edge::of(grammar, chart, filler.edge)).collect(),
            places: tree.places().collect(),
        }
    }

    /// The name of the rule or word.
    pub fn rule(&self) -> &str {
        &self.name
    }

    /// The edge that it builds.
    pub fn mother(&self) -> &Edge {
        &self.mother
    }

    /// The daughters and context daughters, in surface order.
    pub fn members(&self) -> &[Edge] {
        &self.members
    }
}

impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members: Vec<_> = self.members.iter().map(Edge::place).collect();
        match self.source {
            Source::Word(..) => write!(f, "word {} gives {}", self.name, self.mother),
            Source::Rule(_) => write!(f, "{}({}) gives {}", self.name, members.join(", "), self.mother),
        }
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// What a model lacks for a rule to be true in it. See [`Model`].
#[derive(Clone, Debug)]
pub struct Update {
    grammar: Grammar,
    sentence: Arc<Sentence>,
    edges: Vec<Edge>,
    derivations: Vec<Derivation>,
}

impl Update {
    /// Whether the rule already holds.
    pub fn is_empty(&self) -> bool {
        self.derivations.is_empty()
    }

    /// The edges that were missing.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The derivations that were missing, of new edges and of those that were there.
    pub fn derivations(&self) -> &[Derivation] {
        &self.derivations
    }

    /// Keeps some of the derivations, and the new edges that they build.
    pub fn retain(&mut self, keep: impl FnMut(&Derivation) -> bool) {
        self.derivations.retain(keep);
        let mothers: FxHashSet<_> = self.derivations.iter().map(Derivation::mother).collect();
        self.edges.retain(|edge| mothers.contains(edge));
    }
}

impl Model {
    /// How each edge was built, in the order of the edges.
    pub fn derivations(&self) -> Result<Vec<Derivation>, Error> {
        let trees = self.local_trees(&self.chart, |_| true)?;
        Ok(trees.iter().map(|(edge, tree)| Derivation::of(&self.grammar, &self.chart, *edge, tree)).collect())
    }

    /// A new model with the update in it. A derivation is left out where the model has it, or lacks one of its members.
    ///
    /// The update may come from any model of the same sentence and grammar.
    pub fn apply(&self, update: &Update) -> Result<Self, Error> {
        if !Arc::ptr_eq(&self.grammar.0, &update.grammar.0) || !self.sentence.has_lattice_of(&update.sentence) {
            let error = Diagnostic::error("foreign-update", "this update belongs to another sentence or grammar");
            return Err(Error::input(vec![error], self.grammar.sources()));
        }
        let _names = self.grammar.1.join(&update.grammar.1).enter();
        let sources: FxHashSet<_> = update.derivations.iter().map(|derivation| derivation.source).collect();
        let mut known = self.identities(|source| sources.contains(&source))?;
        let mut ids: FxHashMap<_, _> = self.edges().into_iter().zip((0..).map(EdgeId)).collect();
        let (mut chart, mut waiting) = (self.chart.clone(), update.derivations.iter().collect::<Vec<_>>());
        loop {
            let before = waiting.len();
            waiting.retain(|derivation| {
                let filler = |(edge, &member)| Some(Filler { member, edge: *ids.get(edge)? });
                let fillers: Option<_> = derivation.members.iter().zip(&derivation.places).map(filler).collect();
                let Some(tree) = fillers.map(|fillers| LocalTree { source: derivation.source, fillers }) else {
                    return true;
                };
                let mother =
                    *ids.entry(derivation.mother.clone()).or_insert_with(|| derivation.mother.enter(&mut chart));
                if known.insert((mother, tree.identity(&self.grammar.0, &chart))) {
                    chart.add_derivation(mother, tree.source, &tree.fillers);
                }
                false
            });
            if waiting.len() == before {
                let grammar = Grammar(self.grammar.0.clone(), self.grammar.1.join(&update.grammar.1));
                return Ok(Self { grammar, chart, ..self.clone() });
            }
        }
    }

    /// What `grown`, which starts with this model's edges, has of some rules and this model lacks.
    pub(crate) fn missing(&self, grown: &Chart, rules: impl Fn(Source) -> bool) -> Result<Update, Error> {
        let _names = self.grammar.enter();
        let known = self.identities(&rules)?;
        let mut trees = self.local_trees(grown, &rules)?;
        trees.retain(|(edge, tree)| !known.contains(&(*edge, tree.identity(&self.grammar.0, grown))));
        let new = grown.edges().skip(self.chart.edge_count());
        Ok(Update {
            grammar: self.grammar.clone(),
            sentence: self.sentence.clone(),
            edges: new.map(|(id, _)| Edge::of(&self.grammar, grown, id)).collect(),
            derivations: trees.iter().map(|(edge, tree)| Derivation::of(&self.grammar, grown, *edge, tree)).collect(),
        })
    }

    fn identities(&self, wanted: impl Fn(Source) -> bool) -> Result<FxHashSet<(EdgeId, Identity)>, Error> {
        let trees = self.local_trees(&self.chart, wanted)?;
        Ok(trees.into_iter().map(|(edge, tree)| (edge, tree.identity(&self.grammar.0, &self.chart))).collect())
    }

    fn local_trees(&self, chart: &Chart, wanted: impl Fn(Source) -> bool) -> Result<Vec<(EdgeId, LocalTree)>, Error> {
        let _names = self.grammar.enter();
        let (mut derivations, mut all) = (Derivations::new(chart), Vec::new());
        for (edge, _) in chart.edges() {
            let trees = derivations.local_trees((&self.grammar.0, chart), edge, &wanted);
            let (trees, _) = trees.map_err(|cause| self.grammar.stopped(cause))?;
            all.extend(trees.into_iter().map(|tree| (edge, tree)));
        }
        Ok(all)
    }
}
