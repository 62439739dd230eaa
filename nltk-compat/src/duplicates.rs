//! Productions that are listed twice, perhaps with their features in another order or their variables renamed, and
//! those that can become the same once their variables are bound. NLTK counts a tree that two of these build once.

use std::hash::BuildHasher;

use gelid_syntax::Symbol;
use gelid_syntax::ast::{Expr, ExprKind, Field};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::production::Production;

/// For each production that is no repeat, the first of a family in which any two can become the same.
pub(crate) fn families(productions: &[Production]) -> Vec<Option<usize>> {
    let mut outlines = FxHashMap::<u64, Vec<Vec<usize>>>::default();
    let family = |(index, repeated): (usize, bool)| {
        let production = &productions[index];
        if repeated || matches!(production.daughters[..], [Expr { kind: ExprKind::String(_), .. }]) {
            return (!repeated).then_some(index);
        }
        let key = production.daughters.iter().map(outline).fold(outline(&production.mother), mix);
        let families = outlines.entry(key).or_default();
        let alike = |&other: &usize| Comparison::Instances(Vec::new()).productions(production, &productions[other]);
        let Some(family) = families.iter_mut().find(|family| family.iter().all(alike)) else {
            families.push(vec![index]);
            return Some(index);
        };
        family.push(index);
        Some(family[0])
    };
    repeats(productions).into_iter().enumerate().map(family).collect()
}

/// A hash of what binding variables cannot change: the name of a category, and those of its features.
fn outline(category: &Expr) -> u64 {
    let features = |fields: &[Field]| {
        fields.iter().map(|field| mix(field.feature.symbol.index().into(), 0)).fold(1, u64::wrapping_add)
    };
    match &category.kind {
        ExprKind::Category(name, fields) => mix(name.symbol.index().into(), features(fields)),
        ExprKind::Bundle(fields) => features(fields),
        _ => fingerprint(category),
    }
}

/// For each production, whether it repeats an earlier one.
fn repeats(productions: &[Production]) -> Vec<bool> {
    let mut latest = FxHashMap::with_capacity_and_hasher(productions.len(), FxBuildHasher);
    // For each production, the one before it with the same fingerprint.
    let mut previous = Vec::with_capacity(productions.len());
    let mut repeats = Vec::with_capacity(productions.len());
    for (index, production) in productions.iter().enumerate() {
        let key = sequence_fingerprint(fingerprint(&production.mother), &production.daughters);
        let nearest = latest.insert(key, index);
        previous.push(nearest);
        let mut alike = std::iter::successors(nearest, |&other| previous[other]);
        repeats.push(alike.any(|other| Comparison::Renaming(Vec::new()).productions(production, &productions[other])));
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

/// What a variable may stand against.
enum Comparison {
    /// One other variable. These are the pairs so far.
    Renaming(Vec<(Symbol, Symbol)>),
    /// Any one value. These are the bindings so far.
    Instances(Vec<(Operand, Operand)>),
}

/// A variable of the first or the second production, or the fingerprint of a value.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Variable(usize, Symbol),
    Value(u64),
}

/// Makes two values one, of which one at least is written as a variable.
fn bind(bindings: &mut Vec<(Operand, Operand)>, values: [&Expr; 2]) -> bool {
    let resolve = |side: usize| {
        let written = match values[side].kind {
            ExprKind::Variable(name) => Operand::Variable(side, name),
            _ => Operand::Value(fingerprint(values[side])),
        };
        // Only an unbound variable is ever bound, so a chain of bindings runs forward.
        bindings.iter().fold(written, |operand, &(variable, value)| if operand == variable { value } else { operand })
    };
    match (resolve(0), resolve(1)) {
        (Operand::Value(a), Operand::Value(b)) => return a == b,
        (variable @ Operand::Variable(..), value) | (value, variable) => bindings.push((variable, value)),
    }
    true
}

impl Comparison {
    fn productions(&mut self, a: &Production, b: &Production) -> bool {
        self.all_same(&a.daughters, &b.daughters) && self.same(&a.mother, &b.mother)
    }

    fn same(&mut self, a: &Expr, b: &Expr) -> bool {
        use ExprKind::*;
        match (&a.kind, &b.kind) {
            (Name(a), Name(b)) | (String(a), String(b)) | (Bound(a), Bound(b)) => a == b,
            (Integer(a), Integer(b)) => a == b,
            (Variable(_), _) | (_, Variable(_)) => self.pair(a, b),
            (Category(x, a), Category(y, b)) => x.symbol == y.symbol && self.same_fields(a, b),
            (Bundle(a), Bundle(b)) => self.same_fields(a, b),
            (List(a, _), List(b, _)) | (And(a), And(b)) => self.all_same(a, b),
            (Set(a), Set(b)) => a.len() == b.len() && self.covers(a, b) && self.covers(b, a),
            (Builtin(f, a), Builtin(g, b)) => f == g && self.all_same(a, b),
            _ => false,
        }
    }

    fn pair(&mut self, a: &Expr, b: &Expr) -> bool {
        let pairs = match self {
            Self::Renaming(pairs) => pairs,
            Self::Instances(bindings) => return bind(bindings, [a, b]),
        };
        let (&ExprKind::Variable(a), &ExprKind::Variable(b)) = (&a.kind, &b.kind) else { return false };
        if let Some(&known) = pairs.iter().find(|&&(x, y)| x == a || y == b) {
            return known == (a, b);
        }
        pairs.push((a, b));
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
