//! The finished chart of a sentence, and the fewest pieces into which it falls.

use std::cell::RefCell;
use std::ops::Range;

use gelid_syntax::ast::{DefinitionKind, Expr};
use gelid_syntax::{Diagnostic, Sources, Span};

use super::replay::{Candidate, Replay};
use super::sizes::Sizes;
use crate::Model;
use crate::grammar::Compiled;
use crate::limits::Watch;
use crate::model::{Chart, Cover, Derivations, EdgeId, Source, Stage};
use crate::structure::{Kind, Node};

pub(super) struct FinishedChart<'g> {
    pub grammar: &'g Compiled,
    pub model: Model,
    /// The grammar's sources and the sentence.
    pub sources: Sources,
    /// The place of each token in the sentence.
    pub spans: Vec<Span>,
    pub watch: Watch,
    pub sizes: Sizes,
    /// Whether its edges lack the features that `defer` names.
    pub deferred: bool,
    /// The tokens that were meant to form one phrase.
    pub goal: Range<u32>,
    /// How many of the lines that carried a value get a label.
    pub carriers: usize,
    /// The edges that syntax can use, by their first token. The empty ones come last.
    starting: Vec<Vec<EdgeId>>,
    /// For each position, the fewest pieces from the start of the goal up to it, and from it to the goal's end.
    before: Vec<u32>,
    after: Vec<u32>,
    derivations: RefCell<Derivations>,
}

impl<'g> FinishedChart<'g> {
    pub fn new(
        grammar: &'g Compiled,
        (model, deferred): (Model, bool),
        text: (Sources, Vec<Span>),
        goal: Range<u32>,
        watch: Watch,
    ) -> Self {
        let length = model.tokens().len();
        let mut starting = vec![Vec::new(); length + 1];
        for (id, edge) in model.chart.edges().filter(|(_, edge)| edge.stage.is_finished() || edge.stage == Stage::Token)
        {
            starting[if edge.cover.is_empty() { length } else { edge.cover.first as usize }].push(id);
        }
        let (sources, spans, derivations) = (text.0, text.1, Derivations::new(&model.chart).into());
        let (before, after) = (vec![0; length + 1], vec![0; length + 1]);
        let sizes = Sizes::new(&model.chart);
        let mut finished = Self {
            grammar,
            sizes,
            deferred,
            model,
            sources,
            spans,
            watch,
            goal,
            carriers: 3,
            starting,
            before,
            after,
            derivations,
        };
        for position in finished.goal.start + 1..=finished.goal.end {
            finished.before[position as usize] = position - finished.goal.start;
        }
        for first in finished.goal.clone() {
            for end in finished.ends(first) {
                finished.before[end] = finished.before[end].min(finished.before[first as usize] + 1);
            }
        }
        for first in finished.goal.clone().rev() {
            finished.after[first as usize] =
                1 + finished.ends(first).iter().map(|&end| finished.after[end]).min().unwrap_or(0);
        }
        finished
    }

    /// Where a piece that starts at a token can end. A token is a piece even without an edge.
    fn ends(&self, first: u32) -> Vec<usize> {
        let covers = self.starting_at(first).iter().map(|&edge| self.cover(edge));
        let ends = covers.filter(|cover| !cover.has_gaps() && cover.end <= self.goal.end).map(|cover| cover.end);
        ends.chain([first + 1]).map(|end| end as usize).collect()
    }

    pub fn chart(&self) -> &Chart {
        &self.model.chart
    }

    pub fn replay(&self) -> Replay<'g> {
        Replay::new(self.grammar, self.watch.clone())
    }

    pub fn cover(&self, edge: EdgeId) -> Cover {
        self.chart().edge(edge).cover
    }

    pub fn whole(&self) -> Cover {
        self.model.whole()
    }

    pub fn goal_cover(&self) -> Cover {
        Cover::span(self.goal.start, self.goal.end)
    }

    /// Whether the goal is a reading, and not just a phrase.
    pub fn wants_reading(&self) -> bool {
        self.goal.len() == self.spans.len()
    }

    pub fn starting_at(&self, token: u32) -> &[EdgeId] {
        &self.starting[token as usize]
    }

    pub fn empties(&self) -> &[EdgeId] {
        self.starting_at(self.spans.len() as u32)
    }

    /// The edges over exactly these tokens, oldest first.
    pub fn over(&self, cover: Cover) -> impl DoubleEndedIterator<Item = EdgeId> {
        let edges = if cover.is_empty() { self.empties() } else { self.starting_at(cover.first) };
        edges.iter().copied().filter(move |&edge| self.cover(edge) == cover)
    }

    /// The fewest pieces that cover the goal's tokens outside a cover.
    pub fn outside(&self, cover: Cover) -> u32 {
        self.before[cover.first as usize] + self.after[cover.end as usize]
    }

    /// The fewest pieces that cover the goal, the longest first where there is a choice.
    pub fn pieces(&self) -> Vec<Cover> {
        let (mut pieces, mut first) = (Vec::new(), self.goal.start);
        while first < self.goal.end {
            let best =
                self.ends(first).into_iter().filter(|&end| self.after[end] + 1 == self.after[first as usize]).max();
            let end = best.map_or(first + 1, |end| end as u32);
            pieces.push(Cover::span(first, end));
            first = end;
        }
        pieces
    }

    /// The tokens of the goal that no edge brings into syntax.
    pub fn stranded(&self) -> Vec<u32> {
        let mut covered = vec![false; self.spans.len()];
        for &edge in self.starting.iter().flatten() {
            self.chart().gaps.tokens(self.cover(edge)).for_each(|token| covered[token as usize] = true);
        }
        self.goal.clone().filter(|&token| !covered[token as usize]).collect()
    }

    pub fn starts(&self) -> impl Iterator<Item = &'g Expr> + use<'g> {
        self.grammar.module.definitions.iter().filter_map(|definition| match &definition.kind {
            DefinitionKind::Start { description, .. } => Some(description),
            _ => None,
        })
    }

    /// The ways in which an edge was built.
    pub fn derivations(&self, edge: EdgeId) -> Result<Vec<(Source, Vec<Candidate>)>, Box<Diagnostic>> {
        let (trees, _) =
            self.derivations.borrow_mut().local_trees((self.grammar, &self.model.chart), edge, |_| true)?;
        let pieces = |fillers: &[crate::model::Filler]| {
            fillers.iter().map(|filler| Candidate { member: filler.member as usize, edge: Some(filler.edge) }).collect()
        };
        Ok(trees.iter().map(|tree| (tree.source, pieces(&tree.fillers))).collect())
    }

    /// One way in which an edge was built from older ones, so that going down always ends.
    pub fn derivation(&self, edge: EdgeId) -> Option<(Source, Vec<Candidate>)> {
        let older = |(_, pieces): &(Source, Vec<Candidate>)| pieces.iter().all(|piece| piece.edge < Some(edge));
        self.derivations(edge).ok()?.into_iter().find(older)
    }

    /// A short name for an edge: the grammar's own label, or else its category, or else what built it.
    pub fn name(&self, edge: EdgeId) -> String {
        let value = &self.chart().edge(edge).value;
        let category = value.cells().get(Node::ROOT, self.grammar.program.cat).map(|cat| value.cells().sort(cat));
        let category = category.filter(|sort| sort.kind() == Kind::Atom).map(|sort| sort.symbol().to_string());
        match (self.grammar.labels.of(&mut self.replay().machine, value, value).or(category), self.derivation(edge)) {
            (Some(label), _) => format!("`{label}`"),
            (None, Some((source @ Source::Word(..), _))) => self.source_name(source),
            (None, Some((source, _))) => format!("a `{}` phrase", source.name(self.grammar).symbol),
            (None, None) => "an edge".into(),
        }
    }

    pub fn source_name(&self, source: Source) -> String {
        let noun = if matches!(source, Source::Word(..)) { "word" } else { "rule" };
        format!("the {noun} `{}`", source.name(self.grammar).symbol)
    }

    /// The tokens of a cover in quotes, with a mark for each gap and for the middle of a long phrase.
    pub fn words(&self, cover: Cover) -> String {
        const LONGEST: usize = 9;
        let tokens: Vec<_> = self.chart().gaps.tokens(cover).map(|token| token as usize).collect();
        let inner = if tokens.len() > LONGEST { 4..tokens.len() - 4 } else { 0..0 };
        let shown: Vec<_> = (0..tokens.len()).filter(|at| !inner.contains(at)).map(|at| tokens[at]).collect();
        let run = |run: &[usize]| self.model.tokens()[run[0]..=run[run.len() - 1]].join(" ");
        match &shown.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>()[..] {
            [] => "an empty phrase".into(),
            runs => format!("\"{}\"", runs.join(" … ")),
        }
    }

    /// The place of a cover in the sentence.
    pub fn span(&self, cover: Cover) -> Option<Span> {
        Some(self.spans.get(cover.first as usize)?.to(*self.spans.get(cover.end.checked_sub(1)? as usize)?))
    }

    /// A place as `file:line`.
    pub fn line(&self, span: Span) -> String {
        let name = std::path::Path::new(self.sources.name(span.source)).file_name().unwrap_or_default();
        format!("{}:{}", name.to_string_lossy(), self.sources.position(span).0)
    }
}
