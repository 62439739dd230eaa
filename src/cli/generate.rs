//! `gelid generate`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use gelid::Sentences;
use gelid::mrs::Mrs;

use super::console::{Console, Failure, Outcome};
use super::input::{Input, expressions};
use super::options::LimitOptions;

/// Show the sentences that have a meaning, or list the language
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// As `parse --format sem` or `mrs` shows it, or `-` for each line of standard input; without one, the language
    #[arg(allow_negative_numbers = true)]
    meaning: Option<String>,
    /// At most N sentences for each meaning [default with --random: 20]
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    /// Also the sentences whose meaning only adds features or properties to this one
    #[arg(long, requires = "meaning")]
    partial: bool,
    /// Try a word without predications only where a trigger rule asks for it
    #[arg(long, requires = "meaning")]
    triggers: bool,
    /// Sample the language, and do not list it shortest first
    #[arg(long, conflicts_with = "meaning")]
    random: bool,
    /// The same seed gives the same sample
    #[arg(long, value_name = "S", requires = "random")]
    seed: Option<u64>,
    /// Take the daughters of each rule from left to right
    #[arg(long)]
    no_plan: bool,
    /// Show the time and the edges for each meaning
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    limits: LimitOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid generate german.gel \"[rel: schlafen, arg1: karl, tense: present, mood: statement]\"
  gelid parse german.gel \"Hat Karl Marie geküsst?\" --format sem | gelid generate german.gel -
  gelid generate english.gel -n 100
  gelid generate english.gel --random --seed 7";

const SAMPLES: usize = 20;

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let generator =
        grammar.generator(arguments.limits.limits())?.partial(arguments.partial).triggers(arguments.triggers);
    let mut generator = if arguments.no_plan { generator.without_plan() } else { generator };
    let Some(meaning) = &arguments.meaning else {
        let seed = arguments.seed.unwrap_or_else(|| fastrand::u64(..));
        let sentences = if arguments.random { generator.sample(seed)? } else { generator.language()? };
        return show(sentences, arguments, console).map(|_| ());
    };
    let mut warned = false;
    let mut generate = |meaning: &str| -> Outcome {
        if !std::mem::replace(&mut warned, true) {
            console.say(&console.render(&generator.warnings()?, grammar.sources(), Console::MOST_WARNINGS));
        }
        if show(generator.sentences(meaning)?, arguments, console)? == 0 && arguments.most != Some(0) {
            let (findings, sources) = generator.why(meaning)?;
            console.warn((&findings, &sources));
        }
        Ok(())
    };
    if meaning != "-" {
        return generate(meaning);
    }
    for input in meanings(console) {
        match generate(&input.text) {
            Err(Failure::Library(error)) => console.say(&console.describe(&error, Some(&input.place))),
            outcome => outcome?,
        }
        writeln!(io::stdout())?;
    }
    Ok(())
}

/// The meanings on standard input. An MRS goes on over as many lines as it needs.
fn meanings(console: &Console) -> impl Iterator<Item = Input> {
    let mut lines = expressions(&[], "meaning", console).peekable();
    std::iter::from_fn(move || {
        let mut meaning = lines.next()?;
        while is_unfinished_mrs(&meaning.text)
            && let Some(line) = lines.next_if(|line| !starts_mrs(&line.text))
        {
            meaning.text = format!("{}\n{}", meaning.text, line.text);
        }
        Some(meaning)
    })
}

fn is_unfinished_mrs(text: &str) -> bool {
    let Err(error) = text.parse::<Mrs>() else { return false };
    let mut labels = error.diagnostics().iter().flat_map(|diagnostic| &diagnostic.labels);
    labels.all(|label| error.sources().snippet(label.span).is_empty())
}

fn starts_mrs(line: &str) -> bool {
    line.starts_with('[') && (line.parse::<Mrs>().is_ok() || line.contains("TOP:"))
}

/// Gives the number of sentences.
fn show(mut sentences: Sentences, arguments: &Arguments, console: &Console) -> Result<usize, Failure> {
    let (most, started) =
        (arguments.most.unwrap_or(if arguments.random { SAMPLES } else { usize::MAX }), Instant::now());
    let mut shown = 0;
    let outcome: Outcome = sentences.by_ref().take(most).try_for_each(|sentence| {
        writeln!(io::stdout(), "{}", sentence?)?;
        shown += 1;
        Ok(())
    });
    if arguments.stats {
        console.say(&format!("{shown} sentences, {} edges, {:.1?}\n", sentences.edges(), started.elapsed()));
    }
    outcome.map(|()| shown)
}
