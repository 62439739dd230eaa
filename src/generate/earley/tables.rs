//! What the Earley generator keeps from one meaning to the next.

use super::formula::drops_argument;
use super::frame::Outline;
use super::index::Index;
use super::quick::Filter;
use crate::Parser;
use crate::generate::vocabulary::is_logic;
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine};
use crate::model::Source;
use crate::structure::Node;

/// What is compiled from a grammar once.
pub(crate) struct Tables {
    pub outlines: Vec<Outline>,
    pub index: Index,
    /// Whether the meaning of some word is a term of the logic.
    pub has_terms: bool,
    /// The first word with a function that drops its argument.
    pub dropper: Option<Source>,
}

/// What changes as it is used.
pub(crate) struct Tools<'g> {
    pub machine: Machine<'g>,
    pub filter: Filter,
    pub parser: Parser<'g>,
}

impl Tables {
    /// This expands the whole lexicon.
    pub fn new(grammar: &Compiled, tools: &mut Tools) -> Fallible<Self> {
        let machine = &mut tools.machine;
        let outlines = grammar.rules.iter().map(|rule| Outline::of(rule, machine)).collect::<Fallible<Vec<_>>>()?;
        let index = Index::new(grammar, machine)?;
        let path = grammar.semantics.as_deref().unwrap_or_default();
        let has_terms = index.words.iter().any(|word| {
            let root = (word.edge.value.cells(), Node::ROOT);
            path.iter().try_fold(root, |place, &feature| grammar.program.types.step(place, feature)).is_some()
                && word.edge.value.sorts().any(is_logic)
        });
        let mut words = index.words.iter().filter(|_| has_terms);
        let dropper = words.find(|word| drops_argument(&word.edge.value, machine)).map(|word| word.source);
        tools.filter = Filter::new(&outlines);
        Ok(Self { outlines, index, has_terms, dropper })
    }
}
