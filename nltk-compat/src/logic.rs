//! Logic between `<` and `>`, as terms of the Ensemble Language.

use gelid_syntax::ast::{Expr, ExprKind, Name};
use gelid_syntax::{Diagnostic, Span, is_nltk_variable, read_nltk_formula};

use crate::cursor::{Cursor, Read};
use crate::names::Names;

/// Reads the expression whose `<` is next in `line`.
pub(crate) fn read(at: &mut Cursor, line: &str, names: &mut Names) -> Read<Expr> {
    let (start, text) = (at.offset(), at.rest);
    let Some((end, _)) = text.match_indices('>').find(|&(index, _)| !text[..index].ends_with('-')) else {
        let error = Diagnostic::error("syntax-error", "this logic expression is never closed");
        return Err(error.label(at.span(), "expected `>` on this line").into());
    };
    at.eat("<");
    let inside = at.split(end - 1);
    at.eat(">");
    let mut term = read_nltk_formula(inside.rest, inside.span(), &mut |name, span| free(name, span, line, names))?;
    if let (true, ExprKind::Builtin(_, parts)) = (is_old_application(inside.rest), &mut term.kind) {
        parts.drain(..1);
    }
    term.walk(&mut |part| names.has_numerals |= matches!(part.kind, ExprKind::Integer(_)));
    Ok(Expr::new(term.kind, at.since(start)))
}

/// A variable that nothing binds is never captured, so it is a constant.
fn free(text: &str, span: Span, line: &str, names: &mut Names) -> ExprKind {
    if let Some(name) = text.strip_prefix('?') {
        return names.variable(name);
    }
    if let Some(name) = text.strip_prefix('@') {
        let mut apart = format!("?{name}");
        while line.contains(&apart) {
            apart.push('_');
        }
        return names.variable(&apart[1..]);
    }
    if is_nltk_variable(text) {
        let symbol = names.symbol(text);
        names.free.push(Name { symbol, span });
    }
    names.atom(text)
}

/// `app(?f, ?x)` means `?f(?x)`, but only in just this shape, with variables in lower case.
fn is_old_application(text: &str) -> bool {
    let is_variable = |text: &str| {
        text.strip_prefix('?').is_some_and(|name| !name.is_empty() && name.bytes().all(|b| b.is_ascii_lowercase()))
    };
    let arguments = text.strip_prefix("app(").and_then(|text| text.strip_suffix(')')?.split_once(','));
    arguments.is_some_and(|(function, argument)| is_variable(function.trim_end()) && is_variable(argument.trim_start()))
}

/// A warning for each name of a free variable. NLTK keeps apart those of two edges, and here they are one constant.
pub(crate) fn free_variables(mut mentions: Vec<Name>) -> Vec<Diagnostic> {
    mentions.sort_by_key(|name| (name.symbol.text(), name.span));
    let warn = |same: &[Name]| {
        let Name { symbol, span } = same[0];
        let warning = Diagnostic::warning("free-variable", format!("nothing binds `{symbol}`, so it is a constant"))
            .label(span, "NLTK would give it a new name where it meets another")
            .help("bind it, or give a constant a name of two letters or more");
        same.get(1)
            .into_iter()
            .fold(warning, |warning, other| warning.label(other.span, "here it is the same constant"))
    };
    mentions.chunk_by(|a, b| a.symbol == b.symbol).map(warn).collect()
}
