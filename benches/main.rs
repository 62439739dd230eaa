//! The benchmarks, which run the real binary in fresh processes: `cargo bench [-- NAME…] [--no-instructions]`.
//!
//! Instructions are counted where valgrind is installed. The corpora are looked for in `GELID_SHARED`, and a benchmark
//! whose corpus or peer is missing says so and is skipped. To add one, write a function like those in `suites.rs`, and
//! list it below.

mod batches;
mod growth;
mod meanings;
mod measure;
mod peers;
mod running_text;
mod shards;
mod suites;

use std::process::ExitCode;

use measure::{Bench, Fault, Outcome};

type Benchmark = fn(&Bench) -> Outcome;

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("running", running_text::best_readings),
    ("erg2025", running_text::all_readings),
    ("start", running_text::first_tree),
    ("paraphrases", running_text::paraphrases),
    ("alvey", suites::alvey),
    ("atis", suites::atis),
    ("erg", suites::erg),
    ("matrix", suites::matrix),
    ("loading", suites::loading),
    ("nltk", peers::nltk),
    ("ambiguity", growth::ambiguity),
    ("cluster", growth::cluster),
    ("lexicon", growth::lexicon),
    ("first", meanings::first_reading),
    ("why", meanings::why),
    ("ask", meanings::ask),
    ("generation", meanings::generation),
    ("jobs", batches::jobs),
    ("streaming", batches::streaming),
    ("parallel", shards::parallel),
    ("spark", shards::spark),
];

fn main() -> std::io::Result<ExitCode> {
    let (flags, names): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let known: Vec<_> = BENCHMARKS.iter().map(|&(name, _)| name).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        eprintln!("no benchmark is named `{name}`; there are: {}", known.join(", "));
        return Ok(ExitCode::from(2));
    }
    let bench = Bench::new(!flags.iter().any(|flag| flag == "--no-instructions"))?;
    let mut status = ExitCode::SUCCESS;
    for (name, run) in BENCHMARKS.iter().filter(|(name, _)| names.is_empty() || names.iter().any(|it| it == name)) {
        println!("\n{name}");
        match run(&bench) {
            Ok(()) => {}
            Err(Fault::Missing(what)) => println!("  skipped: it needs {what}"),
            Err(Fault::Failed(why)) => {
                println!("  FAILED: {why}");
                status = ExitCode::FAILURE;
            }
        }
    }
    Ok(status)
}
