//! `gelid-ace`: ACE's options and protocols, for PyDelphin and for scripts.

mod answer;
mod image;
mod options;
mod work;

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Write};
use std::time::Instant;

use gelid::{Diagnostic, Loader};

use crate::cli::console::{Console, MessageFormat, Outcome};
use answer::{Answer, one_line};
use options::Options;
use work::Worker;

/// The version of ACE whose protocol this is. Clients choose their options by it.
const PROTOCOL: &str = "0.9.34";

/// Runs the command, and gives its exit status.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let options = match Options::read(arguments) {
        Ok(options) => options,
        Err(error) => return crate::cli::usage(&error),
    };
    let console = Console::new(MessageFormat::Human, Loader::default());
    console.report(serve(&options, &console));
    console.status().code()
}

fn serve(options: &Options, console: &Console) -> Outcome {
    let mut out = io::stdout().lock();
    let Some(path) = options.grammar.as_ref().filter(|_| !options.version) else {
        return Ok(writeln!(out, "ACE version {PROTOCOL} protocol, by gelid {}", env!("CARGO_PKG_VERSION"))?);
    };
    let source = image::source(path)?;
    let grammar = image::load(&source, options)?;
    if let Some(path) = &options.image {
        console.warn_of(&grammar);
        return image::write(path, &source);
    }
    let input: Box<dyn Read> = match &options.file {
        Some(path) => Box::new(File::open(path).map_err(|cause| {
            Diagnostic::error("unreadable-file", format!("cannot read {}: {cause}", path.display()))
        })?),
        None => Box::new(io::stdin().lock()),
    };
    let mut worker = Worker::new(&grammar, options)?;
    let (mut inputs, mut answered) = (0, 0);
    for line in grammar.sources().loader().lines(input) {
        let started = Instant::now();
        let mut answer = Answer::default();
        match line {
            Ok(line) => {
                answer.input = line;
                answer.error = worker.fill(&mut answer).err();
            }
            Err(cause) if cause.kind() == io::ErrorKind::InvalidData => answer.error = Some(cause.to_string()),
            Err(cause) => return Err(cause.into()),
        }
        answer.time = started.elapsed();
        inputs += 1;
        answered += usize::from(!answer.results.is_empty());
        // The answer is flushed whole before its note, in case both streams go to one place.
        out.write_all(answer.text(options).as_bytes())?;
        out.flush()?;
        if !options.tsdb_stdout {
            let error = answer.error.map(|error| format!("ERROR: {}\n", one_line(&error))).unwrap_or_default();
            let noun = if options.generate { "results" } else { "readings" };
            console.say(&format!("{error}NOTE: {} {noun}\n", answer.results.len()));
        }
    }
    let verb = if options.generate { "generated" } else { "parsed" };
    console.say(&format!("NOTE: {verb} {answered} / {inputs} sentences\n"));
    Ok(())
}
