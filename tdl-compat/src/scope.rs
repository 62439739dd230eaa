//! What the names in a definition stand for: its tags, its types and features in folded case, and the list notation.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{Field, Name};
use rustc_hash::{FxHashMap, FxHashSet};

/// The types that TDL's own notation stands for.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    pub top: Symbol,
    pub list: Symbol,
    pub cons: Symbol,
    pub difference_list: Symbol,
    /// Whether tags keep their case, and a `#|` counts inside a line comment. In the LKB neither holds.
    pub as_ace: bool,
}

pub(crate) struct Scope<'t> {
    pub notation: Notation,
    /// The variables that the definition has so far, with those of its other parts.
    pub taken: FxHashSet<Symbol>,
    /// The fields of all open brackets, so that each bundle is allocated once, at its size.
    pub fields: Vec<Field>,
    /// Two types that one pair of brackets gives to the same feature.
    pub repeats: Vec<(Name, Name)>,
    tags: FxHashMap<&'t str, Symbol>,
    lower: FxHashMap<&'t str, Symbol>,
    upper: FxHashMap<&'t str, Symbol>,
}

impl<'t> Scope<'t> {
    pub fn new(notation: Notation) -> Self {
        Self {
            notation,
            taken: FxHashSet::default(),
            fields: Vec::new(),
            repeats: Vec::new(),
            tags: FxHashMap::default(),
            lower: FxHashMap::default(),
            upper: FxHashMap::default(),
        }
    }

    /// Starts a definition whose variables must differ from `taken`.
    pub fn start(&mut self, taken: FxHashSet<Symbol>) {
        self.taken = taken;
        self.tags.clear();
        self.fields.clear();
    }

    pub fn lower(&mut self, text: &'t str) -> Symbol {
        *self.lower.entry(text).or_insert_with(|| Symbol::new(&text.to_lowercase()))
    }

    pub fn upper(&mut self, text: &'t str) -> Symbol {
        *self.upper.entry(text).or_insert_with(|| Symbol::new(&text.to_uppercase()))
    }

    /// The variable of a tag, and whether the tag is new and differs from another in nothing but case.
    pub fn variable(&mut self, tag: &'t str) -> (Symbol, bool) {
        if let Some(&variable) = self.tags.get(tag) {
            return (variable, false);
        }
        let alike = self.tags.iter().find(|(known, _)| known.eq_ignore_ascii_case(tag)).map(|(_, &variable)| variable);
        let variable = match alike {
            Some(variable) if !self.notation.as_ace => variable,
            _ => self.fresh(&tag.replace(|c: char| !c.is_ascii_alphanumeric(), "_")),
        };
        self.tags.insert(tag, variable);
        (variable, alike.is_some() && self.notation.as_ace)
    }

    pub fn fresh(&mut self, stem: &str) -> Symbol {
        let mut variable = Symbol::new(stem);
        let mut number = self.taken.len();
        while !self.taken.insert(variable) {
            number += 1;
            variable = Symbol::new(&format!("{stem}_{number}"));
        }
        variable
    }
}
