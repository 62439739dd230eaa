//! Every place where the source names something, and what it names there.

use std::fmt;

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Name, Shape, WeightedDaughter};
use gelid_syntax::{Span, Symbol};

use super::Compiled;
use crate::structure::Feature;

/// What a name can stand for. One name may stand for several of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// A type.
    Type,
    /// A template, with all its clauses.
    Template,
    /// A phrasal or lexical rule.
    Rule,
    /// An `entry`, or all the `word`s of one form.
    Entry,
    /// A root of a TDL grammar.
    Start,
    /// A label for the nodes of trees.
    Label,
    /// A feature.
    Feature,
    /// An atom or an undeclared category. It has uses, and no definition.
    Atom,
}

impl Kind {
    /// Each kind, in the order in which a name is looked up.
    pub const ALL: &[Self] =
        &[Self::Type, Self::Template, Self::Rule, Self::Entry, Self::Start, Self::Label, Self::Feature, Self::Atom];
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Mention {
    pub kind: Kind,
    pub name: Name,
    /// Whether it is the name that its definition defines.
    pub defines: bool,
}

/// What a definition defines, if that has a name.
pub(crate) fn defined(grammar: &Compiled, definition: &Definition) -> Option<(Kind, Name)> {
    Some(match &definition.kind {
        DefinitionKind::Type { name, .. } => (Kind::Type, *name),
        DefinitionKind::Template { name, .. } => (Kind::Template, *name),
        DefinitionKind::Rule(rule) => (Kind::Rule, rule.name),
        DefinitionKind::Word { form: name, .. } | DefinitionKind::Entry { name, .. } => (Kind::Entry, *name),
        DefinitionKind::Label { name, .. } => (Kind::Label, *name),
        // A start has no name in GEL, so TDL's reader leaves it as the first comment.
        DefinitionKind::Start { .. } if grammar.folds_names() => {
            let name = definition.comments.first()?;
            let span = Span { end: definition.span.start + name.len() as u32, ..definition.span };
            (Kind::Start, Name { symbol: Symbol::get(name)?, span })
        }
        _ => return None,
    })
}

/// Calls `visit` on each mention in the grammar.
pub(crate) fn all(grammar: &Compiled, visit: impl FnMut(Mention)) {
    let gather = || {
        let mut mentions = Vec::new();
        for definition in &grammar.module.definitions {
            in_definition(grammar, definition, &mut |mention| mentions.push(mention));
        }
        mentions
    };
    grammar.mentions.get_or_init(gather).iter().copied().for_each(visit);
}

fn in_definition(grammar: &Compiled, definition: &Definition, visit: &mut impl FnMut(Mention)) {
    if let Some((kind, name)) = defined(grammar, definition) {
        visit(Mention { kind, name, defines: true });
    }
    let mut labels = Vec::new();
    let (kind, names): (_, &[Name]) = match &definition.kind {
        DefinitionKind::Type { parents: names, .. } | DefinitionKind::TypeOrder(names) => (Kind::Type, names),
        DefinitionKind::Semantics(names)
        | DefinitionKind::Defer(names)
        | DefinitionKind::Remove(names)
        | DefinitionKind::FeatureOrder(names) => (Kind::Feature, names),
        DefinitionKind::Irregular { rule, .. } => (Kind::Rule, std::slice::from_ref(rule)),
        DefinitionKind::Rule(rule) => {
            if let Shape::Production { members, precedence, .. } = &rule.shape {
                labels.extend(members.iter().filter_map(|member| Some(member.label?.symbol)));
                for name in precedence.iter().flat_map(|&(first, second)| [first, second]) {
                    in_expression(grammar, &Expr::new(ExprKind::Name(name.symbol), name.span), &labels, visit);
                }
            }
            (Kind::Feature, if let Shape::Schema { daughters, .. } = &rule.shape { daughters } else { &[] })
        }
        // A ranking model has a great many weights, and is no source to edit.
        DefinitionKind::Weight(weight) if !grammar.folds_names() => {
            let node = |daughter: &WeightedDaughter| {
                if let WeightedDaughter::Node(name) = daughter { Some(*name) } else { None }
            };
            let daughters = weight.daughters.iter().flatten().filter_map(node);
            for name in weight.ancestors.iter().copied().chain([weight.mother]).chain(daughters) {
                if grammar.rules.iter().any(|rule| rule.name.symbol == name.symbol) {
                    visit(Mention { kind: Kind::Rule, name, defines: false });
                }
            }
            return;
        }
        // Its value is data, in which only the names of types and declared features are sure.
        DefinitionKind::Option { value, .. } => {
            return value.walk(&mut |expr| {
                let (ExprKind::Name(symbol), types) = (&expr.kind, &grammar.program.types) else { return };
                let feature = types.introducers.contains_key(&Feature::named(*symbol)).then_some(Kind::Feature);
                if let Some(kind) = feature.or(types.named(*symbol).map(|_| Kind::Type)) {
                    visit(Mention { kind, name: Name { symbol: *symbol, span: expr.span }, defines: false });
                }
            });
        }
        _ => (Kind::Feature, &[]),
    };
    names.iter().for_each(|&name| visit(Mention { kind, name, defines: false }));
    definition.expressions().into_iter().for_each(|expr| in_expression(grammar, expr, &labels, visit));
}

/// A name that is one of the rule's `labels` stands for a daughter, and is no mention.
pub(crate) fn in_expression(grammar: &Compiled, expr: &Expr, labels: &[Symbol], visit: &mut impl FnMut(Mention)) {
    let program = &grammar.program;
    let type_or_atom = |name| if program.types.named(name).is_some() { Kind::Type } else { Kind::Atom };
    let mut mention = |kind, name| visit(Mention { kind, name, defines: false });
    expr.walk(&mut |expr| {
        match &expr.kind {
            &ExprKind::Name(symbol) if !labels.contains(&symbol) => {
                let kind = if program.overloads(symbol).is_empty() { type_or_atom(symbol) } else { Kind::Template };
                mention(kind, Name { symbol, span: expr.span });
            }
            ExprKind::Category(name, _) => mention(type_or_atom(name.symbol), *name),
            ExprKind::Call(name, _) => mention(Kind::Template, *name),
            ExprKind::Select(_, path) => path.iter().for_each(|&name| mention(Kind::Feature, name)),
            _ => {}
        }
        if let ExprKind::Bundle(fields) | ExprKind::Category(_, fields) = &expr.kind {
            fields.iter().for_each(|field| mention(Kind::Feature, field.feature));
        }
    });
}
