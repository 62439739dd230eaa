//! Running a grammar's output rules over the words of a generated sentence.
//!
//! Each word is one item, with the values that the whole tree gives it. Rules in DELPH-IN's style read and write its
//! orthography. The others are written like token rules, so for them it also has its spelling as a token's form.

use std::sync::Arc;

use gelid_syntax::Symbol;
use gelid_syntax::ast::{DefinitionKind, MappingShape, MappingStage};

use crate::grammar::Compiled;
use crate::input::Token;
use crate::input::mapping::{Lattice, Matches};
use crate::machine::{Fallible, Machine};
use crate::structure::{Restrictor, Sort, Structure};

pub(crate) struct Output<'g> {
    grammar: &'g Compiled,
    uses_orthography: bool,
    matches: Matches,
}

impl<'g> Output<'g> {
    /// `None` for a grammar without output rules.
    pub fn of(grammar: &'g Compiled) -> Option<Self> {
        let mut definitions = grammar.module.definitions.iter().filter(|_| !grammar.mappings.outputs.is_empty());
        let uses_orthography = definitions.find_map(|definition| match &definition.kind {
            DefinitionKind::Mapping(rule) if rule.stage == MappingStage::Output => {
                Some(matches!(rule.shape, MappingShape::Schema(_)))
            }
            _ => None,
        })?;
        Some(Self { grammar, uses_orthography, matches: Matches::default() })
    }

    /// The sentence of some words, each with its spelling. This resets the machine.
    pub fn spell(&mut self, words: &[(Arc<Structure>, String)], machine: &mut Machine) -> Fallible<String> {
        let mut lattice = Lattice::new(words.len() as u32);
        for (place, (sign, spelling)) in (0..).zip(words) {
            let value = if self.uses_orthography { None } else { self.as_token(sign, spelling, machine) };
            lattice.push(place..place + 1, value.unwrap_or_else(|| sign.clone()), None);
        }
        self.grammar.mappings.outputs.run(&mut lattice, machine, &mut self.matches)?;
        let mut spellings = Vec::new();
        let mut reached = 0;
        for number in lattice.survivors() {
            // Where a rule has left alternatives, the first is taken.
            let item = lattice.item(number);
            if lattice.rank(item.from) >= reached {
                reached = lattice.rank(item.to);
                let unchanged = words.get(number as usize).map(|(_, spelling)| spelling.clone());
                spellings.push(unchanged.unwrap_or_else(|| self.spelling(&item.value, machine)));
            }
        }
        spellings.retain(|spelling| !spelling.is_empty());
        Ok(spellings.join(" "))
    }

    /// A sign with its spelling as a form, or a bare token where the sign has no room for one.
    fn as_token(&self, sign: &Structure, spelling: &str, machine: &mut Machine) -> Option<Arc<Structure>> {
        machine.reset();
        let form = machine.heap.leaf(Sort::string(Symbol::new(spelling)));
        let token = self.grammar.mappings.layout.with_form(form, machine).ok()?;
        let heap = &mut machine.heap;
        let bare = heap.mark();
        let sign = heap.load(sign);
        if heap.unify(token, sign).is_err() {
            heap.undo(bare);
        }
        Some(heap.freeze(token, Restrictor::NONE).into())
    }

    fn spelling(&self, value: &Structure, machine: &mut Machine) -> String {
        if !self.uses_orthography {
            return self.grammar.mappings.layout.token(value, Token::new("", 0, 1), &mut machine.heap).form;
        }
        machine.reset();
        let root = machine.heap.load(value);
        let strings = self.grammar.orthography(&mut machine.heap, root).map_or(Vec::new(), |it| it.strings);
        strings.into_iter().map(Symbol::text).collect::<Vec<_>>().join(" ")
    }
}
