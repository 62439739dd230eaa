//! A grammar as an editor sees it: perhaps with errors, and still of use.

use std::path::Path;
use std::sync::OnceLock;

use gelid_syntax::ast::{self, DefinitionKind};
use gelid_syntax::{Diagnostic, Loader, Names, Sources, Span};

use super::Grammar;
use super::compile::compile;
use super::load::Attempt;

/// Leaving a definition out can break those that use it, and each round compiles the grammar again.
const MOST_ROUNDS: usize = 8;

/// All that could be made of a grammar's files, whether or not they have errors.
///
/// ```
/// let mut loader = gelid::Loader::default();
/// loader.set_text("unsaved.gel", "word dog := [num sg]. word dogs := N. word cat := Noun(sg).");
/// let draft = gelid::Draft::load("unsaved.gel", &loader);
/// let codes: Vec<_> = draft.diagnostics().iter().map(|diagnostic| diagnostic.code).collect();
/// assert_eq!(codes, ["unexpected-token", "unknown-template"]);
/// assert_eq!(draft.definitions().map(|it| it.name).collect::<Vec<_>>(), ["dogs", "cat"]);
/// assert!(draft.grammar().is_none());
/// assert_eq!(draft.sound_part().unwrap().vocabulary().collect::<Vec<_>>(), ["dogs"]);
/// ```
pub struct Draft {
    attempt: Attempt,
    sound_part: OnceLock<Option<Grammar>>,
}

/// A definition that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration<'a> {
    /// The keyword that it has in GEL, such as `rule`, `word` or `type`, or else `template`.
    pub kind: &'static str,
    /// Its name, or a word's form.
    pub name: &'a str,
    /// Where the name stands.
    pub name_span: Span,
    /// The whole definition.
    pub span: Span,
}

impl Draft {
    /// Reads and compiles as much as it can of the grammar at `path`.
    pub fn load(path: impl AsRef<Path>, loader: &Loader) -> Self {
        Self { attempt: Attempt::load(Names::default(), path.as_ref(), loader), sound_part: OnceLock::new() }
    }

    /// Every error and warning of loading, less those that only follow from a definition that could not be read.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.attempt.compiled.warnings()
    }

    /// The files that were read.
    pub fn sources(&self) -> &Sources {
        self.attempt.compiled.sources()
    }

    /// The named definitions that could be read, with those that then failed to compile.
    pub fn definitions(&self) -> impl Iterator<Item = Declaration<'_>> {
        let compiled = &self.attempt.compiled;
        compiled.0.module.definitions.iter().filter_map(|definition| {
            let (kind, name) = kind_and_name(&definition.kind)?;
            Some(Declaration { kind, name: compiled.text(name.symbol), name_span: name.span, span: definition.span })
        })
    }

    /// The grammar, if it has no error.
    pub fn grammar(&self) -> Option<&Grammar> {
        self.attempt.is_sound().then_some(&self.attempt.compiled)
    }

    /// The grammar without the definitions that have errors, and those that need them. Its spans are this draft's.
    ///
    /// It is compiled at the first call. There is none where leaving definitions out does not mend the grammar.
    pub fn sound_part(&self) -> Option<&Grammar> {
        self.grammar().or_else(|| self.sound_part.get_or_init(|| self.without_faults()).as_ref())
    }

    fn without_faults(&self) -> Option<Grammar> {
        let Grammar(compiled, names) = &self.attempt.compiled;
        let _names = names.enter();
        let mut module = compiled.module.clone();
        let mut faults = self.attempt.faults.clone();
        for _ in 0..MOST_ROUNDS {
            module.definitions.retain(|definition| !faults.iter().any(|&fault| definition.span.contains(fault)));
            let part = compile(names.clone(), compiled.sources.clone(), module);
            faults = Attempt::places_of_errors(&part.warnings);
            if !part.warnings.iter().any(Diagnostic::is_error) {
                return Some(Grammar(part.into(), names.clone()));
            }
            module = part.module;
        }
        None
    }
}

fn kind_and_name(definition: &DefinitionKind) -> Option<(&'static str, ast::Name)> {
    Some(match definition {
        DefinitionKind::Template { name, .. } => ("template", *name),
        DefinitionKind::Word { form, .. } => ("word", *form),
        DefinitionKind::Entry { name, .. } => ("entry", *name),
        DefinitionKind::Rule(rule) => (if rule.lexical { "lexical rule" } else { "rule" }, rule.name),
        DefinitionKind::World { name, .. } => ("world", *name),
        DefinitionKind::Type { name, .. } => ("type", *name),
        DefinitionKind::Irregular { form, .. } => ("irregular", *form),
        DefinitionKind::Label { name, .. } => ("label", *name),
        _ => return None,
    })
}

impl std::fmt::Debug for Draft {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Draft").field("diagnostics", &self.diagnostics()).finish_non_exhaustive()
    }
}
