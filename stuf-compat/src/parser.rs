//! Feature terms, in both spellings: `[a b]`, `{a b}`, `not a`, and `a, b`, `a ; b`, `not(a)`.

use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashSet;

use crate::lexer::{Kind, Token};
use crate::term::{Term, TermKind};

/// A result whose error is boxed, to keep the common case small.
pub(crate) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// How deep terms may lie inside each other.
pub(crate) const MAX_DEPTH: usize = 100;

/// The names that the file defines. Where terms stand side by side, they tell `f (x)` from two terms.
pub(crate) struct Signatures {
    pub with_parameters: FxHashSet<Symbol>,
    pub without_parameters: FxHashSet<Symbol>,
}

/// What it means for two terms to stand side by side.
#[derive(Clone, Copy, PartialEq)]
enum Adjacent {
    Error,
    And,
    Or,
}

/// Reads the tokens of one definition.
pub(crate) struct Parser<'a, 't> {
    tokens: &'a [Token<'t>],
    end: Span,
    /// The last token that was passed.
    pub last: Span,
    signatures: &'a Signatures,
    depth: usize,
    pub warnings: Vec<Diagnostic>,
}

impl<'a, 't> Parser<'a, 't> {
    pub fn new(tokens: &'a [Token<'t>], end: Span, signatures: &'a Signatures) -> Self {
        Self { tokens, end, last: end, signatures, depth: 0, warnings: Vec::new() }
    }

    pub fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens.get(ahead).copied().unwrap_or(Token { kind: Kind::End, text: "", span: self.end })
    }

    pub fn at(&self, kind: Kind) -> bool {
        self.peek(0).kind == kind
    }

    fn advance(&mut self) -> Token<'t> {
        let token = self.peek(0);
        self.tokens = self.tokens.get(1..).unwrap_or_default();
        self.last = token.span;
        token
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        self.expect_any(self.at(kind)).is_some()
    }

    fn expect_any(&mut self, fits: bool) -> Option<Token<'t>> {
        fits.then(|| self.advance())
    }

    pub fn expect(&mut self, kind: Kind, what: &str) -> Parsed<Token<'t>> {
        self.expect_any(self.at(kind)).ok_or_else(|| self.unexpected(what).into())
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        let token = self.expect_any(self.peek(0).kind.is_name()).ok_or_else(|| self.unexpected(what))?;
        Ok(token.name())
    }

    pub fn unexpected(&self, what: &str) -> Diagnostic {
        let Token { kind, text, span } = self.peek(0);
        if kind == Kind::Invalid && text.starts_with(['\'', '"']) {
            let error = Diagnostic::error("unclosed-quote", "this quote is never closed");
            return error.label(span, "the line ends first");
        }
        if kind == Kind::End {
            let error = Diagnostic::error("syntax-error", format!("expected {what}, but the definition ends"));
            return error.label(self.last, format!("expected {what} after this"));
        }
        let shown: String = text.chars().take(40).collect();
        Diagnostic::error("syntax-error", format!("expected {what}, found `{shown}`"))
            .label(span, format!("expected {what}"))
    }

    fn close(&mut self, opening: Token, kind: Kind, what: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected(what).label(opening.span, "opened here").into()) }
    }

    /// A whole term, in which `,` binds tighter than `;`.
    pub fn term(&mut self) -> Parsed<Term> {
        self.alternatives(Adjacent::Error).map(disjunction)
    }

    fn alternatives(&mut self, adjacent: Adjacent) -> Parsed<Vec<Term>> {
        let mut alternatives = Vec::new();
        loop {
            let mut parts = vec![self.unit(adjacent)?];
            while self.eat(Kind::Comma) || (adjacent == Adjacent::And && self.at_unit()) {
                parts.push(self.unit(adjacent)?);
            }
            alternatives.push(conjunction(parts));
            if !(self.eat(Kind::Semicolon) || (adjacent == Adjacent::Or && self.at_unit())) {
                return Ok(alternatives);
            }
        }
    }

    /// Terms with commas between them, which there do not conjoin.
    fn items(&mut self) -> Parsed<Vec<Term>> {
        let mut items = vec![self.item()?];
        while self.eat(Kind::Comma) {
            items.push(self.item()?);
        }
        Ok(items)
    }

    fn item(&mut self) -> Parsed<Term> {
        let mut alternatives = vec![self.unit(Adjacent::Error)?];
        while self.eat(Kind::Semicolon) {
            alternatives.push(self.unit(Adjacent::Error)?);
        }
        Ok(disjunction(alternatives))
    }

    /// `(a, b)` after the name of a template.
    pub fn arguments(&mut self) -> Parsed<Vec<Term>> {
        let opening = self.advance();
        let arguments = self.items()?;
        self.close(opening, Kind::CloseParen, "`,` or `)`")?;
        Ok(arguments)
    }

    fn at_unit(&self) -> bool {
        use Kind::*;
        let kind = self.peek(0).kind;
        kind.is_name() || matches!(kind, String | OpenParen | OpenBracket | OpenBrace | OpenAngle)
    }

    /// What `:` and `not` take.
    fn unit(&mut self, adjacent: Adjacent) -> Parsed<Term> {
        if !self.at_unit() {
            return Err(self.unexpected("a term").into());
        }
        let first = self.advance();
        if self.depth == MAX_DEPTH {
            let error = Diagnostic::error("nesting-limit", format!("this is nested more than {MAX_DEPTH} levels deep"));
            return Err(error.label(first.span, "too deep").into());
        }
        self.depth += 1;
        let kind = match first.kind {
            Kind::OpenParen => self.parenthesized(first)?,
            Kind::OpenBracket => self.bracketed(first)?,
            Kind::OpenBrace => self.braced(first)?,
            Kind::OpenAngle => self.list(first)?,
            Kind::String => TermKind::String(first.name().symbol),
            Kind::Variable => self.variable(first, adjacent)?,
            _ => self.named(first, adjacent)?,
        };
        self.depth -= 1;
        Ok(Term::new(kind, first.span.to(self.last)))
    }

    fn parenthesized(&mut self, opening: Token) -> Parsed<TermKind> {
        let inside = self.term()?;
        self.close(opening, Kind::CloseParen, "`,`, `;` or `)`")?;
        Ok(inside.kind)
    }

    fn bracketed(&mut self, opening: Token) -> Parsed<TermKind> {
        if self.eat(Kind::CloseBracket) {
            return Ok(TermKind::Anything);
        }
        let alternatives = self.alternatives(Adjacent::And)?;
        self.close(opening, Kind::CloseBracket, "a term or `]`")?;
        Ok(disjunction(alternatives).kind)
    }

    fn braced(&mut self, opening: Token) -> Parsed<TermKind> {
        let first = self.peek(0);
        let alternatives = self.alternatives(Adjacent::Or)?;
        let grouped = matches!(first.kind, Kind::OpenParen | Kind::OpenBracket);
        self.close(opening, Kind::CloseBrace, "a term or `}`")?;
        if let ([Term { kind: TermKind::And(_), span }], false) = (&alternatives[..], grouped) {
            let warning = Diagnostic::warning("comma-in-braces", "this disjunction has only one alternative")
                .label(*span, "a comma conjoins, also between braces");
            self.warnings.push(warning.help("write alternatives side by side, as in `{a b}`"));
        }
        Ok(disjunction(alternatives).kind)
    }

    fn list(&mut self, opening: Token) -> Parsed<TermKind> {
        if self.eat(Kind::CloseAngle) {
            return Ok(TermKind::List(Vec::new(), None));
        }
        let items = self.items()?;
        let rest = if self.eat(Kind::Bar) { Some(Box::new(self.item()?)) } else { None };
        self.close(opening, Kind::CloseAngle, if rest.is_some() { "`>`" } else { "`,`, `|` or `>`" })?;
        Ok(TermKind::List(items, rest))
    }

    fn variable(&mut self, token: Token, adjacent: Adjacent) -> Parsed<TermKind> {
        let name = token.name().symbol;
        if self.at(Kind::Colon) || self.at_arguments(name, adjacent) {
            let role = if self.at(Kind::Colon) { "an attribute" } else { "a template" };
            let error = Diagnostic::error("misplaced-variable", format!("the variable `{name}` cannot name {role}"))
                .label(token.span, "a name that starts with a capital or `_` is a variable");
            return Err(error.help(format!("write `'{name}'`")).into());
        }
        Ok(if token.text == "_" { TermKind::Anything } else { TermKind::Variable(name) })
    }

    fn named(&mut self, token: Token, adjacent: Adjacent) -> Parsed<TermKind> {
        let name = token.name();
        Ok(if self.eat(Kind::Colon) {
            TermKind::Attribute(name, Box::new(self.unit(adjacent)?))
        } else if token.text == "not" {
            TermKind::Not(Box::new(self.unit(adjacent)?))
        } else if self.at(Kind::OpenBracket) && token.text != "def" {
            self.note_ambiguous_attribute(name, adjacent);
            TermKind::Attribute(name, Box::new(self.unit(adjacent)?))
        } else if self.at_arguments(name.symbol, adjacent) {
            TermKind::Call(name, self.arguments()?)
        } else if token.text == "def" {
            TermKind::Defined
        } else {
            TermKind::Name(name.symbol)
        })
    }

    fn at_arguments(&self, name: Symbol, adjacent: Adjacent) -> bool {
        let touches = self.peek(0).span.start == self.last.end;
        self.at(Kind::OpenParen)
            && (adjacent == Adjacent::Error || touches || self.signatures.with_parameters.contains(&name))
    }

    fn note_ambiguous_attribute(&mut self, name: Name, adjacent: Adjacent) {
        if adjacent != Adjacent::Error && self.signatures.without_parameters.contains(&name.symbol) {
            let text = name.symbol;
            let warning = Diagnostic::warning("ambiguous-attribute", format!("`{text}` is read as an attribute"))
                .label(name.span, "a name before `[` is an attribute, though a definition has this name too");
            self.warnings
                .push(warning.help(format!("write `{text}:` for the attribute, or `({text})` for the template")));
        }
    }
}

fn conjunction(parts: Vec<Term>) -> Term {
    join(parts, TermKind::And, |kind| if let TermKind::And(parts) = kind { Some(parts) } else { None })
}

fn disjunction(parts: Vec<Term>) -> Term {
    join(parts, TermKind::Or, |kind| if let TermKind::Or(parts) = kind { Some(parts) } else { None })
}

/// One term stands for itself, and a part that is joined in the same way gives up its own parts.
fn join(
    parts: Vec<Term>,
    joined: fn(Vec<Term>) -> TermKind,
    inner: fn(&mut TermKind) -> Option<&mut Vec<Term>>,
) -> Term {
    let parts = match <[Term; 1]>::try_from(parts) {
        Ok([only]) => return only,
        Err(parts) => parts,
    };
    let span = parts.iter().map(|part| part.span).reduce(Span::to).unwrap_or_default();
    let mut flat = Vec::with_capacity(parts.len());
    for mut part in parts {
        match inner(&mut part.kind) {
            Some(own) => flat.append(own),
            None => flat.push(part),
        }
    }
    Term::new(joined(flat), span)
}
