//! The YY format, in which DELPH-IN's tools exchange a lattice of tokens. A line has any number of:
//!
//! ```text
//! (id, from, to, [<start:end>,] path…, "form" ["surface"], position, "rule"…[, "tag" probability…])
//! ```
//!
//! The paths, the surface, the position and the rules are read and dropped, as in ACE.

use std::fmt::Write;
use std::ops::Range;
use std::str::FromStr;

use gelid_syntax::{Diagnostic, SourceId, Sources, Span};
use rustc_hash::FxHashSet;

use super::{Found, Tag, Token};
use crate::Error;
use crate::mrs::quote;

impl Token {
    /// Reads a line of YY tokens. Some path must lead from its first vertex to its last.
    ///
    /// ```
    /// let line = r#"(1, 0, 1, <0:4>, 1, "Dogs", 0, "null", "NNS" 0.9 "NNP" 0.1) (2, 1, 2, 1, "bark", 0, "null")"#;
    /// let tokens = gelid::Token::read_yy(line)?;
    /// assert_eq!((&*tokens[0].form, &*tokens[0].tags[1].name, tokens[1].to), ("Dogs", "NNP", 2));
    /// assert_eq!(gelid::Token::write_yy(&tokens), line);
    /// # Ok::<(), gelid::Error>(())
    /// ```
    pub fn read_yy(line: &str) -> Result<Vec<Self>, Error> {
        let mut sources = Sources::default();
        let source = sources.add("<yy>", line);
        let text = sources.text(source);
        let mut reader = Reader { source, length: text.len(), rest: text.trim_start() };
        reader.lattice().map_err(|cause| Error::input(vec![*cause], &sources))
    }

    /// Writes tokens as a line of YY. One without an id gets its place, counting from 1.
    pub fn write_yy(tokens: &[Self]) -> String {
        let token = |(place, Self { form, from, to, span, id, tags, .. }): (usize, &Self)| {
            let link = span.as_ref().map(|span| format!("<{}:{}>, ", span.start, span.end)).unwrap_or_default();
            let mut text = format!("({}, {from}, {to}, {link}1, {}, 0, \"null\"", id.unwrap_or(place), quote(form));
            text.extend((!tags.is_empty()).then_some(','));
            for Tag { name, probability } in tags {
                // PyDelphin needs the decimal point, and ACE reads no exponent.
                let point = if probability.fract() == 0.0 { ".0" } else { "" };
                _ = write!(text, " {} {probability}{point}", quote(name));
            }
            text + ")"
        };
        (1..).zip(tokens).map(token).collect::<Vec<_>>().join(" ")
    }
}

struct Reader<'t> {
    source: SourceId,
    length: usize,
    /// Never starts with white space.
    rest: &'t str,
}

impl Reader<'_> {
    fn lattice(&mut self) -> Found<Vec<Token>> {
        let mut tokens = Vec::new();
        let mut spans = Vec::new();
        while !self.rest.is_empty() {
            let start = self.offset();
            let token = self.token()?;
            let span = Span::new(self.source, start..self.offset() + 1);
            self.expect(')')?;
            if token.from >= token.to {
                return Err(bad_lattice(span, "this token does not end at a higher vertex than it starts at"));
            }
            tokens.push(token);
            spans.push(span);
        }
        match first_after_gap(&tokens) {
            Some(token) => Err(bad_lattice(spans[token], "no path of tokens leads to this one")),
            None => Ok(tokens),
        }
    }

    /// Reads all of a token but its closing parenthesis.
    fn token(&mut self) -> Found<Token> {
        self.expect('(')?;
        let id = self.field(|reader| reader.number::<i64>("the token's id"))?;
        let from = self.field(|reader| reader.number("the vertex at which it starts"))?;
        let to = self.field(|reader| reader.number("the vertex at which it ends"))?;
        let span = if self.eat('<') { self.field(Self::link)? } else { None };
        self.number::<i64>("the number of a path")?;
        while !self.eat(',') {
            self.number::<i64>("`,`")?;
        }
        let form = self.field(Self::strings)?;
        self.field(|reader| reader.number::<i64>("a position, such as 0"))?;
        self.strings()?;
        let mut tags = Vec::new();
        let has_tags = self.eat(',');
        while has_tags && self.rest.starts_with('"') {
            tags.push(Tag { name: self.string()?, probability: self.number("the tag's probability")? });
        }
        Ok(Token { span, id: id.try_into().ok(), tags, ..Token::new(form, from, to) })
    }

    /// `<-1:-1>` says that the characters are not known.
    fn link(&mut self) -> Found<Option<Range<usize>>> {
        let start = self.number::<i64>("the offset of a character")?;
        self.expect(':')?;
        let end = self.number::<i64>("the offset of a character")?;
        self.expect('>')?;
        Ok(start.try_into().ok().zip(end.try_into().ok()).map(|(start, end)| start..end))
    }

    fn field<T>(&mut self, read: impl FnOnce(&mut Self) -> Found<T>) -> Found<T> {
        let value = read(self)?;
        self.expect(',').map(|()| value)
    }

    fn number<T: FromStr>(&mut self, expected: &str) -> Found<T> {
        let after = self.rest.trim_start_matches(|c: char| c.is_ascii_digit() || "+-.eE".contains(c));
        let number = self.rest[..self.rest.len() - after.len()].parse().map_err(|_| self.expected(expected))?;
        self.rest = after.trim_start();
        Ok(number)
    }

    /// The first of one or more strings.
    fn strings(&mut self) -> Found<String> {
        let first = self.string()?;
        while self.rest.starts_with('"') {
            self.string()?;
        }
        Ok(first)
    }

    fn string(&mut self) -> Found<String> {
        if !self.rest.starts_with('"') {
            return Err(self.expected("a string"));
        }
        let (text, rest) =
            crate::mrs::unquote(self.rest).ok_or_else(|| self.expected("a `\"` to close this string"))?;
        self.rest = rest.trim_start();
        Ok(text)
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expect(&mut self, mark: char) -> Found<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn offset(&self) -> usize {
        self.length - self.rest.len()
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let span = Span::new(self.source, self.offset()..self.offset() + self.rest.ceil_char_boundary(1));
        let error = Diagnostic::error("bad-yy", "this is not a line of YY tokens");
        error
            .label(span, format!("expected {what}"))
            .help(r#"a token is like (1, 0, 1, <0:3>, 1, "dog", 0, "null")"#)
            .into()
    }
}

/// If no path leads from the first vertex to the last, the first token that none reaches.
fn first_after_gap(tokens: &[Token]) -> Option<usize> {
    let mut order: Vec<_> = (0..tokens.len()).collect();
    order.sort_by_key(|&token| tokens[token].from);
    let mut reached = FxHashSet::from_iter([tokens[*order.first()?].from]);
    let mut stranded = None;
    for token in order {
        if reached.contains(&tokens[token].from) {
            reached.insert(tokens[token].to);
        } else {
            stranded = stranded.or(Some(token));
        }
    }
    stranded.filter(|_| tokens.iter().map(|token| token.to).max().is_some_and(|last| !reached.contains(&last)))
}

fn bad_lattice(span: Span, cause: &str) -> Box<Diagnostic> {
    Diagnostic::error("bad-lattice", "these tokens form no lattice").label(span, cause).into()
}
