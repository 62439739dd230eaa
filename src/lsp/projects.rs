//! The grammars of the open files: loading them again after each edit, and publishing what is wrong.
//!
//! All slow work happens on workers. It comes back as an [`Event`] with the edition of the texts that it saw, and is
//! dropped if they have changed since.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use gelid::inspect::Kind;
use gelid::{Diagnostic, Draft, Loader, Sources};
use serde_json::{Value, json};

use super::documents::{Documents, Places, uri_of, whole_line};
use super::suites::{self, Verdicts};
use super::worker::Worker;
use super::{roots, wire};

/// Work that takes less is waited for, and longer work is answered in stages.
const INSTANT: Duration = Duration::from_millis(50);

pub enum Event {
    Message(Option<lsp_server::Message>),
    Progress(PathBuf, u64, Progress),
}

pub enum Progress {
    Loaded(Arc<Draft>, Option<Vec<Diagnostic>>, Duration),
    Linted(Vec<Diagnostic>),
    Syntax(PathBuf, Vec<Diagnostic>, Sources),
    Tested(PathBuf, Verdicts),
}

#[derive(Default)]
pub struct Project {
    pub draft: Option<Arc<Draft>>,
    pub diagnostics: Vec<Diagnostic>,
    pub is_current: bool,
    pub is_slow: bool,
    /// Whether the lints took too long to wait for.
    lints_late: Arc<AtomicBool>,
    edition: u64,
    published: HashSet<PathBuf>,
}

#[derive(Default)]
pub struct Tested {
    pub verdicts: Verdicts,
    edition: u64,
    cancelled: Arc<AtomicBool>,
}

pub struct Projects {
    pub documents: Documents,
    pub by_root: HashMap<PathBuf, Project>,
    pub suites: HashMap<PathBuf, Tested>,
    /// The grammar that a setting names.
    pub named: Option<PathBuf>,
    editions: u64,
    events: Sender<Event>,
    loads: Worker,
    syntax: Worker,
    lints: Worker,
    tests: Worker,
}

fn lint(draft: &Draft, is_late: &AtomicBool) -> Vec<Diagnostic> {
    let Some(grammar) = draft.grammar() else { return draft.diagnostics().to_vec() };
    let started = Instant::now();
    let found = grammar.check().map_or_else(|error| error.diagnostics().to_vec(), |audit| audit.warnings().to_vec());
    is_late.store(started.elapsed() > INSTANT, Ordering::Relaxed);
    found
}

impl Projects {
    pub fn new(events: Sender<Event>) -> Self {
        let [loads, syntax, lints, tests] = [(); 4].map(|()| Worker::start());
        let (documents, by_root, suites) = Default::default();
        Self { documents, by_root, suites, named: None, editions: 0, events, loads, syntax, lints, tests }
    }

    pub fn of(&self, path: &Path) -> Option<&Project> {
        self.by_root.get(self.documents.get(path)?.root.as_ref()?)
    }

    fn reporter(&self, root: &Path, edition: u64) -> impl Fn(Progress) + use<> {
        let (events, root) = (self.events.clone(), root.to_owned());
        move |progress| drop(events.send(Event::Progress(root.clone(), edition, progress)))
    }

    /// Finds each open file's grammar anew, and loads them all.
    pub fn survey(&mut self) {
        for path in Vec::from_iter(self.documents.keys().cloned()) {
            let root = roots::find(&path, self.named.as_deref(), &self.documents);
            self.documents.entry(path).and_modify(|document| document.root = root);
        }
        let roots: HashSet<_> = self.documents.values().filter_map(|document| document.root.clone()).collect();
        let unused =
            self.by_root.extract_if(|root, _| !roots.contains(root)).flat_map(|(_, project)| project.published);
        let mut cleared: Vec<_> = unused.collect();
        for (path, suite) in
            self.suites.extract_if(|path, _| self.documents.get(path).is_none_or(|it| it.root.is_none()))
        {
            suite.cancelled.store(true, Ordering::Relaxed);
            cleared.push(path);
        }
        cleared.iter().for_each(|path| self.publish(path, Vec::new()));
        roots.into_iter().for_each(|root| self.load(root));
    }

    pub fn edited(&mut self, path: &Path) {
        let Some(document) = self.documents.get(path) else { return };
        if roots::is_suite(path) {
            let root = roots::find(path, self.named.as_deref(), &self.documents);
            return if root == document.root { self.test(path) } else { self.survey() };
        }
        let (own, text) = (document.root.clone(), document.text.clone());
        let reads = |draft: &Arc<Draft>| draft.sources().names().any(|name| Loader::identity(Path::new(name)) == path);
        let concerned = self
            .by_root
            .iter()
            .filter(|(root, it)| Some(*root) == own.as_ref() || it.draft.as_ref().is_some_and(reads));
        Vec::from_iter(concerned.map(|(root, _)| root.clone())).into_iter().for_each(|root| self.load(root));
        if own.is_none() || self.of(path).is_some_and(|project| project.is_slow) {
            let report = self.reporter(own.as_deref().unwrap_or(path), self.of(path).map_or(0, |it| it.edition));
            let path = path.to_owned();
            self.syntax.give(path.clone(), move || {
                let (errors, sources) = gelid::syntax_errors(&path, &text);
                report(Progress::Syntax(path, errors, sources));
            });
        }
    }

    fn load(&mut self, root: PathBuf) {
        self.editions += 1;
        let report = self.reporter(&root, self.editions);
        let mut loader = Loader::default();
        for (path, document) in &self.documents {
            loader.set_text(path, &document.text);
            if let Some(suite) = self.suites.get(path).filter(|_| document.root.as_ref() == Some(&root)) {
                suite.cancelled.store(true, Ordering::Relaxed);
            }
        }
        let project = self.by_root.entry(root.clone()).or_default();
        project.edition = self.editions;
        project.is_current = false;
        let lints_late = project.lints_late.clone();
        self.loads.give(root.clone(), move || {
            let started = Instant::now();
            let draft = Draft::load(root, &loader);
            let time = started.elapsed();
            let is_quick = time < INSTANT && !lints_late.load(Ordering::Relaxed);
            let lints = is_quick.then(|| lint(&draft, &lints_late));
            report(Progress::Loaded(Arc::new(draft), lints, time));
        });
    }

    fn test(&mut self, path: &Path) {
        let Some(project) = self.of(path).filter(|project| project.is_current) else { return };
        let Some(grammar) = project.draft.as_ref().and_then(|draft| draft.grammar()).cloned() else { return };
        let (edition, document) = (project.edition, &self.documents[path]);
        let report = self.reporter(document.root.as_deref().unwrap_or(path), edition);
        let suite = self.suites.entry(path.into()).or_default();
        std::mem::take(&mut suite.cancelled).store(true, Ordering::Relaxed);
        let known = if suite.edition == edition { suite.verdicts.clone() } else { Verdicts::new() };
        let (path, text, cancelled) = (path.to_owned(), document.text.clone(), suite.cancelled.clone());
        self.tests.give(path.clone(), move || {
            suites::run(&grammar, &text, known, &cancelled, |verdicts| {
                report(Progress::Tested(path.clone(), verdicts))
            });
        });
    }

    pub fn advance(&mut self, root: &Path, edition: u64, progress: Progress) {
        let project = self.by_root.get_mut(root);
        let is_current = project.as_ref().map_or(0, |project| project.edition) == edition;
        match (progress, project) {
            // Even an outdated draft serves for navigation, where there is none yet.
            (Progress::Loaded(draft, _, time), Some(project)) if !is_current => {
                project.draft.get_or_insert(draft);
                project.is_slow = time > INSTANT;
            }
            _ if !is_current => {}
            (Progress::Loaded(draft, lints, time), Some(project)) => {
                project.is_current = true;
                project.is_slow = time > INSTANT;
                let old = project.draft.replace(draft.clone());
                project.diagnostics = lints.clone().unwrap_or_else(|| draft.diagnostics().to_vec());
                let lints_late = project.lints_late.clone();
                let report = self.reporter(root, edition);
                self.lints.give(root.into(), move || {
                    // Navigation needs the sound part of a broken grammar, and the index that a first look-up builds.
                    let _ = draft.sound_part().map(|grammar| grammar.items(Kind::Start));
                    // Freeing a large grammar takes a noticeable time, too.
                    drop(old);
                    if lints.is_none() && draft.grammar().is_some() {
                        report(Progress::Linted(lint(&draft, &lints_late)));
                    }
                });
                self.publish_all(root);
                let suites = self
                    .documents
                    .iter()
                    .filter(|(path, it)| roots::is_suite(path) && it.root.as_deref() == Some(root));
                Vec::from_iter(suites.map(|(path, _)| path.clone())).iter().for_each(|path| self.test(path));
            }
            (Progress::Linted(diagnostics), Some(project)) if diagnostics != project.diagnostics => {
                project.diagnostics = diagnostics;
                self.publish_all(root);
            }
            (Progress::Syntax(path, errors, sources), project)
                if project.as_ref().is_none_or(|project| !project.is_current && !errors.is_empty()) =>
            {
                let places = Places::new(&sources, &self.documents);
                self.publish(
                    &path,
                    errors.iter().map(|it| places.diagnostic(it, places.range(it.labels[0].span), 1)).collect(),
                );
            }
            (Progress::Tested(path, verdicts), _) => {
                let (Some(document), Some(suite)) = (self.documents.get(&path), self.suites.get_mut(&path)) else {
                    return;
                };
                let diagnostics = suites::diagnostics(&document.text, &verdicts, &self.documents);
                suite.verdicts = verdicts;
                suite.edition = edition;
                self.publish(&path, diagnostics);
            }
            _ => {}
        }
    }

    fn publish_all(&mut self, root: &Path) {
        let Some(Project { draft: Some(draft), diagnostics, published, .. }) = self.by_root.get(root) else { return };
        let places = Places::new(draft.sources(), &self.documents);
        let open =
            self.documents.iter().filter(|(path, it)| it.root.as_deref() == Some(root) && !roots::is_suite(path));
        let mut files: HashMap<_, _> =
            published.iter().chain(open.map(|it| it.0)).map(|it| (it.clone(), Vec::new())).collect();
        for diagnostic in diagnostics {
            let span = diagnostic.labels.first().map(|label| label.span);
            let (path, range) = span.map_or((root.into(), whole_line("", 0)), |it| (places.path(it), places.range(it)));
            files.entry(path).or_default().push(places.diagnostic(diagnostic, range, 1));
        }
        let published = files.iter().filter(|(_, found)| !found.is_empty()).map(|(path, _)| path.clone()).collect();
        files.into_iter().for_each(|(path, found)| self.publish(&path, found));
        self.by_root.entry(root.into()).and_modify(|project| project.published = published);
    }

    fn publish(&self, path: &Path, diagnostics: Vec<Value>) {
        let uri = uri_of(path, &self.documents);
        wire::notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": diagnostics}));
    }
}
