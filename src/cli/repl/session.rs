//! What the REPL remembers from line to line, and how it answers one.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::Path;

use clap::FromArgMatches;
use gelid::{Diagnostic, Grammar};

use super::arguments::{Presets, Typed, preset};
use super::commands::{self, Housekeeping, Line, Stepping};
use super::stepper::Stepper;
use super::watch::Watched;
use crate::cli::console::{Console, Failure, Outcome, Status};

pub struct Session {
    pub commands: clap::Command,
    watched: Option<Watched>,
    sentence: Option<String>,
    presets: Presets,
    pub stepper: Option<Stepper>,
}

impl Default for Session {
    fn default() -> Self {
        Self { commands: commands::all(), watched: None, sentence: None, presets: Presets::new(), stepper: None }
    }
}

fn no_grammar() -> Failure {
    Diagnostic::error("no-grammar", "no grammar is loaded").help("`:load FILE` loads one").into()
}

impl Session {
    pub fn grammar(&self) -> Option<&Grammar> {
        self.watched.as_ref()?.grammar.as_ref()
    }

    pub fn prompt(&self) -> String {
        format!(
            "gelid{}> ",
            self.stepper.as_ref().map(|stepper| format!(" {}", stepper.position())).unwrap_or_default()
        )
    }

    /// A grammar with errors is watched all the same, unless that would mean giving up one that works.
    pub fn load(&mut self, path: &Path, console: &Console) {
        let mut watched = Watched::new(path);
        let loaded = watched
            .load(&console.loader())
            .map(|grammar| console.warn_of(grammar))
            .inspect_err(|error| console.fail(error));
        if loaded.is_ok() || self.grammar().is_none() {
            (self.watched, self.stepper) = (Some(watched), None);
        }
    }

    fn reload(&mut self, console: &Console) -> Outcome {
        let watched = self.watched.as_mut().ok_or_else(no_grammar)?;
        let name = watched.path.display().to_string();
        match watched.load(&console.loader()) {
            Ok(grammar) => {
                console.warn_of(grammar);
                console.inform(&format!("Reloaded {name}."));
                self.stepper = self.stepper.take().map(|stepper| stepper.replay(grammar, console)).transpose()?;
            }
            Err(error) => {
                console.fail(&error);
                if watched.grammar.is_some() {
                    console.inform(&format!("The last version of {name} without errors stays in use."));
                }
            }
        }
        Ok(())
    }

    pub fn answer(&mut self, line: &str, console: &mut Console) -> ControlFlow<()> {
        if line.is_empty() || line.starts_with('#') {
            return ControlFlow::Continue(());
        }
        if self.watched.as_ref().is_some_and(Watched::has_changed) && line.trim_start_matches(':') != "reload" {
            let outcome = self.reload(console);
            console.report(outcome);
        }
        console.loaded = self.watched.as_ref().and_then(|it| Some((it.path.clone(), it.grammar.clone()?)));
        let outcome = match self.read(line, console) {
            Ok(Some(Line::Session(Housekeeping::Quit))) => return ControlFlow::Break(()),
            Ok(Some(Line::Session(command))) => self.keep_house(command, console),
            Ok(Some(Line::Stepping(command))) => self.step(command, console),
            Ok(Some(Line::Program(command))) => command.run(console),
            other => other.map(drop),
        };
        let is_unheard = matches!(&outcome, Err(Failure::Io(error)) if error.kind() == io::ErrorKind::BrokenPipe);
        console.report(outcome);
        if is_unheard { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    /// `None` where the answer has been given already.
    fn read(&mut self, line: &str, console: &Console) -> Result<Option<Line>, Failure> {
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let typed = match command_name(first, &self.commands, self.grammar()) {
            Some(name) => Typed::new(find(&self.commands, name)?, rest),
            None => Typed::plain(find(&self.commands, "parse")?, line),
        };
        if typed.needs_grammar() && self.grammar().is_none() {
            return Err(no_grammar());
        }
        self.sentence = typed.sentence().or(self.sentence.take());
        let grammar = console.loaded.as_ref().map(|(path, _)| path.as_path());
        let arguments = typed.arguments(grammar, self.sentence.as_deref(), &self.presets);
        match self.commands.try_get_matches_from_mut(arguments).and_then(|matches| Line::from_arg_matches(&matches)) {
            Ok(line) => Ok(Some(line)),
            Err(complaint) => {
                console.raise(if complaint.use_stderr() { Status::BadInput } else { Status::Done });
                Ok(complaint.print().map(|()| None)?)
            }
        }
    }

    fn step(&mut self, command: Stepping, console: &Console) -> Outcome {
        if let Stepping::Model { sentence } = &command {
            self.stepper = Some(Stepper::new(self.grammar().ok_or_else(no_grammar)?, &sentence.join(" "))?);
        }
        let no_model = || Diagnostic::error("no-model", "there is no model yet").help("`:model SENTENCE` starts one");
        self.stepper.as_mut().ok_or_else(no_model)?.answer(command, console, &mut io::stdout())
    }

    fn keep_house(&mut self, command: Housekeeping, console: &Console) -> Outcome {
        let mut out = io::stdout();
        match command {
            Housekeeping::Load { file } => self.load(&file, console),
            Housekeeping::Reload => self.reload(console)?,
            Housekeeping::Set { option: Some(option), value } => self.set(option, value)?,
            Housekeeping::Set { .. } => self.presets.iter().try_for_each(|(option, value)| {
                writeln!(out, "{option}{}", value.as_ref().map(|value| format!(" {value}")).unwrap_or_default())
            })?,
            Housekeeping::Unset { option } => {
                self.presets.remove(&option).ok_or(Diagnostic::error("usage", format!("`{option}` is not set")))?;
            }
            Housekeeping::Help { command: None } => write!(out, "{}", commands::overview(&self.commands))?,
            Housekeeping::Help { command: Some(name) } => {
                find(&self.commands, name.trim_start_matches(':'))?.clone().print_help()?;
            }
            Housekeeping::Quit => {}
        }
        Ok(())
    }

    fn set(&mut self, option: String, value: Option<String>) -> Outcome {
        let all = || self.commands.get_subcommands().flat_map(clap::Command::get_arguments);
        let mut named = all().filter(|argument| argument.get_long() == Some(&option)).peekable();
        if named.peek().is_none() {
            let error = Diagnostic::error("usage", format!("no command has the option `{option}`"));
            return Err(error.suggest(&option, all().filter_map(clap::Arg::get_long)).into());
        }
        if !named.any(|argument| preset(argument, &value).is_some()) {
            let fault = value.map_or("needs a value".into(), |value| format!("cannot be `{value}`"));
            return Err(Diagnostic::error("usage", format!("`{option}` {fault}")).into());
        }
        self.presets.insert(option, value);
        Ok(())
    }
}

/// The command that a line's first word asks for. The colon may be left out, unless the lexicon has the word.
pub fn command_name<'a>(first: &'a str, all: &clap::Command, grammar: Option<&Grammar>) -> Option<&'a str> {
    let is_a_word = || grammar.is_some_and(|grammar| grammar.vocabulary().any(|word| word == first));
    first.strip_prefix(':').or_else(|| (all.find_subcommand(first).is_some() && !is_a_word()).then_some(first))
}

fn find<'a>(all: &'a clap::Command, name: &str) -> Result<&'a clap::Command, Failure> {
    all.find_subcommand(name).ok_or_else(|| {
        let error = Diagnostic::error("unknown-command", format!("there is no command `:{name}`"));
        error.note("`:help` lists them").suggest(name, all.get_subcommands().map(clap::Command::get_name)).into()
    })
}
