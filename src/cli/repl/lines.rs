//! Where the REPL's lines come from: an editor with history at a terminal, and otherwise standard input as it is.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use gelid::{Lines, Sources};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::completion::Completion;
use super::session::Session;
use crate::cli::console::Console;

const HISTORY: usize = 2000;

pub enum Reader {
    Terminal(Box<Editor<Completion, FileHistory>>, Option<PathBuf>),
    Script(Lines<io::Stdin>),
}

impl Reader {
    pub fn new(console: &Console) -> io::Result<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Script(console.loader().lines(io::stdin())));
        }
        let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
        let editor = config.max_history_size(HISTORY).and_then(|config| Editor::with_config(config.build()));
        let mut editor = editor.map_err(io::Error::other)?;
        let file = std::env::var_os("GELID_HISTORY").map(PathBuf::from);
        let file = file.or_else(|| Some(std::env::home_dir()?.join(".gelid_history")));
        let file = file.filter(|file| !file.as_os_str().is_empty());
        // The REPL works without a history, so failing to read or write one is no error.
        let _ = file.as_ref().map(|file| editor.load_history(file));
        Ok(Self::Terminal(editor.into(), file))
    }

    /// `None` at the end.
    pub fn read(&mut self, session: &Session, console: &Console) -> Option<String> {
        let line = match self {
            Self::Script(lines) => {
                let line = lines.next()?;
                console.warn((lines.warning("standard input").as_slice(), &Sources::default()));
                line
            }
            Self::Terminal(editor, file) => {
                let branches = session.stepper.iter().flat_map(|stepper| stepper.names()).map(str::to_owned).collect();
                let (commands, grammar) = (session.commands.clone(), session.grammar().cloned());
                editor.set_helper(Some(Completion { commands, grammar, branches }));
                let line = editor.readline(&session.prompt());
                let _ = file.as_ref().map(|file| editor.append_history(file));
                match line {
                    Ok(line) => Ok(line),
                    Err(ReadlineError::Interrupted) => Ok(String::new()),
                    Err(ReadlineError::Eof) => return None,
                    Err(ReadlineError::Io(error)) => Err(error),
                    Err(error) => Err(io::Error::other(error)),
                }
            }
        };
        line.map_or_else(
            |error| {
                console.refuse("unreadable-input", error.to_string());
                (error.kind() == io::ErrorKind::InvalidData).then(String::new)
            },
            Some,
        )
    }
}
