//! The chart: the parser's own, or a model that is built one rule at a time.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use gelid::{Error, Model};
use serde_json::{Value, json};

use super::bench::{Answer, Request, missing};
use super::messages;
use super::readings::{matrix, whole_parse};

/// The edges that are sent for each span, unless it is the one that is opened.
const FEW: usize = 6;
const MANY: usize = 500;
const MOST_STEPS: usize = 200;
const MOST_SPANS: usize = 1000;

/// The model, and the derivations that its last step added. Without `steps` it is the parser's.
fn model(request: &Request) -> Result<Arc<(Model, Vec<String>)>, Error> {
    let key = json!([request.text("sentence"), request.asked["steps"]]).to_string();
    let made = request.edition.models.get(key, request.cancel, |flag| {
        let limits = request.limits_with(flag.clone());
        if request.asked["steps"].is_null() {
            return Ok(((whole_parse(request)?.0.model().with_limits(limits), Vec::new()), flag));
        }
        let mut model = request.edition.grammar.model(request.text("sentence"))?.with_limits(limits);
        let mut added = Vec::new();
        for rule in request.texts("steps").into_iter().take(MOST_STEPS) {
            let update = model.evaluate(rule)?;
            let words =
                |edge: &gelid::Edge| Vec::from_iter(edge.covers().iter().map(|&it| &model.tokens()[it][..])).join(" ");
            let members = |it: &gelid::Derivation| {
                Vec::from_iter(it.members().iter().map(|it| format!("[{}]", words(it)))).join(" ")
            };
            added = update.derivations().iter().take(MANY).map(members).collect();
            model = model.apply(&update)?;
        }
        Ok(((model, added), flag))
    });
    Ok(made?.0)
}

pub fn spans(request: &Request) -> Answer {
    let (model, added) = &*model(request)?;
    let edges = model.edges();
    let mut spans = BTreeMap::<_, Vec<Value>>::new();
    for (number, (edge, builder)) in edges.iter().zip(model.builders()).enumerate() {
        let category = edge.value().get("cat").and_then(|category| category.atom());
        let shown = json!({"number": number, "label": category.as_deref().unwrap_or(builder), "rule": builder});
        spans.entry((edge.covers().len(), edge.covers())).or_default().push(shown);
    }
    let span = |((_, covers), edges): ((usize, &[usize]), Vec<Value>)| {
        let most = if json!(covers) == request.asked["opened"] { MANY } else { FEW };
        json!({"covers": covers, "count": edges.len(), "edges": edges[edges.len().saturating_sub(most)..]})
    };
    let mut seen = HashSet::new();
    let rules: Vec<_> = request.edition.grammar.rules().filter(|rule| seen.insert(*rule)).collect();
    let spans = Vec::from_iter(spans.into_iter().take(MOST_SPANS).map(span));
    Ok(json!({"tokens": model.tokens(), "count": edges.len(), "spans": spans, "rules": rules, "added": added}))
}

pub fn edge(request: &Request) -> Answer {
    let ((model, _), number) = (&*model(request)?, request.number("edge"));
    let edge = model.edges().into_iter().nth(number).ok_or_else(|| missing("edge"))?;
    let words = Vec::from_iter(edge.covers().iter().map(|&token| &model.tokens()[token][..])).join(" ");
    Ok(
        json!({"label": "Edge", "rule": model.builders()[number], "words": words, "matrix": matrix(request, edge.value())}),
    )
}

pub fn try_rule(request: &Request) -> Answer {
    let picked =
        request.asked["edges"].as_array().into_iter().flatten().filter_map(|edge| usize::try_from(edge.as_u64()?).ok());
    let tried = model(request)?.0.try_rule(request.text("rule"), &Vec::from_iter(picked.take(64)))?;
    let matrices = Vec::from_iter(tried.values.iter().take(FEW).map(|value| matrix(request, value)));
    Ok(json!({"matrices": matrices, "clash": tried.clash.as_ref().map(messages::explanation)}))
}
