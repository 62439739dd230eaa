//! Loading the grammar and running the suites again whenever one of their files is saved.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use gelid::Loader;
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::bench::Bench;
use super::cache::Flag;
use super::suites;
use crate::cli::lock::lock;

/// An editor may save in several steps.
const QUIET: Duration = Duration::from_millis(80);

struct Watch {
    bench: Arc<Bench>,
    watcher: RecommendedWatcher,
    files: HashSet<PathBuf>,
    run: Option<(Flag, JoinHandle<()>)>,
}

/// The first load is over when this returns.
pub fn start(bench: Arc<Bench>) -> notify::Result<()> {
    let (sender, events) = mpsc::channel::<notify::Result<Event>>();
    let mut watch = Watch { bench, watcher: notify::recommended_watcher(sender)?, files: HashSet::new(), run: None };
    watch.reload();
    thread::spawn(move || {
        for event in events.iter().flatten() {
            if watch.is_concerned(&event) {
                thread::sleep(QUIET);
                events.try_iter().for_each(drop);
                watch.reload();
            }
        }
    });
    Ok(())
}

impl Watch {
    /// A broken grammar may lack a file that is now being made.
    fn is_concerned(&self, event: &Event) -> bool {
        let is_awaited = |path: &Path| event.kind.is_create() && gelid::Formalism::of(path).is_some();
        let is_read = |path: &Path| path.ancestors().take(2).any(|it| self.files.contains(it));
        !event.kind.is_access()
            && event.paths.iter().any(|path| is_read(path) || is_awaited(path) && self.bench.is_broken())
    }

    fn reload(&mut self) {
        let files = self.bench.load().into_iter().chain(self.bench.suites.iter().cloned());
        for file in files.map(|file| Loader::identity(&file)) {
            // Many editors save by replacing a file, so its folder is watched. One that cannot be only goes unnoticed.
            let folder = if file.is_dir() { &file } else { file.parent().unwrap_or(&file) };
            if !self.files.contains(&file) {
                let _ = self.watcher.watch(folder, RecursiveMode::NonRecursive);
                self.files.insert(file);
            }
        }
        let Some(edition) = lock(&self.bench.state).good.clone() else { return };
        if self.bench.is_broken() {
            return;
        }
        if let Some((cancelled, run)) = self.run.take() {
            cancelled.store(true, Ordering::Relaxed);
            let _ = run.join();
        }
        let (bench, cancelled) = (self.bench.clone(), Flag::default());
        self.run = Some((cancelled.clone(), thread::spawn(move || suites::run(&bench, &edition.grammar, &cancelled))));
    }
}
