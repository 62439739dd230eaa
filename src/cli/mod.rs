//! The commands. They only call the library's public API.

mod ask;
mod batch;
mod check;
mod completions;
mod console;
mod convert;
mod eval;
mod generate;
mod input;
mod interrupt;
mod new;
mod options;
mod parse;
mod progress;
mod repl;
mod solve;
mod test;
mod tokenize;
mod view;
mod why;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use console::{Console, MessageFormat, Outcome, Status};

/// Unification grammars as logic: parse, generate, and say why.
///
/// A GRAMMAR is a .gel, .stuf, .fcfg or .cfg file, or the config.tdl of a DELPH-IN grammar.
#[derive(Parser)]
#[command(name = "gelid", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// How errors and warnings are written
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 100)]
    message_format: MessageFormat,
}

const EXAMPLES: &str = "\
Examples:
  gelid new english
  gelid parse english/grammar.gel \"The dog barks.\"
  gelid why english/grammar.gel \"The dogs barks.\"
  gelid test english/grammar.gel english/suite.txt
  gelid eval \"unify([num: sg], [per: 3])\"

Exit status: 0 done, 1 a test failed, 2 bad input, 3 a limit was reached.";

#[derive(Subcommand)]
enum Command {
    Parse(parse::Arguments),
    Test(test::Arguments),
    Eval(eval::Arguments),
    Why(why::Arguments),
    Ask(ask::Arguments),
    Generate(generate::Arguments),
    Solve(solve::Arguments),
    Tokenize(tokenize::Arguments),
    Check(check::Arguments),
    Convert(convert::Arguments),
    Repl(repl::Arguments),
    New(new::Arguments),
    Completions(completions::Arguments),
}

impl Command {
    fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Parse(arguments) => parse::run(&arguments, console),
            Self::Test(arguments) => test::run(&arguments, console),
            Self::Eval(arguments) => eval::run(&arguments, console),
            Self::Why(arguments) => why::run(&arguments, console),
            Self::Generate(arguments) => generate::run(&arguments, console),
            Self::Ask(arguments) => ask::run(&arguments, console),
            Self::Solve(arguments) => solve::run(&arguments, console),
            Self::Tokenize(arguments) => tokenize::run(&arguments, console),
            Self::Check(arguments) => check::run(&arguments, console),
            Self::Convert(arguments) => convert::run(&arguments, console),
            Self::Repl(arguments) => repl::run(&arguments, console),
            Self::New(arguments) => new::run(&arguments),
            Self::Completions(arguments) => completions::run(&arguments),
        }
    }
}

pub fn run() -> ExitCode {
    let Arguments { command, message_format } = Arguments::parse();
    let console = Console::new(message_format);
    interrupt::listen();
    console.report(command.run(&console));
    if interrupt::is_set() { Status::Interrupted } else { console.status() }.into()
}
