//! From a term to its formula.

use rustc_hash::FxHashSet;

use super::token::is_name;
use super::{Dialect, is_reserved, numeral};
use crate::ast::{Expr, ExprKind, descend};
use crate::quote::{is_stable, quote};
use crate::{Builtin, Symbol};

/// A term between backquotes, if that reads back as the very same term.
pub(crate) fn backquoted(term: &Expr) -> Option<String> {
    let ExprKind::Builtin(..) = term.kind else { return None };
    let text = Writer::write(term, Dialect::Gel)?;
    (!text.contains('`') && !text.contains(":=")).then(|| format!("`{text}`"))
}

/// A term in the notation that NLTK's `Expression.fromstring` reads, or `None` if it holds a feature structure.
///
/// Bound variables get NLTK's kind of name, with a capital where they are applied. In a constant, `_` takes the place
/// of what NLTK would take for an operator. A function that NLTK lacks is written as a constant with arguments.
///
/// ```
/// let mut sources = gelid_syntax::Sources::default();
/// let source = sources.add("query", "lambda(_noun, exists(_it, application(_noun, _it)))");
/// let term = gelid_syntax::read_expression(&sources, source).unwrap();
/// assert_eq!(gelid_syntax::print_nltk_formula(&term).unwrap(), r"\P.exists x.P(x)");
/// ```
pub fn print_nltk_formula(term: &Expr) -> Option<String> {
    Writer::write(term, Dialect::Nltk)
}

/// Where a term stands, which decides whether it needs parentheses.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// All of a formula, or of what a pair of parentheses holds.
    Alone,
    Argument,
    /// After a binder or a negation, which take in nothing that follows a `)`.
    Prefixed,
    /// Beside a connective.
    Operand,
    /// Before arguments, or beside `=`.
    Tight,
}

struct Writer {
    dialect: Dialect,
    text: String,
    /// The variables in scope, each with the name that it is written by.
    bound: Vec<(Symbol, String)>,
    /// The names that a renamed variable must not take.
    constants: FxHashSet<String>,
    unnamed: usize,
}

fn operator(builtin: Builtin) -> Option<&'static str> {
    Some(match builtin {
        Builtin::Conjunction => " & ",
        Builtin::Disjunction => " | ",
        Builtin::Implication => " -> ",
        Builtin::Equivalence => " <-> ",
        Builtin::Identical => " = ",
        _ => return None,
    })
}

/// The variable and the body of `application(iota, lambda(…))`.
fn iota(parts: &[Expr]) -> Option<&[Expr]> {
    match parts {
        [Expr { kind: ExprKind::Name(name), .. }, Expr { kind: ExprKind::Builtin(Builtin::Lambda, inner), .. }] => {
            (name.text() == "iota" && inner.len() == 2).then_some(inner)
        }
        _ => None,
    }
}

impl Writer {
    fn write(term: &Expr, dialect: Dialect) -> Option<String> {
        let mut constants = FxHashSet::default();
        if dialect == Dialect::Nltk {
            term.walk(&mut |part| {
                if let ExprKind::Name(name) | ExprKind::String(name) = part.kind {
                    constants.insert(name.to_string());
                }
            });
        }
        let mut writer = Self { dialect, text: String::new(), bound: Vec::new(), constants, unnamed: 0 };
        writer.term(term, if dialect == Dialect::Nltk { Place::Argument } else { Place::Alone })?;
        Some(writer.text)
    }

    fn is_exact(&self) -> bool {
        self.dialect == Dialect::Gel
    }

    fn term(&mut self, term: &Expr, place: Place) -> Option<()> {
        match &term.kind {
            ExprKind::Builtin(builtin, parts) => descend(|| self.compound(*builtin, parts, place)),
            ExprKind::Set(items) => descend(|| self.named("set", items)),
            ExprKind::List(items, None) => descend(|| self.named("list", items)),
            leaf => {
                let text = if self.is_exact() { self.gel_leaf(leaf) } else { self.nltk_leaf(leaf) };
                self.text += &text?;
                Some(())
            }
        }
    }

    fn compound(&mut self, builtin: Builtin, parts: &[Expr], place: Place) -> Option<()> {
        use Builtin::*;
        let description = iota(parts).filter(|_| builtin == Application);
        let binds = matches!(builtin, Lambda | Exists | Forall) || description.is_some();
        let is_loose = match place {
            Place::Alone => false,
            _ if operator(builtin).is_some() => true,
            Place::Argument => false,
            Place::Operand => binds && self.is_exact(),
            Place::Tight => binds || builtin == Negation,
            Place::Prefixed => {
                builtin == Application && parts.first().is_some_and(|it| matches!(it.kind, ExprKind::Builtin(..)))
            }
        };
        if is_loose {
            self.text.push('(');
            self.compound(builtin, parts, Place::Alone)?;
            self.text.push(')');
            return Some(());
        }
        match (builtin, parts, description) {
            (_, _, Some(inner)) => self.binder("iota ", inner),
            (Lambda, [_, _], _) => self.binder("\\", parts),
            (Exists, [_, _] | [_, _, _], _) => self.binder("exists ", parts),
            (Forall, [_, _] | [_, _, _], _) => self.binder("all ", parts),
            (Negation, [operand], _) => {
                self.text.push('-');
                self.term(operand, Place::Prefixed)
            }
            (Application, [function, arguments @ ..], _) if !arguments.is_empty() => self.applied(function, arguments),
            (_, [_, _, more @ ..], _) if operator(builtin).is_some() && (more.is_empty() || !self.is_exact()) => {
                self.infix(builtin, parts)
            }
            _ => self.named(builtin.name(), parts),
        }
    }

    fn infix(&mut self, builtin: Builtin, parts: &[Expr]) -> Option<()> {
        let chains = matches!(builtin, Builtin::Conjunction | Builtin::Disjunction);
        for (position, part) in parts.iter().enumerate() {
            self.text += if position == 0 { "" } else { operator(builtin)? };
            let place = match part.kind {
                ExprKind::Builtin(inner, _) if chains && inner == builtin && position == 0 => Place::Alone,
                _ if builtin == Builtin::Identical => Place::Tight,
                _ => Place::Operand,
            };
            self.term(part, place)?;
        }
        Some(())
    }

    /// `parts` are the variable, a domain if there is one, and the body.
    fn binder(&mut self, sign: &str, parts: &[Expr]) -> Option<()> {
        let [Expr { kind: ExprKind::Bound(variable), .. }, domain @ .., body] = parts else { return None };
        let name = if self.is_exact() { plain(&variable.text())? } else { self.nltk_name(*variable, body) };
        self.text += &format!("{sign}{name}.");
        let [domain] = domain else {
            self.bound.push((*variable, name));
            self.term(body, Place::Prefixed)?;
            return self.bound.pop().map(drop);
        };
        if self.is_exact() {
            return None;
        }
        self.text.push('(');
        self.term(domain, Place::Tight)?;
        self.text += &format!("({name}){}", if sign == "all " { " -> " } else { " & " });
        self.bound.push((*variable, name));
        self.term(body, Place::Operand)?;
        self.text.push(')');
        self.bound.pop().map(drop)
    }

    fn applied(&mut self, function: &Expr, arguments: &[Expr]) -> Option<()> {
        // The parser makes one application of `f(a)(b)`, and gives a formula no arguments.
        if self.is_exact() && matches!(function.kind, ExprKind::Builtin(builtin, _) if builtin != Builtin::Lambda) {
            return None;
        }
        self.term(function, Place::Tight)?;
        self.arguments(arguments)
    }

    fn named(&mut self, name: &str, arguments: &[Expr]) -> Option<()> {
        if self.is_exact() {
            return None;
        }
        self.text += &nltk_constant(name);
        if arguments.is_empty() { Some(()) } else { self.arguments(arguments) }
    }

    fn arguments(&mut self, arguments: &[Expr]) -> Option<()> {
        let (comma, place) = if self.is_exact() { (", ", Place::Alone) } else { (",", Place::Argument) };
        for (position, argument) in arguments.iter().enumerate() {
            self.text += if position == 0 { "(" } else { comma };
            self.term(argument, place)?;
        }
        self.text.push(')');
        Some(())
    }

    fn variable(&self, variable: Symbol) -> Option<String> {
        self.bound.iter().rev().find(|(bound, _)| *bound == variable).map(|(_, name)| name.clone())
    }

    fn gel_leaf(&self, leaf: &ExprKind) -> Option<String> {
        match *leaf {
            ExprKind::Name(name) if !is_reserved(&name.text()) => {
                let bare = plain(&name.text()).filter(|_| self.variable(name).is_none());
                Some(bare.unwrap_or_else(|| quote(&name.text(), '\'')))
            }
            ExprKind::String(text) if is_reserved(&text.text()) && self.variable(text).is_none() => {
                Some(text.to_string())
            }
            ExprKind::String(text) => Some(quote(&text.text(), '"')),
            ExprKind::Integer(number) if number >= 0 => Some(number.to_string()),
            ExprKind::Bound(variable) => self.variable(variable),
            ExprKind::Variable(name) if !name.text().is_empty() => Some(format!("@{name}")).filter(|it| is_word(it)),
            ExprKind::Anonymous => Some("@".into()),
            _ => None,
        }
    }

    fn nltk_leaf(&mut self, leaf: &ExprKind) -> Option<String> {
        Some(match *leaf {
            ExprKind::Name(name) | ExprKind::String(name) => nltk_constant(&name.text()),
            ExprKind::Integer(number) => number.to_string(),
            ExprKind::Truth(holds) => if holds { "TRUE" } else { "FALSE" }.into(),
            ExprKind::Bound(name) => self.variable(name).unwrap_or_else(|| nltk_constant(&name.text())),
            ExprKind::Variable(name) => format!("?v{}", nltk_constant(&name.text())),
            ExprKind::Anonymous => {
                self.unnamed += 1;
                format!("?u{}", self.unnamed)
            }
            _ => return None,
        })
    }

    fn nltk_name(&self, variable: Symbol, body: &Expr) -> String {
        let is_it =
            |it: Option<&Expr>| it.is_some_and(|it| matches!(it.kind, ExprKind::Bound(name) if name == variable));
        let mut is_function = false;
        body.walk(&mut |part| match &part.kind {
            ExprKind::Builtin(Builtin::Application, parts) => is_function |= is_it(parts.first()),
            ExprKind::Builtin(Builtin::Exists | Builtin::Forall, parts) if parts.len() == 3 => {
                is_function |= is_it(parts.get(1));
            }
            _ => {}
        });
        let letters = if is_function { ["P", "Q", "R"] } else { ["x", "y", "z"] };
        let taken: FxHashSet<_> = self.bound.iter().map(|(_, name)| name).collect();
        let mut names = letters.map(String::from).into_iter().chain((1..).map(|it| format!("{}{it}", letters[0])));
        names.find(|name| !self.constants.contains(name) && !taken.contains(name)).unwrap_or_default()
    }
}

/// Whether the text is one name in a formula of GEL, whatever stands beside it.
fn is_word(text: &str) -> bool {
    let is_safe = !text.contains(|c: char| c.is_control() || c == 'λ' || c == '\u{feff}') && is_stable(text);
    is_safe && is_name(text, Dialect::Gel)
}

/// The name, if it needs no quotes.
fn plain(name: &str) -> Option<String> {
    (is_word(name) && !name.starts_with(['@', '?']) && numeral(name).is_none()).then(|| name.to_owned())
}

fn nltk_constant(name: &str) -> String {
    let name = name.replace(|c: char| c.is_whitespace() || c.is_control() || "\\.,()&^|-!=<>".contains(c), "_");
    if is_name(&name, Dialect::Nltk) { name } else { name + "_" }
}
