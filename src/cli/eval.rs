//! `gelid eval`

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use gelid::{Grammar, Query};

use super::console::{Console, Outcome};
use super::input::{Input, expressions};
use super::options::LimitOptions;

/// Show the solutions of each GEL expression, or NULL
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The expressions; without any, the lines of standard input
    #[arg(allow_negative_numbers = true)]
    expressions: Vec<String>,
    /// A grammar whose templates and types they may use
    #[arg(long, short)]
    grammar: Option<PathBuf>,
    /// A sentence, whose finished edges are then `nodes`
    #[arg(long, short, value_name = "S", requires = "grammar")]
    sentence: Option<String>,
    /// A world that interprets their constants: a GEL file, or a folder of CSV files
    #[arg(long, short, value_name = "W")]
    world: Option<PathBuf>,
    /// At most N solutions for each expression
    #[arg(short = 'n', value_name = "N")]
    most: Option<usize>,
    #[command(flatten)]
    limits: LimitOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid eval \"unify([num: sg], [per: 3])\"
  gelid eval -g lists.gel \"Append(<a>, <b, c>)\"
  gelid eval --world pets/ \"forall(_x, dog, application(bark, _x))\"
  gelid eval -g english.gel --sentence \"The dog barks.\" \"exists(_n, nodes, application([head: pos: noun], _n))\"";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let empty = Grammar::empty();
    let grammar =
        arguments.grammar.as_ref().map_or(Ok(&empty), |path| console.load(path).map(|grammar| grammar as &Grammar))?;
    let mut query = grammar.query().with_limits(arguments.limits.limits());
    let world = console.world(grammar, arguments.world.as_deref())?;
    if arguments.world.is_some() || !world.is_empty() {
        query = query.with_world(&world);
    }
    if let Some(sentence) = &arguments.sentence {
        let words = grammar.model(sentence)?.with_limits(arguments.limits.limits());
        let (warnings, sources) = words.parse()?.warnings("<sentence>");
        console.say(&console.render(&warnings, &sources, usize::MAX));
        query = query.with_model(&words.complete()?)?;
    }
    for input in expressions(&arguments.expressions, "expression", console).filter(|_| arguments.most != Some(0)) {
        show(&query, &input, arguments.most, console)?;
    }
    Ok(())
}

fn show(query: &Query, input: &Input, most: Option<usize>, console: &Console) -> io::Result<()> {
    let query = query.clone().with_name(&input.place);
    let (warnings, sources) = query.warnings(&input.text);
    console.say(&console.render(&warnings, &sources, Console::MOST_WARNINGS));
    let mut shown = 0;
    let mut written = Ok(());
    let outcome = query.for_each(&input.text, |value| {
        (shown, written) = (shown + 1, writeln!(io::stdout(), "{value}"));
        if written.is_err() || Some(shown) == most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    match outcome {
        Ok(()) if shown == 0 => return writeln!(io::stdout(), "NULL"),
        Ok(()) => {}
        Err(error) => console.fail(&error),
    }
    written
}
