//! Affix patterns and letter sets, in which spaces count and few characters are special.

use gelid_syntax::Diagnostic;
use gelid_syntax::ast::{Name, Spelling};

use crate::lexer::{Token, unescape};
use crate::statement::{Parsed, Parser, Statement};

impl<'t> Parser<'t> {
    /// `%suffix (* s) (!ty !ties)`
    pub fn spelling(&mut self) -> Parsed<Spelling> {
        let (prefix, mut patterns) = (self.token == Token::Prefix, Vec::new());
        while patterns.is_empty() || self.lexer.remainder().trim_start().starts_with('(') {
            let [stem, inflected] = self.pair("a pattern such as `(* s)`")?;
            let side = |(text, span)| Name::new(if text == "*" { "" } else { text }, span);
            patterns.push((side(stem), side(inflected)));
        }
        self.advance();
        Ok(Spelling { prefix, patterns })
    }

    /// `%(letter-set (!v aeiou))`
    pub fn letters(&mut self) -> Parsed<Statement> {
        let [(name, place), (letters, span)] = self.pair("a letter set such as `(!v aeiou)`")?;
        self.punctuation(')', "`)`")?;
        self.advance();
        Ok(Statement::Letters { name: Name::new(name, place), letters: Name::new(&unescape(letters), span) })
    }

    /// `(left right)`
    fn pair(&mut self, expected: &str) -> Parsed<[(&'t str, gelid_syntax::Span); 2]> {
        self.punctuation('(', expected)?;
        let left = self.run(|c| c.is_whitespace() || c == ')');
        let right = self.run(|c| c == ')' || c == '\n');
        if right.0.is_empty() {
            return Err(self.missing(expected));
        }
        self.punctuation(')', "`)`")?;
        Ok([left, right])
    }

    /// Takes the text up to the first character that `ends` it and has no backslash, without the space around it.
    fn run(&mut self, ends: impl Fn(char) -> bool) -> (&'t str, gelid_syntax::Span) {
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

    fn missing(&mut self, expected: &str) -> Box<Diagnostic> {
        let error = Diagnostic::error("syntax-error", "this is incomplete");
        self.token = Token::Invalid;
        error.label(self.span(), format!("expected {expected} after this")).into()
    }
}
