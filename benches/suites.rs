//! Other people's grammars on their own suites. A wrong count fails the benchmark.

use crate::measure::{Bench, Outcome};

pub const ALVEY: [&str; 2] = ["corpora/nltk/large/alvey.fcfg", "corpora/nltk/large/alvey_sentences.txt"];
pub const ERG: [&str; 2] = ["corpora/erg/ace/config.tdl", "corpora/erg/suite.txt"];

/// Runs a suite with and without memory across sentences. `ace` is the instructions that ACE 0.9.34 is quoted with.
fn suite(bench: &Bench, name: &str, [grammar, suite]: [&str; 2], ace: Option<f64>) -> Outcome {
    let (grammar, suite) = (bench.shared(grammar)?, bench.shared(suite)?);
    let loading = bench.instructions(&["parse", &grammar], None)?;
    for options in [&[][..], &["--no-memo"]] {
        let arguments = [&["test", &grammar, &suite], options].concat();
        let (_, whole) = bench.report(&format!("{name} {}", options.concat()), &arguments, None)?;
        if let Some(parsing) = whole.zip(loading).map(|(whole, loading)| (whole - loading) / 1e9) {
            let peer = ace.map(|ace| format!("; ACE is quoted with {ace} G, {:.1} times as many", ace / parsing));
            println!("    {parsing:.3} G without loading{}", peer.unwrap_or_default());
        }
    }
    Ok(())
}

pub fn alvey(bench: &Bench) -> Outcome {
    suite(bench, "Alvey", ALVEY, None)
}

pub fn atis(bench: &Bench) -> Outcome {
    suite(bench, "ATIS", ["corpora/nltk/large/atis.cfg", "corpora/nltk/large/atis_sentences.txt"], None)
}

pub fn erg(bench: &Bench) -> Outcome {
    suite(bench, "ERG", ERG, Some(40.3))
}

pub fn matrix(bench: &Bench) -> Outcome {
    [("wh-dev-rus", 46.2), ("Sahaptin", 22.6), ("illustr1-anc-eng", 5.7)].into_iter().try_for_each(|(name, ace)| {
        let folder = format!("corpora/matrix/scored/{name}");
        suite(bench, name, [&format!("{folder}/ace/config.tdl"), &format!("{folder}/suite.txt")], Some(ace))
    })
}

pub fn loading(bench: &Bench) -> Outcome {
    [("ERG", ERG[0]), ("Matrix German", "corpora/matrix/scored/German/ace/config.tdl"), ("Alvey", ALVEY[0])]
        .into_iter()
        .try_for_each(|(name, grammar)| bench.report(name, &["parse", &bench.shared(grammar)?], None).map(drop))
}
