//! Names as a user types them. TDL ignores their case, and its reader stores types in lower case and features in upper.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{Expr, ExprKind};

use super::{Compiled, Formalism};
use crate::structure::{Feature, descend};

impl Compiled {
    /// Whether the formalism takes two names that differ only in case for one.
    pub fn folds_names(&self) -> bool {
        self.sources.names().next().and_then(Formalism::of) == Some(Formalism::Tdl)
    }

    /// The feature that the user means by a name, if anything has that name.
    pub fn typed_feature(&self, name: &str) -> Option<Feature> {
        let folded = self.folds_names().then(|| Symbol::get(&name.to_uppercase())).flatten().map(Feature::named);
        let folded = folded.filter(|feature| self.program.types.introducers.contains_key(feature));
        folded.or_else(|| Symbol::get(name).map(Feature::named))
    }

    /// Spells the types and features of an expression as the grammar does. Other names stay as they are.
    pub fn respell(&self, expr: &mut Expr) {
        if self.folds_names() {
            self.fold(expr);
        }
    }

    fn fold(&self, expr: &mut Expr) {
        let fold_type = |name: &mut Symbol| {
            let folded = Symbol::get(&name.text().to_lowercase());
            *name = folded.filter(|&folded| self.program.types.named(folded).is_some()).unwrap_or(*name);
        };
        let fold_feature = |name: &mut Symbol| *name = self.typed_feature(&name.text()).map_or(*name, Feature::name);
        match &mut expr.kind {
            ExprKind::Name(name) => fold_type(name),
            ExprKind::Category(name, _) => fold_type(&mut name.symbol),
            ExprKind::Select(_, path) => path.iter_mut().for_each(|name| fold_feature(&mut name.symbol)),
            _ => {}
        }
        let parts: Vec<&mut Expr> = match &mut expr.kind {
            ExprKind::Bundle(fields) | ExprKind::Category(_, fields) => {
                fields.iter_mut().for_each(|field| fold_feature(&mut field.feature.symbol));
                fields.iter_mut().map(|field| &mut field.value).collect()
            }
            ExprKind::List(items, rest) => items.iter_mut().chain(rest.as_deref_mut()).collect(),
            ExprKind::Select(value, _) => vec![value],
            ExprKind::Set(parts)
            | ExprKind::And(parts)
            | ExprKind::Or(parts)
            | ExprKind::Call(_, parts)
            | ExprKind::Builtin(_, parts) => parts.iter_mut().collect(),
            _ => Vec::new(),
        };
        parts.into_iter().for_each(|part| descend(|| self.fold(part)));
    }
}
