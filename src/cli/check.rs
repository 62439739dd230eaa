//! `gelid check`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::{Grammar, Limits};

use super::console::{Console, Outcome};

/// Find errors and likely mistakes in a grammar
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// Show the order in which `generate` takes each rule's daughters, and why
    #[arg(long)]
    plan: bool,
    /// Show the clauses that the type constraints compile into
    #[arg(long)]
    clauses: bool,
}

const EXAMPLES: &str = "\
Examples:
  gelid check english.gel
  gelid check german.gel --plan
  gelid check append.gel --clauses
  gelid check erg/ace/config.tdl --message-format json";

/// The summary counts the rest, and JSON has them all.
const MOST_WARNINGS: usize = 100;

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = Grammar::load_with(&arguments.grammar, &console.loader())?;
    let audit = grammar.check()?;
    console.say(&console.render(audit.warnings(), grammar.sources(), MOST_WARNINGS));
    grammar.world(None)?;
    if arguments.clauses {
        grammar.clauses().iter().try_for_each(|clause| writeln!(io::stdout(), "{clause}"))?;
    }
    if arguments.plan {
        let mut generator = grammar.generator(Limits::default())?;
        let plan = generator.plan()?;
        console.say(&console.render(&plan.warnings(), grammar.sources(), MOST_WARNINGS));
        write!(io::stdout(), "{plan}")?;
    }
    Ok(writeln!(io::stdout(), "{audit}")?)
}
