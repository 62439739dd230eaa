//! One line of a grammar: a directive, or a mother with its alternatives.

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Span};

use crate::category::Reader;
use crate::cursor::{Class, Read};
use crate::names::is_taken;
use crate::probabilities;
use crate::string::unterminated;

static NONTERMINAL: Class = Class::alphanumeric("_/^<>-", char::is_alphanumeric);

/// Which of NLTK's readers to follow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    ContextFree,
    Probabilistic,
    Features,
}

/// A mother and one alternative. A terminal is a string.
pub(crate) struct Production {
    pub mother: Expr,
    pub daughters: Vec<Expr>,
    pub span: Span,
    pub probability: Option<f64>,
}

impl Reader<'_, '_> {
    /// `start S`, after the `%`.
    pub fn start_directive(&mut self, dialect: Dialect) -> Read<Expr> {
        self.at.skip_space();
        let directive = self.at.split(self.at.rest.find(char::is_whitespace).unwrap_or(self.at.rest.len()));
        if directive.rest != "start" {
            let error = Diagnostic::error("unknown-directive", format!("`%{}` is not a directive", directive.rest))
                .label(directive.span(), "only `% start` is known");
            return Err(error.help("a comment starts with `#`").into());
        }
        self.at.skip_space();
        let start = self.nonterminal(dialect)?;
        if self.at.rest.is_empty() { Ok(start) } else { Err(self.at.expected("the end of the line")) }
    }

    /// `mother -> daughters | daughters`
    pub fn productions(&mut self, dialect: Dialect) -> Read<Vec<Production>> {
        let mother = self.nonterminal(dialect)?;
        let arrow = self.at.offset();
        if !self.at.eat("->") {
            let error = self.at.expected("`->`");
            let joined = self.line.split_whitespace().next().is_some_and(|first| first.contains("->"));
            return Err(if joined { error.help("put a space before the arrow").into() } else { error });
        }
        let mut productions = Vec::with_capacity(1);
        let mut opening = self.at.since(arrow);
        loop {
            let (daughters, probability) = self.daughters(dialect)?;
            let span = mother.span.to(daughters.last().map_or(opening, |last| last.span));
            if self.at.rest.is_empty() {
                productions.push(Production { mother, daughters, span, probability });
                return Ok(productions);
            }
            productions.push(Production { mother: mother.clone(), daughters, span, probability });
            opening = self.at.split(1).span();
        }
    }

    /// Up to a `|` or the end of the line. A probability may stand anywhere among them, and the last one counts.
    fn daughters(&mut self, dialect: Dialect) -> Read<(Vec<Expr>, Option<f64>)> {
        let mut daughters = Vec::new();
        let mut probability = None;
        loop {
            self.at.skip_space();
            daughters.push(match self.at.peek() {
                None | Some(b'|') => return Ok((daughters, probability)),
                Some(b'[') if dialect == Dialect::Probabilistic => {
                    probability = Some(probabilities::read(&mut self.at)?);
                    continue;
                }
                Some(quote @ (b'\'' | b'"')) => self.terminal(char::from(quote))?,
                Some(_) => self.nonterminal(dialect)?,
            });
        }
    }

    fn terminal(&mut self, quote: char) -> Read<Expr> {
        let (text, _) = self.at.rest[1..].split_once(quote).ok_or_else(|| unterminated(self.at.span()))?;
        Ok(Expr::new(ExprKind::String(self.names.symbol(text)), self.at.split(text.len() + 2).span()))
    }

    fn nonterminal(&mut self, dialect: Dialect) -> Read<Expr> {
        let category = if dialect == Dialect::Features { self.category()? } else { self.plain_nonterminal(dialect)? };
        self.at.skip_space();
        Ok(category)
    }

    fn plain_nonterminal(&mut self, dialect: Dialect) -> Read<Expr> {
        let before = self.at;
        let text = self.at.take(&NONTERMINAL);
        if text.is_empty() || text.starts_with(['^', '<', '>', '-']) {
            return Err(before.expected("a nonterminal"));
        }
        let span = self.at.since(before.offset());
        self.at.skip_space();
        if self.at.peek() == Some(b'[') && dialect == Dialect::ContextFree {
            let error = self.at.expected("a nonterminal");
            return Err(error.help("features need an `.fcfg` file, and probabilities a `.pcfg` file").into());
        }
        let kind = if is_taken(text) {
            let value = Expr::new(self.names.atom(text), span);
            ExprKind::Bundle(vec![Field { feature: Name::new("cat", span), value }])
        } else {
            ExprKind::Category(Name { symbol: self.names.symbol(text), span }, Vec::new())
        };
        Ok(Expr::new(kind, span))
    }
}
