//! The state of the Earley generator.
//!
//! An active edge has a *backward index*, the goal that it was predicted from, and a *forward index*, the goal that it
//! predicts. A passive edge answers the goal of its backward index, so completion only ever looks at the active edges
//! that have this goal as their forward index.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::chance::Thinning;
use super::coined::Coined;
use super::edges::{Active, Goal, GoalId, Key, Passive};
use super::fit::Order;
use super::guide::Guide;
use super::quick::Vector;
use super::tables::{Tables, Tools};
use super::trials::Trials;
use crate::grammar::{Compiled, EntryKind};
use crate::limits::Limits;
use crate::machine::Fallible;
use crate::model::realizations::Derivation;
use crate::model::{EdgeId, Filler, Form, Realization, Realizations, Source};

/// For each edge that the limits allow, this many cells may be stored.
const CELLS_PER_EDGE: usize = 64;

/// The edges that one local tree gives.
pub(crate) type Mothers = Rc<[(Realization, Arc<Derivation>)]>;

pub(crate) struct Chart<'a, 'g> {
    pub grammar: &'g Compiled,
    pub tables: &'a Tables,
    pub orders: Option<&'a [Order]>,
    pub guide: Guide<'g>,
    pub coined: Coined,
    pub trials: Trials,
    /// Whether it may have gained sentences of a length that was thought to be complete.
    pub has_gone_back: bool,
    /// Whether some word has undergone two spelling rules.
    pub stacks_affixes: bool,
    pub forest: Realizations,
    pub passives: Vec<Passive>,
    pub actives: Vec<Active>,
    pub goals: Vec<Goal>,
    /// The table of predictions.
    pub predictions: FxHashMap<Key, Vec<GoalId>>,
    /// The edges that stand for sentences.
    pub roots: Vec<EdgeId>,
    numbers: FxHashMap<Realization, EdgeId>,
    derivations: FxHashSet<(EdgeId, Arc<Derivation>)>,
    answers: FxHashSet<(GoalId, EdgeId)>,
    pub applied: FxHashMap<(u32, Vec<Filler>), Mothers>,
    /// The goals before this one have had their words and rules tried.
    pub expanded: usize,
    /// The goals that have new answers or new active edges.
    pub agenda: VecDeque<GoalId>,
    /// The least length of a combination that was put off as too long.
    pub postponed: Option<usize>,
    /// Whether an edge has become shorter than those above it know.
    pub shortened: bool,
    /// Whether a rule has looked at a hidden meaning.
    pub saw_hidden: bool,
    pub thinning: Option<Thinning>,
    pub cells: usize,
    /// Pairs of edges that were looked at.
    pub work: usize,
}

impl<'a, 'g> Chart<'a, 'g> {
    pub fn new(
        grammar: &'g Compiled,
        tables: &'a Tables,
        orders: Option<&'a [Order]>,
        guide: Guide<'g>,
        tools: &mut Tools<'g>,
    ) -> Fallible<Self> {
        let mut chart = Self {
            grammar,
            tables,
            orders,
            coined: guide.coin(grammar, &mut tools.machine)?,
            trials: Trials::default(),
            has_gone_back: false,
            stacks_affixes: false,
            guide,
            forest: Realizations::default(),
            passives: Vec::new(),
            actives: Vec::new(),
            goals: Vec::new(),
            predictions: FxHashMap::default(),
            roots: Vec::new(),
            numbers: FxHashMap::default(),
            derivations: FxHashSet::default(),
            answers: FxHashSet::default(),
            applied: FxHashMap::default(),
            expanded: 0,
            agenda: VecDeque::new(),
            postponed: None,
            shortened: false,
            saw_hidden: false,
            thinning: None,
            cells: 0,
            work: 0,
        };
        chart.predict_starts(&mut tools.machine)?;
        Ok(chart)
    }

    /// Active and passive edges together.
    pub fn size(&self) -> usize {
        self.passives.len() + self.actives.len()
    }

    /// A number that grows whenever there is something new to spell.
    pub fn version(&self) -> usize {
        self.derivations.len() + self.roots.len()
    }

    pub fn is_answer(&self, goal: GoalId, edge: &Realization) -> bool {
        self.numbers.get(edge).is_some_and(|&id| self.answers.contains(&(goal, id)))
    }

    /// Enters an edge that fits a goal.
    pub fn answer(
        &mut self,
        tools: &mut Tools<'g>,
        goal: GoalId,
        edge: &Realization,
        derivation: Arc<Derivation>,
    ) -> Fallible<EdgeId> {
        let length = self.length_of(&derivation);
        self.stacks_affixes |= matches!(edge.form, Form::Word(2..));
        let id = *self.numbers.entry(edge.clone()).or_insert_with(|| {
            self.cells += edge.value.size();
            let Realization { form, coverage, .. } = *edge;
            self.passives.push(Passive { form, coverage, shortest: length, vector: Vector::BLANK });
            self.forest.add_edge(edge.clone())
        });
        let (source, shortest) = (derivation.source, &mut self.passives[id.index()].shortest);
        self.shortened |= length < *shortest;
        *shortest = length.min(*shortest);
        if self.derivations.insert((id, derivation.clone())) {
            self.forest.add_derivation(id, derivation);
        }
        if self.answers.insert((goal, id)) {
            self.goals[goal].answers.push(id);
            self.wake(goal);
            if self.goals[goal].is_start && self.guide.is_root(self.grammar, &mut tools.machine, edge)? {
                self.roots.push(id);
            }
            self.saw_hidden |= self.goals[goal].is_start && self.guide.hides() && tools.machine.heap.touched_deferred;
        }
        self.check_size(&tools.machine.watch.limits, source).map(|()| id)
    }

    pub fn wake(&mut self, goal: GoalId) {
        if !std::mem::replace(&mut self.goals[goal].awake, true) {
            self.agenda.push_back(goal);
        }
    }

    /// The daughters of a derivation that have tokens.
    pub fn daughters<'r>(&self, derivation: &'r Derivation) -> impl Iterator<Item = EdgeId> + use<'r, 'g> {
        let (grammar, source) = (self.grammar, derivation.source);
        derivation.fillers.iter().filter(move |filler| !is_context(grammar, source, filler)).map(|filler| filler.edge)
    }

    pub fn tokens_of(&self, entry: u32, number: u32) -> Vec<Symbol> {
        match self.grammar.lexicon.entries[entry as usize].kind {
            EntryKind::Generic => vec![self.coined.tokens[number as usize]],
            _ => self.grammar.written_tokens(entry as usize),
        }
    }

    pub fn length_of(&self, derivation: &Derivation) -> usize {
        match derivation.source {
            Source::Word(entry, _) => self.grammar.lexicon.entries[entry as usize].tokens.len().max(1),
            Source::Rule(_) => self.daughters(derivation).map(|edge| self.passives[edge.index()].shortest).sum(),
        }
    }

    pub fn check_size(&self, limits: &Limits, source: Source) -> Fallible {
        let what = if self.size() > limits.max_edges {
            format!("more than {} edges", limits.max_edges)
        } else if self.cells / CELLS_PER_EDGE > limits.max_edges.max(Limits::default().max_edges) {
            format!("structures of more than {} nodes in all", self.cells - 1)
        } else if self.derivations.len() + self.applied.len() > limits.most_links() / 4 {
            format!("more than {} derivations", limits.most_links() / 4)
        } else {
            return Ok(());
        };
        let error = Diagnostic::limit("edge-limit", format!("generation needs {what}"));
        let error = error.label(source.name(self.grammar).span, "this built the last of them");
        Err(error.help("raise the limit with `--max-edges`; `check --plan` shows the rules that have to guess").into())
    }
}

pub(super) fn is_context(grammar: &Compiled, source: Source, filler: &Filler) -> bool {
    matches!(source, Source::Rule(rule) if grammar.rules[rule as usize].members[filler.member as usize].context)
}
