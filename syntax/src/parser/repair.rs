//! Naming the slip behind a syntax error, and mending it.
//!
//! Each guess is tried out on the tokens. One that lets the parser go further is kept, and the next fault is treated in
//! the same way, so that the fix mends the whole definition where it can.

use super::slips::{Site, Slip};
use crate::lexer::{self, Token};
use crate::{Diagnostic, Edit, Fix};

/// Each try parses the definition again, so a very long one gets no guess.
const MOST_TOKENS: usize = 2000;
const MOST_SLIPS: usize = 24;

/// Parses tokens, and gives the index of the first that it cannot take.
pub(crate) type Check = for<'a> fn(&'a [Token<'a>]) -> Option<usize>;

/// Adds to `error` what is known of the slip in `tokens`, which are of `text`.
pub(crate) fn explain(mut error: Diagnostic, text: &str, tokens: &[Token], check: Check) -> Diagnostic {
    if tokens.is_empty() || tokens.len() > MOST_TOKENS {
        return error;
    }
    let trial = Trial { text, tokens, check };
    let Some(Slip { message, fix: first }) = trial.next_slip(&Fix::new("")) else { return error };
    let mut fix = first.clone();
    for _ in 1..MOST_SLIPS {
        let Some(further) = trial.next_slip(&fix) else { break };
        fix.edits = further.fix.edits;
    }
    let is_mended = trial.reach(&fix) == Reach::Whole;
    if message.is_none() && !is_mended {
        return error;
    }
    error.message = message.map_or(error.message, String::from);
    error.help(first.message.clone()).fix(if is_mended { fix } else { first })
}

/// How far the parser gets, as a place in the text before any edit.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Reach {
    Offset(u32),
    End,
    Whole,
}

struct Trial<'s, 'a> {
    text: &'s str,
    tokens: &'s [Token<'a>],
    check: Check,
}

impl<'a> Trial<'_, 'a> {
    /// The likeliest slip that is left after `done`, with the edits of `done` added to its own.
    fn next_slip(&self, done: &Fix) -> Option<Slip> {
        let tokens = self.edited(done);
        let fault = (self.check)(&tokens)?;
        let before = self.reach(done);
        let site = Site { text: self.text, tokens: &tokens, fault };
        site.slips().into_iter().find_map(|slip| {
            let meets = |a: &Edit, b: &Edit| a.span == b.span || a.span.start < b.span.end && b.span.start < a.span.end;
            let mut fix = slip.fix;
            for edit in &done.edits {
                if fix.edits.iter().any(|own| meets(own, edit)) {
                    return None;
                }
                fix = fix.edit(edit.span, &edit.text);
            }
            (self.reach(&fix) > before).then_some(Slip { fix, ..slip })
        })
    }

    fn reach(&self, fix: &Fix) -> Reach {
        let tokens = self.edited(fix);
        let Some(fault) = (self.check)(&tokens) else { return Reach::Whole };
        tokens.get(fault).map_or(Reach::End, |token| Reach::Offset(token.span.start))
    }

    /// The tokens after a fix. Those that an edit brings have its place.
    fn edited<'e>(&self, fix: &'e Fix) -> Vec<Token<'e>>
    where
        'a: 'e,
    {
        let mut old = self.tokens.iter().copied().peekable();
        let mut tokens = Vec::new();
        for Edit { span, text } in &fix.edits {
            tokens.extend(std::iter::from_fn(|| old.next_if(|token| token.span.end <= span.start)));
            tokens.extend(lexer::tokens(text, span.source).map(|token| Token { span: *span, ..token }));
            while old.next_if(|token| token.span.start < span.end).is_some() {}
        }
        tokens.extend(old);
        tokens
    }
}
