//! Running rules over a lattice.
//!
//! Of all the ways in which a rule matches, the first is taken: that with the oldest first member, then the oldest
//! second one, and so on. Rules that remove things are not confluent, so grammars rely on this order.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::lattice::{Item, Lattice, Step};
use super::rule::{Found, Matches, Rule, RuleSet};
use crate::machine::Machine;
use crate::structure::{Sort, Structure};

/// A rule set gets this many steps, and this many cells for what it adds, for each item and ten more.
/// The English Resource Grammar takes about 15 steps a token.
const STEPS_PER_ITEM: usize = 300;
const CELLS_PER_ITEM: usize = 1 << 18;

impl RuleSet {
    /// Runs each rule until it changes nothing. This resets the machine.
    pub fn run(&self, lattice: &mut Lattice, machine: &mut Machine, matches: &mut Matches) -> Found<()> {
        if self.is_empty() {
            return Ok(());
        }
        let types = machine.heap.types;
        let sorts = lattice.items.iter().map(|item| self.probe(types, &item.value)).collect();
        let allowance = lattice.items.len() + 10;
        let mut run = Run {
            set: self,
            lattice,
            machine,
            matches,
            sorts,
            allowance,
            cells: 0,
            tries: 0,
            search: Search::default(),
        };
        let mut number = 0;
        while let Some(rule) = self.rules.get(number) {
            number = match run.repeat(number)? {
                true => rule.jump.unwrap_or(number + 1),
                false => number + 1,
            };
        }
        Ok(())
    }
}

struct Run<'a, 'g> {
    set: &'a RuleSet,
    lattice: &'a mut Lattice,
    machine: &'a mut Machine<'g>,
    matches: &'a mut Matches,
    /// For each item, its probed sorts.
    sorts: Vec<Box<[Sort]>>,
    allowance: usize,
    cells: usize,
    tries: u64,
    search: Search,
}

/// The search for one rule's matches.
#[derive(Default)]
struct Search {
    /// For each member, the items that may be it, oldest first. Removed ones stay listed.
    candidates: Vec<Vec<u32>>,
    /// For each candidate for the first member: all its matches among the items before this one have been tried.
    tried: Vec<u32>,
    /// The members so far.
    chosen: Vec<u32>,
    /// The matches that removed nothing. They still hold, and would add their outputs again between new vertices.
    spent: FxHashSet<Box<[u32]>>,
}

impl Run<'_, '_> {
    /// Applies a rule until it changes nothing, or once if it jumps. Says whether it changed anything.
    fn repeat(&mut self, number: usize) -> Found<bool> {
        let rule = &self.set.rules[number];
        let members = rule.arity.members();
        self.search.candidates.resize_with(self.search.candidates.len().max(members), Vec::new);
        self.search.candidates.iter_mut().for_each(Vec::clear);
        self.search.tried.clear();
        self.search.spent.clear();
        for member in 0..members {
            self.gather(rule, member, 0)?;
            if self.search.candidates[member].is_empty() {
                return Ok(false);
            }
        }
        let mut changed = false;
        let mut first = 0;
        while let Some(&item) = self.search.candidates[0].get(first) {
            let count = self.lattice.items.len() as u32;
            self.search.tried.resize(self.search.tried.len().max(first + 1), 0);
            let tried = self.search.tried[first];
            self.search.chosen.clear();
            if tried == count || !self.choose(number, item, tried)? {
                self.search.tried[first] = count;
                first += 1;
                continue;
            }
            changed = true;
            if rule.jump.is_some() {
                break;
            }
            (0..members).try_for_each(|member| self.gather(rule, member, count))?;
            // With one member, what did not match before still does not.
            if members > 1 {
                first = 0;
            }
        }
        Ok(changed)
    }

    /// Adds the candidates for a member among the items from `oldest` on.
    fn gather(&mut self, rule: &Rule, member: usize, oldest: u32) -> Found<()> {
        let live = &self.lattice.live;
        for &item in &live[live.partition_point(|&item| item < oldest)..] {
            if rule.admits(member, &self.sorts[item as usize], self.machine, self.matches)? {
                self.search.candidates[member].push(item);
            }
        }
        Ok(())
    }

    /// Takes an item as the next member, and looks for the rest. Some member must be no older than `oldest`.
    fn choose(&mut self, number: usize, item: u32, oldest: u32) -> Found<bool> {
        let rule = &self.set.rules[number];
        self.tries += 1;
        if self.tries.is_multiple_of(1024) {
            self.machine.watch.check()?;
        }
        if self.lattice.item(item).removed_by.is_some() || self.search.chosen.contains(&item) {
            return Ok(false);
        }
        self.search.chosen.push(item);
        let next = self.search.chosen.len();
        let oldest = if item >= oldest { 0 } else { oldest };
        let fits = rule.positions.hold(self.lattice, &self.search.chosen);
        if fits && next == rule.arity.members() {
            if oldest == 0 && self.apply(number)? {
                return Ok(true);
            }
        } else if fits {
            let is_last = next + 1 == rule.arity.members();
            let candidates = &self.search.candidates[next];
            for place in candidates.partition_point(|&item| is_last && item < oldest)..candidates.len() {
                if crate::structure::descend(|| self.choose(number, self.search.candidates[next][place], oldest))? {
                    return Ok(true);
                }
            }
        }
        self.search.chosen.pop();
        Ok(false)
    }

    /// Applies a rule to the chosen members, and says whether that changed anything.
    fn apply(&mut self, number: usize) -> Found<bool> {
        let rule = &self.set.rules[number];
        if self.search.spent.contains(&self.search.chosen[..]) {
            return Ok(false);
        }
        let member = |&item: &u32| (&*self.lattice.item(item).value, &*self.sorts[item as usize]);
        let members: Vec<_> = self.search.chosen.iter().map(member).collect();
        let Some(outputs) = rule.apply(&members, self.machine)? else { return Ok(false) };
        let members: Box<[u32]> = self.search.chosen[..].into();
        let Some(places) = rule.positions.place(self.lattice, &members) else { return Ok(false) };
        let mut inputs = members[..rule.arity.inputs].to_vec();
        let first = self.lattice.items.len() as u32;
        for (value, [from, to]) in outputs.into_iter().zip(places) {
            let sorts = self.set.probe(self.machine.heap.types, &value);
            match self.equal(&value, &sorts, [from, to])? {
                Some(equal) => inputs.retain(|&input| input != equal),
                None => {
                    self.cells += value.size();
                    self.sorts.push(sorts);
                    let sources = if rule.arity.inputs == 0 { &members[..] } else { &members[..rule.arity.inputs] };
                    let spans = sources.iter().map(|&source| self.lattice.item(source).span.clone());
                    let span = spans.flatten().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
                    let origin = self.lattice.item(members[0]).origin;
                    self.lattice.add(Item { from, to, value, origin, span, removed_by: None });
                }
            }
        }
        let added = first..self.lattice.items.len() as u32;
        if added.is_empty() && inputs.is_empty() {
            return Ok(false);
        }
        if inputs.is_empty() {
            self.search.spent.insert(members.clone());
        }
        for &input in &inputs {
            self.lattice.remove(input);
            let Item { from, to, .. } = *self.lattice.item(input);
            if rule.closes_gap && !self.lattice.reaches(from, to) {
                self.lattice.close_gap(from, to);
                // Old items are now neighbours.
                self.search.tried.clear();
            }
        }
        self.lattice.steps.push(Step { rule: number, members, added });
        if self.lattice.steps.len() > STEPS_PER_ITEM * self.allowance || self.cells > CELLS_PER_ITEM * self.allowance {
            return Err(rule.runaway(format!("the mapping rule `{}` never stops", rule.name.symbol)).into());
        }
        self.machine.watch.check()?;
        Ok(true)
    }

    /// An item in this place with an equivalent value.
    fn equal(&mut self, value: &Arc<Structure>, sorts: &[Sort], [from, to]: [u32; 2]) -> Found<Option<u32>> {
        for &number in self.lattice.outgoing(from) {
            let item = self.lattice.item(number);
            if item.to == to && *self.sorts[number as usize] == *sorts {
                let mut equal = item.value == *value;
                if !equal {
                    crate::machine::conclude(
                        self.machine.equivalent_structures(&item.value, value).map(|it| equal = it),
                    )?;
                }
                if equal {
                    return Ok(Some(number));
                }
            }
        }
        Ok(None)
    }
}
