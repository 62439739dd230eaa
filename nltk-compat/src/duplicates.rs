//! Productions that are listed twice, perhaps with their features in another order or their variables renamed.

use std::hash::BuildHasher;

use gelid_syntax::Symbol;
use gelid_syntax::ast::{Expr, ExprKind, Field};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::production::Production;

/// For each production, whether it repeats an earlier one.
pub(crate) fn repeats(productions: &[Production]) -> Vec<bool> {
    let mut latest = FxHashMap::with_capacity_and_hasher(productions.len(), FxBuildHasher);
    // For each production, the one before it with the same fingerprint.
    let mut previous = Vec::with_capacity(productions.len());
    let mut repeats = Vec::with_capacity(productions.len());
    for (index, production) in productions.iter().enumerate() {
        let key = sequence_fingerprint(fingerprint(&production.mother), &production.daughters);
        let nearest = latest.insert(key, index);
        previous.push(nearest);
        let mut alike = std::iter::successors(nearest, |&other| previous[other]);
        repeats.push(alike.any(|other| same_production(production, &productions[other])));
    }
    repeats
}

fn mix(first: u64, second: u64) -> u64 {
    let mixed = FxBuildHasher.hash_one((first, second));
    mixed ^ (mixed >> 29)
}

/// A hash that ignores the order of features and the names of variables.
fn fingerprint(value: &Expr) -> u64 {
    let unordered = |fields: &[Field]| {
        let hashes = fields.iter().map(|field| mix(field.feature.symbol.index().into(), fingerprint(&field.value)));
        hashes.fold(1, u64::wrapping_add)
    };
    match &value.kind {
        ExprKind::Name(symbol) | ExprKind::String(symbol) => symbol.index().into(),
        ExprKind::Integer(number) => !number.cast_unsigned(),
        ExprKind::Category(name, fields) => mix(name.symbol.index().into(), unordered(fields)),
        ExprKind::Bundle(fields) => unordered(fields),
        ExprKind::Set(parts) => parts.iter().map(fingerprint).fold(2, u64::wrapping_add),
        ExprKind::List(parts, _) | ExprKind::And(parts) | ExprKind::Builtin(_, parts) => sequence_fingerprint(3, parts),
        _ => 0,
    }
}

fn sequence_fingerprint(seed: u64, values: &[Expr]) -> u64 {
    values.iter().map(fingerprint).fold(seed, mix)
}

fn same_production(a: &Production, b: &Production) -> bool {
    let mut renaming = Renaming::default();
    renaming.all_same(&a.daughters, &b.daughters) && renaming.same(&a.mother, &b.mother)
}

/// A one-to-one pairing of the variables of two productions.
#[derive(Default)]
struct Renaming {
    pairs: Vec<(Symbol, Symbol)>,
}

impl Renaming {
    fn same(&mut self, a: &Expr, b: &Expr) -> bool {
        use ExprKind::*;
        match (&a.kind, &b.kind) {
            (Name(a), Name(b)) | (String(a), String(b)) | (Bound(a), Bound(b)) => a == b,
            (Integer(a), Integer(b)) => a == b,
            (&Variable(a), &Variable(b)) => self.pair(a, b),
            (Category(x, a), Category(y, b)) => x.symbol == y.symbol && self.same_fields(a, b),
            (Bundle(a), Bundle(b)) => self.same_fields(a, b),
            (List(a, _), List(b, _)) | (And(a), And(b)) => self.all_same(a, b),
            (Set(a), Set(b)) => a.len() == b.len() && self.covers(a, b) && self.covers(b, a),
            (Builtin(f, a), Builtin(g, b)) => f == g && self.all_same(a, b),
            _ => false,
        }
    }

    fn pair(&mut self, a: Symbol, b: Symbol) -> bool {
        if let Some(&known) = self.pairs.iter().find(|&&(x, y)| x == a || y == b) {
            return known == (a, b);
        }
        self.pairs.push((a, b));
        true
    }

    fn all_same(&mut self, a: &[Expr], b: &[Expr]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.same(a, b))
    }

    fn covers(&mut self, a: &[Expr], b: &[Expr]) -> bool {
        a.iter().all(|a| b.iter().any(|b| self.same(a, b)))
    }

    fn same_fields(&mut self, a: &[Field], b: &[Field]) -> bool {
        let partner = |field: &Field| b.iter().find(|other| other.feature.symbol == field.feature.symbol);
        a.len() == b.len() && a.iter().all(|field| partner(field).is_some_and(|b| self.same(&field.value, &b.value)))
    }
}
