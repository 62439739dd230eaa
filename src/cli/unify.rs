//! `gelid unify`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::Format;

use super::console::{Console, Outcome};
use super::options::LimitOptions;
use super::view::MatrixOptions;
use super::why;

/// Unify two types, entries, rules or expressions, or show where they clash
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// A name or a GEL expression
    #[arg(allow_negative_numbers = true)]
    first: String,
    /// Another
    #[arg(allow_negative_numbers = true)]
    second: String,
    /// Put the second at this path of the first; a number is an item of a list, or a daughter of a rule
    #[arg(long, value_name = "PATH")]
    at: Option<String>,
    #[command(flatten)]
    matrix: MatrixOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid unify english.gel she \"[case: acc]\"
  gelid unify english.gel Clause her --at 1
  gelid unify erg/ace/config.tdl dog_n1 verb --at synsem.local.cat.head";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let view = arguments.matrix.view(Format::Avm, grammar, console);
    let query = grammar.query().with_limits(arguments.limits.limits());
    let unification = query.unify(&arguments.first, &arguments.second, arguments.at.as_deref().unwrap_or_default())?;
    for value in &unification.values {
        io::stdout().write_all(view.show(value).as_bytes())?;
    }
    unification.clash.map_or(Ok(()), |clash| why::write(&clash, console))
}
