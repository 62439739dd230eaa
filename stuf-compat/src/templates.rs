//! Which definitions are templates, and what GEL calls them.
//!
//! STUF tells `det` from `det(X)` and from `det(X, Y)`, and has no built-in functions. In GEL they would collide.

use gelid_syntax::{Builtin, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::term::{Definition, Term};

/// The clauses that share a name and a number of parameters.
pub(crate) struct Template<'d> {
    pub gel_name: Symbol,
    pub clauses: Vec<&'d Definition>,
}

pub(crate) struct Templates<'d> {
    pub definitions: &'d [Definition],
    table: FxHashMap<(Symbol, usize), Template<'d>>,
}

impl<'d> Templates<'d> {
    pub fn new(definitions: &'d [Definition]) -> Self {
        let (mut used, mut names) = (FxHashSet::default(), Names::default());
        for definition in definitions {
            names.all.insert(definition.name.symbol);
            definition.walk(|term| {
                let Some((name, arity)) = term.signature() else { return };
                names.all.insert(name);
                if arity == 0 {
                    names.claimed.insert(name);
                }
                if (name, arity) != signature(definition) {
                    used.insert((name, arity));
                }
            });
        }
        let mut table = FxHashMap::default();
        for definition in definitions.iter().filter(|definition| is_template(definition, &used)) {
            let (name, arity) = signature(definition);
            let new = || Template { gel_name: names.choose(name, arity), clauses: Vec::new() };
            table.entry((name, arity)).or_insert_with(new).clauses.push(definition);
        }
        Self { definitions, table }
    }

    /// The template that `term` uses.
    pub fn used_by(&self, term: &Term) -> Option<&Template<'d>> {
        self.table.get(&term.signature()?)
    }

    /// The template of which `definition` is a clause.
    pub fn defined_by(&self, definition: &Definition) -> Option<&Template<'d>> {
        self.table.get(&signature(definition)).filter(|_| definition.rule.is_none())
    }
}

fn signature(definition: &Definition) -> (Symbol, usize) {
    (definition.name.symbol, definition.parameters.len())
}

/// A definition without parameters is a word unless another definition uses it.
fn is_template(definition: &Definition, used: &FxHashSet<(Symbol, usize)>) -> bool {
    let needs_use = definition.parameters.is_empty() || definition.is_semantics();
    definition.rule.is_none() && !definition.is_start() && (!needs_use || used.contains(&signature(definition)))
}

#[derive(Default)]
struct Names {
    /// Every name of a definition or an atom.
    all: FxHashSet<Symbol>,
    /// The names that are used without arguments, or that a template already has.
    claimed: FxHashSet<Symbol>,
}

impl Names {
    /// A template keeps its name where it can, and else gets a capital, as is GEL's custom.
    fn choose(&mut self, name: Symbol, arity: usize) -> Symbol {
        let text = name.text();
        let free = arity == 0 || (Builtin::from_name(&text).is_none() && self.claimed.insert(name));
        if free && text != "undef" {
            return name;
        }
        let mut characters = text.chars();
        let mut other: String = characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect();
        while !self.all.insert(Symbol::new(&other)) {
            other.push('_');
        }
        Symbol::new(&other)
    }
}
