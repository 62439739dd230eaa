//! Expressions with their names resolved, and what is known about them ahead.

use std::sync::Arc;

use gelid_syntax::{Builtin, Span};

use super::Program;
use crate::structure::{Feature, Sort};

/// What the place of an expression asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Any value counts.
    Value,
    /// The value of a word or rule, where `undef` is as good as none.
    Result,
    /// A condition, where only true solutions count.
    Condition,
}

/// Facts that hold of an expression. A recursive template starts with all of them, and loses those that fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Traits(u8);

impl Traits {
    pub const ALL: Self = Self(u8::MAX);
    const VALUE: u8 = 1 << Mode::Value as u8;
    const RESULT: u8 = 1 << Mode::Result as u8;
    const CONDITION: u8 = 1 << Mode::Condition as u8;
    /// It has exactly one value and binds nothing.
    pub const INERT: u8 = 8;
    /// Its value is never an atom, so it never joins a choice among atoms.
    pub const STRUCTURAL: u8 = 16;
    /// It does not look at the chart.
    pub const LOCAL: u8 = 32;
    /// Apart from its own variables, it makes no two nodes one.
    pub const TREE: u8 = 64;

    pub fn has(self, bit: u8) -> bool {
        self.0 & bit != 0
    }

    pub fn pure(self, mode: Mode) -> bool {
        self.has(1 << mode as u8)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn with(self, bits: u8, holds: bool) -> Self {
        Self(if holds { self.0 | bits } else { self.0 & !bits })
    }

    /// As an argument: pure in every mode if pure as a value, and no longer what decides the kind of the whole.
    pub fn as_part(self) -> Self {
        self.with(Self::RESULT | Self::CONDITION, self.has(Self::VALUE)).with(Self::STRUCTURAL, true)
    }

    /// For a call that may wait, and is then resumed as a plain value.
    pub fn as_waiting(self) -> Self {
        self.with(Self::RESULT | Self::CONDITION, self.has(Self::VALUE)).with(Self::INERT | Self::TREE, false)
    }
}

/// An expression that is ready to run.
#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub op: Op,
    pub span: Span,
    pub traits: Traits,
}

#[derive(Clone, Debug)]
pub(crate) enum Op {
    /// An atom, a type, or `@`.
    Leaf(Sort),
    Null,
    /// A slot of the environment.
    Variable(usize),
    /// The place where a `_x` is bound. Its occurrences are variables.
    Binder(usize),
    /// `ONE_OF` or `NONE_OF` these atoms.
    Atoms(Sort, Box<[Sort]>),
    /// The sort, the features in order, and the fields as written.
    Bundle(Sort, Box<[Feature]>, Box<[(Feature, Code)]>),
    /// The items and then the rest.
    List(Box<[Code]>),
    And(Box<[Code]>),
    Or(Arc<[Code]>),
    /// `notu`, with the slots that also occur outside it.
    Not(Box<Code>, Box<[usize]>),
    Select(Box<Code>, Box<[Feature]>),
    /// An index into the program's templates.
    Call(usize, Box<[Code]>),
    /// `conditional`, a test, a connective or `generalize`.
    Test(Builtin, Box<[Code]>),
    /// A term of the logic, which reduces once it can.
    Term(Sort, Box<[Code]>),
}

/// Whether a term has a value for any operands.
fn builds_meaning(sort: Sort) -> bool {
    use Builtin::*;
    matches!(sort.as_builtin(), None | Some(Lambda | Application | Exists | Forall | Splice | Singleton))
}

impl Code {
    pub fn new(op: Op, span: Span, program: &Program) -> Self {
        let mut code = Self { op, span, traits: Traits::ALL };
        code.traits = code.derive_traits(program);
        code
    }

    pub fn is_pure(&self, mode: Mode) -> bool {
        self.traits.pure(mode)
    }

    /// Whether it does not look at the chart.
    pub fn is_local(&self) -> bool {
        self.traits.has(Traits::LOCAL)
    }

    /// Whether, as an `else` branch, it is as good as no value.
    pub fn fails(&self, mode: Mode, program: &Program) -> bool {
        match self.op {
            Op::Null => true,
            Op::Leaf(sort) if sort == program.undef => mode != Mode::Value,
            Op::Leaf(Sort::FALSE) => mode == Mode::Condition,
            _ => false,
        }
    }

    /// Calls `visit` on each expression directly inside this one.
    pub fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        match &self.op {
            Op::Leaf(_) | Op::Null | Op::Variable(_) | Op::Binder(_) | Op::Atoms(..) => {}
            Op::Bundle(_, _, fields) => fields.iter().for_each(|(_, value)| visit(value)),
            Op::Not(inner, _) | Op::Select(inner, _) => visit(inner),
            Op::Or(parts) => parts.iter().for_each(visit),
            Op::List(parts) | Op::And(parts) | Op::Call(_, parts) | Op::Test(_, parts) | Op::Term(_, parts) => {
                parts.iter().for_each(visit);
            }
        }
    }

    /// Calls `visit` on this expression and all that it contains, outermost first. Calls are not followed.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.for_each_part(|part| crate::structure::descend(|| part.walk(visit)));
    }

    /// The slots that it mentions, once for each mention.
    pub fn slots(&self) -> Vec<usize> {
        let mut slots = Vec::new();
        self.walk(&mut |code| {
            if let Op::Variable(slot) = code.op {
                slots.push(slot);
            }
        });
        slots
    }

    /// Whether a term reads structures as they stand, or must see that an operand has no value.
    fn depends_on_order(&self, sort: Sort, operands: &[Code], traits: Traits) -> bool {
        use Builtin::*;
        let has_variables = || !self.slots().is_empty();
        match sort.as_builtin() {
            None => sort == Sort::SET && operands.len() > 1 && has_variables(),
            Some(Application) => operands[0].traits.has(Traits::STRUCTURAL) && has_variables(),
            Some(Exists | Forall) => operands.len() == 3 && !traits.has(Traits::INERT),
            Some(Identical | Less | Dominates | Precedes) => !traits.has(Traits::INERT),
            Some(Lambda | Splice | Singleton | Concat | Length | Projection | Sum | Covers) => false,
            Some(_) => has_variables() || !traits.has(Traits::INERT),
        }
    }

    fn derive_traits(&self, program: &Program) -> Traits {
        use Traits as T;
        const PURE: u8 = T::VALUE | T::RESULT | T::CONDITION;
        let (mut parts, mut arguments) = (T::ALL, T::ALL);
        self.for_each_part(|part| (parts, arguments) = (parts.and(part.traits), arguments.and(part.traits.as_part())));
        let value = arguments.with(T::CONDITION, false);
        let atomic = |codes: &[Code]| codes.iter().filter(|code| !code.traits.has(T::STRUCTURAL)).count();
        let opaque = arguments.with(PURE | T::INERT | T::STRUCTURAL | T::TREE, false);
        match &self.op {
            Op::Leaf(sort) => value
                .with(T::STRUCTURAL, !sort.is_atomic())
                .with(T::CONDITION, matches!(*sort, Sort::TRUE | Sort::FALSE)),
            Op::Null => T::ALL.with(T::INERT, false),
            Op::Variable(_) => value.with(T::STRUCTURAL, false),
            Op::Atoms(sort, _) => value.with(T::STRUCTURAL, *sort == Sort::NONE_OF),
            Op::Binder(_) | Op::List(_) => value,
            Op::Bundle(sort, features, fields) => {
                value.with(T::INERT, value.has(T::INERT) && *sort == Sort::BUNDLE && features.len() == fields.len())
            }
            Op::And(codes) => {
                parts.with(T::CONDITION | T::INERT, false).with(T::STRUCTURAL, atomic(codes) < codes.len())
            }
            // Which branches merge into one choice depends on what is bound at the time.
            Op::Or(codes) if atomic(codes) > 1 => opaque,
            Op::Or(_) => parts.with(T::CONDITION | T::INERT, false),
            Op::Not(_, outer) if outer.is_empty() => value.with(T::INERT | T::TREE, false),
            Op::Not(..) | Op::Select(..) => opaque,
            Op::Call(template, _) => arguments.and(program.templates[*template].traits),
            Op::Term(sort, codes) => {
                let global =
                    matches!(sort.as_builtin(), Some(Builtin::Covers | Builtin::Dominates | Builtin::Precedes));
                let local = value.has(T::LOCAL) && !global && *sort != Sort::NODES;
                let traits = if self.depends_on_order(*sort, codes, parts) { opaque } else { value };
                let total = traits.has(T::INERT) && (super::logic::is_test(*sort) || builds_meaning(*sort));
                let inert = total && !matches!(sort.as_builtin(), Some(Builtin::Unifiable | Builtin::Distinct));
                traits
                    .with(T::STRUCTURAL, *sort == Sort::SET)
                    .with(T::TREE, false)
                    .with(T::LOCAL, local)
                    .with(T::INERT, inert)
            }
            Op::Test(Builtin::Conditional, codes) => {
                let [condition, then, otherwise] = &codes[..] else { return opaque };
                let pure =
                    |mode| condition.is_pure(Mode::Condition) && then.is_pure(mode) && otherwise.fails(mode, program);
                let structural = otherwise.fails(Mode::Result, program) || otherwise.traits.has(T::STRUCTURAL);
                let traits = opaque.with(T::STRUCTURAL, structural && then.traits.has(T::STRUCTURAL));
                [Mode::Value, Mode::Result, Mode::Condition]
                    .into_iter()
                    .fold(traits, |traits, mode| traits.with(1 << mode as u8, pure(mode)))
            }
            Op::Test(Builtin::Unifiable | Builtin::Distinct, _) => opaque.with(T::CONDITION, arguments.has(T::VALUE)),
            Op::Test(Builtin::Eq | Builtin::Subsumes | Builtin::Memberof | Builtin::Generalize, _) => opaque,
            // A connective of operands that can neither fail nor bind is a term like any other.
            Op::Test(connective, _) => opaque
                .with(T::VALUE | T::RESULT | T::INERT, parts.has(T::INERT))
                .with(T::CONDITION, *connective == Builtin::Conjunction && parts.has(T::CONDITION)),
        }
    }
}
