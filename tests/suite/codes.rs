//! `gelid explain` knows every code, and its examples do what it says.
#![cfg(unix)]

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use regex::Regex;

use crate::harness::{Scratch, project};
use crate::manual::shell;

fn listed() -> Vec<String> {
    Scratch::new().run(&["explain"]).stdout.lines().map(|line| line.split(':').next().unwrap().to_owned()).collect()
}

fn source(folder: &Path) -> String {
    let read = |path: &Path| match path.extension() {
        None => source(path),
        Some(extension) if extension == "rs" => fs::read_to_string(path).unwrap(),
        Some(_) => String::new(),
    };
    fs::read_dir(folder).unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

#[test]
fn every_code_is_explained_and_no_other() {
    let folders = ["src", "syntax/src", "stuf-compat/src", "nltk-compat/src", "tdl-compat/src"];
    let source: String = folders.iter().map(|folder| source(&project(folder))).collect();
    let made = r#"\b(?:[a-z_]*(?:error|warn|warning|slip|refuse|fault|limit|finding))\(\s*"([a-z]+-[a-z-]+)","#;
    let made = Regex::new(made).unwrap();
    let made: BTreeSet<_> = made.captures_iter(&source).map(|found| found[1].to_owned()).collect();
    let listed = listed();
    assert!(made.len() > 200);
    assert_eq!(Vec::from_iter(made.iter().filter(|code| !listed.contains(code))), [""; 0], "not explained");
    assert_eq!(Vec::from_iter(listed.iter().filter(|code| !source.contains(&format!("\"{code}\"")))), [""; 0]);
}

/// What the commands of an example print, unless it is a sketch.
fn output(example: &str) -> Option<String> {
    let scratch = Scratch::new();
    let (mut name, mut text, mut output) = ("", String::new(), None);
    for line in example.lines() {
        if let Some(content) = line.strip_prefix("    ") {
            text += &format!("{content}\n");
            scratch.write(name, &text);
        } else if let Some(command) = line.strip_prefix("  $ ") {
            output = Some(shell(&scratch, command));
        } else {
            (name, text) = (line.trim().trim_end_matches(':'), String::new());
        }
    }
    output
}

#[test]
fn the_wrong_example_has_the_code_and_the_right_one_has_no_error() {
    let mut faults = Vec::new();
    for code in listed() {
        let page = Scratch::new().run(&["explain", &code]).stdout;
        let (wrong, right) = page.split_once("\nWrong:\n").unwrap().1.split_once("\nRight:\n").unwrap();
        assert!(wrong != right && !wrong.is_empty() && !right.is_empty(), "{page}");
        let mark = format!("[{code}]");
        let is_faulty = |text: &String| text.contains(&mark) || text.contains("error[");
        let unexpected = output(wrong).filter(|text| !text.contains(&mark)).or(output(right).filter(is_faulty));
        faults.extend(unexpected.map(|text| format!("{code}: {}", text.lines().take(4).collect::<String>())));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
