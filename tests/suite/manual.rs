//! Runs the examples of the README and the manual.
//!
//! A fenced block marked `file=NAME` is saved under that name. In a `console` block, each line that starts with `$ ` is
//! run by the shell, and what follows is its standard output and then its standard error. `...` matches any text.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::harness::{Scratch, finish, project};

fn pages() -> Vec<PathBuf> {
    let mut pages: Vec<_> = fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path()).collect();
    pages.push(project("README.md"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.sort();
    pages
}

/// The fenced blocks of a page, as their heading and their text.
fn blocks(page: &str) -> Vec<(&str, String)> {
    let mut lines = page.lines();
    let mut blocks = Vec::new();
    while let Some(heading) = lines.find_map(|line| line.strip_prefix("```")) {
        let text = lines.by_ref().take_while(|line| *line != "```").flat_map(|line| [line, "\n"]).collect();
        blocks.push((heading, text));
    }
    blocks
}

fn matches(expected: &str, found: &str) -> bool {
    let trim = |text: &str| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    let pieces: Vec<_> = trim(expected).split("...").map(regex::escape).collect();
    regex::Regex::new(&format!("(?s)^{}$", pieces.join(".*"))).unwrap().is_match(&trim(found))
}

pub fn shell(scratch: &Scratch, line: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_gelid")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&path))).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", line]).env("PATH", path).current_dir(scratch.path());
    let run = finish(command, b"");
    run.stdout + &run.stderr
}

#[test]
fn examples_print_what_the_pages_show() {
    let (mut faults, mut examples) = (Vec::new(), 0);
    for page in pages() {
        let scratch = Scratch::new();
        scratch.copy("grammars").copy("stuf-compat");
        for (heading, text) in blocks(&fs::read_to_string(&page).unwrap()) {
            if let Some((_, name)) = heading.split_once("file=") {
                scratch.write(name.trim(), text);
            } else if heading == "console" {
                for example in format!("\n{text}").split("\n$ ").skip(1) {
                    let (line, expected) = example.split_once('\n').unwrap_or((example, ""));
                    let found = shell(&scratch, line);
                    examples += 1;
                    if !matches(expected, &found) {
                        faults.push(format!("{}: $ {line}\nshown:\n{expected}\nprinted:\n{found}", page.display()));
                    }
                }
            }
        }
    }
    assert!(examples > 0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
