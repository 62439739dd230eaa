//! What a node is, apart from its arcs.

use gelid_syntax::{Builtin, Symbol};

/// The families of [`Sort`]. Those from `Choice` on take the unifier's slow path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    /// A type of the hierarchy. `top` is an unbound variable.
    Type,
    /// An untyped bundle, a list cell, or a tuple.
    Plain,
    Atom,
    String,
    Integer,
    /// `TRUE`, `FALSE`, `<>`, and the edges of a chart.
    Constant,
    /// A bit set of atoms, which the node is one of or none of.
    Choice,
    /// A deferred value that was left out.
    Hidden,
    /// A term of the logic. Its arcs are its arguments.
    Term,
    /// A constraint that stays on its nodes.
    Constraint,
    /// A template call that waits. Its arcs are its result and then its arguments.
    Call,
}

/// A kind and an index in one word. The low bit is clear, which tells it from a pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Sort(pub(super) u32);

impl Sort {
    pub const TOP: Self = Self::new(Kind::Type, 0);
    pub const LIST: Self = Self::new(Kind::Type, 1);
    pub const BUNDLE: Self = Self::new(Kind::Plain, 0);
    /// Its arcs are the first item and the rest.
    pub const CONS: Self = Self::new(Kind::Plain, 1);
    /// Numbered slots, such as the variables of a rule. Never a user's value.
    pub const TUPLE: Self = Self::new(Kind::Plain, 2);
    /// A node, and the edge whose structure it is. Never a user's value.
    pub const OF_EDGE: Self = Self::new(Kind::Plain, 3);
    pub const TRUE: Self = Self::new(Kind::Constant, 0);
    pub const FALSE: Self = Self::new(Kind::Constant, 1);
    pub const NIL: Self = Self::new(Kind::Constant, 2);
    pub const ONE_OF: Self = Self::new(Kind::Choice, 0);
    pub const NONE_OF: Self = Self::new(Kind::Choice, 1);
    pub const HIDDEN: Self = Self::new(Kind::Hidden, 0);
    /// A bound variable. Its binder and its occurrences are one node, so it needs no name.
    pub const BINDER: Self = Self::new(Kind::Term, 0);
    /// A `_x` that nothing binds. Its arc is its name, as an atom.
    pub const FREE: Self = Self::new(Kind::Term, 1);
    /// Its arcs are its members.
    pub const SET: Self = Self::new(Kind::Term, 2);
    /// A path on an undetermined value: the value, and the feature as an atom.
    pub const SELECT: Self = Self::new(Kind::Term, 3);
    /// The chart's finished edges.
    pub const NODES: Self = Self::new(Kind::Term, 4);
    /// In a `conditional` that has to wait, a branch without a value.
    pub const NULL: Self = Self::new(Kind::Term, 5);
    /// `notu`: the node, the pattern, and the pattern's variables that belong to the outside.
    pub const NOT: Self = Self::new(Kind::Constraint, 0);
    pub const DISTINCT: Self = Self::new(Kind::Constraint, 1);
    /// A term, and the value that it must turn out to be.
    pub const EQUATE: Self = Self::new(Kind::Constraint, 2);
    /// A node whose type's constraint was left out, since types kept bringing in more types.
    pub const ENDLESS: Self = Self::new(Kind::Constraint, 3);

    const FIRST_BUILTIN: u32 = 16;
    const FIRST_EDGE: u32 = 16;

    pub const fn new(kind: Kind, index: u32) -> Self {
        Self(index << 5 | (kind as u32) << 1)
    }

    pub fn atom(name: Symbol) -> Self {
        Self::new(Kind::Atom, name.index())
    }

    pub fn string(text: Symbol) -> Self {
        Self::new(Kind::String, text.index())
    }

    pub fn integer(number: i64) -> Self {
        Self::new(Kind::Integer, Symbol::new(&number.to_string()).index())
    }

    pub fn truth(holds: bool) -> Self {
        if holds { Self::TRUE } else { Self::FALSE }
    }

    pub const fn term(function: Builtin) -> Self {
        Self::new(Kind::Term, Self::FIRST_BUILTIN + function as u32)
    }

    pub fn edge(number: u32) -> Self {
        Self::new(Kind::Constant, Self::FIRST_EDGE + number)
    }

    pub fn as_edge(self) -> Option<u32> {
        (self.index() as u32).checked_sub(Self::FIRST_EDGE).filter(|_| self.kind() == Kind::Constant)
    }

    pub fn call(template: Symbol) -> Self {
        Self::new(Kind::Call, template.index())
    }

    #[inline]
    pub fn kind(self) -> Kind {
        match self.0 >> 1 & 15 {
            0 => Kind::Type,
            1 => Kind::Plain,
            2 => Kind::Atom,
            3 => Kind::String,
            4 => Kind::Integer,
            5 => Kind::Constant,
            6 => Kind::Choice,
            7 => Kind::Hidden,
            8 => Kind::Term,
            9 => Kind::Constraint,
            _ => Kind::Call,
        }
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 5) as usize
    }

    /// The name of an atom or a call, or the text of a string or an integer.
    pub fn symbol(self) -> Symbol {
        Symbol::from_index(self.0 >> 5)
    }

    pub fn as_integer(self) -> Option<i64> {
        (self.kind() == Kind::Integer).then(|| self.symbol().text().parse().ok()).flatten()
    }

    pub fn as_builtin(self) -> Option<Builtin> {
        let index = self.index().checked_sub(Self::FIRST_BUILTIN as usize)?;
        Builtin::ALL.get(index).copied().filter(|_| self.kind() == Kind::Term)
    }

    #[inline]
    pub fn is_type(self) -> bool {
        self.0 & 30 == 0
    }

    /// Equal atomic nodes are one value, shared or not.
    #[inline]
    pub fn is_atomic(self) -> bool {
        (self.0 & 30).wrapping_sub((Kind::Atom as u32) << 1) <= (Kind::Constant as u32 - Kind::Atom as u32) << 1
    }

    #[inline]
    pub fn is_special(self) -> bool {
        self.0 & 30 >= (Kind::Choice as u32) << 1
    }

    /// Whether its first arc is a variable that it binds.
    pub fn binds(self) -> bool {
        matches!(self.as_builtin(), Some(Builtin::Lambda | Builtin::Exists | Builtin::Forall))
    }
}
