//! Keeping the trees that have a constituent, or those that lack it.

use gelid_syntax::Diagnostic;

use super::{Fallible, Forest, Packing};
use crate::limits::Watch;
use crate::model::reading::built_label;
use crate::model::{Constituent, EdgeId, Model, Source};
use crate::structure::descend;

/// Which of a node's trees a copy keeps.
#[derive(Clone, Copy, PartialEq)]
enum Kept {
    All,
    Having,
    Lacking,
}

impl Forest {
    /// A name is that of a rule if `whole` has such a node in that place, and otherwise a label.
    pub(super) fn select(
        &self,
        (constituent, has): (&Constituent, bool),
        whole: &Self,
        model: &Model,
        watch: &Watch,
    ) -> Fallible<Self> {
        let grammar = &model.grammar;
        let is_there = |edge: EdgeId| {
            let cover = model.chart.edge(edge).cover;
            !cover.is_empty() && (cover.first as usize..cover.end as usize) == constituent.tokens
        };
        let rule = |source: Source| grammar.text(source.name(&grammar.0).symbol);
        let label = |source, edge| built_label(grammar, rule(source), &model.chart.edge(edge).value);
        let name = constituent.name.as_deref();
        let there = whole.marks(is_there, |_, _| true);
        let nodes = || whole.built_by().filter(|&(place, ..)| there[place]);
        let is_rule = nodes().any(|(_, source, _)| name.is_none_or(|name| rule(source) == name));
        // Such a label depends on the whole tree, so the forest can only tell where there is a node at all.
        let is_open = !is_rule && nodes().any(|(_, source, edge)| label(source, edge).is_none());
        let fits = |source, edge| match name {
            None => true,
            Some(name) if is_rule => rule(source) == name,
            Some(_) if is_open => has,
            Some(name) => label(source, edge).is_some_and(|label| label == name),
        };
        let mut selector = Selector::new(self, self.marks(is_there, fits), watch);
        let top = self.nodes.len().checked_sub(1);
        let kept = if has { Kept::Having } else { Kept::Lacking };
        if top.map(|top| selector.copy(top, kept)).transpose()?.flatten().is_none() {
            selector.new.add_node(None, Vec::new());
        }
        let mut forest = selector.new;
        if is_open {
            forest.needs_checking = true;
            forest.labels.push((constituent.clone(), has));
        } else if !whole.packings.is_empty() && !nodes().any(|(_, source, edge)| fits(source, edge)) {
            let warning = Diagnostic::warning("unknown-constituent", format!("no reading has `{constituent}`"));
            forest.warnings.push(warning.help("`--choices` lists the constituents that tell the readings apart"));
        }
        Ok(forest)
    }

    /// The number of each packing of an edge, with its source and that edge.
    fn built_by(&self) -> impl Iterator<Item = (usize, Source, EdgeId)> {
        let places = self.nodes.iter().flat_map(|node| node.packings.clone().map(|place| (place, node.edge)));
        places.filter_map(|(place, edge)| Some((place, self.packings[place].source?, edge?)))
    }

    /// For each packing, whether it passes both tests.
    fn marks(&self, is_there: impl Fn(EdgeId) -> bool, fits: impl Fn(Source, EdgeId) -> bool) -> Vec<bool> {
        let mut marks = vec![false; self.packings.len()];
        self.built_by().for_each(|(place, source, edge)| marks[place] = is_there(edge) && fits(source, edge));
        marks
    }
}

struct Selector<'a> {
    old: &'a Forest,
    new: Forest,
    /// For each packing, whether it is the constituent.
    marks: Vec<bool>,
    /// For each node, whether some tree of it has the constituent.
    may_have: Vec<bool>,
    /// For each node and each [`Kept`], its copy once that is known. `Some(None)` has no tree.
    copies: Vec<[Option<Option<usize>>; 3]>,
    watch: &'a Watch,
}

impl<'a> Selector<'a> {
    fn new(old: &'a Forest, marks: Vec<bool>, watch: &'a Watch) -> Self {
        let mut may_have = Vec::with_capacity(old.nodes.len());
        for node in &old.nodes {
            let leads_to_it = |place: usize| marks[place] || old.below(&old.packings[place]).any(|node| may_have[node]);
            may_have.push(node.packings.clone().any(leads_to_it));
        }
        Self { old, new: old.successor(), marks, may_have, copies: vec![[None; 3]; old.nodes.len()], watch }
    }

    fn copy(&mut self, node: usize, kept: Kept) -> Fallible<Option<usize>> {
        let kept = match kept {
            _ if self.may_have[node] => kept,
            Kept::Having => return Ok(None),
            _ => Kept::All,
        };
        if let Some(known) = self.copies[node][kept as usize] {
            return Ok(known);
        }
        let old = self.old;
        let mut packings = Vec::new();
        for place in old.nodes[node].packings.clone() {
            let packing = &old.packings[place];
            match (kept, self.marks[place]) {
                (Kept::Lacking, true) => {}
                (Kept::Lacking, false) => packings.extend(self.copy_packing(packing, |_| Kept::Lacking)?),
                (Kept::All, _) | (Kept::Having, true) => packings.extend(self.copy_packing(packing, |_| Kept::All)?),
                // A tree may have it twice, and belongs to the first of its parts that does.
                (Kept::Having, false) => {
                    for (first, below) in old.below(packing).enumerate() {
                        let kept = |part: usize| {
                            [Kept::Lacking, Kept::Having, Kept::All][(part.cmp(&first) as isize + 1) as usize]
                        };
                        if descend(|| self.copy(below, Kept::Having))?.is_some() {
                            packings.extend(self.copy_packing(packing, kept)?);
                        }
                    }
                }
            }
        }
        super::check_count(self.new.packings.len(), self.watch, "ways to have these constituents")?;
        let copy = (!packings.is_empty()).then(|| self.new.add_node(old.nodes[node].edge, packings));
        self.copies[node][kept as usize] = Some(copy);
        Ok(copy)
    }

    fn copy_packing(&mut self, packing: &Packing, kept: impl Fn(usize) -> Kept) -> Fallible<Option<Packing>> {
        let old = self.old;
        let copies = old.below(packing).enumerate().map(|(part, below)| descend(|| self.copy(below, kept(part))));
        let below = copies.collect::<Fallible<Option<Vec<_>>>>()?;
        Ok(below.map(|below| self.new.transplant(old, packing, &below)))
    }
}
