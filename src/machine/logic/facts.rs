//! What a world says, laid out for look-up.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use gelid_syntax::Symbol;
use rustc_hash::FxHashMap;

use crate::structure::{Heap, Kind, Sort, Structure};

/// What a constant denotes.
#[derive(Clone)]
pub(crate) enum Meaning {
    Relation(Arc<Relation>),
    Value(Arc<Structure>),
}

pub(crate) struct Facts {
    /// Each is set once those that it is defined by are. Until then its constant denotes itself.
    pub meanings: FxHashMap<Symbol, OnceLock<Meaning>>,
    pub individuals: Arc<Relation>,
}

impl Facts {
    pub fn meaning(&self, constant: Sort) -> Option<&Meaning> {
        matches!(constant.kind(), Kind::Atom | Kind::String).then(|| self.meanings.get(&constant.symbol())?.get())?
    }

    /// The same facts with other symbols.
    pub fn renamed(&self, heap: &mut Heap, rename: &impl Fn(Symbol) -> Symbol) -> Self {
        let table = |old: &Relation| {
            Arc::new(Relation::new(old.arity(), old.cells.iter().map(|cell| cell.renamed(rename)).collect()))
        };
        let mut meanings = FxHashMap::default();
        for (&name, meaning) in &self.meanings {
            let meaning = meaning.get().map(|meaning| match meaning {
                Meaning::Relation(relation) => Meaning::Relation(table(relation)),
                Meaning::Value(value) => Meaning::Value(heap.renamed(value, rename).into()),
            });
            meanings.insert(rename(name), meaning.map(OnceLock::from).unwrap_or_default());
        }
        Self { meanings, individuals: table(&self.individuals) }
    }

    pub fn has_individual(&self, individual: Sort) -> bool {
        self.individuals.contains(&[individual])
    }
}

/// A set of atoms, or of lists of atoms that are all as long.
pub(crate) struct Relation {
    /// The rows, sorted, one after the other.
    cells: Vec<Sort>,
    columns: Vec<OnceLock<Index>>,
}

struct Index {
    /// The numbers of the rows, by their values in this column.
    rows: Vec<u32>,
    values: Vec<Sort>,
}

impl Relation {
    /// `cells` are rows of `arity` values, which is not 0.
    pub fn new(arity: usize, mut cells: Vec<Sort>) -> Self {
        if arity == 1 {
            cells.sort_unstable();
            cells.dedup();
        } else {
            let mut rows: Vec<_> = cells.chunks_exact(arity).collect();
            rows.sort_unstable();
            rows.dedup();
            cells = rows.concat();
        }
        Self { cells, columns: (0..arity).map(|_| OnceLock::new()).collect() }
    }

    pub fn arity(&self) -> usize {
        self.columns.len()
    }

    pub fn len(&self) -> usize {
        self.cells.len() / self.arity()
    }

    pub fn cells(&self) -> &[Sort] {
        &self.cells
    }

    pub fn row(&self, number: usize) -> &[Sort] {
        &self.cells[number * self.arity()..][..self.arity()]
    }

    pub fn contains(&self, row: &[Sort]) -> bool {
        match *row {
            [only] => self.arity() == 1 && self.cells.binary_search(&only).is_ok(),
            _ => self.index(0).rows.binary_search_by(|&number| self.row(number as usize).cmp(row)).is_ok(),
        }
    }

    /// The different values in a column.
    pub(super) fn values(&self, column: usize) -> &[Sort] {
        if self.arity() == 1 { &self.cells } else { &self.index(column).values }
    }

    /// The places, for [`Relation::row_by`], of the rows that have this value in a column.
    pub(super) fn with(&self, column: usize, value: Sort) -> Range<usize> {
        let (rows, at) = (&self.index(column).rows, |&number: &u32| self.row(number as usize)[column]);
        rows.partition_point(|row| at(row) < value)..rows.partition_point(|row| at(row) <= value)
    }

    pub(super) fn row_by(&self, column: usize, place: usize) -> &[Sort] {
        self.row(self.index(column).rows[place] as usize)
    }

    fn index(&self, column: usize) -> &Index {
        self.columns[column].get_or_init(|| {
            let (mut rows, at) = (Vec::from_iter(0..self.len() as u32), |&row: &u32| self.row(row as usize)[column]);
            rows.sort_by_key(at);
            let mut values: Vec<_> = rows.iter().map(at).collect();
            values.dedup();
            Index { rows, values }
        })
    }
}
