//! Building a saved tree again, to find the first step that now fails.

use gelid_syntax::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Subject};
use super::explanation::Finding;
use super::finished::FinishedChart;
use super::replay::Candidate;
use super::report;
use crate::grammar::{Entry, EntryKind};
use crate::model::{AnyEdge, Cover, Derivations, EdgeId, Source, Stage};
use crate::suite::Sketch;
use crate::{Edge, Error, Model};

/// A step is tried with so many rows of daughters, where homonyms give several.
const MOST_ROWS: usize = 64;

/// Why a saved tree cannot be built.
pub(super) enum Break {
    /// The rules of one name, and for each daughter the edges that it may be.
    Step(Vec<usize>, Vec<Vec<EdgeId>>),
    /// The edges over all tokens, of which none is a start.
    Start(Vec<EdgeId>),
    Missing(Box<Diagnostic>),
}

/// A model that gains just the derivations of saved trees.
pub(super) struct Rebuilder<'t> {
    pub model: Model,
    built: FxHashMap<&'t Sketch, Vec<EdgeId>>,
    /// The place of the sentence.
    whole: Option<Span>,
}

/// Whether a node's caption, `LABEL:NAME` or just the name, has this name.
fn is_named(caption: &str, name: &str) -> bool {
    let caption = caption.to_lowercase();
    let name = name.to_lowercase().replace(char::is_whitespace, "_");
    caption.strip_suffix(&name).is_some_and(|label| label.is_empty() || label.ends_with(':'))
}

/// A saved token has its position before it where branches cross.
fn is_form(saved: &str, form: &str, position: usize) -> bool {
    let saved = saved.strip_prefix(&format!("{position}=")).unwrap_or(saved);
    saved.to_lowercase() == form.to_lowercase().replace(char::is_whitespace, "_")
}

/// Whether a saved tree leaves out the name of a word, since its tokens say as much.
fn is_spelled_as_named(entry: &Entry, tokens: &[&crate::Token]) -> bool {
    let form = Vec::from_iter(tokens.iter().map(|token| token.form.to_lowercase())).join(" ");
    matches!(entry.kind, EntryKind::Word(_)) || entry.name.symbol.text().to_lowercase() == form
}

impl<'t> Rebuilder<'t> {
    pub fn new(model: Model, whole: Option<Span>) -> Self {
        Self { model, built: FxHashMap::default(), whole }
    }

    /// `None` where the tree is still a reading, as far as its own steps go.
    pub fn check(&mut self, tree: &'t Sketch) -> Result<Option<Break>, Error> {
        let mut roots = match self.build(tree)? {
            Ok(roots) => roots,
            Err(fault) => return Ok(Some(fault)),
        };
        let Model { grammar, chart, limits, .. } = &self.model;
        roots.retain(|&root| chart.edge(root).cover == self.model.whole());
        let mut machine = crate::machine::Machine::new(&grammar.0.program, limits);
        for &root in &roots {
            if grammar.0.accepts(&mut machine, &chart.edge(root).value).map_err(|cause| grammar.stopped(cause))? {
                return Ok(None);
            }
        }
        Ok(Some(match roots.is_empty() {
            true => self
                .missing("other-tokens", "the saved tree does not cover the tokens that the sentence has now".into()),
            false => Break::Start(roots),
        }))
    }

    fn missing(&self, code: &'static str, message: String) -> Break {
        let error = Diagnostic::error(code, message);
        Break::Missing(self.whole.into_iter().fold(error, |error, span| error.label(span, "in a tree of this")).into())
    }

    fn build(&mut self, node: &'t Sketch) -> Result<Result<Vec<EdgeId>, Break>, Error> {
        if let Some(edges) = self.built.get(node) {
            return Ok(Ok(edges.clone()));
        }
        let (caption, daughters) = match node {
            Sketch::Token(..) => ("", std::slice::from_ref(node)),
            Sketch::Node(caption, daughters) => (&caption[..], &daughters[..]),
        };
        let grammar = self.model.grammar.clone();
        let named = grammar.rules().enumerate().filter(|(_, name)| is_named(caption, name));
        let rules: Vec<_> = named.map(|(number, _)| number).collect();
        let mut edges = self.words(caption, daughters);
        if edges.is_empty() && rules.is_empty() {
            return Ok(Err(self.gone(caption, daughters)));
        } else if edges.is_empty() {
            let mut rows = Vec::new();
            for daughter in daughters {
                match crate::structure::descend(|| self.build(daughter))? {
                    Ok(edges) => rows.push(edges),
                    fault => return Ok(fault),
                }
            }
            edges = self.apply(&rules, &rows)?;
            if edges.is_empty() {
                return Ok(Err(Break::Step(rules, rows)));
            }
        }
        self.built.insert(node, edges.clone());
        Ok(Ok(edges))
    }

    fn gone(&self, caption: &str, daughters: &[Sketch]) -> Break {
        let name = caption.rsplit(':').next().unwrap_or(caption);
        let token = |it: &Sketch| if let Sketch::Token(form, _) = it { Some(form.clone()) } else { None };
        let Some(tokens) = daughters.iter().map(token).collect::<Option<Vec<_>>>().filter(|it| !it.is_empty()) else {
            let Break::Missing(error) = self.missing("rule-gone", format!("the grammar has no rule `{name}`")) else {
                return Break::Start(Vec::new());
            };
            let error = error.note("it was renamed or removed, or the run is that of another grammar");
            return Break::Missing(error.suggest(name, self.model.grammar.rules()).into());
        };
        let message = format!("\"{}\" is no longer a word `{name}`", tokens.join(" "));
        let entries = self.model.grammar.0.lexicon.entries.iter();
        match entries.map(|entry| entry.name).find(|own| is_named(caption, &own.symbol.text())) {
            Some(entry) => {
                let label = "this has another spelling now, or its tokens or a filter refuse it";
                Break::Missing(Diagnostic::error("word-gone", message).label(entry.span, label).into())
            }
            None => self.missing("word-gone", message + ": the entry is gone, or the run is that of another grammar"),
        }
    }

    /// The words with these tokens that a caption fits. Without a caption, bare tokens.
    fn words(&self, caption: &str, tokens: &[Sketch]) -> Vec<EdgeId> {
        let Model { grammar, chart, sentence, .. } = &self.model;
        let mut found = [Vec::new(), Vec::new()];
        for link in chart.links() {
            let (Source::Word(entry, word), AnyEdge::Passive(edge)) = (link.source, link.target) else { continue };
            let own = Vec::from_iter(sentence.tokens_of(word));
            let homonyms = grammar.0.lexicon.homonyms(entry as usize);
            let is_meant = |number: usize| homonyms.get(number).is_none_or(|&meant| meant == entry as usize);
            let fits = |(saved, token): (&Sketch, &&crate::Token)| match saved {
                Sketch::Token(saved, number) => is_form(saved, &token.form, token.from) && number.is_none_or(is_meant),
                Sketch::Node(..) => false,
            };
            if own.len() != tokens.len() || !tokens.iter().zip(&own).all(fits) {
                continue;
            }
            let value = Edge::of(grammar, chart, edge).value().clone();
            let category = value.get("cat").and_then(|category| category.atom());
            let is_token = chart.edge(edge).stage == Stage::Token;
            let entry = &grammar.0.lexicon.entries[entry as usize];
            if is_token && caption.is_empty()
                || is_named(caption, &entry.name.symbol.text())
                || category.is_some_and(|category| is_named(caption, &category))
            {
                found[0].push(edge);
            } else if !is_token && !caption.is_empty() && is_spelled_as_named(entry, &own) {
                // Its caption was just a label, which may have changed.
                found[1].push(edge);
            }
        }
        let is_rule = grammar.rules().any(|name| is_named(caption, name));
        let [named, others] = found;
        if named.is_empty() && !is_rule { others } else { named }
    }

    /// The mothers that some rules of one name build of these daughters.
    fn apply(&mut self, rules: &[usize], rows: &[Vec<EdgeId>]) -> Result<Vec<EdgeId>, Error> {
        let grammar = self.model.grammar.clone();
        let edge = |&id: &EdgeId| Edge::of(&grammar, &self.model.chart, id);
        let daughters: Vec<Vec<Edge>> = rows.iter().map(|row| row.iter().map(edge).collect()).collect();
        let mut update = self.model.evaluate(grammar.text(grammar.0.rules[rules[0]].name.symbol))?;
        // Context daughters are members that the saved tree has elsewhere.
        update.retain(|it| daughters.iter().all(|row| it.members().iter().any(|member| row.contains(member))));
        self.model = self.model.apply(&update)?;
        let chart = &self.model.chart;
        let mut derivations = Derivations::new(chart);
        let mut mothers = Vec::new();
        for (edge, _) in chart.edges() {
            let is_wanted = |source| matches!(source, Source::Rule(rule) if rules.contains(&(rule as usize)));
            let found = derivations.local_trees((&grammar.0, chart), edge, is_wanted);
            for tree in found.map_err(|cause| grammar.stopped(cause))?.0 {
                let Source::Rule(rule) = tree.source else { continue };
                let members = &grammar.0.rules[rule as usize].members;
                let own = Vec::from_iter(tree.fillers.iter().filter(|it| !members[it.member as usize].context));
                if own.len() == rows.len() && own.iter().zip(rows).all(|(filler, row)| row.contains(&filler.edge)) {
                    mothers.push(edge);
                    break;
                }
            }
        }
        Ok(mothers)
    }
}

impl FinishedChart<'_> {
    /// The rows of neighbours that take one edge from each list.
    pub fn rows_of(&self, daughters: &[Vec<EdgeId>]) -> Vec<Vec<EdgeId>> {
        daughters.iter().fold(vec![Vec::new()], |rows, edges| {
            let follows = |row: &[EdgeId], edge: EdgeId| {
                let last = row.iter().map(|&it| self.cover(it)).rfind(|cover| !cover.is_empty());
                let cover = self.cover(edge);
                last.filter(|_| !cover.is_empty()).is_none_or(|last| match self.grammar.discontinuous {
                    true => last.first < cover.first,
                    false => last.end == cover.first,
                })
            };
            let longer = |row: &Vec<EdgeId>| {
                Vec::from_iter(edges.iter().filter(|&&it| follows(row, it)).map(|&it| [&row[..], &[it]].concat()))
            };
            rows.iter().flat_map(longer).take(MOST_ROWS).collect()
        })
    }

    /// From the first token of a row to its last.
    pub fn extent_of(&self, row: &[EdgeId]) -> Cover {
        let covers = row.iter().map(|&edge| self.cover(edge)).filter(|cover| !cover.is_empty());
        covers.reduce(|a, b| Cover::span(a.first.min(b.first), a.end.max(b.end))).unwrap_or(Cover::EMPTY)
    }

    /// The finding for the row that fails least, where each edge of a row fills the member in its place.
    pub fn nearest(&self, subjects: &[Subject], rows: &[Vec<EdgeId>]) -> Option<(Finding, Vec<Span>)> {
        let in_order = |row: &[EdgeId]| {
            Vec::from_iter((0..).zip(row).map(|(member, &edge)| Candidate { member, edge: Some(edge) }))
        };
        self.least_faulty(subjects.iter().flat_map(|&subject| rows.iter().map(move |row| (subject, in_order(row)))))
    }

    /// The finding for the one of these steps that fails least.
    pub fn least_faulty(&self, steps: impl Iterator<Item = (Subject, Vec<Candidate>)>) -> Option<(Finding, Vec<Span>)> {
        let mut replay = self.replay();
        let mut best: Option<Attempt> = None;
        for (subject, candidates) in steps {
            let extent = self.extent_of(&Vec::from_iter(candidates.iter().filter_map(|candidate| candidate.edge)));
            let mut attempt = Attempt {
                subject,
                candidates,
                script: Vec::new(),
                cost: 0,
                penalty: 0,
                tokens: (extent.first..extent.end).collect(),
                stage: Stage::Phrase,
                mother: None,
                left: 1,
                size: 0,
                is_paired: false,
            };
            let bound = best.as_ref().map_or(u32::MAX, |best| best.cost - 1);
            if let Some((script, cost @ 1..)) = replay.cheapest(bound, |replay| attempt.run(self, replay)) {
                attempt.script = script;
                attempt.cost = cost;
                best = Some(attempt);
            }
        }
        report::report(self, &best?)
    }
}
