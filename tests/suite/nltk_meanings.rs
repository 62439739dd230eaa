//! The meanings of NLTK's grammars against those that NLTK gives.

use std::collections::BTreeMap;
use std::fs;

use gelid::{Grammar, Value};

use crate::corpora::{grammars, shared};

/// Splits at the commas outside all brackets.
fn items(text: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    };
    text.split(is_separator).collect()
}

/// What NLTK prints for a term or a structure, as it would be written in a grammar.
fn written(gold: &str) -> String {
    let Some(fields) = gold.strip_prefix("[ ").and_then(|rest| rest.strip_suffix(" ]")) else {
        return format!("<{gold}>");
    };
    let field = |field: &str| match field.split_once(" = ").map(|(name, value)| (name.trim(), value.trim())).unwrap() {
        (name, value) if value.starts_with('<') || value.len() == 2 => format!("{name}={value}"),
        (name, value) => {
            let (open, inside, close) = (&value[..1], &value[1..value.len() - 1], &value[value.len() - 1..]);
            format!("{name}={open}<{}>{close}", items(inside).join(">, <"))
        }
    };
    format!("[{}]", fields.split(" ] [ ").map(field).collect::<Vec<_>>().join(", "))
}

fn meanings(grammar: &Grammar, sentence: &str) -> Vec<Value> {
    grammar.parse(sentence).unwrap().readings().map(|reading| reading.unwrap().meaning().unwrap()).collect()
}

fn is_same(found: &Value, gold: &str) -> bool {
    let text = found.to_string();
    // NLTK prints a tuple of strings without their quotes.
    if text.starts_with('<') {
        let bare = |text: &str| text.replace(['"', '\'', '\\', '<', '>', '(', ')'], "");
        return bare(&text) == bare(gold);
    }
    let grammar = Grammar::from_source("gold.fcfg", &format!("S[SEM={}] -> 'x'", written(gold))).unwrap();
    let gold = meanings(&grammar, "x")[0].to_string();
    text == gold
        || text.contains('{')
            && Grammar::empty().eval(&format!("eq({text}, {})", gold.replace('@', "@g"))).unwrap()[0]
                .as_truth()
                .unwrap()
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn meanings_are_those_of_nltk() {
    let mut compared = 0;
    for (path, _) in ["corpora/nltk/book", "corpora/nltk/sample"].into_iter().flat_map(grammars) {
        let Ok(text) = fs::read_to_string(path.with_extension("sem.tsv")) else { continue };
        let (grammar, mut expected) = (Grammar::load(&path).unwrap(), BTreeMap::<_, Vec<_>>::new());
        text.lines()
            .filter_map(|line| line.split_once('\t'))
            .for_each(|(it, gold)| expected.entry(it).or_default().push(gold));
        for (sentence, golds) in expected {
            let mut found = meanings(&grammar, sentence);
            for gold in golds {
                let place = found.iter().position(|found| is_same(found, gold));
                found.remove(place.unwrap_or_else(|| panic!("{}: {sentence}\n{gold}\n{found:?}", path.display())));
                compared += 1;
            }
            assert!(found.is_empty(), "{sentence}: {found:?}");
        }
    }
    assert!(compared > 150, "{compared}");
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn what_nltk_rejects_is_refused_at_its_place() {
    for (name, line) in [("chat80", "?nom"), ("drt", "DRS(")] {
        let error = Grammar::load(shared(&format!("corpora/nltk/rejected/{name}.fcfg"))).unwrap_err();
        let span = error.diagnostics()[0].labels[0].span;
        let text = error.sources().text(span.source);
        assert!(text.lines().nth(error.sources().position(span).0 - 1).unwrap().contains(line), "{error}");
    }
}
