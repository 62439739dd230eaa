//! `gelid why`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gelid::{Diagnostic, Explanation, Phrase, Question, Record, Run, SavedTree, Suite};

use super::console::{Console, Failure, MessageFormat, Outcome, wants_colour};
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
    /// Ask why the readings that a saved run or a profile has for the sentence are gone
    #[arg(long, value_name = "RUN", conflicts_with_all = ["rule", "span"])]
    against: Option<PathBuf>,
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
  gelid why english.gel \"The dogs barks.\" --format html > why.html
  gelid why english.gel \"The dog barks.\" --against before.jsonl";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let (grammar, mut question) = (console.load(&arguments.grammar)?, Question::default());
    (question.rule, question.phrase) = (arguments.rule.clone(), arguments.span.as_deref().map(Phrase::from));
    (question.most, question.limits) = (arguments.most, arguments.limits.limits());
    let sentence = arguments.sentence.join(" ");
    if let Some(path) = &arguments.against {
        let run = (!path.is_dir()).then(|| Run::load(path)).transpose()?;
        question.against = saved_trees(path, run.as_ref(), &sentence, console)?;
        question.edited = run.map(|run| run.edited_lines(grammar)).unwrap_or_default();
    }
    let explanation = grammar.why(&sentence, &question)?;
    if arguments.format == Format::Html {
        return Ok(explanation.write_html(&mut io::stdout().lock())?);
    }
    write(&explanation, console)
}

fn saved_trees(path: &Path, run: Option<&Run>, sentence: &str, console: &Console) -> Result<Vec<SavedTree>, Failure> {
    let trees = if let Some(run) = run {
        run.get(sentence).map(Record::trees)
    } else {
        let profile = Suite::load_with(path, &console.loader())?;
        let item = profile.items().iter().find(|item| item.sentence.split_whitespace().eq(sentence.split_whitespace()));
        item.map(|item| item.derivations.clone())
    };
    let lack = if trees.is_some() { "has no reading of this sentence" } else { "does not have this sentence" };
    let error = Diagnostic::error("not-saved", format!("{} {lack}", path.display()));
    trees.filter(|trees| !trees.is_empty()).ok_or_else(|| error.help("ask without `--against`").into())
}

/// Writes the findings to standard output, since they are the answer.
pub fn write(explanation: &Explanation, console: &Console) -> Outcome {
    let text = match console.format {
        MessageFormat::Json => console.render(explanation.findings(), explanation.sources(), usize::MAX),
        MessageFormat::Human => explanation.render(wants_colour(&io::stdout())),
    };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
