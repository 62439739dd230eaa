//! The chart as a persistent model, one rule at a time.

use pyo3::prelude::*;

use crate::parse::Parse;
use crate::value::Value;
use crate::work::Stop;

/// A structure over some tokens.
#[pyclass(frozen, module = "gelid")]
pub struct Edge(gelid::Edge);

#[pymethods]
impl Edge {
    #[getter]
    fn covers(&self) -> Vec<usize> {
        self.0.covers().to_vec()
    }

    #[getter]
    fn value(&self) -> Value {
        Value(self.0.value().clone())
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }
}

/// What a model lacks for a rule to be true. It is false where nothing is missing.
#[pyclass(frozen, module = "gelid")]
pub struct Update(gelid::Update);

#[pymethods]
impl Update {
    #[getter]
    fn edges(&self) -> Vec<Edge> {
        self.0.edges().iter().cloned().map(Edge).collect()
    }

    fn __bool__(&self) -> bool {
        !self.0.is_empty()
    }

    fn __repr__(&self) -> String {
        Vec::from_iter(self.0.derivations().iter().map(ToString::to_string)).join("\n")
    }
}

/// The tokens and the edges found so far. Applying an update gives a new model, and leaves this one whole.
#[pyclass(frozen, module = "gelid")]
pub struct Model(pub gelid::Model, pub Stop);

#[pymethods]
impl Model {
    #[getter]
    fn tokens(&self) -> Vec<String> {
        self.0.tokens().to_vec()
    }

    #[getter]
    fn edges(&self) -> Vec<Edge> {
        self.0.edges().into_iter().map(Edge).collect()
    }

    /// The minimal update that makes a rule true.
    fn evaluate(&self, py: Python, rule: &str) -> PyResult<Update> {
        self.1.run(py, || self.0.evaluate(rule).map(Update))
    }

    fn apply(&self, py: Python, update: &Update) -> PyResult<Self> {
        self.1.run(py, || Ok(Self(self.0.apply(&update.0)?, self.1.clone())))
    }

    /// The least model that contains this one and in which every rule is true.
    fn complete(&self, py: Python) -> PyResult<Self> {
        self.1.run(py, || Ok(Self(self.0.complete()?, self.1.clone())))
    }

    /// The readings that this model holds.
    fn parse(&self, py: Python) -> PyResult<Parse> {
        self.1.run(py, || Ok(Parse::new(self.0.parse()?, self.1.clone())))
    }
}
