//! The requests about one file of a grammar.

use std::path::Path;

use gelid::inspect::{Item, Kind};
use gelid::{Declaration, Diagnostic, Draft, Grammar, Loader, SourceId, Span, View};
use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;

use super::completion::{self, is_name_part};
use super::documents::{Places, offset};
use super::wire::{Answer, Refusal};

pub const TOKEN_TYPES: [&str; 6] = ["type", "function", "method", "string", "property", "enumMember"];
const SCREEN: usize = 40;
const MOST_SYMBOLS: usize = 500;

pub struct Site<'a> {
    pub draft: &'a Draft,
    pub diagnostics: &'a [Diagnostic],
    pub places: Places<'a>,
    pub path: &'a Path,
    /// As the editor has it now, which the draft may not have seen yet.
    pub text: &'a str,
    pub is_current: bool,
    pub params: &'a Value,
}

impl Site<'_> {
    pub fn answer(&self, method: &str) -> Answer {
        match method {
            "documentSymbol" => Ok(self.outline()),
            "codeAction" => self.fixes(),
            _ => self.draft.sound_part().map_or(Ok(Value::Null), |grammar| self.about_names(method, grammar)),
        }
    }

    fn about_names(&self, method: &str, grammar: &Grammar) -> Answer {
        if method == "semanticTokens/full" {
            return Ok(self.tokens(grammar));
        }
        let cursor = offset(self.text, &self.params["position"]).ok_or_else(|| Refusal::lacks("a position"))?;
        if method == "completion" {
            return Ok(completion::at(grammar, self.path, &self.text[..cursor], &self.params["position"]));
        }
        let (name, items) = self.named(grammar, cursor);
        let definitions = || items.iter().flat_map(Item::definitions).map(|definition| definition.name);
        let uses = || items.iter().flat_map(Item::uses);
        let locations = |spans: Vec<Span>| spans.into_iter().map(|span| self.places.location(span)).collect();
        Ok(match method {
            "definition" => {
                let broken = self.draft.definitions().filter(|it| it.name == name).map(|it| it.name_span);
                let found = Vec::from_iter(definitions());
                locations(if found.is_empty() { broken.collect() } else { found })
            }
            "references" if self.params["context"]["includeDeclaration"] == false => locations(uses().collect()),
            "references" => locations(definitions().chain(uses()).collect()),
            "rename" => {
                return self.rename(grammar, items.first().ok_or_else(|| Refusal::failed("there is no name here"))?);
            }
            _ => {
                let view = View::default();
                let shown = match items.first().filter(|_| self.source().is_some()) {
                    Some(item) => item.show(&view),
                    None => grammar.show(&name, &view),
                };
                shown.map_or(Value::Null, |text| hover(&text))
            }
        })
    }

    fn source(&self) -> Option<SourceId> {
        let sources = self.draft.sources();
        let has_name = |&id: &SourceId| Path::new(sources.name(id)).file_name() == self.path.file_name();
        sources.ids().filter(has_name).find(|&id| Loader::identity(Path::new(sources.name(id))) == self.path)
    }

    /// The name at the cursor and what it stands for. Where the grammar has not read this place, its spelling tells.
    fn named(&self, grammar: &Grammar, cursor: usize) -> (String, Vec<Item>) {
        let (before, after) = self.text.split_at(cursor);
        let start = before.trim_end_matches(is_name_part).len();
        let name: String =
            self.text[start..self.text.len() - after.trim_start_matches(is_name_part).len()].nfc().collect();
        let place = before.trim_start_matches('\u{feff}').replace("\r\n", "\n").nfc().map(char::len_utf8).sum();
        if let Some((item, _)) = self.source().filter(|_| self.is_current).and_then(|id| grammar.item_at(id, place)) {
            return (name, vec![item]);
        }
        let mut items = grammar.look_up(&name);
        if self.source().is_none() && items.iter().all(|item| item.kind() != Kind::Entry) {
            items = grammar.analyses(&name).into_iter().flatten().map(|analysis| analysis.entry).collect();
            items.dedup();
        }
        (name, items)
    }

    fn rename(&self, grammar: &Grammar, item: &Item) -> Answer {
        let new = self.params["newName"].as_str().ok_or_else(|| Refusal::lacks("a new name"))?;
        if self.draft.grammar().is_none() {
            return Err(Refusal::failed("mend the grammar's errors first, or some uses would be missed"));
        } else if new.is_empty() || !new.chars().all(is_name_part) {
            return Err(Refusal::failed(format!("`{new}` is no plain name")));
        }
        let is_value = |kind| matches!(kind, Kind::Type | Kind::Template | Kind::Atom);
        let collides = |other: &Item| other.kind() == item.kind() || is_value(other.kind()) && is_value(item.kind());
        if let Some(other) = grammar.look_up(new).iter().find(|other| *other != item && collides(other)) {
            return Err(Refusal::failed(format!("`{new}` is already the name of a {}", other.kind())));
        }
        let mut spans = Vec::from_iter(item.definitions().iter().map(|definition| definition.name).chain(item.uses()));
        // An adapter gives what it adds the place of its cause, where the name does not stand.
        let spelled = |span: &Span| self.places.sources.snippet(*span).trim_matches(['\'', '"']).to_lowercase();
        spans.retain(|span| spelled(span) == item.name().to_lowercase());
        spans.sort();
        spans.dedup();
        let inside_quotes = |span: Span| {
            let quotes = u32::from(self.places.sources.snippet(span).starts_with(['\'', '"']));
            (Span { start: span.start + quotes, end: span.end - quotes, ..span }, new)
        };
        match spans.is_empty() {
            true => Err(Refusal::failed("this name is not written in the source")),
            false => Ok(self.places.edit(spans.into_iter().map(inside_quotes))),
        }
    }

    fn outline(&self) -> Value {
        let source = self.source();
        let mut own: Vec<_> = self.draft.definitions().filter(|it| Some(it.span.source) == source).collect();
        own.dedup();
        own.iter().filter_map(|declaration| symbol(declaration, &self.places)).collect()
    }

    fn fixes(&self) -> Answer {
        let line = |end: &str| self.params["range"][end]["line"].as_u64().ok_or_else(|| Refusal::lacks("a range"));
        let (first, last, source) = (line("start")? as usize, line("end")? as usize, self.source());
        let mut actions = Vec::new();
        for diagnostic in self.diagnostics.iter().filter(|diagnostic| !diagnostic.fixes.is_empty()) {
            let Some(span) = diagnostic.labels.first().map(|it| it.span).filter(|it| Some(it.source) == source) else {
                continue;
            };
            if self.places.position(span.source, span.start).0 <= last
                && first <= self.places.position(span.source, span.end).0
            {
                actions.extend(diagnostic.fixes.iter().map(|fix| {
                    json!({
                        "title": fix.message,
                        "kind": "quickfix",
                        "diagnostics": [self.places.diagnostic(diagnostic, self.places.range(span), 1)],
                        "edit": self.places.edit(fix.edits.iter().map(|edit| (edit.span, &edit.text[..]))),
                    })
                }));
            }
        }
        Ok(actions.into())
    }

    fn tokens(&self, grammar: &Grammar) -> Value {
        let (mut data, mut last) = (Vec::new(), (0, 0));
        for (span, kind) in self.source().map(|source| grammar.mentions(source)).unwrap_or_default() {
            let (line, start) = self.places.position(span.source, span.start);
            let length = self.places.position(span.source, span.end).1.saturating_sub(start);
            let kinds = [Kind::Type, Kind::Template, Kind::Rule, Kind::Entry, Kind::Feature];
            let kind = kinds.iter().position(|&it| it == kind).unwrap_or(kinds.len());
            data.extend([line - last.0, start - if line == last.0 { last.1 } else { 0 }, length, kind, 0]);
            last = (line, start);
        }
        json!({"data": data})
    }
}

/// A fence that is longer than any in the text keeps all of it text.
fn hover(text: &str) -> Value {
    let lines: Vec<_> = text.lines().take(SCREEN).chain(text.lines().nth(SCREEN).map(|_| "…")).collect();
    let fence = "`".repeat(text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    json!({"contents": {"kind": "markdown", "value": format!("{fence}text\n{}\n{fence}", lines.join("\n"))}})
}

fn symbol(declaration: &Declaration, places: &Places) -> Option<Value> {
    let kind = match declaration.kind {
        "type" => 5,
        "rule" | "lexical rule" => 6,
        "template" => 12,
        _ => 14,
    };
    let symbol = json!({"name": declaration.name, "kind": kind, "containerName": declaration.kind, "location": places.location(declaration.span)});
    (!declaration.name.trim().is_empty()).then_some(symbol)
}

pub fn symbols(draft: &Draft, places: &Places, query: &str) -> Vec<Value> {
    let query = query.to_lowercase();
    let mut found: Vec<_> = draft.definitions().filter(|it| it.name.to_lowercase().contains(&query)).collect();
    found.dedup();
    found.sort_by_key(|declaration| declaration.name.len());
    found.iter().take(MOST_SYMBOLS).filter_map(|declaration| symbol(declaration, places)).collect()
}
