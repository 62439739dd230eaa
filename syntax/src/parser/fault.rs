//! Where parsing got stuck, and how to say so.

use super::NESTING_LIMIT;
use crate::lexer::{KEYWORDS, Kind, Token};
use crate::report::clip;
use crate::{Diagnostic, Span};

/// What could have stood at a place.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Expected {
    Literal(&'static str),
    Described(&'static str),
}

impl Expected {
    pub const EXPRESSION: &str = "an expression";
    pub const PERIOD: &str = "a final `.`";
}

/// Why a token is refused although it fits the grammar.
pub(super) enum Refusal {
    Nesting,
    Integer,
    Formula(Box<Diagnostic>),
}

/// The parser's state.
#[derive(Default)]
pub(crate) struct Progress {
    pub(super) depth: usize,
    furthest: Fault,
}

impl Progress {
    pub(super) fn expect(&mut self, position: usize, expected: Expected) {
        let fault = &mut self.furthest;
        if position < fault.position || fault.refusal.is_some() {
            return;
        }
        if position > fault.position {
            fault.position = position;
            fault.expected.clear();
        }
        fault.expected.push(expected);
    }

    pub(super) fn refuse(&mut self, position: usize, refusal: Refusal) {
        if self.furthest.refusal.is_none() {
            self.furthest = Fault { position, expected: Vec::new(), refusal: Some(refusal) };
        }
    }

    pub(super) fn into_fault(self) -> Fault {
        self.furthest
    }
}

/// The furthest place that the parser reached.
#[derive(Default)]
pub(crate) struct Fault {
    /// An index among the tokens, or their number at the end of the input.
    pub position: usize,
    expected: Vec<Expected>,
    refusal: Option<Refusal>,
}

impl Fault {
    /// Whether a final `.` at this place would have completed the definition.
    pub fn lacks_period(&self) -> bool {
        self.expected.contains(&Expected::Described(Expected::PERIOD))
    }

    /// Whether the tokens are out of order, rather than one of them wrong in itself.
    pub fn is_grammatical(&self) -> bool {
        self.refusal.is_none()
    }

    /// Describes the fault in `tokens`. Where there are none, it lies at `start`.
    pub fn diagnostic(&self, tokens: &[Token], start: Span) -> Diagnostic {
        let (before, rest) = tokens.split_at(self.position.min(tokens.len()));
        let last = before.last().map_or(start, |token| token.span);
        let span = rest.first().map_or(last, |token| token.span);
        match (&self.refusal, rest.first()) {
            (Some(refusal), _) => refused(refusal, span),
            (None, Some(found)) if found.kind == Kind::Unclosed => unclosed(found),
            (None, Some(found)) if found.kind == Kind::Invalid || found.is("?") => self.invalid(found),
            (None, Some(found)) => self.with_opener(self.unexpected(before, found), before),
            (None, None) if self.lacks_period() => Diagnostic::error("missing-period", "this definition does not end")
                .label(span, format!("expected {} after this", self.expectation())),
            (None, None) => {
                let message = format!("expected {}, but the input ends", self.expectation());
                self.with_opener(Diagnostic::error("unexpected-end", message).label(span, "nothing follows"), before)
            }
        }
    }

    fn expectation(&self) -> String {
        let mut expected = self.expected.clone();
        expected.sort_unstable();
        expected.dedup();
        let describe = |expected: &Expected| match expected {
            Expected::Literal(text) => format!("`{text}`"),
            Expected::Described(words) => words.to_string(),
        };
        match expected.iter().map(describe).collect::<Vec<_>>().as_slice() {
            [] => "something else".into(),
            [only] => only.clone(),
            [others @ .., last] => format!("{} or {last}", others.join(", ")),
        }
    }

    fn unexpected(&self, before: &[Token], found: &Token) -> Diagnostic {
        let expectation = self.expectation();
        let shown = match found.kind {
            Kind::Period => Expected::PERIOD.into(),
            _ if found.is(".") => "the `.` of a path".into(),
            _ => format!("`{}`", clip(found.text, 40)),
        };
        let message = format!("expected {expectation}, found {shown}");
        let error = Diagnostic::error("unexpected-token", message).label(found.span, format!("expected {expectation}"));
        match before {
            [first] if !KEYWORDS.contains(&first.text) => error.suggest(first.text, KEYWORDS.iter().copied()),
            [.., last] if last.kind == Kind::Integer && found.is(".") => {
                error.help("numbers are whole; put a decimal in quotes")
            }
            [.., open, name] if open.is("[") && name.is_name() && (found.is("]") || found.is(",")) => {
                error.help(format!("give the feature a value, as in `{0}: +`, or the value a feature", name.text))
            }
            _ if found.kind == Kind::Name => error.suggest(found.text, self.keywords()),
            _ => error,
        }
    }

    fn keywords(&self) -> impl Iterator<Item = &str> {
        self.expected.iter().filter_map(|expected| match expected {
            Expected::Literal(text) if text.starts_with(char::is_alphabetic) => Some(*text),
            _ => None,
        })
    }

    fn invalid(&self, found: &Token) -> Diagnostic {
        let help = match found.text {
            "#" | "/" => "a comment starts with `%`, and a name with this character needs quotes",
            "=" => "a definition uses `:=`, and a feature `:`",
            "?" => "a variable starts with `@`, and `?` only follows an optional daughter",
            "$" => "a variable starts with `@`",
            "\\" => "a formula stands between backquotes, as in `\\x.dog(x)`",
            "_" => "a variable that is shared with nothing is written `@`",
            "“" | "”" | "„" | "‘" | "’" => "use straight quotes: \" for a string and ' for a name",
            "→" => "a rule's arrow is written `-->`",
            _ => "a name with this character needs quotes, as in 'a/b'",
        };
        let shown = if found.text == "\\" { found.text.into() } else { found.text.escape_debug().to_string() };
        let verdict = if found.is("?") { "cannot stand here" } else { "is not part of GEL" };
        let error = Diagnostic::error("unexpected-character", format!("`{shown}` {verdict}"))
            .label(found.span, format!("expected {}", self.expectation()));
        if found.is("#") && self.position == 0 { error.mend(help, found.span, "%") } else { error.help(help) }
    }

    /// Points to the bracket that could have been closed here.
    fn with_opener(&self, error: Diagnostic, before: &[Token]) -> Diagnostic {
        let pairs = [("(", ")"), ("[", "]"), ("{", "}"), ("<", ">")];
        let pair = pairs.into_iter().find(|(_, close)| self.expected.contains(&Expected::Literal(close)));
        let Some((open, close)) = pair else { return error };
        let mut depth = 1;
        let opener = before.iter().rfind(|token| {
            depth += i32::from(token.is(close)) - i32::from(token.is(open));
            depth == 0
        });
        match opener {
            Some(token) => error.label(token.span, format!("this `{open}` is still open")),
            None => error,
        }
    }
}

fn refused(refusal: &Refusal, span: Span) -> Diagnostic {
    match refusal {
        Refusal::Formula(error) => (**error).clone(),
        Refusal::Nesting => {
            Diagnostic::error("nesting-limit", format!("expressions are nested more than {NESTING_LIMIT} deep"))
                .label(span, "the limit is passed here")
                .help("name an inner part with a template")
        }
        Refusal::Integer => Diagnostic::error("integer-range", "this integer does not fit in 64 bits")
            .label(span, format!("expected an integer from {} to {}", i64::MIN, i64::MAX))
            .help("in quotes it is a name"),
    }
}

fn unclosed(found: &Token) -> Diagnostic {
    let (what, mark) = match found.text.as_bytes()[0] {
        b'"' => ("string", '"'),
        b'`' => ("formula", '`'),
        _ => ("quoted name", '\''),
    };
    let place = if mark == '`' { "in this definition" } else { "on this line" };
    Diagnostic::error("unclosed-quote", format!("this {what} is not closed"))
        .label(found.span, format!("expected a closing {mark} {place}"))
}
