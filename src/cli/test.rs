//! `gelid test`

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use gelid::{Error, ErrorKind, Item, Parse, Parser, Suite};

use super::batch::{self, Page};
use super::console::{Console, Outcome, Status};
use super::options::ParserOptions;

/// Check that each sentence of a suite has the readings that it should
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// Files with one sentence a line, or folders of [incr tsdb()] profiles
    #[arg(required = true)]
    suites: Vec<PathBuf>,
    #[command(flatten)]
    parser: ParserOptions,
}

const EXAMPLES: &str = "\
A suite:
  # a comment
  2: exactly two readings
  * no reading
  at least one reading

Examples:
  gelid test english.gel english.txt
  gelid test ace/config.tdl tsdb/gold/mrs";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let load = |path| Suite::load(path).inspect_err(|error| console.fail(error)).ok();
    let suites: Vec<_> = arguments.suites.iter().filter_map(load).collect();
    let items = suites.iter().flat_map(|suite| suite.items().iter().map(move |item| (suite, item)));
    let (passed, failed) = (AtomicUsize::new(0), AtomicUsize::new(0));
    batch::run(
        grammar,
        &arguments.parser,
        console,
        items,
        |parser: &mut Parser, (suite, item): (&Suite, &Item), page: &mut Page| {
            let place = format!("{}:{}", suite.name(), item.line);
            let found = match page
                .parse(parser, &arguments.parser, &item.sentence, &format!("<{place}>"))
                .and_then(|parse| judge(item, &parse))
            {
                Ok(None) => {
                    passed.fetch_add(1, Ordering::Relaxed);
                    return Ok(());
                }
                Ok(Some(found)) => found,
                Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
                Err(error) => {
                    page.fail(&error, &place);
                    "but the parse was stopped".into()
                }
            };
            failed.fetch_add(1, Ordering::Relaxed);
            console.raise(Status::Mismatch);
            writeln!(page, "{place}: expected {}, {found}: {}", item.expected, item.sentence)
        },
    )?;
    if !suites.is_empty() {
        writeln!(io::stdout(), "{} passed, {} failed", passed.into_inner(), failed.into_inner())?;
    }
    Ok(())
}

/// What was found, if that is not what the item expects.
fn judge(item: &Item, parse: &Parse) -> Result<Option<String>, Error> {
    let count = parse.count()?;
    if !item.expected.is_met_by(&count) {
        return Ok(Some(format!("found {count}")));
    }
    let missing = item.missing_mrs(parse)?.len();
    Ok((missing > 0).then(|| format!("but {missing} with another MRS")))
}
