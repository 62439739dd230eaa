//! Spelling rules and irregular forms, in both directions. Rules are known by their numbers in the grammar.

mod analysis;
mod pattern;

use gelid_syntax::ast::{DefinitionKind, Module, Name, Rule};
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use analysis::Analysis;
use pattern::{LetterSets, Pattern};

#[derive(Default)]
struct Spelling {
    prefix: bool,
    patterns: Vec<Pattern>,
    /// The first form that is listed for each irregular stem.
    forms: FxHashMap<String, String>,
    /// The irregular stems, in the letter case in which they are listed.
    listed: FxHashSet<Symbol>,
}

#[derive(Default)]
pub(crate) struct Morphology {
    /// For every rule of the grammar, most of them empty.
    spellings: Vec<Spelling>,
    /// The rules that have patterns.
    spelling_rules: Vec<usize>,
    /// The rule and stem of each reading of an irregular form.
    irregular: FxHashMap<String, Vec<(usize, String)>>,
    max_affixes: usize,
    ignore_case: bool,
}

impl Morphology {
    pub fn compile(module: &Module, ignore_case: bool, max_affixes: usize, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut morphology = Self { ignore_case, max_affixes, ..Self::default() };
        let sets = morphology.letter_sets(module, diagnostics);
        let mut rules = FxHashMap::<Symbol, Vec<(usize, &Rule)>>::default();
        for definition in &module.definitions {
            let DefinitionKind::Rule(rule) = &definition.kind else { continue };
            let mut spelling = Spelling::default();
            if let Some(written) = &rule.spelling {
                let patterns =
                    written.patterns.iter().map(|&sides| Pattern::new(sides, written.prefix, &sets, ignore_case));
                spelling.patterns =
                    patterns.filter_map(|pattern| pattern.map_err(|error| diagnostics.push(*error)).ok()).collect();
                spelling.prefix = written.prefix;
                morphology.spelling_rules.push(morphology.spellings.len());
            }
            rules.entry(rule.name.symbol).or_default().push((morphology.spellings.len(), rule));
            morphology.spellings.push(spelling);
        }
        for definition in &module.definitions {
            let DefinitionKind::Irregular { form, rule, stem } = definition.kind else { continue };
            let Some(named) = rules.get(&rule.symbol) else {
                let error = Diagnostic::error("unknown-rule", format!("no rule is named `{}`", rule.symbol));
                let known = rules.keys().map(|name| name.text());
                diagnostics.push(error.label(rule.span, "named here").suggest(&rule.symbol.text(), known));
                continue;
            };
            for &(number, written) in named {
                if written.lexical || written.spelling.is_some() {
                    morphology.add_irregular(form, number, stem);
                } else {
                    let error = Diagnostic::error("bad-irregular", format!("`{}` is no lexical rule", rule.symbol));
                    diagnostics.push(error.label(rule.span, "named here").label(written.name.span, "defined here"));
                }
            }
        }
        morphology
    }

    fn letter_sets(&self, module: &Module, diagnostics: &mut Vec<Diagnostic>) -> LetterSets {
        let mut sets = LetterSets::default();
        for definition in &module.definitions {
            let DefinitionKind::Letters { name, letters } = definition.kind else { continue };
            let text = name.symbol.text();
            if !text.starts_with(['!', '?']) || text.chars().count() != 2 {
                let error = Diagnostic::error("bad-letter-set", format!("a letter set cannot be named `{text}`"));
                diagnostics.push(error.label(name.span, "expected `!` or `?` and one more character"));
            }
            sets.insert(text.to_string(), self.fold(&letters.symbol.text()).chars().collect());
        }
        sets
    }

    fn add_irregular(&mut self, form: Name, rule: usize, stem: Name) {
        self.spellings[rule].listed.insert(stem.symbol);
        let folded = self.fold(&form.symbol.text());
        let stem = self.fold(&stem.symbol.text());
        self.irregular.entry(folded).or_default().push((rule, stem.clone()));
        self.spellings[rule].forms.entry(stem).or_insert_with(|| form.symbol.to_string());
    }

    /// The text in lower case, where the grammar ignores case.
    pub fn fold(&self, text: &str) -> String {
        if self.ignore_case { text.to_lowercase() } else { text.to_owned() }
    }

    /// Whether the rule has a pattern or an irregular form.
    pub fn changes_spelling(&self, rule: usize) -> bool {
        self.spellings.get(rule).is_some_and(|spelling| !spelling.patterns.is_empty() || !spelling.forms.is_empty())
    }

    pub fn is_prefix(&self, rule: usize) -> bool {
        self.spellings[rule].prefix
    }

    /// The tokens as the rule spells them: by its first irregular form, or else by the last pattern that matches.
    pub fn inflect(&self, rule: usize, tokens: &[impl AsRef<str>]) -> Option<Vec<String>> {
        let mut tokens: Vec<_> = tokens.iter().map(|token| token.as_ref().to_owned()).collect();
        if self.changes_spelling(rule) {
            let spelling = &self.spellings[rule];
            let token = if spelling.prefix { tokens.first_mut() } else { tokens.last_mut() }?;
            let stem = self.fold(token);
            let regular = || spelling.patterns.iter().rev().find_map(|pattern| pattern.inflect(&stem));
            let form = spelling.forms.get(&stem).cloned().or_else(regular)?;
            *token = if stem == *token { form } else { keep_case(token, &form, spelling.prefix) };
        }
        Some(tokens)
    }

    /// Whether a pattern of the rule fits some tokens, or it has a form for their stem in this very letter case.
    pub fn reaches(&self, rule: usize, tokens: &[Symbol]) -> bool {
        let spelling = &self.spellings[rule];
        let Some(token) = (if spelling.prefix { tokens.first() } else { tokens.last() }) else { return true };
        let stem = self.fold(&token.text());
        !self.changes_spelling(rule)
            || spelling.listed.contains(token)
            || spelling.patterns.iter().any(|pattern| pattern.inflect(&stem).is_some())
    }

    /// Each rule and stem that would give `word`, if the stem had no irregular form.
    pub fn blocked(&self, word: &str) -> Vec<(usize, String)> {
        let (word, mut found) = (self.fold(word), Vec::new());
        for &rule in &self.spelling_rules {
            let stems = self.spellings[rule].patterns.iter().flat_map(|pattern| pattern.stems(&word));
            found.extend(stems.filter(|stem| self.spellings[rule].forms.contains_key(stem)).map(|stem| (rule, stem)));
        }
        found.dedup();
        found
    }

    /// Each rule that could have been applied last to give `word`, with the stem that it was applied to.
    fn undo(&self, word: &str) -> Vec<(usize, String)> {
        let mut found = self.irregular.get(word).cloned().unwrap_or_default();
        for &rule in &self.spelling_rules {
            let spelling = &self.spellings[rule];
            let stems = spelling.patterns.iter().flat_map(|pattern| pattern.stems(word));
            found.extend(stems.filter(|stem| !spelling.forms.contains_key(stem)).map(|stem| (rule, stem)));
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}

/// The form, with the stem's own case in the letters that the affix left alone.
fn keep_case(stem: &str, form: &str, prefix: bool) -> String {
    let inward =
        |text: &str| -> Vec<char> { if prefix { text.chars().rev().collect() } else { text.chars().collect() } };
    let mut letters = inward(form);
    let kept = letters.iter_mut().zip(inward(stem)).take_while(|(letter, own)| own.to_lowercase().eq([**letter]));
    kept.for_each(|(letter, own)| *letter = own);
    if prefix { letters.into_iter().rev().collect() } else { letters.into_iter().collect() }
}
