//! `gelid explain`
//!
//! An entry of the catalogue starts with `# code: meaning`. Its example is a difference: a line marked `-` is in the
//! wrong version, one marked `+` in the right one, and the others in both. `@ NAME` starts a file, `$` a command, and
//! `~` a sketch of what no small file can show.

use std::fmt::Write as _;
use std::io::{self, Write};

use gelid::Diagnostic;

use super::console::Outcome;

/// Say what a message's code means, with a wrong and a right example
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The code, such as unknown-template [default: list them all]
    code: Option<String>,
}

const CATALOGUE: [&str; 4] = [
    include_str!("notation.txt"),
    include_str!("sentences.txt"),
    include_str!("adapters.txt"),
    include_str!("running.txt"),
];

/// The types that every TDL grammar must have.
const TDL_BASICS: &str =
    "    string := *top*. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].\n";

const EXAMPLES: &str = "\
Examples:
  gelid explain unknown-template
  gelid explain";

struct Entry {
    code: &'static str,
    meaning: &'static str,
    example: Vec<&'static str>,
}

fn entries() -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    for line in CATALOGUE.iter().flat_map(|part| part.lines()) {
        if let Some((code, meaning)) = line.strip_prefix("# ").and_then(|heading| heading.split_once(": ")) {
            entries.push(Entry { code, meaning, example: Vec::new() });
        } else if let Some(entry) = entries.last_mut() {
            entry.example.push(line);
        }
    }
    entries.sort_by_key(|entry| entry.code);
    entries
}

impl Entry {
    /// The files and commands of the version that has this mark.
    fn version(&self, mark: char) -> String {
        let (mut text, mut commands) = (String::new(), String::new());
        let mut files = Vec::new();
        for line in &self.example {
            let own = line.strip_prefix(mark).unwrap_or(line);
            if let Some(sketch) = line.strip_prefix('~') {
                text.extend(sketch.strip_prefix(mark).map(|sketch| format!(" {sketch}\n")));
            } else if let Some(name) = line.strip_prefix("@ ") {
                files.push(name);
                let _ = writeln!(text, "  {name}:");
                text += if name == "g.tdl" { TDL_BASICS } else { "" };
            } else if own.starts_with('$') {
                let _ = writeln!(commands, "  {own}");
            } else if let Some(content) = line.strip_prefix("  ").or(own.strip_prefix(' ')) {
                if files.is_empty() {
                    files.push("g.gel");
                    text += "  g.gel:\n";
                }
                let _ = writeln!(text, "    {content}");
            }
        }
        match files.first().filter(|_| commands.is_empty()) {
            Some(&"g.tdl") => text + "  config.tdl:\n    grammar-top := \"g.tdl\".\n  $ gelid check config.tdl\n",
            Some(file) => format!("{text}  $ gelid check {file}\n"),
            None => text + &commands,
        }
    }
}

pub fn run(arguments: &Arguments) -> Outcome {
    let entries = entries();
    let mut out = io::stdout().lock();
    let Some(code) = &arguments.code else {
        return Ok(entries.iter().try_for_each(|entry| writeln!(out, "{}: {}", entry.code, entry.meaning))?);
    };
    let Some(entry) = entries.iter().find(|entry| entry.code.eq_ignore_ascii_case(code)) else {
        let error = Diagnostic::error("unknown-code", format!("no message has the code `{code}`"));
        return Err(error.help("`gelid explain` lists them").suggest(code, entries.iter().map(|it| it.code)).into());
    };
    let (wrong, right) = (entry.version('-'), entry.version('+'));
    Ok(write!(out, "{}: {}\n\nWrong:\n{wrong}\nRight:\n{right}", entry.code, entry.meaning)?)
}
