//! Type definitions, each merged with its addenda.

use gelid_syntax::ast::{Definition, DefinitionKind, ExprKind, Name};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::slip::slip;
use crate::statement::Body;
use crate::value;

#[derive(Default)]
pub(crate) struct Types {
    /// The variables in the parts of each type. A tag's scope is one part, so the parts must not share any.
    pub variables: FxHashMap<Symbol, FxHashSet<Symbol>>,
    defined: Vec<(Name, Body)>,
    places: FxHashMap<Symbol, usize>,
    /// Addenda that came before their type.
    early: Vec<(Name, Body)>,
}

pub(crate) fn misplaced_affix(name: Name) -> Diagnostic {
    let message = format!("`{}` has an affix, but is no lexical rule", name.symbol);
    slip("misplaced-affix", message, name.span, "the affix is skipped")
        .help("define it inside `:begin :instance :status lex-rule.`")
}

/// The warning for a second definition of `what`.
pub(crate) fn repeated(code: &'static str, what: &str, later: Name, earlier: Name) -> Diagnostic {
    Diagnostic::warning(code, format!("{what} is defined twice"))
        .label(later.span, "this definition counts")
        .label(earlier.span, "this one is replaced, with what was added to it")
}

impl Types {
    pub fn add(&mut self, name: Name, body: Body, addendum: bool, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.extend(body.spelling.as_ref().map(|_| misplaced_affix(name)));
        match (self.places.get(&name.symbol), addendum) {
            (Some(&place), true) => self.defined[place].1.add(body),
            (None, true) => self.early.push((name, body)),
            (Some(&place), false) => {
                let (earlier, _) = std::mem::replace(&mut self.defined[place], (name, body));
                let warning = repeated("repeated-type", &format!("the type `{}`", name.symbol), name, earlier);
                diagnostics.push(warning.help("extend a type with `:+`"));
            }
            (None, false) => {
                self.places.insert(name.symbol, self.defined.len());
                self.defined.push((name, body));
            }
        }
    }

    pub fn merge(mut self, diagnostics: &mut Vec<Diagnostic>) -> Vec<Definition> {
        for (name, addendum) in self.early {
            let Some(&place) = self.places.get(&name.symbol) else {
                let error = Diagnostic::error("unknown-type", format!("no type is named `{}`", name.symbol));
                let known = self.places.keys().map(|known| known.text());
                diagnostics.push(error.label(name.span, "extended here").suggest(&name.symbol.text(), known));
                continue;
            };
            self.defined[place].1.add(addendum);
        }
        self.defined.into_iter().map(|(name, body)| declaration(name, body)).collect()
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
