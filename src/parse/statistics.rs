//! Counts of the parser's work, by rule and by filter.

use std::fmt;
use std::time::{Duration, Instant};

use gelid_syntax::Text;

use crate::grammar::Compiled;

#[derive(Clone, Debug, Default)]
pub(super) struct RuleWork {
    name: Text,
    pub unifications: u64,
    pub successes: u64,
    pub edges: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Phase {
    Tokens,
    LookUp,
    Lexical,
    Filters,
    Chart,
    Forest,
    Unpacking,
}

const PHASES: [&str; 7] = [
    "  tokens and their rules",
    "  looking up words",
    "  lexical rules apart",
    "  dropping words",
    "  the chart",
    "  the forest",
    "time in unpacking",
];

/// What a [`Parser`](crate::Parser) has done so far. It prints as a table.
#[derive(Clone, Debug, Default)]
pub struct Statistics {
    pub(super) sentences: u64,
    pub(super) time: Duration,
    /// By [`Phase`].
    pub(super) phases: [Duration; PHASES.len()],
    /// Edges that were packed into one that subsumes them, and the comparisons that this took.
    pub(super) packed: u64,
    pub(super) comparisons: u64,
    /// Half-built edges that were unified again, since they are not stored.
    pub(super) rebuilt: u64,
    pub(super) edges: u64,
    pub(super) actives: u64,
    /// Active and passive edges that the index brought together.
    pub(super) pairs: u64,
    /// Those that passed the quick check.
    pub(super) admitted: u64,
    /// Invocations of rules that had no suitable neighbour when their edge was found.
    pub(super) held: u64,
    pub(super) remembered: u64,
    /// Sentences that had to be parsed again without deferring.
    pub(super) restarts: u64,
    pub(super) rules: Vec<RuleWork>,
}

impl Statistics {
    pub(super) fn new(grammar: &Compiled) -> Self {
        let rules = grammar
            .rules
            .iter()
            .map(|rule| RuleWork { name: rule.name.symbol.text_in(&grammar.names), ..RuleWork::default() });
        Self { rules: rules.collect(), ..Self::default() }
    }

    /// Counts the time `since` some instant toward a phase, and moves that instant on.
    pub(super) fn lap(&mut self, phase: Phase, since: &mut Instant) {
        let now = Instant::now();
        self.phases[phase as usize] += now - std::mem::replace(since, now);
    }

    /// The edges in all charts, words included.
    pub fn edges(&self) -> u64 {
        self.edges
    }

    /// The unifications of a rule with a member that no filter or table spared.
    pub fn unifications(&self) -> u64 {
        self.rules.iter().map(|rule| rule.unifications).sum()
    }

    /// Adds the work of another parser of the same grammar.
    pub fn merge(&mut self, other: &Self) {
        self.sentences += other.sentences;
        self.time += other.time;
        self.phases.iter_mut().zip(other.phases).for_each(|(own, other)| *own += other);
        self.packed += other.packed;
        self.rebuilt += other.rebuilt;
        self.comparisons += other.comparisons;
        self.edges += other.edges;
        self.actives += other.actives;
        self.pairs += other.pairs;
        self.admitted += other.admitted;
        self.held += other.held;
        self.remembered += other.remembered;
        self.restarts += other.restarts;
        self.rules.resize_with(self.rules.len().max(other.rules.len()), RuleWork::default);
        for (own, other) in self.rules.iter_mut().zip(&other.rules) {
            own.name = other.name.clone();
            own.unifications += other.unifications;
            own.successes += other.successes;
            own.edges += other.edges;
        }
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = [
            ("sentences", self.sentences),
            ("parsed again in full", self.restarts),
            ("edges", self.edges),
            ("packed under subsumption", self.packed),
            ("tests of subsumption", self.comparisons),
            ("half-built edges", self.actives),
            ("half-built edges built again", self.rebuilt),
            ("pairs left by the index", self.pairs),
            ("pairs left by the quick check", self.admitted),
            ("starts held by look-ahead", self.held),
            ("results remembered", self.remembered),
            ("unifications", self.unifications()),
            ("unifications that succeeded", self.rules.iter().map(|rule| rule.successes).sum()),
        ];
        writeln!(f, "{:<30}{:>10.3} s", "time in the parser", self.time.as_secs_f64())?;
        for (name, time) in PHASES.iter().zip(self.phases).filter(|(_, time)| !time.is_zero()) {
            writeln!(f, "{name:<30}{:>10.3} s", time.as_secs_f64())?;
        }
        rows.iter().try_for_each(|(what, count)| writeln!(f, "{what:<30}{count:>12}"))?;
        let mut rules: Vec<_> = self.rules.iter().filter(|rule| rule.unifications + rule.edges > 0).collect();
        rules.sort_by_key(|rule| std::cmp::Reverse(rule.unifications));
        write!(f, "\n{:>12}{:>12}{:>12}  rule", "unifications", "succeeded", "edges")?;
        rules.iter().try_for_each(|rule| {
            write!(f, "\n{:>12}{:>12}{:>12}  {}", rule.unifications, rule.successes, rule.edges, rule.name)
        })
    }
}
