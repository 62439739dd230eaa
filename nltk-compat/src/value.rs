//! The values of features: atoms, variables, tuples, sets and logic.

use gelid_syntax::ast::{Expr, ExprKind};
use gelid_syntax::{Builtin, Diagnostic};

use crate::category::{CATEGORY, Reader};
use crate::cursor::{Class, Read};
use crate::{logic, string};

static SYMBOL: Class = Class::alphanumeric("_", |_| false);

impl Reader<'_, '_> {
    pub fn value(&mut self) -> Read<Expr> {
        if self.at_structure() {
            return self.nested(Self::structure);
        }
        let start = self.at.offset();
        let kind = match self.at.peek() {
            Some(b'<') => return logic::read(&mut self.at, self.line, self.names),
            Some(b'(') => return self.nested(|reader| reader.sequence(Sequence::Tuple)),
            Some(b'{') => return self.nested(|reader| reader.sequence(Sequence::Set)),
            Some(b'?') => self.variable()?,
            _ if string::starts(self.at.rest) => self.string()?,
            _ => self.symbol()?,
        };
        Ok(Expr::new(kind, self.at.since(start)))
    }

    fn variable(&mut self) -> Read<ExprKind> {
        self.at.eat("?");
        if !self.at.peek().is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'_') {
            return Err(self.at.expected("the name of a variable"));
        }
        Ok(self.names.variable(self.at.take(&SYMBOL)))
    }

    /// `'sg'` and `sg` are one value, so a string that could be a name is an atom.
    fn string(&mut self) -> Read<ExprKind> {
        let text = string::read(&mut self.at)?;
        let is_name = !text.is_empty() && CATEGORY.prefix(&text).len() == text.len();
        Ok(if is_name { self.names.atom(&text) } else { ExprKind::String(self.names.symbol(&text)) })
    }

    /// A bare name or an integer.
    fn symbol(&mut self) -> Read<ExprKind> {
        let start = self.at.offset();
        let text = self.at.take(&CATEGORY);
        let span = self.at.since(start);
        let unsigned = text.strip_prefix('-').unwrap_or(text);
        match text {
            "" => Err(self.at.expected("a value")),
            "True" | "False" => Ok(self.names.truth(text == "True")),
            "None" => Ok(ExprKind::Name(self.names.symbol(text))),
            _ if !unsigned.is_empty() && unsigned.bytes().all(|byte| byte.is_ascii_digit()) => {
                let error = |_| Diagnostic::error("integer-range", "this integer needs more than 64 bits");
                text.parse().map(ExprKind::Integer).map_err(|cause| error(cause).label(span, "too large").into())
            }
            _ if SYMBOL.prefix(text).len() == text.len() && !text.starts_with(|c: char| c.is_ascii_digit()) => {
                Ok(self.names.atom(text))
            }
            _ => Err(Diagnostic::error("syntax-error", format!("the value `{text}` needs quotes"))
                .label(span, "a bare value is an integer, or a name of ASCII letters, digits and `_`")
                .help(format!("write `'{text}'`"))
                .into()),
        }
    }

    /// `(a, b)`, `{a, b}`, `(?a + ?b)`, or `{/}` for none.
    fn sequence(&mut self, sequence: Sequence) -> Read<Expr> {
        let start = self.at.offset();
        let close = if sequence == Sequence::Set { "}" } else { ")" };
        self.at.split(1);
        self.at.skip_space();
        let empty = self.at.eat("/");
        self.at.skip_space();
        let (mut items, mut spliced) = (Vec::new(), false);
        while !self.at.eat(close) {
            if empty {
                return Err(self.at.expected(&format!("`{close}`")));
            }
            items.push(self.value()?);
            self.at.skip_space();
            if self.at.eat("+") {
                spliced = true;
            } else if !self.at.eat(",") && !self.at.rest.starts_with(close) {
                return Err(self.at.expected(&format!("`,`, `+` or `{close}`")));
            }
            self.at.skip_space();
        }
        let span = self.at.since(start);
        if !spliced {
            return Ok(Expr::new(sequence.of(items), span));
        }
        // The empty first part says whether a tuple or a set is being built.
        items.insert(0, Expr::new(sequence.of(Vec::new()), span));
        Ok(Expr::new(ExprKind::Builtin(Builtin::Splice, items), span))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Sequence {
    Tuple,
    Set,
}

impl Sequence {
    fn of(self, items: Vec<Expr>) -> ExprKind {
        match self {
            Self::Tuple => ExprKind::List(items, None),
            Self::Set => ExprKind::Set(items),
        }
    }
}
