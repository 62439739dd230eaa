//! Following a value back to the lines that wrote it.
//!
//! Edges and type constraints are stored without origins. To learn where one of their values came from, the step that
//! built them is replayed, and the same question is put to the node at that path. So only what is asked for is traced.

use gelid_syntax::Span;
use gelid_syntax::ast::Name;

use super::finished::FinishedChart;
use super::replay::{Claim, Content, Fact, Ground, Link, Replay, Store};
use crate::machine::{Step, Stop};
use crate::model::{EdgeId, Source};
use crate::structure::{Node, Sort, descend};

/// Two daughters that agree both wrote the value. More than two is seldom news.
const MOST_ORIGINS: usize = 2;

#[derive(Clone)]
pub(super) struct Origin {
    pub span: Span,
    pub claim: Claim,
    /// From where it was written to where it was asked for.
    pub passages: Vec<Passage>,
}

/// One step on a value's way.
#[derive(Clone)]
pub(super) enum Passage {
    /// It is an argument of a template.
    Argument(Name),
    /// It stands in a template, which is called at the span.
    Template(Name, Span),
    /// It is part of a type's constraint.
    Type(Sort),
    /// A variable takes it from a daughter to the mother.
    Variable(Box<Origin>),
    /// It is part of an edge.
    Edge(EdgeId, Source),
}

/// What is asked of a node.
#[derive(Clone, Copy)]
pub(super) struct Inquiry<'a> {
    pub claim: &'a Claim,
    /// The value that it clashes with.
    pub against: Option<&'a Content>,
}

impl FinishedChart<'_> {
    /// Where a node with these facts was made what it is. `route` leads to it from the mother, if there is one.
    pub fn origins(&self, replay: &mut Replay, facts: &[Fact], inquiry: Inquiry, route: &[Node]) -> Vec<Origin> {
        let mut responsible = self.responsible(facts, inquiry);
        responsible.sort_by_key(|fact| match fact.ground {
            Ground::Written { .. } => 0,
            Ground::Stored { store: Store::Edge(_), .. } => 1,
            Ground::Stored { .. } => 2,
        });
        let mut found: Vec<Origin> = Vec::new();
        for fact in responsible {
            let is_structure =
                matches!(&fact.claim, Claim::Value(content) if matches!(content.sort, Sort::BUNDLE | Sort::CONS));
            let restated = found.iter().any(|origin| origin.claim == fact.claim);
            let more = match &fact.ground {
                _ if found.len() >= MOST_ORIGINS => break,
                // Many places say that a node has features, or restate what a type inherits. One is enough.
                _ if restated && is_structure => continue,
                Ground::Stored { store: Store::Type(_), .. } if restated => continue,
                Ground::Written { span, call } => vec![written(replay, facts, &fact.claim, *span, *call)],
                Ground::Stored { store, root, path } => {
                    let mut more = descend(|| self.stored(*store, path, Inquiry { claim: &fact.claim, ..inquiry }));
                    if let Some(variable) =
                        matches!(store, Store::Edge(_)).then(|| self.joint(replay, route, *root, path)).flatten()
                    {
                        more.iter_mut().for_each(|it| it.passages.push(Passage::Variable(variable.clone().into())));
                    }
                    more
                }
            };
            for origin in more {
                if found.len() < MOST_ORIGINS && found.iter().all(|known| known.span != origin.span) {
                    found.push(origin);
                }
            }
        }
        found
    }

    /// The facts that say the very thing, or else those that rule the other value out, or else the most specific.
    fn responsible<'f>(&self, facts: &'f [Fact], inquiry: Inquiry) -> Vec<&'f Fact> {
        let types = &self.grammar.program.types;
        let exact: Vec<_> = facts.iter().filter(|fact| fact.claim == *inquiry.claim).collect();
        if !exact.is_empty() || !matches!(inquiry.claim, Claim::Value(_)) {
            return exact;
        }
        let values = facts
            .iter()
            .filter_map(|fact| if let Claim::Value(content) = &fact.claim { Some((fact, content)) } else { None });
        let mut values: Vec<_> = values.collect();
        let excludes = |content: &Content| inquiry.against.is_some_and(|other| content.excludes(other, types));
        if values.iter().any(|(_, content)| excludes(content)) {
            values.retain(|(_, content)| excludes(content));
        }
        let is_below = |own: &Content, other: &Content| own.sort != other.sort && types.subsumes(own.sort, other.sort);
        let specific = values.iter().filter(|(_, own)| !values.iter().any(|(_, other)| is_below(own, other)));
        specific.map(|&(fact, _)| fact).collect()
    }

    fn stored(&self, store: Store, path: &[Link], inquiry: Inquiry) -> Vec<Origin> {
        let passage = match store {
            Store::Type(sort) => Passage::Type(sort),
            Store::Edge(edge) => match self.derivation(edge) {
                Some((source, _)) => Passage::Edge(edge, source),
                None => return Vec::new(),
            },
        };
        let mut found = Vec::new();
        if let Some((mut replay, route)) = self.rebuild(store, path, inquiry.claim) {
            let facts = replay.facts(route[path.len()]);
            found = self.origins(&mut replay, &facts, inquiry, &route);
        }
        // What the machine computed has no line of its own, so the word or rule stands for it.
        if let (true, Passage::Edge(_, source)) = (found.is_empty(), &passage) {
            let span = source.name(self.grammar).span;
            found.push(Origin { span, claim: inquiry.claim.clone(), passages: Vec::new() });
        }
        found.iter_mut().for_each(|origin| origin.passages.push(passage.clone()));
        found
    }

    /// Replays what built a stored structure, and gives the nodes along a path in it.
    fn rebuild(&self, store: Store, path: &[Link], claim: &Claim) -> Option<(Replay<'_>, Vec<Node>)> {
        let derivation = if let Store::Edge(edge) = store { self.derivation(edge) } else { None };
        let step = |replay: &mut Replay| -> Step<Node> {
            match (store, &derivation) {
                (Store::Type(sort), _) => replay.type_constraint(sort),
                (_, Some((Source::Rule(rule), candidates))) => {
                    replay.local_tree(&self.grammar.rules[*rule as usize], self.chart(), candidates, true)
                }
                (_, Some((word, _))) => replay.word(word.name(self.grammar)),
                (_, None) => Err(Stop::Fail),
            }
        };
        // Of several solutions, the best one is the very edge, and the next best has the same value at the path.
        let (mut replay, edge) = (self.replay(), if let Store::Edge(edge) = store { Some(edge) } else { None });
        let script = (0..3).find_map(|leniency| {
            replay.cheapest(0, |replay| {
                let root = step(replay)?;
                let node = replay.at(root, path).ok_or(Stop::Fail)?;
                let fits = match (leniency, claim) {
                    (0, _) => edge.is_none_or(|edge| replay.mother(root) == *self.chart().edge(edge).value),
                    (1, Claim::Value(content)) => replay.content(node) == *content,
                    _ => true,
                };
                if fits { Ok(root) } else { Err(Stop::Fail) }
            })
        });
        let root = replay.trace(&script?.0, step)?;
        let route = replay.route(root, path);
        (route.len() > path.len()).then_some((replay, route))
    }

    /// The variable at which a path from a member first meets a route.
    pub fn joint(&self, replay: &mut Replay, route: &[Node], root: Node, path: &[Link]) -> Option<Origin> {
        let own = replay.route(root, path);
        let route: Vec<_> = route.iter().map(|&node| replay.machine.heap.resolve(node)).collect();
        self.sharer(replay, *route.iter().find(|node| own.contains(node))?)
    }

    /// The first variable that a path from a member runs through.
    pub fn first_variable(&self, replay: &mut Replay, root: Node, path: &[Link]) -> Option<Origin> {
        replay.route(root, path).into_iter().skip(1).find_map(|node| self.sharer(replay, node))
    }

    /// The variable that makes a node shared: one that its definition mentions twice.
    fn sharer(&self, replay: &mut Replay, node: Node) -> Option<Origin> {
        let mut facts = replay.facts(node);
        facts.retain(|fact| fact.claim == Claim::Shared);
        let mentions = facts.iter().filter_map(|fact| match fact.ground {
            Ground::Written { span, call } => Some((span, call, self.sources.snippet(span))),
            Ground::Stored { .. } => None,
        });
        let mentions: Vec<_> = mentions.collect();
        let twice = mentions.iter().find(|a| mentions.iter().any(|b| a.0 != b.0 && (a.1, a.2) == (b.1, b.2)));
        if let Some(&(span, call, _)) = twice {
            return Some(written(replay, &[], &Claim::Shared, span, call));
        }
        facts.iter().find_map(|fact| {
            let Ground::Stored { store: store @ Store::Type(sort), path, .. } = &fact.ground else { return None };
            let (mut replay, route) = self.rebuild(*store, path, &fact.claim)?;
            let mut origin = descend(|| self.sharer(&mut replay, route[path.len()]))?;
            origin.passages.push(Passage::Type(*sort));
            Some(origin)
        })
    }
}

fn written(replay: &Replay, facts: &[Fact], claim: &Claim, span: Span, call: Option<usize>) -> Origin {
    let mut passages = Vec::new();
    if let Some(log) = &replay.log {
        let callee = facts.iter().find_map(|fact| match fact.ground {
            Ground::Written { span: site, call } if fact.claim == Claim::Argument => {
                call.filter(|_| site.contains(span))
            }
            _ => None,
        });
        passages.extend(callee.map(|callee| Passage::Argument(log.calls[callee].template)));
        passages.extend(log.stack(call).map(|call| Passage::Template(call.template, call.site)));
    }
    Origin { span, claim: claim.clone(), passages }
}
