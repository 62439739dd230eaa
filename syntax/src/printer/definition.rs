//! The text of definitions.

use super::expression::{arguments, expression, infix, name, parenthesized, path, separated};
use super::layout::Doc;
use super::mapping::{generic, mapping};
use super::rewrite::rewrite;
use crate::ast::{Amount, DefinitionKind, Expr, ExprKind, Member, Name, Rule, Shape, Spelling};
use crate::ast::{Weight, WeightedDaughter};
use crate::lexer::KEYWORDS;
use crate::quote::{quote, quote_variable};
use crate::{quote_name, quote_string};

pub(super) fn definition(kind: &DefinitionKind) -> Doc {
    use DefinitionKind as Kind;
    let doc = match kind {
        Kind::Template { name, parameters, body } => defined(template(name, parameters), body),
        Kind::Start { description, .. } => expression(description).after("start "),
        Kind::Word { form: word, body } => defined(form(word).after("word "), body),
        Kind::Entry { name: entry, form, body } => {
            defined(Doc::flow([name(entry).after("entry ")].into_iter().chain(form.iter().map(string))), body)
        }
        Kind::Rule(definition) => rule(definition),
        Kind::Rewrite(definition) => rewrite(definition),
        Kind::Mapping(definition) => mapping(definition),
        Kind::Generic(definition) => generic(definition),
        Kind::Weight(definition) => weight(definition),
        Kind::Precedence(pairs) => precedence(pairs, expression),
        Kind::Semantics(features) => keyword_path("semantics", features),
        Kind::Defer(features) => listed("defer", features.iter().map(name)),
        Kind::Remove(features) => listed("remove", features.iter().map(name)),
        Kind::World { name: constant, value } => defined(name(constant).after("world "), value),
        Kind::Type { name, parents, body } => type_definition(name, parents, body.as_ref()),
        Kind::Constraint { antecedent, consequent } => {
            Doc::flow([expression(antecedent).after("constraint ").before(" =>"), expression(consequent)])
        }
        Kind::TypeOrder(types) => listed("order types", types.iter().map(name)),
        Kind::FeatureOrder(features) => listed("order features", features.iter().map(name)),
        Kind::Letters { name, letters } => Doc::flow([string(name).after("letters ").before(" :="), string(letters)]),
        Kind::Irregular { form: word, rule, stem } => {
            let derivation = Doc::row([name(rule), parenthesized(form(stem))]);
            Doc::flow([form(word).after("irregular ").before(" :="), derivation])
        }
        Kind::Label { name: label, description } => defined(name(label).after("label "), description),
        Kind::Trigger { name: entry, body } => defined(name(entry).after("trigger "), body),
        Kind::Option { name: option, value } => match value.kind {
            ExprKind::Truth(true) => name(option).after("option "),
            _ => defined(name(option).after("option "), value),
        },
    };
    doc.before(".")
}

fn defined(head: Doc, body: &Expr) -> Doc {
    Doc::flow([head.before(" :="), expression(body)])
}

fn template(template: &Name, parameters: &[Expr]) -> Doc {
    let text = template.symbol.text();
    let head = if KEYWORDS.contains(&&*text) { Doc::text(quote(&text, '\'')) } else { name(template) };
    if parameters.is_empty() { head } else { Doc::row([head, arguments(parameters)]) }
}

fn string(text: &Name) -> Doc {
    Doc::text(quote_string(&text.symbol.text()))
}

fn form(word: &Name) -> Doc {
    let text = word.symbol.text();
    if quote_name(&text) == *text { name(word) } else { string(word) }
}

/// `keyword a, b, c`
fn listed(keyword: &'static str, items: impl ExactSizeIterator<Item = Doc>) -> Doc {
    Doc::flow([Doc::text(keyword)].into_iter().chain(separated(items, ",")))
}

fn keyword_path(keyword: &str, features: &[Name]) -> Doc {
    Doc::text(format!("{keyword} {}", path(features)).trim_end().to_owned())
}

fn type_definition(declared: &Name, parents: &[Name], body: Option<&Expr>) -> Doc {
    let mut head = name(declared).after("type ");
    if !parents.is_empty() {
        head = Doc::flow([head.before(" <")].into_iter().chain(separated(parents.iter().map(name), ",")));
    }
    match body {
        Some(body) => defined(head, body),
        None => head,
    }
}

fn precedence<T>(pairs: &[(T, T)], operand: fn(&T) -> Doc) -> Doc {
    let pair = |(first, second): &(T, T)| Doc::flow([operand(first), operand(second).after("< ")]);
    Doc::block("lp {", pairs.iter().map(pair), "}")
}

fn weight(weight: &Weight) -> Doc {
    let mut text = String::from(if weight.rooted { "weight ^ > " } else { "weight " });
    // A bare `+` would be taken for the mark between daughters.
    let node = |name: &Name| match name.symbol.text() {
        text if text == "+" => quote(&text, '\''),
        text => quote_name(&text).into_owned(),
    };
    let chain: Vec<_> = weight.ancestors.iter().chain([&weight.mother]).map(node).collect();
    text += &chain.join(" > ");
    if let Some(daughters) = &weight.daughters {
        text += " -->";
        for (place, daughter) in daughters.iter().enumerate() {
            text += if place == 0 { " " } else { " + " };
            text += &match daughter {
                WeightedDaughter::Node(name) => node(name),
                WeightedDaughter::Tokens(tokens) => quote_string(&tokens.symbol.text()),
            };
        }
    }
    Doc::text(match weight.amount {
        Amount::Plain(number) => format!("{text} := {number}"),
        Amount::Logarithm(number) => format!("{text} := log({number})"),
    })
}

fn rule(rule: &Rule) -> Doc {
    let keyword = if rule.lexical { "lexical rule " } else { "rule " };
    let mut head = name(&rule.name).after(keyword);
    let mut parts = shape(&rule.shape);
    if let Shape::Parameters { parameters, .. } = &rule.shape {
        head = Doc::row([head, arguments(parameters)]);
    }
    parts.extend(rule.spelling.iter().map(spelling));
    parts.extend(rule.head.map(|label| match rule.shape {
        Shape::Parameters { .. } => Doc::text(quote_variable('@', &label.symbol.text())).after("head "),
        _ => name(&label).after("head "),
    }));
    parts.extend(rule.rank.iter().map(|rank| expression(rank).after("rank ")));
    parts.extend(rule.spanning.then(|| Doc::text("spanning")));
    Doc::stack([head.before(" :=")].into_iter().chain(separated(parts.into_iter(), ";")).collect())
}

/// The body, and the clauses that belong to its shape.
fn shape(shape: &Shape) -> Vec<Doc> {
    match shape {
        Shape::Parameters { body, .. } => vec![expression(body)],
        Shape::Schema { body, daughters } => vec![expression(body), keyword_path("daughters", daughters)],
        Shape::Production { mother, members, ordered, precedence: pairs, body } => {
            let mut parts = if *ordered { vec![ordered_rule(mother, members)] } else { dominance(mother, members) };
            parts.extend((!pairs.is_empty()).then(|| precedence(pairs, name)));
            parts.extend(body.iter().map(|body| expression(body).after("gel ")));
            parts
        }
    }
}

fn ordered_rule(mother: &Expr, members: &[Member]) -> Doc {
    let mother = if starts_with_id(mother) { parenthesized(expression(mother)) } else { expression(mother) };
    if members.is_empty() {
        return mother.before(" --> ");
    }
    let members = members.iter().map(|daughter| member(daughter, daughter.context));
    Doc::flow([mother, infix(members, "+ ").after("--> ")])
}

/// Whether the first word could be taken for the keyword of an `id` rule.
fn starts_with_id(mut expr: &Expr) -> bool {
    loop {
        expr = match &expr.kind {
            ExprKind::Category(name, _) | ExprKind::Call(name, _) => return name.symbol.text() == "id",
            ExprKind::Select(value, _) => value,
            ExprKind::And(parts) | ExprKind::Or(parts) if !parts.is_empty() => &parts[0],
            _ => return false,
        };
    }
}

fn dominance(mother: &Expr, members: &[Member]) -> Vec<Doc> {
    let set = |open, context| {
        let chosen = members.iter().filter(|other| other.context == context);
        Doc::block(open, chosen.map(|chosen| member(chosen, false)), "}")
    };
    let mut parts = vec![Doc::flow([expression(mother).after("id "), set("--> {", false)])];
    parts.extend(members.iter().any(|member| member.context).then(|| set("cd {", true)));
    parts
}

fn member(member: &Member, bracketed: bool) -> Doc {
    let mut doc = expression(&member.description);
    if bracketed {
        doc = doc.after("[").before("]");
    }
    if let Some(label) = &member.label {
        doc = Doc::row([name(label), doc.after(": ")]);
    }
    if member.starred { doc.before("*") } else { doc }
}

fn spelling(spelling: &Spelling) -> Doc {
    let pattern = |(stem, form): &(Name, Name)| Doc::row([string(stem), string(form).after(" -> ")]);
    listed(if spelling.prefix { "prefix" } else { "suffix" }, spelling.patterns.iter().map(pattern))
}
