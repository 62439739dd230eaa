//! The chart on a page: below the tokens, a bar for each stretch that has edges.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Page;
use crate::model::Source;
use crate::render::text::{escape, words};
use crate::structure::Matrix;
use crate::{Edge, Model, Value};

/// No more edges are added once their matrices take this many bytes.
const LARGEST: usize = 400_000;

impl Page {
    /// Adds the edges of a model to the body, each as a link to its matrix.
    pub fn chart(&mut self, model: &Model, matrix: impl Fn(Value) -> Matrix) {
        let (tokens, start, sources) = (model.tokens(), self.size(), model.first_sources());
        let mut edges: Vec<_> = model.edges().into_iter().zip(sources).collect();
        // Where not all fit, the words and the largest pieces say the most.
        edges.sort_by(|a, b| order(a).cmp(&order(b)).then_with(|| layout(&a.0).cmp(layout(&b.0))));
        let (mut bars, mut shown) = (BTreeMap::<_, String>::new(), 0);
        for (edge, source) in &edges {
            if self.size() - start > LARGEST {
                break;
            }
            let built_by = source.map_or("", |source| model.grammar.text(source.name(&model.grammar.0).symbol));
            let category = edge.value().get("cat").and_then(|category| category.atom());
            let label = category.as_deref().unwrap_or(built_by);
            let note = format!("{} · in the chart, by {built_by}", words(tokens, edge.covers()));
            let address = self.panel(label, &note, &matrix(edge.value().clone()));
            *bars.entry(place(edge)).or_default() += &format!("<a href=\"{address}\">{}</a>", escape(label));
            shown += 1;
        }
        let count = if shown < edges.len() { format!("{shown} of {}", edges.len()) } else { shown.to_string() };
        self.body += &format!("<h2>Chart <span class=\"note\">{count} edges</span></h2>\n<div class=\"card\">");
        let columns = format!("repeat({}, minmax(max-content, 1fr))", tokens.len().max(1));
        self.body += &format!("<div class=\"chart\" style=\"grid-template-columns: {columns}\">\n");
        self.body.extend(tokens.iter().map(|token| format!("<i dir=\"auto\">{}</i>", escape(token))));
        self.body.extend(bars.iter().map(|(&(_, covers), links)| bar(tokens, covers, links)));
        self.body += "\n</div></div>\n";
    }
}

/// It must not depend on the order in which the parser found the edges.
fn order((edge, source): &(Edge, Option<Source>)) -> impl Ord {
    let is_phrase = matches!(source, Some(Source::Rule(_)));
    (is_phrase, Reverse(edge.covers().len()), edge.covers(), source)
}

fn layout(edge: &Edge) -> impl Iterator<Item = u64> {
    edge.value().structure.layout()
}

/// Short edges come first, and empty ones last.
fn place(edge: &Edge) -> (usize, &[usize]) {
    let covers = edge.covers();
    (if covers.is_empty() { usize::MAX } else { covers.len() }, covers)
}

fn bar(tokens: &[String], covers: &[usize], links: &str) -> String {
    let length = covers.first().zip(covers.last()).map_or(1, |(first, last)| last - first + 1);
    let columns = covers.first().map_or("1 / -1".into(), |first| format!("{} / span {length}", first + 1));
    if length == covers.len() {
        return format!("\n<div style=\"grid-column: {columns}\">{links}</div>");
    }
    let note = format!("<span class=\"note\">{}</span>", escape(&words(tokens, covers)));
    format!("\n<div class=\"broken\" style=\"grid-column: {columns}\">{links}{note}</div>")
}
