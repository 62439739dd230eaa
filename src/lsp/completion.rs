//! What may be typed at a place. The text there is seldom whole, so only the brackets and names before it are read.

use std::path::Path;

use gelid::inspect::{Item, Kind};
use gelid::{Formalism, Grammar};
use serde_json::{Value, json};

use super::roots::is_suite;

const MOST_OFFERS: usize = 200;

pub fn is_name_part(letter: char) -> bool {
    letter.is_alphanumeric() || "_-*+".contains(letter) || !letter.is_ascii() && !letter.is_whitespace()
}

/// The text before a name at the end of `text`, and that name.
fn last_name(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(is_name_part).len())
}

/// The text before the `[` that is still open at its end.
fn before_bracket(text: &str) -> Option<&str> {
    let definition = text.rfind(":=").unwrap_or(0);
    let mut depth = 0;
    for (at, mark) in text[definition..].rmatch_indices(['[', ']', '(', ')', '{', '}']) {
        depth += if "])}".contains(mark) { 1 } else { -1 };
        if depth < 0 {
            return (mark == "[").then(|| &text[..definition + at]);
        }
    }
    None
}

fn item(grammar: &Grammar, name: &str, kind: Kind) -> Option<Item> {
    grammar.look_up(name).into_iter().find(|item| item.kind() == kind)
}

/// The features that fit the types, or the value of the feature, that a text ends with.
fn features_after(grammar: &Grammar, text: &str) -> Vec<Item> {
    let mut features = Vec::new();
    let mut rest = text;
    loop {
        let (before, name) = last_name(rest.trim_end_matches(|it: char| it.is_whitespace() || "&:=.".contains(it)));
        let feature = item(grammar, name, Kind::Feature);
        let is_value = !rest[before.len() + name.len()..].contains([':', '=', '.']);
        let sort = item(grammar, name, Kind::Type).filter(|_| is_value && (feature.is_none() || !rest.ends_with(' ')));
        let ends = sort.is_none() || !before.trim_end().ends_with('&');
        features.extend(sort.or_else(|| feature?.value_type()).iter().flat_map(Item::features));
        if ends {
            return if features.is_empty() { grammar.items(Kind::Feature) } else { features };
        }
        rest = before;
    }
}

fn candidates(grammar: &Grammar, path: &Path, before: &str) -> Vec<Item> {
    let (opening, is_tdl) = (before_bracket(before), Formalism::of(path) == Some(Formalism::Tdl));
    if before.ends_with('.') && before.len() > last_name(&before[..before.len() - 1]).0.len() + 1 {
        return features_after(grammar, before);
    }
    if let Some(opening) = opening.filter(|_| before.trim_end().ends_with(['[', ','])) {
        return features_after(grammar, opening);
    }
    let feature = before.trim_end().strip_suffix([':', '=']).or(Some(before).filter(|_| is_tdl));
    let feature = feature.and_then(|text| item(grammar, last_name(text.trim_end()).1, Kind::Feature));
    let mut items = feature.map(|feature| feature.written_values()).unwrap_or_default();
    items.extend(
        [Kind::Template, Kind::Type, Kind::Atom, Kind::Rule, Kind::Entry].into_iter().flat_map(|it| grammar.items(it)),
    );
    items
}

pub fn at(grammar: &Grammar, path: &Path, text: &str, position: &Value) -> Value {
    let (before, typed) = last_name(text);
    let mut offers: Vec<(String, Kind)> = if is_suite(path) {
        let mut words = Vec::from_iter(grammar.vocabulary().map(|word| (word.to_owned(), Kind::Entry)));
        words.sort();
        words
    } else {
        candidates(grammar, path, before).iter().map(|item| (item.name().to_owned(), item.kind())).collect()
    };
    let (folded, mut seen) = (typed.to_lowercase(), std::collections::HashSet::new());
    offers.retain(|(name, _)| name.to_lowercase().starts_with(&folded) && seen.insert(name.clone()));
    // An editor's own idea of a word may not have the hyphens of a name.
    let start = position["character"].as_u64().unwrap_or(0).saturating_sub(typed.encode_utf16().count() as u64);
    let range = json!({"start": {"line": position["line"], "character": start}, "end": position});
    let offer = |(place, (name, kind)): (usize, &(String, Kind))| {
        let number = match kind {
            Kind::Type => 7,
            Kind::Template => 3,
            Kind::Feature => 10,
            Kind::Rule => 2,
            _ => 12,
        };
        let edit = json!({"range": range, "newText": name});
        json!({"label": name, "kind": number, "detail": kind.to_string(), "sortText": format!("{place:03}"), "textEdit": edit})
    };
    let items: Vec<_> = offers.iter().take(MOST_OFFERS).enumerate().map(offer).collect();
    json!({"isIncomplete": offers.len() > MOST_OFFERS, "items": items})
}
