//! The state of a replay, and running one step by each of its scripts.

use std::sync::Arc;

use gelid_syntax::Span;

use super::facts::{Link, Log};
use super::faults::Fault;
use crate::grammar::Compiled;
use crate::limits::Watch;
use crate::machine::{Code, Env, Machine, Mode, Step, Stop};
use crate::structure::{Feature, Node, Sort};

/// The place of a merged node, and the arc that was taken from it.
pub(super) type Descent = (usize, Link);

/// Two nodes to unify, the feature whose value they are, and how they were reached.
pub(super) type Pair = (Node, Node, Option<Feature>, Option<Descent>);

/// Where the value of some code goes.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub node: Node,
    /// The feature whose value it is.
    pub feature: Option<Feature>,
    pub mode: Mode,
}

impl Target {
    pub fn new(node: Node, mode: Mode) -> Self {
        Self { node, feature: None, mode }
    }

    pub fn value(node: Node, feature: Option<Feature>) -> Self {
        Self { node, feature, mode: Mode::Value }
    }
}

/// A disjunction that waits until all else is known, so that a wrong branch shows at once.
pub(super) struct Choice {
    pub branches: Branches,
    pub target: Target,
    pub call: Option<usize>,
}

pub(super) enum Branches {
    Written(Arc<[Code]>, Env),
    /// A template, the arguments and the place of the call.
    Clauses(usize, Vec<Node>, Span),
}

/// The branch to take at each choice, in the order in which they come up.
pub(crate) type Script = Vec<usize>;

pub(crate) struct Replay<'g> {
    pub grammar: &'g Compiled,
    pub machine: Machine<'g>,
    /// `None` while origins are off.
    pub log: Option<Log>,
    /// What went wrong. Only a replay with origins describes them.
    pub faults: Vec<Fault>,
    pub cost: u32,
    /// The member that was made to take something for which it has no place.
    pub overloaded: Option<usize>,
    /// The nodes of the members, in surface order.
    pub roots: Vec<Node>,
    /// The nodes before this one came with the members.
    pub(super) given: Node,
    /// The pairs of nodes that were compared, in all runs. It measures effort in the same way on every machine.
    pub work: u64,
    pub(super) bound: u32,
    /// The clashes so far. Stored atoms are never shared, so one may come up again on another path.
    pub(super) clashes: Vec<(Option<Feature>, Sort, Sort)>,
    /// For each choice, the branch taken and how many there are.
    script: Vec<(usize, usize)>,
    choices_made: usize,
    met_limit: bool,
    pub(super) postponed: Vec<Choice>,
    /// The template call that is running, in the log.
    pub(super) call: Option<usize>,
    /// The code that is running.
    pub(super) span: Span,
    /// The type whose own constraint is being replayed.
    pub(super) expanding: Sort,
    pub(super) pairs: Vec<Pair>,
    /// With origins on, the nodes that the running unification has merged, each with the step that led to it.
    pub(super) merged: Vec<(Node, Option<Descent>)>,
    /// The step that led to the pair at hand.
    pub(super) descent: Option<Descent>,
    pub(super) arcs: Vec<(Feature, Node)>,
}

impl<'g> Replay<'g> {
    /// The most scripts that are tried for one step.
    const MOST_RUNS: usize = 300;

    pub fn new(grammar: &'g Compiled, watch: Watch) -> Self {
        Self {
            grammar,
            machine: Machine::watched(&grammar.program, watch),
            log: None,
            faults: Vec::new(),
            cost: 0,
            overloaded: None,
            roots: Vec::new(),
            given: Node::ROOT,
            work: 0,
            bound: 0,
            clashes: Vec::new(),
            script: Vec::new(),
            choices_made: 0,
            met_limit: false,
            postponed: Vec::new(),
            call: None,
            span: Span::default(),
            expanding: Sort::TOP,
            pairs: Vec::new(),
            merged: Vec::new(),
            descent: None,
            arcs: Vec::new(),
        }
    }

    /// Starts on an empty heap. The run fails once its faults cost more than `bound`.
    pub fn begin(&mut self, bound: u32) {
        self.machine.reset();
        self.faults.clear();
        self.roots.clear();
        self.overloaded = None;
        self.clashes.clear();
        self.postponed.clear();
        (self.descent, self.given) = (None, Node::ROOT);
        self.log = self.log.take().map(|_| Log::default());
        (self.bound, self.cost, self.choices_made, self.call, self.expanding) = (bound, 0, 0, None, Sort::TOP);
    }

    /// The script with which `step` costs least, if that is at most `bound`, and the cost.
    pub fn cheapest(&mut self, mut bound: u32, mut step: impl FnMut(&mut Self) -> Step<Node>) -> Option<(Script, u32)> {
        let mut best = None;
        self.script.clear();
        self.met_limit = false;
        for _ in 0..Self::MOST_RUNS {
            self.begin(bound);
            // Lenient values can send a template on forever, and that is only one more script that fails.
            let outcome = step(self);
            self.met_limit |= matches!(outcome, Err(Stop::Error(_)));
            self.script.truncate(self.choices_made);
            if outcome.is_ok() {
                best = Some((self.script.iter().map(|&(branch, _)| branch).collect(), self.cost));
                let Some(lower) = self.cost.checked_sub(1) else { break };
                bound = lower;
            }
            while self.script.pop_if(|(branch, count)| *branch + 1 >= *count).is_some() {}
            let Some((branch, _)) = self.script.last_mut() else { break };
            *branch += 1;
        }
        best
    }

    /// Whether the last [`Replay::cheapest`] left scripts untried, or met a limit.
    pub fn gave_up(&self) -> bool {
        !self.script.is_empty() || self.met_limit
    }

    /// Runs `step` by a script, and leaves its value on the heap.
    pub fn follow(&mut self, script: &Script, step: impl FnOnce(&mut Self) -> Step<Node>) -> Option<Node> {
        self.begin(u32::MAX);
        self.script = script.iter().map(|&branch| (branch, branch + 1)).collect();
        step(self).ok()
    }

    /// The same, with origins on from now.
    pub fn trace(&mut self, script: &Script, step: impl FnOnce(&mut Self) -> Step<Node>) -> Option<Node> {
        self.log = Some(Log::default());
        self.follow(script, step)
    }

    pub(super) fn choose(&mut self, count: usize) -> usize {
        if count < 2 {
            return 0;
        }
        if self.choices_made == self.script.len() {
            self.script.push((0, count));
        }
        self.choices_made += 1;
        self.script[self.choices_made - 1].0.min(count - 1)
    }
}
