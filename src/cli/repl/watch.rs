//! A grammar that follows its files.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use gelid::{Error, Grammar, Loader, Sources};

type Stamp = Option<(SystemTime, u64)>;

pub struct Watched {
    pub path: PathBuf,
    /// The last version that had no errors.
    pub grammar: Option<Grammar>,
    files: Vec<(PathBuf, Stamp)>,
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())))
}

impl Watched {
    /// With nothing loaded yet.
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), grammar: None, files: vec![(path.into(), None)] }
    }

    pub fn has_changed(&self) -> bool {
        self.files.iter().any(|(path, seen)| stamp(path) != *seen)
    }

    pub fn load(&mut self, loader: &Loader) -> Result<&Grammar, Error> {
        // Stamps from before the loading let no edit during it go unnoticed.
        self.files.iter_mut().for_each(|(path, seen)| *seen = stamp(path));
        let grammar = Grammar::load_with(&self.path, loader).inspect_err(|error| self.follow(error.sources()))?;
        self.follow(grammar.sources());
        Ok(self.grammar.insert(grammar))
    }

    fn follow(&mut self, sources: &Sources) {
        for path in sources.names().map(Path::new) {
            if self.files.iter().all(|(known, _)| known != path) {
                self.files.push((path.into(), stamp(path)));
            }
        }
    }
}
