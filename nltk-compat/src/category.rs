//! Categories and feature structures: `(1)NP[NUM=?n, +WH, AGR->(2)]/PP`.

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::cursor::{Class, Cursor, MAX_DEPTH, Read, too_deep};
use crate::features::Features;
use crate::names::{Names, is_taken};

pub(crate) static CATEGORY: Class = Class::alphanumeric("_-", char::is_alphanumeric);
static FEATURE: Class = Class::alphanumeric("!#$%&*+./:;?@\\^_`{|}~", |c| !c.is_whitespace());

/// Reads the categories of one line.
pub(crate) struct Reader<'t, 'g> {
    pub at: Cursor<'t>,
    pub line: &'t str,
    pub names: &'g mut Names,
    features: &'g mut Features,
    /// The fields of the structures that are still open. Sharing it lets each be allocated once, at its size.
    fields: &'g mut Vec<Field>,
    /// The variable for each `(1)`. A tag holds in one category, and a variable in the whole production.
    tags: FxHashMap<&'t str, (Symbol, Span)>,
    tag_count: usize,
    depth: usize,
}

impl<'t, 'g> Reader<'t, 'g> {
    pub fn new(at: Cursor<'t>, names: &'g mut Names, features: &'g mut Features, fields: &'g mut Vec<Field>) -> Self {
        fields.clear();
        Self { at, line: at.rest, names, features, fields, tags: FxHashMap::default(), tag_count: 0, depth: 0 }
    }

    /// A mother, a daughter or the start.
    pub fn category(&mut self) -> Read<Expr> {
        self.tags.clear();
        let mut opening = self.at;
        if opening.eat("[") && !opens_features(opening) {
            opening.skip_space();
            return Err(opening.expected("a feature, as in `NUM=sg` or `+AUX`"));
        }
        self.structure()
    }

    /// Runs `read` one level deeper.
    pub fn nested(&mut self, read: impl FnOnce(&mut Self) -> Read<Expr>) -> Read<Expr> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep(self.at.split(1).span()));
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// Whether a value that starts here is a structure. As a value, a name without a bracket is an atom.
    pub fn at_structure(&self) -> bool {
        let mut ahead = self.at;
        tag(&mut ahead);
        ahead.eat("?");
        ahead.take(&CATEGORY);
        ahead.peek() == Some(b'[')
    }

    /// A structure or a list in brackets, with its tag.
    pub fn structure(&mut self) -> Read<Expr> {
        self.at.skip_space();
        let Some(tag) = tag(&mut self.at) else { return self.untagged() };
        let variable = self.declare(tag)?;
        let value = self.untagged()?;
        let span = variable.span.to(value.span);
        Ok(Expr::new(ExprKind::And(vec![variable, value]), span))
    }

    fn untagged(&mut self) -> Read<Expr> {
        let (start, first) = (self.at.offset(), self.fields.len());
        let name = self.category_name()?;
        let unnamed = self.at.offset() == start;
        if self.at.eat("[") {
            if unnamed && !opens_features(self.at) {
                return self.feature_list(start);
            }
            self.bracketed(Self::field)?;
        } else if unnamed {
            return Err(self.at.expected("a category"));
        }
        let mut span = self.at.since(start);
        self.at.skip_space();
        if self.at.peek() == Some(b'/') {
            let feature = Name { symbol: self.names.slash_feature, span: self.at.split(1).span() };
            let value = self.nested(Self::structure)?;
            span = span.to(value.span);
            self.fields.push(Field { feature, value });
        }
        let fields: Vec<_> = self.fields.drain(first..).collect();
        self.features.record(name, &fields, self.names)?;
        let kind = match name {
            Some(name) => ExprKind::Category(name, fields),
            None => ExprKind::Bundle(fields),
        };
        Ok(Expr::new(kind, span))
    }

    /// The name before the bracket. One that GEL cannot write there becomes a field.
    fn category_name(&mut self) -> Read<Option<Name>> {
        let start = self.at.offset();
        let is_variable = self.at.eat("?");
        let text = self.at.take(&CATEGORY);
        let span = self.at.since(start);
        let kind = match (is_variable, text) {
            (true, "") => return Err(self.at.expected("the name of a variable")),
            (true, _) => self.names.variable(text),
            (false, "") => return Ok(None),
            (false, _) if is_taken(text) => self.names.atom(text),
            (false, _) => return Ok(Some(Name { symbol: self.names.symbol(text), span })),
        };
        let feature = Name { symbol: self.names.type_feature, span };
        self.fields.push(Field { feature, value: Expr::new(kind, span) });
        Ok(None)
    }

    /// Items with commas between them, up to and including a `]`.
    fn bracketed(&mut self, mut item: impl FnMut(&mut Self) -> Read<()>) -> Read<()> {
        loop {
            self.at.skip_space();
            if self.at.eat("]") {
                return Ok(());
            }
            item(self)?;
            self.at.skip_space();
            if !self.at.eat(",") && self.at.peek() != Some(b']') {
                return Err(self.at.expected("`,` or `]`"));
            }
        }
    }

    fn field(&mut self) -> Read<()> {
        let start = self.at.offset();
        let sign = self.at.peek().filter(|_| self.at.eat("+") || self.at.eat("-"));
        let feature = self.feature()?;
        let value = match sign {
            Some(sign) => Expr::new(self.names.truth(sign == b'+'), self.at.since(start)),
            None => self.assigned(feature)?,
        };
        self.fields.push(Field { feature, value });
        Ok(())
    }

    fn feature(&mut self) -> Read<Name> {
        let start = self.at.offset();
        let text = self.at.take(&FEATURE);
        let span = self.at.since(start);
        if text.is_empty() {
            return Err(self.at.expected("a feature or `]`"));
        }
        if text.starts_with('*') && text.ends_with('*') && !matches!(text, "*type*" | "*slash*") {
            let error = Diagnostic::error("unknown-special-feature", format!("`{text}` is not a special feature"));
            return Err(error.label(span, "only `*type*` and `*slash*` are written between stars").into());
        }
        Ok(Name { symbol: self.names.symbol(text), span })
    }

    /// `=value` or `->(1)`
    fn assigned(&mut self, feature: Name) -> Read<Expr> {
        self.at.skip_space();
        if self.at.eat("=") {
            self.at.skip_space();
            if feature.symbol == self.names.slash_feature { self.nested(Self::structure) } else { self.value() }
        } else if self.at.eat("->") {
            self.reference()
        } else {
            Err(self.at.expected("`=` or `->` after the feature"))
        }
    }

    /// `[a, b]`, after its `[`.
    fn feature_list(&mut self, start: usize) -> Read<Expr> {
        let mut items = Vec::new();
        self.bracketed(|reader| {
            items.push(if reader.at.eat("->") { reader.reference()? } else { reader.value()? });
            Ok(())
        })?;
        Ok(Expr::new(ExprKind::List(items, None), self.at.since(start)))
    }

    fn declare(&mut self, tag: Cursor<'t>) -> Read<Expr> {
        self.tag_count += 1;
        let variable = self.names.symbol(&self.tag_count.to_string());
        if let Some((_, first)) = self.tags.insert(tag.rest, (variable, tag.span())) {
            let error = Diagnostic::error("duplicate-tag", format!("`{}` tags two structures", tag.rest))
                .label(tag.span(), "the second")
                .label(first, "the first");
            return Err(error.help(format!("write `->{}` to share the first", tag.rest)).into());
        }
        Ok(Expr::new(ExprKind::Variable(variable), tag.span()))
    }

    /// The `(1)` of `->(1)`.
    fn reference(&mut self) -> Read<Expr> {
        self.at.skip_space();
        let tag = tag(&mut self.at).ok_or_else(|| self.at.expected("a tag such as `(1)`"))?;
        let Some(&(variable, _)) = self.tags.get(tag.rest) else {
            let error = Diagnostic::error("unknown-tag", format!("no structure is tagged `{}`", tag.rest))
                .label(tag.span(), "a tag must come earlier in the same category");
            return Err(error.help("use a variable such as `?x` to share a value between categories").into());
        };
        Ok(Expr::new(ExprKind::Variable(variable), tag.span()))
    }
}

/// Passes a tag such as `(1)`, and the space after it.
fn tag<'t>(at: &mut Cursor<'t>) -> Option<Cursor<'t>> {
    let inside = at.rest.strip_prefix('(')?;
    let digits = inside.bytes().take_while(u8::is_ascii_digit).count();
    if digits == 0 || inside.as_bytes().get(digits) != Some(&b')') {
        return None;
    }
    let tag = at.split(digits + 2);
    at.skip_space();
    Some(tag)
}

/// Whether what follows a `[` is features, and not the items of a list.
fn opens_features(mut at: Cursor) -> bool {
    at.skip_space();
    let signed = at.eat("+") || at.eat("-");
    at.skip_space();
    if at.take(&FEATURE).is_empty() {
        return at.eat("]");
    }
    at.skip_space();
    signed || at.eat("=") || at.eat("->")
}
