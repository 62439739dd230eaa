//! Regular expressions in Perl's notation, as REPP has them.

use fancy_regex::Regex;
use gelid_syntax::Diagnostic;
use gelid_syntax::ast::Expr;

use crate::option_value::{self, Read};

pub(super) fn compile(pattern: &Expr) -> Read<Regex> {
    Regex::new(&translate(&option_value::text(pattern)?)).map_err(|cause| {
        Diagnostic::error("bad-regex", "this is no regular expression").label(pattern.span, cause.to_string()).into()
    })
}

/// Perl takes any escaped mark literally, and has no operators inside a class.
fn translate(pattern: &str) -> String {
    let literal = |c: char| format!("\\x{{{:x}}}", u32::from(c));
    let (mut translated, mut characters, mut in_class) = (String::new(), pattern.chars().peekable(), false);
    while let Some(c) = characters.next() {
        match c {
            '\\' => match characters.next_if(|next| !next.is_ascii_alphanumeric()) {
                Some(mark) => translated += &literal(mark),
                None => translated.push(c),
            },
            '[' if !in_class => {
                in_class = true;
                translated.extend([c].into_iter().chain(characters.next_if_eq(&'^')));
                translated.extend(characters.next_if_eq(&']').map(literal));
            }
            '[' if characters.peek() == Some(&':') && is_named_class(characters.clone().skip(1)) => {
                translated.extend([c].into_iter().chain(characters.by_ref().take_while(|&c| c != ']')).chain([']']));
            }
            '[' | '&' | '~' if in_class => translated += &literal(c),
            _ => {
                in_class &= c != ']';
                translated.push(c);
            }
        }
    }
    translated
}

/// Whether the text after `[:` goes on like `alpha:]`.
fn is_named_class(rest: impl Iterator<Item = char>) -> bool {
    rest.skip_while(|&c| c.is_ascii_alphabetic() || c == '^').take(2).eq([':', ']'])
}
