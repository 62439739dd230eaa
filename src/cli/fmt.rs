//! `gelid fmt`

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gelid::Diagnostic;

use super::console::{Console, Outcome, Status};

/// Lay out GEL files in place
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The files
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Only name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

const EXAMPLES: &str = "\
Examples:
  gelid fmt english.gel
  gelid fmt --check grammars/*.gel";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    arguments.files.iter().for_each(|path| console.report(tidy(path, arguments.check, console)));
    Ok(())
}

fn tidy(path: &Path, check: bool, console: &Console) -> Outcome {
    let fault =
        |code, verb, cause: io::Error| Diagnostic::error(code, format!("cannot {verb} {}: {cause}", path.display()));
    let contents = fs::read(path).map_err(|cause| fault("unreadable-file", "read", cause))?;
    let tidy = gelid::format(path, &contents, &console.loader())?;
    if tidy != contents && check {
        console.raise(Status::Mismatch);
        writeln!(io::stdout(), "{}", path.display())?;
    } else if tidy != contents {
        replace(path, &tidy).map_err(|cause| fault("unwritable-file", "write", cause))?;
    }
    Ok(())
}

/// Whole or not at all, through a link, and with the old permissions.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let permissions = fs::metadata(&path)?.permissions();
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
    file.write_all(contents)?;
    file.as_file().set_permissions(permissions)?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|failure| failure.error)
}
