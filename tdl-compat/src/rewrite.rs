//! The files of rules that rewrite MRSs: idiom, clean-up and fix-up rules.

use gelid_syntax::Severity;
use gelid_syntax::ast::{Definition, DefinitionKind, Name, RewriteStage};

use crate::config::Config;
use crate::instances::{Instance, Status};
use crate::value;

/// Each file with the stage of its rules. ACE checks no idioms unless `non-idiom-root` is set.
pub(crate) fn files(config: &Config) -> Vec<(Name, RewriteStage)> {
    let settings = [
        ("generation-fixup-rules", RewriteStage::Fixup),
        ("cleanup-rules", RewriteStage::Cleanup),
        ("idiom-rules", RewriteStage::Idiom),
    ];
    let is_used = |stage| stage != RewriteStage::Idiom || config.get("non-idiom-root").is_some();
    let used = settings.into_iter().filter(|&(_, stage)| is_used(stage));
    used.filter_map(|(key, stage)| Some((config.word(key)?, stage))).collect()
}

/// A fault in one of these rules, or in a label, is no reason to refuse the grammar that has it.
pub(crate) fn pardon(diagnostics: &mut [gelid_syntax::Diagnostic]) {
    for error in diagnostics.iter_mut().filter(|diagnostic| diagnostic.is_error()) {
        error.severity = Severity::Warning;
        error.notes.push("the definition is left out".into());
    }
}

/// The option `idioms`, which exempts the readings that unify with `non-idiom-root`. If no instance has that name, every
/// reading is checked.
pub(crate) fn idioms(config: &Config, instances: &[Instance]) -> Option<Definition> {
    let root = value::lower(config.word("non-idiom-root")?);
    config.get("semantics-path")?;
    let is_root = |it: &&Instance| it.status == Status::Plain && value::lower(it.name).symbol == root.symbol;
    let unless = value::conjoin(instances.iter().find(is_root)?.body.terms.clone())?;
    let value = value::bundle([("unless", unless)], root.span);
    Some(value::definition(DefinitionKind::Option { name: Name::new("idioms", root.span), value }, root.span))
}
