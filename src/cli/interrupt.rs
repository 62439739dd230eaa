//! Ctrl-C. It sets a flag that the library's limits watch, so that work stops at a clean point.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::console::Status;

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// How long work may take to notice, before the process ends without it. A read of standard input never notices.
const GRACE: Duration = Duration::from_millis(500);

pub fn listen() {
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(|| {
        FLAG.store(true, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        std::process::exit(Status::Interrupted.code().into());
    });
}

pub fn flag() -> Arc<AtomicBool> {
    FLAG.clone()
}

pub fn is_set() -> bool {
    FLAG.load(Ordering::Relaxed)
}
