//! The features of a `maxent-model`, as weights.
//!
//! A feature is a line such as `(7) [1 (2) a b c d e] 0.3 …`: its kind, the number of ancestors, those from the highest
//! down, the mother, and its daughters. Other lines are settings for training.

use gelid_syntax::ast::{Amount, Definition, DefinitionKind, Name, Weight, WeightedDaughter};
use gelid_syntax::{Diagnostic, Severity, SourceId, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::instances::Status;
use crate::reader::Reader;
use crate::value;

/// ACE looks no higher, so a feature with more never applies.
const MOST_ANCESTORS: usize = 3;
/// As in the library.
const LARGEST: f64 = 1e9;
const LOSS: &str = "the readings are not ranked";

/// A model that is missing or malformed is a warning, since the grammar parses without it.
pub(crate) fn read(reader: &mut Reader) -> Vec<Definition> {
    let Some(file) = reader.config.word("maxent-model") else { return Vec::new() };
    let rules = reader.instances.all.iter().filter(|it| matches!(it.status, Status::Rule | Status::LexicalRule));
    let rules = rules.map(|rule| (rule.name.symbol.text().to_lowercase(), rule.name.symbol)).collect();
    let reported = reader.diagnostics.len();
    let mut weights = Vec::new();
    reader.with_file(file, "mem", |reader, source| {
        let text = reader.sources.text(source);
        let mut model = Model { source, text: &text, rules, names: FxHashMap::default() };
        weights = model.weights(file.span).map_err(|fault| reader.diagnostics.push(*fault)).unwrap_or_default();
    });
    for fault in reader.diagnostics[reported..].iter_mut().filter(|fault| fault.is_error()) {
        fault.severity = Severity::Warning;
        fault.code = if fault.code == "bad-model" { fault.code } else { "missing-model" };
        fault.notes.push(LOSS.into());
    }
    weights
}

type Read<T> = Result<T, Box<Diagnostic>>;

struct Model<'t> {
    source: SourceId,
    text: &'t str,
    /// The rules as they are written, by their names in lower case.
    rules: FxHashMap<String, Symbol>,
    /// A few hundred names come a million times.
    names: FxHashMap<&'t str, Symbol>,
}

fn fault(span: Span, expected: &str) -> Box<Diagnostic> {
    Diagnostic::error("bad-model", "the ranking model is malformed").label(span, format!("expected {expected}")).into()
}

impl<'t> Model<'t> {
    fn weights(&mut self, setting: Span) -> Read<Vec<Definition>> {
        let mut weights = Vec::new();
        let mut open = None;
        for line in self.text.split(['\n', '\r']).map(str::trim) {
            if line.starts_with('(') {
                let kind = self.feature(line)?.map(|weight| DefinitionKind::Weight(Box::new(weight)));
                weights.extend(kind.map(|kind| value::definition(kind, self.span(line))));
            } else if line.starts_with(":begin :features") {
                open = Some(line);
            } else if line.starts_with(":end :features") {
                open = None;
            }
        }
        match open {
            Some(line) => Err(fault(self.span(line), "an `:end :features.` for this, but the file is cut short")),
            None if weights.is_empty() => Err(fault(setting, "a file with lines such as `(0) [1 (0) rule a b] 0.5`")),
            None => Ok(weights),
        }
    }

    /// The place of a part of the text.
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Span::new(self.source, start..start + part.len())
    }

    /// `None` for a kind of feature that ACE does not use.
    fn feature(&mut self, line: &'t str) -> Read<Option<Weight>> {
        let whole = self.span(line);
        let malformed = || fault(whole, "a feature such as `(0) [1 (0) rule a b] 0.5`");
        let inside = line.split_once('[').ok_or_else(malformed)?.1.trim_start();
        if !inside.starts_with("1 ") && !inside.starts_with("2 ") {
            return Ok(None);
        }
        let (words, rest) = words(&inside[2..]).ok_or_else(malformed)?;
        let number = rest.split_whitespace().next().ok_or_else(malformed)?;
        let amount = number.parse().ok().filter(|number: &f64| number.abs() <= LARGEST);
        let amount = Amount::Plain(amount.ok_or_else(|| fault(self.span(number), "a weight"))?);
        let (depth, words) = words.split_first().ok_or_else(malformed)?;
        let depth = depth.trim_matches(['(', ')']).parse().map_err(|_| malformed())?;
        let Some((ancestors, [mother, daughters @ ..])) = words.split_at_checked(depth) else {
            return Err(malformed());
        };
        let rooted = ancestors.first() == Some(&"^");
        let ancestors = &ancestors[usize::from(rooted)..];
        Ok((ancestors.len() <= MOST_ANCESTORS).then(|| Weight {
            rooted,
            ancestors: ancestors.iter().map(|word| self.name(word)).collect(),
            mother: self.name(mother),
            daughters: Some(daughters.iter().map(|word| self.daughter(word)).collect()),
            amount,
        }))
    }

    fn name(&mut self, word: &'t str) -> Name {
        let symbol = *self.names.entry(word).or_insert_with(|| {
            let lower = word.to_lowercase();
            self.rules.get(&lower).copied().unwrap_or_else(|| Symbol::new(&lower))
        });
        Name { symbol, span: self.span(word) }
    }

    fn daughter(&mut self, word: &'t str) -> WeightedDaughter {
        let Some(quoted) = word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
            return WeightedDaughter::Node(self.name(word));
        };
        let mut characters = quoted.chars();
        let unescaped =
            std::iter::from_fn(|| characters.next().and_then(|c| if c == '\\' { characters.next() } else { Some(c) }));
        WeightedDaughter::Tokens(Name::new(&unescaped.collect::<String>(), self.span(word)))
    }
}

/// The words up to the `]` that is outside quotes, and what follows that.
fn words(text: &str) -> Option<(Vec<&str>, &str)> {
    let mut words = Vec::with_capacity(8);
    let mut start = 0;
    let mut is_quoted = false;
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'"' => is_quoted = !is_quoted,
            b' ' | b'\t' | b']' if !is_quoted => {
                words.extend((start < at).then(|| &text[start..at]));
                start = at + 1;
                if byte == b']' {
                    return Some((words, &text[start..]));
                }
            }
            _ => {}
        }
    }
    None
}
