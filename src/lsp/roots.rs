//! Which grammar a file belongs to.

use std::fs;
use std::path::{Path, PathBuf};

use gelid::{Formalism, Loader};

use super::documents::Documents;

/// How many folders upward a grammar is looked for.
const MOST_LEVELS: usize = 4;

pub fn is_suite(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "txt")
}

/// `named` is the grammar that a setting names.
pub fn find(path: &Path, named: Option<&Path>, documents: &Documents) -> Option<PathBuf> {
    let formalism = Formalism::of(path);
    let fits = |named: &&Path| {
        formalism.is_none() || Formalism::of(named) == Some(Formalism::Tdl) && formalism == Some(Formalism::Tdl)
    };
    let found = match formalism {
        _ if let Some(named) = named.filter(fits) => Some(named.into()),
        None if is_suite(path) => tested_by(path, documents),
        Some(Formalism::Tdl) if is_configuration(path, documents) => Some(path.into()),
        None | Some(Formalism::Tdl) => configuration_above(path),
        Some(Formalism::Gel) => Some(outermost(path, named, documents)),
        Some(_) => Some(path.into()),
    };
    found.map(|root| Loader::identity(&root))
}

fn text_of(path: &Path, documents: &Documents) -> String {
    let on_disk = || String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into();
    documents.get(path).map_or_else(on_disk, |document| document.text.clone())
}

fn folders_above(path: &Path) -> impl Iterator<Item = &Path> {
    path.ancestors().skip(1).take(MOST_LEVELS)
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    files.sort();
    files
}

fn is_configuration(path: &Path, documents: &Documents) -> bool {
    path.ends_with("config.tdl") || text_of(path, documents).lines().any(|line| line.trim().starts_with("grammar-top"))
}

fn configuration_above(path: &Path) -> Option<PathBuf> {
    folders_above(path)
        .flat_map(|folder| ["config.tdl", "ace/config.tdl"].map(|it| folder.join(it)))
        .find(|it| it.is_file())
}

fn includes(file: &Path, wanted: &Path, documents: &Documents) -> bool {
    let text = text_of(file, documents);
    let code = text.lines().flat_map(|line| line.split('%').next());
    let mut names = code.flat_map(|line| line.split("include").skip(1)).flat_map(|rest| rest.split('"').nth(1));
    names.any(|name| Loader::identity(&file.with_file_name(name)) == wanted)
}

/// The GEL file that includes this one, directly or not, and that no other includes.
fn outermost(path: &Path, named: Option<&Path>, documents: &Documents) -> PathBuf {
    let nearby = folders_above(path).flat_map(files_in).filter(|file| Formalism::of(file) == Some(Formalism::Gel));
    let candidates: Vec<_> = named.map(Path::to_owned).into_iter().chain(nearby).collect();
    let mut chain = vec![path];
    while let Some(&last) = chain.last().filter(|&&last| Some(last) != named)
        && let Some(outer) =
            candidates.iter().find(|it| !chain.contains(&it.as_path()) && includes(it, last, documents))
    {
        chain.push(outer);
    }
    chain.pop().unwrap_or(path).into()
}

/// The grammar that a line `# grammar: PATH` names, or that has the suite's name. A file whose name says that it is a
/// suite also takes the one grammar beside it, or the configuration above it. Any other text file is left alone.
fn tested_by(suite: &Path, documents: &Documents) -> Option<PathBuf> {
    if let Some(name) = text_of(suite, documents).lines().find_map(|line| line.strip_prefix("# grammar:")) {
        return Some(suite.with_file_name(name.trim()));
    }
    let mut beside = files_in(suite.parent()?);
    beside.extend(documents.keys().filter(|open| open.parent() == suite.parent()).cloned());
    beside.retain(|file| Formalism::of(file).is_some_and(|formalism| formalism != Formalism::Tdl));
    if let Some(namesake) = beside.iter().find(|file| file.file_stem() == suite.file_stem()) {
        return Some(namesake.clone());
    }
    let name = suite.file_stem()?.to_string_lossy().to_lowercase();
    ["suite", "test", "sentences"].iter().find(|word| name.contains(*word))?;
    let mut roots: Vec<_> = beside.iter().map(|file| outermost(file, None, documents)).collect();
    roots.sort();
    roots.dedup();
    if roots.len() == 1 { roots.pop() } else { configuration_above(suite) }
}
