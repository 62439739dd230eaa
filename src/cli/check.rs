//! `gelid check`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::Grammar;

use super::console::{Console, Outcome};

/// Find errors and likely mistakes in a grammar
#[derive(clap::Args)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = Grammar::load(&arguments.grammar)?;
    console.say(&console.render(grammar.warnings(), grammar.sources(), usize::MAX));
    Ok(writeln!(io::stdout(), "{} rules, {} warnings", grammar.rules().count(), grammar.warnings().len())?)
}
