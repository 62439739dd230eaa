//! A saved run: a line of JSON that names the format and its version, and then one for each sentence.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use gelid_syntax::{Diagnostic, Sources, Span};
use serde_json::{Value, json};

use super::lines;
use super::record::{Kept, Record};
use crate::{Error, Grammar};

const FORMAT: &str = "gelid-run";
/// Version 2 only adds fields, so one reader serves both.
const VERSION: u64 = 2;

/// The readings that a grammar gave some sentences, to compare with what it gives later.
///
/// ```
/// use gelid::{ChangeKind, Grammar, Record, Run};
///
/// let old = Grammar::from_source("old.gel", "word a := S. rule Pair := S --> S + S.")?;
/// let mut run = Run::default();
/// run.insert("a a a", Record::of(&old.parse("a a a")?)?);
///
/// let new = Grammar::from_source("new.gel", "word a := A. rule Three := S --> A + A + A.")?;
/// let change = Record::of(&new.parse("a a a")?)?.change_since(run.get("a a a").unwrap());
/// assert_eq!(change.unwrap().kind, ChangeKind::Lost);
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Run {
    records: BTreeMap<String, Record>,
    /// The checksums of the grammar's lines, sorted. None where they were not kept.
    lines: Vec<u32>,
}

/// Spacing is no part of a sentence.
fn key(sentence: &str) -> String {
    sentence.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Run {
    /// An empty run that knows the lines of its grammar, for [`Run::edited_lines`].
    pub fn of(grammar: &Grammar) -> Self {
        let mut lines = Vec::from_iter(lines::checksums(grammar).into_iter().map(|(_, checksum)| checksum));
        lines.sort_unstable();
        lines.dedup();
        Self { records: BTreeMap::new(), lines }
    }

    /// The lines of a grammar that are new or changed since this run. None, if the run does not know its lines.
    pub fn edited_lines(&self, grammar: &Grammar) -> Vec<Span> {
        let is_new = |checksum| !self.lines.is_empty() && self.lines.binary_search(&checksum).is_err();
        lines::checksums(grammar).into_iter().filter(|&(_, checksum)| is_new(checksum)).map(|(line, _)| line).collect()
    }

    /// Adds a sentence, or replaces what it gave.
    pub fn insert(&mut self, sentence: &str, record: Record) {
        self.records.insert(key(sentence), record);
    }

    /// What a sentence gave.
    pub fn get(&self, sentence: &str) -> Option<&Record> {
        self.records.get(&key(sentence))
    }

    /// In alphabetical order.
    pub fn sentences(&self) -> impl Iterator<Item = &str> {
        self.records.keys().map(String::as_str)
    }

    /// Reads a file that [`Run::save`] wrote.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let unreadable = |cause: gelid_syntax::ReadError| Diagnostic::error("unreadable-file", cause.to_string());
        let source = sources.read(path.as_ref()).map_err(|cause| Error::input(vec![unreadable(cause)], &sources))?;
        let (text, mut end) = (sources.text(source), 0);
        let lines = text.split_inclusive('\n').map(|line| {
            end += line.len();
            (line.trim(), Span::new(source, end - line.len()..end - line.len() + line.trim_end().len()))
        });
        let mut lines = lines.filter(|(line, _)| !line.is_empty());
        let header = lines.next().unwrap_or(("", Span::new(source, 0..0)));
        read(header, lines).map_err(|fault| Error::input(vec![*fault], &sources))
    }

    /// Writes the file whole or not at all. It replaces only an earlier run or an empty file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.replace(&fs::canonicalize(path).unwrap_or_else(|_| path.into())).map_err(|cause| {
            let error = Diagnostic::error("unwritable-file", format!("cannot write {}: {cause}", path.display()));
            Error::input(vec![error], &Sources::default())
        })
    }

    fn replace(&self, path: &Path) -> io::Result<()> {
        if fs::metadata(path).is_ok_and(|file| !file.is_file() || file.len() > 0 && !is_a_run(path)) {
            return Err(io::Error::other("it is there already, and is not a saved run"));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::metadata(folder)?;
        // A file made in this way has the usual permissions, and not those of a temporary one.
        let file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
        let mut out = BufWriter::new(file.as_file());
        let lines: String = self.lines.iter().map(|checksum| format!("{checksum:08x}")).collect();
        writeln!(
            out,
            "{}",
            json!({"format": FORMAT, "version": VERSION, "sentences": self.records.len(), "lines": lines})
        )?;
        self.records.iter().try_for_each(|(sentence, record)| writeln!(out, "{}", line(sentence, record)))?;
        out.into_inner()?.sync_all()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    }
}

fn is_a_run(path: &Path) -> bool {
    let first = File::open(path).ok().and_then(|file| gelid_syntax::Lines::new(file).next()?.ok());
    first.and_then(|line| header(&line)).is_some()
}

fn header(line: &str) -> Option<Value> {
    serde_json::from_str::<Value>(line).ok().filter(|header| header["format"] == FORMAT)
}

fn line(sentence: &str, record: &Record) -> Value {
    let parse = |kept: &Kept| match &kept.homonyms[..] {
        [] => json!({"tree": kept.tree, "meaning": kept.meaning}),
        homonyms => json!({"tree": kept.tree, "meaning": kept.meaning, "homonyms": homonyms}),
    };
    let parses: Vec<_> = record.readings.iter().map(parse).collect();
    let count = record.count.as_ref().and_then(|count| count.to_string().parse::<serde_json::Number>().ok());
    json!({"input": sentence, "readings": count, "checksum": record.checksum, "parses": parses})
}

fn read<'a>((first, top): (&str, Span), lines: impl Iterator<Item = (&'a str, Span)>) -> Result<Run, Box<Diagnostic>> {
    let fault = |code, message: &str, span, label: &str| {
        Box::new(Diagnostic::error(code, message).label(span, label).help("`gelid test --save` writes a new one"))
    };
    let header = header(first).ok_or_else(|| fault("bad-run", "this file is not a saved run", top, "no header"))?;
    if !header["version"].as_u64().is_some_and(|version| (1..=VERSION).contains(&version)) {
        let message =
            format!("this run has format version {}, and gelid reads up to version {VERSION}", header["version"]);
        return Err(fault("run-version", &message, top, "the header"));
    }
    let (mut run, mut found) = (Run::default(), 0);
    let checksums = header["lines"].as_str().unwrap_or_default().as_bytes().chunks(8);
    run.lines = checksums.filter_map(|digits| u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()).collect();
    run.lines.sort_unstable();
    for (line, span) in lines {
        let damaged = || fault("bad-run", "this saved run is damaged", span, "this is not the record of a sentence");
        let (sentence, record) = read_record(line).ok_or_else(damaged)?;
        run.insert(&sentence, record);
        found += 1;
    }
    if header["sentences"].as_u64() != Some(found) {
        let label = format!("{} sentences are announced, and {found} follow", header["sentences"]);
        return Err(fault("bad-run", "this saved run is not whole", top, &label));
    }
    Ok(run)
}

fn read_record(line: &str) -> Option<(String, Record)> {
    let line: Value = serde_json::from_str(line).ok()?;
    let text = |value: &Value| value.as_str().map(str::to_owned);
    let count = match line.get("readings")? {
        Value::Null => None,
        count => Some(count.as_number()?.to_string().parse().ok()?),
    };
    let kept = |parse: &Value| {
        let numbers = parse["homonyms"].as_array().into_iter().flatten();
        let homonyms = numbers.map(|number| usize::try_from(number.as_u64()?).ok()).collect::<Option<_>>()?;
        Some(Kept { tree: text(&parse["tree"])?, meaning: text(&parse["meaning"]), homonyms })
    };
    let mut readings = line["parses"].as_array()?.iter().map(kept).collect::<Option<Vec<_>>>()?;
    readings.sort();
    Some((text(&line["input"])?, Record { count, readings, checksum: text(&line["checksum"]) }))
}
