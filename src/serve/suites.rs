//! The suites as a table, and what has changed in it since the run before.

use std::collections::HashMap;
use std::sync::atomic::Ordering;

use gelid::{ChangeKind, Grammar, Record, Settings, Suite};
use serde_json::{Value, json};

use super::bench::Bench;
use super::cache::Flag;
use super::messages;
use crate::cli::lock::lock;

#[derive(Default)]
pub struct Table {
    rows: Vec<Value>,
    errors: Vec<Value>,
    done: usize,
    failed: usize,
    changed: usize,
    runs: u64,
    /// From the last run that came to its end.
    records: HashMap<String, Record>,
}

impl Table {
    pub fn progress(&self) -> Value {
        json!({"runs": self.runs, "all": self.rows.len(), "done": self.done, "failed": self.failed, "changed": self.changed})
    }

    pub fn rows(&self) -> Value {
        json!({"rows": self.rows, "unreadable": self.errors})
    }
}

fn describe(change: &gelid::Change) -> String {
    match (change.kind, &change.before) {
        (ChangeKind::Tree, _) => "another tree".into(),
        (ChangeKind::Meaning, _) => "another meaning".into(),
        (_, Some(before)) => format!("had {before}"),
        (_, None) => "was stopped".into(),
    }
}

/// Fills the table anew, until it is cancelled.
pub fn run(bench: &Bench, grammar: &Grammar, cancelled: &Flag) {
    let (mut items, mut rows, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for path in &bench.suites {
        match Suite::load_with(path, grammar.sources().loader()) {
            Ok(suite) => {
                let row = |it: &gelid::Item| json!({"suite": suite.name(), "line": it.line, "sentence": it.sentence, "expected": it.expected.to_string()});
                rows.extend(suite.items().iter().map(row));
                items.extend_from_slice(suite.items());
            }
            Err(error) => errors.push(messages::all(error.diagnostics().iter(), error.sources())),
        }
    }
    let earlier = {
        let table = &mut lock(&bench.state).table;
        *table = Table {
            rows,
            errors,
            runs: table.runs + 1,
            records: std::mem::take(&mut table.records),
            ..Table::default()
        };
        table.records.clone()
    };
    let mut settings = Settings::default();
    settings.limits = bench.limits.clone();
    settings.limits.interrupt = Some(cancelled.clone());
    let (mut parser, mut records) = (grammar.parser(settings), HashMap::new());
    for (place, item) in items.into_iter().enumerate() {
        let outcome = parser.parse(&item.sentence).and_then(|parse| Ok((parse.count()?, Record::of(&parse)?)));
        if cancelled.load(Ordering::Relaxed) {
            return;
        }
        let (count, record) = outcome.map_or((None, Record::stopped()), |(count, record)| (Some(count), record));
        let passed = count.as_ref().is_some_and(|count| item.expected.is_met_by(count));
        let change = earlier.get(&item.sentence).and_then(|earlier| record.change_since(earlier));
        records.insert(item.sentence, record);
        let table = &mut lock(&bench.state).table;
        table.rows[place]["found"] = count.map_or("stopped".into(), |count| count.to_string()).into();
        table.rows[place]["passed"] = passed.into();
        table.rows[place]["change"] = change.as_ref().map(describe).into();
        table.done += 1;
        table.failed += usize::from(!passed);
        table.changed += usize::from(change.is_some());
    }
    lock(&bench.state).table.records = records;
}
