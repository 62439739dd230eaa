//! The commands. They only call the library's public API.

mod batch;
mod check;
mod console;
mod convert;
mod eval;
mod generate;
mod input;
mod interrupt;
mod options;
mod parse;
mod test;
mod view;
mod why;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use console::{Console, Failure, MessageFormat, Status};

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
  gelid parse english.gel \"The dog barks.\"
  gelid why english.gel \"The dogs barks.\"
  gelid test english.gel english.txt
  gelid eval \"unify([num: sg], [per: 3])\"

Exit status: 0 done, 1 a test failed, 2 bad input, 3 a limit was reached.";

#[derive(Subcommand)]
enum Command {
    Parse(parse::Arguments),
    Test(test::Arguments),
    Eval(eval::Arguments),
    Why(why::Arguments),
    Generate(generate::Arguments),
    Check(check::Arguments),
    Convert(convert::Arguments),
}

pub fn run() -> ExitCode {
    let Arguments { command, message_format } = Arguments::parse();
    let console = Console::new(message_format);
    interrupt::listen();
    let outcome = match command {
        Command::Parse(arguments) => parse::run(&arguments, &console),
        Command::Test(arguments) => test::run(&arguments, &console),
        Command::Eval(arguments) => eval::run(&arguments, &console),
        Command::Why(arguments) => why::run(&arguments, &console),
        Command::Generate(arguments) => generate::run(&arguments, &console),
        Command::Check(arguments) => check::run(&arguments, &console),
        Command::Convert(arguments) => convert::run(&arguments, &console),
    };
    match outcome {
        Ok(()) => {}
        Err(Failure::Library(error)) => console.fail(&error),
        Err(Failure::Io(error)) if error.kind() == ErrorKind::BrokenPipe => {}
        Err(Failure::Io(error)) => console.refuse("io", error.to_string()),
    }
    if interrupt::is_set() { Status::Interrupted } else { console.status() }.into()
}
