//! An explanation as a web page: each finding with its source lines, and the members side by side with the clash marked.

use std::io::{self, Write};

use gelid_syntax::{Diagnostic, Label};

use super::explanation::{Exhibit, Explanation};
use super::replay::Link;
use crate::render::html::{Page, matrix};
use crate::render::text::escape;
use crate::structure::{Matrix, Node};

/// The most characters that are shown on each side of a label's start.
const REACH: usize = 100;

impl Explanation {
    /// Writes one self-contained web page, on which the values that clash are marked in their structures.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        let _names = self.grammar.enter();
        let mut page = Page::default();
        page.title = self.sentence.clone();
        page.body += &format!("<h1 dir=\"auto\">{}</h1>\n<p>{}</p>\n", escape(&self.sentence), prose(&self.summary));
        for (finding, exhibits) in self.findings.iter().zip(&self.exhibits) {
            page.body += &self.finding(finding);
            page.body += "<div class=\"columns\">\n";
            page.body.extend(exhibits.iter().map(|exhibit| self.exhibit(exhibit)));
            page.body += "</div>\n";
        }
        page.write(out)
    }

    fn finding(&self, finding: &Diagnostic) -> String {
        let labels: String = finding.labels.iter().map(|label| self.label(label)).collect();
        let remark = |text: &String| text.lines().map(prose).collect::<Vec<_>>().join("<br>&emsp;");
        let remarks = finding.notes.iter().chain(&finding.help).map(|text| format!("<p>{}</p>\n", remark(text)));
        let heading = format!("<h2>{} <span class=\"note\">{}</span></h2>", prose(&finding.message), finding.code);
        format!("{heading}\n<div class=\"card\">\n{labels}{}</div>\n", remarks.collect::<String>())
    }

    fn label(&self, label: &Label) -> String {
        let (text, (line, _)) = (self.sources.text(label.span.source), self.sources.position(label.span));
        let (before, rest) = text.split_at(text.floor_char_boundary(label.span.start as usize));
        let (before, rest) = (before.rsplit('\n').next().unwrap_or_default(), rest.lines().next().unwrap_or_default());
        let before = &before[before.char_indices().nth_back(REACH).map_or(0, |(at, _)| at)..];
        let rest = &rest[..rest.char_indices().nth(REACH).map_or(rest.len(), |(at, _)| at)];
        let (marked, after) = rest.split_at(rest.floor_char_boundary(self.sources.snippet(label.span).len()));
        let place = format!("{}:{line}", escape(self.sources.name(label.span.source)));
        let source = format!("{}<mark>{}</mark>{}", escape(before), escape(marked), escape(after));
        format!(
            "<p class=\"note\">{place} · {}</p>\n<pre style=\"margin: 0 0 12px\">{source}</pre>\n",
            prose(&label.message)
        )
    }

    fn exhibit(&self, exhibit: &Exhibit) -> String {
        let cells = exhibit.value.cells();
        let last_arc = |path: &Vec<Link>| {
            let (mut node, mut arc) = (Node::ROOT, None);
            for &link in path {
                let Some(at) = Link::all(cells, node).position(|(own, _)| own == link) else { break };
                let (feature, value) = cells.arcs(node).nth(at)?;
                (arc, node) = (Some((cells.resolve(node), feature)), value);
            }
            arc
        };
        let marks: Vec<_> = exhibit.paths.iter().filter_map(last_arc).collect();
        let shown = matrix(&Matrix::new(&self.grammar.0.program.types, &exhibit.value, Node::ROOT, &marks));
        format!("<div class=\"card\"><p class=\"note\" dir=\"auto\">{}</p>{shown}</div>\n", escape(&exhibit.words))
    }
}

/// A message with its quoted code set as code.
fn prose(text: &str) -> String {
    let part =
        |(at, part): (usize, &str)| if at % 2 == 0 { escape(part) } else { format!("<code>{}</code>", escape(part)) };
    text.split('`').enumerate().map(part).collect()
}
