//! Other parsers, timed in the same run.

use crate::measure::{Bench, Fault, Outcome, runs, sentences};
use crate::suites::ALVEY;

/// The shorter part of the Alvey suite.
const SHORT: usize = 127;
/// NLTK takes minutes for all of them, so it gets every eighth.
const STRIDE: usize = 8;

pub fn nltk(bench: &Bench) -> Outcome {
    let (grammar, mut sentences) = (bench.shared(ALVEY[0])?, sentences(&bench.shared(ALVEY[1])?)?);
    if !runs("python3", &["-c", "import nltk"]) {
        return Err(Fault::Missing("Python with NLTK".into()));
    }
    sentences.truncate(SHORT);
    let sample: Vec<_> = sentences.iter().step_by(STRIDE).map(String::as_str).collect();
    let (all, few) = (bench.write("all.txt", &sentences.join("\n"))?, bench.write("few.txt", &sample.join("\n"))?);
    let own = bench.time(&["parse", &grammar, "--count", "--stats"], Some(&all))?;
    let peer = bench.run("python3", &[&bench.own("benches/nltk_counts.py"), &grammar], Some(&few))?;
    if !own.output()?.lines().step_by(STRIDE).eq(peer.output()?.lines()) {
        return Err(Fault::Failed("NLTK finds other counts".into()));
    }
    let (own, sampled) = (own.statistic("time in the parser")?, peer.statistic("time in the parser")?);
    let peer = sampled * sentences.len() as f64 / sample.len() as f64;
    println!("  gelid parses the first {SHORT} Alvey sentences in {own:.4} s");
    println!("  NLTK parses {} of them in {sampled:.1} s, which makes {peer:.0} s for all", sample.len());
    println!("  that is {:.0} times as long", peer / own);
    Ok(())
}
