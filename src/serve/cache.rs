//! The last few parses, readings and models, and the cancelling of work on them.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use gelid::Error;

use crate::cli::lock::lock;

pub type Flag = Arc<AtomicBool>;

/// The flags of all that one request works on. A parse keeps its flag, so one that was cancelled is of no more use.
#[derive(Clone, Default)]
pub struct Cancel {
    flags: Arc<Mutex<Vec<Flag>>>,
    cancelled: Flag,
}

impl Cancel {
    pub fn watch(&self, flag: Flag) -> Flag {
        let mut flags = lock(&self.flags);
        flag.fetch_or(self.is_cancelled(), Ordering::Relaxed);
        flags.push(flag.clone());
        flag
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
        lock(&self.flags).iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// What the request has built outlives it.
    pub fn finish(&self) {
        lock(&self.flags).clear();
    }
}

pub struct Cache<T> {
    /// The last used comes first.
    entries: Mutex<VecDeque<(String, Flag, Arc<T>)>>,
    most: usize,
}

impl<T> Cache<T> {
    pub fn new(most: usize) -> Self {
        Self { entries: Mutex::default(), most }
    }

    pub fn peek(&self, key: &str) -> Option<Arc<T>> {
        lock(&self.entries).iter().find(|(own, ..)| own == key).map(|(.., value)| value.clone())
    }

    /// `make` gets a new flag, and gives its result with the flag that stops work on it.
    pub fn get(
        &self,
        key: String,
        cancel: &Cancel,
        make: impl FnOnce(Flag) -> Result<(T, Flag), Error>,
    ) -> Result<(Arc<T>, Flag), Error> {
        let known = {
            let mut entries = lock(&self.entries);
            entries.retain(|(_, flag, _)| !flag.load(Ordering::Relaxed));
            entries.iter().position(|(own, ..)| *own == key).and_then(|place| entries.remove(place))
        };
        let (flag, value) = match known {
            Some((_, flag, value)) => (cancel.watch(flag), value),
            None => make(cancel.watch(Flag::default())).map(|(value, flag)| (flag, Arc::new(value)))?,
        };
        let mut entries = lock(&self.entries);
        entries.push_front((key, flag.clone(), value.clone()));
        entries.truncate(self.most);
        Ok((value, flag))
    }
}
