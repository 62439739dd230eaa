//! Reading SimpleMRS. Of the links to the surface, only the character spans of predications are kept.

use std::ops::Range;
use std::str::FromStr;

use gelid_syntax::{Diagnostic, SourceId, Sources, Span};
use rustc_hash::FxHashMap;

use super::{Argument, Constraint, Mrs, Predication, Variable};
use crate::Error;

type Read<T> = Result<T, Box<Diagnostic>>;

impl FromStr for Mrs {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let mut sources = Sources::default();
        let source = sources.add("<mrs>", text);
        read(source, text).map_err(|cause| Error::input(vec![*cause], &sources))
    }
}

/// Reads the one MRS that is all of `source`.
pub(crate) fn read(source: SourceId, text: &str) -> Read<Mrs> {
    let mut reader = Reader {
        source,
        length: text.len(),
        rest: text.trim_start(),
        names: FxHashMap::default(),
        mrs: Mrs::default(),
    };
    reader.mrs()?;
    if reader.rest.is_empty() { Ok(reader.mrs) } else { Err(reader.expected("the end of the MRS")) }
}

/// The sort in the name of a variable.
fn sort_of(name: &str) -> Option<&str> {
    Some(name.trim_end_matches(|c: char| c.is_ascii_digit())).filter(|&sort| !sort.is_empty() && sort != name)
}

pub(super) fn ends_word(c: char) -> bool {
    c.is_whitespace() || "[]<>:\"".contains(c)
}

/// The predicate without quotes that `text` starts with. That of an unknown word may hold any mark.
pub(super) fn bare_predicate(text: &str) -> &str {
    let word = text.split(char::is_whitespace).next().unwrap_or_default();
    if !word.starts_with('_') {
        return word.split(|c| ends_word(c) && c != ':' || c == '\'').next().unwrap_or_default();
    }
    let link = word.match_indices('<').map(|(at, _)| at).find(|&at| link(&text[at..]).is_some());
    &word[..link.unwrap_or(word.len())]
}

/// What stands inside the link that `text` starts with, as in `<0:4>` or `<1 2>`.
fn link(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('<')?;
    let length = inside.find(|c: char| !c.is_ascii_digit() && !" :#@-".contains(c))?;
    inside[length..].starts_with('>').then(|| &inside[..length])
}

struct Reader<'t> {
    source: SourceId,
    length: usize,
    /// Never starts with white space.
    rest: &'t str,
    names: FxHashMap<String, usize>,
    mrs: Mrs,
}

impl<'t> Reader<'t> {
    fn mrs(&mut self) -> Read<()> {
        self.expect('[')?;
        self.surface()?;
        let mut sections = vec!["TOP", "INDEX", "RELS", "HCONS", "ICONS"];
        while !self.eat(']') {
            let section = self.peek_word().to_uppercase().replace("LTOP", "TOP");
            let Some(place) = sections.iter().position(|&name| name == section) else {
                let names: String = sections.iter().map(|name| format!("`{name}` or ")).collect();
                return Err(self.expected(&format!("{names}`]`")));
            };
            sections.remove(place);
            match &*self.feature("a section")? {
                "INDEX" => self.mrs.index = self.optional_variable()?,
                "RELS" => self.mrs.predications = self.list(Self::predication)?,
                "HCONS" => self.mrs.handle_constraints = self.list(Self::constraint)?,
                "ICONS" => self.mrs.individual_constraints = self.list(Self::constraint)?,
                _ => self.mrs.top = self.optional_variable()?,
            }
        }
        Ok(())
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        self.expect('<')?;
        std::iter::from_fn(|| (!self.eat('>')).then(|| item(self))).collect()
    }

    fn predication(&mut self) -> Read<Predication> {
        if !self.eat('[') {
            return Err(self.expected("`[` or `>`"));
        }
        let quoted = self.rest.starts_with(['"', '\'']);
        let predicate = self.predicate()?;
        let span = self.surface()?;
        if !self.peek_word().eq_ignore_ascii_case("LBL") {
            return Err(self.expected("`LBL`"));
        }
        self.feature("`LBL`")?;
        let (label, mut arguments) = (self.variable()?, Vec::new());
        while !self.eat(']') {
            let role = self.feature("a role or `]`")?;
            let argument = if self.rest.starts_with('"') {
                Some(Argument::Constant(self.string()?))
            } else if role == "CARG" && sort_of(self.peek_word()).is_none() {
                // ACE writes a constant that is a type without quotes.
                Some(Argument::Constant(self.word("a constant")?.to_owned()))
            } else {
                self.optional_variable()?.map(Argument::Variable)
            };
            arguments.extend(argument.map(|argument| (role, argument)));
        }
        Ok(Predication { predicate, quoted, label, arguments, span })
    }

    fn predicate(&mut self) -> Read<String> {
        if self.rest.starts_with('"') {
            return self.string();
        }
        self.eat('\'');
        let name = bare_predicate(self.rest);
        if name.is_empty() {
            return Err(self.expected("a predicate"));
        }
        self.skip(name.len());
        Ok(name.to_owned())
    }

    fn constraint(&mut self) -> Read<Constraint> {
        Ok(Constraint {
            left: self.variable()?,
            relation: self.text("a relation")?.to_lowercase(),
            right: self.variable()?,
        })
    }

    /// A variable that is missing here is a new one.
    fn variable(&mut self) -> Read<usize> {
        Ok(self.optional_variable()?.unwrap_or_else(|| {
            self.mrs.variables.push(Variable { sort: "u".into(), properties: Vec::new() });
            self.mrs.variables.len() - 1
        }))
    }

    /// The LKB writes `nil` for a missing variable.
    fn optional_variable(&mut self) -> Read<Option<usize>> {
        let name = self.peek_word();
        if name.eq_ignore_ascii_case("nil") {
            self.skip(name.len());
            return Ok(None);
        }
        let sort = sort_of(name).ok_or_else(|| self.expected("a variable such as `x1`"))?;
        self.skip(name.len());
        let number = *self.names.entry(name.to_lowercase()).or_insert_with(|| {
            self.mrs.variables.push(Variable { sort: sort.to_lowercase(), properties: Vec::new() });
            self.mrs.variables.len() - 1
        });
        if self.eat('[') {
            self.properties(number)?;
        }
        Ok(Some(number))
    }

    fn properties(&mut self, variable: usize) -> Read<()> {
        let sort = self.peek_word();
        if !self.rest[sort.len()..].trim_start().starts_with(':') {
            self.skip(sort.len());
        }
        while !self.eat(']') {
            let (name, value) = (self.feature("a property or `]`")?, self.text("a value")?);
            let properties = &mut self.mrs.variables[variable].properties;
            properties.retain(|(known, _)| *known != name);
            properties.push((name, value));
        }
        Ok(())
    }

    /// `<0:4> "text"`
    fn surface(&mut self) -> Read<Option<Range<usize>>> {
        let mut span = None;
        if self.rest.starts_with('<') {
            let inside = link(self.rest).ok_or_else(|| self.expected("a link such as `<0:4>`"))?;
            span =
                inside.split_once(':').and_then(|(from, to)| Some(from.trim().parse().ok()?..to.trim().parse().ok()?));
            self.skip(inside.len() + 2);
        }
        if self.rest.starts_with('"') {
            self.string()?;
        }
        Ok(span)
    }

    fn feature(&mut self, expected: &str) -> Read<String> {
        let name = self.word(expected)?;
        self.expect(':')?;
        Ok(name.to_uppercase())
    }

    fn text(&mut self, expected: &str) -> Read<String> {
        if self.rest.starts_with('"') { self.string() } else { self.word(expected).map(String::from) }
    }

    fn string(&mut self) -> Read<String> {
        let (text, rest) = super::unquote(self.rest).ok_or_else(|| self.expected("a `\"` to close this string"))?;
        self.rest = rest.trim_start();
        Ok(text)
    }

    fn word(&mut self, expected: &str) -> Read<&'t str> {
        let word = Some(self.peek_word()).filter(|word| !word.is_empty()).ok_or_else(|| self.expected(expected))?;
        self.skip(word.len());
        Ok(word)
    }

    fn peek_word(&self) -> &'t str {
        self.rest.split(ends_word).next().unwrap_or_default()
    }

    fn skip(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start();
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn expect(&mut self, mark: char) -> Read<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let (start, first) = (self.length - self.rest.len(), self.rest.chars().next().map_or(0, char::len_utf8));
        let span = Span::new(self.source, start..start + self.peek_word().len().max(first));
        Diagnostic::error("bad-mrs", "this is not SimpleMRS").label(span, format!("expected {what}")).into()
    }
}
