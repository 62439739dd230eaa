//! Diagnostics as text for people, and as JSON for programs.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

use ariadne::{Cache, Color, Config, Fmt, IndexType, Report, ReportKind, Source};
use serde_json::json;

use crate::{Diagnostic, Edit, Fix, Severity, Sources, Span};

/// How many characters of a source line are shown.
const WINDOW: usize = 120;
/// How many characters of a message's line are shown.
const LONGEST_MESSAGE: usize = 600;
/// Follows the true position in a heading, before the one that ariadne counts within the excerpt.
const END_OF_PLACE: char = '\u{1}';

impl Diagnostic {
    /// The diagnostic with excerpts of the sources, ending in a line end.
    ///
    /// ```
    /// use gelid_syntax::{Diagnostic, Sources, Span};
    ///
    /// let mut sources = Sources::default();
    /// let span = Span::new(sources.add("dogs.gel", "start Dgo."), 6..9);
    /// let text = Diagnostic::error("unknown-type", "no such type").label(span, "here").render(&sources, false);
    /// assert!(text.starts_with("error[unknown-type]: no such type\n") && text.contains("dogs.gel:1:7"));
    /// ```
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        let tint = if self.is_error() { Color::Red } else { Color::Yellow };
        let title = format!("{}[{}]", self.severity_name(), self.code);
        let title = if colour { title.fg(tint).to_string() } else { title };
        let mut text = format!("{title}: {}\n", readable(&self.message));
        text += &self.excerpts(sources, colour, tint).unwrap_or_default();
        let notes = self.notes.iter().map(|note| ("note", note));
        for (kind, remark) in notes.chain(self.help.iter().map(|help| ("help", help))) {
            text += &format!("  {kind}: {}\n", readable(remark).replace('\n', "\n        "));
        }
        // A fix that is only one of several, or that rewrites much, is left to the help.
        let mended = if let [fix] = &self.fixes[..] { fix.mended_lines(sources) } else { String::new() };
        if !mended.trim().is_empty() && mended.len() <= LONGEST_MESSAGE {
            text += &format!("   fix: {}\n", readable(mended.trim()).replace('\n', "\n        "));
        }
        text
    }

    /// One line of JSON, without a line end, with `severity`, `code`, `message`, `labels`, `notes` and `help`.
    ///
    /// A label has `file`, `line`, `column` and `message`. Where there are `fixes`, each has a `message` and `edits`,
    /// and an edit has `file`, `line`, `column`, `end_line`, `end_column` and `text`.
    pub fn to_json(&self, sources: &Sources) -> String {
        let labels = self.labels.iter().map(|label| {
            let (line, column) = sources.position(label.span);
            json!({"file": sources.name(label.span.source), "line": line, "column": column, "message": label.message})
        });
        let mut object = json!({
            "severity": self.severity_name(),
            "code": self.code,
            "message": self.message,
            "labels": labels.collect::<Vec<_>>(),
            "notes": self.notes,
            "help": self.help,
        });
        if !self.fixes.is_empty() {
            object["fixes"] = self.fixes.iter().map(|fix| fix_to_json(fix, sources)).collect();
        }
        object.to_string()
    }

    fn severity_name(&self) -> &'static str {
        match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }

    /// ariadne sees only the excerpts, so its work does not grow with the files.
    fn excerpts(&self, sources: &Sources, colour: bool, tint: Color) -> Option<String> {
        let mut excerpts = Excerpts::default();
        let places: Vec<_> = self.labels.iter().map(|label| excerpts.place(sources, label.span)).collect();
        let config = Config::new().with_color(colour).with_index_type(IndexType::Char);
        let mut report = Report::build(ReportKind::Error, places.first()?.clone()).with_config(config);
        for (index, (label, place)) in self.labels.iter().zip(places).enumerate() {
            let (order, tint) = (place.0 as i32, if index == 0 { tint } else { Color::Blue });
            let message = readable(&label.message).replace('\n', " ");
            report.add_label(ariadne::Label::new(place).with_message(message).with_color(tint).with_order(order));
        }
        let numbers: Vec<_> = excerpts.0.iter().map(|excerpt| excerpt.number).collect();
        let mut bytes = Vec::new();
        report.finish().write(excerpts, &mut bytes).ok()?;
        Some(renumber(&String::from_utf8_lossy(&bytes), &numbers))
    }
}

fn fix_to_json(fix: &Fix, sources: &Sources) -> serde_json::Value {
    let edit = |Edit { span, text }: &Edit| {
        let (line, column) = sources.position(*span);
        let (end_line, end_column) = sources.position(span.after());
        json!({
            "file": sources.name(span.source),
            "line": line,
            "column": column,
            "end_line": end_line,
            "end_column": end_column,
            "text": text,
        })
    };
    json!({"message": fix.message, "edits": fix.edits.iter().map(edit).collect::<Vec<_>>()})
}

/// To ariadne each excerpt is a first line. This gives its drawing the true line numbers, and drops its title.
fn renumber(drawing: &str, numbers: &[usize]) -> String {
    let width = numbers.iter().max().map_or(1, |largest| largest.to_string().len());
    let mut numbers = numbers.iter();
    let mut text = String::new();
    for line in drawing.lines().skip(1) {
        let numbered = line.split_once('│').and_then(|(gutter, rest)| Some((gutter.strip_suffix("1 ")?, rest)));
        let line = if let Some((place, rest)) = line.split_once(END_OF_PLACE) {
            let rest = rest.trim_start_matches(|c: char| c == ':' || c.is_ascii_digit());
            format!("{}{place}{rest}", " ".repeat(width - 1))
        } else if let Some((gutter, rest)) = numbered {
            format!("{gutter}{:>width$} │{rest}", numbers.next().unwrap_or(&1))
        } else if line.contains('│') {
            format!("{}{line}", " ".repeat(width - 1))
        } else {
            line.replacen('─', &"─".repeat(width), 1)
        };
        text += line.trim_end();
        text.push('\n');
    }
    text
}

/// A line of a source, or a part of a long one.
struct Excerpt {
    heading: String,
    number: usize,
    shown: Span,
    /// How many characters stand before `shown`, to mark a cut.
    margin: usize,
    source: Source,
}

#[derive(Default)]
struct Excerpts(Vec<Excerpt>);

impl Excerpts {
    /// An excerpt that shows the start of `span`, and the characters of it to underline.
    fn place(&mut self, sources: &Sources, span: Span) -> (usize, Range<usize>) {
        let shows = |excerpt: &Excerpt| {
            excerpt.shown.source == span.source && (excerpt.shown.start..excerpt.shown.end).contains(&span.start)
        };
        let index = self.0.iter().position(shows).unwrap_or_else(|| {
            self.0.push(Excerpt::around(sources, span));
            self.0.len() - 1
        });
        let Excerpt { shown, margin, .. } = self.0[index];
        let column = |end: u32| margin + sources.snippet(Span { end: end.min(shown.end), ..shown }).chars().count();
        let start = column(span.start);
        (index, start..column(span.end).max(start + 1))
    }
}

impl Excerpt {
    fn around(sources: &Sources, span: Span) -> Self {
        let (number, line) = sources.line(span);
        let whole = sources.snippet(line);
        let before = sources.snippet(Span { end: span.start, ..line });
        let is_near = whole.chars().nth(WINDOW).is_none() || before.chars().nth(WINDOW * 2 / 3).is_none();
        let start = if is_near { 0 } else { before.char_indices().nth_back(WINDOW / 3).map_or(0, |(at, _)| at) };
        let end = whole[start..].char_indices().nth(WINDOW).map_or(whole.len(), |(at, _)| start + at);
        let lead = if start > 0 { "…" } else { "" };
        // The space gives a span at the end of the line something to underline.
        let trail = if end < whole.len() { "…" } else { " " };
        let text = format!("{lead}{}{trail}", whole[start..end].replace('\t', " ").replace(is_unprintable, "\u{fffd}"));
        let (_, column) = sources.position(span);
        let name = sources.name(span.source).replace(is_unprintable, "\u{fffd}");
        Self {
            heading: format!("{name}:{number}:{column}{END_OF_PLACE}"),
            number,
            shown: Span { start: line.start + start as u32, end: line.start + end as u32, ..line },
            margin: lead.chars().count(),
            source: Source::from(text),
        }
    }
}

impl Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&Source, impl std::fmt::Debug> {
        self.0.get(*index).map(|excerpt| &excerpt.source).ok_or("no such excerpt")
    }

    fn display<'a>(&self, index: &'a usize) -> Option<impl Display + 'a> {
        self.0.get(*index).map(|excerpt| excerpt.heading.clone())
    }
}

/// What would break the line or steer the terminal.
fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}' | '\u{2029}')
}

fn readable(message: &str) -> String {
    let line = |line| clip(line, LONGEST_MESSAGE).replace('\t', " ").replace(is_unprintable, "\u{fffd}");
    message.lines().map(line).collect::<Vec<_>>().join("\n")
}

/// At most `length` characters of `text`, and a mark where more follow.
pub(crate) fn clip(text: &str, length: usize) -> Cow<'_, str> {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}
