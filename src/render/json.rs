//! One JSON object a sentence, written piece by piece so that its size costs no memory.

use std::io::{self, Write};

use gelid_syntax::Diagnostic;
use serde_json::json;

use super::{View, WriteError};
use crate::limits::Watch;
use crate::structure::descend;
use crate::{Error, ErrorKind, Parse, Reading, Tree};

pub(super) fn write(view: &View, parse: &Parse, out: &mut dyn Write) -> Result<(), WriteError> {
    let input = &parse.model.sentence.text;
    let count = match parse.count() {
        // The first few readings may be at hand where their number is not.
        Err(error) if view.most.is_none() || error.kind() != ErrorKind::Limit => {
            write_failure(input, parse.tokens(), &error, out)?;
            return Err(error.into());
        }
        count => count,
    };
    let number = count.as_ref().map_or("null".into(), ToString::to_string);
    write!(out, r#"{{"input":{},"tokens":{},"readings":{number},"parses":["#, json!(input), json!(parse.tokens()))?;
    let watch = Watch::start(&parse.model.limits);
    let written = view
        .readings(parse)
        .enumerate()
        .try_for_each(|(place, reading)| write_reading(&reading?, if place == 0 { "" } else { "," }, &watch, out));
    match written.and(count.map_err(WriteError::from)) {
        Ok(_) => Ok(writeln!(out, "]}}")?),
        Err(WriteError::Readings(error)) => close_early(&error, out).map_err(Into::into).and(Err(error.into())),
        Err(other) => Err(other),
    }
}

pub(super) fn write_failure(sentence: &str, tokens: &[String], error: &Error, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"input":{},"tokens":{},"readings":null,"parses":["#, json!(sentence), json!(tokens))?;
    close_early(error, out)
}

fn close_early(error: &Error, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"],"limit":{},"error":{}}}"#, error.kind() == ErrorKind::Limit, json!(error.to_string()))
}

fn write_reading(reading: &Reading, separator: &str, watch: &Watch, out: &mut dyn Write) -> Result<(), WriteError> {
    write!(out, r#"{separator}{{"tree":"#)?;
    let mut cut = None;
    write_tree(reading.tree(), (watch, &mut cut), out)?;
    write!(out, r#","value":{},"rank":{}"#, json!(reading.value().to_string()), reading.rank())?;
    if let Some(score) = reading.score() {
        // JSON has no infinity, so the logarithm of 0 is `null`.
        write!(out, r#","score":{}"#, json!(score))?;
    }
    if let Some(meaning) = reading.meaning() {
        write!(out, r#","meaning":{}"#, json!(meaning.to_string()))?;
    }
    write!(out, "{}}}", if cut.is_some() { r#","truncated":true"# } else { "" })?;
    cut.map_or(Ok(()), |cause| Err(reading.grammar.stopped(cause).into()))
}

/// Each node lists its tokens, so a deep tree can outlast the time limit. The nodes that are open then get no more
/// daughters, and `cut` says why.
fn write_tree(tree: Tree, (watch, cut): (&Watch, &mut Option<Box<Diagnostic>>), out: &mut dyn Write) -> io::Result<()> {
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
        if cut.is_none() && daughter.covers().len() > 100 {
            *cut = watch.check().err();
        }
        if cut.is_some() {
            break;
        }
        write!(out, "{}", if place == 0 { "" } else { "," })?;
        descend(|| write_tree(daughter, (watch, cut), out))?;
    }
    write!(out, "]}}")
}
