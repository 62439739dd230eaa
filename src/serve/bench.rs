//! What the workbench knows, and which part answers which question.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use gelid::{
    Diagnostic, Draft, Error, ErrorKind, Grammar, Limits, Loader, Model, OwnedParser, Parse, Reading, Sources,
};
use serde_json::{Value, json};

use super::cache::{Cache, Cancel, Flag};
use super::suites::Table;
use super::{chart, messages, names, readings};
use crate::cli::console::Failure;
use crate::cli::lock::lock;

pub type Answer = Result<Value, Failure>;

pub struct Bench {
    pub path: PathBuf,
    pub suites: Vec<PathBuf>,
    pub loader: Loader,
    pub limits: Limits,
    pub state: Mutex<State>,
}

#[derive(Default)]
pub struct State {
    /// The last grammar that had no error.
    pub good: Option<Arc<Edition>>,
    /// What is wrong with the files as they are now.
    broken: Option<(Value, Sources)>,
    loads: u64,
    pub table: Table,
}

/// One version of the grammar, with the work that was done on it.
pub struct Edition {
    pub grammar: Grammar,
    pub idle_parser: Mutex<Option<OwnedParser>>,
    pub parses: Cache<Parse>,
    pub readings: Cache<Reading>,
    pub models: Cache<(Model, Vec<String>)>,
}

/// One question.
pub struct Request<'a> {
    pub edition: &'a Edition,
    pub asked: &'a Value,
    pub cancel: &'a Cancel,
    limits: &'a Limits,
}

impl Request<'_> {
    pub fn text(&self, field: &str) -> &str {
        self.asked[field].as_str().unwrap_or_default()
    }

    pub fn texts(&self, field: &str) -> Vec<&str> {
        self.asked[field].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
    }

    pub fn number(&self, field: &str) -> usize {
        self.asked[field].as_u64().and_then(|number| u32::try_from(number).ok()).unwrap_or(0) as usize
    }

    pub fn limits_with(&self, flag: Flag) -> Limits {
        let mut limits = self.limits.clone();
        limits.interrupt = Some(flag);
        limits
    }

    pub fn limits(&self) -> Limits {
        self.limits_with(self.cancel.watch(Flag::default()))
    }
}

pub fn missing(what: &str) -> Failure {
    Diagnostic::error("unknown-name", format!("there is no such {what}")).into()
}

impl Bench {
    pub fn new(path: &Path, suites: &[PathBuf], loader: Loader, limits: Limits) -> Self {
        Self { path: path.into(), suites: suites.into(), loader, limits, state: Mutex::default() }
    }

    /// Reads the grammar again, and gives the files that it tried.
    pub fn load(&self) -> Vec<PathBuf> {
        let draft = Draft::load(&self.path, &self.loader);
        let mut state = lock(&self.state);
        state.loads += 1;
        state.broken = None;
        if let Some(grammar) = draft.grammar().cloned() {
            let (parses, readings, models) = (Cache::new(4), Cache::new(16), Cache::new(4));
            state.good = Some(Edition { grammar, idle_parser: Mutex::default(), parses, readings, models }.into());
        } else {
            let errors = draft.diagnostics().iter().filter(|diagnostic| diagnostic.is_error());
            state.broken = Some((messages::all(errors, draft.sources()), draft.sources().clone()));
        }
        draft.sources().names().map(PathBuf::from).chain([self.path.clone()]).collect()
    }

    pub fn is_broken(&self) -> bool {
        lock(&self.state).broken.is_some()
    }

    pub fn answer(&self, question: &str, asked: &Value, cancel: &Cancel) -> Value {
        let failure = |error: &Error| json!({"errors": messages::all(error.diagnostics().iter(), error.sources())});
        let mut tries = 0..3;
        loop {
            return match self.dispatch(question, asked, cancel) {
                Ok(answer) => answer,
                // Another request was cancelled while it worked on the same parse.
                Err(Failure::Library(error))
                    if error.kind() == ErrorKind::Interrupted && !cancel.is_cancelled() && tries.next().is_some() =>
                {
                    continue;
                }
                Err(Failure::Library(error)) => failure(&error),
                Err(Failure::Refusal(error)) => {
                    json!({"errors": messages::all([&*error].into_iter(), &Sources::default())})
                }
                Err(Failure::Io(error)) => {
                    json!({"errors": [{"code": "io", "message": error.to_string(), "labels": [], "notes": []}]})
                }
            };
        }
    }

    fn dispatch(&self, question: &str, asked: &Value, cancel: &Cancel) -> Answer {
        let state = lock(&self.state);
        let good = state.good.clone();
        match question {
            "state" => {
                let errors = state.broken.as_ref().map(|(errors, _)| errors);
                let name = self.path.to_string_lossy();
                return Ok(
                    json!({"name": name, "loads": state.loads, "broken": errors, "isUsable": good.is_some(), "suites": state.table.progress()}),
                );
            }
            "suites" => return Ok(state.table.rows()),
            "source" => {
                let sources = state.broken.as_ref().map(|it| &it.1).or(good.as_ref().map(|it| it.grammar.sources()));
                return names::source(sources.ok_or_else(|| missing("file"))?, asked);
            }
            _ => drop(state),
        }
        let edition = good.ok_or_else(|| Diagnostic::error("no-grammar", "the grammar has errors"))?;
        let request = Request { edition: &edition, asked, cancel, limits: &self.limits };
        match question {
            "readings" => readings::list(&request),
            "choices" => readings::choices(&request),
            "node" => readings::node(&request),
            "picture" => readings::picture(&request),
            "why" => readings::why(&request),
            "generate" => readings::generate(&request),
            "chart" => chart::spans(&request),
            "edge" => chart::edge(&request),
            "try" => chart::try_rule(&request),
            "show" => names::show(&request),
            _ => Err(missing("question")),
        }
    }
}
