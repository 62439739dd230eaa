//! Instances: lexical entries, rules of all kinds, roots and node labels.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Name, Rule, Shape, Spelling};
use gelid_syntax::ast::{Generic, Mapping, MappingShape, MappingStage, Rewrite, RewriteShape, RewriteStage};
use gelid_syntax::{Diagnostic, Severity, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::config::Config;
use crate::reader::Reader;
use crate::slip::slip;
use crate::statement::Body;
use crate::types::{misplaced_affix, repeated};
use crate::{irregular, value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Status {
    Plain,
    Entry,
    Rule,
    LexicalRule,
    Label,
    Trigger,
    Rewrite(RewriteStage),
    Generic,
    Mapping(MappingStage),
}

const STATUSES: [(&str, Status); 8] = [
    ("instance", Status::Plain),
    ("lex-entry", Status::Entry),
    ("rule", Status::Rule),
    ("lex-rule", Status::LexicalRule),
    ("generic-lex-entry", Status::Generic),
    ("token-mapping-rule", Status::Mapping(MappingStage::Token)),
    ("lexical-filtering-rule", Status::Mapping(MappingStage::Filter)),
    ("post-generation-mapping-rule", Status::Mapping(MappingStage::Output)),
];

impl Status {
    pub fn named(name: &str) -> Option<Self> {
        STATUSES.iter().find(|(known, _)| *known == name).map(|&(_, status)| status)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        STATUSES.iter().map(|&(name, _)| name)
    }
}

pub(crate) struct Instance {
    /// In the case in which it is written.
    pub name: Name,
    pub status: Status,
    pub body: Body,
}

/// In the order of their first definitions. Names ignore case, and each status has its own.
#[derive(Default)]
pub(crate) struct Instances {
    pub all: Vec<Instance>,
    places: FxHashMap<(Symbol, Status), usize>,
}

impl Instances {
    fn key(name: Name, status: Status) -> (Symbol, Status) {
        (value::lower(name).symbol, status)
    }

    /// The variables that an addendum must not use.
    pub fn variables(&self, name: Name, status: Status) -> FxHashSet<Symbol> {
        let mut variables = FxHashSet::default();
        for term in self.places.get(&Self::key(name, status)).into_iter().flat_map(|&at| &self.all[at].body.terms) {
            term.walk(&mut |part| {
                if let ExprKind::Variable(variable) = part.kind {
                    variables.insert(variable);
                }
            });
        }
        variables
    }

    pub fn add(&mut self, instance: Instance, addendum: bool, diagnostics: &mut Vec<Diagnostic>) {
        let name = instance.name;
        let key = Self::key(name, instance.status);
        match (self.places.get(&key).map(|&place| &mut self.all[place]), addendum) {
            (Some(known), true) => known.body.add(instance.body),
            (Some(known), false) => {
                diagnostics.push(repeated("repeated-instance", &format!("`{}`", name.symbol), name, known.name));
                *known = Instance { name: Name { span: name.span, ..known.name }, ..instance };
            }
            (None, true) => {
                let error = Diagnostic::error("instance-addendum", format!("`{}` is not defined yet", name.symbol));
                diagnostics.push(error.label(name.span, "no instance of this status has this name"));
            }
            (None, false) => {
                self.places.insert(key, self.all.len());
                self.all.push(instance);
            }
        }
    }
}

/// Instances by their names in lower case.
pub(crate) struct Index(FxHashMap<String, Name>);

impl Index {
    fn of(instances: &[Instance], statuses: &[Status]) -> Self {
        let names =
            instances.iter().filter(|instance| statuses.contains(&instance.status)).map(|instance| instance.name);
        Self(names.map(|name| (name.symbol.text().to_lowercase(), name)).collect())
    }

    /// The name as its definition has it, or else `report`'s diagnostic with near matches.
    pub fn resolve(&self, name: Name, report: impl FnOnce() -> Diagnostic) -> Result<Symbol, Box<Diagnostic>> {
        let folded = name.symbol.text().to_lowercase();
        let known = self.0.values().map(|name| name.symbol.text());
        let found = self.0.get(&folded).map(|name| name.symbol);
        found.ok_or_else(|| report().label(name.span, "named here").suggest(&folded, known).into())
    }

    fn select(
        &self,
        names: &[Name],
        report: fn(Name) -> Diagnostic,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> FxHashSet<Symbol> {
        let resolved = names.iter().map(|&name| self.resolve(name, || report(name)));
        resolved.filter_map(|found| found.map_err(|error| diagnostics.push(*error)).ok()).collect()
    }
}

pub(crate) fn unknown_rule(name: Name) -> Diagnostic {
    Diagnostic::warning("unknown-rule", format!("no rule is named `{}`", name.symbol))
}

fn unknown_root(name: Name) -> Diagnostic {
    Diagnostic::warning("unknown-root", format!("no instance is named `{}`", name.symbol))
}

pub(crate) fn translate(reader: &mut Reader) -> Vec<Definition> {
    let instances = std::mem::take(&mut reader.instances.all);
    let mut definitions = std::mem::take(&mut reader.letters);
    let irregular = irregular::read(reader, &Index::of(&instances, &[Status::LexicalRule]));
    let translator = Translator::new(&reader.config, &instances, &definitions, &mut reader.diagnostics);
    let idle = instances.iter().find(|it| it.status == Status::Mapping(MappingStage::Token) && !translator.maps_tokens);
    reader.diagnostics.extend(idle.map(|rule| {
        slip("idle-token-mapping", "`token-mapping` is not on", rule.name.span, "rules like this one are skipped")
    }));
    let with_irregular_forms: FxHashSet<_> = irregular.iter().filter_map(irregular::rule).collect();
    definitions.reserve_exact(instances.len() + irregular.len());
    for Instance { name, status, body: Body { terms, mut spelling, mut comments, span } } in instances {
        if status != Status::LexicalRule {
            reader.diagnostics.extend(spelling.take().map(|_| misplaced_affix(name)));
        } else if spelling.is_none() && with_irregular_forms.contains(&name.symbol) {
            // The rule still applies to all other stems, and leaves them as they are.
            let nothing = Name::new("", name.span);
            spelling = Some(Spelling { prefix: false, patterns: vec![(nothing, nothing)] });
        }
        let Some(kind) = value::conjoin(terms).and_then(|body| translator.instance(name, status, body, spelling))
        else {
            continue;
        };
        if matches!(kind, DefinitionKind::Start { .. }) {
            comments.insert(0, name.symbol.to_string());
        }
        definitions.push(Definition { kind, span, comments });
    }
    definitions.extend(irregular);
    definitions
}

/// ACE does without a root that is not defined. With none left it finds no reading at all, which is an error.
fn roots(config: &Config, instances: &[Instance], diagnostics: &mut Vec<Diagnostic>) -> FxHashSet<Symbol> {
    let mut unknown = Vec::new();
    let roots =
        Index::of(instances, &[Status::Plain]).select(config.words("parsing-roots"), unknown_root, &mut unknown);
    for mut diagnostic in unknown {
        if roots.is_empty() {
            diagnostic.severity = Severity::Error;
        } else {
            diagnostic.labels[0].message = "the other roots are used without it, as in ACE".into();
        }
        diagnostics.push(diagnostic);
    }
    roots
}

struct Translator {
    orthography: Vec<Name>,
    label_path: Vec<Name>,
    roots: FxHashSet<Symbol>,
    spanning: FxHashSet<Symbol>,
    wild_cards: FxHashSet<char>,
    maps_tokens: bool,
}

impl Translator {
    fn new(config: &Config, instances: &[Instance], letters: &[Definition], diagnostics: &mut Vec<Diagnostic>) -> Self {
        let rules = Index::of(instances, &[Status::Rule, Status::LexicalRule]);
        let wild_card = |definition: &Definition| match &definition.kind {
            DefinitionKind::Letters { name, .. } => name.symbol.text().strip_prefix('?')?.chars().next(),
            _ => None,
        };
        Self {
            orthography: config.features("orth-path", "STEM"),
            label_path: config.features("label-path", "LNAME"),
            roots: roots(config, instances, diagnostics),
            spanning: rules.select(config.words("spanning-only-rules"), unknown_rule, diagnostics),
            wild_cards: letters.iter().filter_map(wild_card).collect(),
            maps_tokens: config.is_on("token-mapping"),
        }
    }

    fn instance(&self, name: Name, status: Status, body: Expr, spelling: Option<Spelling>) -> Option<DefinitionKind> {
        Some(match status {
            Status::Entry => {
                DefinitionKind::Entry { name, form: value::find_at(&body, &self.orthography, &form), body }
            }
            Status::Rule | Status::LexicalRule => DefinitionKind::Rule(Box::new(Rule {
                name,
                lexical: status == Status::LexicalRule,
                shape: Shape::Schema { body, daughters: vec![Name::new("ARGS", name.span)] },
                head: None,
                rank: None,
                spanning: self.spanning.contains(&name.symbol),
                spelling: spelling.map(|spelling| self.spelling(spelling)),
            })),
            Status::Generic => DefinitionKind::Generic(Box::new(Generic { name, body, token: None, unknown: false })),
            Status::Mapping(stage) if stage != MappingStage::Token || self.maps_tokens => {
                DefinitionKind::Mapping(Box::new(Mapping { stage, name, shape: MappingShape::Schema(body) }))
            }
            Status::Trigger => DefinitionKind::Trigger { name, body },
            Status::Rewrite(stage) => {
                DefinitionKind::Rewrite(Box::new(Rewrite { stage, name, shape: RewriteShape::Schema(body) }))
            }
            Status::Plain if self.roots.contains(&name.symbol) => {
                DefinitionKind::Start { description: body, implied: false }
            }
            Status::Plain | Status::Label => {
                let name = value::find_at(&body, &self.label_path, &value::as_string)?;
                DefinitionKind::Label { name, description: body }
            }
            _ => return None,
        })
    }

    fn spelling(&self, mut spelling: Spelling) -> Spelling {
        for side in spelling.patterns.iter_mut().flat_map(|(stem, inflected)| [stem, inflected]) {
            side.symbol = Symbol::new(&self.escape_question_marks(&side.symbol.text()));
        }
        spelling
    }

    /// A `?` that starts no wild card is a letter, as it is in many orthographies.
    fn escape_question_marks(&self, pattern: &str) -> String {
        let (mut escaped, mut characters) = (String::new(), pattern.chars().peekable());
        while let Some(c) = characters.next() {
            if c == '?' && !characters.peek().is_some_and(|next| self.wild_cards.contains(next)) {
                escaped.push_str("\\?");
            } else {
                escaped.push(c);
                escaped.extend(characters.next_if(|_| matches!(c, '\\' | '!' | '?')));
            }
        }
        escaped
    }
}

/// The tokens of a closed list of strings, if spaces can separate them.
fn form(list: &Expr) -> Option<Name> {
    let ExprKind::List(items, rest) = &list.kind else { return None };
    let token = |item| {
        let token = value::find_at(item, &[], &value::as_string)?;
        let text = token.symbol.text();
        (!text.is_empty() && !text.contains(char::is_whitespace)).then_some(token)
    };
    match &items[..] {
        _ if rest.is_some() => None,
        [] => None,
        [only] => token(only),
        _ => {
            let tokens: Option<Vec<_>> = items.iter().map(|item| Some(token(item)?.symbol.text())).collect();
            Some(Name::new(&tokens?.join(" "), list.span))
        }
    }
}
