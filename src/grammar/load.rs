//! Reading a grammar in any formalism.

use std::path::Path;

use gelid_syntax::ast::Module;
use gelid_syntax::{Diagnostic, Names, SourceId, Sources};

use super::{Grammar, compile};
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
}

impl Formalism {
    /// The formalism that a file's extension stands for.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "gel" => Some(Self::Gel),
            "stuf" => Some(Self::Stuf),
            "fcfg" => Some(Self::Fcfg),
            "cfg" => Some(Self::Cfg),
            "tdl" => Some(Self::Tdl),
            _ => None,
        }
    }

    fn read(self, sources: &mut Sources, source: SourceId) -> (Module, Vec<Diagnostic>) {
        match self {
            Self::Gel => gelid_syntax::read(sources, source),
            Self::Stuf => gelid_stuf_compat::read(sources, source),
            Self::Fcfg => gelid_nltk_compat::read(sources, source),
            Self::Cfg => gelid_nltk_compat::read_cfg(sources, source),
            Self::Tdl => gelid_tdl_compat::read(sources, source),
        }
    }
}

impl Grammar {
    /// Reads and compiles a grammar file. Its extension tells its [`Formalism`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(Names::default(), path.as_ref())
    }

    /// [`Grammar::load`] into a table of names that another grammar may share.
    pub(crate) fn load_with(names: Names, path: &Path) -> Result<Self, Error> {
        let mut sources = Sources::default();
        match sources.read(path) {
            Ok(source) => Self::read(names, sources, source),
            Err(cause) => Err(Error::input(vec![Diagnostic::error("unreadable-file", cause.to_string())], &sources)),
        }
    }

    /// Compiles a grammar as if `text` were the file `name`.
    pub fn from_source(name: &str, text: &str) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let source = sources.add(name, text);
        Self::read(Names::default(), sources, source)
    }

    /// The grammar with no definitions, for evaluating expressions on their own.
    pub fn empty() -> Self {
        let names = Names::default();
        let _names = names.enter();
        let compiled = compile::compile(names.clone(), Sources::default(), Module::default());
        names.seal();
        Self(compiled.into(), names)
    }

    fn read(names: Names, mut sources: Sources, source: SourceId) -> Result<Self, Error> {
        let _names = names.enter();
        let Some(formalism) = Formalism::of(sources.name(source)) else {
            let message = format!("cannot tell what kind of grammar {} is", sources.name(source));
            let help = "name it .gel, .stuf, .fcfg or .cfg, or give the config.tdl of a DELPH-IN grammar";
            return Err(Error::input(vec![Diagnostic::error("unknown-formalism", message).help(help)], &sources));
        };
        let (module, mut diagnostics) = formalism.read(&mut sources, source);
        // What a faulty definition leaves undefined would only bring false alarms.
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::input(diagnostics, &sources));
        }
        let mut compiled = compile::compile(names.clone(), sources, module);
        names.seal();
        diagnostics.append(&mut compiled.warnings);
        if diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.sort_by_key(|diagnostic| diagnostic.labels.first().map(|label| label.span));
            return Err(Error::input(diagnostics, &compiled.sources));
        }
        compiled.warnings = diagnostics;
        let grammar = Self(compiled.into(), names);
        grammar.within(|| Ok(()))?;
        Ok(grammar)
    }
}
