//! What there is to say where nothing clashed: the pieces that no rule joins, and the readings that there are.

use gelid_syntax::ast::DefinitionKind;
use gelid_syntax::{Diagnostic, Span, Symbol};

use super::finished::FinishedChart;
use super::wording::list;
use crate::model::{Cover, EdgeId, Source};
use crate::{Edge, Error, Parse, Tree};

/// The most pieces, names or places in one message.
const MOST: usize = 8;

fn first_few(mut items: Vec<String>) -> Vec<String> {
    if items.len() > MOST {
        let more = format!("{} more", items.len() - MOST + 1);
        items.splice(MOST - 1.., [more]);
    }
    items
}

impl FinishedChart<'_> {
    /// The names of the edges over a cover, the newest first.
    fn names(&self, cover: Cover) -> Vec<String> {
        let mut names = Vec::new();
        for name in self.over(cover).rev().take(50).map(|edge| self.name(edge)) {
            names.extend((!names.contains(&name) && names.len() < 3).then_some(name));
        }
        names
    }

    /// The largest pieces of the goal, in words.
    fn describe_pieces(&self) -> String {
        list(&first_few(self.pieces().into_iter().map(|piece| self.words(piece)).collect()))
    }

    /// What the chart has of a goal that is no reading.
    pub fn describe_goal(&self) -> String {
        let (goal, words) = (self.goal_cover(), self.words(self.goal_cover()));
        match (self.wants_reading(), self.over(goal).next().is_some()) {
            (true, _) if goal.is_empty() => "No reading.".into(),
            (true, true) => format!("No reading, though {words} is a phrase: {}.", self.names(goal).join(" or ")),
            (true, false) => format!("No reading. The largest pieces: {}.", self.describe_pieces()),
            (false, true) => format!("{words} is a phrase: {}.", self.names(goal).join(" or ")),
            (false, false) => format!("{words} is no phrase. The largest pieces: {}.", self.describe_pieces()),
        }
    }

    /// An edge over all tokens that has a start.
    pub fn accepted_root(&self) -> Option<EdgeId> {
        let mut machine = self.replay().machine;
        self.over(self.whole()).filter(|_| self.wants_reading()).find(|&edge| {
            let edge = self.chart().edge(edge);
            edge.stage.is_finished() && self.grammar.accepts(&mut machine, &edge.value).unwrap_or(false)
        })
    }

    /// The finding for pieces that no rule comes near to joining.
    pub fn no_rule(&self) -> Diagnostic {
        let pieces = self.pieces();
        let message = match (&pieces[..], &self.stranded()[..]) {
            (_, [token, ..]) => {
                format!("no analysis of {} uses up its affixes", self.words(Cover::span(*token, token + 1)))
            }
            ([], _) => "the sentence has no tokens, and no empty rule gives a start".into(),
            ([only], _) => format!("no rule makes a start of {}", self.words(*only)),
            _ => format!("no rule joins {}", self.describe_pieces()),
        };
        let mut finding = Diagnostic::error("no-rule", message);
        for &piece in pieces.iter().take(MOST) {
            if let Some((source, _)) = self.over(piece).next_back().and_then(|edge| self.derivation(edge)) {
                let message = format!("{} gives {}", self.source_name(source), self.words(piece));
                finding = finding.label(source.name(self.grammar).span, message);
            }
        }
        for (piece, span) in pieces.iter().take(MOST).filter_map(|&piece| Some((piece, self.span(piece)?))) {
            let names = self.names(piece);
            finding = finding.label(span, if names.is_empty() { "no word".into() } else { names.join(" or ") });
        }
        finding.help("`--span` and `--rule` ask about the step that you expected")
    }

    /// The finding for a tree that has all tokens and a start, and still is no reading.
    pub fn dropped(&self, root: EdgeId) -> Diagnostic {
        const SHARED_CONTEXT: &str =
            "a context daughter is only skipped here, so another rule must take that very phrase as a daughter";
        let message = format!("{} has a tree with a start, but the tree is no reading", self.words(self.cover(root)));
        let (mut finding, mut agenda) = (Diagnostic::error("dropped-tree", message), vec![root]);
        while let Some((source, pieces)) = agenda.pop().and_then(|edge| self.derivation(edge)) {
            let Source::Rule(rule) = source else { continue };
            for (piece, edge) in pieces.iter().filter_map(|piece| Some((piece, piece.edge?))) {
                let member = &self.grammar.rules[rule as usize].members[piece.member];
                if member.context {
                    let message = format!(
                        "{} must be a node of the same tree, as {}",
                        self.words(self.cover(edge)),
                        self.name(edge)
                    );
                    finding = finding.label(member.span, message).help(SHARED_CONTEXT);
                } else {
                    agenda.push(edge);
                }
            }
        }
        self.broken_constraints(root).into_iter().fold(finding, |it, (span, message)| it.label(span, message))
    }

    /// The constraints that a node of a root fails on its own, or failing that, those that its types are under.
    fn broken_constraints(&self, root: EdgeId) -> Vec<(Span, String)> {
        const MOST_NODES: usize = 2000;
        let (grammar, types) = (&self.model.grammar, &self.grammar.program.types);
        let mut nodes = vec![(String::new(), Edge::of(grammar, self.chart(), root).value().clone())];
        let mut found = [Vec::new(), Vec::new()];
        for next in 0..MOST_NODES {
            let Some((path, node)) = nodes.get(next).cloned() else { break };
            let features = node.feature_names().into_iter();
            nodes.extend(features.filter_map(|name| Some((format!("{path}.{name}"), node.get(&name)?))));
            let Some(sort) = node.type_name().and_then(|name| types.named(Symbol::new(&name))) else { continue };
            for definition in &self.grammar.module.definitions {
                if let DefinitionKind::Constraint { antecedent, consequent } = &definition.kind
                    && antecedent
                        .category()
                        .and_then(|name| types.named(name))
                        .is_some_and(|it| types.subsumes(it, sort))
                {
                    let values = grammar.eval(&consequent.to_string()).unwrap_or_default();
                    let fails = values.iter().all(|value| value.unify(&node).is_ok_and(|both| both.is_empty()));
                    let place = path.get(1..).map_or("the root".into(), |path| format!("the value at `{path}`"));
                    let message = format!("{place} {} this constraint", if fails { "breaks" } else { "is under" });
                    found[usize::from(!fails)].push((definition.span, message));
                }
            }
        }
        let mut found = found.into_iter().find(|found| !found.is_empty()).unwrap_or_default();
        found.sort_by_key(|&(span, _)| span);
        found.dedup_by_key(|&mut (span, _)| span);
        found.truncate(MOST);
        found
    }

    /// Where some rules applied inside the goal.
    pub fn applications(&self, rules: &[usize], exact: bool) -> Result<Vec<String>, Box<Diagnostic>> {
        let mut covers = Vec::new();
        for (id, edge) in self.chart().edges() {
            let (cover, goal) = (edge.cover, &self.goal);
            let inside = if exact {
                *goal == (cover.first..cover.end)
            } else {
                goal.start <= cover.first && cover.end <= goal.end
            };
            let is_asked =
                |(source, _): &(Source, _)| matches!(source, Source::Rule(rule) if rules.contains(&(*rule as usize)));
            if inside && !covers.contains(&cover) && self.derivations(id)?.iter().any(is_asked) {
                covers.push(cover);
            }
        }
        Ok(first_few(covers.into_iter().map(|cover| self.words(cover)).collect()))
    }

    /// How many readings there are, and where the first two part.
    pub fn describe_readings(&self, parse: &Parse) -> Result<String, Error> {
        let (count, words) = (parse.count()?, self.words(self.whole()));
        let readings = parse.readings().take(2).collect::<Result<Vec<_>, _>>()?;
        Ok(match &readings[..] {
            [first, second] => {
                let (a, b) = parting(first.tree(), second.tree());
                let place = self.words(self.cover_of(a));
                let (a, b) = (self.describe_node(a), self.describe_node(b));
                let how = if a == b {
                    format!("both are {a}, with different values")
                } else {
                    format!("one is {a}, the other {b}")
                };
                format!("{words} parses, with {count} readings. The first two part at {place}: {how}.")
            }
            [only] => format!("{words} parses, with 1 reading: {}.", self.describe_node(only.tree())),
            _ => format!("{words} has no reading."),
        })
    }

    fn cover_of(&self, node: Tree) -> Cover {
        let ends = node.covers().first().zip(node.covers().last());
        ends.map_or(Cover::EMPTY, |(&first, &last)| Cover::span(first as u32, last as u32 + 1))
    }

    fn describe_node(&self, node: Tree) -> String {
        let source = node.branch().source;
        let name = format!("{} ({})", self.source_name(source), self.line(source.name(self.grammar).span));
        let daughters: Vec<_> =
            node.daughters().into_iter().map(|daughter| self.words(self.cover_of(daughter))).collect();
        if daughters.len() > 1 { format!("{name} on {}", list(&first_few(daughters))) } else { name }
    }
}

/// The highest nodes at which two trees differ.
fn parting<'a>(a: Tree<'a>, b: Tree<'a>) -> (Tree<'a>, Tree<'a>) {
    let (mut agenda, mut lowest) = (std::collections::VecDeque::from([(a, b)]), (a, b));
    while let Some((a, b)) = agenda.pop_front() {
        let (own, others) = (a.daughters(), b.daughters());
        let covers = |daughters: &[Tree<'a>]| daughters.iter().map(|daughter| daughter.covers()).collect::<Vec<_>>();
        if a.branch().source != b.branch().source || covers(&own) != covers(&others) {
            return (a, b);
        } else if a.branch().built != b.branch().built {
            lowest = (a, b);
        }
        agenda.extend(own.into_iter().zip(others));
    }
    lowest
}
