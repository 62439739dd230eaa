//! Logic between `<` and `>`, as terms of the Ensemble Language.

use gelid_syntax::ast::{Expr, ExprKind};
use gelid_syntax::{Builtin, Diagnostic, Span};

use crate::cursor::{Cursor, MAX_DEPTH, Read, too_deep};
use crate::logic_token::{self, Kind, Token};
use crate::names::Names;

/// How far an operand reaches: it takes in the operators that come earlier in this list.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Lambda,
    Negation,
    Argument,
    Equality,
    Quantifier,
    Conjunction,
    Disjunction,
    Implication,
    Equivalence,
    Whole,
}

/// Reads the expression whose `<` is next in `line`.
pub(crate) fn read(at: &mut Cursor, line: &str, names: &mut Names) -> Read<Expr> {
    let (start, text) = (at.offset(), at.rest);
    let Some((end, _)) = text.match_indices('>').find(|&(index, _)| !text[..index].ends_with('-')) else {
        let error = Diagnostic::error("syntax-error", "this logic expression is never closed");
        return Err(error.label(at.span(), "expected `>` on this line").into());
    };
    at.eat("<");
    let mut inside = at.split(end - 1);
    at.eat(">");
    let old_style = is_old_application(inside.rest);
    let next = logic_token::next(&mut inside);
    let mut parser = Parser { at: inside, next, line, names, bound: Vec::new(), depth: 0 };
    let mut term = parser.expression(Reach::Whole)?;
    parser.expect(Kind::End, "an operator or `>`")?;
    if let (true, ExprKind::Builtin(_, parts)) = (old_style, &mut term.kind) {
        parts.drain(..1);
    }
    Ok(Expr::new(term.kind, at.since(start)))
}

/// `app(?f, ?x)` means `?f(?x)`, but only in just this shape, with variables in lower case.
fn is_old_application(text: &str) -> bool {
    let is_variable = |text: &str| {
        text.strip_prefix('?').is_some_and(|name| !name.is_empty() && name.bytes().all(|b| b.is_ascii_lowercase()))
    };
    let arguments = text.strip_prefix("app(").and_then(|text| text.strip_suffix(')')?.split_once(','));
    arguments.is_some_and(|(function, argument)| is_variable(function.trim_end()) && is_variable(argument.trim_start()))
}

/// A letter and digits can be bound. Any other name is a constant.
fn is_variable(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, digits @ ..] if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit))
}

struct Parser<'t, 'g> {
    at: Cursor<'t>,
    next: Token<'t>,
    line: &'t str,
    names: &'g mut Names,
    bound: Vec<Token<'t>>,
    depth: usize,
}

impl<'t> Parser<'t, '_> {
    fn advance(&mut self) -> Token<'t> {
        std::mem::replace(&mut self.next, logic_token::next(&mut self.at))
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.next.kind == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Read<Token<'t>> {
        if self.next.kind == kind { Ok(self.advance()) } else { Err(unexpected(self.next, what).into()) }
    }

    fn expression(&mut self, reach: Reach) -> Read<Expr> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.next.span));
        }
        self.depth += 1;
        let mut left = self.operand()?;
        loop {
            left = match (self.next.kind, infix(self.next.kind)) {
                (Kind::Open, _) if Reach::Argument <= reach => self.arguments(left)?,
                (_, Some((operator, own))) if own < reach => self.binary(left, operator, own)?,
                _ => break,
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn binary(&mut self, left: Expr, operator: Builtin, reach: Reach) -> Read<Expr> {
        let negated = self.advance().kind == Kind::Unequal;
        let right = self.expression(reach)?;
        let span = left.span.to(right.span);
        let term = compound(operator, vec![left, right], span)?;
        if negated { compound(Builtin::Negation, vec![term], span) } else { Ok(term) }
    }

    fn operand(&mut self) -> Read<Expr> {
        let token = self.advance();
        match token.kind {
            Kind::Name => {
                let name = self.name(token);
                if self.next.kind == Kind::Open { self.arguments(name) } else { Ok(name) }
            }
            Kind::Not => {
                let operand = self.expression(Reach::Negation)?;
                let span = token.span.to(operand.span);
                compound(Builtin::Negation, vec![operand], span)
            }
            Kind::Lambda => self.binder(token, Builtin::Lambda, Reach::Lambda),
            Kind::Iota => self.binder(token, Builtin::Lambda, Reach::Quantifier),
            Kind::Quantifier(quantifier) => self.binder(token, quantifier, Reach::Quantifier),
            Kind::Open => {
                let inside = self.expression(Reach::Whole)?;
                let close = self.expect(Kind::Close, "an operator or `)`")?;
                Ok(Expr::new(inside.kind, token.span.to(close.span)))
            }
            _ => Err(unexpected(token, "an expression").into()),
        }
    }

    /// A variable that nothing binds is never captured, so it is a constant.
    fn name(&mut self, token: Token) -> Expr {
        let text = token.text;
        let kind = if let Some(name) = text.strip_prefix('?') {
            self.names.variable(name)
        } else if let Some(name) = text.strip_prefix('@') {
            let mut apart = format!("?{name}");
            while self.line.contains(&apart) {
                apart.push('_');
            }
            self.names.variable(&apart[1..])
        } else if self.bound.iter().any(|variable| variable.text == text) {
            ExprKind::Bound(self.names.symbol(text))
        } else {
            let number = text.parse::<i64>().ok().filter(|number| number.to_string() == text);
            number.map_or_else(|| self.names.atom(text), ExprKind::Integer)
        };
        Expr::new(kind, token.span)
    }

    /// `x y.body`, after `\` or a quantifier.
    fn binder(&mut self, opening: Token, binder: Builtin, reach: Reach) -> Read<Expr> {
        let outer = self.bound.len();
        while self.bound.len() == outer || self.next.kind == Kind::Name {
            let variable = self.expect(Kind::Name, "a variable")?;
            if !is_variable(variable.text) {
                let error = unexpected(variable, "a variable");
                return Err(error.help("a variable is one letter, perhaps followed by digits").into());
            }
            if self.bound.len() == MAX_DEPTH {
                return Err(too_deep(variable.span));
            }
            self.bound.push(variable);
        }
        self.eat(Kind::Dot);
        let mut body = self.expression(reach)?;
        let span = opening.span.to(body.span);
        for variable in self.bound.split_off(outer).into_iter().rev() {
            let variable = Expr::new(ExprKind::Bound(self.names.symbol(variable.text)), variable.span);
            body = compound(binder, vec![variable, body], span)?;
            if opening.kind == Kind::Iota {
                let iota = Expr::new(self.names.atom("iota"), opening.span);
                body = compound(Builtin::Application, vec![iota, body], span)?;
            }
        }
        Ok(body)
    }

    /// `(a, b)` after a function.
    fn arguments(&mut self, function: Expr) -> Read<Expr> {
        let start = function.span;
        if !takes_arguments(&function) {
            let error = Diagnostic::error("not-a-function", "this takes no arguments")
                .label(start, "a variable in lower case stands for an individual, and a formula for a truth value");
            return Err(error.help("name a function variable with a capital, as in `P(x)`").into());
        }
        let mut parts = match function.kind {
            ExprKind::Builtin(Builtin::Application, parts) => parts,
            _ => vec![function],
        };
        self.advance();
        parts.push(self.expression(Reach::Argument)?);
        while self.eat(Kind::Comma) {
            parts.push(self.expression(Reach::Argument)?);
        }
        if infix(self.next.kind).is_some() {
            return Err(unexpected(self.next, "`,` or `)`").help("put this argument in parentheses of its own").into());
        }
        let close = self.expect(Kind::Close, "`,` or `)`")?;
        compound(Builtin::Application, parts, start.to(close.span))
    }
}

fn takes_arguments(function: &Expr) -> bool {
    match function.kind {
        ExprKind::Builtin(builtin, _) => matches!(builtin, Builtin::Lambda | Builtin::Application),
        ExprKind::Name(name) | ExprKind::Bound(name) => {
            !is_variable(name.as_str()) || name.as_str().starts_with(char::is_uppercase)
        }
        _ => true,
    }
}

fn infix(kind: Kind) -> Option<(Builtin, Reach)> {
    match kind {
        Kind::Unequal | Kind::Infix(Builtin::Identical) => Some((Builtin::Identical, Reach::Equality)),
        Kind::Infix(operator @ Builtin::Conjunction) => Some((operator, Reach::Conjunction)),
        Kind::Infix(operator @ Builtin::Disjunction) => Some((operator, Reach::Disjunction)),
        Kind::Infix(operator @ Builtin::Implication) => Some((operator, Reach::Implication)),
        Kind::Infix(operator) => Some((operator, Reach::Equivalence)),
        _ => None,
    }
}

/// A chain such as `a & b & c` grows deep without the parser's recursing, so the height is checked here.
fn compound(builtin: Builtin, parts: Vec<Expr>, span: Span) -> Read<Expr> {
    let term = Expr::new(ExprKind::Builtin(builtin, parts), span);
    if height(&term) > MAX_DEPTH { Err(too_deep(span)) } else { Ok(term) }
}

fn height(term: &Expr) -> usize {
    let mut below = 0;
    term.for_each_part(|part| below = below.max(height(part)));
    below + 1
}

fn unexpected(token: Token, what: &str) -> Diagnostic {
    let (found, span) = match token.kind {
        Kind::End => (">", Span { end: token.span.end + 1, ..token.span }),
        _ => (token.text, token.span),
    };
    Diagnostic::error("syntax-error", format!("expected {what} in this logic expression, found `{found}`"))
        .label(span, format!("expected {what}"))
}
