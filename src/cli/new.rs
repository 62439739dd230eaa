//! `gelid new`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gelid::Diagnostic;

use super::console::{Failure, Outcome};

const FILES: [(&str, &str); 2] = [
    ("grammar.gel", include_str!("../../grammars/starter/grammar.gel")),
    ("suite.txt", include_str!("../../grammars/starter/suite.txt")),
];

/// Write a starter grammar and its suite into a folder
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  gelid new welsh")]
pub struct Arguments {
    /// The folder, which is made if it is not there
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(arguments: &Arguments) -> Outcome {
    let paths = FILES.map(|(name, _)| arguments.folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let error = Diagnostic::error("file-exists", format!("{} is there already", taken.display()));
        return Err(error.help("name another folder; nothing was written").into());
    }
    write(&arguments.folder).map_err(|cause| -> Failure {
        Diagnostic::error("unwritable-file", format!("cannot write to {}: {cause}", arguments.folder.display())).into()
    })?;
    let [grammar, suite] = paths.map(|path| path.display().to_string());
    let [grammar, suite] = [grammar, suite].map(|it| if it.contains(' ') { format!("\"{it}\"") } else { it });
    writeln!(io::stdout(), "Wrote {grammar} and {suite}. Try:\n")?;
    writeln!(io::stdout(), "  gelid parse {grammar} \"The dog chases a cat.\"")?;
    writeln!(io::stdout(), "  gelid why {grammar} \"The dogs barks.\"")?;
    Ok(writeln!(io::stdout(), "  gelid test {grammar} {suite}")?)
}

/// Neither file gets its name before both are whole.
fn write(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    let mut drafts = Vec::new();
    for (name, text) in FILES {
        let mut draft = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        draft.write_all(text.as_bytes())?;
        drafts.push((draft, folder.join(name)));
    }
    drafts.into_iter().try_for_each(|(draft, path)| draft.persist_noclobber(path).map(drop).map_err(|it| it.error))
}
