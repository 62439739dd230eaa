//! A grammar's own tokenizer, with the meaning of REPP: rewrite the sentence rule by rule, and then split it.
//! Its tagger then gives each token a part of speech.

mod rewrite;
mod tagger;

use std::ops::Range;

use fancy_regex::Regex;
use gelid_syntax::ast::Expr;
use gelid_syntax::{Diagnostic, Span};

use crate::option_value::{self, Read, expected};
use crate::perl;
use rewrite::{Part, Text};
pub(crate) use tagger::Tagger;

/// How many bytes all repeats together may read in one sentence.
const MOST_WORK: usize = 2_000_000;

enum Action {
    Replace(Regex, Vec<Part>),
    Mask(Regex),
    /// Runs until it changes nothing.
    Repeat(Vec<Rule>),
}

struct Rule {
    action: Action,
    span: Span,
}

pub(crate) struct Tokenizer {
    rules: Vec<Rule>,
    /// Without it, tokens are split at white space.
    split: Option<(Regex, Span)>,
}

impl Tokenizer {
    pub fn read(option: &Expr) -> Read<Self> {
        let [split, rules] = option_value::fields(option, ["split", "rules"])?;
        Ok(Self {
            rules: rules.map_or(Ok(Vec::new()), |rules| option_value::list(rules, Rule::read))?,
            split: split.map(|split| perl::compile(split).map(|pattern| (pattern, split.span))).transpose()?,
        })
    }

    /// Each token with the characters of the sentence that it stands for.
    pub fn tokenize(&self, sentence: &str) -> Result<Vec<(String, Range<usize>)>, Box<Diagnostic>> {
        let mut text = Text::new(sentence);
        let mut allowance = Allowance { length: 16 * sentence.len() + 4096, work: MOST_WORK };
        self.rules.iter().try_for_each(|rule| rule.apply(&mut text, &mut allowance))?;
        let mut tokens = Vec::new();
        let mut start = 0;
        let end = text.string.len();
        for gap in self.gaps(&text.string)?.into_iter().chain(std::iter::once(end..end)) {
            if start < gap.start {
                tokens.push((text.string[start..gap.start].to_owned(), text.span(start..gap.start)));
            }
            start = gap.end;
        }
        Ok(tokens)
    }

    /// The bytes that separate tokens.
    fn gaps(&self, text: &str) -> Result<Vec<Range<usize>>, Box<Diagnostic>> {
        let Some((split, span)) = &self.split else {
            return Ok(text.match_indices(char::is_whitespace).map(|(at, space)| at..at + space.len()).collect());
        };
        let gaps: Result<_, _> = split.find_iter(text).map(|gap| gap.map(|gap| gap.range())).collect();
        gaps.map_err(|cause| runaway(*span, &cause.to_string()))
    }
}

struct Allowance {
    length: usize,
    work: usize,
}

impl Rule {
    fn read(written: &Expr) -> Read<Self> {
        let action = match option_value::fields(written, ["find", "replace", "mask", "repeat"])? {
            [Some(find), Some(replace), None, None] => {
                let (pattern, parts) = (perl::compile(find)?, rewrite::replacement(&option_value::text(replace)?));
                if parts.iter().any(|part| matches!(*part, Part::Group(number) if number >= pattern.captures_len())) {
                    return Err(expected("only groups that the pattern has", replace));
                }
                Action::Replace(pattern, parts)
            }
            [None, None, Some(mask), None] => Action::Mask(perl::compile(mask)?),
            [None, None, None, Some(rules)] => Action::Repeat(option_value::list(rules, Self::read)?),
            _ => return Err(expected("`find` with `replace`, or `mask`, or `repeat`", written)),
        };
        Ok(Self { action, span: written.span })
    }

    fn apply(&self, text: &mut Text, allowance: &mut Allowance) -> Result<(), Box<Diagnostic>> {
        let outcome = match &self.action {
            Action::Replace(pattern, parts) => text.replace(pattern, parts, allowance.length),
            Action::Mask(pattern) => text.mask(pattern),
            Action::Repeat(rules) => return self.repeat(rules, text, allowance),
        };
        outcome.map_err(|cause| runaway(self.span, &cause.to_string()))?;
        if text.string.len() > allowance.length {
            Err(runaway(self.span, "this keeps making the text longer"))
        } else {
            Ok(())
        }
    }

    fn repeat(&self, rules: &[Self], text: &mut Text, allowance: &mut Allowance) -> Result<(), Box<Diagnostic>> {
        loop {
            let before = text.string.clone();
            rules.iter().try_for_each(|rule| rule.apply(text, allowance))?;
            if text.string == before {
                return Ok(());
            }
            let rest = allowance.work.checked_sub(text.string.len() + 100);
            allowance.work = rest.ok_or_else(|| runaway(self.span, "these rules keep changing the text"))?;
        }
    }
}

fn runaway(span: Span, cause: &str) -> Box<Diagnostic> {
    Diagnostic::limit("tokenizer-limit", "the tokenizer does not come to an end").label(span, cause).into()
}
