//! `gelid completions`

use std::io::{self, Write};

use clap_complete::Shell;

use super::console::Outcome;

/// Write the script that lets a shell complete these commands
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The shell
    shell: Shell,
}

const EXAMPLES: &str = "\
Examples:
  gelid completions bash > ~/.local/share/bash-completion/completions/gelid
  gelid completions zsh > ~/.zfunc/_gelid
  gelid completions powershell >> $PROFILE";

pub fn run(arguments: &Arguments, mut program: clap::Command) -> Outcome {
    // The generator panics where it cannot write, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut program, "gelid", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
