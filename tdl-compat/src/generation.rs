//! The settings for generation, which become the options `generation` and `interface`.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Name};
use gelid_syntax::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::instances::{Instance, Status};
use crate::lines::lines;
use crate::names::Names;
use crate::reader::Reader;
use crate::{semi, value};

pub(crate) fn translate(reader: &mut Reader, names: &Names) -> Vec<Definition> {
    let span = reader.config.span;
    let list = |names: Vec<Name>| (!names.is_empty()).then(|| value::list(names.into_iter().map(value::name), span));
    let features =
        |key| Vec::from_iter(reader.config.features(key, "").into_iter().filter(|&it| names.has_feature(it)));
    let deferred = features("generation-packing-restrictor");
    let ignored = ignored(reader);
    let generic = reader.config.words("generic-les-for-semantic-index");
    let fields = [
        ("ignore", list(defined(&ignored, &reader.instances.all))),
        ("generic", list(defined(generic, &reader.instances.all))),
        ("defer", list(deferred)),
        ("start", start(reader)),
    ];
    let fields: Vec<_> = fields.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
    let generation = (!fields.is_empty()).then(|| value::bundle(fields, span));
    let interface = reader.config.word("semantic-interface-2016").map(|file| semi::read(reader, file));
    let option = |(name, value): (_, Option<Expr>)| {
        Some(value::definition(DefinitionKind::Option { name: Name::new(name, span), value: value? }, span))
    };
    [("generation", generation), ("interface", interface)].into_iter().filter_map(option).collect()
}

fn ignored(reader: &mut Reader) -> Vec<Name> {
    let keys = ["generation-ignore-signs", "generation-ignore-lexemes", "generation-ignore-rules"];
    let mut names = Vec::new();
    for file in keys.map(|key| reader.config.word(key)).into_iter().flatten() {
        reader.with_optional_file(file, "set", |reader, source| {
            names.extend(lines(source, &reader.sources.text(source)).flat_map(|line| line.words()));
        });
    }
    names
}

/// The entries and rules among some names, as their definitions spell them. Such lists outlive what they name.
fn defined(names: &[Name], instances: &[Instance]) -> Vec<Name> {
    let mut wanted: FxHashMap<_, _> = names.iter().map(|&name| (value::lower(name).symbol, name.span)).collect();
    let is_sign =
        |it: &&Instance| matches!(it.status, Status::Entry | Status::Generic | Status::Rule | Status::LexicalRule);
    let spell = |it: &Instance| Some(Name { span: wanted.remove(&value::lower(it.name).symbol)?, ..it.name });
    instances.iter().filter(|_| !names.is_empty()).filter(is_sign).filter_map(spell).collect()
}

/// The generation roots as one description, unless they are the parsing roots.
fn start(reader: &mut Reader) -> Option<Expr> {
    let folded = |key| FxHashSet::from_iter(reader.config.words(key).iter().map(|&name| value::lower(name).symbol));
    if folded("generation-roots") == folded("parsing-roots") {
        return None;
    }
    let mut roots = Vec::new();
    for &name in reader.config.words("generation-roots") {
        let is_root =
            |it: &&Instance| it.status == Status::Plain && value::lower(it.name).symbol == value::lower(name).symbol;
        match reader.instances.all.iter().find(is_root) {
            Some(root) => roots.extend(value::conjoin(root.body.terms.clone())),
            None => {
                let warning = Diagnostic::warning("unknown-root", format!("no instance is named `{}`", name.symbol));
                reader.diagnostics.push(warning.label(name.span, "generation does without it"));
            }
        }
    }
    let span: Span = reader.config.get("generation-roots")?.span;
    if roots.len() > 1 { Some(Expr::new(ExprKind::Or(roots), span)) } else { roots.pop() }
}
