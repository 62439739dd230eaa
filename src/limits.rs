//! Bounds on the work that one input may cause.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use gelid_syntax::Diagnostic;

/// Bounds on the work for one sentence, expression or query. Past one, the result is an [`Error`](crate::Error) of
/// kind [`Limit`](crate::ErrorKind::Limit).
///
/// ```
/// let mut limits = gelid::Limits::default();
/// limits.max_edges = 10_000;
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Wall-clock time. The default is 60 s, or the seconds in the environment variable `GELID_TIMEOUT`, where 0 is none.
    pub timeout: Option<Duration>,
    /// Edges in the chart, up to 100 million. It may have twelve times as many derivations, and always twelve million.
    pub max_edges: usize,
    /// Template calls, choices and reductions in one evaluation.
    pub max_steps: u64,
    /// Work stops soon after this is set, from another thread or a signal handler.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// The structures that one sentence may add to the chart, in cells of eight bytes.
    pub(crate) max_cells: usize,
}

/// Time is the one limit that depends on the machine, so the machine's environment may set it.
static DEFAULT_TIMEOUT: LazyLock<Option<Duration>> = LazyLock::new(|| {
    let seconds = std::env::var("GELID_TIMEOUT").ok().and_then(|text| text.trim().parse().ok());
    let chosen = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    Some(chosen.unwrap_or(Duration::from_secs(60))).filter(|timeout| !timeout.is_zero())
});

impl Default for Limits {
    fn default() -> Self {
        Self {
            timeout: *DEFAULT_TIMEOUT,
            max_edges: 1_000_000,
            max_steps: 2_000_000,
            interrupt: None,
            max_cells: 1 << 27,
        }
    }
}

impl Limits {
    /// Edges and links have numbers of 32 bits, which no limit may let run out.
    #[inline]
    pub(crate) fn most_edges(&self) -> usize {
        self.max_edges.min(100_000_000)
    }

    #[inline]
    pub(crate) fn most_links(&self) -> usize {
        self.most_edges().max(1_000_000) * 12
    }
}

/// [`Limits`] with the clock running.
#[derive(Clone)]
pub(crate) struct Watch {
    pub limits: Limits,
    deadline: Option<Instant>,
}

impl Watch {
    pub fn start(limits: &Limits) -> Self {
        Self {
            deadline: limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            limits: limits.clone(),
        }
    }

    /// Starts the clock again, for work that has taken this long so far.
    pub fn resume(&mut self, spent: Duration) {
        self.deadline =
            self.limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout.saturating_sub(spent)));
    }

    /// Reads the clock, so call it every thousand steps or so.
    pub fn check(&self) -> Result<(), Box<Diagnostic>> {
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Diagnostic::interrupted().into());
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            let seconds = self.limits.timeout.unwrap_or_default().as_secs_f64();
            let message = format!("stopped at the time limit of {seconds} s");
            return Err(Diagnostic::limit("time-limit", message).help("raise it with `--timeout`").into());
        }
        Ok(())
    }
}
