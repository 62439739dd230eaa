//! The readings of a sentence, their nodes and meanings, and the way back from a meaning.

use std::sync::Arc;

use gelid::mrs::Mrs;
use gelid::{Constituent, Diagnostic, Format, Parse, Question, Reading, Settings, View};
use serde_json::{Value, json};

use super::bench::{Answer, Request, missing};
use super::cache::Flag;
use super::messages;
use crate::cli::console::Failure;
use crate::cli::lock::lock;

const MOST_READINGS: usize = 10;
const MOST_CHOICES: usize = 60;
const MOST_SENTENCES: usize = 50;

/// All readings of the sentence.
pub fn whole_parse(request: &Request) -> Result<(Arc<Parse>, Flag), gelid::Error> {
    let (edition, sentence) = (request.edition, request.text("sentence"));
    edition.parses.get(json!([sentence]).to_string(), request.cancel, |flag| {
        let idle = lock(&edition.idle_parser).take();
        let mut parser = idle.unwrap_or_else(|| edition.grammar.clone().into_parser(Settings::default()));
        parser.with(|parser| parser.set_limits(request.limits_with(flag.clone())));
        let parse = parser.parse(sentence);
        *lock(&edition.idle_parser) = Some(parser);
        Ok((parse?, flag))
    })
}

fn key(request: &Request) -> String {
    json!([request.text("sentence"), request.texts("with"), request.texts("without")]).to_string()
}

/// The readings that the discriminants leave.
fn parse(request: &Request) -> Result<Arc<Parse>, Failure> {
    let mut chosen = Vec::new();
    for (field, has) in [("with", true), ("without", false)] {
        for text in request.texts(field) {
            chosen.push((text.parse::<Constituent>().map_err(|it| Diagnostic::error("usage", it.to_string()))?, has));
        }
    }
    let (whole, flag) = whole_parse(request)?;
    let Some((first, rest)) = chosen.split_first() else { return Ok(whole) };
    let narrow = |parse: &Parse, (constituent, has): &(Constituent, bool)| {
        if *has { parse.with(constituent) } else { parse.without(constituent) }
    };
    let narrowed = |_| Ok((rest.iter().try_fold(narrow(&whole, first)?, |parse, next| narrow(&parse, next))?, flag));
    Ok(request.edition.parses.get(key(request), request.cancel, narrowed)?.0)
}

/// A reading needs no more work that could be stopped, so it gets a flag that nothing else shares.
fn keep(request: &Request, place: usize, reading: Reading) -> Result<Arc<Reading>, gelid::Error> {
    Ok(request.edition.readings.get(format!("{place}{}", key(request)), request.cancel, |flag| Ok((reading, flag)))?.0)
}

fn reading(request: &Request) -> Result<Arc<Reading>, Failure> {
    let place = request.number("reading");
    if let Some(known) = request.edition.readings.peek(&format!("{place}{}", key(request))) {
        return Ok(known);
    }
    let reading = parse(request)?.readings_from(place).next().ok_or_else(|| missing("reading"))??;
    Ok(keep(request, place, reading)?)
}

fn graph(mrs: &Mrs) -> Value {
    let dmrs = mrs.dmrs();
    let links = dmrs
        .links
        .iter()
        .map(|link| json!({"from": link.from, "to": link.to, "label": format!("{}/{}", link.role, link.scope)}));
    let nodes = dmrs.nodes.iter().map(|node| {
        let span = node.span.as_ref().map(|span| [span.start, span.end]);
        json!({"predicate": node.predicate, "constant": node.constant, "span": span})
    });
    json!({"top": dmrs.top, "nodes": Vec::from_iter(nodes), "links": Vec::from_iter(links)})
}

fn describe(place: usize, reading: &Reading) -> Value {
    let nodes =
        (0..).map_while(|number| reading.node(number)).map(|node| format!("{}{:?}", node.rule(), node.covers()));
    let meaning = match reading.mrs() {
        Ok(mrs) => {
            json!({"text": mrs.to_string(), "mrs": serde_json::from_str::<Value>(&mrs.to_json()).ok(), "dmrs": graph(&mrs)})
        }
        Err(_) => {
            reading.meaning().map_or(Value::Null, |it| json!({"text": it.to_string(), "formula": it.to_notation()}))
        }
    };
    let tree = View::default().html_tree(reading.tree());
    json!({"place": place, "score": reading.score(), "tree": tree, "nodes": Vec::from_iter(nodes), "meaning": meaning})
}

pub fn list(request: &Request) -> Answer {
    let (parse, first) = (parse(request)?, request.number("first"));
    let mut readings = Vec::new();
    for (place, reading) in (first..).zip(parse.readings_from(first).take(request.number("most").min(MOST_READINGS))) {
        readings.push(describe(place, &*keep(request, place, reading?)?));
    }
    Ok(json!({"total": parse.total()?.to_string(), "readings": readings}))
}

pub fn choices(request: &Request) -> Answer {
    let choices = parse(request)?.choices()?;
    let choice = |it: &gelid::Choice| json!({"id": it.constituent.to_string(), "name": it.constituent.name, "words": it.words, "readings": it.readings.to_string()});
    Ok(json!({"choices": Vec::from_iter(choices.iter().take(MOST_CHOICES).map(choice))}))
}

pub fn matrix(request: &Request, value: &gelid::Value) -> String {
    let mut view = View::default();
    view.full = request.asked["full"] == true;
    view.html_matrix(value)
}

pub fn node(request: &Request) -> Answer {
    let reading = reading(request)?;
    let node = reading.node(request.number("node")).ok_or_else(|| missing("node"))?;
    let words =
        Vec::from_iter(node.covers().iter().filter_map(|&token| reading.tokens().get(token).cloned())).join(" ");
    Ok(json!({"label": node.caption(), "rule": node.rule(), "words": words, "matrix": matrix(request, &node.value())}))
}

pub fn picture(request: &Request) -> Answer {
    let mut view = View::new(if request.text("format") == "latex" { Format::Latex } else { Format::Svg });
    view.skipped = request.number("reading");
    view.most = Some(1);
    view.hide_matrices = true;
    let mut text = Vec::new();
    view.write(&*parse(request)?, &mut text)?;
    Ok(json!({"text": String::from_utf8_lossy(&text)}))
}

pub fn why(request: &Request) -> Answer {
    let mut question = Question::default();
    question.limits = request.limits();
    Ok(messages::explanation(&request.edition.grammar.why(request.text("sentence"), &question)?))
}

pub fn generate(request: &Request) -> Answer {
    let meaning = request.text("meaning");
    let is_mrs = meaning.parse::<Mrs>().is_ok();
    let mut generator = request.edition.grammar.generator(request.limits())?.partial(is_mrs).triggers(is_mrs);
    let (mut sentences, mut notes) = (Vec::new(), json!([]));
    for sentence in generator.sentences(meaning)?.take(MOST_SENTENCES) {
        match sentence {
            Ok(sentence) => sentences.push(sentence),
            Err(error) if sentences.is_empty() => return Err(error.into()),
            Err(error) => notes = messages::all(error.diagnostics().iter(), error.sources()),
        }
    }
    if sentences.is_empty() {
        let (findings, sources) = generator.why(meaning)?;
        notes = messages::all(findings.iter(), &sources);
    }
    Ok(json!({"sentences": sentences, "findings": notes}))
}
