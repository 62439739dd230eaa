//! Tables of irregular forms: a form, a rule and a stem on each line, all between two double quotes.

use gelid_syntax::Diagnostic;
use gelid_syntax::ast::{Definition, DefinitionKind, Name};
use rustc_hash::FxHashMap;

use crate::instances::{Index, unknown_rule};
use crate::lines::lines;
use crate::reader::Reader;
use crate::value;

pub(crate) fn read(reader: &mut Reader, rules: &Index) -> Vec<Definition> {
    let suffix = reader.config.word("irregular-form-rule-suffix").map_or("", |suffix| suffix.symbol.as_str());
    let (mut definitions, mut resolved) = (Vec::new(), FxHashMap::default());
    for file in reader.config.words("irregular-forms").to_vec() {
        reader.with_file(file, "tab", |reader, source| {
            let text = reader.sources.text(source);
            for line in lines(source, &text).filter(|line| !line.text.trim().trim_matches('"').is_empty()) {
                let [form, rule, stem] = line.words()[..] else {
                    let error = Diagnostic::error("syntax-error", "this line is no irregular form");
                    reader.diagnostics.push(error.label(line.span, "expected a form, a rule and a stem"));
                    continue;
                };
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
