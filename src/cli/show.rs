//! `gelid show`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::Format;

use super::console::{Console, Outcome};
use super::view::MatrixOptions;

/// Show the type, template, rule, entry, feature or word form with a name
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The name or the form
    #[arg(required = true)]
    name: Vec<String>,
    #[command(flatten)]
    matrix: MatrixOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid show english.gel barks
  gelid show erg/ace/config.tdl basic_head_comp_phrase
  gelid show erg/ace/config.tdl dog_n1 --path synsem.local.cat --depth 3";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let text = grammar.show(&arguments.name.join(" "), &arguments.matrix.view(Format::Avm, grammar, console))?;
    Ok(io::stdout().write_all(text.as_bytes())?)
}
