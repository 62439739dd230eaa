//! From tokens to syntax, one definition at a time.
//!
//! Inside an expression, two tokens decide every choice, so parsing takes linear time. Failures carry no data: the
//! furthest one is noted in [`Progress`], and becomes a diagnostic only where the whole definition fails.

mod definition;
mod expression;
mod fault;
mod mapping;
mod optional;
mod repair;
mod rewrite;
mod rule;
mod slips;
mod terminal;
mod weight;

use chumsky::extra::{Full, SimpleState};
use chumsky::prelude::*;

use crate::ast::Expr;
use crate::lexer::{Kind, Token};
use crate::{Diagnostic, Span};
pub(crate) use definition::{Statement, statement};
pub(crate) use fault::Fault;
use fault::Progress;

/// How deep expressions may lie inside each other. Each bracket and each step of a path `a: b: …` is a level.
pub const NESTING_LIMIT: usize = 1000;

pub(crate) type Tokens<'a> = &'a [Token<'a>];
pub(crate) type Extra = Full<EmptyErr, SimpleState<Progress>, ()>;
pub(crate) type Syntax<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra>;

/// Parses all of `tokens`.
pub(crate) fn run<'a, T>(parser: &Syntax<'a, T>, tokens: Tokens<'a>) -> Result<T, Fault> {
    let mut state = SimpleState(Progress::default());
    parser.parse_with_state(tokens, &mut state).into_output().ok_or_else(|| state.0.into_fault())
}

/// An expression that stands alone, with or without a final `.`.
pub(crate) fn query<'a>() -> Syntax<'a, Expr> {
    let period = terminal::quiet(|token| token.kind == Kind::Period);
    expression::expression().then_ignore(period.or_not()).then_ignore(terminal::finish()).boxed()
}

/// The error for a definition, with the likely slip and its fix.
pub(crate) fn definition_error(fault: &Fault, text: &str, tokens: &[Token], start: Span) -> Diagnostic {
    fn check<'a>(tokens: Tokens<'a>) -> Option<usize> {
        let grammar = statement();
        let mut passed = 0;
        tokens.split_inclusive(|token| token.kind == Kind::Period).find_map(|tokens| {
            passed += tokens.len();
            Some(passed - tokens.len() + run(&grammar, tokens).err()?.position)
        })
    }
    let error = fault.diagnostic(tokens, start);
    if fault.is_grammatical() { repair::explain(error, text, tokens, check) } else { error }
}

/// Likewise for an expression that stands alone.
pub(crate) fn query_error(fault: &Fault, text: &str, tokens: &[Token], start: Span) -> Diagnostic {
    fn check<'a>(tokens: Tokens<'a>) -> Option<usize> {
        Some(run(&query(), tokens).err()?.position)
    }
    let error = fault.diagnostic(tokens, start);
    if fault.is_grammatical() { repair::explain(error, text, tokens, check) } else { error }
}

/// A result that is well formed, and may still break a rule of the notation.
pub(crate) type Checked<T> = Result<T, Box<Diagnostic>>;
