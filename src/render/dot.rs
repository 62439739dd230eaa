//! A graph for Graphviz: a tree with its words in a row, and the matrix of its root as nested tables.

use super::figure::Figure;
use super::grid::is_one_line;
use super::text::{self, Piece, pieces, printable, wrap};
use super::{View, caption};
use crate::Reading;
use crate::structure::Matrix;

const BARE: &str = r#"border="0" cellspacing="0" cellpadding="1""#;

pub(super) fn graph(view: &View, reading: &Reading) -> String {
    let figure = Figure::new(reading.tree(), view.rules);
    let mut lines = vec![
        // Crossing branches are drawn only where the daughters are free to move.
        format!(
            "graph [ranksep=0.3, nodesep=0.2{}];",
            if figure.crosses() { "" } else { ", ordering=out, splines=line" }
        ),
        "node [shape=plaintext, width=0, height=0, margin=0.04];".into(),
        "edge [arrowhead=none];".into(),
    ];
    for (index, node) in figure.nodes.iter().enumerate() {
        let font = if node.is_leaf() { ", fontname=\"Times-Italic\"" } else { "" };
        lines.push(format!("n{index} [label=\"{}\"{font}];", escape(&node.text)));
        // A word stands straight below its label, so that it is the phrases whose branches cross.
        let weight = |daughter: usize| if figure.nodes[daughter].tree.is_none() { " [weight=100]" } else { "" };
        lines.extend(node.daughters.iter().map(|&daughter| format!("n{index} -> n{daughter}{};", weight(daughter))));
    }
    lines.push(in_a_row(&figure.leaves));
    if figure.crosses() {
        let mut labels: Vec<_> = (0..figure.nodes.len()).filter(|&node| is_above_word(&figure, node)).collect();
        labels.sort_by_key(|&node| figure.nodes[node].runs[0].start);
        lines.push(in_a_row(&labels));
    }
    let meaning = caption::meaning(view, reading).map(Matrix::Text);
    let below: Vec<_> =
        meaning.into_iter().chain((!view.hide_matrices).then(|| view.matrix(reading.value()))).collect();
    if !below.is_empty() {
        lines.push(format!("label=<{}>;", column(below.iter().map(matrix).collect())));
    }
    format!("digraph {{\n  {}\n}}", lines.join("\n  "))
}

fn is_above_word(figure: &Figure, node: usize) -> bool {
    figure.nodes[node].daughters.first().is_some_and(|&daughter| figure.nodes[daughter].tree.is_none())
}

/// Holds nodes on one level and in order.
fn in_a_row(nodes: &[usize]) -> String {
    let nodes: Vec<_> = nodes.iter().map(|node| format!("n{node}")).collect();
    format!("{{ rank=same; edge [style=invis]; {} }}", nodes.join(" -> "))
}

/// Graphviz reads entities and backslashes in both kinds of label.
fn escape(label: &str) -> String {
    text::escape(label).replace('\\', "\\\\")
}

/// What goes into one cell.
fn matrix(shown: &Matrix) -> String {
    match shown {
        Matrix::Text(text) => column(wrap(&printable(text), 70).into_iter().map(code).collect()),
        Matrix::Tagged(tag, value) => row([code(&format!("@{tag}")), matrix(value)]),
        Matrix::Bundle(sort, rows) => {
            let sort = sort
                .iter()
                .map(|sort| format!(r#"<tr><td colspan="2" align="left"><i>{}</i></td></tr>"#, escape(sort)));
            let rows =
                rows.iter().map(|(name, value)| format!("<tr>{}{}</tr>", cell(escape(name)), cell(matrix(value))));
            format!(
                r#"<table sides="lr" cellborder="0" cellpadding="1">{}</table>"#,
                sort.chain(rows).collect::<String>()
            )
        }
        Matrix::List(items, rest) => sequence(["&lt;", "&gt;"], items, rest.as_deref(), is_one_line(shown)),
        Matrix::Marked(value) => matrix(value),
        Matrix::Set(members) => sequence(["{", "}"], members, None, is_one_line(shown)),
        Matrix::Constrained(value, constraints) => {
            let constraints = constraints.iter().map(|text| matrix(&Matrix::Text(format!("& {text}"))));
            column([matrix(value)].into_iter().chain(constraints).collect())
        }
    }
}

fn sequence([open, close]: [&str; 2], items: &[Matrix], rest: Option<&Matrix>, in_a_row: bool) -> String {
    let items: Vec<_> = items.iter().map(matrix).chain(rest.map(|rest| row(["…".into(), matrix(rest)]))).collect();
    let items =
        if in_a_row { row(items.into_iter().flat_map(|item| [",".into(), item]).skip(1)) } else { column(items) };
    row([open.into(), items, close.into()])
}

fn code(text: &str) -> String {
    let piece = |piece| match piece {
        Piece::Plain(text) => escape(text),
        Piece::Tag(number) => {
            let side = 6 * number.len() + 10;
            let size =
                format!(r#"align="left" fixedsize="true" width="{side}" height="16" cellspacing="0" cellpadding="0""#);
            format!(r#"<table cellborder="0" {size}><tr><td><font point-size="10">{number}</font></td></tr></table>"#)
        }
    };
    row(pieces(text).into_iter().map(piece))
}

fn cell(content: String) -> String {
    format!(r#"<td align="left">{content}</td>"#)
}

fn row(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts: Vec<_> = parts.into_iter().collect();
    if parts.len() <= 1 {
        return parts.pop().unwrap_or_default();
    }
    format!("<table {BARE}><tr>{}</tr></table>", parts.into_iter().map(cell).collect::<String>())
}

fn column(mut parts: Vec<String>) -> String {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    format!(
        "<table {BARE}>{}</table>",
        parts.into_iter().map(|part| format!("<tr>{}</tr>", cell(part))).collect::<String>()
    )
}
