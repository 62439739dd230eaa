//! The model of ACE's part-of-speech tagger, as the value of the option `tagger`.
//!
//! The file has three sections. Each starts with a count, and its numbers are natural logarithms:
//!
//! ```text
//! tags 2                  NUMBER TAG COUNT P(tag)
//! words 1                 NUMBER "WORD" COUNT LINES, and in each line: > NUMBER TAG P(tag | word)
//! hmm states 4            state THIRD SECOND LINES, and in each line: > FIRST P(third | first, second)
//! ```

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Severity, SourceId, Span};

use crate::reader::Reader;
use crate::value;

/// As in the library, whose table of trigrams is dense.
const MOST_TAGS: usize = 255;
/// ACE drops these from a word before it looks that up.
const IGNORED: &str = ".?![]\",'|{}()\\/";
/// ACE compares words in any case, but only those with one hash, and its hash holds the case of the last six bytes.
const CASED_ENDING: i64 = 6;

/// A pattern, whether the word is the first, and the weights of tags.
type Guess = (&'static str, Option<bool>, &'static [(&'static str, i64)]);

/// How ACE guesses the tags of a word that its model lacks.
const GUESSES: &[Guess] = &[
    ("", None, &[("NN", 6), ("JJ", 3), ("RB", 1), ("VB", 2)]),
    ("^[A-Z].*s$", Some(false), &[("NNPS", 76), ("NNP", 68)]),
    ("^[A-Z](.*[^s])?$", Some(false), &[("NNP", 156)]),
    ("^[A-Z].*s$", Some(true), &[("NNPS", 8), ("NNP", 8)]),
    ("^[A-Z](.*[^s])?$", Some(true), &[("NNP", 16)]),
    (".ly$", None, &[("RB", 12)]),
    (".ed$", None, &[("VBN", 8), ("VBD", 8), ("JJ", 6)]),
    (".ing$", None, &[("VBG", 20), ("JJ", 8)]),
    (".s$", None, &[("NNS", 16), ("VBZ", 12)]),
];

const LOSS: &str = "tokens get no parts of speech, so unknown words may get no entries";

/// A model that is missing or malformed is a warning, since the grammar still parses known words without it.
pub(crate) fn read(reader: &mut Reader) -> Option<Expr> {
    let switch = reader.config.get("english-pos-tagger").filter(|_| reader.config.is_on("english-pos-tagger"))?.span;
    let Some(file) = reader.config.word("post-model-path") else {
        let warning = Diagnostic::warning("missing-model", "the tagger is on, but `post-model-path` is not set");
        reader.diagnostics.push(warning.label(switch, LOSS));
        return None;
    };
    let reported = reader.diagnostics.len();
    let mut option = None;
    reader.with_file(file, "hmm", |reader, source| {
        let text = reader.sources.text(source);
        let mut model = Model { source, text: &text, at: 0, tags: Vec::new() };
        option = model.option(file.span).map_err(|fault| reader.diagnostics.push(*fault)).ok();
    });
    for fault in reader.diagnostics[reported..].iter_mut().filter(|fault| fault.is_error()) {
        fault.severity = Severity::Warning;
        fault.code = if fault.code == "bad-model" { fault.code } else { "missing-model" };
        fault.notes.push(LOSS.into());
    }
    option
}

type Read<T> = Result<T, Box<Diagnostic>>;

struct Model<'t> {
    source: SourceId,
    text: &'t str,
    at: usize,
    tags: Vec<Name>,
}

impl<'t> Model<'t> {
    fn option(&mut self, span: Span) -> Read<Expr> {
        let tags = self.tags()?;
        let words = self.words()?;
        let trigrams = self.trigrams()?;
        let boundary = self.named(".").unwrap_or(self.tags[0]);
        let fields = [
            ("tags", Expr::new(ExprKind::Bundle(tags), span)),
            ("boundary", value::name(boundary)),
            ("ignore", value::string(IGNORED, span)),
            ("cased_ending", Expr::new(ExprKind::Integer(CASED_ENDING), span)),
            ("guesses", value::list(GUESSES.iter().map(|guess| self.guess(guess, span)), span)),
            ("trigrams", value::list(trigrams, span)),
            ("words", value::list(words, span)),
        ];
        Ok(value::bundle(fields, span))
    }

    fn tags(&mut self) -> Read<Vec<Field>> {
        self.keyword("tags")?;
        let count = |text: &str| text.parse().ok().filter(|count| (1..=MOST_TAGS).contains(count));
        let mut fields = Vec::new();
        for _ in 0..self.next("a number of tags from 1 to 255", count)?.0 {
            self.number()?;
            let tags = self.tags.clone();
            let is_new = |text: &&str| tags.iter().all(|tag| tag.symbol.text() != *text);
            let (text, span) = self.next("a new tag", |text| Some(text).filter(is_new))?;
            let feature = Name::new(text, span);
            self.tags.push(feature);
            self.number()?;
            fields.push(Field { feature, value: self.cost()? });
        }
        Ok(fields)
    }

    fn words(&mut self) -> Read<Vec<Expr>> {
        self.keyword("words")?;
        let mut words = Vec::new();
        for _ in 0..self.number()? {
            self.number()?;
            let (word, span) = self.next("a word in quotes", |text| text.strip_prefix('"')?.strip_suffix('"'))?;
            self.number()?;
            let lines = self.number()?;
            let mut costs = Vec::with_capacity(lines.min(MOST_TAGS));
            for _ in 0..lines {
                self.keyword(">")?;
                let tag = self.tag()?;
                self.next("a tag", Some)?;
                costs.push(Field { feature: self.tags[tag], value: self.cost()? });
            }
            words.push(value::list([value::string(word, span), Expr::new(ExprKind::Bundle(costs), span)], span));
        }
        Ok(words)
    }

    /// The file groups the trigrams by their last two tags, and the option by their first two.
    fn trigrams(&mut self) -> Read<Vec<Expr>> {
        self.keyword("hmm")?;
        self.keyword("states")?;
        let count = self.tags.len();
        let mut rows = vec![Vec::new(); count * count];
        for _ in 0..self.number()? {
            self.keyword("state")?;
            let third = self.tag()?;
            let second = self.tag()?;
            for _ in 0..self.number()? {
                self.keyword(">")?;
                rows[self.tag()? * count + second].push(Field { feature: self.tags[third], value: self.cost()? });
            }
        }
        let row = |(place, costs): (usize, Vec<Field>)| {
            let span = costs.first()?.value.span;
            let [first, second] = [place / count, place % count].map(|tag| value::name(self.tags[tag]));
            Some(value::list([first, second, Expr::new(ExprKind::Bundle(costs), span)], span))
        };
        Ok(rows.into_iter().enumerate().filter_map(row).collect())
    }

    fn guess(&self, &(pattern, first, weights): &Guess, span: Span) -> Expr {
        let known = weights.iter().filter(|(tag, _)| self.named(tag).is_some());
        let tags = value::bundle(known.map(|&(tag, weight)| (tag, Expr::new(ExprKind::Integer(weight), span))), span);
        let first = first.map(|first| ("first", Expr::new(ExprKind::Truth(first), span)));
        value::bundle([("find", value::string(pattern, span))].into_iter().chain(first).chain([("tags", tags)]), span)
    }

    fn named(&self, name: &str) -> Option<Name> {
        self.tags.iter().copied().find(|tag| tag.symbol.text() == name)
    }

    fn keyword(&mut self, keyword: &'static str) -> Read<()> {
        let (text, span) = self.word();
        if text == keyword { Ok(()) } else { Err(malformed(span, &format!("`{keyword}`"))) }
    }

    fn number(&mut self) -> Read<usize> {
        Ok(self.next("a whole number", |text| text.parse().ok())?.0)
    }

    fn tag(&mut self) -> Read<usize> {
        let count = self.tags.len();
        Ok(self.next("the number of a tag", |text| text.parse().ok().filter(|&tag| tag < count))?.0)
    }

    /// A logarithm, negated and in millionths. An impossible event gets the highest cost.
    fn cost(&mut self) -> Read<Expr> {
        let (logarithm, span) = self.next("a logarithm", |text| text.parse::<f64>().ok().filter(|it| !it.is_nan()))?;
        Ok(Expr::new(ExprKind::Integer(((-logarithm * 1e6).round() as i32).into()), span))
    }

    fn next<T>(&mut self, expected: &str, read: impl FnOnce(&'t str) -> Option<T>) -> Read<(T, Span)> {
        let (text, span) = self.word();
        let value = Some(text).filter(|text| !text.is_empty()).and_then(read);
        value.map(|value| (value, span)).ok_or_else(|| malformed(span, expected))
    }

    fn word(&mut self) -> (&'t str, Span) {
        let bytes = self.text.as_bytes();
        let start = self.at + bytes[self.at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.at = start + bytes[start..].iter().take_while(|byte| !byte.is_ascii_whitespace()).count();
        (&self.text[start..self.at], Span::new(self.source, start..self.at))
    }
}

fn malformed(span: Span, expected: &str) -> Box<Diagnostic> {
    Diagnostic::error("bad-model", "the tagger's model is malformed").label(span, format!("expected {expected}")).into()
}
