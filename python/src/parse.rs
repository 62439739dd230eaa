//! The readings of a sentence, and their trees.

use std::collections::VecDeque;
use std::sync::Arc;

use gelid::{BigUint, Error, Format, View};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;

use crate::value::Value;
use crate::work::{Stop, raise};

/// The readings of a sentence, the best first. They are built as they are asked for.
#[pyclass(frozen, module = "gelid")]
#[derive(Clone)]
pub struct Parse(Arc<gelid::Parse>, Stop);

impl Parse {
    pub fn new(parse: gelid::Parse, stop: Stop) -> Self {
        Self(parse.into(), stop)
    }

    fn some(&self, py: Python, first: usize, most: usize) -> PyResult<VecDeque<Result<gelid::Reading, Error>>> {
        self.1.run(py, || Ok(self.0.readings_from(first).take(most).collect()))
    }
}

#[pymethods]
impl Parse {
    #[getter]
    fn tokens(&self) -> Vec<String> {
        self.0.tokens().to_vec()
    }

    /// With any of these there is no reading.
    #[getter]
    fn unknown_words(&self) -> Vec<&str> {
        self.0.unknown_words()
    }

    /// The exact number of readings, which may be far more than could be listed.
    fn count(&self, py: Python) -> PyResult<BigUint> {
        self.1.run(py, || self.0.count())
    }

    /// What `gelid parse --format` prints.
    #[pyo3(signature = (format = "tree", *, n = None))]
    fn format(&self, py: Python, format: &str, n: Option<usize>) -> PyResult<String> {
        let known = Format::ALL.iter().find(|(name, _)| *name == format);
        let mut view =
            View::new(known.ok_or_else(|| PyValueError::new_err(format!("no format is named {format:?}")))?.1);
        view.most = n;
        self.1.run(py, || {
            let mut text = Vec::new();
            match view.write(&self.0, &mut text) {
                Err(gelid::WriteError::Readings(error)) => Err(error),
                _ => Ok(String::from_utf8_lossy(&text).into()),
            }
        })
    }

    fn __iter__(&self) -> Readings {
        Readings { parse: self.clone(), ready: VecDeque::new(), built: Some(0) }
    }

    fn __getitem__(&self, py: Python, index: isize) -> PyResult<Reading> {
        let missing = || PyIndexError::new_err("there is no such reading");
        let reading = self.some(py, index.try_into().map_err(|_| missing())?, 1)?.pop_front().ok_or_else(missing)?;
        reading.map(|reading| Reading(reading.into())).map_err(|error| raise(py, &error))
    }

    fn __bool__(&self, py: Python) -> PyResult<bool> {
        self.1.run(py, || Ok(self.0.readings().next().transpose()?.is_some()))
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        self.format(py, "tree", None)
    }

    fn _repr_svg_(&self, py: Python) -> PyResult<String> {
        self.format(py, "svg", Some(3))
    }
}

#[pyclass(module = "gelid")]
pub struct Readings {
    parse: Parse,
    ready: VecDeque<Result<gelid::Reading, Error>>,
    /// `None` once there are no more.
    built: Option<usize>,
}

#[pymethods]
impl Readings {
    fn __iter__(own: PyRef<Self>) -> PyRef<Self> {
        own
    }

    /// Each batch is as large as all before it, so that starting the search again costs little in all.
    fn __next__(&mut self, py: Python) -> PyResult<Option<Reading>> {
        const LARGEST_BATCH: usize = 4096;
        if let Some(built) = self.built.filter(|_| self.ready.is_empty()) {
            let wanted = built.clamp(2, LARGEST_BATCH);
            self.ready = self.parse.some(py, built, wanted)?;
            self.built = (self.ready.len() == wanted && self.ready.iter().all(Result::is_ok)).then_some(built + wanted);
        }
        let reading = self.ready.pop_front().transpose().map_err(|error| raise(py, &error))?;
        Ok(reading.map(|reading| Reading(reading.into())))
    }
}

/// One tree over all tokens.
#[pyclass(frozen, module = "gelid")]
pub struct Reading(Arc<gelid::Reading>);

#[pymethods]
impl Reading {
    #[getter]
    fn tree(&self) -> Tree {
        Tree(self.0.clone(), 0)
    }

    #[getter]
    fn value(&self) -> Value {
        Value(self.0.value())
    }

    /// The value at the grammar's `semantics` path.
    #[getter]
    fn meaning(&self) -> Option<Value> {
        self.0.meaning().map(Value)
    }

    /// Under a PCFG, the natural logarithm of the probability.
    #[getter]
    fn score(&self) -> Option<f64> {
        self.0.score()
    }

    /// The meaning as SimpleMRS.
    fn mrs(&self, py: Python) -> PyResult<String> {
        Stop::default().run(py, || View::new(Format::Mrs).line(&self.0))
    }

    /// The derivation as [incr tsdb()] stores it.
    fn derivation(&self) -> String {
        self.0.derivation(|_| None)
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        View::new(Format::Brackets).line(&self.0).map_err(|error| raise(py, &error))
    }

    fn _repr_svg_(&self) -> String {
        View::default().svg_tree(self.0.tree())
    }
}

/// A node of a reading.
#[pyclass(frozen, module = "gelid")]
pub struct Tree(Arc<gelid::Reading>, usize);

impl Tree {
    fn node(&self) -> gelid::Tree<'_> {
        self.0.node(self.1).unwrap_or(self.0.tree())
    }
}

#[pymethods]
impl Tree {
    #[getter]
    fn label(&self) -> String {
        self.node().label()
    }

    /// The name of the rule or the entry.
    #[getter]
    fn rule(&self) -> &str {
        self.node().rule()
    }

    /// For a leaf, its tokens as the sentence has them.
    #[getter]
    fn word(&self) -> Option<String> {
        self.node().word()
    }

    /// Whether it is a bare token that its mother's rule names.
    #[getter]
    fn is_token(&self) -> bool {
        self.node().is_token()
    }

    /// The positions of its tokens, from 0.
    #[getter]
    fn covers(&self) -> Vec<usize> {
        self.node().covers().to_vec()
    }

    #[getter]
    fn daughters(&self) -> Vec<Self> {
        self.node().daughters().into_iter().map(|daughter| Self(self.0.clone(), daughter.number())).collect()
    }

    /// The structure that the whole tree gives this node.
    #[getter]
    fn value(&self) -> Value {
        Value(self.node().value())
    }

    /// The structure that its own rule and daughters give it.
    #[getter]
    fn own_value(&self) -> Value {
        Value(self.node().own_value())
    }

    #[getter]
    fn score(&self) -> Option<f64> {
        self.node().score()
    }

    fn __repr__(&self) -> String {
        format!("<gelid.Tree {} by {}>", self.label(), self.rule())
    }

    fn _repr_svg_(&self) -> String {
        View::default().svg_tree(self.node())
    }
}
