//! Diagnostics and explanations.

use gelid::Sources;
use pyo3::prelude::*;

/// A place in a source, and what there is to say about it.
#[pyclass(frozen, get_all, module = "gelid")]
#[derive(Clone)]
pub struct Label {
    file: String,
    line: usize,
    column: usize,
    message: String,
}

/// An error, a warning, or a finding of `why`. It prints with its source lines.
#[pyclass(frozen, get_all, module = "gelid")]
#[derive(Clone)]
pub struct Diagnostic {
    severity: &'static str,
    code: &'static str,
    message: String,
    labels: Vec<Label>,
    help: Option<String>,
    text: String,
}

#[pymethods]
impl Diagnostic {
    fn __str__(&self) -> &str {
        &self.text
    }

    fn __repr__(&self) -> String {
        format!("<{}[{}]: {}>", self.severity, self.code, self.message)
    }
}

pub fn diagnostics(all: &[gelid::Diagnostic], sources: &Sources) -> Vec<Diagnostic> {
    let label = |label: &gelid::Label| {
        let (line, column) = sources.position(label.span);
        Label { file: sources.name(label.span.source).into(), line, column, message: label.message.clone() }
    };
    let convert = |it: &gelid::Diagnostic| Diagnostic {
        severity: if it.is_error() { "error" } else { "warning" },
        code: it.code,
        message: it.message.clone(),
        labels: it.labels.iter().map(label).collect(),
        help: it.help.clone(),
        text: it.render(sources, false),
    };
    all.iter().map(convert).collect()
}

/// The first few errors.
pub fn rendered(all: &[Diagnostic]) -> String {
    const MOST: usize = 10;
    let text: String = all.iter().filter(|it| it.severity == "error").take(MOST).map(|it| &it.text[..]).collect();
    text.trim_end().into()
}

/// Why a sentence has no reading.
#[pyclass(frozen, module = "gelid")]
pub struct Explanation(pub gelid::Explanation);

#[pymethods]
impl Explanation {
    #[getter]
    fn summary(&self) -> &str {
        self.0.summary()
    }

    /// The causes, the likeliest first.
    #[getter]
    fn findings(&self) -> Vec<Diagnostic> {
        diagnostics(self.0.findings(), self.0.sources())
    }

    fn __repr__(&self) -> String {
        self.0.render(false)
    }

    /// A frame keeps the page's style out of the notebook.
    fn _repr_html_(&self) -> PyResult<String> {
        let mut page = Vec::new();
        self.0.write_html(&mut page)?;
        let page = String::from_utf8_lossy(&page).replace('&', "&amp;").replace('"', "&quot;");
        Ok(format!(
            r#"<div><iframe sandbox="allow-scripts" style="width: 100%; height: 36em; border: 0" srcdoc="{page}"></iframe></div>"#
        ))
    }
}
