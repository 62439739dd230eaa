//! The terms of a definition, read straight into GEL expressions.

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lexer::Token;
use crate::statement::{Parsed, Parser};
use crate::value;

/// Brackets and the steps of paths count alike.
const DEEPEST: usize = 100;

/// The types that TDL's own notation stands for.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    pub top: Symbol,
    pub list: Symbol,
    pub difference_list: Symbol,
}

impl Default for Notation {
    fn default() -> Self {
        Self { top: Symbol::new("*top*"), list: Symbol::new("*list*"), difference_list: Symbol::new("*diff-list*") }
    }
}

#[derive(Default)]
pub(crate) struct Terms<'t> {
    pub notation: Notation,
    /// The variables that the definition has so far, with those of the other parts of its type.
    pub taken: FxHashSet<Symbol>,
    tags: FxHashMap<Symbol, Symbol>,
    lower: FxHashMap<&'t str, Symbol>,
    upper: FxHashMap<&'t str, Symbol>,
    /// The fields of all open brackets, so that each bundle is allocated once, at its size.
    fields: Vec<Field>,
}

impl<'t> Terms<'t> {
    /// Starts a definition whose variables must differ from `taken`.
    pub fn start(&mut self, taken: FxHashSet<Symbol>) {
        self.taken = taken;
        self.tags.clear();
        self.fields.clear();
    }

    pub fn lower(&mut self, text: &'t str) -> Symbol {
        *self.lower.entry(text).or_insert_with(|| Symbol::new(&text.to_lowercase()))
    }

    fn upper(&mut self, text: &'t str) -> Symbol {
        *self.upper.entry(text).or_insert_with(|| Symbol::new(&text.to_uppercase()))
    }

    fn variable(&mut self, tag: &'t str) -> Symbol {
        let folded = self.lower(tag);
        self.tags.get(&folded).copied().unwrap_or_else(|| {
            let variable = self.fresh(&tag.replace(|c: char| !c.is_ascii_alphanumeric(), "_"));
            self.tags.insert(folded, variable);
            variable
        })
    }

    fn fresh(&mut self, stem: &str) -> Symbol {
        let (mut variable, mut number) = (Symbol::new(stem), self.taken.len());
        while !self.taken.insert(variable) {
            number += 1;
            variable = Symbol::new(&format!("{stem}_{number}"));
        }
        variable
    }
}

impl Parser<'_> {
    pub fn term(&mut self, depth: usize) -> Parsed<Expr> {
        self.check_depth(depth)?;
        let text = self.lexer.slice();
        let kind = match self.token {
            Token::Name => match self.terms.lower(text) {
                name if name == self.terms.notation.top => ExprKind::Anonymous,
                name => ExprKind::Name(name),
            },
            Token::Tag => ExprKind::Variable(self.terms.variable(&text[1..])),
            Token::String => ExprKind::String(self.string()),
            Token::Quoted => ExprKind::String(self.terms.lower(&text[1..])),
            Token::Pattern => ExprKind::String(Symbol::new(text)),
            Token::OpenBracket => return self.bundle(depth + 1),
            Token::OpenList => return self.list(depth + 1),
            Token::OpenDifference => return self.difference_list(depth + 2),
            _ => return Err(self.unexpected("a type, a string, a tag, `[`, `<` or `<!`")),
        };
        Ok(Expr::new(kind, self.advance()))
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
        let (start, base) = (self.advance(), self.terms.fields.len());
        let mut more = self.token != Token::CloseBracket;
        while more {
            let field = self.field(depth)?;
            add_field(&mut self.terms.fields, base, field);
            more = self.eat(Token::Comma);
        }
        let span = start.to(self.expect(Token::CloseBracket, "`,`, `&` or `]`")?);
        let fields: Vec<_> = self.terms.fields.drain(base..).collect();
        Ok(Expr::new(if fields.is_empty() { ExprKind::Anonymous } else { ExprKind::Bundle(fields) }, span))
    }

    fn field(&mut self, depth: usize) -> Parsed<Field> {
        self.check_depth(depth)?;
        let text = self.lexer.slice();
        let feature = Name { span: self.expect(Token::Name, "a feature")?, symbol: self.terms.upper(text) };
        if !self.eat(Token::Dot) {
            return Ok(Field { feature, value: self.conjunction(depth)? });
        }
        let inner = self.field(depth + 1)?;
        let span = inner.feature.span.to(inner.value.span);
        Ok(Field { feature, value: Expr::new(ExprKind::Bundle(vec![inner]), span) })
    }

    fn list(&mut self, depth: usize) -> Parsed<Expr> {
        let (start, mut items, mut rest) = (self.advance(), Vec::with_capacity(1), None);
        let mut more = self.token != Token::CloseList;
        while more {
            if self.token == Token::Ellipsis {
                rest = Some(Expr::new(ExprKind::Name(self.terms.notation.list), self.advance()));
                break;
            }
            items.push(self.conjunction(depth)?);
            more = self.eat(Token::Comma);
        }
        if rest.is_none() && self.eat(Token::Dot) {
            rest = Some(self.conjunction(depth)?);
        }
        let span = start.to(self.expect(Token::CloseList, "`,`, `&`, `.` or `>`")?);
        Ok(open_list(items, rest, span))
    }

    fn difference_list(&mut self, depth: usize) -> Parsed<Expr> {
        let (start, mut items) = (self.advance(), Vec::new());
        let mut more = self.token != Token::CloseDifference;
        while more {
            items.push(self.conjunction(depth)?);
            more = self.eat(Token::Comma);
        }
        let span = start.to(self.expect(Token::CloseDifference, "`,`, `&` or `!>`")?);
        let last = Expr::new(ExprKind::Variable(self.terms.fresh("last")), span);
        let ends = value::bundle([("LIST", open_list(items, Some(last.clone()), span)), ("LAST", last)], span);
        let sort = Expr::new(ExprKind::Name(self.terms.notation.difference_list), span);
        Ok(Expr::new(ExprKind::And(vec![sort, ends]), span))
    }
}

fn open_list(items: Vec<Expr>, rest: Option<Expr>, span: Span) -> Expr {
    match rest {
        Some(rest) if items.is_empty() => Expr::new(rest.kind, span),
        rest => Expr::new(ExprKind::List(items, rest.map(Box::new)), span),
    }
}

/// Adds a field to those from `base` on. A feature that is there already gets both values.
fn add_field(fields: &mut Vec<Field>, base: usize, field: Field) {
    let Some(Field { value: known, .. }) =
        fields[base..].iter_mut().find(|known| known.feature.symbol == field.feature.symbol)
    else {
        return fields.push(field);
    };
    let span = known.span.to(field.value.span);
    match (&mut known.kind, field.value.kind) {
        (ExprKind::Bundle(fields), ExprKind::Bundle(more)) => {
            more.into_iter().for_each(|field| add_field(fields, 0, field))
        }
        (_, kind) => {
            let mut parts = value::into_conjuncts(std::mem::replace(known, Expr::new(ExprKind::Anonymous, span)));
            parts.extend(value::into_conjuncts(Expr::new(kind, field.value.span)));
            known.kind = ExprKind::And(parts);
        }
    }
    known.span = span;
}
