//! The SEM-I. Only its hierarchies count: `_a_q < some_q & udef_a_q.` Roles and frames of predicates are skipped.

use gelid_syntax::ast::{Expr, Name};
use gelid_syntax::{SourceId, Span};

use crate::lines::{Line, lines};
use crate::reader::Reader;
use crate::slip::slip;
use crate::value;

#[derive(Default)]
struct Hierarchies {
    predicates: Vec<Expr>,
    values: Vec<Expr>,
    section: Option<Section>,
    /// The start of a declaration that goes on in the next line.
    unfinished: String,
}

#[derive(Clone, Copy)]
enum Section {
    Predicates,
    Values,
    Roles,
}

pub(crate) fn read(reader: &mut Reader, file: Name) -> Expr {
    let mut found = Hierarchies::default();
    reader.with_optional_file(file, "smi", |reader, source| found.read(reader, source));
    let lists = [("predicates", found.predicates), ("values", found.values)];
    value::bundle(lists.map(|(name, rows)| (name, value::list(rows, file.span))), file.span)
}

impl Hierarchies {
    fn read(&mut self, reader: &mut Reader, source: SourceId) {
        let text = reader.sources.text(source);
        for Line { text, span } in lines(source, &text) {
            let text = text.split(';').next().unwrap_or_default().trim();
            if let Some(file) = text.strip_prefix("include:") {
                let file = Name::new(file.trim(), span);
                reader.with_optional_file(file, "smi", |reader, source| self.read(reader, source));
                continue;
            }
            match text {
                "variables:" | "properties:" => self.section = Some(Section::Values),
                "roles:" => self.section = Some(Section::Roles),
                "predicates:" => self.section = Some(Section::Predicates),
                _ if !text.ends_with('.') => self.unfinished.extend([text, " "]),
                _ if self.section.is_none() => {
                    reader.diagnostics.push(slip("bad-interface", "this stands in no section", span, "it is skipped"));
                    self.section = Some(Section::Roles);
                }
                _ if self.unfinished.is_empty() => self.declare(text, span),
                _ => {
                    let whole = std::mem::take(&mut self.unfinished) + text;
                    self.declare(&whole, span);
                }
            }
        }
    }

    fn declare(&mut self, text: &str, span: Span) {
        let Some((name, parents)) = text.split_once('<') else { return };
        // A colon may be part of a name, but never starts one.
        let parents = parents.strip_suffix('.').unwrap_or(parents).split(" :").next().unwrap_or_default();
        let names = [name].into_iter().chain(parents.split('&')).map(|name| value::string(name.trim(), span));
        match self.section {
            Some(Section::Predicates) => self.predicates.push(value::list(names, span)),
            Some(Section::Values) => self.values.push(value::list(names, span)),
            _ => {}
        }
    }
}
