//! A progress bar on standard error. It shows only on a terminal, and only once the work has proved long.

use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::lock::lock;

const PATIENCE: Duration = Duration::from_millis(400);

/// The bar that is on the screen, which all other output has to make way for.
static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// The bar goes when this does.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(sentences: usize) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} sentences, {eta} left");
        let bar = ProgressBar::with_draw_target(Some(sentences as u64), ProgressDrawTarget::hidden());
        Self(bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar())))
    }

    pub fn advance(&self) {
        if self.0.elapsed() > PATIENCE {
            lock(&SHOWN).get_or_insert_with(|| {
                self.0.set_draw_target(ProgressDrawTarget::stderr());
                self.0.clone()
            });
        }
        self.0.inc(1);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        *lock(&SHOWN) = None;
        self.0.finish_and_clear();
    }
}

/// Takes the bar off the screen while something is written.
pub fn aside<T>(write: impl FnOnce() -> T) -> T {
    match &*lock(&SHOWN) {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
