//! The terms of a definition, read straight into GEL expressions.

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Span, Symbol};

use crate::lexer::{Token, unescape};
use crate::parser::{Parsed, Parser};
use crate::slip::slip;
use crate::{repeats, value};

/// Brackets and the steps of paths count alike.
const DEEPEST: usize = 100;

impl<'t> Parser<'t> {
    pub fn term(&mut self, depth: usize) -> Parsed<Expr> {
        self.check_depth(depth)?;
        if self.documented && depth > 0 {
            self.slip("misplaced-docstring", "a docstring stands inside brackets before this", "it is let through");
        }
        let text = self.lexer.slice();
        let kind = match self.token {
            Token::Name => {
                let text = self.whole_name();
                match self.scope.lower(text) {
                    name if name == self.scope.notation.top => ExprKind::Anonymous,
                    name => ExprKind::Name(name),
                }
            }
            Token::Tag => {
                let (variable, is_alike) = self.scope.variable(&text[1..]);
                if is_alike {
                    self.slip("tag-case", "this tag differs from another only in case", "the two are kept apart");
                }
                ExprKind::Variable(variable)
            }
            Token::String => return Ok(self.string_term()),
            Token::Quoted => ExprKind::String(self.scope.lower(&text[1..])),
            Token::Pattern => ExprKind::String(Symbol::new(text)),
            Token::OpenBracket => return self.bundle(depth + 1),
            Token::OpenList => return self.list(depth + 1, Token::CloseList),
            Token::OpenDifference => return self.list(depth + 2, Token::CloseDifference),
            Token::Invalid | Token::Percent if text.starts_with(['$', '%', '/', '=', '(']) => {
                let text = self.whole_name();
                ExprKind::Name(self.scope.lower(text))
            }
            _ => return Err(self.unexpected("a type, a string, a tag, `[`, `<` or `<!`")),
        };
        Ok(Expr::new(kind, self.advance()))
    }

    /// Extends the token over the marks that only ACE allows in a name. Its definition has the warning.
    fn whole_name(&mut self) -> &'t str {
        let rest = self.lexer.remainder().as_bytes();
        let ends = |at: &usize| match rest[*at..] {
            [b'!', b'>' | b' ', ..] | [b'#', b'|', ..] | [b':', b'=' | b'+' | b'<', ..] => true,
            _ => rest[*at].is_ascii_whitespace() || b"&,.;[]<>\"".contains(&rest[*at]),
        };
        if self.token != Token::Name || rest.first().is_some_and(|next| b"()!|#:^".contains(next)) {
            self.lexer.bump((0..rest.len()).find(ends).unwrap_or(rest.len()));
        }
        self.lexer.slice()
    }

    /// Where a comma is missing after a string, ACE takes all up to the next one for a part of it.
    fn string_term(&mut self) -> Expr {
        let text = self.string();
        let first = self.advance();
        if !matches!(self.token, Token::Name | Token::String) {
            return Expr::new(ExprKind::String(text), first);
        }
        let mut span = first;
        let mut open = 0;
        loop {
            match self.token {
                Token::OpenBracket | Token::OpenList | Token::OpenDifference => open += 1,
                Token::CloseBracket | Token::CloseList | Token::CloseDifference if open > 0 => open -= 1,
                Token::And | Token::Comma if open > 0 => {}
                Token::Name | Token::String | Token::Tag | Token::Dot | Token::Ellipsis => {}
                _ => break,
            }
            span = span.to(self.advance());
        }
        self.findings.push(slip("missing-comma", "a comma is missing after a string", span, "all this is one string"));
        let written = &self.lexer.source()[span.start as usize + 1..span.end as usize];
        Expr::new(ExprKind::String(Symbol::new(&unescape(written.strip_suffix('"').unwrap_or(written)))), span)
    }

    fn check_depth(&self, depth: usize) -> Parsed<()> {
        if depth <= DEEPEST {
            return Ok(());
        }
        let error = Diagnostic::error("nesting-limit", format!("this is nested more than {DEEPEST} levels deep"));
        Err(error.label(self.span(), "the limit is reached here").into())
    }

    fn conjunction(&mut self, depth: usize) -> Parsed<Expr> {
        let first = self.term(depth)?;
        if !self.eat(Token::And) {
            return Ok(first);
        }
        let start = first.span;
        let mut parts = vec![first, self.term(depth)?];
        while self.eat(Token::And) {
            parts.push(self.term(depth)?);
        }
        let span = parts.last().map_or(start, |last| start.to(last.span));
        Ok(Expr::new(ExprKind::And(parts), span))
    }

    fn bundle(&mut self, depth: usize) -> Parsed<Expr> {
        let start = self.advance();
        let mut fields = Vec::new();
        let base = self.scope.fields.len();
        let mut comma = None;
        loop {
            if self.token == Token::Comma {
                self.slip("stray-comma", "this comma follows no feature", "it is skipped");
                self.advance();
                continue;
            }
            if self.token == Token::CloseBracket {
                let stray = |span| slip("stray-comma", "no feature follows this comma", span, "it is skipped");
                self.findings.extend(comma.map(stray));
                break;
            }
            let field = self.field(depth)?;
            std::mem::swap(&mut fields, &mut self.scope.fields);
            self.add_field(&mut fields, base, field);
            std::mem::swap(&mut fields, &mut self.scope.fields);
            if self.token != Token::Comma {
                break;
            }
            comma = Some(self.advance());
        }
        let span = start.to(self.expect(Token::CloseBracket, "`,`, `&` or `]`")?);
        let fields: Vec<_> = self.scope.fields.drain(base..).collect();
        Ok(Expr::new(if fields.is_empty() { ExprKind::Anonymous } else { ExprKind::Bundle(fields) }, span))
    }

    fn field(&mut self, depth: usize) -> Parsed<Field> {
        self.check_depth(depth)?;
        let text = self.lexer.slice();
        let feature = Name { span: self.expect(Token::Name, "a feature")?, symbol: self.scope.upper(text) };
        if !self.eat(Token::Dot) {
            return Ok(Field { feature, value: self.conjunction(depth)? });
        }
        let inner = self.field(depth + 1)?;
        let span = inner.feature.span.to(inner.value.span);
        Ok(Field { feature, value: Expr::new(ExprKind::Bundle(vec![inner]), span) })
    }

    /// A list, or a difference list, whose end is then open.
    fn list(&mut self, depth: usize, closer: Token) -> Parsed<Expr> {
        let is_difference = closer == Token::CloseDifference;
        let notation = self.scope.notation;
        let start = self.advance();
        let mut items = Vec::with_capacity(1);
        let mut rest = None;
        while self.token != closer && rest.is_none() {
            if self.token == Token::Ellipsis {
                rest = Some(Expr::new(ExprKind::Name(notation.list), self.advance()));
                break;
            }
            items.push(self.conjunction(depth)?);
            if self.eat(Token::Dot) {
                rest = Some(self.conjunction(depth)?);
            } else if self.token != Token::Comma {
                break;
            } else if let comma = self.advance()
                && self.token == closer
            {
                let done = "the list goes on with at least one more item";
                self.findings.push(slip("stray-comma", "no item follows this comma", comma, done));
                rest = Some(Expr::new(ExprKind::Name(notation.cons), comma));
            }
        }
        if !is_difference {
            let span = start.to(self.expect(closer, "`,`, `&`, `.` or `>`")?);
            return Ok(open_list(items, rest, span));
        }
        if self.token == closer && self.lexer.slice() != "!>" {
            self.slip("odd-list", "`!>` has a space in it", "it closes the list");
        } else if let Some(rest) =
            rest.as_ref().filter(|rest| !matches!(rest.kind, ExprKind::Name(it) if it == notation.cons))
        {
            let done = "this describes its `LAST`";
            self.findings.push(slip("odd-list", "a difference list is open already", rest.span, done));
        }
        let span = start.to(self.expect(closer, "`,`, `&` or `!>`")?);
        let last = Expr::new(ExprKind::Variable(self.scope.fresh("last")), span);
        let end = value::conjoin([last.clone()].into_iter().chain(rest).collect());
        let ends = value::bundle([("LIST", open_list(items, end, span)), ("LAST", last)], span);
        let sort = Expr::new(ExprKind::Name(notation.difference_list), span);
        Ok(Expr::new(ExprKind::And(vec![sort, ends]), span))
    }

    /// Adds a field to those from `base` on. A feature that is there already gets both values.
    fn add_field(&mut self, fields: &mut Vec<Field>, base: usize, field: Field) {
        let Some(Field { value: known, .. }) =
            fields[base..].iter_mut().find(|known| known.feature.symbol == field.feature.symbol)
        else {
            return fields.push(field);
        };
        if spelling(known).zip(spelling(&field.value)).is_some_and(|(earlier, later)| earlier != later) {
            return self.findings.push(repeats::clash(known.span, field.value.span));
        }
        self.scope.repeats.extend(value::as_name(known).zip(value::as_name(&field.value)));
        let span = known.span.to(field.value.span);
        match (&mut known.kind, field.value.kind) {
            (ExprKind::Bundle(fields), ExprKind::Bundle(more)) => {
                more.into_iter().for_each(|field| self.add_field(fields, 0, field))
            }
            (_, kind) => {
                let mut parts = value::into_conjuncts(std::mem::replace(known, Expr::new(ExprKind::Anonymous, span)));
                parts.extend(value::into_conjuncts(Expr::new(kind, field.value.span)));
                known.kind = ExprKind::And(parts);
            }
        }
        known.span = span;
    }
}

fn open_list(items: Vec<Expr>, rest: Option<Expr>, span: Span) -> Expr {
    match rest {
        Some(rest) if items.is_empty() => Expr::new(rest.kind, span),
        rest => Expr::new(ExprKind::List(items, rest.map(Box::new)), span),
    }
}

/// The text of a string, or of a closed list of strings.
fn spelling(expr: &Expr) -> Option<Vec<Symbol>> {
    let strings = if let ExprKind::List(items, None) = &expr.kind { items } else { std::slice::from_ref(expr) };
    strings.iter().map(|string| Some(value::as_string(string)?.symbol)).collect()
}
