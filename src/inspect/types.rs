//! The type hierarchy as it was written. The bounds that the compiler adds have no names, and are passed over.

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind, Field};
use gelid_syntax::{Span, Symbol};

use super::item::Item;
use crate::grammar::mentions::Kind;
use crate::structure::{Node, Sort};

/// Something that a type demands of its objects.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// The type that it is written on.
    pub owner: Item,
    /// Its text: a part of the type's definition or of an addendum, or a whole `constraint`.
    pub span: Span,
}

impl Item {
    fn sort(&self) -> Option<Sort> {
        self.grammar.0.program.types.named(self.symbol).filter(|_| self.kind == Kind::Type)
    }

    /// The supertypes that a type names. Of an entry, a rule, a start or a label, the types that it is an instance of.
    pub fn parents(&self) -> Vec<Self> {
        let types = &self.grammar.0.program.types;
        let mut names = Vec::new();
        for (written, _) in self.written().into_iter().filter(|_| self.kind != Kind::Template) {
            match &written.kind {
                DefinitionKind::Type { parents, .. } => names.extend(parents.iter().map(|parent| parent.symbol)),
                DefinitionKind::Rule(_) if written.expressions().len() > 1 => {}
                _ => names.extend(written.expressions().into_iter().flat_map(conjuncts).filter_map(head)),
            }
        }
        if names.is_empty() && self.sort().is_some_and(|sort| sort != Sort::TOP) {
            names.extend(types.name(Sort::TOP));
        }
        let mut parents = Vec::new();
        for name in names.into_iter().filter(|&name| types.named(name).is_some()) {
            let parent = Self::new(&self.grammar, Kind::Type, name);
            parents.extend((!parents.contains(&parent)).then_some(parent));
        }
        parents
    }

    /// The types that name this one as a supertype, in alphabetical order.
    pub fn children(&self) -> Vec<Self> {
        let Some(sort) = self.sort() else { return Vec::new() };
        let children = self.grammar.0.module.definitions.iter().filter_map(|definition| match &definition.kind {
            DefinitionKind::Type { name, parents, .. } if parents.is_empty() => (sort == Sort::TOP).then_some(name),
            DefinitionKind::Type { name, parents, .. } => {
                parents.iter().any(|it| it.symbol == self.symbol).then_some(name)
            }
            _ => None,
        });
        Self::sorted(&self.grammar, Kind::Type, children.map(|name| name.symbol))
    }

    /// The constraints of a type: its own, and then those that it inherits, the nearest first.
    pub fn constraints(&self) -> Vec<Constraint> {
        let types = &self.grammar.0.program.types;
        let Some(sort) = self.sort() else { return Vec::new() };
        let mut found = Vec::new();
        for definition in &self.grammar.0.module.definitions {
            let (owner, spans) = match &definition.kind {
                DefinitionKind::Type { name, body: Some(body), .. } => {
                    (Some(name.symbol), conjuncts(body).iter().map(|part| part.span).collect())
                }
                DefinitionKind::Constraint { antecedent, consequent } => {
                    (conjuncts(antecedent).iter().find_map(head), vec![antecedent.span.to(consequent.span)])
                }
                _ => continue,
            };
            let owner = owner.and_then(|name| Some((name, types.named(name)?)));
            if let Some((name, above)) = owner.filter(|&(_, above)| types.subsumes(above, sort)) {
                let owner = Self::new(&self.grammar, Kind::Type, name);
                found.extend(spans.into_iter().map(|span| (above, Constraint { owner: owner.clone(), span })));
            }
        }
        // Each type is numbered after its supertypes.
        found.sort_by_key(|&(above, _)| std::cmp::Reverse(above));
        found.into_iter().map(|(_, constraint)| constraint).collect()
    }

    /// The features that fit a type, its own and the inherited ones, in alphabetical order.
    ///
    /// For a category that is no type, those that are written with it somewhere.
    pub fn features(&self) -> Vec<Self> {
        let mut names = Vec::new();
        if let Some(constraint) = self.sort().and_then(|sort| self.grammar.0.program.types.constraint(sort)) {
            names.extend(constraint.cells().arcs(Node::ROOT).map(|(feature, _)| feature.name()));
        } else if self.kind == Kind::Atom {
            self.each_bundle(|category, fields| {
                names.extend(fields.iter().filter(|_| category == Some(self.symbol)).map(|it| it.feature.symbol));
            });
        }
        Self::sorted(&self.grammar, Kind::Feature, names)
    }

    /// The type that the value of a feature must have, where the feature is introduced.
    pub fn value_type(&self) -> Option<Self> {
        let name = self.introduced_by()?.values().ok()?.first()?.get(self.name())?.type_name()?;
        self.grammar.look_up(&name).into_iter().find(|item| item.kind() == Kind::Type)
    }

    /// The atoms and types that are written as values of a feature, in alphabetical order.
    pub fn written_values(&self) -> Vec<Self> {
        if self.kind != Kind::Feature {
            return Vec::new();
        }
        let program = &self.grammar.0.program;
        let mut names = Vec::new();
        self.each_bundle(|_, fields| {
            for field in fields.iter().filter(|it| it.feature.symbol == self.symbol) {
                let parts = if let ExprKind::Or(parts) = &field.value.kind { parts } else { conjuncts(&field.value) };
                names.extend(parts.iter().filter_map(head).filter(|&name| program.overloads(name).is_empty()));
            }
        });
        let mut items = Self::sorted(&self.grammar, Kind::Atom, names);
        items.iter_mut().filter(|it| program.types.named(it.symbol).is_some()).for_each(|it| it.kind = Kind::Type);
        items
    }

    fn each_bundle(&self, mut visit: impl FnMut(Option<Symbol>, &[Field])) {
        for expr in self.grammar.0.module.definitions.iter().flat_map(|definition| definition.expressions()) {
            expr.walk(&mut |expr| match &expr.kind {
                ExprKind::Bundle(fields) => visit(None, fields),
                ExprKind::Category(name, fields) => visit(Some(name.symbol), fields),
                _ => {}
            });
        }
    }
}

fn conjuncts(expr: &Expr) -> &[Expr] {
    if let ExprKind::And(parts) = &expr.kind { parts } else { std::slice::from_ref(expr) }
}

/// The name that an expression is, or that stands before its brackets.
fn head(expr: &Expr) -> Option<Symbol> {
    match &expr.kind {
        ExprKind::Name(name) => Some(*name),
        ExprKind::Category(name, _) => Some(name.symbol),
        _ => None,
    }
}
