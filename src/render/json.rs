//! One JSON object a sentence, written piece by piece so that its size costs no memory.

use std::io::{self, Write};

use serde_json::json;

use super::{View, WriteError};
use crate::structure::descend;
use crate::{Error, ErrorKind, Parse, Reading, Tree};

pub(super) fn write(view: &View, parse: &Parse, out: &mut dyn Write) -> Result<(), WriteError> {
    let count = match parse.count() {
        Ok(count) => count,
        Err(error) => {
            return write_failure(&parse.model.sentence.text, parse.tokens(), &error, out)
                .map_err(Into::into)
                .and(Err(error.into()));
        }
    };
    write!(
        out,
        r#"{{"input":{},"tokens":{},"readings":{count},"parses":["#,
        json!(parse.model.sentence.text),
        json!(parse.tokens())
    )?;
    for (place, reading) in view.readings(parse).enumerate() {
        match reading {
            Ok(reading) => write_reading(&reading, if place == 0 { "" } else { "," }, out)?,
            Err(error) => return close_early(&error, out).map_err(Into::into).and(Err(error.into())),
        }
    }
    Ok(writeln!(out, "]}}")?)
}

pub(super) fn write_failure(sentence: &str, tokens: &[String], error: &Error, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"input":{},"tokens":{},"readings":null,"parses":["#, json!(sentence), json!(tokens))?;
    close_early(error, out)
}

fn close_early(error: &Error, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"],"limit":{},"error":{}}}"#, error.kind() == ErrorKind::Limit, json!(error.to_string()))
}

fn write_reading(reading: &Reading, separator: &str, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{separator}{{"tree":"#)?;
    write_tree(reading.tree(), out)?;
    write!(out, r#","value":{},"rank":{}"#, json!(reading.value().to_string()), reading.rank())?;
    if let Some(meaning) = reading.meaning() {
        write!(out, r#","meaning":{}"#, json!(meaning.to_string()))?;
    }
    write!(out, "}}")
}

fn write_tree(tree: Tree, out: &mut dyn Write) -> io::Result<()> {
    write!(
        out,
        r#"{{"rule":{},"label":{},"covers":{}"#,
        json!(tree.rule()),
        json!(tree.label()),
        json!(tree.covers())
    )?;
    if let Some(word) = tree.word() {
        write!(out, r#","word":{}"#, json!(word))?;
    }
    let context: Vec<_> = tree.context().into_iter().map(Tree::covers).collect();
    if !context.is_empty() {
        write!(out, r#","context":{}"#, json!(context))?;
    }
    write!(out, r#","daughters":["#)?;
    for (place, daughter) in tree.daughters().into_iter().enumerate() {
        write!(out, "{}", if place == 0 { "" } else { "," })?;
        descend(|| write_tree(daughter, out))?;
    }
    write!(out, "]}}")
}
