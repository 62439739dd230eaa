//! Type constraints as definite clauses, after Götz and Meurers, and the search for structures that satisfy them.
//!
//! The world is closed: each object has one most specific type. So each such type gets a clause for each way to satisfy
//! the constraints that it inherits, and a node is checked by unifying it with a clause of one of its subtypes. A node
//! that has been checked carries a mark, which is what ends a cyclic query.

mod classes;
mod clause;
mod goals;
mod listing;
mod search;
mod selection;
mod species;

use std::sync::Arc;

use gelid_syntax::{Diagnostic, Span, Symbol};

pub(crate) use search::Search;

use crate::machine::Machine;
use crate::structure::{Feature, Sort, Structure};
use classes::{Class, Classes};
use clause::Clause;

/// One `constraint`, evaluated.
pub(crate) struct Constraint {
    /// It holds of these and their subtypes.
    pub types: Vec<Sort>,
    /// The types that its antecedent tests further down. A node must be split to know whether it is one of them.
    pub tested: Vec<Sort>,
    pub alternatives: Vec<Arc<Structure>>,
    pub span: Span,
}

/// What the `order` directives name, earliest first.
#[derive(Default)]
pub(crate) struct Order {
    pub types: Vec<Sort>,
    pub features: Vec<Feature>,
}

/// The compiled constraints of a grammar. The default theory has none.
pub(crate) struct Theory {
    classes: Classes,
    order: Order,
    clauses: Vec<Clause>,
    /// For each type that is not simple, the clauses of its most specific subtypes in the order in which to try them.
    definitions: Vec<Box<[usize]>>,
    /// The mark of a checked node. As a feature, it follows the node through unification and copying.
    checked: Feature,
}

impl Default for Theory {
    fn default() -> Self {
        let checked = Feature::named(Symbol::new("\0checked"));
        Self {
            classes: Classes::default(),
            order: Order::default(),
            clauses: Vec::new(),
            definitions: Vec::new(),
            checked,
        }
    }
}

impl Theory {
    pub fn compile(constraints: &[Constraint], order: Order, machine: &mut Machine) -> Result<Self, Box<Diagnostic>> {
        let types = &*machine.program.types;
        if constraints.is_empty() {
            return Ok(Self { classes: Classes::simple(types), ..Self::default() });
        }
        let defined: Vec<_> = constraints.iter().flat_map(|it| it.types.iter().chain(&it.tested).copied()).collect();
        let mut theory = Self { classes: Classes::new(types, &defined), order, ..Self::default() };
        let mut clauses = Vec::new();
        for sort in types.all().filter(|&sort| theory.classes.is_minimal(sort)) {
            clauses.extend(theory.clauses_of(sort, constraints, machine)?);
        }
        // Without a directive, a clause that ends a recursion goes before one that continues it.
        clauses.sort_by_cached_key(|clause| {
            let directed = theory.order.types.iter().position(|&named| types.subsumes(named, clause.sort));
            (directed.unwrap_or(usize::MAX), clause.shrinking.is_some())
        });
        let definition = |sort: Sort| match theory.classes.of(sort) {
            Class::Simple => Box::default(),
            _ => (0..clauses.len()).filter(|&index| types.subsumes(sort, clauses[index].sort)).collect(),
        };
        theory.definitions = types.all().map(definition).collect();
        theory.clauses = clauses;
        Ok(theory)
    }

    /// Whether every structure satisfies it.
    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty()
    }

    fn definition(&self, sort: Sort) -> impl Iterator<Item = &Clause> {
        self.definitions[sort.index()].iter().map(|&index| &self.clauses[index])
    }
}
