//! `gelid parse`

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use gelid::{ErrorKind, Format, Parser, View};

use super::batch::{self, Page};
use super::console::{Console, Failure, Outcome, wants_colour};
use super::input::{Input, inputs};
use super::options::ParserOptions;

/// Show the readings of each sentence
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The sentences; without any, the lines of standard input
    sentences: Vec<String>,
    /// How to write the readings
    #[arg(long, short, default_value = "tree", value_parser = formats())]
    format: Format,
    /// Write only the exact number of readings
    #[arg(long)]
    count: bool,
    /// At most N readings for each sentence, the best-ranked first
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    #[command(flatten)]
    parser: ParserOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid parse english.gel \"The dog barks.\"
  gelid parse english.gel --format avm -n 1 \"Who did she see?\"
  gelid parse erg/ace/config.tdl --count --jobs 4 < corpus.txt";

fn formats() -> impl TypedValueParser<Value = Format> {
    let format =
        |name: String| Format::ALL.iter().find(|format| format.0 == name).map(|format| format.1).unwrap_or_default();
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.0)).map(format)
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (grammar, mut view) = (console.load(&arguments.grammar)?, View::new(arguments.format));
    (view.most, view.colour) = (arguments.most, wants_colour(&io::stdout()));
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
