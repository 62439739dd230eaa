//! `gelid repl`

mod arguments;
mod commands;
mod completion;
mod lines;
mod session;
mod stepper;
mod watch;

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use super::console::{Console, Outcome};
use super::interrupt;
use lines::Reader;
use session::Session;

/// Use all the commands interactively, and apply rules one at a time
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar, which is loaded again whenever one of its files has changed
    grammar: Option<PathBuf>,
    /// Repeat each line of a script before its output, which makes a transcript
    #[arg(long)]
    echo: bool,
}

const EXAMPLES: &str = "\
Type a sentence to parse it, or :help for the commands.

Examples:
  gelid repl english.gel
  gelid repl english.gel --echo < script.txt";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let mut session = Session::default();
    let mut reader = Reader::new(console)?;
    let interactive = io::stdin().is_terminal();
    interrupt::survive();
    // At a terminal each mistake has been seen and dealt with, so only those of a script reach the exit status.
    let turn = |work: &mut dyn FnMut(&mut Console) -> ControlFlow<()>| {
        let mut own = console.for_repl();
        interrupt::clear();
        let next = work(&mut own);
        if interrupt::clear() {
            own.say("Interrupted.\n");
        }
        if !interactive {
            console.raise(own.status());
        }
        next
    };
    if interactive {
        console.say("Type a sentence, or :help. Ctrl-C stops the current work, and Ctrl-D leaves.\n");
    }
    if let Some(path) = &arguments.grammar {
        let _ = turn(&mut |console| {
            session.load(path, console);
            ControlFlow::Continue(())
        });
    }
    while let Some(line) = reader.read(&session, console) {
        if arguments.echo && !interactive {
            writeln!(io::stdout(), "{}{line}", session.prompt())?;
        }
        if turn(&mut |console| session.answer(line.trim(), console)).is_break() {
            break;
        }
    }
    interrupt::clear();
    Ok(())
}
