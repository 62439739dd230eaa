//! Mistakes that let a grammar load, and then fail silently. Loading does not look for them.

mod cycles;
mod definitions;
mod feeding;
mod intent;
mod names;
mod starts;

use std::fmt;

use gelid_syntax::ast::DefinitionKind;
use gelid_syntax::{Diagnostic, Text, counted};

use super::evaluate::compiler;
use super::{Compiled, Grammar};
use crate::Error;
use feeding::Feeding;
pub(crate) use intent::SHORT_SCOPE;

/// What [`Grammar::check`] found. It prints as a summary of the grammar.
#[derive(Clone, Debug)]
pub struct Audit {
    warnings: Vec<Diagnostic>,
    /// Each kind of definition, with its number.
    census: Vec<(usize, &'static str)>,
    /// Rules that nothing feeds, where that is no likely mistake.
    idle: Vec<Text>,
}

impl Audit {
    /// The warnings of loading and the lints, in the order of their places.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

impl Grammar {
    /// Looks for likely mistakes. It also expands every `entry`, so it can find errors that loading does not.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("tiny.gel", "
    ///     start S.
    ///     word dogs := NP[num: pl].
    ///     word bark := VP[num: pl].
    ///     rule Clause := S --> NP[num: @N] + VP[num: @M].
    /// ")?;
    /// let audit = grammar.check()?;
    /// assert_eq!(audit.warnings()[0].code, "singleton-variable");
    /// assert_eq!(audit.to_string(), "1 rule, 2 words\n2 warnings: 2 singleton-variable");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn check(&self) -> Result<Audit, Error> {
        let _names = self.branch().enter();
        let (grammar, mut machine) = (&*self.0, compiler(&self.0.program));
        let (mut words, mut errors) = (Vec::new(), Vec::new());
        for entry in 0..grammar.lexicon.entries.len() {
            match grammar.entry_values(entry, &mut machine) {
                Ok(values) => words.extend(values.iter().cloned()),
                Err(error) => errors.push(*error),
            }
        }
        let mut warnings = grammar.warnings.clone();
        names::check(grammar, &mut warnings);
        definitions::check(grammar, &mut warnings);
        intent::check(grammar, &mut warnings);
        starts::check(grammar, &mut machine, &mut warnings);
        if !errors.is_empty() {
            return Err(Error::input([errors, warnings].concat(), self.sources()));
        }
        let mut feeding = Feeding::new(grammar, machine, words);
        let idle = feeding.check(&mut warnings);
        cycles::check(&mut feeding, &mut warnings);
        warnings.sort_by_key(|warning| warning.labels.first().map(|label| label.span));
        Ok(Audit { warnings, census: census(grammar), idle })
    }
}

fn census(grammar: &Compiled) -> Vec<(usize, &'static str)> {
    let count = |is: fn(&DefinitionKind) -> bool| grammar.module.definitions.iter().filter(|it| is(&it.kind)).count();
    let lexical = grammar.rules.iter().filter(|rule| rule.lexical).count();
    let all = [
        (grammar.rules.len() - lexical, "rule"),
        (lexical, "lexical rule"),
        (count(|kind| matches!(kind, DefinitionKind::Word { .. } | DefinitionKind::Entry { .. })), "word"),
        (count(|kind| matches!(kind, DefinitionKind::Generic(_))), "generic word"),
        (count(|kind| matches!(kind, DefinitionKind::Mapping(_))), "mapping rule"),
        (grammar.program.templates.len(), "template"),
        (count(|kind| matches!(kind, DefinitionKind::Type { .. })), "type"),
        (count(|kind| matches!(kind, DefinitionKind::Constraint { .. })), "constraint"),
    ];
    all.into_iter().filter(|&(count, noun)| count > 0 || noun == "rule" || noun == "word").collect()
}

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_NAMED: usize = 5;
        let census: Vec<_> = self.census.iter().map(|&(count, noun)| counted(count, noun)).collect();
        writeln!(f, "{}", census.join(", "))?;
        if !self.idle.is_empty() {
            let (names, more) = (&self.idle[..self.idle.len().min(MOST_NAMED)], self.idle.len() > MOST_NAMED);
            let rules = counted(self.idle.len(), "rule");
            writeln!(f, "{rules} of no use with these words: {}{}", names.join(", "), if more { ", …" } else { "" })?;
        }
        let mut codes: Vec<_> = self.warnings.iter().map(|warning| warning.code).collect();
        codes.sort_unstable();
        let kinds: Vec<_> = codes.chunk_by(|a, b| a == b).map(|same| format!("{} {}", same.len(), same[0])).collect();
        match self.warnings.len() {
            0 => write!(f, "no warnings"),
            count => write!(f, "{}: {}", counted(count, "warning"), kinds.join(", ")),
        }
    }
}
