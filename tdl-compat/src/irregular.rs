//! Tables of irregular forms: a form, a rule and a stem on each line, all between two double quotes.

use gelid_syntax::Symbol;
use gelid_syntax::ast::{Definition, DefinitionKind, Name};
use rustc_hash::FxHashMap;

use crate::instances::{Index, unknown_rule};
use crate::lines::lines;
use crate::reader::Reader;
use crate::slip::slip;
use crate::value;

pub(crate) fn read(reader: &mut Reader, rules: &Index) -> Vec<Definition> {
    let suffix = reader.config.word("irregular-form-rule-suffix").map(|it| it.symbol.text()).unwrap_or_default();
    let (mut definitions, mut resolved) = (Vec::new(), FxHashMap::default());
    for file in tables(reader) {
        reader.with_optional_file(file, "tab", |reader, source| {
            let text = reader.sources.text(source);
            for line in lines(source, &text).filter(|line| !line.text.trim_start().starts_with('"')) {
                let words = line.words();
                let message = "this line is not just a form, a rule and a stem";
                let [form, rule, stem, ref surplus @ ..] = words[..] else {
                    reader.diagnostics.push(slip("bad-irregular-line", message, line.span, "it is skipped"));
                    continue;
                };
                let skipped = |first: &Name| slip("bad-irregular-line", message, first.span, "the rest is skipped");
                reader.diagnostics.extend(surplus.first().map(skipped));
                let symbol = *resolved.entry(rule.symbol).or_insert_with(|| {
                    let name = Name::new(&format!("{}{suffix}", rule.symbol), rule.span);
                    rules.resolve(name, || unknown_rule(name)).map_err(|warning| reader.diagnostics.push(*warning)).ok()
                });
                let kind = symbol.map(|symbol| DefinitionKind::Irregular { form, rule: Name { symbol, ..rule }, stem });
                definitions.extend(kind.map(|kind| value::definition(kind, line.span)));
            }
        });
    }
    definitions
}

/// Without the setting, ACE looks in the folder above that of the file which sets `grammar-top`.
fn tables(reader: &Reader) -> Vec<Name> {
    if let Some(setting) = reader.config.get("irregular-forms") {
        return setting.words.clone();
    }
    let usual = reader.config.word("grammar-top").map(|top| Name::new("../irregs.tab", top.span));
    Vec::from_iter(usual.filter(|&file| reader.sources.loader().is_file(&reader.path(file, "tab"))))
}

/// The rule that an irregular form names.
pub(crate) fn rule(definition: &Definition) -> Option<Symbol> {
    if let DefinitionKind::Irregular { rule, .. } = definition.kind { Some(rule.symbol) } else { None }
}
