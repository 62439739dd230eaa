//! `gelid ask`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::{Diagnostic, ErrorKind, Parser, Query};

use super::batch::{self, Page};
use super::console::{Console, Outcome};
use super::input::{Input, inputs};
use super::options::ParserOptions;

/// Answer each sentence from a world: TRUE, FALSE, or the set that it asks for
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The sentences; without any, the lines of standard input
    sentences: Vec<String>,
    /// A GEL file, or a folder of CSV files; without one, the grammar's own `world` definitions
    #[arg(long, short, value_name = "W")]
    world: Option<PathBuf>,
    /// At most N readings for each sentence, the best-ranked first
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    #[command(flatten)]
    parser: ParserOptions,
}

const EXAMPLES: &str = "\
There is a line for each reading. Unless there is just one SENTENCE, an empty line ends each.

Examples:
  gelid ask questions.gel --world pets/ \"Does every dog chase a cat?\"
  gelid ask questions.gel --world pets.gel < questions.txt";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let world = console.world(grammar, arguments.world.as_deref())?;
    if world.is_empty() && arguments.world.is_none() {
        return Err(Diagnostic::error("no-world", "there is no world to ask").help("name one with `--world`").into());
    }
    let query = grammar.query().with_world(&world).with_limits(arguments.parser.limits.limits());
    let inputs = inputs(&arguments.sentences, "sentence", console);
    Ok(batch::run(grammar, &arguments.parser, console, inputs, |parser, input: Input, page| {
        answer(arguments, &query, parser, &input, page)?;
        if arguments.sentences.len() == 1 { Ok(()) } else { writeln!(page) }
    })?)
}

fn answer(arguments: &Arguments, query: &Query, parser: &mut Parser, input: &Input, page: &mut Page) -> io::Result<()> {
    let parse = match page.parse(parser, &arguments.parser, &input.text, &input.place) {
        Ok(parse) => parse,
        Err(error) => {
            page.fail(&error, &input.place);
            return Ok(());
        }
    };
    let (mut readings, mut faults) = (0, Vec::new());
    for reading in parse.readings().take(arguments.most.unwrap_or(usize::MAX)) {
        readings += 1;
        match reading.and_then(|reading| query.answer(&reading)) {
            Ok(answer) => writeln!(page, "{answer}")?,
            Err(error) => {
                if !faults.contains(&error.to_string()) {
                    page.fail(&error, &input.place);
                    faults.push(error.to_string());
                }
                if error.kind() != ErrorKind::Input {
                    break;
                }
            }
        }
    }
    if readings == 0 && arguments.most != Some(0) && parse.unknown_words().is_empty() && !input.text.trim().is_empty() {
        let warning = Diagnostic::warning("no-reading", format!("{} has no reading, and so no answer", input.place));
        page.say(&page.console.render(&[warning.help("`gelid why` says why")], &Default::default(), 1));
    }
    Ok(())
}
