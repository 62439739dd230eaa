//! Worlds: what the constants of a meaning denote.

mod definitions;
mod table;

use std::path::Path;
use std::sync::Arc;

use gelid_syntax::{Diagnostic, Loader, Names, Sources, Symbol};

use crate::machine::Facts;
use crate::structure::Heap;
use crate::{Error, Formalism, Grammar};
use definitions::Draft;

/// What the constants of a meaning denote. Clones are cheap. See [`Query::with_world`](crate::Query::with_world).
///
/// ```
/// let grammar = gelid::Grammar::from_source("dogs.gel", "
///     semantics sem.
///     word who := NP[sem: lambda(_p, _p)].
///     word barks := VP[sem: bark].
///     rule Clause := S[sem: application(@Subject, @Verb)] --> NP[sem: @Subject] + VP[sem: @Verb].
///     world bark := {fido, rex}.
/// ")?;
/// let query = grammar.query().with_world(&grammar.world(None)?);
/// for reading in grammar.parse("Who barks?")?.readings() {
///     assert_eq!(query.answer(&reading?)?.to_string(), "{fido, rex}");
/// }
/// assert_eq!(query.values("cardinality(bark)")?[0].to_string(), "2");
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone)]
pub struct World {
    pub(crate) facts: Arc<Facts>,
    pub(crate) names: Names,
    warnings: Vec<Diagnostic>,
    sources: Sources,
}

impl Grammar {
    /// The world of this grammar's own `world` definitions, and of those at `path`, which go before them.
    ///
    /// The path is that of a GEL file, of a CSV file, or of a folder of CSV files.
    pub fn world(&self, path: Option<&Path>) -> Result<World, Error> {
        self.world_with(path, self.sources().loader())
    }

    /// [`Grammar::world`], with the files coming through another loader than the grammar's.
    pub fn world_with(&self, path: Option<&Path>, loader: &Loader) -> Result<World, Error> {
        let grammar = self.branch();
        grammar.within(|| {
            let mut draft = Draft::default();
            let mut sources = Sources::new(loader.clone());
            let mut warnings = Vec::new();
            draft.define(self)?;
            match path {
                Some(path) if path.is_dir() || table::is_table(path) => {
                    let relations = table::read_all(path, &mut sources, &mut warnings);
                    warnings.splice(0..0, sources.warnings());
                    if warnings.iter().any(Diagnostic::is_error) {
                        return Err(Error::input(warnings, &sources));
                    }
                    relations.into_iter().for_each(|(name, relation)| draft.relate(name, relation));
                }
                Some(path) if Formalism::of(path).is_none() && loader.exists(path) => {
                    let error = Diagnostic::error("unknown-world", format!("cannot tell what kind of world {} is", path.display()));
                    let help = "a world is a .gel file of lines such as `world dog := {fido, rex}.`, a .csv or .tsv file, or a folder of such tables";
                    return Err(Error::input(vec![error.help(help)], &sources));
                }
                Some(path) => {
                    let file = Self::load_into(grammar.1.clone(), path, loader)?;
                    draft.define(&file)?;
                    sources = file.sources().clone();
                    warnings = sources.warnings();
                }
                None => {}
            }
            Ok(World { facts: draft.finish()?, names: grammar.1.clone(), warnings, sources })
        })
    }
}

impl World {
    /// The same world in the names of a grammar, which need not be the one that read it.
    pub(crate) fn for_grammar(&self, grammar: &Grammar) -> Self {
        if self.names.shares_table(&grammar.1) {
            return self.clone();
        }
        let names = grammar.branch().1;
        let _names = names.enter();
        let rename = |name: Symbol| Symbol::new(&name.text_in(&self.names));
        let facts = self.facts.renamed(&mut Heap::new(&grammar.0.program.types), &rename);
        Self { facts: facts.into(), names, ..self.clone() }
    }

    /// Whether it interprets no constant.
    pub fn is_empty(&self) -> bool {
        self.facts.meanings.is_empty()
    }

    /// What was doubtful in its files, and the sources that this points into.
    pub fn warnings(&self) -> (&[Diagnostic], &Sources) {
        (&self.warnings, &self.sources)
    }
}

impl std::fmt::Debug for World {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("World").field("constants", &self.facts.meanings.len()).finish_non_exhaustive()
    }
}
