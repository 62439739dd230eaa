//! From a chart's links to a forest: finding the roots, and spelling out the local trees that might be the same.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Child, Fallible, Forest, Packing, context};
use crate::grammar::{Compiled, Rule};
use crate::machine::Machine;
use crate::model::{AnyEdge, Derivations, EdgeId, Filler, Link, Model, Source, rank};
use crate::structure::descend;

/// The forest, and whether it has a cycle. See [`Forest::new`] for `None`.
pub(super) fn gather(model: &Model, deferred: bool, machine: &mut Machine) -> Fallible<Option<(Forest, bool)>> {
    let grammar = &*model.grammar.0;
    let (mut roots, touches_deferred) = roots(model, deferred, machine)?;
    if roots.is_empty() {
        return Ok(Some((Forest::default(), false)));
    }
    let mut derivations = Derivations::new(&model.chart);
    let survey = Survey::new(grammar, &derivations, &roots);
    if survey.context {
        derivations = context::prune(model, derivations, &roots, &machine.watch)?;
        roots.retain(|&root| derivations.of(AnyEdge::Passive(root)).next().is_some());
        if roots.is_empty() {
            return Ok(Some((Forest::default(), false)));
        }
    }
    let trusted = grammar.deferral.as_ref().is_none_or(|deferral| deferral.trusted);
    let needs_checking = deferred && (touches_deferred || survey.touches_deferred || !trusted);
    let constrained = !grammar.theory.is_empty();
    if deferred && survey.merged
        || needs_checking && survey.branched && (touches_deferred || survey.touches_deferred || grammar.options.acyclic)
    {
        return Ok(None);
    }
    let is_flat = needs_checking || constrained || survey.context;
    let mut gatherer = Gatherer {
        model,
        machine,
        visits: vec![Visit::Unseen; derivations.any_edge_count()],
        derivations,
        flat: survey.flat,
        forest: Forest { deferred, needs_checking: needs_checking || constrained, is_flat, ..Forest::default() },
        open: Vec::new(),
        repeated: false,
    };
    let mut packings = Vec::new();
    for edge in roots {
        let children = gatherer.children(None, &[Filler { member: 0, edge }])?;
        packings.push(Packing { source: None, previous: None, leftward: false, children, rank: 0 });
    }
    gatherer.forest.add_node(None, packings);
    Ok((!(deferred && gatherer.repeated)).then(|| gatherer.finish()))
}

/// The edges over all tokens that a start accepts, and whether that depended on a deferred value.
fn roots(model: &Model, deferred: bool, machine: &mut Machine) -> Fallible<(Vec<EdgeId>, bool)> {
    let (mut roots, mut touches_deferred) = (Vec::new(), false);
    let hosts = model.chart.hosts();
    for (id, edge) in model.chart.edges().filter(|(_, edge)| edge.cover == model.whole() && edge.stage.is_finished()) {
        if hosts[id.index()] != id || !model.grammar.0.accepts(machine, &edge.value)? {
            continue;
        }
        touches_deferred |= machine.heap.touched_deferred;
        // Idioms are judged on the whole MRS, which a root without its deferred features may lack.
        if deferred {
            touches_deferred |= model.grammar.0.may_be_idiomatic(machine, &edge.value);
        } else if model.grammar.0.stray_idiom(machine, &edge.value)?.is_some() {
            continue;
        }
        roots.push(id);
    }
    Ok((roots, touches_deferred))
}

/// What the links below the roots are like.
#[derive(Default)]
struct Survey {
    /// The rules whose local trees must be spelled out, to rank or weigh them or to count each once.
    flat: FxHashSet<u32>,
    context: bool,
    touches_deferred: bool,
    branched: bool,
    merged: bool,
}

impl Survey {
    fn new(grammar: &Compiled, derivations: &Derivations, roots: &[EdgeId]) -> Self {
        let (mut survey, mut seen) = (Self::default(), vec![false; derivations.any_edge_count()]);
        let mut agenda: Vec<_> = roots.iter().copied().map(AnyEdge::Passive).collect();
        let mut members = FxHashMap::default();
        while let Some(any) = agenda.pop() {
            if std::mem::replace(&mut seen[derivations.number(any)], true) {
                continue;
            }
            for link in derivations.of(any) {
                let Source::Rule(number) = link.source else { continue };
                let rule = &grammar.rules[number as usize];
                let is_weighed = grammar.weights.as_ref().is_some_and(|it| it.reads_daughters_of(rule.name.symbol));
                let mut flat = link.caveats.branched || rule.rank.is_some() || is_weighed;
                if rule.family != number {
                    survey.flat.extend(rivals(grammar, derivations.of(any), number));
                }
                survey.touches_deferred |= link.caveats.touches_deferred;
                survey.branched |= link.caveats.branched;
                survey.merged |= link.caveats.merged;
                agenda.extend(link.previous.map(AnyEdge::Active));
                if let Some(Filler { member, edge }) = link.filler {
                    survey.context |= rule.members[member as usize].context;
                    flat |= may_reassign(rule) && *members.entry((number, edge)).or_insert(member) != member;
                    agenda.push(AnyEdge::Passive(edge));
                }
                survey.flat.extend(flat.then_some(number));
            }
        }
        survey
    }
}

/// A rule and the other clauses of its family, for each of these that builds the same edge.
fn rivals<'a>(grammar: &'a Compiled, links: impl Iterator<Item = &'a Link>, rule: u32) -> impl Iterator<Item = u32> {
    let family = |rule: u32| grammar.rules[rule as usize].family;
    let rival = move |link: &Link| match link.source {
        Source::Rule(other) if other != rule && family(other) == family(rule) => Some([rule, other]),
        _ => None,
    };
    links.filter_map(rival).flatten()
}

/// Whether one row of edges could fill the members of a rule in two ways.
fn may_reassign(rule: &Rule) -> bool {
    !rule.ordered || rule.members.iter().filter(|member| member.starred).count() > 1
}

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    Done(usize),
}

struct Gatherer<'a, 'g> {
    model: &'a Model,
    machine: &'a mut Machine<'g>,
    derivations: Derivations,
    flat: FxHashSet<u32>,
    visits: Vec<Visit>,
    forest: Forest,
    /// The edges that were met below themselves.
    open: Vec<AnyEdge>,
    /// Whether a local tree was found twice.
    repeated: bool,
}

impl Gatherer<'_, '_> {
    /// Until [`Gatherer::finish`], an edge that is met below itself has a number counted down from the highest.
    fn node(&mut self, any: AnyEdge) -> Fallible<usize> {
        let number = self.derivations.number(any);
        match self.visits[number] {
            Visit::Done(node) => Ok(node),
            Visit::Open => {
                self.open.push(any);
                Ok(usize::MAX - (self.open.len() - 1))
            }
            Visit::Unseen => {
                self.visits[number] = Visit::Open;
                let packings = descend(|| self.packings(any))?;
                let node =
                    self.forest.add_node(if let AnyEdge::Passive(edge) = any { Some(edge) } else { None }, packings);
                self.visits[number] = Visit::Done(node);
                Ok(node)
            }
        }
    }

    fn packings(&mut self, any: AnyEdge) -> Fallible<Vec<Packing>> {
        let is_flat = |source| matches!(source, Source::Rule(rule) if self.forest.is_flat || self.flat.contains(&rule));
        let (flat, links): (Vec<Link>, Vec<Link>) = self.derivations.of(any).partition(|link| is_flat(link.source));
        let (grammar, mut packings) = (&*self.model.grammar.0, Vec::with_capacity(flat.len() + links.len()));
        if let (AnyEdge::Passive(edge), false) = (any, flat.is_empty()) {
            self.machine.watch.check()?;
            let (trees, repeated) = self.derivations.local_trees((grammar, &self.model.chart), edge, is_flat)?;
            self.repeated |= repeated;
            for tree in trees {
                let rank = rank(grammar, self.machine, &self.model.chart, edge, &tree)?;
                let children = self.children(Some(tree.source), &tree.fillers)?;
                packings.push(Packing { source: Some(tree.source), previous: None, leftward: false, children, rank });
            }
        }
        for Link { source, previous, filler, leftward, .. } in links {
            let previous = previous.map(|active| self.node(AnyEdge::Active(active))).transpose()?;
            let children = self.children(Some(source), filler.as_slice())?;
            packings.push(Packing { source: Some(source), previous, leftward, children, rank: 0 });
        }
        Ok(packings)
    }

    fn children(&mut self, source: Option<Source>, fillers: &[Filler]) -> Fallible<std::ops::Range<u32>> {
        let children = self.forest.add_children(fillers.iter().map(|&filler| Child { filler, node: None }));
        for (place, filler) in children.clone().zip(fillers) {
            let context = |rule: u32| self.model.grammar.0.rules[rule as usize].members[filler.member as usize].context;
            if !matches!(source, Some(Source::Rule(rule)) if context(rule)) {
                self.forest.children[place as usize].node = Some(self.node(AnyEdge::Passive(filler.edge))?);
            }
        }
        Ok(children)
    }

    fn finish(mut self) -> (Forest, bool) {
        if !self.open.is_empty() {
            let previous = self.forest.packings.iter_mut().map(|packing| &mut packing.previous);
            for node in previous.chain(self.forest.children.iter_mut().map(|child| &mut child.node)).flatten() {
                let any = self.open.get(usize::MAX - *node);
                if let Some(Visit::Done(done)) = any.map(|&any| self.visits[self.derivations.number(any)]) {
                    *node = done;
                }
            }
        }
        (self.forest, !self.open.is_empty())
    }
}
