//! Words that generic entries give for the names and numbers in a meaning.

use gelid_syntax::Symbol;

use super::index::Word;
use crate::generate::bag::Bag;
use crate::grammar::{Compiled, EntryKind};
use crate::input::mapping::Matches;
use crate::input::{Input, Sentence};
use crate::machine::{Fallible, Machine};
use crate::model::{Form, Realization, Source};
use crate::structure::{Kind, Structure};

/// The [`Source`] of each has its place among them.
#[derive(Default)]
pub(crate) struct Coined {
    pub words: Vec<Word>,
    pub tokens: Vec<Symbol>,
}

impl Coined {
    fn add(&mut self, entry: u32, token: Symbol, edge: Realization) {
        self.words.push(Word::new(Source::Word(entry, self.words.len() as u32), edge));
        self.tokens.push(token);
    }

    pub fn of_bag(bag: &Bag) -> Self {
        let mut coined = Self::default();
        for word in &bag.words {
            if let (Source::Word(entry, _), Some(token)) = (word.source, word.constant) {
                coined.add(entry, token, word.edge.clone());
            }
        }
        coined
    }

    /// Reads each string of a meaning as a token, in the first letter case that gives a word with that string.
    pub fn of_strings(grammar: &Compiled, meaning: &Structure, machine: &mut Machine) -> Fallible<Self> {
        let mut coined = Self::default();
        let has_generics = !grammar.mappings.generics.is_empty();
        let mut strings = Vec::from_iter(meaning.sorts().filter(|sort| has_generics && sort.kind() == Kind::String));
        strings.sort_unstable();
        strings.dedup();
        for string in strings {
            let text = string.symbol().text();
            let mut letters = text.chars();
            let capitalized = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
            let known = coined.words.len();
            for form in [text.to_string(), capitalized, text.to_lowercase(), text.to_uppercase()] {
                let matches = &mut Matches::default();
                let mut sentence = Sentence::new(grammar, Input::Text(&form), machine, matches)?;
                sentence.look_up(grammar, machine, matches)?;
                for word in sentence.words.into_iter().filter(|_| sentence.tokens.len() == 1) {
                    let entry = &grammar.lexicon.entries[word.entry];
                    if entry.kind == EntryKind::Generic
                        && !grammar.generation.ignores(entry.name)
                        && word.affixes.is_empty()
                        && word.value.strings().any(|own| own == string)
                    {
                        let edge = Realization { value: word.value, form: Form::Word(0), coverage: 0 };
                        coined.add(word.entry as u32, Symbol::new(&form), edge);
                    }
                }
                if coined.words.len() > known {
                    break;
                }
            }
        }
        Ok(coined)
    }
}
