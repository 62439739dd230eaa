//! An unpacked tree, and its words.

use std::rc::Rc;
use std::sync::Arc;

use gelid_syntax::Symbol;

use crate::grammar::{Compiled, MOTHER, Rule};
use crate::machine::{Fallible, Machine};
use crate::structure::{Structure, descend};

/// A tree as the parser would build it.
pub(crate) struct Tree {
    pub sign: Arc<Structure>,
    pub tokens: Rc<[Symbol]>,
    /// `None` for a word.
    pub rule: Option<usize>,
    pub daughters: Box<[Rc<Tree>]>,
}

impl Tree {
    pub fn spelling(&self) -> String {
        self.tokens.iter().map(|token| token.text()).collect::<Vec<_>>().join(" ")
    }

    /// Adds its words, each with what the tree gives it and its spelling. `sign` is what the tree above gives this one.
    pub fn words(
        &self,
        sign: Arc<Structure>,
        grammar: &Compiled,
        machine: &mut Machine,
        words: &mut Vec<(Arc<Structure>, String)>,
    ) -> Fallible {
        let Some(rule) = self.rule.map(|rule| &grammar.rules[rule]).filter(|rule| !rule.lexical) else {
            words.push((sign, self.spelling()));
            return Ok(());
        };
        let mut signs: Vec<_> = self.daughters.iter().map(|daughter| daughter.sign.clone()).collect();
        for frame in &rule.plan.frames {
            machine.reset();
            let env = machine.heap.load(frame);
            let env = machine.heap.resolve(env);
            let slots = (0..signs.len()).map(|member| env.arc(Rule::slot(member)));
            let mut values = slots
                .clone()
                .zip(self.daughters.iter().map(|daughter| &daughter.sign))
                .chain([(env.arc(MOTHER), &sign)]);
            let heap = &mut machine.heap;
            if values.all(|(slot, value)| {
                let value = heap.load(value);
                heap.unify(slot, value).is_ok()
            }) {
                signs = slots.map(|slot| heap.freeze(slot, &grammar.removed).into()).collect();
                break;
            }
        }
        machine.watch.check()?;
        self.daughters
            .iter()
            .zip(signs)
            .try_for_each(|(tree, sign)| descend(|| tree.words(sign, grammar, machine, words)))
    }
}
