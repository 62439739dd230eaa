//! A forest with what has been taken from it: its readings in order, their number, and the choices among them.

use std::sync::Arc;
use std::time::Instant;

use num_bigint::BigUint;

use super::restore::{Builder, Restored};
use super::score::Merit;
use super::search::{Search, Tools};
use super::trees::Trees;
use super::{Fallible, Forest};
use crate::machine::Machine;
use crate::model::{Choice, Constituent, Model, Reading};

/// In which order readings are listed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    BestFirst,
    /// As if the grammar had no weights. That is less work where all are wanted, and the same under every model.
    Unweighted,
}

pub(crate) struct Unpacker {
    pub forest: Arc<Forest>,
    /// The forest before any [`Unpacker::select`].
    whole: Arc<Forest>,
    restored: Restored,
    /// It is made when the first tree is wanted, which counting seldom comes to.
    builder: Option<Builder>,
    /// By their [`Order`].
    searches: [Option<Search>; 2],
}

impl Unpacker {
    pub fn new(forest: Forest, restored: Restored) -> Self {
        let forest = Arc::new(forest);
        Self { whole: forest.clone(), forest, restored, builder: None, searches: [None, None] }
    }

    /// The reading at this place, counting from 0.
    pub fn reading(
        &mut self,
        (order, place): (Order, usize),
        model: &Model,
        machine: &mut Machine,
    ) -> Fallible<Option<Reading>> {
        // A place far past the end is refused without listing all that comes before.
        let is_far = place > self.found() + 1000 && self.forest.count() <= place.into();
        let found = if is_far { None } else { self.nth(order, place, model, machine)? };
        let (Some((top, merit)), Some(builder)) = (found, &mut self.builder) else { return Ok(None) };
        let reading = builder.unpack(top, model, machine)?;
        debug_assert!(order == Order::Unweighted || reading.branches[0].score == merit.score, "the search mis-scored");
        Ok(Some(reading))
    }

    fn nth(
        &mut self,
        order: Order,
        place: usize,
        model: &Model,
        machine: &mut Machine,
    ) -> Fallible<Option<(u32, Merit)>> {
        let started = Instant::now();
        let new = || Builder::new(Trees::new(self.forest.clone(), model), self.restored.clone());
        let builder = self.builder.get_or_insert_with(new);
        let weighted = order == Order::BestFirst && model.grammar.0.weights.is_some();
        let slot = &mut self.searches[usize::from(weighted)];
        let search = slot.get_or_insert_with(|| Search::new(&builder.trees, model, weighted));
        let found = search.nth(place, &mut Tools { builder, model, machine });
        self.restored.count_time(started.elapsed());
        if found.is_err() {
            self.searches = [None, None];
            self.builder = None;
        }
        found
    }

    /// How many readings have been seen.
    fn found(&self) -> usize {
        self.searches.iter().flatten().map(|search| search.found().len()).max().unwrap_or(0)
    }

    fn complete(&self) -> Option<&Search> {
        self.searches.iter().flatten().find(|search| search.is_complete)
    }

    pub fn count(&mut self, model: &Model, machine: &mut Machine) -> Fallible<BigUint> {
        if !self.forest.needs_checking {
            return Ok(self.forest.count());
        } else if self.complete().is_none() {
            self.nth(Order::Unweighted, usize::MAX, model, machine)?;
        }
        Ok(self.found().into())
    }

    /// The least and the most readings that there may be. They are built to be counted if there are at most `few`.
    pub fn bounds(&mut self, few: usize, model: &Model, machine: &mut Machine) -> Fallible<[BigUint; 2]> {
        let mut most = self.forest.count();
        if !self.forest.needs_checking {
            return Ok([most.clone(), most]);
        } else if most <= few.into() {
            self.count(model, machine)?;
        } else if self.found() == 0 {
            self.nth(Order::BestFirst, 0, model, machine)?;
        }
        if self.complete().is_some() {
            most = self.found().into();
        }
        Ok([self.found().into(), most])
    }

    /// The readings that have a constituent, or those that lack it.
    pub fn select(&self, constituent: &Constituent, has: bool, model: &Model, machine: &Machine) -> Fallible<Self> {
        let forest = self.forest.select((constituent, has), &self.whole, model, &machine.watch)?;
        Ok(Self { whole: self.whole.clone(), ..Self::new(forest, self.restored.clone()) })
    }

    pub fn choices(&mut self, model: &Model, machine: &mut Machine) -> Fallible<Vec<Choice>> {
        if !self.forest.needs_checking {
            return self.forest.choices(model, &machine.watch);
        }
        self.count(model, machine)?;
        let (Some(search), Some(builder)) = (self.complete(), &self.builder) else { return Ok(Vec::new()) };
        builder.trees.to_forest(search.found().iter().map(|&(top, _)| top)).choices(model, &machine.watch)
    }
}
