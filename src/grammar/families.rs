//! Which rules may build the same local tree, so that it counts once.
//!
//! These are the clauses of one name. With the option `count_instances`, a local tree is instead told by its
//! *instance*: the rule as it is written, with the values that its variables took. That is how NLTK tells its edges.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{self, Expr, ExprKind, Shape};
use rustc_hash::FxHashMap;

use super::evaluate::compiler;
use super::{Compiled, Filled, MOTHER, Rule};
use crate::machine::{Mode, Stop};
use crate::structure::{Restrictor, Sort, Structure};

/// What no binding of variables changes in a description: its category or token, and the names of its features.
type Outline = (Option<Symbol>, Vec<Symbol>);

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Name(Symbol),
    Outlines(Vec<Outline>),
}

/// The first rule of each family.
#[derive(Default)]
pub(super) struct Families(FxHashMap<Key, u32>);

impl Families {
    /// The family of the rule that gets `number`.
    pub fn of(&mut self, rule: &ast::Rule, number: usize, by_instances: bool) -> u32 {
        let key = match &rule.shape {
            Shape::Production { mother, members, ordered: true, .. } if by_instances && !rule.lexical => {
                let descriptions = members.iter().map(|member| &member.description);
                Key::Outlines([mother].into_iter().chain(descriptions).map(outline).collect())
            }
            _ => Key::Name(rule.name.symbol),
        };
        *self.0.entry(key).or_insert(number as u32)
    }
}

fn outline(description: &Expr) -> Outline {
    let (name, fields) = match &description.kind {
        ExprKind::Name(name) | ExprKind::String(name) => (Some(*name), &[][..]),
        ExprKind::Category(name, fields) => (Some(name.symbol), &fields[..]),
        ExprKind::Bundle(fields) => (None, &fields[..]),
        ExprKind::And(parts) => return parts.last().map(outline).unwrap_or_default(),
        _ => (None, &[][..]),
    };
    let mut features: Vec<_> = fields.iter().map(|field| field.feature.symbol).collect();
    features.sort_unstable_by_key(|feature| feature.index());
    (name, features)
}

impl Rule {
    /// The mother and the description of each member, with the values that these members give the variables.
    pub fn instance(&self, grammar: &Compiled, members: &[Filled]) -> Option<Structure> {
        let machine = &mut compiler(&grammar.program);
        let placed: Vec<_> = members.iter().map(|member| member.place(machine)).collect();
        let mut instance = None;
        _ = self.apply(grammar, machine, &placed, &mut |machine, env| {
            let tuple = machine.heap.blank(Sort::TUPLE, Self::slot(self.members.len()));
            machine.heap.forward(tuple.arc(MOTHER), env.arc(MOTHER));
            for (position, member) in self.members.iter().enumerate() {
                if member.description.is_pure(Mode::Value) {
                    machine.impose(&member.description, env, Mode::Value, tuple.arc(Self::slot(position)))?;
                }
            }
            machine.settle(&mut |machine, ()| {
                instance = Some(machine.heap.freeze(tuple, Restrictor::NONE));
                Err(Stop::Enough)
            })
        });
        instance
    }
}
