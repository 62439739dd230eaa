//! `gelid parse`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::{ErrorKind, Parser, View};

use super::batch::{self, Page};
use super::console::{Console, Failure, Outcome};
use super::input::{Input, inputs};
use super::options::ParserOptions;
use super::view::ViewOptions;

/// Show the readings of each sentence
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The sentences; without any, the lines of standard input
    sentences: Vec<String>,
    /// Write only the exact number of readings
    #[arg(long)]
    count: bool,
    #[command(flatten)]
    view: ViewOptions,
    #[command(flatten)]
    parser: ParserOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid parse english.gel \"The dog barks.\"
  gelid parse english.gel --format avm -n 1 \"Who did she see?\"
  gelid parse erg/ace/config.tdl --count --jobs 4 < corpus.txt";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (grammar, view) = (console.load(&arguments.grammar)?, arguments.view.view());
    let work = |parser: &mut Parser, input: Input, page: &mut Page| match arguments.count {
        true => count(arguments, parser, &input, page),
        false => show(arguments, &view, parser, &input, page),
    };
    Ok(batch::run(grammar, &arguments.parser, console, inputs(&arguments.sentences, "sentence", console), work)?)
}

fn count(arguments: &Arguments, parser: &mut Parser, input: &Input, page: &mut Page) -> io::Result<()> {
    match page.parse(parser, &arguments.parser, &input.text, &input.place).and_then(|parse| parse.count()) {
        Ok(count) => writeln!(page, "{count}"),
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok(()),
        Err(error) => {
            page.fail(&error, &input.place);
            writeln!(page, "{}", if error.kind() == ErrorKind::Limit { "limit" } else { "error" })
        }
    }
}

fn show(arguments: &Arguments, view: &View, parser: &mut Parser, input: &Input, page: &mut Page) -> io::Result<()> {
    let error = match page.parse(parser, &arguments.parser, &input.text, &input.place) {
        Ok(parse) => match view.write(&parse, page).map_err(Failure::from) {
            Ok(()) => return Ok(()),
            Err(Failure::Io(error)) => return Err(error),
            Err(Failure::Library(error)) => error,
        },
        Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
        Err(error) => view.write_failure(&input.text, &error, page).map(|()| error)?,
    };
    page.fail(&error, &input.place);
    Ok(())
}
