//! Breaking text into lines. What fits on its line stays on it.

use std::borrow::Cow;

use unicode_width::UnicodeWidthStr;

use crate::ast::descend;

const WIDTH: usize = 100;
/// Beyond this, indentation would leave no room for the text.
const DEEPEST_INDENT: usize = 60;
/// Items up to this width are easier to read side by side than in a column.
const SHORT: usize = 32;
const STEP: usize = 2;

/// Text with the places at which it may break.
pub(super) struct Doc {
    form: Form,
    /// Its width on one line.
    width: usize,
}

enum Form {
    Text(Cow<'static, str>),
    Row(Vec<Doc>),
    /// Items between commas and brackets, which break into an indented block.
    Block {
        open: &'static str,
        items: Vec<Doc>,
        close: &'static str,
    },
    /// Parts between spaces, which go on in indented lines where the line is full.
    Flow(Vec<Doc>),
    /// Parts between spaces, or else each on an indented line of its own.
    Stack(Vec<Doc>),
}

impl Doc {
    pub fn text(text: impl Into<Cow<'static, str>>) -> Self {
        let text = text.into();
        Self { width: if text.is_ascii() { text.len() } else { text.width() }, form: Form::Text(text) }
    }

    pub fn row(parts: impl Into<Vec<Self>>) -> Self {
        let parts = parts.into();
        Self { width: joined_width(&parts, 0), form: Form::Row(parts) }
    }

    pub fn block(open: &'static str, items: impl IntoIterator<Item = Self>, close: &'static str) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        Self { width: open.len() + joined_width(&items, 2) + close.len(), form: Form::Block { open, items, close } }
    }

    pub fn flow(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().collect();
        Self { width: joined_width(&parts, 1), form: Form::Flow(parts) }
    }

    pub fn stack(parts: Vec<Self>) -> Self {
        Self { width: joined_width(&parts, 1), form: Form::Stack(parts) }
    }

    /// This with `text` before it.
    pub fn after(self, text: impl Into<Cow<'static, str>>) -> Self {
        Self::row([Self::text(text), self])
    }

    /// This with `text` after it.
    pub fn before(self, text: &'static str) -> Self {
        Self::row([self, Self::text(text)])
    }

    /// The width up to the first place at which it may break, if there is one.
    fn lead(&self) -> Option<usize> {
        descend(|| match &self.form {
            Form::Text(_) => None,
            Form::Block { open, items, .. } => (!items.is_empty()).then_some(open.len()),
            Form::Flow(parts) | Form::Stack(parts) => match parts.as_slice() {
                [] => None,
                [only] => only.lead(),
                [first, ..] => Some(first.lead().unwrap_or(first.width)),
            },
            Form::Row(parts) => {
                let (index, lead) = parts.iter().enumerate().find_map(|(index, part)| Some((index, part.lead()?)))?;
                Some(joined_width(&parts[..index], 0) + lead)
            }
        })
    }
}

impl Drop for Doc {
    fn drop(&mut self) {
        if let Form::Row(parts) | Form::Flow(parts) | Form::Stack(parts) | Form::Block { items: parts, .. } =
            &mut self.form
        {
            descend(|| parts.clear());
        }
    }
}

fn joined_width(parts: &[Doc], gap: usize) -> usize {
    parts.iter().map(|part| part.width).sum::<usize>() + gap * parts.len().saturating_sub(1)
}

pub(super) fn one_line(doc: &Doc) -> String {
    let mut page = Page::default();
    page.flat(doc);
    page.text
}

pub(super) fn wrapped(doc: &Doc) -> String {
    let mut page = Page::default();
    page.write(doc, 0);
    page.text
}

#[derive(Default)]
struct Page {
    text: String,
    column: usize,
    /// That of the current line.
    indent: usize,
}

impl Page {
    fn mark(&mut self, ascii: &str) {
        self.text.push_str(ascii);
        self.column += ascii.len();
    }

    fn new_line(&mut self, indent: usize) {
        self.indent = indent;
        self.column = indent.min(DEEPEST_INDENT);
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n(' ', self.column));
    }

    fn fits(&self, width: usize) -> bool {
        self.column + width <= WIDTH
    }

    fn flat(&mut self, doc: &Doc) {
        let (open, parts, gap, close) = match &doc.form {
            Form::Text(text) => {
                self.text.push_str(text);
                self.column += doc.width;
                return;
            }
            Form::Row(parts) => ("", parts, "", ""),
            Form::Flow(parts) | Form::Stack(parts) => ("", parts, " ", ""),
            Form::Block { open, items, close } => (*open, items, ", ", *close),
        };
        self.mark(open);
        for (index, part) in parts.iter().enumerate() {
            self.mark(if index > 0 { gap } else { "" });
            descend(|| self.flat(part));
        }
        self.mark(close);
    }

    /// Writes `doc`, leaving room for `trail` columns after it.
    fn write(&mut self, doc: &Doc, trail: usize) {
        if self.fits(doc.width + trail) {
            return self.flat(doc);
        }
        descend(|| match &doc.form {
            Form::Row(parts) => self.row(parts, trail),
            Form::Flow(parts) => self.flow(parts, trail),
            Form::Stack(parts) => self.stack(parts, trail),
            Form::Block { open, items, close } if !items.is_empty() => self.block(open, items, close),
            Form::Text(_) | Form::Block { .. } => self.flat(doc),
        });
    }

    fn row(&mut self, parts: &[Doc], trail: usize) {
        for (index, part) in parts.iter().enumerate() {
            self.write(part, joined_width(&parts[index + 1..], 0) + trail);
        }
    }

    fn flow(&mut self, parts: &[Doc], trail: usize) {
        let indent = self.indent + STEP;
        for (index, part) in parts.iter().enumerate() {
            let trail = if index + 1 == parts.len() { trail } else { 0 };
            if index > 0 {
                // What breaks even on a line of its own may as well start on this one.
                let breaks = indent.min(DEEPEST_INDENT) + part.width + trail > WIDTH;
                let needed = breaks.then(|| part.lead()).flatten().unwrap_or(part.width + trail);
                if self.fits(1 + needed) { self.mark(" ") } else { self.new_line(indent) }
            }
            self.write(part, trail);
        }
    }

    fn stack(&mut self, parts: &[Doc], trail: usize) {
        let indent = self.indent + STEP;
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                self.new_line(indent);
            }
            self.write(part, if index + 1 == parts.len() { trail } else { 0 });
        }
    }

    /// Each item gets a line, but mere words and short items fill theirs.
    fn block(&mut self, open: &str, items: &[Doc], close: &str) {
        let outer = self.indent;
        let fills = items.iter().all(|item| item.width <= SHORT || matches!(item.form, Form::Text(_)));
        self.mark(open);
        for (index, item) in items.iter().enumerate() {
            if fills && index > 0 && self.fits(item.width + 2) {
                self.mark(" ")
            } else {
                self.new_line(outer + STEP)
            }
            self.write(item, 1);
            self.mark(if index + 1 < items.len() { "," } else { "" });
        }
        self.new_line(outer);
        self.mark(close);
    }
}
