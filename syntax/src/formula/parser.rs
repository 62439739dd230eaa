//! From a formula to its term.

use super::token::{Kind, Lexer, Token};
use super::{Dialect, is_reserved, numeral};
use crate::ast::{Expr, ExprKind, descend};
use crate::quote::unquote;
use crate::report::clip;
use crate::{Builtin, Diagnostic, NESTING_LIMIT, Span, Symbol};

type Read<T> = Result<T, Box<Diagnostic>>;

/// NLTK's own bound on nesting.
const NLTK_DEPTH: usize = 100;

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

/// Reads what stands at `span` between NLTK's `<` and `>`. `free` gives the value of each name that nothing binds,
/// unless it is a numeral.
///
/// ```
/// use gelid_syntax::{Span, Symbol, ast::ExprKind};
///
/// let constant = &mut |name: &str, _| ExprKind::Name(Symbol::new(name));
/// let term = gelid_syntax::read_nltk_formula(r"\x.dog(x)", Span::default(), constant).unwrap();
/// assert_eq!(term.to_string(), "lambda(_x, application(dog, _x))");
/// ```
pub fn read_nltk_formula(text: &str, span: Span, free: &mut dyn FnMut(&str, Span) -> ExprKind) -> Read<Expr> {
    Parser::read(Lexer { rest: text, span, dialect: Dialect::Nltk }, &mut |token| Ok(free(token.text, token.span)))
}

/// Reads a token of GEL, with its backquotes.
pub(crate) fn read_backquoted(text: &str, span: Span) -> Read<Expr> {
    let inside = Span { start: span.start + 1, end: span.end - 1, ..span };
    let lexer = Lexer { rest: &text[1..text.len() - 1], span: inside, dialect: Dialect::Gel };
    Ok(Expr::new(Parser::read(lexer, &mut gel_name)?.kind, span))
}

fn gel_name(token: Token) -> Read<ExprKind> {
    Ok(match token.text.split_at_checked(1) {
        Some(("@", "")) => ExprKind::Anonymous,
        Some(("@", name)) => ExprKind::Variable(Symbol::new(name)),
        Some(("?", name)) if !name.is_empty() => {
            let error = Diagnostic::error("bad-formula", "a variable starts with `@`, not with `?`");
            let error = error.label(token.span, "this is how NLTK writes one");
            return Err(error.mend(format!("write `@{name}`"), token.span, format!("@{name}")).into());
        }
        _ if is_reserved(token.text) => ExprKind::String(Symbol::new(token.text)),
        _ => ExprKind::Name(Symbol::new(token.text)),
    })
}

/// Whether NLTK takes a name for a variable: a letter, and perhaps digits.
pub fn is_nltk_variable(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, digits @ ..] if letter.is_ascii_alphabetic() && digits.iter().all(u8::is_ascii_digit))
}

/// A chain such as `a & b & c` grows deep without the parser's recursing, so each term knows its height.
struct Term {
    expr: Expr,
    height: usize,
}

impl Term {
    fn leaf(kind: ExprKind, span: Span) -> Self {
        Self { expr: Expr::new(kind, span), height: 1 }
    }
}

struct Parser<'t, 'f> {
    lexer: Lexer<'t>,
    next: Token<'t>,
    free: &'f mut dyn FnMut(Token) -> Read<ExprKind>,
    bound: Vec<Token<'t>>,
    depth: usize,
}

impl<'t, 'f> Parser<'t, 'f> {
    fn read(mut lexer: Lexer<'t>, free: &'f mut dyn FnMut(Token) -> Read<ExprKind>) -> Read<Expr> {
        let mut parser = Self { next: lexer.next(), lexer, free, bound: Vec::new(), depth: 0 };
        let term = parser.expression(Reach::Whole)?;
        parser.expect(Kind::End, if parser.is_nltk() { "an operator or `>`" } else { "an operator" })?;
        Ok(term.expr)
    }

    fn is_nltk(&self) -> bool {
        self.lexer.dialect == Dialect::Nltk
    }

    fn advance(&mut self) -> Token<'t> {
        std::mem::replace(&mut self.next, self.lexer.next())
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.next.kind == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Read<Token<'t>> {
        if self.next.kind == kind { Ok(self.advance()) } else { Err(self.unexpected(self.next, what).into()) }
    }

    fn expression(&mut self, reach: Reach) -> Read<Term> {
        self.depth += 1;
        self.check_depth(self.depth, self.next.span)?;
        let mut left = descend(|| self.operand())?;
        loop {
            left = match (self.next.kind, infix(self.next.kind)) {
                (Kind::Open, _) if Reach::Argument <= reach => descend(|| self.arguments(left))?,
                (_, Some((operator, own))) if own < reach => self.binary(left, operator, own)?,
                _ => break,
            };
        }
        self.depth -= 1;
        Ok(left)
    }

    fn binary(&mut self, left: Term, operator: Builtin, reach: Reach) -> Read<Term> {
        let negated = self.advance().kind == Kind::Unequal;
        let right = self.expression(reach)?;
        let span = left.expr.span.to(right.expr.span);
        let term = self.compound(operator, vec![left, right], span)?;
        if negated { self.compound(Builtin::Negation, vec![term], span) } else { Ok(term) }
    }

    fn operand(&mut self) -> Read<Term> {
        let token = self.advance();
        match token.kind {
            Kind::Name | Kind::Quoted => {
                let name = Term::leaf(self.name(token)?, token.span);
                if self.next.kind == Kind::Open { self.arguments(name) } else { Ok(name) }
            }
            Kind::Not => {
                let operand = self.expression(Reach::Negation)?;
                let span = token.span.to(operand.expr.span);
                self.compound(Builtin::Negation, vec![operand], span)
            }
            Kind::Lambda => self.binder(token, Builtin::Lambda, Reach::Lambda),
            Kind::Iota => self.binder(token, Builtin::Lambda, Reach::Quantifier),
            Kind::Quantifier(quantifier) => self.binder(token, quantifier, Reach::Quantifier),
            Kind::Open => {
                let mut inside = self.expression(Reach::Whole)?;
                inside.expr.span = token.span.to(self.expect(Kind::Close, "an operator or `)`")?.span);
                Ok(inside)
            }
            _ => Err(self.unexpected(token, "an expression").into()),
        }
    }

    fn name(&mut self, token: Token) -> Read<ExprKind> {
        if token.kind == Kind::Quoted {
            let kind = if token.text.starts_with('"') { ExprKind::String } else { ExprKind::Name };
            Ok(kind(Symbol::new(&unquote(token.text))))
        } else if self.bound.iter().any(|variable| variable.text == token.text) {
            Ok(ExprKind::Bound(Symbol::new(token.text)))
        } else {
            numeral(token.text).map_or_else(|| (self.free)(token), |number| Ok(ExprKind::Integer(number)))
        }
    }

    /// `x y.body`, after `\` or a quantifier.
    fn binder(&mut self, opening: Token, binder: Builtin, reach: Reach) -> Read<Term> {
        let outer = self.bound.len();
        while self.bound.len() == outer || self.next.kind == Kind::Name {
            let variable = self.variable(opening)?;
            self.bound.push(variable);
            self.check_depth(self.bound.len(), variable.span)?;
        }
        // Any name can be bound in GEL, so without its dot `\x dog(x)` would bind `dog`.
        if !self.eat(Kind::Dot) && !self.is_nltk() {
            let mut unlikely = self.bound[outer..].iter().skip(1).filter(|name| !is_nltk_variable(name.text));
            if let Some(&name) = unlikely.next() {
                let error = self.unexpected(name, "`.`");
                return Err(error.mend("a `.` follows the variables", self.bound[outer].span.after(), ".").into());
            }
        }
        let mut body = self.expression(reach)?;
        let span = opening.span.to(body.expr.span);
        for variable in self.bound.split_off(outer).into_iter().rev() {
            let variable = Term::leaf(ExprKind::Bound(Symbol::new(variable.text)), variable.span);
            body = self.compound(binder, vec![variable, body], span)?;
            if opening.kind == Kind::Iota {
                let iota = Term::leaf(ExprKind::Name(Symbol::new("iota")), opening.span);
                body = self.compound(Builtin::Application, vec![iota, body], span)?;
            }
        }
        Ok(body)
    }

    fn variable(&mut self, binder: Token) -> Read<Token<'t>> {
        let token = self.advance();
        let help = match token.kind {
            Kind::Name if self.is_nltk() && !is_nltk_variable(token.text) => {
                "a variable is one letter, perhaps followed by digits".into()
            }
            Kind::Name if token.text.starts_with(['@', '?']) => "a bound variable is a plain name, such as `x`".into(),
            Kind::Name => return Ok(token),
            _ if self.is_nltk() || !binder.text.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                return Err(self.unexpected(token, "a variable").into());
            }
            _ => format!("write `{0} x.(…)`, or `'{0}'` for a constant of that name", binder.text),
        };
        Err(self.unexpected(token, "a variable").help(help).into())
    }

    /// `(a, b)` after a function.
    fn arguments(&mut self, function: Term) -> Read<Term> {
        let start = function.expr.span;
        self.check_function(&function.expr)?;
        self.advance();
        let reach = if self.is_nltk() { Reach::Argument } else { Reach::Whole };
        let mut arguments = vec![self.expression(reach)?];
        while self.eat(Kind::Comma) {
            arguments.push(self.expression(reach)?);
        }
        if infix(self.next.kind).is_some() {
            let error = self.unexpected(self.next, "`,` or `)`");
            return Err(error.help("put this argument in parentheses of its own").into());
        }
        let span = start.to(self.expect(Kind::Close, "`,` or `)`")?.span);
        let (mut parts, below) = match function.expr.kind {
            ExprKind::Builtin(Builtin::Application, parts) => (parts, function.height - 1),
            _ => (vec![function.expr], function.height),
        };
        let height = 1 + arguments.iter().map(|argument| argument.height).fold(below, usize::max);
        self.check_depth(height, span)?;
        parts.extend(arguments.into_iter().map(|argument| argument.expr));
        Ok(Term { expr: Expr::new(ExprKind::Builtin(Builtin::Application, parts), span), height })
    }

    fn check_function(&self, function: &Expr) -> Read<()> {
        let error = || Diagnostic::error("not-a-function", "this takes no arguments");
        match function.kind {
            ExprKind::Builtin(Builtin::Lambda | Builtin::Application, _) => Ok(()),
            ExprKind::Builtin(..) => Err(error().label(function.span, "a formula stands for a truth value").into()),
            ExprKind::Name(name) | ExprKind::Bound(name)
                if self.is_nltk() && is_nltk_variable(&name.text()) && name.text().starts_with(char::is_lowercase) =>
            {
                let error = error().label(function.span, "a variable in lower case stands for an individual");
                Err(error.help("name a function variable with a capital, as in `P(x)`").into())
            }
            _ => Ok(()),
        }
    }

    fn compound(&self, builtin: Builtin, parts: Vec<Term>, span: Span) -> Read<Term> {
        let height = 1 + parts.iter().map(|part| part.height).max().unwrap_or(0);
        self.check_depth(height, span)?;
        let parts = parts.into_iter().map(|part| part.expr).collect();
        Ok(Term { expr: Expr::new(ExprKind::Builtin(builtin, parts), span), height })
    }

    fn check_depth(&self, depth: usize, span: Span) -> Read<()> {
        let most = if self.is_nltk() { NLTK_DEPTH } else { NESTING_LIMIT };
        if depth <= most {
            return Ok(());
        }
        let message = format!("this is nested more than {most} levels deep");
        Err(Diagnostic::error("nesting-limit", message).label(span, "too deep").into())
    }

    fn unexpected(&self, token: Token, what: &str) -> Diagnostic {
        let (code, noun, end) = match self.lexer.dialect {
            Dialect::Nltk => ("syntax-error", "logic expression", "`>`"),
            Dialect::Gel => ("bad-formula", "formula", "its end"),
        };
        let (found, span) = match token.kind {
            Kind::End => (end.into(), Span { end: token.span.end + 1, ..token.span }),
            _ => (format!("`{}`", clip(token.text, 40)), token.span),
        };
        let error = Diagnostic::error(code, format!("expected {what} in this {noun}, found {found}"))
            .label(span, format!("expected {what}"));
        match token.kind {
            Kind::End if what.ends_with("`)`") => error.mend("close the parenthesis", token.span, ")"),
            _ if self.is_nltk() => error,
            Kind::Stray => {
                error.help("a formula holds no structure, list or set; bind one to an `@` variable outside it")
            }
            Kind::Dot => error.help("a formula holds no path; bind its value to an `@` variable outside it"),
            Kind::Not => error.help("`-` is negation, so a name with a hyphen needs quotes, as in `'look-up'`"),
            Kind::Name if what.starts_with("an operator") => {
                error.help("arguments stand in parentheses, as in `dog(x)`")
            }
            _ => error,
        }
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
