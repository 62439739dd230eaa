//! The texts that the editor has open, and the protocol's addresses and positions.
//!
//! A position counts UTF-16 units in the editor's text. The library's text is that one with its letters composed.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gelid::{Diagnostic, Loader, SourceId, Sources, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

pub struct Document {
    pub uri: String,
    pub text: String,
    /// The grammar that it belongs to, or that it tests.
    pub root: Option<PathBuf>,
}

/// By the [`Loader::identity`] of their paths.
pub type Documents = HashMap<PathBuf, Document>;

pub fn path_of(uri: &Value) -> Option<PathBuf> {
    let rest = uri.as_str()?.strip_prefix("file:")?;
    let path = percent_decode_str(rest.strip_prefix("//").unwrap_or(rest)).decode_utf8().ok()?;
    let path = path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path);
    Some(Loader::identity(Path::new(path)))
}

pub fn uri_of(path: &Path, documents: &Documents) -> String {
    if let Some(document) = documents.get(path) {
        return document.uri.clone();
    }
    let path = path.to_string_lossy();
    let path =
        if cfg!(windows) { format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/")).into() } else { path };
    format!("file://{}", utf8_percent_encode(&path, ESCAPED))
}

/// The byte at which each line starts.
fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
    [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect()
}

fn line_at(text: &str, start: usize) -> &str {
    text[start..].split(['\n', '\r']).next().unwrap_or_default()
}

/// The byte at a position. One past the end of a line or of the text is at that end.
pub fn offset(text: &str, position: &Value) -> Option<usize> {
    let (line, character) = (position["line"].as_u64()?, position["character"].as_u64()?);
    let Some(&start) = line_starts(text).get(line as usize) else { return Some(text.len()) };
    let mut units = 0;
    let before = line_at(text, start).chars().take_while(|letter| {
        units += letter.len_utf16() as u64;
        units <= character
    });
    Some(start + before.map(char::len_utf8).sum::<usize>())
}

pub fn whole_line(text: &str, line: usize) -> Value {
    let length = line_starts(text).get(line).map_or(0, |&start| line_at(text, start).encode_utf16().count());
    json!({"start": {"line": line, "character": 0}, "end": {"line": line, "character": length}})
}

pub fn whole_text(text: &str) -> Value {
    json!({"start": {"line": 0, "character": 0}, "end": whole_line(text, line_starts(text).len() - 1)["end"]})
}

struct File {
    path: PathBuf,
    starts: Vec<usize>,
    /// The text as the editor has it, with its line starts, where that is not the library's.
    written: Option<(String, Vec<usize>)>,
}

/// Turns the spans of some sources into the protocol's places.
pub struct Places<'a> {
    pub sources: &'a Sources,
    documents: &'a Documents,
    files: RefCell<HashMap<SourceId, Rc<File>>>,
}

impl<'a> Places<'a> {
    pub fn new(sources: &'a Sources, documents: &'a Documents) -> Self {
        Self { sources, documents, files: RefCell::default() }
    }

    fn file(&self, source: SourceId) -> Rc<File> {
        let read = || {
            let (path, text) = (Loader::identity(Path::new(self.sources.name(source))), self.sources.text(source));
            let written = || match self.documents.get(&path) {
                Some(document) => Some(Cow::from(&document.text)),
                None => std::fs::read_to_string(&path).ok().map(Cow::from),
            };
            let written =
                (!text.is_ascii()).then(written).flatten().filter(|text| !unicode_normalization::is_nfc(text));
            let written = written.map(|text| (text.to_string(), line_starts(&text)));
            Rc::new(File { path, starts: line_starts(&text), written })
        };
        self.files.borrow_mut().entry(source).or_insert_with(read).clone()
    }

    pub fn path(&self, span: Span) -> PathBuf {
        self.file(span.source).path.clone()
    }

    /// The line and the UTF-16 unit.
    pub fn position(&self, source: SourceId, offset: u32) -> (usize, usize) {
        let file = self.file(source);
        let line = file.starts.partition_point(|&start| start <= offset as usize) - 1;
        let mut before = self.sources.snippet(Span::new(source, file.starts[line]..offset as usize));
        if let Some(written) = file.written.as_ref().and_then(|(text, starts)| Some(line_at(text, *starts.get(line)?)))
        {
            let ends = Vec::from_iter(written.char_indices().map(|(at, _)| at).chain([written.len()]));
            let wanted = before.chars().count();
            before = &written[..ends[ends.partition_point(|&end| written[..end].nfc().count() <= wanted) - 1]];
        }
        (line, before.encode_utf16().count())
    }

    pub fn range(&self, span: Span) -> Value {
        let [start, end] = [span.start, span.end].map(|offset| self.position(span.source, offset));
        json!({"start": {"line": start.0, "character": start.1}, "end": {"line": end.0, "character": end.1}})
    }

    pub fn location(&self, span: Span) -> Value {
        json!({"uri": uri_of(&self.path(span), self.documents), "range": self.range(span)})
    }

    /// A `WorkspaceEdit`.
    pub fn edit<'t>(&self, edits: impl Iterator<Item = (Span, &'t str)>) -> Value {
        let mut changes = HashMap::<String, Vec<Value>>::new();
        for (span, text) in edits {
            let edit = json!({"range": self.range(span), "newText": text});
            changes.entry(uri_of(&self.path(span), self.documents)).or_default().push(edit);
        }
        json!({"changes": changes})
    }

    /// The diagnostic at `range`, with the labels from `first` on as related information.
    pub fn diagnostic(&self, diagnostic: &Diagnostic, range: Value, first: usize) -> Value {
        let labels =
            diagnostic.labels.iter().skip(first).filter(|it| !self.sources.name(it.span.source).starts_with('<'));
        let related = labels.map(|label| json!({"location": self.location(label.span), "message": label.message}));
        let lines = [&diagnostic.message].into_iter().chain(&diagnostic.notes).chain(&diagnostic.help);
        json!({
            "range": range,
            "severity": if diagnostic.is_error() { 1 } else { 2 },
            "code": diagnostic.code,
            "source": "gelid",
            "message": lines.map(String::as_str).collect::<Vec<_>>().join("\n"),
            "relatedInformation": related.collect::<Vec<_>>(),
        })
    }
}
