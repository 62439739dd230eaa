//! What a name stands for, and the lines of the grammar's own files.

use gelid::inspect::{Definition, Item};
use gelid::{Sources, View};
use serde_json::{Value, json};

use super::bench::{Answer, Request, missing};

const MOST_LINES: usize = 60;
const MOST_DEFINITIONS: usize = 6;
const LONGEST_LINE: usize = 400;

fn excerpt<'t>(file: &str, first: usize, lines: impl Iterator<Item = &'t str>) -> Value {
    let lines: Vec<String> = lines.take(MOST_LINES).map(|line| line.chars().take(LONGEST_LINE).collect()).collect();
    json!({"file": file, "first": first, "lines": lines})
}

pub fn show(request: &Request) -> Answer {
    let (grammar, name) = (&request.edition.grammar, request.text("name"));
    let sources = grammar.sources();
    let names = |items: Vec<Item>| Vec::from_iter(items.iter().map(|item| item.name().to_owned()));
    let describe = |item: &Item| {
        let written = |&Definition { whole, .. }: &Definition| {
            excerpt(sources.name(whole.source), sources.position(whole).0, sources.snippet(whole).lines())
        };
        let definitions: Vec<_> = item.definitions().iter().take(MOST_DEFINITIONS).map(written).collect();
        json!({"name": item.name(), "definitions": definitions, "parents": names(item.parents()), "children": names(item.children())})
    };
    Ok(
        json!({"text": grammar.show(name, &View::default())?, "items": Vec::from_iter(grammar.look_up(name).iter().map(describe))}),
    )
}

/// The lines around one. They come from the texts that the grammar was read from, and never from the disk.
pub fn source(sources: &Sources, asked: &Value) -> Answer {
    let source =
        sources.ids().find(|&id| asked["file"] == sources.name(id)).ok_or_else(|| missing("file in the grammar"))?;
    let skipped = (asked["line"].as_u64().unwrap_or(0).min(u32::MAX.into()) as usize).saturating_sub(MOST_LINES / 5);
    Ok(excerpt(sources.name(source), skipped + 1, sources.text(source).lines().skip(skipped)))
}
