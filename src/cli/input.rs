//! The inputs of a command: its arguments, or else the lines of standard input.

use std::io::{self, IsTerminal};

use gelid::Sources;

use super::console::Console;
use super::interrupt;

pub struct Input {
    pub text: String,
    /// What diagnostics call it.
    pub place: String,
}

/// Inputs in GEL, until Ctrl-C. Standard input may have empty lines and comments between them.
pub fn expressions<'a>(arguments: &'a [String], noun: &'a str, console: &'a Console) -> impl Iterator<Item = Input> {
    let is_blank = |input: &Input| input.text.trim_start().chars().next().is_none_or(|first| first == '%');
    let inputs = inputs(arguments, noun, console).take_while(|_| !interrupt::is_set());
    inputs.filter(move |input| !(arguments.is_empty() && is_blank(input)))
}

/// `noun` says what one input is.
pub fn inputs<'a>(
    arguments: &'a [String],
    noun: &'a str,
    console: &'a Console,
) -> Box<dyn Iterator<Item = Input> + Send + 'a> {
    if !arguments.is_empty() {
        let input =
            move |(number, text): (usize, &String)| Input { text: text.clone(), place: format!("<{noun} {number}>") };
        return Box::new((1..).zip(arguments).map(input));
    }
    if console.in_repl {
        console.refuse("usage", format!("the {noun} is missing; in the REPL it goes on the command's line"));
        return Box::new(std::iter::empty());
    }
    if io::stdin().is_terminal() {
        console.say(&format!("Type one {noun} a line. End with Ctrl-D, or Ctrl-Z on Windows.\n"));
    }
    let mut lines = console.loader().lines(io::stdin());
    Box::new((1usize..).map_while(move |number| {
        let line = lines.next()?;
        console.warn((lines.warning("standard input").as_slice(), &Sources::default()));
        let text = match line {
            Ok(text) => text,
            Err(error) => {
                console.refuse("unreadable-input", format!("cannot read line {number} of standard input: {error}"));
                // An empty input in its place keeps the output in step.
                (error.kind() == io::ErrorKind::InvalidData).then(String::new)?
            }
        };
        Some(Input { text, place: format!("<line {number}>") })
    }))
}
