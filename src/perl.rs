//! Regular expressions in Perl's notation, as tokenizers and other rules of DELPH-IN grammars have them.

use fancy_regex::Regex;
use gelid_syntax::ast::Expr;
use gelid_syntax::{Diagnostic, Span};

use crate::option_value::{self, Read};

pub(crate) fn compile(pattern: &Expr) -> Read<Regex> {
    compile_text(&option_value::text(pattern)?, pattern.span)
}

pub(crate) fn compile_text(pattern: &str, span: Span) -> Read<Regex> {
    Regex::new(&translate(pattern)).map_err(|cause| {
        Diagnostic::error("bad-regex", "this is no regular expression").label(span, cause.to_string()).into()
    })
}

/// The same pattern for an engine that has operators inside a class, and POSIX classes for ASCII only.
fn translate(pattern: &str) -> String {
    let mut translated = String::new();
    let mut rest = pattern;
    while let Some(c) = next(&mut rest) {
        match c {
            '\\' => translated += &escape(&mut rest, false).text,
            '[' => translated += &class(&mut rest),
            '{' if !is_quantifier(rest) => translated += &literal(c),
            _ => translated.push(c),
        }
    }
    translated
}

fn next(rest: &mut &str) -> Option<char> {
    let c = rest.chars().next()?;
    *rest = &rest[c.len_utf8()..];
    Some(c)
}

/// Takes the first `length` bytes.
fn take<'a>(rest: &mut &'a str, length: usize) -> &'a str {
    let taken;
    (taken, *rest) = rest.split_at(length.min(rest.len()));
    taken
}

fn literal(c: char) -> String {
    format!("\\x{{{:x}}}", u32::from(c))
}

/// Whether the text after `{` goes on like `2,3}`.
fn is_quantifier(rest: &str) -> bool {
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
    after.starts_with('}') && rest[..rest.len() - after.len()].contains(|c: char| c.is_ascii_digit())
}

struct Item {
    text: String,
    /// Whether it is one character, and so can bound a range.
    single: bool,
}

/// Reads what follows a backslash. Perl takes any escaped mark literally.
fn escape(rest: &mut &str, in_class: bool) -> Item {
    let single = |c| Item { text: literal(c), single: true };
    let several = |text: &str| Item { text: text.to_owned(), single: false };
    let Some(c) = next(rest) else { return several("\\") };
    match c {
        'b' if in_class => single('\u{8}'),
        'e' => single('\u{1b}'),
        'h' => several(r"[\t\p{Zs}]"),
        'H' => several(r"[^\t\p{Zs}]"),
        'Z' => several(r"(?=\n?\z)"),
        'E' => several(""),
        'Q' => several(&take(rest, rest.find("\\E").unwrap_or(rest.len())).chars().map(literal).collect::<String>()),
        '0' => {
            let digits = rest.bytes().take(2).take_while(|digit| (b'0'..b'8').contains(digit)).count();
            single(take(rest, digits).bytes().fold(0, |code, digit| code * 8 + (digit - b'0')).into())
        }
        _ if !c.is_ascii_alphanumeric() => single(c),
        _ => {
            let braces = rest.find('}').filter(|_| rest.starts_with('{') && "xupPgk".contains(c));
            let digits = || rest.bytes().take(if c == 'x' { 2 } else { 4 }).take_while(u8::is_ascii_hexdigit).count();
            let length = match c {
                'x' | 'u' => braces.map_or_else(digits, |end| end + 1),
                'p' | 'P' => braces.map_or_else(|| rest.ceil_char_boundary(1), |end| end + 1),
                _ => braces.map_or(0, |end| end + 1),
            };
            Item { text: format!("\\{c}{}", take(rest, length)), single: !"dDwWsSpP".contains(c) }
        }
    }
}

/// Reads what follows a `[`. A hyphen makes a range only between two single characters.
fn class(rest: &mut &str) -> String {
    let mut class = String::from("[");
    class += take(rest, usize::from(rest.starts_with('^')));
    let mut is_first = true;
    while std::mem::take(&mut is_first) || !rest.starts_with(']') {
        let Some(low) = member(rest) else { return class };
        class += &low.text;
        let mut after =
            rest.strip_prefix('-').filter(|after| low.single && !after.starts_with(']')).unwrap_or_default();
        if let Some(high) = member(&mut after).filter(|high| high.single) {
            class += &format!("-{}", high.text);
            *rest = after;
        }
    }
    class + take(rest, 1)
}

fn member(rest: &mut &str) -> Option<Item> {
    if let Some((name, after)) = rest.strip_prefix("[:").and_then(|rest| rest.split_once(":]"))
        && let Some(members) = posix_class(name.strip_prefix('^').unwrap_or(name))
    {
        *rest = after;
        return Some(Item {
            text: format!("[{}{members}]", if name.starts_with('^') { "^" } else { "" }),
            single: false,
        });
    }
    Some(match next(rest)? {
        '\\' => escape(rest, true),
        c => Item { text: literal(c), single: true },
    })
}

/// The members of a POSIX class in all of Unicode, as Perl has them.
fn posix_class(name: &str) -> Option<&'static str> {
    Some(match name {
        "alpha" => r"\p{Alphabetic}",
        "alnum" => r"\p{Alphabetic}\d",
        "upper" => r"\p{Uppercase}",
        "lower" => r"\p{Lowercase}",
        "digit" => r"\d",
        "xdigit" => "0-9A-Fa-f",
        "space" => r"\s",
        "blank" => r"\t\p{Zs}",
        "word" => r"\w",
        "punct" => r"\p{P}[:punct:]",
        "cntrl" => r"\p{Cc}",
        "graph" => r"[^\s\p{Cc}]",
        "print" => r"\P{Cc}",
        "ascii" => r"\x00-\x7f",
        _ => return None,
    })
}
