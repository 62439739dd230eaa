//! Type definitions, each merged with its addenda.

use gelid_syntax::ast::{Definition, DefinitionKind, ExprKind, Name};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::instances::misplaced_affix;
use crate::statement::Body;
use crate::value;

#[derive(Default)]
pub(crate) struct Types {
    /// The variables in the parts of each type. A tag's scope is one part, so the parts must not share any.
    pub variables: FxHashMap<Symbol, FxHashSet<Symbol>>,
    defined: Vec<(Name, Body)>,
    addenda: Vec<(Name, Body)>,
}

impl Types {
    pub fn add(&mut self, name: Name, body: Body, addendum: bool) {
        if addendum { &mut self.addenda } else { &mut self.defined }.push((name, body));
    }

    pub fn merge(self, diagnostics: &mut Vec<Diagnostic>) -> Vec<Definition> {
        let parts = self.defined.iter().chain(&self.addenda);
        diagnostics.extend(parts.filter(|(_, body)| body.spelling.is_some()).map(|(name, _)| misplaced_affix(*name)));
        let (mut types, mut places) = (Vec::<(Name, Body)>::new(), FxHashMap::default());
        for (name, body) in self.defined {
            let place = *places.entry(name.symbol).or_insert(types.len());
            let Some(first) = types.get_mut(place) else {
                types.push((name, body));
                continue;
            };
            let warning = Diagnostic::warning("repeated-type", format!("the type `{}` is defined twice", name.symbol));
            let warning =
                warning.label(name.span, "this definition counts").label(first.0.span, "this one is replaced");
            diagnostics.push(warning.help("extend a type with `:+`"));
            *first = (name, body);
        }
        for (name, addendum) in self.addenda {
            let Some(&place) = places.get(&name.symbol) else {
                let error = Diagnostic::error("unknown-type", format!("no type is named `{}`", name.symbol));
                let known = places.keys().map(|known| known.as_str());
                diagnostics.push(error.label(name.span, "extended here").suggest(name.symbol.as_str(), known));
                continue;
            };
            types[place].1.terms.extend(addendum.terms);
            types[place].1.comments.extend(addendum.comments);
        }
        types.into_iter().map(|(name, body)| declaration(name, body)).collect()
    }
}

fn declaration(name: Name, body: Body) -> Definition {
    let (mut parents, mut constraints) = (Vec::<Name>::new(), Vec::new());
    for term in body.terms {
        match term.kind {
            ExprKind::Name(symbol) if parents.iter().any(|parent| parent.symbol == symbol) => {}
            ExprKind::Name(symbol) => parents.push(Name { symbol, span: term.span }),
            ExprKind::Anonymous => {}
            _ => constraints.push(term),
        }
    }
    let kind = DefinitionKind::Type { name, parents, body: value::conjoin(constraints) };
    Definition { kind, span: body.span, comments: body.comments }
}
