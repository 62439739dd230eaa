//! What stands for ACE's compiled image: a line that says where the grammar's source is.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use gelid::{Diagnostic, Formalism, Grammar, Loader, Sources};
use serde_json::{Value, json};

use super::options::Options;
use crate::cli::console::Failure;

const FORMAT: &str = "gelid-grammar";

/// The source that a path names, directly or by way of an image.
pub fn source(path: &Path) -> Result<PathBuf, Failure> {
    let mut start = Vec::new();
    if Formalism::of(path).is_some()
        || File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut start)).is_err()
    {
        return Ok(path.into());
    }
    let image = serde_json::from_slice::<Value>(&start).ok().filter(|image| image["format"] == FORMAT);
    image.and_then(|image| image["grammar"].as_str().map(PathBuf::from)).ok_or_else(|| {
        let message =
            format!("{} is no grammar source, and gelid cannot read an image that ACE compiled", path.display());
        Diagnostic::error("unknown-formalism", message).help("give the grammar's config.tdl to -g").into()
    })
}

pub fn write(image: &Path, source: &Path) -> Result<(), Failure> {
    if Formalism::of(image).is_some() {
        let message = format!("{} has the name of a grammar's source", image.display());
        return Err(Diagnostic::error("unwritable-file", message).help("name it like grammar.dat").into());
    }
    let folder = image.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    writeln!(
        file,
        "{}",
        json!({"format": FORMAT, "version": 1, "grammar": fs::canonicalize(source)?.to_string_lossy()})
    )?;
    file.persist(image).map_err(|failure| failure.error)?;
    Ok(())
}

/// With `-r`, the configuration is read as if it had those roots.
pub fn load(source: &Path, options: &Options) -> Result<Grammar, Failure> {
    let mut loader = Loader::default();
    if let Some(roots) = &options.roots {
        let is_name = |root: &str| !root.contains(['.', ';', '"', ':']);
        if Formalism::of(source) != Some(Formalism::Tdl) || !roots.split_whitespace().all(is_name) {
            return Err(Diagnostic::error("usage", "-r takes the names of instances of a DELPH-IN grammar").into());
        }
        let mut sources = Sources::default();
        let config = sources.read(source).map_err(|cause| Diagnostic::error("unreadable-file", cause.to_string()))?;
        let key = if options.generate { "generation-roots" } else { "parsing-roots" };
        let setting =
            regex::Regex::new(&format!(r"(?m)^\s*{key}\s*:=(?:;.*|[^.;])*\.")).map_err(std::io::Error::other)?;
        loader.set_text(source, &format!("{}\n{key} := {roots}.\n", setting.replace_all(&sources.text(config), "")));
    }
    Ok(Grammar::load_with(source, &loader)?)
}
