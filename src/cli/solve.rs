//! `gelid solve`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::{Error, ErrorKind, Query};

use super::console::{Console, Failure, Outcome};
use super::input::{Input, expressions};
use super::options::LimitOptions;

/// Show the structures that fit a query and satisfy the grammar's type constraints
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The queries, which are GEL descriptions; without any, the lines of standard input
    queries: Vec<String>,
    /// Write only the exact number of solutions
    #[arg(long)]
    count: bool,
    /// At most N solutions for each query
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    #[command(flatten)]
    limits: LimitOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid solve append.gel \"append[whole: <a, b, c>]\"
  gelid solve english.gel --count \"sign[phon: <kim, sleeps>]\"
  gelid solve english.gel -n 5 \"sign[cat: s]\"";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let query = console.load(&arguments.grammar)?.query().with_limits(arguments.limits.limits());
    for input in expressions(&arguments.queries, "query", console) {
        match show(arguments, &query, &input) {
            Ok(count) if arguments.count => writeln!(io::stdout(), "{count}")?,
            Ok(_) => {}
            Err(Failure::Library(error)) => fail(arguments, &error, console)?,
            Err(failure) => return Err(failure),
        }
    }
    Ok(())
}

/// Gives the number of solutions.
fn show(arguments: &Arguments, query: &Query, input: &Input) -> Result<usize, Failure> {
    let (query, mut count) = (query.clone().with_name(&input.place), 0);
    for solution in query.solve(&input.text)?.take(arguments.most.unwrap_or(usize::MAX)) {
        let solution = solution?;
        count += 1;
        if !arguments.count {
            writeln!(io::stdout(), "{solution}")?;
        }
    }
    Ok(count)
}

fn fail(arguments: &Arguments, error: &Error, console: &Console) -> io::Result<()> {
    console.fail(error);
    match error.kind() {
        ErrorKind::Limit if arguments.count => writeln!(io::stdout(), "limit"),
        ErrorKind::Input if arguments.count => writeln!(io::stdout(), "error"),
        _ => Ok(()),
    }
}
