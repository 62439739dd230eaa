//! `gelid convert`

use std::io::{self, Write};
use std::path::PathBuf;

use super::console::{Console, Outcome};

/// Write a grammar as one GEL file that gives the same readings
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  gelid convert english.stuf > english.gel")]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    Ok(io::stdout().write_all(console.load(&arguments.grammar)?.to_gel().as_bytes())?)
}
