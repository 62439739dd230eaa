//! From a typed line to the arguments that a shell would have passed.
//!
//! Options may stand anywhere. What is left is taken as it was typed, since sentences have apostrophes and
//! expressions have quotes of their own.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::sync::LazyLock;

use clap::{Arg, Command, Subcommand};
use regex::Regex;

use super::commands::{GRAMMAR, is_a_path, is_a_sentence, positionals};

/// Options by their long names, each with its value if it takes one.
pub type Presets = BTreeMap<String, Option<String>>;

static WORD: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"'[^']*'(?:\s|$)|(?:"[^"]*"|\S)+"#).expect("the pattern is fixed"));

pub struct Typed<'a> {
    command: &'a Command,
    options: Vec<String>,
    given: Vec<&'a Arg>,
    words: Vec<&'a str>,
}

/// The option that a word such as `--format=avm` or `-n3` names.
pub fn option<'a>(command: &'a Command, word: &str) -> Option<&'a Arg> {
    let long = word.strip_prefix("--").and_then(|rest| rest.split('=').next());
    let short = word.strip_prefix('-').filter(|rest| rest.chars().skip(1).all(|c| c.is_ascii_digit()));
    let short = short.and_then(|rest| rest.chars().next());
    command.get_arguments().find(|argument| {
        long.is_some() && argument.get_long() == long || short.is_some() && argument.get_short() == short
    })
}

/// Whether this word is an option whose value is the next word.
pub fn awaits_value(argument: &Arg, word: &str) -> bool {
    argument.get_action().takes_values() && !word.contains('=') && (word.starts_with("--") || word.len() == 2)
}

fn unquote(word: &str) -> &str {
    let inside = |mark| word.strip_prefix(mark)?.strip_suffix(mark).filter(|inside| !inside.contains(mark));
    inside('"').or_else(|| inside('\'')).unwrap_or(word)
}

impl<'a> Typed<'a> {
    pub fn new(command: &'a Command, rest: &'a str) -> Self {
        let mut typed = Self { command, options: Vec::new(), given: Vec::new(), words: Vec::new() };
        let mut words = WORD.find_iter(rest).map(|word| word.as_str().trim_end());
        while let Some(word) = words.next() {
            let known = option(command, word);
            if word == "--" {
                typed.words.extend(words.by_ref());
            } else if known.is_some()
                || word.strip_prefix("--").is_some_and(|name| name.starts_with(char::is_alphabetic))
            {
                let value = known.filter(|argument| awaits_value(argument, word)).and_then(|_| words.next());
                let word =
                    word.split_once('=').map_or(word.into(), |(name, value)| format!("{name}={}", unquote(value)));
                typed.options.extend([word].into_iter().chain(value.map(|value| unquote(value).into())));
                typed.given.extend(known);
            } else {
                typed.words.push(word);
            }
        }
        typed
    }

    /// A whole line as a sentence, with no options in it.
    pub fn plain(command: &'a Command, line: &'a str) -> Self {
        Self { command, options: Vec::new(), given: Vec::new(), words: vec![line] }
    }

    /// The sentence, if the command takes one and it was typed.
    pub fn sentence(&self) -> Option<String> {
        (self.takes(is_a_sentence) && !self.words.is_empty()).then(|| unquote(&self.words.join(" ")).into())
    }

    /// Whether it cannot do without a grammar.
    pub fn needs_grammar(&self) -> bool {
        let asks_for_help = self.given.iter().any(|argument| argument.get_id() == "help");
        !asks_for_help && self.command.get_positionals().any(|it| it.get_id() == GRAMMAR && it.is_required_set())
    }

    /// With what the session knows filled in.
    pub fn arguments(&self, grammar: Option<&Path>, sentence: Option<&str>, presets: &Presets) -> Vec<OsString> {
        let mut arguments: Vec<OsString> = vec![self.command.get_name().into()];
        arguments.extend(self.options.iter().map(Into::into));
        let mut operands: Vec<OsString> = Vec::new();
        for argument in self.command.get_arguments().filter(|argument| !self.given.contains(argument)) {
            match (argument.get_long(), grammar.filter(|_| argument.get_id() == GRAMMAR)) {
                (None, Some(path)) => operands.push(path.into()),
                (Some(long), Some(path)) => arguments.extend([format!("--{long}").into(), path.into()]),
                (Some(long), None) => arguments.extend(presets.get(long).and_then(|value| preset(argument, value))),
                (None, None) => {}
            }
        }
        if self.takes(is_a_sentence) {
            operands.extend(sentence.map(Into::into));
        } else if self.takes(is_a_path) || !crate::cli::commands::Command::has_subcommand(self.command.get_name()) {
            operands.extend(self.words.iter().map(|word| unquote(word).into()));
        } else if positionals(self.command).count() > 1 {
            operands.extend(expressions(&self.words).into_iter().map(Into::into));
        } else if !self.words.is_empty() {
            operands.push(self.words.join(" ").into());
        }
        arguments.into_iter().chain(["--".into()]).chain(operands).collect()
    }

    fn takes(&self, kind: fn(&Arg) -> bool) -> bool {
        positionals(self.command).next().is_some_and(kind)
    }
}

/// Groups words into several expressions. A space divides two only outside brackets, and not beside an operator.
fn expressions(words: &[&str]) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    for word in words {
        let is_open = |text: &str| {
            let code: String = text.split('"').step_by(2).collect();
            code.matches(['(', '[', '{', '<']).count() > code.matches([')', ']', '}', '>']).count()
                || code.ends_with([':', '&', '|'])
        };
        match found.last_mut() {
            Some(last) if is_open(last) || word.starts_with(['&', '|']) => *last += &format!(" {word}"),
            _ => found.push((*word).into()),
        }
    }
    found
}

/// The option as a word, if it can have this value.
pub fn preset(argument: &Arg, value: &Option<String>) -> Option<OsString> {
    let (long, choices) = (argument.get_long()?, argument.get_possible_values());
    match (value, argument.get_action().takes_values()) {
        (None, false) => Some(format!("--{long}").into()),
        (Some(value), true) if choices.is_empty() || choices.iter().any(|choice| choice.matches(value, false)) => {
            Some(format!("--{long}={value}").into())
        }
        _ => None,
    }
}
