//! Running the library without the GIL, so that other threads go on and Ctrl-C is heard.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use gelid::{Error, ErrorKind, Limits};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::messages::{diagnostics, rendered};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
const STACK: usize = 8 << 20;

/// What stops the work of one object, and of those that come from it.
#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// A timeout of 0 is none, as in the command.
    pub fn limits(&self, timeout: Option<f64>, max_edges: Option<usize>) -> PyResult<Limits> {
        let mut limits = Limits::default();
        if let Some(seconds) = timeout {
            let timeout = Duration::try_from_secs_f64(seconds).map_err(|it| PyValueError::new_err(it.to_string()))?;
            limits.timeout = Some(timeout).filter(|timeout| !timeout.is_zero());
        }
        limits.max_edges = max_edges.unwrap_or(limits.max_edges);
        limits.interrupt = Some(self.0.clone());
        Ok(limits)
    }

    /// Python only runs signal handlers when its own thread asks, so the work gets another. A panic ends there too.
    pub fn run<T: Send>(&self, py: Python, work: impl FnOnce() -> Result<T, Error> + Send) -> PyResult<T> {
        let outcome = py.detach(|| {
            thread::scope(|scope| {
                let (done, waiting) = mpsc::channel::<()>();
                let worker = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                    let _done = done;
                    work()
                })?;
                let mut signal = Ok(());
                while signal.is_ok() && waiting.recv_timeout(SIGNAL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                    signal = Python::attach(|py| py.check_signals());
                }
                self.0.fetch_or(signal.is_err(), Ordering::Relaxed);
                let outcome = worker.join();
                self.0.store(false, Ordering::Relaxed);
                signal.map(|()| outcome)
            })
        })?;
        match outcome {
            Ok(result) => result.map_err(|error| raise(py, &error)),
            Err(_) => Err(exception(py, "InternalError", "gelid has a bug; please report it".into(), Vec::new())),
        }
    }
}

pub fn raise(py: Python, error: &Error) -> PyErr {
    let class = if error.kind() == ErrorKind::Input { "InputError" } else { "LimitError" };
    let all = diagnostics(error.diagnostics(), error.sources());
    exception(py, class, rendered(&all), all)
}

fn exception(py: Python, class: &str, text: String, all: Vec<crate::messages::Diagnostic>) -> PyErr {
    let made = py.import("gelid._errors").and_then(|errors| errors.getattr(class)?.call1((text, all)));
    made.map_or_else(|error| error, PyErr::from_value)
}
