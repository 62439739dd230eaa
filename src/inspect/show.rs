//! All that is known of a name, as text for a person.

use gelid_syntax::{Span, counted};

use super::item::Item;
use super::words::Analysis;
use crate::grammar::mentions::Kind;
use crate::render::text::printable;
use crate::{Error, Grammar, Value, View};

/// The most names, places, forms, values and source lines in one section, unless [`View::full`] is set.
const MOST_NAMES: usize = 40;
const MOST_PLACES: usize = 6;
const MOST_FORMS: usize = 24;
const MOST_VALUES: usize = 4;
const MOST_LINES: usize = 30;
/// The most forms even then, since lexical rules may have no end.
const ALL_FORMS: usize = 2000;
const LINE: usize = 100;

impl Grammar {
    /// What `gelid show` prints: each item with this name, and the analyses of the word with this form.
    ///
    /// An unknown name is an error that has the near matches.
    pub fn show(&self, name: &str, view: &View) -> Result<String, Error> {
        let items = self.look_up(name.trim());
        let mut sections = items.iter().map(|item| item.show(view)).collect::<Result<Vec<_>, _>>()?;
        let analyses = self.analyses(name)?;
        if analyses.iter().any(|analysis| !analysis.affixes.is_empty() || !items.contains(&analysis.entry)) {
            let mut page = Page { grammar: self, view, text: format!("word form {}\n", printable(name.trim())) };
            page.analyses(&analyses);
            sections.push(page.text);
        }
        sections.extend(sections.is_empty().then(|| self.show_token(name.trim(), view)).flatten());
        if sections.is_empty() {
            return Err(Error::input(vec![self.unknown_name(name.trim())], self.sources()));
        }
        Ok(sections.join("\n"))
    }

    /// For a token that is no word on its own: the rules and the longer entries that have it.
    fn show_token(&self, token: &str, view: &View) -> Option<String> {
        let _names = self.enter();
        let lexicon = &self.0.lexicon;
        let folded = lexicon.morphology.fold(token);
        let entries = lexicon.entries.iter().filter(|entry| entry.tokens.iter().any(|own| own.text() == *folded));
        let places: Vec<_> = entries.map(|entry| entry.name.span).collect();
        let mut page = Page { grammar: self, view, text: format!("token {}\n", printable(token)) };
        page.places("part of", &places);
        (!places.is_empty()).then_some(page.text)
    }
}

impl Item {
    /// Its part of what [`Grammar::show`] gives.
    pub fn show(&self, view: &View) -> Result<String, Error> {
        let text = format!("{} {}\n", self.kind(), printable(self.name()));
        let mut page = Page { grammar: &self.grammar, view, text };
        self.doc().lines().for_each(|line| page.line(1, line));
        page.names("introduced by", self.introduced_by().as_slice());
        let definitions = self.definitions();
        for definition in definitions.iter().take(page.most(MOST_PLACES)) {
            page.line(1, &format!("defined at {}", page.place(definition.name)));
            if !matches!(self.kind(), Kind::Type | Kind::Feature) {
                page.source(definition.whole);
            }
        }
        page.more(1, definitions.len(), MOST_PLACES, "definition");
        page.names(if self.kind() == Kind::Type { "parents" } else { "instance of" }, &self.parents());
        page.names("children", &self.children());
        page.names("features", &self.features());
        page.constraints(self);
        page.names("written with", &self.written_values());
        if self.kind() == Kind::Entry {
            page.paradigm(self)?;
        }
        page.places("used at", &self.uses());
        match self.values() {
            // A recursive template has values without end, and is worth showing all the same.
            Err(error) if self.kind() == Kind::Template => page.line(1, &format!("value: none shown, since {error}")),
            values => page.values(&values?, self),
        }
        Ok(page.text)
    }
}

impl View {
    /// A value as one line of GEL where that is short, and otherwise as a matrix.
    pub fn show(&self, value: &Value) -> String {
        let part = self.path.iter().try_fold(value.clone(), |value, step| value.step(step));
        let line = part.map_or("NULL".into(), |part| part.to_string());
        if self.depth.is_none() && line.chars().count() <= self.width.unwrap_or(LINE).min(LINE) {
            return printable(&line) + "\n";
        }
        let mut text = Vec::new();
        // Writing to memory does not fail.
        let _ = Self { keeps_removed: true, ..self.clone() }.write_value(value, &mut text);
        String::from_utf8_lossy(&text).into_owned()
    }
}

struct Page<'a> {
    grammar: &'a Grammar,
    view: &'a View,
    text: String,
}

impl Page<'_> {
    fn most(&self, usual: usize) -> usize {
        if self.view.full { usize::MAX } else { usual }
    }

    fn line(&mut self, level: usize, text: &str) {
        self.text += format!("{}{}", "  ".repeat(level), printable(text)).trim_end();
        self.text.push('\n');
    }

    fn more(&mut self, level: usize, count: usize, usual: usize, noun: &str) {
        if count > self.most(usual) {
            self.line(level, &format!("… and {}", counted(count - usual, &format!("more {noun}"))));
        }
    }

    fn place(&self, span: Span) -> String {
        let sources = self.grammar.sources();
        format!("{}:{}", sources.name(span.source), sources.position(span).0)
    }

    fn short_place(&self, span: Span) -> String {
        self.place(span).rsplit(std::path::is_separator).next().unwrap_or_default().to_owned()
    }

    /// Items after a heading, on as many lines as they need.
    fn list(&mut self, heading: &str, mut items: Vec<String>, usual: usize) {
        if items.len() > self.most(usual) {
            let more = format!("and {} more", items.len() - usual);
            items.splice(usual.., [more]);
        }
        let mut line = format!("{heading}:");
        for (at, item) in items.iter().enumerate() {
            if at > 0 && line.chars().count() + item.chars().count() + 4 > LINE {
                self.line(1, &std::mem::replace(&mut line, " ".into()));
            }
            line += &format!(" {item}{}", if at + 1 < items.len() { "," } else { "" });
        }
        if !items.is_empty() {
            self.line(1, &line);
        }
    }

    fn names(&mut self, heading: &str, items: &[Item]) {
        self.list(heading, items.iter().map(|item| item.name().to_owned()).collect(), MOST_NAMES);
    }

    fn places(&mut self, heading: &str, spans: &[Span]) {
        let mut places: Vec<_> = spans.iter().map(|&span| self.short_place(span)).collect();
        places.dedup();
        self.list(heading, places, MOST_PLACES);
    }

    /// The user's own text, with its lines as they stand to each other.
    fn source(&mut self, span: Span) {
        let sources = self.grammar.sources();
        let text = " ".repeat(sources.position(span).1 - 1) + &sources.snippet(span).replace('\t', "        ");
        let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        let margin = lines.iter().map(|line| line.len() - line.trim_start_matches(' ').len()).min().unwrap_or(0);
        lines.iter().take(self.most(MOST_LINES)).for_each(|line| self.line(2, &line[margin..]));
        self.more(2, lines.len(), MOST_LINES, "line");
    }

    fn constraints(&mut self, item: &Item) {
        let (own, inherited): (Vec<_>, Vec<_>) = item.constraints().into_iter().partition(|it| it.owner == *item);
        for constraint in own {
            self.line(1, &format!("own constraint, at {}", self.short_place(constraint.span)));
            self.source(constraint.span);
        }
        for constraint in inherited.iter().take(self.most(MOST_NAMES)) {
            self.line(
                1,
                &format!("inherits from {}, at {}", constraint.owner.name(), self.short_place(constraint.span)),
            );
            let words: Vec<_> = self.grammar.sources().snippet(constraint.span).split_whitespace().collect();
            let text = words.join(" ");
            let cut = text.char_indices().nth(self.most(LINE)).map(|(end, _)| format!("{}…", &text[..end]));
            self.line(2, &cut.unwrap_or(text));
        }
        self.more(1, inherited.len(), MOST_NAMES, "inherited constraint");
    }

    fn paradigm(&mut self, item: &Item) -> Result<(), Error> {
        let paradigm = item.paradigm(self.most(MOST_FORMS).min(ALL_FORMS))?;
        if paradigm.forms.iter().all(|form| form.rules.is_empty()) {
            return Ok(());
        }
        self.line(1, "paradigm:");
        let width = paradigm.forms.iter().map(|form| form.text.chars().count()).max().unwrap_or(0);
        paradigm.forms.iter().for_each(|form| self.line(2, &format!("{:width$}  {}", form.text, chain(&form.rules))));
        if !paradigm.is_complete {
            self.line(2, "… and perhaps more");
        }
        Ok(())
    }

    fn analyses(&mut self, analyses: &[Analysis]) {
        for analysis in analyses.iter().take(self.most(MOST_NAMES)) {
            let rules = analysis.form.as_ref().map_or(&analysis.affixes, |form| &form.rules);
            let steps = chain(&[std::slice::from_ref(&analysis.entry), rules].concat());
            let verdict = if analysis.form.is_some() { "" } else { ": spelled so, but the rules do not apply" };
            self.line(1, &format!("{steps} ({}){verdict}", self.short_place(analysis.place)));
            // A grammar's large signs are seen by asking for one entry.
            let shown = analysis.form.as_ref().map(|form| self.view.show(&form.value));
            shown.iter().filter(|text| text.lines().count() == 1).for_each(|text| self.line(2, text.trim_end()));
        }
        self.more(1, analyses.len(), MOST_NAMES, "line");
    }

    fn values(&mut self, values: &[Value], item: &Item) {
        for value in values.iter().take(self.most(MOST_VALUES)) {
            let text = self.view.show(value);
            if text.lines().count() > 1 {
                self.line(1, "value:");
                // The matrix is printable already, and may have colours.
                self.text.extend(text.lines().map(|line| format!("    {line}\n")));
            } else if text.trim_end() != item.name() {
                self.text += &format!("  value: {text}");
            }
        }
        self.more(1, values.len(), MOST_VALUES, "value");
    }
}

fn chain(items: &[Item]) -> String {
    items.iter().map(Item::name).collect::<Vec<_>>().join(" + ")
}
