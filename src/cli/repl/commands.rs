//! What can be typed: every command of the program, and the REPL's own.

use std::path::PathBuf;

use clap::{Arg, Subcommand};

use crate::cli::view::ViewOptions;

#[derive(Subcommand)]
pub enum Line {
    #[command(flatten)]
    Program(crate::cli::commands::Command),
    #[command(flatten)]
    Stepping(Stepping),
    #[command(flatten)]
    Session(Housekeeping),
}

#[derive(Subcommand)]
pub enum Stepping {
    /// Start to parse by hand, with a model that holds just the words
    Model {
        /// Without one, the last sentence
        #[arg(required = true)]
        sentence: Vec<String>,
    },
    /// Show what a rule would add to the model, or which rules would add something
    Update { rule: Option<String> },
    /// Add a rule's update to the model
    Apply {
        rule: String,
        /// Only these derivations, as :update numbers them
        derivations: Vec<usize>,
    },
    /// Apply the first rule that has an update
    Step {
        /// So many times
        #[arg(default_value_t = 1)]
        times: usize,
    },
    /// Apply rules until all are true
    Complete,
    /// Take back the last step
    Undo,
    /// List the edges of the model, or show one as a matrix
    Chart { edge: Option<usize> },
    /// Show the readings that the model holds
    Readings(ViewOptions),
    /// Go on from here in a new branch, or list the branches
    Branch { name: Option<String> },
    /// Go on in another branch
    Switch { branch: String },
    /// Show what two branches do not share
    Compare {
        branch: String,
        /// Without it, the current branch
        other: Option<String>,
    },
}

#[derive(Subcommand)]
pub enum Housekeeping {
    /// Load another grammar
    Load { file: PathBuf },
    /// Load the grammar again, changed or not
    Reload,
    /// Give an option to every command that has it, as in `:set format avm`, or list those that are set
    Set { option: Option<String>, value: Option<String> },
    /// Take back a :set
    Unset { option: String },
    /// List the commands, or describe one
    Help { command: Option<String> },
    /// Leave
    #[command(alias = "exit", alias = "q")]
    Quit,
}

/// The id of the argument that the REPL fills in itself.
pub const GRAMMAR: &str = "grammar";

/// All of them, so a command that the program gains is here too.
pub fn all() -> clap::Command {
    let root = clap::Command::new("").no_binary_name(true).disable_help_subcommand(true).subcommand_required(true);
    let hide_grammar = |argument: Arg| if argument.get_id() == GRAMMAR { argument.hide(true) } else { argument };
    let mut root = Line::augment_subcommands(root).mut_subcommands(|command| {
        let (name, options) = (command.get_name().to_owned(), command.get_opts().next().map_or("", |_| " [OPTIONS]"));
        let usage = format!(":{name}{options}{}", operands(&command));
        command.override_usage(usage).after_help(None).mut_args(hide_grammar)
    });
    root.build();
    root
}

/// What a command takes besides its grammar and its options.
pub fn positionals(command: &clap::Command) -> impl Iterator<Item = &Arg> {
    command.get_positionals().filter(|argument| argument.get_id() != GRAMMAR)
}

pub fn is_a_sentence(argument: &Arg) -> bool {
    argument.get_id().as_str().starts_with("sentence")
}

pub fn is_a_path(argument: &Arg) -> bool {
    argument.get_value_parser().type_id() == std::any::TypeId::of::<PathBuf>()
}

fn operands(command: &clap::Command) -> String {
    let operand = |argument: &Arg| match argument.get_id().as_str().to_uppercase() {
        _ if is_a_sentence(argument) => " [SENTENCE]".into(),
        name if argument.is_required_set() => format!(" {name}"),
        name => format!(" [{name}]"),
    };
    positionals(command).map(operand).collect()
}

pub fn overview(all: &clap::Command) -> String {
    let line = |command: &clap::Command| {
        let usage = format!(":{}{}", command.get_name(), operands(command));
        format!("  {usage:26} {}\n", command.get_about().unwrap_or_default())
    };
    let group = |belongs: fn(&str) -> bool| -> String {
        all.get_subcommands().filter(|command| belongs(command.get_name())).map(line).collect()
    };
    format!(
        "A line that is no command is parsed. Sentences and expressions need no quotes.\n\nCommands:\n{}\n\
         One rule at a time:\n{}\nThe session:\n{}",
        group(crate::cli::commands::Command::has_subcommand),
        group(Stepping::has_subcommand),
        group(Housekeeping::has_subcommand)
    )
}
