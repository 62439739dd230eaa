//! GEL's names for NLTK's atoms and variables.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{ExprKind, Name};
use rustc_hash::FxHashMap;

/// Interns names without taking the lock of the global table more than once for each.
pub(crate) struct Names {
    known: FxHashMap<&'static str, Symbol>,
    pub plus: Symbol,
    pub minus: Symbol,
    /// The feature that NLTK writes before the bracket.
    pub type_feature: Symbol,
    /// The feature that NLTK writes after a `/`.
    pub slash_feature: Symbol,
    /// The variables that nothing binds in their logic expressions.
    pub free: Vec<Name>,
    /// Whether a logic expression has a numeral.
    pub has_numerals: bool,
}

impl Names {
    pub fn new() -> Self {
        let [plus, minus, type_feature, slash_feature] = ["+", "-", "*type*", "*slash*"].map(Symbol::new);
        Self {
            known: FxHashMap::default(),
            plus,
            minus,
            type_feature,
            slash_feature,
            free: Vec::new(),
            has_numerals: false,
        }
    }

    #[inline]
    pub fn symbol(&mut self, text: &str) -> Symbol {
        self.known.get(text).copied().unwrap_or_else(|| self.intern(text))
    }

    #[cold]
    fn intern(&mut self, text: &str) -> Symbol {
        let symbol = Symbol::new(text);
        self.known.insert(symbol.as_str(), symbol);
        symbol
    }

    pub fn truth(&self, value: bool) -> ExprKind {
        ExprKind::Name(if value { self.plus } else { self.minus })
    }

    /// An atom, or a string where the atom would mean something else.
    pub fn atom(&mut self, text: &str) -> ExprKind {
        let symbol = self.symbol(text);
        if is_taken(text) { ExprKind::String(symbol) } else { ExprKind::Name(symbol) }
    }

    /// The variable `?name`. Digits alone are kept for re-entrancies.
    pub fn variable(&mut self, name: &str) -> ExprKind {
        let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
        ExprKind::Variable(if is_number { self.symbol(&format!("?{name}")) } else { self.symbol(name) })
    }
}

/// Whether GEL, or this adapter, gives the name a meaning of its own.
pub(crate) fn is_taken(text: &str) -> bool {
    matches!(text, "top" | "list" | "nodes" | "undef" | "+" | "-" | "None")
}
