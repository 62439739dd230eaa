//! STUF as it is written, with both of its spellings in one form.

use gelid_syntax::ast::Name;
use gelid_syntax::{Span, Symbol};

/// `name(parameters) := body.`
pub(crate) struct Definition {
    pub name: Name,
    pub parameters: Vec<Term>,
    pub rule: Option<RuleHead>,
    pub body: Term,
    /// It has a syntax error, and only its name and the number of its parameters are known.
    pub broken: bool,
    pub span: Span,
    pub comments: Vec<String>,
}

/// `mother -> left, right`
pub(crate) struct RuleHead {
    pub mother: Name,
    pub daughters: Vec<Name>,
}

pub(crate) struct Term {
    pub kind: TermKind,
    pub span: Span,
}

pub(crate) enum TermKind {
    /// A template without parameters, or else an atom.
    Name(Symbol),
    /// `def`, unquoted.
    Defined,
    String(Symbol),
    Variable(Symbol),
    /// `_`, or the empty conjunction `[]`.
    Anything,
    Attribute(Name, Box<Term>),
    Call(Name, Vec<Term>),
    And(Vec<Term>),
    Or(Vec<Term>),
    Not(Box<Term>),
    List(Vec<Term>, Option<Box<Term>>),
}

impl Definition {
    pub fn is_start(&self) -> bool {
        self.is_named("start", 0)
    }

    pub fn is_semantics(&self) -> bool {
        self.is_named("semantics", 1)
    }

    fn is_named(&self, name: &str, arity: usize) -> bool {
        self.rule.is_none() && self.parameters.len() == arity && self.name.symbol.text() == name
    }

    /// Calls `visit` on every term in the parameters and the body.
    pub fn walk<'a>(&'a self, mut visit: impl FnMut(&'a Term)) {
        self.parameters.iter().chain([&self.body]).for_each(|term| term.walk(&mut visit));
    }
}

impl Term {
    pub fn new(kind: TermKind, span: Span) -> Self {
        Self { kind, span }
    }

    /// The terms that this one conjoins, or just itself.
    pub fn conjuncts(&self) -> &[Self] {
        match &self.kind {
            TermKind::And(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// The name and the number of arguments of the template that this would use.
    pub fn signature(&self) -> Option<(Symbol, usize)> {
        match &self.kind {
            TermKind::Name(name) => Some((*name, 0)),
            TermKind::Defined => Some((Symbol::new("def"), 0)),
            TermKind::Call(name, arguments) => Some((name.symbol, arguments.len())),
            _ => None,
        }
    }

    fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        use TermKind::*;
        visit(self);
        match &self.kind {
            Name(_) | Defined | String(_) | Variable(_) | Anything => {}
            Attribute(_, part) | Not(part) => part.walk(visit),
            Call(_, parts) | And(parts) | Or(parts) => parts.iter().for_each(|part| part.walk(visit)),
            List(items, rest) => items.iter().chain(rest.as_deref()).for_each(|part| part.walk(visit)),
        }
    }
}
