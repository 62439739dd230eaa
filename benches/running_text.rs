//! The ERG of 2025 on raw text. ACE 0.9.34 is quoted, in G instructions.

use std::fs;

use crate::measure::{Bench, Outcome, sentences};

const CONFIG: &str = "corpora/erg2025/ace/config.tdl";

/// Reports a run, and its instructions less those of loading.
fn beside_ace(bench: &Bench, label: &str, arguments: &[&str], input: &str, ace: f64) -> Outcome {
    let loading = bench.instructions(&["parse", &bench.shared(CONFIG)?], None)?;
    let (_, whole) = bench.report(label, arguments, Some(input))?;
    if let Some(own) = whole.zip(loading).map(|(whole, loading)| (whole - loading) / 1e9) {
        println!("    {own:.3} G without loading; ACE is quoted with {ace} G, {:.1} times as many", ace / own);
    }
    Ok(())
}

pub fn best_readings(bench: &Bench) -> Outcome {
    let (grammar, text) = (bench.shared(CONFIG)?, bench.shared("corpora/erg2025/running.txt")?);
    beside_ace(bench, "the best reading", &["parse", &grammar, "-n", "1", "--format", "derivation"], &text, 167.4)?;
    let time = |options: &[&str]| bench.time(&[&["parse", &grammar], options].concat(), Some(&text));
    let (plain, first) = (time(&[])?, time(&["-n", "1"])?);
    println!(
        "  with no options, {:.2} times as long as with `-n 1`, in {:.0} MiB",
        plain.cpu / first.cpu,
        plain.mebibytes
    );
    Ok(())
}

pub fn all_readings(bench: &Bench) -> Outcome {
    let text = bench.write("sentences.txt", &sentences(&bench.shared("corpora/erg2025/suite.txt")?)?.join("\n"))?;
    let grammar = bench.shared(CONFIG)?;
    beside_ace(bench, "all readings", &["parse", &grammar, "--count"], &text, 69.1)?;
    beside_ace(bench, "all readings --no-memo", &["parse", &grammar, "--count", "--no-memo"], &text, 69.1)
}

pub fn first_tree(bench: &Bench) -> Outcome {
    let grammar = bench.shared(CONFIG)?;
    bench.report("loading", &["parse", &grammar], None)?;
    bench.report("to the first tree", &["parse", &grammar, "-n", "1", "Abrams barked."], None)?;
    bench.report("showing a type", &["show", &grammar, "head_subj_phrase"], None)?;
    bench.report("unifying two types", &["unify", &grammar, "head_subj_phrase", "phrase"], None).map(drop)
}

pub fn paraphrases(bench: &Bench) -> Outcome {
    let gold = fs::read_to_string(bench.shared("corpora/erg2025/paraphrases.txt")?)?;
    let meanings = Vec::from_iter(gold.split("\n\n").filter_map(|item| item.trim().lines().next())).join("\n");
    let arguments = ["generate", &bench.shared(CONFIG)?, "-", "--partial", "--triggers"];
    beside_ace(bench, "all paraphrases", &arguments, &bench.write("meanings.txt", &meanings)?, 118.1)
}
