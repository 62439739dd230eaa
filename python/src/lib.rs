//! The native part of the Python package. `gelid/_gelid.pyi` documents it.

mod grammar;
mod messages;
mod model;
mod parse;
mod value;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

#[pyfunction]
fn run_gelid(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gelid::cli::run(arguments))
}

#[pyfunction]
fn run_ace(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| gelid::ace::run(arguments))
}

#[pymodule]
mod _gelid {
    #[pymodule_export]
    use super::grammar::Grammar;
    #[pymodule_export]
    use super::messages::{Diagnostic, Explanation, Label};
    #[pymodule_export]
    use super::model::{Edge, Model, Update};
    #[pymodule_export]
    use super::parse::{Parse, Reading, Readings, Tree};
    #[pymodule_export]
    use super::value::Value;
    #[pymodule_export]
    use super::{run_ace, run_gelid};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
