//! Words apart from any sentence: from a form to its entries, and from an entry to its forms.
//!
//! Both apply the lexical rules to an entry, breadth first. Those rules may feed each other without end, so the work is
//! bounded, and what needs the fewest rules is found first.

use std::collections::VecDeque;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::item::Item;
use crate::grammar::mentions::Kind;
use crate::grammar::{Compiled, Filled};
use crate::input::{self, Token};
use crate::machine::{Machine, Stop};
use crate::structure::Structure;
use crate::{Error, Grammar, Limits, Value};

/// The most rules that are tried on what one entry gives.
const MOST_TRIED: usize = 4000;

/// One way to take a word form apart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Analysis {
    /// The entry of its stem.
    pub entry: Item,
    /// The place of that entry's name, which tells homonyms apart.
    pub place: Span,
    /// The spelling rules that turn the stem into the form, innermost first.
    pub affixes: Vec<Item>,
    /// The word that those rules build. It is `None` where the spelling fits, and they do not apply to this entry.
    pub form: Option<Form>,
}

/// A word that lexical rules make of an entry.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Form {
    /// Its spelling.
    pub text: String,
    /// The fewest lexical rules that build it, innermost first, with those that leave the spelling alone.
    pub rules: Vec<Item>,
    /// Its structure.
    pub value: Value,
}

/// The forms of an entry. See [`Item::paradigm`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Paradigm {
    /// The stem, and then a form for each sequence of spelling rules that applies, those with fewer rules first.
    pub forms: Vec<Form>,
    /// Whether there are no others.
    pub is_complete: bool,
}

/// An entry after some lexical rules.
#[derive(Clone)]
struct Word {
    value: Arc<Structure>,
    tokens: Vec<String>,
    rules: Vec<usize>,
    /// Those of `rules` that change the spelling.
    affixes: Vec<usize>,
}

impl Grammar {
    /// The entries that a form comes from. Those whose spelling rules apply are first.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("nouns.gel", r#"
    ///     word fox := Noun.
    ///     lexical rule Plural := NP --> Noun; suffix "" -> "s", "x" -> "xes".
    /// "#)?;
    /// let analysis = grammar.analyses("foxes")?.remove(0);
    /// assert_eq!((analysis.entry.name(), analysis.affixes[0].name()), ("fox", "Plural"));
    /// assert_eq!(analysis.entry.paradigm(10)?.forms[1].text, "foxes");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn analyses(&self, form: &str) -> Result<Vec<Analysis>, Error> {
        let grammar = self.branch();
        grammar.within(|| analyses(&grammar, &gelid_syntax::normalize(form)).map_err(|cause| grammar.stopped(cause)))
    }
}

fn analyses(grammar: &Grammar, form: &str) -> Result<Vec<Analysis>, Box<Diagnostic>> {
    let lexicon = &grammar.0.lexicon;
    let tokens: Vec<_> = form.split_whitespace().map(String::from).collect();
    let mut machine = Machine::new(&grammar.0.program, &Limits::default());
    let lattice: Vec<_> = tokens.iter().enumerate().map(|(at, form)| Token::new(form, at, at + 1)).collect();
    let mut matches = input::matches(lexicon, &lattice, &machine)?;
    matches.retain(|found| found.tokens.len() == tokens.len() && !lexicon.is_token(found.entry));
    let spellings = matches.iter().flat_map(|found| found.sequences.iter().map(|affixes| (found.entry, affixes)));
    let mut all = Vec::new();
    for (entry, affixes) in spellings {
        let mut built = None;
        let is_next = |word: &Word, rule| affixes.get(word.affixes.len()) == Some(&rule);
        // The form may be a second irregular one, which is not what the rule would spell.
        let spell = |word: &Word, rule| is_next(word, rule).then(|| tokens.clone());
        derive(&grammar.0, &mut machine, entry, spell, |word| {
            built = (word.affixes == *affixes).then(|| word.to_form(grammar));
            built.is_none()
        })?;
        let name = lexicon.entries[entry].name;
        let entry = Item::new(grammar, Kind::Entry, name.symbol);
        all.push(Analysis { entry, place: name.span, affixes: rule_items(grammar, affixes), form: built });
    }
    all.sort_by_key(|analysis| (analysis.form.is_none(), analysis.affixes.len(), analysis.place));
    Ok(all)
}

impl Item {
    /// The forms that the spelling rules make of an entry, up to `most`. Attached punctuation is left out.
    pub fn paradigm(&self, most: usize) -> Result<Paradigm, Error> {
        let grammar = self.grammar.branch();
        grammar.within(|| {
            let mut machine = Machine::new(&grammar.0.program, &Limits::default());
            let mut paradigm = Paradigm { forms: Vec::new(), is_complete: true };
            let morphology = &grammar.0.lexicon.morphology;
            // An apostrophe is a letter in many orthographies, so it is a mark only where a comma is an affix too.
            let adds_comma = |rule| morphology.inflect(rule, &["a"]).is_some_and(|tokens| tokens == ["a,"]);
            let attaches_marks = (0..grammar.0.rules.len()).any(adds_comma);
            let is_mark = |c: char| attaches_marks && !c.is_alphanumeric();
            let spell = |word: &Word, rule| {
                let tokens = morphology.inflect(rule, &word.tokens)?;
                let is_short = word.affixes.len() < grammar.0.options.max_affixes;
                (is_short && !adds_punctuation(&word.tokens.concat(), &tokens.concat(), is_mark)).then_some(tokens)
            };
            let mut seen = FxHashSet::default();
            for entry in self.entries() {
                let keep = |word: &Word| {
                    if !seen.insert(word.affixes.clone()) {
                        return true;
                    }
                    let has_room = paradigm.forms.len() < most;
                    paradigm.forms.extend(has_room.then(|| word.to_form(&grammar)));
                    has_room
                };
                let is_complete = derive(&grammar.0, &mut machine, entry, spell, keep);
                paradigm.is_complete &= is_complete.map_err(|cause| grammar.stopped(cause))?;
            }
            Ok(paradigm)
        })
    }
}

fn adds_punctuation(stem: &str, form: &str, is_mark: impl Fn(char) -> bool) -> bool {
    form != stem && form.trim_matches(&is_mark) == stem.trim_matches(&is_mark)
}

impl Word {
    fn to_form(&self, grammar: &Grammar) -> Form {
        let value = Value::new(grammar, self.value.clone());
        Form { text: self.tokens.join(" "), rules: rule_items(grammar, &self.rules), value }
    }
}

fn rule_items(grammar: &Grammar, rules: &[usize]) -> Vec<Item> {
    rules.iter().map(|&rule| Item::new(grammar, Kind::Rule, grammar.0.rules[rule].name.symbol)).collect()
}

/// Calls `visit` on an entry and on what the lexical rules make of it, while it says to go on. A spelling rule is tried
/// where `spell` gives its tokens. Says whether all words were visited.
fn derive(
    grammar: &Compiled,
    machine: &mut Machine,
    entry: usize,
    spell: impl Fn(&Word, usize) -> Option<Vec<String>>,
    mut visit: impl FnMut(&Word) -> bool,
) -> Result<bool, Box<Diagnostic>> {
    let tokens: Vec<_> = grammar.written_tokens(entry).iter().map(ToString::to_string).collect();
    let stem = |value: &Arc<Structure>| Word {
        value: value.clone(),
        tokens: tokens.clone(),
        rules: Vec::new(),
        affixes: Vec::new(),
    };
    let mut agenda: VecDeque<_> = grammar.entry_values(entry, machine)?.iter().map(stem).collect();
    let mut seen = FxHashSet::default();
    let mut tried = 0;
    while let Some(word) = agenda.pop_front() {
        if !seen.insert((word.value.clone(), word.affixes.clone())) {
            continue;
        } else if !visit(&word) {
            return Ok(false);
        }
        machine.watch.check()?;
        for (number, rule) in grammar.rules.iter().enumerate().filter(|(_, rule)| rule.lexical) {
            let tokens = if rule.spelling { spell(&word, number) } else { Some(word.tokens.clone()) };
            let Some(tokens) = tokens.filter(|_| tried < MOST_TRIED) else { continue };
            tried += 1;
            let daughter = [Filled { member: 0, value: word.value.clone(), empty: false }];
            let mothers = match rule.mothers(grammar, machine, &daughter, &grammar.removed) {
                Ok(mothers) => mothers.into_vec(),
                Err(Stop::Error(cause)) => return Err(cause),
                Err(_) => continue,
            };
            for value in mothers {
                let mut next = Word { value, tokens: tokens.clone(), ..word.clone() };
                next.rules.push(number);
                next.affixes.extend(rule.spelling.then_some(number));
                agenda.push_back(next);
            }
        }
    }
    Ok(tried < MOST_TRIED)
}
