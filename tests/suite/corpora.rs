//! The cases and corpora under `GELID_SHARED`: as they are, with `--plain`, and after `convert`.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::harness::Scratch;

/// A path under the folder that `GELID_SHARED` names.
pub fn shared(path: &str) -> PathBuf {
    let folder = env::var_os("GELID_SHARED").expect("GELID_SHARED names the folder of cases and corpora");
    Path::new(&folder).join(path).canonicalize().unwrap_or_else(|cause| panic!("{path}: {cause}"))
}

/// Each grammar in a folder that has a suite beside it, with that suite.
pub fn grammars(folder: &str) -> Vec<(PathBuf, PathBuf)> {
    let files = fs::read_dir(shared(folder)).unwrap().map(|entry| entry.unwrap().path());
    let with_suite = |grammar: PathBuf| {
        let suites = [grammar.with_extension("txt"), grammar.with_added_extension("txt")];
        Some((grammar, suites.into_iter().find(|suite| suite.exists())?))
    };
    let mut found: Vec<_> = files.filter(|file| gelid::Formalism::of(file).is_some()).filter_map(with_suite).collect();
    found.sort();
    assert!(!found.is_empty(), "{folder} has no grammar with a suite");
    found
}

/// Runs `gelid test`, which must pass, and gives the number of items.
pub fn passes(grammar: &Path, suite: &Path, options: &[&str]) -> usize {
    let run = Scratch::new().run(&[&["test", grammar.to_str().unwrap(), suite.to_str().unwrap()], options].concat());
    assert_eq!(run.code, Some(0), "{} {options:?}\n{}{}", grammar.display(), run.stdout, run.stderr);
    let passed = run.stdout.lines().last().and_then(|summary| summary.strip_suffix(" passed, 0 failed"));
    passed.unwrap().parse().unwrap()
}

pub fn passes_after_convert(grammar: &Path, suite: &Path) -> usize {
    let scratch = Scratch::new();
    let converted = scratch.run(&["convert", grammar.to_str().unwrap()]);
    assert_eq!(converted.code, Some(0), "{}", converted.stderr);
    passes(&scratch.write("converted.gel", converted.stdout).path().join("converted.gel"), suite, &[])
}

fn passes_in_every_way(grammar: &Path, suite: &Path) -> usize {
    let items = passes(grammar, suite, &[]);
    assert!(items > 0);
    assert_eq!(passes(grammar, suite, &["--plain"]), items);
    assert_eq!(passes_after_convert(grammar, suite), items);
    items
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn expressions() {
    let text =
        ["core", "logic"].map(|name| fs::read_to_string(shared(&format!("cases/eval-{name}.txt"))).unwrap()).concat();
    let cases = text.lines().filter(|line| !line.starts_with('#')).map(|line| line.split_once(" ==> ").unwrap());
    let (expressions, values): (Vec<_>, Vec<_>) = cases.unzip();
    let run = Scratch::new().pipe(&["eval"], expressions.join("\n"));
    assert_eq!(run.stdout.lines().collect::<Vec<_>>(), values, "{}", run.stderr);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn cases() {
    for (grammar, suite) in ["cases/paper", "cases/idlp", "cases/stuf"].into_iter().flat_map(grammars) {
        passes_in_every_way(&grammar, &suite);
    }
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn nltk_book_and_samples() {
    for (grammar, suite) in ["corpora/nltk/book", "corpora/nltk/sample"].into_iter().flat_map(grammars) {
        passes_in_every_way(&grammar, &suite);
    }
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn atis() {
    let (grammar, suite) = (shared("corpora/nltk/large/atis.cfg"), shared("corpora/nltk/large/atis_sentences.txt"));
    assert_eq!(passes_in_every_way(&grammar, &suite), 98);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn alvey() {
    let (grammar, suite) = (shared("corpora/nltk/large/alvey.fcfg"), shared("corpora/nltk/large/alvey_sentences.txt"));
    assert_eq!(passes(&grammar, &suite, &[]), 229);
    assert_eq!(passes_after_convert(&grammar, &suite), 229);
}
