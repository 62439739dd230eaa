//! A thread that does only the newest job for each file.

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};

type Job = (PathBuf, Box<dyn FnOnce() + Send>);

pub struct Worker(Sender<Job>);

impl Worker {
    pub fn start() -> Self {
        let (sender, jobs) = mpsc::channel::<Job>();
        std::thread::spawn(move || {
            let mut waiting: Vec<Job> = Vec::new();
            loop {
                let first = if waiting.is_empty() { jobs.recv().ok() } else { None };
                for job in first.into_iter().chain(jobs.try_iter()) {
                    waiting.retain(|(file, _)| *file != job.0);
                    waiting.push(job);
                }
                if waiting.is_empty() {
                    return;
                }
                waiting.remove(0).1();
            }
        });
        Self(sender)
    }

    pub fn give(&self, file: PathBuf, job: impl FnOnce() + Send + 'static) {
        let _ = self.0.send((file, Box::new(job)));
    }
}
