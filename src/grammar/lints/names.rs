//! Names that are probably slips of the hand. Any name is a legal atom or feature, so only its use can tell.

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind, Field, Shape};
use gelid_syntax::{Builtin, Diagnostic, Span, Symbol, Text, nearest};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::Compiled;
use crate::structure::{Feature, descend};

/// A slip may have been copied once. A name that occurs more often is meant.
const RARE: usize = 2;

/// What a name stands as.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    /// A whole word, daughter or template, or a conjunct.
    Description,
    Value(Symbol),
    Argument(Symbol, usize),
    Other,
}

struct Mention {
    role: Role,
    span: Span,
    /// The template in whose definition it stands.
    within: Option<Symbol>,
}

#[derive(Default)]
struct Census {
    /// Atoms, categories and templates without parameters.
    names: FxHashMap<Symbol, Vec<Mention>>,
    features: FxHashMap<Symbol, Vec<Span>>,
    /// The bundles that have each feature, by their first field. Features of one bundle are meant to differ.
    bundles: FxHashMap<Symbol, FxHashSet<Span>>,
    labels: Vec<Symbol>,
    within: Option<Symbol>,
}

pub(super) fn check(grammar: &Compiled, warnings: &mut Vec<Diagnostic>) {
    let mut census = Census::default();
    for definition in &grammar.module.definitions {
        (census.labels, census.within) = match &definition.kind {
            DefinitionKind::Rule(rule) if let Shape::Production { members, .. } = &rule.shape => {
                (members.iter().filter_map(|member| Some(member.label?.symbol)).collect(), None)
            }
            DefinitionKind::Template { name, .. } => (Vec::new(), Some(name.symbol)),
            DefinitionKind::Option { .. } | DefinitionKind::World { .. } => continue,
            _ => (Vec::new(), None),
        };
        definition.expressions().into_iter().for_each(|expr| census.count(grammar, expr, Role::Description));
    }
    let mut by_role = FxHashMap::<Role, FxHashMap<Symbol, usize>>::default();
    for (&name, mention) in census.names.iter().flat_map(|(name, all)| all.iter().map(move |mention| (name, mention))) {
        *by_role.entry(mention.role).or_default().entry(name).or_default() += 1;
    }
    for (role, peers) in &mut by_role {
        // Where many values occur once, as predicates do, one more says nothing.
        let lone = peers.keys().filter(|peer| census.names[peer].len() == 1).count();
        let is_closed = *role != Role::Other && lone <= RARE.max(peers.len() / 4);
        *peers = peers.drain().filter(|&(_, count)| is_closed && count >= RARE).collect();
    }
    for (&name, mentions) in census.names.iter().filter(|(_, mentions)| mentions.len() <= RARE) {
        if grammar.program.overloads(name).is_empty() {
            let near = census.near_template(grammar, name, mentions);
            warnings.extend(near.or_else(|| census.near_atom(name, mentions, &by_role[&mentions[0].role])));
        }
    }
    let undeclared = |name: Symbol| !grammar.program.types.introducers.contains_key(&Feature::named(name));
    let rare = census.features.iter().filter(|&(&name, spans)| spans.len() <= RARE && undeclared(name));
    let repeated: Vec<_> = census.features.iter().map(|(&name, all)| (name, all.len())).filter(|it| it.1 > 1).collect();
    warnings.extend(rare.filter_map(|(&name, spans)| census.near_feature(name, spans, &repeated)));
}

/// Those of `known` that `name` could be a slip for. Names that differ in a number are members of a series.
pub(super) fn slips(name: Symbol, known: impl Iterator<Item = Symbol>) -> impl Iterator<Item = Symbol> {
    let text = name.text();
    let is_slip = move |other: &Text| {
        let text = name.text();
        let (length, distance) = (text.chars().count().max(other.chars().count()), distance(&text, other));
        distance == 0 || length >= 3 && distance == 1 || length >= 9 && distance == 2
    };
    let has_same_digits =
        |other: &Text| other.bytes().filter(u8::is_ascii_digit).eq(text.bytes().filter(u8::is_ascii_digit));
    let near = nearest(&text, known.map(Symbol::text).filter(has_same_digits));
    near.into_iter().filter(is_slip).map(|other| Symbol::new(&other))
}

fn distance(a: &str, b: &str) -> usize {
    strsim::osa_distance(&a.to_lowercase(), &b.to_lowercase())
}

/// Whether two names have the same letters, apart from their order, case and doubling.
fn same_letters(a: Symbol, b: Symbol) -> bool {
    let letters = |name: Symbol| name.text().to_lowercase().chars().collect::<FxHashSet<_>>();
    letters(a) == letters(b)
}

fn times(count: usize) -> String {
    if count == 1 { "once".into() } else { format!("{count} times") }
}

impl Census {
    fn count(&mut self, grammar: &Compiled, expr: &Expr, role: Role) {
        let inner = |census: &mut Self, expr, role| descend(|| census.count(grammar, expr, role));
        match &expr.kind {
            ExprKind::Name(name) => self.mention(grammar, *name, role, expr.span),
            ExprKind::Bundle(fields) => self.fields(grammar, fields),
            ExprKind::Category(name, fields) => {
                self.mention(grammar, name.symbol, Role::Description, name.span);
                self.fields(grammar, fields);
            }
            ExprKind::Select(value, path) => {
                inner(self, value, Role::Other);
                path.iter().for_each(|name| self.features.entry(name.symbol).or_default().push(name.span));
            }
            ExprKind::Call(name, arguments) => {
                (0..).zip(arguments).for_each(|(at, argument)| inner(self, argument, Role::Argument(name.symbol, at)));
            }
            ExprKind::And(parts) | ExprKind::Builtin(Builtin::Unify | Builtin::Unifiable, parts) => {
                let is_open = |part: &Expr| matches!(part.kind, ExprKind::Variable(_) | ExprKind::Select(..));
                let alone = parts.iter().filter(|part| !is_open(part)).count() < 2 && role != Role::Description;
                parts.iter().for_each(|part| inner(self, part, if alone { role } else { Role::Description }));
            }
            ExprKind::Or(_) | ExprKind::List(..) | ExprKind::Builtin(Builtin::Oru | Builtin::Notu, _) => {
                expr.for_each_part(|part| inner(self, part, role));
            }
            ExprKind::Builtin(Builtin::Conditional, parts) => parts.iter().for_each(|part| inner(self, part, role)),
            _ => expr.for_each_part(|part| inner(self, part, Role::Other)),
        }
    }

    fn mention(&mut self, grammar: &Compiled, name: Symbol, role: Role, span: Span) {
        let is_undef = name == grammar.program.undef.symbol();
        if !is_undef && !self.labels.contains(&name) && grammar.program.types.named(name).is_none() {
            let mentions = self.names.entry(name).or_default();
            // An adapter makes a definition of each alternative of a line.
            if mentions.last().is_none_or(|last| last.span != span) {
                mentions.push(Mention { role, span, within: self.within });
            }
        }
    }

    fn fields(&mut self, grammar: &Compiled, fields: &[Field]) {
        for field in fields {
            let spans = self.features.entry(field.feature.symbol).or_default();
            spans.extend((spans.last() != Some(&field.feature.span)).then_some(field.feature.span));
            self.bundles.entry(field.feature.symbol).or_default().insert(fields[0].feature.span);
            descend(|| self.count(grammar, &field.value, Role::Value(field.feature.symbol)));
        }
    }

    fn near_template(&self, grammar: &Compiled, name: Symbol, mentions: &[Mention]) -> Option<Diagnostic> {
        let (program, mention) = (&grammar.program, &mentions[0]);
        let templates = program.templates.iter().filter(|template| template.arity == 0);
        let capital = |name: Symbol| name.text().starts_with(char::is_uppercase);
        let is_likely = |&template: &Symbol| {
            let uses = self.names.get(&template).map_or(&[][..], |uses| uses);
            let (length, same_case) = (template.text().chars().count(), capital(name) == capital(template));
            let fits = mention.role == Role::Description || uses.iter().any(|other| other.role == mention.role);
            // `Plural := num: plural` is an idiom, and short names are near each other by chance.
            mentions.iter().all(|mention| mention.within != Some(template))
                && (length > 3 || same_letters(name, template) || uses.is_empty() && fits)
                && (fits && (same_case || mentions.iter().all(|it| it.within.is_none()) || length > 5)
                    || same_case && (uses.is_empty() || length > 5))
        };
        let template = slips(name, templates.map(|template| template.name.symbol)).find(is_likely)?;
        let message = format!("`{name}` is an atom, but nearly the name of the template `{template}`");
        let warning = Diagnostic::warning("near-template", message).help(format!("did you mean `{template}`?"));
        let warning = mentions.iter().fold(warning, |warning, it| warning.label(it.span, "no template has this name"));
        Some(warning.label(program.templates[program.template(template, 0)?].name.span, "the template"))
    }

    /// `peers` are the common names with the same role, and how often they have it.
    fn near_atom(&self, name: Symbol, mentions: &[Mention], peers: &FxHashMap<Symbol, usize>) -> Option<Diagnostic> {
        let [Mention { span, .. }] = mentions else { return None };
        let (common, length) = (peers.keys().copied(), name.text().chars().count());
        let other =
            slips(name, common).find(|&other| length > 4 && starts_alike(name, other) || same_letters(name, other))?;
        let message = format!("`{name}` occurs once, and is nearly `{other}`, which occurs {}", times(peers[&other]));
        let warning = Diagnostic::warning("near-atom", message).label(*span, "nothing else has this value");
        Some(warning.help(format!("did you mean `{other}`?")))
    }

    fn near_feature(&self, name: Symbol, spans: &[Span], repeated: &[(Symbol, usize)]) -> Option<Diagnostic> {
        let common = repeated.iter().filter(|&&(_, count)| count >= 2 * spans.len() * spans.len());
        let is_apart = |other: &Symbol| {
            self.bundles.get(&name).zip(self.bundles.get(other)).is_none_or(|(own, others)| own.is_disjoint(others))
        };
        let other = slips(name, common.map(|&(other, _)| other)).find(is_apart)?;
        let (own, count) = (times(spans.len()), times(self.features[&other].len()));
        let message = format!("the feature `{name}` occurs {own}, and is nearly `{other}`, which occurs {count}");
        let warning = Diagnostic::warning("near-feature", message).help(format!("did you mean `{other}`?"));
        Some(
            spans
                .iter()
                .fold(warning, |warning, &span| warning.label(span, format!("this does not constrain `{other}`"))),
        )
    }
}

/// A first letter that differs is meant, as in `trans` and `itrans`.
fn starts_alike(a: Symbol, b: Symbol) -> bool {
    a.text().chars().next() == b.text().chars().next()
}
