//! Undoing spelling rules until a known stem is left.
//!
//! The spellings that a word can be reduced to form a graph. Sequences of rules are only read off the part of it that
//! leads to a known stem, so dead ends are visited once.

use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::FxHashMap;

use super::Morphology;
use crate::structure::descend;

/// The most letters in the spellings of one word, and the most steps in reading off its sequences.
const MOST_WORK: usize = 5_000_000;

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Analysis {
    pub stem: Symbol,
    /// Innermost first.
    pub rules: Vec<usize>,
}

struct Form {
    known: Option<Symbol>,
    /// A rule, and the form that undoing it leaves.
    steps: Vec<(usize, usize)>,
    /// The fewest steps to a known stem.
    distance: usize,
}

struct TooMany;

impl Morphology {
    /// Each sequence of rules that spells a `known` stem as `word`, once. The word is in folded case.
    pub fn analyze(
        &self,
        word: &str,
        known: impl Fn(&str) -> Option<Symbol>,
    ) -> Result<Vec<Analysis>, Box<Diagnostic>> {
        if self.spelling_rules.is_empty() && self.irregular.is_empty() {
            return Ok(Vec::from_iter(known(word).map(|stem| Analysis { stem, rules: Vec::new() })));
        }
        let analyses = self.forms(word, known).and_then(|forms| {
            let mut walk =
                Walk { forms: &forms, max_affixes: self.max_affixes, path: Vec::new(), found: Vec::new(), work: 0 };
            walk.visit(0, 0).map(|()| walk.found)
        });
        let mut analyses = analyses.map_err(|TooMany| too_many(word))?;
        analyses.sort_unstable_by(|a, b| a.rules.cmp(&b.rules).then_with(|| a.stem.text().cmp(&b.stem.text())));
        analyses.dedup();
        Ok(analyses)
    }

    /// The word itself comes first.
    fn forms(&self, word: &str, known: impl Fn(&str) -> Option<Symbol>) -> Result<Vec<Form>, TooMany> {
        let (mut forms, mut queue, mut work) = (Vec::new(), vec![(word.to_owned(), 0)], 0);
        let mut numbers = FxHashMap::from_iter([(word.to_owned(), 0)]);
        while let Some((text, depth)) = queue.get(forms.len()).cloned() {
            let (known, mut steps) = (known(&text), Vec::new());
            for (rule, stem) in if depth < self.max_affixes { self.undo(&text) } else { Vec::new() } {
                work += stem.len();
                let number = *numbers.entry(stem).or_insert_with_key(|stem| {
                    queue.push((stem.clone(), depth + 1));
                    queue.len() - 1
                });
                steps.push((rule, number));
            }
            if work > MOST_WORK {
                return Err(TooMany);
            }
            forms.push(Form { known, steps, distance: if known.is_some() { 0 } else { usize::MAX } });
        }
        measure_distances(&mut forms);
        Ok(forms)
    }

    /// Every order in which the prefixes of a first token and the suffixes of a last one can have been added.
    pub fn interleave(
        &self,
        prefixes: &[usize],
        suffixes: &[usize],
        word: &str,
    ) -> Result<Vec<Vec<usize>>, Box<Diagnostic>> {
        let length = prefixes.len() + suffixes.len();
        let mut orders = if length <= self.max_affixes { vec![(Vec::new(), 0)] } else { Vec::new() };
        for placed in 0..length {
            let extend = |(order, taken): &(Vec<usize>, usize)| {
                let choices = [(prefixes.get(*taken), taken + 1), (suffixes.get(placed - taken), *taken)];
                choices.map(|(rule, taken)| Some(([&order[..], &[*rule?]].concat(), taken)))
            };
            orders = orders.iter().flat_map(extend).flatten().collect();
            if orders.len() * length > MOST_WORK {
                return Err(too_many(word));
            }
        }
        Ok(orders.into_iter().map(|(order, _)| order).collect())
    }
}

fn too_many(word: &str) -> Box<Diagnostic> {
    let shown: String = word.chars().take(60).collect();
    Diagnostic::limit("affix-limit", format!("the spelling rules can be undone in too many ways in `{shown}`"))
        .help("lower the option `max_affixes`, or make the patterns more specific")
        .into()
}

fn measure_distances(forms: &mut [Form]) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for form in (0..forms.len()).rev() {
            let nearest = forms[form].steps.iter().map(|&(_, next)| forms[next].distance.saturating_add(1)).min();
            if let Some(distance) = nearest.filter(|&distance| distance < forms[form].distance) {
                (forms[form].distance, changed) = (distance, true);
            }
        }
    }
}

struct Walk<'a> {
    forms: &'a [Form],
    max_affixes: usize,
    /// Outermost first.
    path: Vec<usize>,
    found: Vec<Analysis>,
    work: usize,
}

impl Walk<'_> {
    /// The rules of the path from `unchanged` on have left the spelling as it is, and may not do so again.
    fn visit(&mut self, form: usize, unchanged: usize) -> Result<(), TooMany> {
        self.work += 1 + self.path.len();
        if self.work > MOST_WORK {
            return Err(TooMany);
        }
        let Form { known, steps, .. } = &self.forms[form];
        self.found.extend(known.map(|stem| Analysis { stem, rules: self.path.iter().rev().copied().collect() }));
        for &(rule, next) in steps {
            let repeats = next == form && self.path[unchanged..].contains(&rule);
            if !repeats && self.forms[next].distance < self.max_affixes - self.path.len() {
                self.path.push(rule);
                descend(|| self.visit(next, if next == form { unchanged } else { self.path.len() }))?;
                self.path.pop();
            }
        }
        Ok(())
    }
}
