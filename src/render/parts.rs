//! One reading, tree or value on its own, for a front end that puts them together in its own way.

use super::figure::Figure;
use super::svg::{self, Shape};
use super::{Format, View, brackets, derivation, dot, html};
use crate::{Error, Reading, Tree, Value};

impl View {
    /// The style sheet for [`View::html_tree`] and [`View::html_matrix`].
    pub const STYLE: &str = concat!(include_str!("svg/style.css"), include_str!("html/style.css"));
    /// The script that lets such matrices be folded and searched. Its function `enliven` takes one that is added later.
    pub const SCRIPT: &str = include_str!("html/viewer.js");

    /// A reading in a format that has a line for each. In the other formats, its brackets.
    ///
    /// ```
    /// let grammar = gelid::Grammar::from_source("rain.gel", "semantics sem. word rain := S[sem: `-dry`].")?;
    /// let reading = grammar.parse("rain")?.readings().next().unwrap()?;
    /// assert_eq!(gelid::View::new(gelid::Format::Logic).line(&reading)?, "-dry");
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn line(&self, reading: &Reading) -> Result<String, Error> {
        let _names = reading.grammar.enter();
        let meaning = |spell: fn(&Value) -> String| reading.meaning().as_ref().map_or("NULL".into(), spell);
        Ok(match self.format {
            Format::Sem => meaning(Value::to_string),
            Format::Logic => meaning(Value::to_logic),
            Format::Mrs => reading.mrs()?.to_string(),
            Format::Dmrs => reading.mrs()?.dmrs().to_string(),
            Format::MrsJson => reading.mrs()?.to_json(),
            Format::Derivation => derivation::line(reading.tree()),
            Format::Dot => dot::graph(self, reading),
            _ => brackets::line(reading.tree(), self.rules),
        })
    }

    /// A tree as an SVG file.
    pub fn svg_tree(&self, tree: Tree) -> String {
        let _names = tree.reading.grammar.enter();
        svg::file(&tree.label(), &Shape::tree(&Figure::new(tree, self.rules), |_, _| None))
    }

    /// A value's matrix as an SVG file.
    pub fn svg_matrix(&self, value: &Value) -> String {
        let _names = value.names.enter();
        svg::file("matrix", &Shape::matrix(&self.matrix(value.clone()), self.width.unwrap_or(svg::ROOM)))
    }

    /// A tree as an element of a web page. Each node is a link to `#n` and its [`Tree::number`].
    pub fn html_tree(&self, tree: Tree) -> String {
        let _names = tree.reading.grammar.enter();
        html::tree(&Shape::tree(&Figure::new(tree, self.rules), |node, _| Some(format!("#n{}", node.number()))))
    }

    /// A value's matrix as an element of a web page. Without [`View::depth`] it has all levels, since they fold.
    pub fn html_matrix(&self, value: &Value) -> String {
        let _names = value.names.enter();
        html::matrix(&self.foldable_matrix(value.clone()))
    }
}
