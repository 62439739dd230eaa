//! Values as a caller sees them.

use std::fmt;
use std::sync::Arc;

use gelid_syntax::{Names, Symbol, Text};

use crate::Grammar;
use crate::structure::{Feature, Hierarchy, Kind, Node, Sort, Structure, notation, print};

/// A feature structure, atom, list, set or term. It prints as GEL that reads back as an equivalent value.
///
/// ```
/// let value = gelid::Grammar::empty().eval("[agr: [num: sg]] & agr: per: 3")?.remove(0);
/// assert_eq!(value.to_string(), "[agr: [num: sg, per: 3]]");
/// assert_eq!(value.get("agr").and_then(|agr| agr.get("num")).and_then(|num| num.as_atom()), Some("sg"));
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct Value {
    pub(crate) types: Arc<Hierarchy>,
    pub(crate) structure: Arc<Structure>,
    pub(crate) node: Node,
    pub(crate) names: Names,
}

impl Value {
    pub(crate) fn new(grammar: &Grammar, structure: Arc<Structure>) -> Self {
        Self { types: grammar.0.program.types.clone(), structure, node: Node::ROOT, names: grammar.1.clone() }
    }

    pub(crate) fn sort(&self) -> Sort {
        self.structure.cells().sort(self.node)
    }

    /// The same value, spelled out where it stands for its type's constraint.
    fn opened(&self) -> Self {
        let bare = self.sort().is_type() && self.structure.cells().arcs(self.node).len() == 0;
        match bare.then(|| self.types.shared_constraint(self.sort())).flatten() {
            Some(structure) => Self { structure, node: Node::ROOT, ..self.clone() },
            None => self.clone(),
        }
    }

    pub(crate) fn select(&self, feature: Feature) -> Option<Self> {
        let opened = self.opened();
        Some(Self { node: opened.structure.cells().get(opened.node, feature)?, ..opened })
    }

    /// The value of a feature.
    pub fn get(&self, feature: &str) -> Option<Self> {
        let _names = self.names.enter();
        self.select(Feature::named(Symbol::get(feature)?))
    }

    /// The names of its features, in alphabetical order.
    ///
    /// Each name is then kept for as long as the process lives, which [`Value::feature_names`] avoids.
    pub fn features(&self) -> Vec<&'static str> {
        self.feature_names().iter().map(Text::keep).collect()
    }

    /// The names of its features, in alphabetical order.
    pub fn feature_names(&self) -> Vec<Text> {
        let opened = self.opened();
        let arcs =
            opened.structure.cells().arcs(opened.node).filter(|_| self.sort().is_type() || self.sort() == Sort::BUNDLE);
        let mut names: Vec<_> = arcs.map(|(feature, _)| feature.name().text_in(&self.names)).collect();
        names.sort_unstable();
        names
    }

    /// The value with its terms in the usual notation of logic, which is for people and does not read back.
    ///
    /// ```
    /// let value = gelid::Grammar::empty().eval("exists(_x, conjunction(application(dog, _x), application(bark, _x)))")?;
    /// assert_eq!(value[0].to_notation(), "∃x.(dog(x) ∧ bark(x))");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn to_notation(&self) -> String {
        let _names = self.names.enter();
        notation(&self.types, &self.structure, self.node)
    }

    /// The name, if it is an atom.
    ///
    /// The name is then kept for as long as the process lives, which [`Value::atom`] avoids.
    pub fn as_atom(&self) -> Option<&'static str> {
        Some(self.atom()?.keep())
    }

    /// The name, if it is an atom.
    pub fn atom(&self) -> Option<Text> {
        (self.sort().kind() == Kind::Atom).then(|| self.sort().symbol().text_in(&self.names))
    }

    /// Whether it is `TRUE`, if it is a truth value.
    pub fn as_truth(&self) -> Option<bool> {
        matches!(self.sort(), Sort::TRUE | Sort::FALSE).then(|| self.sort() == Sort::TRUE)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let _names = self.names.enter();
        f.write_str(&print(&self.types, &self.structure, self.node))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
