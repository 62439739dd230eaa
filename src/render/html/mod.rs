//! One web page with the readings and the chart, where a click on a node shows its matrix.

mod chart;
mod matrix;
mod page;

use std::io::{self, Write};

pub(crate) use matrix::matrix;
pub(crate) use page::Page;

use super::document::Medium;
use super::figure::Figure;
use super::svg::Shape;
use super::text::{escape, words};
use super::{View, caption};
use crate::{Parse, Reading, Tree};

/// Past this many bytes, a page cuts its matrices to a screenful.
const LARGEST_WHOLE: usize = 1_100_000;

pub(super) fn tree(Shape { elements, width, height }: &Shape) -> String {
    format!("<svg class=\"gelid\" width=\"{width}\" height=\"{height}\">\n{elements}</svg>")
}

impl Medium for Page {
    fn sentence(&mut self, sentence: &str) {
        self.body += &format!("<h1 dir=\"auto\">{}</h1>\n", escape(sentence));
        if self.title.is_empty() {
            self.title = sentence.into();
            self.body +=
                "<p class=\"note\">Click a node or an edge for its matrix. Point at a tag for its twins.</p>\n";
        }
    }

    fn reading(&mut self, view: &View, reading: &Reading, heading: Option<&str>) {
        let link = |tree: Tree, label: &str| {
            let note = format!("{} · by {}", words(reading.tokens(), tree.covers()), tree.rule());
            let is_small = self.size() < LARGEST_WHOLE;
            let shown = if is_small { view.foldable_matrix(tree.value()) } else { view.matrix(tree.value()) };
            Some(self.panel(label, &note, &shown))
        };
        let shape = Shape::tree(&Figure::new(reading.tree(), view.rules), link);
        self.body.extend(heading.map(|heading| format!("<h2>{heading}</h2>\n")));
        self.body += "<div class=\"card\">";
        self.body += &tree(&shape);
        if let Some(meaning) = caption::meaning(view, reading) {
            self.body += &format!("<p class=\"meaning\">{}</p>", matrix::code(&meaning));
        }
        self.body += "</div>\n";
    }

    fn close(&mut self, parsed: Option<(&View, &Parse)>, total: &str) {
        self.body += &format!("<p class=\"note\">{}</p>\n", escape(total));
        if let Some((view, parse)) = parsed.filter(|(_, parse)| parse.model.chart.edge_count() > 0) {
            self.chart(&parse.model, |value| view.matrix(value));
        }
    }

    fn size(&self) -> usize {
        Page::size(self)
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        Page::write(self, out)
    }
}
