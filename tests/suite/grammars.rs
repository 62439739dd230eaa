//! The grammars that ship with the project.

use std::fs;
use std::path::{Path, PathBuf};

use gelid::{Grammar, Value};

use crate::corpora::{passes, shared};
use crate::harness::{Scratch, project};

/// Each grammar at or below `folder` that has a suite beside it, with that suite.
fn suites(folder: &Path) -> Vec<(PathBuf, PathBuf)> {
    let mut found = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let is_main = path.ends_with("config.tdl") || path.ends_with("grammar.gel");
        let suite = if is_main { folder.join("suite.txt") } else { path.with_extension("txt") };
        if path.is_dir() {
            found.extend(suites(&path));
        } else if gelid::Formalism::of(&path).is_some() && suite.exists() {
            found.push((path, suite));
        }
    }
    found
}

fn all_pass(options: &[&str]) {
    let suites = suites(&project("grammars"));
    assert!(suites.len() >= 6, "{suites:?}");
    for (grammar, suite) in suites {
        assert!(passes(&grammar, &suite, options) > 0);
    }
}

#[test]
fn every_grammar_passes_its_suite() {
    all_pass(&[]);
}

#[test]
fn every_grammar_passes_its_suite_without_shortcuts() {
    all_pass(&["--plain"]);
}

fn meanings(grammar: &Grammar, sentence: &str) -> Vec<Value> {
    grammar.parse(sentence).unwrap().readings().map(|reading| reading.unwrap().meaning().unwrap()).collect()
}

/// The name at `path` in each reading of a sentence of `binding.gel`, best first.
fn referents(sentence: &str, path: &[&str]) -> Vec<&'static str> {
    let name = |meaning: Value| {
        let index = path.iter().fold(meaning, |value, feature| value.get(feature).unwrap());
        index.get("name").and_then(|name| name.as_atom()).unwrap_or("free")
    };
    meanings(&Grammar::load(project("grammars/binding.gel")).unwrap(), sentence).into_iter().map(name).collect()
}

#[test]
fn a_reflexive_has_the_antecedents_of_its_own_clause() {
    let mut found = referents("Dan was convinced that Bob told Carl about himself", &["claim", "topic"]);
    found.sort_unstable();
    assert_eq!(found, ["bob", "carl"]);
}

#[test]
fn a_pronoun_is_not_bound_by_its_own_subject() {
    let mut found = referents("Dan persuaded Bob to shave him", &["goal", "patient"]);
    found.sort_unstable();
    assert_eq!(found, ["dan", "free"]);
}

#[test]
fn a_question_word_ranks_lower_as_a_subject() {
    assert_eq!(referents("Who is Hamlet?", &["theme"]), ["hamlet", "who"]);
}

#[test]
fn a_long_dutch_cluster_needs_few_edges() {
    let grammar = Grammar::load(project("grammars/dutch.gel")).unwrap();
    let mut settings = gelid::Settings::default();
    settings.limits.max_edges = 2000;
    let mut parser = grammar.parser(settings);
    for (objects, verbs, readings) in [(30, 29, 1u8), (30, 30, 0)] {
        let sentence = format!("dat Jan {}laat {}zwemmen", "Piet ".repeat(objects), "laten ".repeat(verbs));
        assert_eq!(parser.parse(&sentence).unwrap().count().unwrap(), readings.into());
    }
}

#[test]
fn dutch_pairs_objects_and_verbs_across_each_other() {
    let grammar = Grammar::load(project("grammars/dutch.gel")).unwrap();
    let parse = grammar.parse("dat Jan Piet Marie het boek ziet helpen lezen").unwrap();
    let reading = parse.readings().next().unwrap().unwrap();
    let (mut agenda, mut phrases) = (vec![reading.tree()], Vec::new());
    while let Some(tree) = agenda.pop() {
        phrases.extend(tree.rule().starts_with("Object").then(|| tree.covers().to_vec()));
        agenda.extend(tree.daughters());
    }
    assert_eq!(phrases, [vec![2, 3, 4, 5, 6, 7, 8], vec![3, 4, 5, 7, 8], vec![4, 5, 8]]);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn hpsg87_gives_the_published_counts() {
    let paper = fs::read_to_string(shared("papers/popowich-vogel-logic-hpsg.txt")).unwrap();
    let (_, section) = paper.split_once("selection of test sentences:").unwrap();
    let numbered = section.lines().filter_map(|line| line.trim().split_once(". ")).take(5);
    let sentences: Vec<_> = numbered.map(|(_, sentence)| sentence).collect();
    for (name, counts) in [("one", "1\n2\n5\n1\n1\n"), ("two", "1\n1\n3\n1\n1\n")] {
        let grammar = project(&format!("grammars/hpsg87/{name}.gel"));
        let run = Scratch::new().pipe(&["parse", "--count", grammar.to_str().unwrap()], sentences.join("\n"));
        assert_eq!(run.stdout, counts, "{}", run.stderr);
    }
}
