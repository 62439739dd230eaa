//! The statements of a TDL file: directives, definitions and settings.

use std::ops::Range;

use gelid_syntax::ast::{Expr, Name, Spelling};
use gelid_syntax::{Diagnostic, SourceId, Span, Symbol};
use logos::{Lexer, Logos};

use crate::lexer::{Token, unescape};
use crate::term::Terms;

pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(crate) enum Statement {
    /// `:begin :type.`, or `:begin :instance.` with or without a status.
    Begin {
        instances: bool,
        status: Option<Name>,
        span: Span,
    },
    End {
        instances: bool,
        span: Span,
    },
    Include(Name),
    Letters {
        name: Name,
        letters: Name,
    },
    /// The name before `:=` or `:+`. The parser stays on that operator, since what follows depends on the environment.
    Head {
        written: Range<usize>,
        addendum: bool,
    },
}

/// What follows `:=` or `:+`.
pub(crate) struct Body {
    pub terms: Vec<Expr>,
    pub spelling: Option<Spelling>,
    /// The lines of the docstrings.
    pub comments: Vec<String>,
    /// From the defined name to the final dot.
    pub span: Span,
}

pub(crate) struct Parser<'t> {
    pub lexer: Lexer<'t, Token>,
    pub token: Token,
    pub terms: Terms<'t>,
    source: SourceId,
}

impl<'t> Parser<'t> {
    pub fn new(source: SourceId, text: &'t str) -> Self {
        let mut parser = Self { lexer: Token::lexer(text), token: Token::End, terms: Terms::default(), source };
        parser.advance();
        parser
    }

    /// Moves to the next token, and gives the span of the one that it leaves.
    pub fn advance(&mut self) -> Span {
        let left = self.span();
        self.token = self.lexer.next().map_or(Token::End, |token| token.unwrap_or(Token::Invalid));
        left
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
            (Token::String | Token::Docstring, _) => "unexpected string".into(),
            (_, text) => format!("unexpected `{}`", text.chars().take(40).collect::<String>()),
        };
        Diagnostic::error("syntax-error", message).label(self.span(), format!("expected {expected}")).into()
    }

    pub fn statement(&mut self) -> Parsed<Statement> {
        match self.token {
            Token::Keyword => self.directive(),
            Token::Letters => self.letters(),
            Token::Name => {
                let written = self.lexer.span();
                let includes = self.lexer.slice() == "include";
                self.advance();
                match self.token {
                    Token::String if includes => self.include(),
                    Token::Define | Token::Add => Ok(Statement::Head { written, addendum: self.token == Token::Add }),
                    _ => Err(self.unexpected("`:=` or `:+`")),
                }
            }
            _ => {
                let error = self.unexpected("a definition");
                self.advance();
                Err(error)
            }
        }
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.lexer.slice().eq_ignore_ascii_case(keyword) && self.eat(Token::Keyword)
    }

    fn directive(&mut self) -> Parsed<Statement> {
        let start = self.span();
        if self.eat_keyword(":include") {
            return self.include();
        }
        let begins = self.eat_keyword(":begin");
        if !begins && !self.eat_keyword(":end") {
            let error = self.unexpected("`:begin`, `:end` or `:include`");
            self.advance();
            return Err(error);
        }
        let instances = self.eat_keyword(":instance");
        if !instances && !self.eat_keyword(":type") {
            return Err(self.unexpected("`:type` or `:instance`"));
        }
        let mut status = None;
        if begins && instances && self.eat_keyword(":status") {
            let text = self.lexer.slice().to_lowercase();
            status = Some(Name::new(&text, self.expect(Token::Name, "a status")?));
        }
        let span = start.to(self.expect(Token::Dot, "`.`")?);
        Ok(if begins { Statement::Begin { instances, status, span } } else { Statement::End { instances, span } })
    }

    fn include(&mut self) -> Parsed<Statement> {
        if self.token != Token::String {
            return Err(self.unexpected("a file name in double quotes"));
        }
        let file = Name { symbol: self.string(), span: self.advance() };
        self.expect(Token::Dot, "`.`")?;
        Ok(Statement::Include(file))
    }

    /// The text of the current token, which is a string.
    pub fn string(&self) -> Symbol {
        let quoted = self.lexer.slice();
        Symbol::new(&unescape(&quoted[1..quoted.len() - 1]))
    }

    /// Reads from the operator after the name at `head` to the final dot.
    pub fn body(&mut self, head: Span, addendum: bool) -> Parsed<Body> {
        self.advance();
        let spelling = matches!(self.token, Token::Prefix | Token::Suffix).then(|| self.spelling()).transpose()?;
        let (mut terms, mut comments) = (Vec::with_capacity(2), Vec::new());
        self.docstrings(&mut comments);
        let mut more = !(addendum && self.token == Token::Dot);
        while more {
            terms.push(self.term(0)?);
            let documented = self.docstrings(&mut comments);
            // Grammars leave out the `&` between a docstring and the brackets after it.
            more = self.eat(Token::And) || documented && self.token == Token::OpenBracket;
            self.docstrings(&mut comments);
        }
        Ok(Body { terms, spelling, comments, span: head.to(self.expect(Token::Dot, "`&` or `.`")?) })
    }

    fn docstrings(&mut self, comments: &mut Vec<String>) -> bool {
        let found = self.token == Token::Docstring;
        while self.token == Token::Docstring {
            let quoted = self.lexer.slice();
            comments.extend(unescape(&quoted[3..quoted.len() - 3]).trim().lines().map(|line| line.trim().to_owned()));
            self.advance();
        }
        found
    }

    /// After an error, skips to what looks like the next statement.
    pub fn recover(&mut self) {
        loop {
            match self.token {
                Token::End | Token::Letters => return,
                Token::Keyword if [":begin", ":end", ":include"].contains(&self.lexer.slice()) => return,
                Token::Name if matches!(self.lexer.clone().next(), Some(Ok(Token::Define | Token::Add))) => return,
                // All that follows an opener with no end is inside it.
                Token::Invalid if ["\"", "\"\"\"", "#|", "^"].contains(&self.lexer.slice()) => {
                    self.lexer.bump(self.lexer.remainder().len())
                }
                Token::Prefix | Token::Suffix => {
                    _ = self.spelling();
                    continue;
                }
                _ => {}
            }
            self.advance();
        }
    }
}
