//! The words for an origin and the steps on its way.

use gelid_syntax::ast::{DefinitionKind, ExprKind, Name};
use gelid_syntax::{Span, Symbol};

use super::finished::FinishedChart;
use super::origin::{Origin, Passage};
use super::replay::Claim;
use crate::model::Source;
use crate::structure::Sort;

/// `a`, `a and b`, or `a, b and c`.
pub(super) fn list(items: &[String]) -> String {
    match items {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}

/// The first few and the last of a long series.
fn shortened(mut steps: Vec<String>, most: usize) -> Vec<String> {
    if steps.len() > most {
        let left_out = steps.len() + 1 - most;
        steps.splice(most - 2..steps.len() - 1, [format!("{left_out} more")]);
    }
    steps
}

impl FinishedChart<'_> {
    /// Source text on one short line.
    pub fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 60;
        let text = self.sources.snippet(span).split_whitespace().collect::<Vec<_>>().join(" ");
        text.char_indices().nth(LONGEST).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
    }

    fn value(&self, origin: &Origin) -> String {
        match &origin.claim {
            Claim::Value(content) => format!("`{}`", content.spell(&self.grammar.program.types)),
            Claim::Shared => format!("`{}`", self.excerpt(origin.span)),
            _ => "the constraint".into(),
        }
    }

    /// The definition in which an origin stands, unless that is the step that failed.
    fn home(&self, origin: &Origin) -> Option<String> {
        origin.passages.iter().find_map(|passage| match passage {
            Passage::Template(name, _) => Some(format!("the template `{}`", name.symbol)),
            Passage::Type(sort) => Some(format!("the type `{}`", self.grammar.program.types.spell(*sort))),
            Passage::Edge(_, source) => Some(self.source_name(*source)),
            Passage::Argument(_) | Passage::Variable(_) => None,
        })
    }

    /// The label on an origin.
    pub fn written(&self, origin: &Origin) -> String {
        let is_literal = match &origin.claim {
            Claim::Value(content) if content.sort.is_type() => {
                let name = self.grammar.program.types.name(content.sort);
                name.is_some_and(|name| self.excerpt(origin.span).to_lowercase().contains(&name.text().to_lowercase()))
            }
            _ => true,
        };
        let verb = if is_literal { "is written here" } else { "follows from this" };
        format!(
            "{} {verb}{}",
            self.value(origin),
            self.home(origin).map_or(String::new(), |home| format!(", in {home}"))
        )
    }

    /// A variable, and the template or type that it belongs to.
    pub fn variable(&self, origin: &Origin) -> String {
        format!(
            "`{}`{}",
            self.excerpt(origin.span),
            self.home(origin).map_or(String::new(), |home| format!(" in {home}"))
        )
    }

    /// The label on the word, rule or start that takes a value from a template or a type.
    pub fn use_of(&self, origin: &Origin) -> Option<(Span, String)> {
        let end = origin.passages.iter().position(|passage| matches!(passage, Passage::Edge(..)));
        let source =
            end.and_then(|end| if let Passage::Edge(_, source) = origin.passages[end] { Some(source) } else { None });
        let (span, from) = match origin.passages[..end.unwrap_or(origin.passages.len())].last()? {
            Passage::Template(name, site) => (*site, name.symbol.to_string()),
            Passage::Type(sort) => (source?.name(self.grammar).span, self.grammar.program.types.spell(*sort)),
            _ => return None,
        };
        let user = source.map_or("this".into(), |source| self.source_name(source));
        Some((span, format!("{user} takes {} from `{from}`", self.value(origin))))
    }

    /// Labels on the lines that carried a value: where a type names the one that has it, and the variables on its way.
    /// Those nearest to the word come first, since they are the likeliest to have been edited. `rule` is the one that
    /// failed.
    pub fn carriers_of(&self, origin: &Origin, rule: Option<Name>) -> Vec<(Span, String)> {
        let types = &self.grammar.program.types;
        let mut labels = Vec::new();
        let mut variables = Vec::new();
        let mut giver = None;
        for passage in origin.passages.iter().map(Some).chain([None]) {
            let taker = match passage {
                Some(Passage::Type(sort)) => types.name(*sort),
                Some(Passage::Edge(_, source)) => Some(source.name(self.grammar).symbol),
                Some(Passage::Variable(through)) => {
                    variables.push((through.span, format!("{} is passed on here", self.value(origin))));
                    None
                }
                Some(_) => None,
                None => rule.map(|name| name.symbol),
            };
            let Some(taker) = taker else { continue };
            if let Some((giver, place)) = giver.and_then(|giver| Some((giver, self.mention(taker, giver)?))) {
                labels.push((place, format!("`{taker}` has {} from `{giver}`", self.value(origin))));
            }
            giver = matches!(passage, Some(Passage::Type(_))).then_some(taker);
        }
        labels.into_iter().rev().chain(variables).collect()
    }

    /// Labels on all places of a variable in its definition.
    pub fn occurrences_of(&self, variable: &Origin) -> Vec<(Span, String)> {
        let text = self.sources.snippet(variable.span);
        let mut labels = Vec::new();
        for definition in self.grammar.module.definitions.iter().filter(|it| it.span.contains(variable.span)) {
            for expression in definition.expressions() {
                expression.walk(&mut |part| {
                    if self.sources.snippet(part.span) == text {
                        labels.push((part.span, format!("`{text}` has the same value here")));
                    }
                });
            }
        }
        labels
    }

    /// Where the definition of a type, an entry or a rule names a type.
    fn mention(&self, owner: Symbol, sought: Symbol) -> Option<Span> {
        self.grammar.module.definitions.iter().find_map(|definition| {
            let (name, parents) = match &definition.kind {
                DefinitionKind::Type { name, parents, .. } => (name, &parents[..]),
                DefinitionKind::Entry { name, .. } | DefinitionKind::Word { form: name, .. } => (name, &[][..]),
                DefinitionKind::Rule(rule) => (&rule.name, &[][..]),
                _ => return None,
            };
            (name.symbol == owner).then_some(())?;
            let mut place = parents.iter().find(|parent| parent.symbol == sought).map(|parent| parent.span);
            for expression in definition.expressions() {
                expression.walk(&mut |part| {
                    place = place.or(matches!(part.kind, ExprKind::Name(name) if name == sought).then_some(part.span));
                });
            }
            place
        })
    }

    /// The steps from an origin to the failure, where the labels do not show them all.
    pub fn journey(&self, origin: &Origin) -> Option<String> {
        const MOST_STEPS: usize = 9;
        const MOST_TYPES: usize = 4;
        let (types, mut steps, mut variable) = (&self.grammar.program.types, Vec::new(), String::new());
        let same_kind = |a: &Passage, b: &Passage| matches!((a, b), (Passage::Type(_), Passage::Type(_)));
        for run in origin.passages.chunk_by(same_kind) {
            match &run[0] {
                Passage::Argument(name) => steps.push(format!("an argument of the template `{}`", name.symbol)),
                Passage::Template(name, _) => {
                    steps.push(format!("the template `{}` ({})", name.symbol, self.line(name.span)))
                }
                Passage::Type(_) => {
                    let sorts =
                        run.iter().filter_map(|it| if let Passage::Type(sort) = it { Some(*sort) } else { None });
                    let names: Vec<_> =
                        sorts.filter_map(|sort| types.name(sort)).map(|name| format!("`{name}`")).collect();
                    let noun = if names.len() > 1 { "types" } else { "type" };
                    steps.extend(
                        (!names.is_empty()).then(|| format!("the {noun} {}", shortened(names, MOST_TYPES).join(" > "))),
                    );
                }
                Passage::Variable(through) => variable = format!(", through {}", self.variable(through)),
                Passage::Edge(edge, source) => {
                    let (name, line) = (self.source_name(*source), self.line(source.name(self.grammar).span));
                    steps.push(match source {
                        Source::Word(..) => format!("{name} ({line})"),
                        Source::Rule(_) => {
                            format!(
                                "{name} ({line}) on {}{}",
                                self.words(self.cover(*edge)),
                                std::mem::take(&mut variable)
                            )
                        }
                    });
                }
            }
        }
        (steps.len() > 1)
            .then(|| format!("{} comes by way of\n  {}", self.value(origin), shortened(steps, MOST_STEPS).join("\n  ")))
    }

    /// A type, with the place of its declaration.
    pub fn type_name(&self, sort: Sort) -> String {
        let types = &self.grammar.program.types;
        let place = self.grammar.module.definitions.iter().find_map(|definition| match &definition.kind {
            DefinitionKind::Type { name, .. } if Some(name.symbol) == types.name(sort) => Some(self.line(name.span)),
            _ => None,
        });
        format!("`{}`{}", types.spell(sort), place.map_or(String::new(), |place| format!(" ({place})")))
    }
}
