//! The start of a grammar that names none.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{Expr, ExprKind};
use rustc_hash::FxHashMap;

/// What the mother of the first production says of any sentence: not the values that only its daughters could fill.
pub(crate) fn implied(mother: &Expr) -> Expr {
    let mut start = mother.clone();
    drop_fields(&mut start, &is_built);
    let mut mentions = FxHashMap::<Symbol, usize>::default();
    start.walk(&mut |part| {
        if let ExprKind::Variable(name) = part.kind {
            *mentions.entry(name).or_default() += 1;
        }
    });
    drop_fields(&mut start, &|value| matches!(value.kind, ExprKind::Variable(name) if mentions[&name] == 1));
    start
}

/// Whether a value is a term or a collection with a variable in it.
fn is_built(value: &Expr) -> bool {
    let mut has_variable = false;
    value.walk(&mut |part| has_variable |= matches!(part.kind, ExprKind::Variable(_)));
    has_variable && matches!(value.kind, ExprKind::Builtin(..) | ExprKind::List(..) | ExprKind::Set(_))
}

fn drop_fields(value: &mut Expr, is_dropped: &dyn Fn(&Expr) -> bool) {
    match &mut value.kind {
        ExprKind::Category(_, fields) | ExprKind::Bundle(fields) => {
            fields.retain(|field| !is_dropped(&field.value));
            fields.iter_mut().for_each(|field| drop_fields(&mut field.value, is_dropped));
        }
        ExprKind::And(parts) => parts.iter_mut().for_each(|part| drop_fields(part, is_dropped)),
        _ => {}
    }
}
