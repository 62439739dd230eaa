//! Reading a grammar in any formalism.

use std::path::Path;

use gelid_syntax::ast::Module;
use gelid_syntax::{Diagnostic, Loader, Names, SourceId, Sources, Span};

use super::{Grammar, compile, echoes};
use crate::Error;

/// A notation for grammars.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Formalism {
    /// `.gel`
    Gel,
    /// `.stuf`
    Stuf,
    /// NLTK's `.fcfg`
    Fcfg,
    /// NLTK's `.cfg`
    Cfg,
    /// A DELPH-IN `config.tdl`
    Tdl,
    /// NLTK's `.pcfg`
    Pcfg,
}

impl Formalism {
    /// The formalism that a file's extension stands for.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gel" => Some(Self::Gel),
            "stuf" => Some(Self::Stuf),
            "fcfg" => Some(Self::Fcfg),
            "cfg" => Some(Self::Cfg),
            "pcfg" => Some(Self::Pcfg),
            "tdl" => Some(Self::Tdl),
            _ => None,
        }
    }

    pub(super) fn read(self, sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
        match self {
            Self::Gel => gelid_syntax::read(sources, source),
            Self::Stuf => gelid_stuf_compat::read(sources, source),
            Self::Fcfg => gelid_nltk_compat::read(sources, source),
            Self::Cfg => gelid_nltk_compat::read_cfg(sources, source),
            Self::Pcfg => gelid_nltk_compat::read_pcfg(sources, source),
            Self::Tdl => gelid_tdl_compat::read(sources, source),
        }
    }
}

impl Grammar {
    /// Reads and compiles a grammar file. Its extension tells its [`Formalism`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &Loader::default())
    }

    /// [`Grammar::load`], with this file and all that it names coming through `loader`.
    ///
    /// For what can be had of a grammar with errors, see [`Draft`](crate::Draft).
    pub fn load_with(path: impl AsRef<Path>, loader: &Loader) -> Result<Self, Error> {
        Self::load_into(Names::default(), path.as_ref(), loader)
    }

    /// Loads into a table of names that another grammar may share.
    pub(crate) fn load_into(names: Names, path: &Path, loader: &Loader) -> Result<Self, Error> {
        Attempt::load(names, path, loader).finish()
    }

    /// Compiles a grammar as if `text` were the file `name`.
    pub fn from_source(name: &str, text: &str) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let source = sources.add(name, text);
        Attempt::read(Names::default(), sources, Ok(source)).finish()
    }

    /// The grammar with no definitions, for evaluating expressions on their own.
    pub fn empty() -> Self {
        let names = Names::default();
        let _names = names.enter();
        let compiled = compile::compile(names.clone(), Sources::default(), Module::default());
        names.seal();
        Self(compiled.into(), names)
    }
}

/// A grammar that is compiled as far as it can be.
pub(super) struct Attempt {
    /// Its warnings hold the errors too, and it may only be run where there are none.
    pub compiled: Grammar,
    /// Where compiling failed, echoes included.
    pub faults: Vec<Span>,
}

impl Attempt {
    pub fn load(names: Names, path: &Path, loader: &Loader) -> Self {
        let mut sources = Sources::new(loader.clone());
        let source = sources.read(path).map_err(|cause| Diagnostic::error("unreadable-file", cause.to_string()).into());
        Self::read(names, sources, source)
    }

    fn read(names: Names, mut sources: Sources, source: Result<SourceId, Box<Diagnostic>>) -> Self {
        let _names = names.enter();
        let read = source.and_then(|source| {
            let formalism = formalism_of(sources.name(source))?;
            let (module, mut diagnostics) = formalism.read(&mut sources, source);
            diagnostics.iter_mut().for_each(|diagnostic| super::slips::explain(diagnostic, &sources, formalism));
            Ok((module, diagnostics))
        });
        let (module, mut diagnostics) = read.unwrap_or_else(|error| (Module::default(), vec![*error]));
        let mut compiled = compile::compile(names.clone(), sources, module);
        names.seal();
        let mut found = std::mem::take(&mut compiled.warnings);
        let faults = [&diagnostics, &found].into_iter().flat_map(|all| Self::places_of_errors(all)).collect();
        if diagnostics.iter().any(Diagnostic::is_error) {
            echoes::silence(&compiled.module, &compiled.sources, &mut diagnostics, &mut found);
        }
        diagnostics.splice(0..0, compiled.sources.warnings());
        diagnostics.append(&mut found);
        if names.is_exhausted() {
            diagnostics = vec![Diagnostic::limit("name-limit", "there are too many different names and strings")];
        }
        if diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span));
        }
        compiled.warnings = diagnostics;
        Self { compiled: Grammar(compiled.into(), names), faults }
    }

    pub fn places_of_errors(diagnostics: &[Diagnostic]) -> Vec<Span> {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        errors.filter_map(|error| Some(error.labels.first()?.span)).collect()
    }

    pub fn is_sound(&self) -> bool {
        !self.compiled.warnings().iter().any(Diagnostic::is_error)
    }

    fn finish(self) -> Result<Grammar, Error> {
        self.compiled.within(|| Ok(()))?;
        if self.is_sound() {
            return Ok(self.compiled);
        }
        Err(Error::input(self.compiled.warnings().to_vec(), self.compiled.sources()))
    }
}

fn formalism_of(name: &str) -> Result<Formalism, Box<Diagnostic>> {
    Formalism::of(name).ok_or_else(|| {
        let help = "name it .gel, .stuf, .fcfg, .cfg or .pcfg, or give the config.tdl of a DELPH-IN grammar";
        Diagnostic::error("unknown-formalism", format!("cannot tell what kind of grammar {name} is")).help(help).into()
    })
}
