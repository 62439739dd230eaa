//! A cursor over the tokens of one TDL file. It takes in passing what may stand anywhere: docstrings and `%` lines.

use std::ops::Range;

use gelid_syntax::ast::{Name, Spelling};
use gelid_syntax::{Diagnostic, SourceId, Span, Symbol};
use logos::{Lexer, Logos};

use crate::lexer::{Token, unescape};
use crate::scope::{Notation, Scope};
use crate::slip::{slip, starts_line};

pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(crate) struct Parser<'t> {
    pub lexer: Lexer<'t, Token>,
    pub token: Token,
    pub scope: Scope<'t>,
    /// The slips that were let through, and the errors in `%` lines.
    pub findings: Vec<Diagnostic>,
    /// The affix and the lines of the docstrings that were passed since the last definition.
    pub spelling: Option<Spelling>,
    pub comments: Vec<String>,
    /// Whether a docstring stands just before the token.
    pub documented: bool,
    /// The name and the letters of each letter set.
    pub letters: Vec<(Name, Name)>,
    /// Where the last statement ends that was looked at as ACE cuts it out.
    pub framed: usize,
    source: SourceId,
}

impl<'t> Parser<'t> {
    pub fn new(source: SourceId, text: &'t str, notation: Notation) -> Self {
        let mut parser = Self {
            lexer: Token::lexer_with_extras(text, notation.as_ace),
            token: Token::End,
            scope: Scope::new(notation),
            findings: Vec::new(),
            spelling: None,
            comments: Vec::new(),
            documented: false,
            letters: Vec::new(),
            framed: 0,
            source,
        };
        parser.advance();
        parser
    }

    /// Moves to the next token, and gives the span of the one that it leaves.
    pub fn advance(&mut self) -> Span {
        let left = self.span();
        self.documented = false;
        loop {
            self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Invalid));
            match self.token {
                Token::Docstring => self.docstring(),
                Token::Prefix | Token::Suffix | Token::Letters => self.percent_line(),
                Token::Percent if starts_line(self.lexer.source(), self.lexer.span().start) => {
                    self.skip_line();
                    self.slip("skipped-statement", "this line is no affix and no letter set", "it is skipped");
                }
                Token::HiddenBlock => {
                    let message = "a `#|` opens a block comment even after a `;`";
                    self.slip("hidden-comment", message, "all this is skipped");
                }
                _ => return left,
            }
        }
    }

    /// Goes on with the first token from `offset`, which may lie behind.
    pub fn seek(&mut self, offset: usize) {
        self.lexer = Token::lexer_with_extras(self.lexer.source(), self.lexer.extras);
        self.lexer.bump(offset);
        self.advance();
    }

    pub fn skip_line(&mut self) {
        self.lexer.bump(self.lexer.remainder().find('\n').unwrap_or(self.lexer.remainder().len()));
    }

    fn docstring(&mut self) {
        let quoted = self.lexer.slice();
        let text = unescape(&quoted[3..quoted.len() - 3]);
        self.comments.extend(text.trim().lines().map(|line| line.trim().to_owned()));
        self.documented = true;
    }

    /// Lets the current token through, with a warning.
    pub fn slip(&mut self, code: &'static str, message: &str, done: &str) {
        self.findings.push(slip(code, message, self.span(), done));
    }

    pub fn span(&self) -> Span {
        self.span_of(self.lexer.span())
    }

    pub fn span_of(&self, range: Range<usize>) -> Span {
        Span::new(self.source, range)
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, expected: &str) -> Parsed<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.unexpected(expected)) }
    }

    pub fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let message = match (self.token, self.lexer.slice()) {
            (Token::End, _) => "the file ends too early".into(),
            (Token::Invalid, opener @ ("\"" | "\"\"\"" | "#|" | "^")) => format!("this `{opener}` is never closed"),
            (Token::String, _) => "unexpected string".into(),
            (_, text) => format!("unexpected `{}`", text.chars().take(40).collect::<String>()),
        };
        Diagnostic::error("syntax-error", message).label(self.span(), format!("expected {expected}")).into()
    }

    /// The text of the current token, which is a string.
    pub fn string(&self) -> Symbol {
        let quoted = self.lexer.slice();
        Symbol::new(&unescape(&quoted[1..quoted.len() - 1]))
    }
}
