//! `gelid tokenize`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::{Settings, Token};

use super::console::{Console, Outcome};
use super::input::inputs;
use super::interrupt;

/// Show the tokens of each sentence, as a line of YY
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The sentences; without any, the lines of standard input
    sentences: Vec<String>,
    /// Show them as the tokenizer and the tagger leave them, before mapping
    #[arg(long)]
    initial: bool,
    /// The inputs are lines of YY tokens
    #[arg(long)]
    yy: bool,
}

const EXAMPLES: &str = "\
Examples:
  gelid tokenize erg/ace/config.tdl \"Kim didn't pay $20.\"
  gelid tokenize erg/ace/config.tdl --initial < corpus.txt | gelid parse erg/ace/config.tdl --yy";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let mut settings = Settings::default();
    settings.yy = arguments.yy;
    let mut parser = grammar.parser(settings);
    for input in inputs(&arguments.sentences, "sentence", console).take_while(|_| !interrupt::is_set()) {
        let tokens = match (arguments.initial, arguments.yy) {
            (false, _) => parser.tokens(&input.text),
            (true, true) => Token::read_yy(&input.text),
            (true, false) => grammar.initial_tokens(&input.text),
        };
        // An empty line for a failure keeps the output in step.
        let tokens = tokens.inspect_err(|error| console.say(&console.describe(error, Some(&input.place))));
        writeln!(io::stdout(), "{}", Token::write_yy(&tokens.unwrap_or_default()))?;
    }
    Ok(())
}
