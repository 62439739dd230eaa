//! A value, which acts as a mapping where it has features and as a list where it has items.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyKeyError};
use pyo3::prelude::*;
use pyo3::types::{PyIterator, PyList};

use crate::work::Stop;

#[derive(FromPyObject)]
enum Key {
    Path(String),
    Index(isize),
}

/// A feature structure, list, set, atom or term. It prints as GEL, and an atom equals its name.
#[pyclass(frozen, module = "gelid")]
pub struct Value(pub gelid::Value);

impl Value {
    fn elements(&self) -> Option<Vec<Self>> {
        Some(self.0.items().or_else(|| self.0.members())?.into_iter().map(Self).collect())
    }
}

#[pymethods]
impl Value {
    /// One of "variable", "atom", "string", "integer", "truth", "list", "set", "structure" and "term".
    #[getter]
    fn kind(&self) -> &'static str {
        match &self.0 {
            it if it.is_variable() => "variable",
            it if it.atom().is_some() => "atom",
            it if it.string().is_some() => "string",
            it if it.as_integer().is_some() => "integer",
            it if it.as_truth().is_some() => "truth",
            it if it.items().is_some() => "list",
            it if it.members().is_some() => "set",
            it if it.type_name().is_some() || !it.feature_names().is_empty() || it.to_string() == "[]" => "structure",
            _ => "term",
        }
    }

    #[getter]
    fn r#type(&self) -> Option<String> {
        self.0.type_name()
    }

    /// The str, int or bool that an atomic value is, and None for any other.
    #[getter]
    fn scalar(&self, py: Python) -> PyResult<Py<PyAny>> {
        match (self.0.atom().or_else(|| self.0.string()), self.0.as_integer(), self.0.as_truth()) {
            (Some(text), ..) => (&*text).into_py_any(py),
            (_, Some(number), _) => number.into_py_any(py),
            (.., Some(truth)) => truth.into_py_any(py),
            _ => self.0.type_name().filter(|_| self.0.feature_names().is_empty()).into_py_any(py),
        }
    }

    /// A number that is the same for the paths of one value that share this node.
    #[getter]
    fn identity(&self) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one(self.0.identity())
    }

    fn keys(&self) -> Vec<String> {
        self.0.feature_names().iter().map(ToString::to_string).collect()
    }

    fn values(&self) -> Vec<Self> {
        self.items().into_iter().map(|(_, value)| value).collect()
    }

    fn items(&self) -> Vec<(String, Self)> {
        self.keys().into_iter().filter_map(|key| self.0.get(&key).map(|value| (key, Self(value)))).collect()
    }

    /// The value of a feature, or at a path with dots.
    #[pyo3(signature = (path, default = None))]
    fn get(&self, py: Python, path: &str, default: Option<Py<PyAny>>) -> PyResult<Py<PyAny>> {
        self.__getitem__(Key::Path(path.into())).map_or_else(|_| default.into_py_any(py), |it| it.into_py_any(py))
    }

    /// The most general values that are instances of both. There are none where they clash.
    fn unify(&self, py: Python, other: &Self) -> PyResult<Vec<Self>> {
        Stop::default().run(py, || Ok(self.0.unify(&other.0)?.into_iter().map(Self).collect()))
    }

    fn subsumes(&self, py: Python, other: &Self) -> PyResult<bool> {
        Stop::default().run(py, || self.0.subsumes(&other.0))
    }

    /// Whether two paths lead to one node.
    fn shares(&self, path: &str, other: &str) -> bool {
        self.0.shares(path, other)
    }

    /// The value as a formula that NLTK's `Expression.fromstring` reads.
    /// With `shared`, a variable has one name in all the parts of a value.
    #[pyo3(signature = (*, shared = false))]
    fn to_logic(&self, shared: bool) -> String {
        if shared { self.0.to_shared_logic() } else { self.0.to_logic() }
    }

    fn __getitem__(&self, key: Key) -> PyResult<Self> {
        match key {
            Key::Path(path) => {
                self.0.get(&path).or_else(|| self.0.at(&path)).map(Self).ok_or(PyKeyError::new_err(path))
            }
            Key::Index(index) => {
                let elements = self.elements().unwrap_or_default();
                let index = usize::try_from(if index < 0 { index + elements.len() as isize } else { index });
                index
                    .ok()
                    .and_then(|it| elements.into_iter().nth(it))
                    .ok_or(PyIndexError::new_err("there is no such item"))
            }
        }
    }

    fn __len__(&self) -> usize {
        self.elements().map_or_else(|| self.0.feature_names().len(), |elements| elements.len())
    }

    fn __bool__(&self) -> bool {
        self.0.as_truth().unwrap_or_else(|| self.elements().is_none_or(|elements| !elements.is_empty()))
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyIterator>> {
        self.elements().map_or_else(|| PyList::new(py, self.keys()), |elements| PyList::new(py, elements))?.try_iter()
    }

    fn __contains__(&self, py: Python, wanted: &Bound<PyAny>) -> PyResult<bool> {
        match self.elements() {
            Some(elements) => PyList::new(py, elements)?.contains(wanted),
            None => Ok(wanted.extract::<String>().is_ok_and(|path| self.__getitem__(Key::Path(path)).is_ok())),
        }
    }

    fn __eq__(&self, other: &Bound<PyAny>) -> PyResult<bool> {
        match other.cast::<Self>() {
            Ok(other) => Ok(self.0.to_string() == other.get().0.to_string()),
            Err(_) => Ok(!other.is_none() && other.eq(self.scalar(other.py())?)?),
        }
    }

    fn __hash__(&self, py: Python) -> PyResult<isize> {
        let scalar = self.scalar(py)?.into_bound(py);
        if scalar.is_none() { self.0.to_string().into_bound_py_any(py)? } else { scalar }.hash()
    }

    fn __repr__(&self) -> String {
        self.0.to_string()
    }

    fn _repr_svg_(&self) -> Option<String> {
        (!self.0.feature_names().is_empty()).then(|| gelid::View::default().svg_matrix(&self.0))
    }
}
