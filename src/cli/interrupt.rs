//! Ctrl-C. It sets a flag that the library's limits watch, so that work stops at a clean point.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::console::Status;

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SURVIVES: AtomicBool = AtomicBool::new(false);

/// How long work may take to notice, before the process ends without it. A read of standard input never notices.
const GRACE: Duration = Duration::from_millis(500);

pub fn listen() {
    // Without a handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(|| {
        let (is_repeated, survives) = (FLAG.swap(true, Ordering::Relaxed), SURVIVES.load(Ordering::Relaxed));
        if is_repeated || !survives {
            std::thread::sleep(GRACE);
            if is_set() || !survives {
                std::process::exit(Status::Interrupted.code().into());
            }
        }
    });
}

/// From now on only a second Ctrl-C ends the process, and only while the flag has not been cleared.
pub fn survive() {
    SURVIVES.store(true, Ordering::Relaxed);
}

/// Says whether the flag was set.
pub fn clear() -> bool {
    FLAG.swap(false, Ordering::Relaxed)
}

pub fn flag() -> Arc<AtomicBool> {
    FLAG.clone()
}

pub fn is_set() -> bool {
    FLAG.load(Ordering::Relaxed)
}
