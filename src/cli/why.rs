//! `gelid why`

use std::io::{self, Write};
use std::path::PathBuf;

use gelid::{Explanation, Phrase, Question};

use super::console::{Console, MessageFormat, Outcome, wants_colour};
use super::options::LimitOptions;

/// Say why a sentence has no reading
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// The sentence
    #[arg(required = true)]
    sentence: Vec<String>,
    /// Ask why this rule did not apply
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// Ask why these tokens form no phrase: their words, or positions from 1 such as 2-4
    #[arg(long, value_name = "TOKENS")]
    span: Option<String>,
    /// At most N findings, the likeliest first
    #[arg(short = 'n', value_name = "N", default_value_t = Question::default().most)]
    most: usize,
    /// How to write the findings
    #[arg(long, short, default_value = "text")]
    format: Format,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// With the source lines that they point at
    Text,
    /// One web page, with the clash marked in the structures
    Html,
}

const EXAMPLES: &str = "\
Examples:
  gelid why english.gel \"The dogs barks.\"
  gelid why english.gel \"She sees these dog.\" --span \"these dog\"
  gelid why english.gel \"She sees he.\" --rule HeadComplement --span 2-3
  gelid why english.gel \"The dogs barks.\" --format html > why.html";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (grammar, mut question) = (console.load(&arguments.grammar)?, Question::default());
    (question.rule, question.phrase) = (arguments.rule.clone(), arguments.span.as_deref().map(Phrase::from));
    (question.most, question.limits) = (arguments.most, arguments.limits.limits());
    let explanation = grammar.why(&arguments.sentence.join(" "), &question)?;
    if arguments.format == Format::Html {
        return Ok(explanation.write_html(&mut io::stdout().lock())?);
    }
    write(&explanation, console)
}

/// Writes the findings to standard output, since they are the answer.
pub fn write(explanation: &Explanation, console: &Console) -> Outcome {
    let text = match console.format {
        MessageFormat::Json => console.render(explanation.findings(), explanation.sources(), usize::MAX),
        MessageFormat::Human => explanation.render(wants_colour(&io::stdout())),
    };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
