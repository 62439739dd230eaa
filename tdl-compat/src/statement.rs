//! The statements of a TDL file: directives and definitions.

use std::borrow::Cow;

use gelid_syntax::Span;
use gelid_syntax::ast::{Expr, Name, Spelling};

use crate::lexer::Token;
use crate::parser::{Parsed, Parser};
use crate::slip::{Frame, slip};

pub(crate) enum Statement<'t> {
    /// `:begin :type.`, or `:begin :instance.` with or without a status.
    Begin {
        instances: bool,
        status: Option<Name>,
        span: Span,
    },
    /// `instances` is `None` where it names neither kind of environment.
    End {
        instances: Option<bool>,
        span: Span,
    },
    Include(Name),
    /// The parser stays on the operator after the name, since what follows depends on the environment.
    Head {
        name: Cow<'t, str>,
        span: Span,
        addendum: bool,
    },
    /// A slip that has its warning.
    Skipped,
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

impl Body {
    pub fn add(&mut self, addendum: Self) {
        self.terms.extend(addendum.terms);
        self.comments.extend(addendum.comments);
    }
}

impl<'t> Parser<'t> {
    pub fn statement(&mut self) -> Parsed<Statement<'t>> {
        let first = self.span();
        let name = self.lexer.slice();
        let error = match self.token {
            Token::Keyword => return self.directive(),
            Token::Dot => {
                self.slip("skipped-statement", "this dot ends no statement", "it is skipped");
                self.advance();
                return Ok(Statement::Skipped);
            }
            Token::Name => {
                self.advance();
                match self.token {
                    Token::String if name == "include" => return self.include(),
                    Token::Define | Token::Add => return Ok(self.head(name.into(), first)),
                    _ => self.unexpected("`:=` or `:+`"),
                }
            }
            _ => {
                let error = self.unexpected("a definition");
                self.advance();
                error
            }
        };
        self.odd_statement(first).ok_or(error)
    }

    fn head(&self, name: Cow<'t, str>, span: Span) -> Statement<'t> {
        Statement::Head { name, span, addendum: self.token == Token::Add }
    }

    /// The statement that starts with `first` as ACE cuts it out, unless it is part of one that was looked at.
    fn frame(&mut self, first: Span) -> Option<Frame> {
        let text = self.lexer.source();
        let frame = (first.start as usize >= self.framed).then(|| Frame::at(text, first.start as usize))?;
        self.framed = frame.end.unwrap_or(text.len());
        Some(frame)
    }

    /// What ACE makes of a statement that does not start with a name and an operator.
    fn odd_statement(&mut self, first: Span) -> Option<Statement<'t>> {
        let frame = self.frame(first)?;
        let (Some(operator), Some(_), Some(last)) = (frame.operator, frame.end, frame.head.last()) else {
            self.skip(first, &frame, "this statement lacks a name, or `:=` or `:+` after it");
            return Some(Statement::Skipped);
        };
        let span = first.to(self.span_of(last.clone()));
        let words: Vec<_> = frame.head.iter().filter_map(|word| self.lexer.source().get(word.clone())).collect();
        let name = words.join(" ");
        self.findings.push(slip("odd-name", "this is no name in TDL", span, "all of it is taken for the name"));
        self.seek(operator);
        Some(self.head(name.into(), span))
    }

    fn skip(&mut self, first: Span, frame: &Frame, message: &str) {
        self.findings.push(match frame.end {
            Some(end) => slip("skipped-statement", message, first.to(self.span_of(end..end)), "it is skipped"),
            None => slip("unfinished-statement", "this statement never ends", first, "the rest of the file is skipped")
                .help("look for a missing `.`, `>`, `\"` or `|#`"),
        });
        self.spelling = None;
        self.seek(self.framed);
    }

    /// Skips the faulty statement that starts with `first` if it has no end, and says whether it did.
    pub fn skip_unfinished(&mut self, first: Span) -> bool {
        let frame = self.frame(first).filter(|frame| frame.end.is_none());
        frame.map(|frame| self.skip(first, &frame, "")).is_some()
    }

    /// Skips the statement that starts with `first`, whatever it holds.
    pub fn pass(&mut self, first: Span) {
        let text = self.lexer.source();
        self.seek(Frame::at(text, first.start as usize).end.unwrap_or(text.len()));
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.lexer.slice().eq_ignore_ascii_case(keyword) && self.eat(Token::Keyword)
    }

    fn directive(&mut self) -> Parsed<Statement<'t>> {
        let first = self.span();
        if self.eat_keyword(":include") {
            return self.include();
        }
        let begins = self.eat_keyword(":begin");
        let ends = !begins && self.eat_keyword(":end");
        let mut instances = None;
        if begins || ends {
            instances = self.eat_keyword(":instance").then_some(true);
            instances = instances.or_else(|| self.eat_keyword(":type").then_some(false));
        }
        let mut status = None;
        if begins && instances == Some(true) && self.eat_keyword(":status") {
            let text = self.lexer.slice().to_lowercase();
            status = Some(Name::new(&text, self.expect(Token::Name, "a status")?));
        }
        // ACE reads no further, up to the dot.
        let surplus = self.span();
        let is_complete = self.token == Token::Dot;
        let span = if is_complete {
            first.to(self.advance())
        } else {
            let end = Frame::at(self.lexer.source(), first.start as usize).end;
            let end = end.filter(|&end| end > surplus.start as usize).ok_or_else(|| self.unexpected("`.`"))?;
            self.seek(end);
            first.to(self.span_of(end..end))
        };
        if instances.is_some() && !is_complete {
            let surplus = Span { start: surplus.start, ..span };
            self.findings.push(slip("skipped-statement", "the directive has no end here", surplus, "this is skipped"));
        }
        Ok(match instances {
            _ if ends => Statement::End { instances, span },
            Some(instances) => Statement::Begin { instances, status, span },
            None => {
                self.findings.push(slip("skipped-statement", "this directive is not known", span, "it is skipped"));
                Statement::Skipped
            }
        })
    }

    fn include(&mut self) -> Parsed<Statement<'t>> {
        if self.token != Token::String {
            return Err(self.unexpected("a file name in double quotes"));
        }
        let file = Name { symbol: self.string(), span: self.advance() };
        self.expect(Token::Dot, "`.`")?;
        Ok(Statement::Include(file))
    }

    /// Reads from the operator after the name at `head` to the final dot.
    pub fn body(&mut self, head: Span, addendum: bool) -> Parsed<Body> {
        self.advance();
        let mut terms = Vec::with_capacity(2);
        let mut more = !(addendum && self.token == Token::Dot);
        while more {
            let is_comment = self.token == Token::String;
            if is_comment {
                self.slip("old-docstring", "a docstring needs three double quotes", "this is taken for one");
                self.comments.extend(self.string().text().trim().lines().map(|line| line.trim().to_owned()));
                self.advance();
            } else {
                terms.push(self.term(0)?);
            }
            // Grammars leave out the `&` between a docstring and the brackets after it.
            more = self.eat(Token::And) || (is_comment || self.documented) && self.token == Token::OpenBracket;
        }
        let spelling = self.spelling.take();
        let comments = std::mem::take(&mut self.comments);
        Ok(Body { terms, spelling, comments, span: head.to(self.expect(Token::Dot, "`&` or `.`")?) })
    }

    /// After an error, skips to what looks like the next statement.
    pub fn recover(&mut self) {
        loop {
            match self.token {
                Token::End => return,
                Token::Keyword if [":begin", ":end", ":include"].contains(&self.lexer.slice()) => return,
                Token::Name if matches!(self.lexer.clone().next(), Some(Ok(Token::Define | Token::Add))) => return,
                // All that follows an opener with no end is inside it.
                Token::Invalid if ["\"", "\"\"\"", "#|", "^"].contains(&self.lexer.slice()) => {
                    self.lexer.bump(self.lexer.remainder().len())
                }
                _ => {}
            }
            self.spelling = None;
            self.advance();
        }
    }
}
