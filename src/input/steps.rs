//! The steps that mapping rules and filters took in a sentence, to be shown.

use std::fmt;

use gelid_syntax::quote_string;

use super::losses::dotted;
use super::mapping::RuleSet;
use super::{Fate, Lexeme, Mapped, Sentence};
use crate::grammar::Compiled;
use crate::structure::{Heap, Sort};

/// One application of a token rule or a filter. It prints as a line. See [`Parser::mapping_steps`](crate::Parser::mapping_steps).
#[derive(Clone, Debug)]
pub struct MappingStep {
    rule: String,
    members: Vec<String>,
    outputs: Vec<String>,
}

impl MappingStep {
    /// The name of the rule, or `dependencies` where a word's need was not met.
    pub fn rule(&self) -> &str {
        &self.rule
    }
}

impl fmt::Display for MappingStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} =>", self.rule, self.members.join(" + "))?;
        if self.outputs.is_empty() { Ok(()) } else { write!(f, " {}", self.outputs.join(" + ")) }
    }
}

impl Sentence {
    /// This clears the heap.
    pub fn steps(&self, grammar: &Compiled, heap: &mut Heap) -> Vec<MappingStep> {
        let mut steps = self.mapped.as_ref().map(|mapped| token_steps(grammar, mapped, heap)).unwrap_or_default();
        let lexemes = self.lexemes.as_deref().unwrap_or_default();
        let show = |lexeme: &Lexeme| {
            let word = &self.words[lexeme.word as usize];
            let steps = std::iter::successors(lexeme.step, |&(_, daughter)| lexemes[daughter as usize].step);
            let rules: Vec<_> =
                steps.map(|(rule, _)| format!("{}(", grammar.rules[rule as usize].name.symbol)).collect();
            let entry = grammar.lexicon.entries[word.entry].name.symbol;
            format!(
                "{}{entry}{} {}-{}",
                rules.concat(),
                ")".repeat(rules.len()),
                word.vertices.start,
                word.vertices.end
            )
        };
        for lexeme in lexemes {
            let (rule, contexts) = match &lexeme.fate {
                Fate::Unmet(_) => ("dependencies".into(), &[][..]),
                Fate::Filtered(rule, contexts) => {
                    (grammar.mappings.filters.rules[*rule].name.symbol.to_string(), &contexts[..])
                }
                Fate::Kept | Fate::Unfinished => continue,
            };
            let contexts = contexts.iter().map(|&context| format!("[{}]", show(&lexemes[context as usize])));
            steps.push(MappingStep {
                rule,
                members: [show(lexeme)].into_iter().chain(contexts).collect(),
                outputs: Vec::new(),
            });
        }
        steps
    }
}

fn token_steps(grammar: &Compiled, mapped: &Mapped, heap: &mut Heap) -> Vec<MappingStep> {
    let set = &grammar.mappings.tokens;
    let mut form = |item| quote_string(&mapped.token(grammar, item, heap).form);
    let sorts = |item| set.probe(&grammar.program.types, &mapped.lattice.item(item).value);
    let mut steps = Vec::new();
    for step in &mapped.lattice.steps {
        let rule = &set.rules[step.rule];
        let member = |(place, &item)| if place < rule.inputs() { form(item) } else { format!("[{}]", form(item)) };
        let members = step.members.iter().enumerate().map(member).collect();
        let before = sorts(step.members[0]);
        let output = |item| {
            let form = form(item);
            let news = news(grammar, set, &before, &sorts(item), &form);
            if news.is_empty() { form } else { format!("{form} [{}]", news.join(", ")) }
        };
        let outputs = step.added.clone().map(output).collect();
        steps.push(MappingStep { rule: rule.name.symbol.to_string(), members, outputs });
    }
    steps
}

/// How an output differs from the first member, at the paths that rules look at. Its form goes without saying.
fn news(grammar: &Compiled, set: &RuleSet, before: &[Sort], after: &[Sort], form: &str) -> Vec<String> {
    let changed = (1..after.len()).filter(|&probe| before[probe] != after[probe] && after[probe] != Sort::TOP);
    let values = changed.map(|probe| (probe, grammar.program.types.spell(after[probe])));
    values
        .filter(|(_, value)| value != form)
        .map(|(probe, value)| format!("{}: {value}", dotted(&set.path(probe))))
        .collect()
}
