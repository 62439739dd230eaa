//! A corpus split over processes, as `docs/corpora.md` shows it. The output must be that of a single run.

use std::fs;

use crate::measure::{Bench, Cost, Fault, GELID, Outcome, runs, sentences};
use crate::suites::ALVEY;

/// The grammar, the corpus, and one run over all of it.
fn single(bench: &Bench) -> Outcome<(String, String, Cost)> {
    let (grammar, sentences) = (bench.shared(ALVEY[0])?, sentences(&bench.shared(ALVEY[1])?)?);
    let short: Vec<_> = sentences.into_iter().filter(|it| it.split_whitespace().count() <= 12).collect();
    let corpus = bench.write("corpus.txt", &(short.join("\n") + "\n").repeat(10))?;
    let cost = bench.run(GELID, &["parse", &grammar, "--format", "json"], Some(&corpus))?;
    Ok((grammar, corpus, cost))
}

fn compare(single: &Cost, sharded: &Cost, output: &str) -> Outcome {
    if single.output()? != output {
        return Err(Fault::Failed("the output differs from that of a single run".into()));
    }
    let (lines, bytes) = (output.lines().count(), output.len());
    println!(
        "  the same {lines} lines, {bytes} bytes, in {:.1} s; a single run takes {:.1} s",
        sharded.wall, single.wall
    );
    Ok(())
}

pub fn parallel(bench: &Bench) -> Outcome {
    if !runs("parallel", &["--version"]) {
        return Err(Fault::Missing("GNU parallel".into()));
    }
    let (grammar, corpus, single) = single(bench)?;
    let options = ["--pipe-part", "-a", &corpus, "--block", "-2", "--keep-order", "--quote"];
    let arguments = [&options[..], &[GELID, "parse", &grammar, "--format", "json"]].concat();
    let sharded = bench.run("parallel", &arguments, None)?;
    compare(&single, &sharded, &sharded.output()?)
}

pub fn spark(bench: &Bench) -> Outcome {
    if !runs("spark-submit", &["--version"]) {
        return Err(Fault::Missing("Spark".into()));
    }
    let (grammar, corpus, single) = single(bench)?;
    let (script, folder) = (bench.own("benches/spark_parse.py"), format!("{corpus}.parsed"));
    let local = ["--master", "local[2]", "--conf", "spark.ui.enabled=false", "--conf", "spark.driver.host=127.0.0.1"];
    let sharded = bench.run("spark-submit", &[&local[..], &[&script, &grammar, &corpus, &folder]].concat(), None)?;
    let mut parts = fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    parts.retain(|path| path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("part-")));
    parts.sort();
    compare(&single, &sharded, &parts.iter().map(fs::read_to_string).collect::<Result<String, _>>()?)
}
