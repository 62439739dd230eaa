//! Affix patterns and letter sets, in which spaces count and few characters are special.

use gelid_syntax::ast::{Name, Spelling};
use gelid_syntax::{Diagnostic, Span};

use crate::lexer::{Token, unescape};
use crate::parser::{Parsed, Parser};
use crate::slip::slip;

impl<'t> Parser<'t> {
    /// Reads the affix or the letter set that the current token starts. An affix waits for its definition to end.
    pub fn percent_line(&mut self) {
        let outcome = if self.token == Token::Letters { self.letter_set() } else { self.affix() };
        if let Err(error) = outcome {
            self.findings.push(*error);
            self.skip_line();
        }
    }

    /// `%suffix (* s) (!ty !ties)`
    fn affix(&mut self) -> Parsed<()> {
        let prefix = self.token == Token::Prefix;
        let mut patterns = Vec::new();
        while patterns.is_empty() || self.lexer.remainder().trim_start().starts_with('(') {
            patterns.push(self.pattern()?);
        }
        if self.spelling.replace(Spelling { prefix, patterns }).is_some() {
            self.slip("repeated-affix", "this definition has an affix already", "only this one counts");
        }
        Ok(())
    }

    /// `(y ies)`
    fn pattern(&mut self) -> Parsed<(Name, Name)> {
        const EXPECTED: &str = "a pattern such as `(* s)`";
        self.punctuation('(', EXPECTED)?;
        let is_spaced = |parser: &Self| parser.lexer.remainder().starts_with([' ', '\t']);
        let space_before = is_spaced(self);
        let mut stem = self.run(|c| c.is_whitespace() || c == ')');
        let space_after = is_spaced(self);
        let mut inflected = self.run(|c| c == ')' || c == '\n');
        if inflected.0.is_empty() {
            if !space_before && !space_after {
                return Err(self.missing(EXPECTED));
            }
            let done = "the other is taken for `*`";
            self.findings.push(slip("half-pattern", "this pattern has only one side", stem.1, done));
            if space_before {
                std::mem::swap(&mut stem, &mut inflected);
            }
        }
        self.punctuation(')', "`)`")?;
        let side = |(text, span)| Name::new(if text == "*" { "" } else { text }, span);
        Ok((side(stem), side(inflected)))
    }

    /// `%(letter-set (!v aeiou))`
    fn letter_set(&mut self) -> Parsed<()> {
        const EXPECTED: &str = "a letter set such as `(!v aeiou)`";
        self.punctuation('(', EXPECTED)?;
        let (name, place) = self.run(|c| c.is_whitespace() || c == ')');
        let (mut letters, mut span) = self.run(|c| c == ')' || c == '\n');
        // ACE takes all up to the last two parentheses of the line.
        let line = self.lexer.remainder().lines().next().unwrap_or_default();
        let after = line.trim_start().strip_prefix(')').and_then(|rest| rest.trim_start().strip_prefix(')'));
        if !after.is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t', ';', '%']))
            && let Some(length) = line.rfind("))")
        {
            self.lexer.bump(length);
            let range = span.start as usize..self.lexer.span().end;
            letters = &self.lexer.source()[range.clone()];
            span = self.span_of(range);
            self.findings.push(slip("bare-parenthesis", "a `)` in a set needs a backslash", span, "it is a letter"));
        }
        if letters.is_empty() {
            return Err(self.missing(EXPECTED));
        }
        self.punctuation(')', "`)`")?;
        self.punctuation(')', "`)`")?;
        self.letters.push((Name::new(name, place), Name::new(&unescape(letters), span)));
        Ok(())
    }

    /// Takes the text up to the first character that `ends` it and has no backslash, without the space around it.
    fn run(&mut self, ends: impl Fn(char) -> bool) -> (&'t str, Span) {
        self.skip_space();
        let (rest, start, mut escaped) = (self.lexer.remainder(), self.lexer.span().end, false);
        let is_end = |c| {
            let hidden = escaped;
            escaped = !hidden && c == '\\';
            !hidden && ends(c)
        };
        let text = &rest[..rest.find(is_end).unwrap_or(rest.len())];
        let text = if text.trim_end().ends_with('\\') { text } else { text.trim_end() };
        self.lexer.bump(text.len());
        (text, self.span_of(start..start + text.len()))
    }

    fn skip_space(&mut self) {
        let rest = self.lexer.remainder();
        self.lexer.bump(rest.len() - rest.trim_start().len());
    }

    fn punctuation(&mut self, mark: char, expected: &str) -> Parsed<()> {
        if !self.lexer.remainder().trim_start().starts_with(mark) {
            return Err(self.missing(expected));
        }
        self.skip_space();
        self.lexer.bump(1);
        Ok(())
    }

    fn missing(&self, expected: &str) -> Box<Diagnostic> {
        let error = Diagnostic::error("syntax-error", "this is incomplete");
        error.label(self.span(), format!("expected {expected} after this")).into()
    }
}
