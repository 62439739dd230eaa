//! What depends on how the whole grammar uses its features.
//!
//! In NLTK a structure with no slash has none, the name and the slash are apart from every ordinary feature, and
//! `+` and `-` equal 1 and 0. Each of these shows in GEL only where the grammar could tell the difference.

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Span, Symbol};

use crate::cursor::Read;
use crate::names::Names;

#[derive(Clone, Copy, Default)]
struct Usage {
    first: Option<Span>,
    /// The number of the last structure that had the feature.
    structure: u32,
    signed: bool,
    zero_or_one: bool,
}

/// The features that have been read, by the index of their symbol.
#[derive(Default)]
pub(crate) struct Features {
    usages: Vec<Usage>,
    structures: u32,
}

impl Features {
    /// Notes the fields of one structure, which must differ.
    pub fn record(&mut self, name: Option<Name>, fields: &[Field], names: &Names) -> Read<()> {
        self.structures += 1;
        for Field { feature, value } in fields {
            let index = feature.symbol.index() as usize;
            if self.usages.len() <= index {
                self.usages.resize(index + 1, Usage::default());
            }
            let usage = &mut self.usages[index];
            if usage.structure == self.structures || (name.is_some() && feature.symbol == names.type_feature) {
                return Err(repeated(*feature, name, fields));
            }
            usage.structure = self.structures;
            usage.first.get_or_insert(feature.span);
            match value.kind {
                ExprKind::Name(atom) => usage.signed |= atom == names.plus || atom == names.minus,
                ExprKind::Integer(0 | 1) => usage.zero_or_one = true,
                _ => {}
            }
        }
        Ok(())
    }

    /// The first use of the feature `text`.
    pub fn find(&self, text: &str) -> Option<Name> {
        let symbol = Symbol::get(text)?;
        Some(Name { symbol, span: self.usages.get(symbol.index() as usize)?.first? })
    }

    /// Rewrites all of a grammar's categories to mean in GEL what they mean in NLTK.
    pub fn adjust(&self, mut categories: Vec<&mut Expr>, names: &Names) {
        let slashed = self.find("*slash*").is_some();
        let mut renamed = Vec::new();
        for (special, plain, needed) in [("*type*", "cat", true), ("*slash*", "slash", slashed)] {
            renamed.extend(self.find(special).map(|special| (special.symbol, Symbol::new(plain))));
            renamed.extend(self.find(plain).filter(|_| needed).map(|own| (own.symbol, self.unused(plain))));
        }
        let slash = slashed.then(|| Symbol::new("slash"));
        let nested_slash = slashed && categories.iter().any(|category| has_nested_slash(category, names));
        let numbers_as_signs = self.usages.iter().any(|usage| usage.signed && usage.zero_or_one);
        if numbers_as_signs || !renamed.is_empty() {
            let adjustment = Adjustment { names, renamed, slash, nested_slash, numbers_as_signs };
            categories.iter_mut().for_each(|category| adjustment.apply(category, true));
        }
    }

    fn unused(&self, name: &str) -> Symbol {
        let mut name = name.to_owned();
        while self.find(&name).is_some() {
            name.push('_');
        }
        Symbol::new(&name)
    }
}

#[cold]
fn repeated(feature: Name, name: Option<Name>, fields: &[Field]) -> Box<Diagnostic> {
    let first = fields.iter().map(|field| field.feature).find(|other| other.symbol == feature.symbol);
    let first = first.filter(|first| *first != feature).or(name).unwrap_or(feature);
    Diagnostic::error("duplicate-feature", format!("the feature `{}` is given twice", feature.symbol))
        .label(feature.span, "given again here")
        .label(first.span, "first given here")
        .into()
}

/// Whether a structure with a slash can be the value of an ordinary feature. A tag could make it one.
fn has_nested_slash(category: &Expr, names: &Names) -> bool {
    let (ExprKind::Category(_, fields) | ExprKind::Bundle(fields)) = &category.kind else { return true };
    fields.iter().any(|Field { feature, value }| {
        if feature.symbol == names.slash_feature {
            return has_nested_slash(value, names);
        }
        let mut found = false;
        value.walk(&mut |part| {
            if let ExprKind::Category(_, fields) | ExprKind::Bundle(fields) = &part.kind {
                found |= fields.iter().any(|field| field.feature.symbol == names.slash_feature);
            }
        });
        found
    })
}

struct Adjustment<'g> {
    names: &'g Names,
    renamed: Vec<(Symbol, Symbol)>,
    /// The feature that a category without a slash has as `-`.
    slash: Option<Symbol>,
    /// Whether other structures need it too.
    nested_slash: bool,
    numbers_as_signs: bool,
}

impl Adjustment<'_> {
    fn apply(&self, value: &mut Expr, is_category: bool) {
        match &mut value.kind {
            ExprKind::Category(_, fields) | ExprKind::Bundle(fields) => self.fields(fields, value.span, is_category),
            ExprKind::And(parts) => parts.iter_mut().for_each(|part| self.apply(part, is_category)),
            ExprKind::List(parts, _) | ExprKind::Set(parts) => {
                parts.iter_mut().for_each(|part| self.apply(part, false))
            }
            ExprKind::Builtin(gelid_syntax::Builtin::Splice, parts) => {
                parts.iter_mut().for_each(|part| self.apply(part, false));
            }
            &mut ExprKind::Integer(number @ (0 | 1)) if self.numbers_as_signs => {
                value.kind = self.names.truth(number == 1);
            }
            _ => {}
        }
    }

    fn fields(&self, fields: &mut Vec<Field>, span: Span, is_category: bool) {
        let mut has_slash = false;
        for Field { feature, value } in fields.iter_mut() {
            let is_slash = feature.symbol == self.names.slash_feature;
            has_slash |= is_slash;
            self.apply(value, is_slash);
            if let Some(&(_, new)) = self.renamed.iter().find(|(old, _)| *old == feature.symbol) {
                feature.symbol = new;
            }
        }
        if let Some(symbol) = self.slash.filter(|_| !has_slash && (is_category || self.nested_slash)) {
            fields.push(Field { feature: Name { symbol, span }, value: Expr::new(self.names.truth(false), span) });
        }
    }
}
