//! From STUF's definitions and terms to GEL's.

use gelid_syntax::ast::{self, DefinitionKind, Expr, ExprKind, Field, Name, Rule, Shape};
use gelid_syntax::{Builtin, Span, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::singletons;
use crate::parser::Parsed;
use crate::semantics;
use crate::templates::Templates;
use crate::term::{Definition, RuleHead, Term, TermKind};

pub(crate) struct Translator<'a, 'd> {
    templates: &'a Templates<'d>,
    /// The variables of the current definition that occur once, and so become `@`.
    singletons: FxHashMap<Symbol, Span>,
    rule_names: FxHashSet<Symbol>,
    definitions: Vec<ast::Definition>,
}

impl<'a, 'd> Translator<'a, 'd> {
    pub fn new(templates: &'a Templates<'d>) -> Self {
        Self { templates, singletons: FxHashMap::default(), rule_names: FxHashSet::default(), definitions: Vec::new() }
    }

    pub fn finish(self) -> Vec<ast::Definition> {
        self.definitions
    }

    pub fn add(&mut self, definition: &Definition) -> Parsed<()> {
        if definition.broken {
            return Ok(());
        }
        self.singletons = singletons(definition);
        let Definition { name, parameters, body, .. } = definition;
        let mut kinds = Vec::new();
        if definition.is_semantics() {
            kinds.push(DefinitionKind::Semantics(semantics::path(definition, self.templates)?));
        }
        if let Some(head) = &definition.rule {
            kinds.push(DefinitionKind::Rule(Box::new(self.rule(definition, head))));
        } else if let Some(template) = self.templates.defined_by(definition) {
            let name = Name { symbol: template.gel_name, ..*name };
            kinds.push(DefinitionKind::Template { name, parameters: self.terms(parameters), body: self.term(body) });
        } else if definition.is_start() {
            kinds.push(DefinitionKind::Start { description: self.description(body), implied: false });
        } else if parameters.is_empty() {
            kinds.push(DefinitionKind::Word { form: *name, body: self.description(body) });
        }
        let mut comments = definition.comments.clone();
        for kind in kinds {
            let comments = std::mem::take(&mut comments);
            self.definitions.push(ast::Definition { kind, span: definition.span, comments });
        }
        Ok(())
    }

    /// `R(@L) := conditional(unifiable([mother: @Mother, l: @L], constraints…), @Mother, undef)`
    fn rule(&mut self, definition: &Definition, head: &RuleHead) -> Rule {
        let mut variables = FxHashSet::default();
        definition.walk(|term| {
            if let TermKind::Variable(name) = term.kind {
                variables.insert(name);
            }
        });
        let mut members: Vec<Field> = Vec::new();
        let mut variable_of = |&feature: &Name| {
            if let Some(known) = members.iter().find(|known| known.feature.symbol == feature.symbol) {
                return Expr::new(known.value.kind.clone(), feature.span);
            }
            let variable = unique(&variable_name(&feature.symbol.text()), &mut variables);
            let value = Expr::new(ExprKind::Variable(variable), feature.span);
            members.push(Field { feature, value: value.clone() });
            value
        };
        let mother = variable_of(&head.mother);
        let parameters: Vec<_> = head.daughters.iter().map(variable_of).collect();
        let head_span = parameters.last().map_or(mother.span, |last| mother.span.to(last.span));

        let mut parts = vec![Expr::new(ExprKind::Bundle(members), head_span)];
        parts.extend(self.terms(definition.body.conjuncts()));
        parts.retain(|part| !matches!(part.kind, ExprKind::Anonymous));
        let span = head_span.to(definition.body.span);
        let condition = Expr::new(ExprKind::Builtin(Builtin::Unifiable, parts), span);
        let body = Expr::new(ExprKind::Builtin(Builtin::Conditional, vec![condition, mother, undef(span)]), span);
        let name = Name { symbol: unique(&definition.name.symbol.text(), &mut self.rule_names), ..definition.name };
        let shape = Shape::Parameters { parameters, body };
        Rule { name, lexical: false, shape, head: None, rank: None, spanning: false, spelling: None }
    }

    /// At the top of a word or start, GEL would read an atom as a category. `unify` keeps it an atom.
    fn description(&self, term: &Term) -> Expr {
        let value = self.term(term);
        if self.has_outer_atom(term) {
            Expr::new(ExprKind::Builtin(Builtin::Unify, vec![value]), term.span)
        } else {
            value
        }
    }

    fn has_outer_atom(&self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Name(_) => self.templates.used_by(term).is_none(),
            TermKind::And(parts) | TermKind::Or(parts) => parts.iter().any(|part| self.has_outer_atom(part)),
            TermKind::Not(inner) => matches!(inner.kind, TermKind::Not(_) | TermKind::Defined),
            _ => false,
        }
    }

    fn terms(&self, terms: &[Term]) -> Vec<Expr> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term(&self, term: &Term) -> Expr {
        let template = self.templates.used_by(term).map(|template| template.gel_name);
        let kind = match (&term.kind, template) {
            (TermKind::Name(_) | TermKind::Defined, Some(template)) => ExprKind::Name(template),
            (TermKind::Name(name), None) => atom(*name),
            (TermKind::Defined, None) => ExprKind::Builtin(Builtin::Notu, vec![undef(term.span)]),
            (TermKind::Call(name, arguments), _) => {
                ExprKind::Call(Name { symbol: template.unwrap_or(name.symbol), ..*name }, self.terms(arguments))
            }
            (TermKind::String(text), _) => ExprKind::String(*text),
            (TermKind::Variable(name), _) if !self.singletons.contains_key(name) => ExprKind::Variable(*name),
            (TermKind::Variable(_) | TermKind::Anything, _) => ExprKind::Anonymous,
            (TermKind::Attribute(feature, value), _) => {
                ExprKind::Bundle(vec![Field { feature: *feature, value: self.term(value) }])
            }
            (TermKind::And(parts), _) => conjunction(self.terms(parts)),
            (TermKind::Or(parts), _) => ExprKind::Builtin(Builtin::Oru, self.terms(parts)),
            (TermKind::Not(inner), _) => negation(self.term(inner)),
            (TermKind::List(items, rest), _) => {
                ExprKind::List(self.terms(items), rest.as_ref().map(|rest| Box::new(self.term(rest))))
            }
        };
        Expr::new(kind, term.span)
    }
}

fn undef(span: Span) -> Expr {
    Expr::new(ExprKind::Name(Symbol::new("undef")), span)
}

/// An atom, or a string where GEL gives the name a meaning of its own.
fn atom(name: Symbol) -> ExprKind {
    let text = name.text();
    match text.parse::<i64>() {
        Ok(number) if *text == number.to_string() => ExprKind::Integer(number),
        _ if matches!(&*text, "top" | "list" | "nodes") => ExprKind::String(name),
        _ => ExprKind::Name(name),
    }
}

/// Neighbouring attributes that differ share one bundle.
fn conjunction(parts: Vec<Expr>) -> ExprKind {
    let mut joined: Vec<Expr> = Vec::new();
    let mut features = FxHashSet::default();
    for mut part in parts {
        if let ExprKind::Bundle(fields) = &mut part.kind {
            let fresh = fields.iter().all(|field| features.insert(field.feature.symbol));
            if let (true, Some(Expr { kind: ExprKind::Bundle(earlier), span })) = (fresh, joined.last_mut()) {
                earlier.append(fields);
                *span = span.to(part.span);
                continue;
            }
            features = fields.iter().map(|field| field.feature.symbol).collect();
        }
        joined.push(part);
    }
    <[Expr; 1]>::try_from(joined).map_or_else(ExprKind::And, |[only]| only.kind)
}

/// Two negations cancel. `notu` of `notu` would only watch the node, and never give it a value.
fn negation(mut inner: Expr) -> ExprKind {
    if let ExprKind::Builtin(Builtin::Notu, parts) = &mut inner.kind
        && let Some(twice_negated) = parts.pop()
    {
        return twice_negated.kind;
    }
    ExprKind::Builtin(Builtin::Notu, vec![inner])
}

/// `HDtr` for `h_dtr`.
fn variable_name(attribute: &str) -> String {
    let mut name = String::new();
    for word in attribute.split(|c: char| !c.is_alphanumeric()) {
        let mut characters = word.chars();
        name.extend(characters.next().into_iter().flat_map(char::to_uppercase).chain(characters));
    }
    if name.is_empty() { "Node".into() } else { name }
}

/// `name`, or else `name_2`, `name_3` and so on.
fn unique(name: &str, taken: &mut FxHashSet<Symbol>) -> Symbol {
    let (mut symbol, mut number) = (Symbol::new(name), 1);
    while !taken.insert(symbol) {
        number += 1;
        symbol = Symbol::new(&format!("{name}_{number}"));
    }
    symbol
}
