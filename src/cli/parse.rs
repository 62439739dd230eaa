//! `gelid parse`

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;

use gelid::{Document, Error, ErrorKind, Grammar, Parse, Parser, View};

use super::batch::{self, Page};
use super::console::{Console, Failure, Outcome};
use super::input::{Input, inputs};
use super::interrupt;
use super::lock::lock;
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
    #[arg(long, conflicts_with_all = ["choices", "reading"])]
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
  gelid parse english.gel --format html \"Who did she see?\" > page.html
  gelid parse english.gel --choices \"I saw the man with the telescope.\"
  gelid parse erg/ace/config.tdl --count --jobs 4 < corpus.txt";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let view = arguments.view.view(grammar, console);
    if let Some(document) = view.document().filter(|_| !arguments.count && !arguments.view.choices) {
        return compose(arguments, grammar, document, console);
    }
    let work = |parser: &mut Parser, input: Input, page: &mut Page| match arguments.count {
        true => count(arguments, parser, &input, page),
        false => show(arguments, &view, parser, &input, page),
    };
    Ok(batch::run(grammar, &arguments.parser, console, inputs(&arguments.sentences, "sentence", console), work)?)
}

/// Puts all sentences into one file, which is written whole or not at all.
fn compose(arguments: &Arguments, grammar: &Grammar, document: Document, console: &Console) -> Outcome {
    let (document, mut in_order) = (Mutex::new(document), arguments.parser.clone());
    in_order.jobs = Some(NonZeroUsize::MIN);
    let inputs = inputs(&arguments.sentences, "sentence", console);
    batch::run(grammar, &in_order, console, inputs, |parser, input: Input, page| {
        let (parse, mut document) = (parse(arguments, parser, &input, page), lock(&document));
        let parse = parse.inspect_err(|error| document.add_failure(&input.text, error));
        if let Err(error) = parse.and_then(|parse| document.add(&parse)) {
            page.fail(&error, &input.place);
        }
        Ok(())
    })?;
    if !interrupt::is_set() {
        lock(&document).write(&mut io::stdout().lock())?;
    }
    Ok(())
}

fn parse(arguments: &Arguments, parser: &mut Parser, input: &Input, page: &mut Page) -> Result<Parse, Error> {
    page.parse_and(parser, &arguments.parser, &input.text, &input.place, |parse| arguments.view.select(parse))
}

fn count(arguments: &Arguments, parser: &mut Parser, input: &Input, page: &mut Page) -> io::Result<()> {
    match parse(arguments, parser, input, page).and_then(|parse| parse.count()) {
        Ok(count) => writeln!(page, "{count}"),
        Err(error) if error.kind() == ErrorKind::Interrupted => Ok(()),
        Err(error) => {
            page.fail(&error, &input.place);
            writeln!(page, "{}", if error.kind() == ErrorKind::Limit { "limit" } else { "error" })
        }
    }
}

fn show(arguments: &Arguments, view: &View, parser: &mut Parser, input: &Input, page: &mut Page) -> io::Result<()> {
    if arguments.view.choices && page.number() > 0 {
        writeln!(page)?;
    }
    let error = match parse(arguments, parser, input, page) {
        Ok(parse) => match arguments.view.write(view, &parse, page).map_err(Failure::from) {
            Ok(()) => return Ok(()),
            Err(Failure::Io(error)) => return Err(error),
            Err(Failure::Library(error)) => error,
            Err(other) => return Err(io::Error::other(other)),
        },
        Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
        Err(error) if arguments.view.choices => error,
        Err(error) => view.write_failure(&input.text, &error, page).map(|()| error)?,
    };
    page.fail(&error, &input.place);
    Ok(())
}
