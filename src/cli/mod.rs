//! The commands. They only call the library's public API.

mod ask;
mod batch;
mod check;
mod commands;
mod completions;
pub(crate) mod console;
mod convert;
mod eval;
mod explain;
mod fmt;
mod generate;
mod input;
mod interrupt;
pub(crate) mod lock;
mod new;
pub(crate) mod options;
mod parse;
mod progress;
mod repl;
mod show;
mod solve;
mod test;
mod threads;
mod tokenize;
mod unify;
mod view;
mod why;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use gelid::{Encoding, Loader};

use commands::Command;
use console::{Console, MessageFormat, Outcome, Status};

/// Unification grammars as logic: parse, generate, and say why.
///
/// A GRAMMAR is a .gel, .stuf, .fcfg, .cfg or .pcfg file, or the config.tdl of a DELPH-IN grammar.
#[derive(Parser)]
#[command(name = "gelid", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Program,
    /// How errors and warnings are written
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 100)]
    message_format: MessageFormat,
    /// The encoding of files and input that declare none, such as latin-2 or euc-jp [default: UTF-8, or else a guess]
    #[arg(long, global = true, value_name = "NAME", display_order = 101)]
    encoding: Option<Encoding>,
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
enum Program {
    #[command(flatten)]
    Shared(Box<Command>),
    Repl(repl::Arguments),
    Fmt(fmt::Arguments),
    #[cfg(feature = "lsp")]
    Lsp(crate::lsp::Arguments),
    #[cfg(feature = "serve")]
    Serve(crate::serve::Arguments),
    Completions(completions::Arguments),
}

impl Program {
    fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Shared(command) => command.run(console),
            Self::Repl(arguments) => repl::run(&arguments, console),
            Self::Fmt(arguments) => fmt::run(&arguments, console),
            #[cfg(feature = "lsp")]
            Self::Lsp(_) => crate::lsp::run(console),
            #[cfg(feature = "serve")]
            Self::Serve(arguments) => crate::serve::run(&arguments, console),
            Self::Completions(arguments) => completions::run(&arguments, Arguments::command()),
        }
    }
}

/// Shows the help or a fault of usage, and gives the exit status.
pub(crate) fn usage(error: &clap::Error) -> u8 {
    let _ = error.print();
    if error.use_stderr() { Status::BadInput } else { Status::Done }.code()
}

/// Runs the command, and gives its exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let Arguments { command, message_format, encoding } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(error) => return usage(&error),
    };
    let mut loader = Loader::default();
    loader.set_encoding(encoding);
    let console = Console::new(message_format, loader);
    interrupt::listen();
    console.report(command.run(&console));
    if interrupt::is_set() { Status::Interrupted } else { console.status() }.code()
}
