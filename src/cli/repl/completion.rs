//! What the Tab key offers: commands, options, files, rules, branches and words.

use clap::{Arg, Command};
use gelid::Grammar;
use gelid::inspect::Kind;
use rustyline::completion::{Completer, FilenameCompleter};

use super::arguments::{awaits_value, option};
use super::commands::{is_a_path, positionals};
use super::session::command_name;

#[derive(Default)]
pub struct Completion {
    pub commands: Command,
    pub grammar: Option<Grammar>,
    pub branches: Vec<String>,
}

fn owned<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    names.map(str::to_owned).collect()
}

impl Completion {
    /// What may follow `before` and starts like `word`. `None` stands for the names of files.
    fn candidates(&self, before: &str, word: &str) -> Option<Vec<String>> {
        let name =
            before.split_whitespace().next().and_then(|it| command_name(it, &self.commands, self.grammar.as_ref()));
        let mut candidates = match name.and_then(|name| self.commands.find_subcommand(name)) {
            None if word.starts_with(':') => {
                self.commands.get_subcommands().map(|it| format!(":{}", it.get_name())).collect()
            }
            None => self.words(),
            Some(command) if word.starts_with('-') => longs(command).map(|long| format!("--{long}")).collect(),
            Some(command) => {
                let last = before.split_whitespace().next_back().unwrap_or_default();
                let argument = option(command, last).filter(|argument| awaits_value(argument, last));
                argument.or_else(|| positionals(command).next()).map_or(Some(Vec::new()), |it| self.values(it))?
            }
        };
        candidates.retain(|candidate| candidate.starts_with(word));
        candidates.sort();
        candidates.dedup();
        Some(candidates)
    }

    fn values(&self, argument: &Arg) -> Option<Vec<String>> {
        let choices = argument.get_possible_values();
        Some(match argument.get_id().as_str() {
            _ if is_a_path(argument) => return None,
            _ if !choices.is_empty() => owned(choices.iter().map(|choice| choice.get_name())),
            "rule" => owned(self.grammar.iter().flat_map(Grammar::rules)),
            "name" | "first" => self.grammar.iter().flat_map(names).collect(),
            "branch" => self.branches.clone(),
            "command" => owned(self.commands.get_subcommands().map(Command::get_name)),
            "option" => owned(self.commands.get_subcommands().flat_map(longs)),
            "sentence" | "sentences" | "span" => self.words(),
            _ => Vec::new(),
        })
    }

    fn words(&self) -> Vec<String> {
        owned(self.grammar.iter().flat_map(Grammar::vocabulary))
    }
}

fn names(grammar: &Grammar) -> impl Iterator<Item = String> {
    Kind::ALL.iter().flat_map(|&kind| grammar.items(kind)).map(|item| item.name().to_owned())
}

fn longs(command: &Command) -> impl Iterator<Item = &str> {
    command.get_arguments().filter(|argument| !argument.is_hide_set()).filter_map(Arg::get_long)
}

impl Completer for Completion {
    type Candidate = String;

    fn complete(&self, line: &str, end: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..end].trim_end_matches(|c: char| !c.is_whitespace()).len();
        if let Some(candidates) = self.candidates(&line[..start], &line[start..end]) {
            return Ok((start, candidates));
        }
        let (start, files) = FilenameCompleter::new().complete_path(line, end)?;
        Ok((start, files.into_iter().map(|file| file.replacement).collect()))
    }
}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}
impl rustyline::Helper for Completion {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn offers_what_fits_the_place() {
        let grammar = Grammar::from_source("a.gel", "word dog := N. word dogs := N. rule Double := S --> N + N.").ok();
        let completion = Completion { commands: super::super::commands::all(), grammar, branches: vec!["main".into()] };
        let offer = |before, word| completion.candidates(before, word).map(|candidates| candidates.join(" "));
        for (before, word, expected) in [
            ("", ":re", ":readings :reload"),
            ("the ", "do", "dog dogs"),
            (":parse ", "--cou", "--count"),
            (":parse --format ", "a", "avm"),
            (":parse --count ", "dogs", "dogs"),
            (":why --rule ", "", "Double"),
            ("apply ", "D", "Double"),
            (":show ", "Do", "Double"),
            (":compare main ", "", "main"),
            (":set ", "form", "format"),
        ] {
            assert_eq!(offer(before, word).as_deref(), Some(expected), "{before}{word}");
        }
        assert_eq!((offer(":load ", ""), offer(":test a.txt --save ", "")), (None, None));
    }
}
