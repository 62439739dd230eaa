//! A chart's links by their targets, and the local trees that they spell out.

use std::cmp::Ordering;

use gelid_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{AnyEdge, Chart, EdgeId, Filler, Link, Source};
use crate::grammar::{Compiled, Filled};
use crate::structure::Structure;

/// One way to build an edge. The fillers are in surface order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalTree {
    pub source: Source,
    pub fillers: Vec<Filler>,
}

/// A source, and each member with whether it is a context daughter.
type Outline = (Source, Vec<(EdgeId, bool)>);

/// An outline, and the rule's instance where the grammar counts those.
pub(crate) type Identity = (Outline, Option<Structure>);

impl LocalTree {
    /// The member that each filler fills.
    pub fn places(&self) -> impl Iterator<Item = u32> {
        self.fillers.iter().map(|filler| filler.member)
    }

    /// What tells it from other derivations of its mother. Which clause built it, or which member an edge fills, does not.
    pub fn identity(&self, grammar: &Compiled, chart: &Chart) -> Identity {
        let filled = |filler: &Filler| {
            let edge = chart.edge(filler.edge);
            Filled { member: filler.member as usize, value: edge.value.clone(), empty: edge.cover.is_empty() }
        };
        let instance = match self.source {
            Source::Rule(rule) if grammar.options.count_instances => {
                grammar.rules[rule as usize].instance(grammar, &Vec::from_iter(self.fillers.iter().map(filled)))
            }
            _ => None,
        };
        (self.outline(grammar), instance)
    }

    fn outline(&self, grammar: &Compiled) -> Outline {
        let Source::Rule(rule) = self.source else { return (self.source, Vec::new()) };
        let rule = &grammar.rules[rule as usize];
        let member = |filler: &Filler| (filler.edge, rule.members[filler.member as usize].context);
        let mut members: Vec<_> = self.fillers.iter().map(member).collect();
        if !rule.ordered {
            members.sort_unstable();
        }
        (Source::Rule(rule.family), members)
    }
}

/// Moves the empty members of an `id` rule to their written places, wherever the parser found them.
///
/// `written` gives that place for an empty member.
pub(super) fn place_empties<T>(members: &mut Vec<T>, written: impl Fn(&T) -> Option<u32>) {
    let mut empties: Vec<_> = members.extract_if(.., |member| written(member).is_some()).collect();
    empties.sort_by_key(&written);
    for empty in empties {
        members.insert(members.len().min(written(&empty).unwrap_or_default() as usize), empty);
    }
}

pub(crate) struct Derivations {
    links: Vec<Link>,
    edges: usize,
    /// For each passive edge and then each active one, the place of its first link.
    first: Vec<u32>,
    /// For each link, the place of the next one with its target.
    next: Vec<u32>,
    /// How many more members may be spelled out.
    budget: usize,
}

impl Derivations {
    const MOST_MEMBERS: usize = 40_000_000;

    pub fn new(chart: &Chart) -> Self {
        Self::of_links(chart, chart.links())
    }

    /// Only some of a chart's derivations.
    pub fn of_links(chart: &Chart, links: Vec<Link>) -> Self {
        let edges = chart.edge_count();
        let (first, next) = (vec![u32::MAX; edges + chart.active_count()], vec![u32::MAX; links.len()]);
        let mut derivations = Self { links, edges, first, next, budget: Self::MOST_MEMBERS };
        for place in (0..derivations.links.len()).rev() {
            let target = derivations.number(derivations.links[place].target);
            derivations.next[place] = std::mem::replace(&mut derivations.first[target], place as u32);
        }
        derivations
    }

    pub fn any_edge_count(&self) -> usize {
        self.first.len()
    }

    /// A number below [`Derivations::any_edge_count`].
    pub fn number(&self, any: AnyEdge) -> usize {
        match any {
            AnyEdge::Passive(edge) => edge.index(),
            AnyEdge::Active(active) => self.edges + active.index(),
        }
    }

    /// The links into an edge, oldest first.
    pub fn of(&self, any: AnyEdge) -> impl Iterator<Item = &Link> {
        let present = |place: u32| (place != u32::MAX).then_some(place as usize);
        let places = std::iter::successors(present(self.first[self.number(any)]), move |&at| present(self.next[at]));
        places.map(|place| &self.links[place])
    }

    /// The different local trees of an edge, among those of the sources that are `wanted`. Says whether one came twice.
    pub fn local_trees(
        &mut self,
        (grammar, chart): (&Compiled, &Chart),
        edge: EdgeId,
        wanted: impl Fn(Source) -> bool,
    ) -> Result<(Vec<LocalTree>, bool), Box<Diagnostic>> {
        let (mut trees, mut budget) = (Vec::new(), self.budget);
        let ends = self.of(AnyEdge::Passive(edge)).filter(|link| wanted(link.source));
        let mut agenda: Vec<_> = ends.map(|&link| (link, 0)).collect();
        agenda.reverse();
        let mut chain = Vec::new();
        while let Some((link, depth)) = agenda.pop() {
            chain.truncate(depth);
            chain.push(link);
            if let Some(active) = link.previous {
                agenda.extend(self.of(AnyEdge::Active(active)).map(|&link| (link, depth + 1)));
                continue;
            }
            budget = budget.checked_sub(chain.len()).ok_or_else(|| too_many(grammar, link.source))?;
            let (before, after) =
                (chain.iter().filter(|link| link.leftward), chain.iter().filter(|link| !link.leftward));
            let mut fillers: Vec<_> = before.chain(after.rev()).filter_map(|link| link.filler).collect();
            if grammar.nullable && matches!(link.source, Source::Rule(rule) if !grammar.rules[rule as usize].ordered) {
                place_empties(&mut fillers, |it| chart.edge(it.edge).cover.is_empty().then_some(it.member));
            }
            trees.push(LocalTree { source: link.source, fillers });
        }
        self.budget = budget;
        let found = trees.len();
        if found > 1 {
            // Which of two equal trees is kept must not depend on the agenda.
            let order = |(a, b): (&Filler, &Filler)| match a.edge == b.edge {
                true => Ordering::Equal,
                false => chart.edge(a.edge).value.compare(&chart.edge(b.edge).value),
            };
            let by_values = |a: &LocalTree, b: &LocalTree| {
                let mut orders = a.fillers.iter().zip(&b.fillers).map(order);
                orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
            };
            trees.sort_by(|a, b| {
                a.source.cmp(&b.source).then_with(|| a.places().cmp(b.places())).then_with(|| by_values(a, b))
            });
            drop_repeats(&mut trees, grammar, chart);
        }
        let repeated = trees.len() < found;
        Ok((trees, repeated))
    }
}

/// An instance takes a rule's application to find, so only trees with the same outline are told by theirs.
fn drop_repeats(trees: &mut Vec<LocalTree>, grammar: &Compiled, chart: &Chart) {
    let mut outlines = FxHashMap::<Outline, usize>::default();
    trees.iter().for_each(|tree| *outlines.entry(tree.outline(grammar)).or_default() += 1);
    if outlines.len() < trees.len() {
        let mut identities = FxHashSet::default();
        trees.retain(|tree| outlines[&tree.outline(grammar)] == 1 || identities.insert(tree.identity(grammar, chart)));
    }
}

fn too_many(grammar: &Compiled, source: Source) -> Diagnostic {
    let error = Diagnostic::limit("derivation-limit", "there are too many local trees to tell them apart");
    match source {
        Source::Rule(rule) => error.label(grammar.rules[rule as usize].name.span, "this rule has very many"),
        Source::Word(..) => error,
    }
}
