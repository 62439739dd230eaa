//! A sentence's tokens as structures, and what the mapping rules have made of them.

use std::sync::Arc;

use super::mapping::{Lattice, Matches};
use super::{Found, Token};
use crate::grammar::Compiled;
use crate::machine::{Machine, Stop};
use crate::structure::{Heap, Structure};

pub(crate) struct Mapped {
    pub lattice: Lattice,
    /// The tokens that the lattice began with.
    pub initial: Vec<Token>,
    /// The item of each of the sentence's tokens. One that was removed shows where no token is left.
    pub items: Vec<u32>,
}

impl Mapped {
    /// Maps tokens whose vertices are `0..=end`. This resets the machine.
    pub(super) fn new(
        grammar: &Compiled,
        initial: Vec<Token>,
        end: usize,
        machine: &mut Machine,
        matches: &mut Matches,
    ) -> Found<Self> {
        let mappings = &grammar.mappings;
        let mut lattice = Lattice::new(end as u32);
        for (place, token) in initial.iter().enumerate() {
            let value = mappings.layout.build(token, place, machine).map_err(|stop| match stop {
                Stop::Error(cause) => cause,
                _ => mappings.misfit(token).into(),
            })?;
            lattice.push(token.from as u32..token.to as u32, value, token.span.clone());
        }
        mappings.tokens.run(&mut lattice, machine, matches)?;
        let mut items = [lattice.survivors(), lattice.losses()].concat();
        items.sort_by_key(|&item| lattice.rank(lattice.item(item).from));
        Ok(Self { lattice, initial, items })
    }

    /// An item as a token, between the ranks of its vertices. This clears the heap.
    pub fn token(&self, grammar: &Compiled, number: u32, heap: &mut Heap) -> Token {
        let item = self.lattice.item(number);
        let [from, to] = [item.from, item.to].map(|vertex| self.lattice.rank(vertex) as usize);
        if let Some(token) = self.initial.get(number as usize) {
            return Token { from, to, ..token.clone() };
        }
        grammar.mappings.layout.token(&item.value, Token { span: item.span.clone(), ..Token::new("", from, to) }, heap)
    }

    /// The structure of one of the sentence's tokens.
    pub fn value(&self, token: u32) -> &Arc<Structure> {
        &self.lattice.item(self.items[token as usize]).value
    }

    /// Whether one of the sentence's tokens only shows where a rule has left none.
    pub fn is_lost(&self, token: u32) -> bool {
        self.lattice.item(self.items[token as usize]).removed_by.is_some()
    }
}
