//! The things that have names: finding them, and their places and values.

use std::sync::Arc;

use gelid_syntax::ast::{self, DefinitionKind, Expr};
use gelid_syntax::{SourceId, Span, Symbol, Text};
use rustc_hash::FxHashSet;

use crate::grammar::mentions::{self, Kind};
use crate::grammar::{MOTHER, Rule};
use crate::machine::{Lowerer, Machine};
use crate::structure::{Feature, Node, Restrictor, Structure};
use crate::{Error, Grammar, Limits, Value};

/// Something that has a name in a grammar. It keeps the grammar, and clones are cheap.
///
/// A question that does not suit its [`Kind`] has an empty answer.
#[derive(Clone)]
pub struct Item {
    pub(super) grammar: Grammar,
    pub(super) kind: Kind,
    pub(super) symbol: Symbol,
    name: Text,
}

/// One definition of an [`Item`], as places in [`Grammar::sources`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// The name that it defines.
    pub name: Span,
    /// All of it.
    pub whole: Span,
}

impl Grammar {
    /// All that has this name, in the order of [`Kind::ALL`]. For an inflected word, see [`Grammar::analyses`].
    pub fn look_up(&self, name: &str) -> Vec<Item> {
        let grammar = self.branch();
        let _names = grammar.enter();
        let name = gelid_syntax::normalize(name);
        let mut spellings = vec![name.to_string()];
        if self.0.folds_names() {
            spellings.extend([name.to_lowercase(), name.to_uppercase()]);
            spellings.extend(name.eq_ignore_ascii_case("*top*").then(|| "top".into()));
        }
        spellings.sort_unstable();
        spellings.dedup();
        let symbols: Vec<_> = spellings.iter().filter_map(|spelling| Symbol::get(spelling)).collect();
        // The built-in types are there without being mentioned.
        let types = symbols.iter().filter(|&&symbol| self.0.program.types.named(symbol).is_some());
        let mut found: Vec<_> = types.map(|&symbol| (Kind::Type, symbol)).collect();
        let folded = self.0.folds_names().then(|| name.to_lowercase());
        mentions::all(&self.0, |mention| {
            let key = (mention.kind, mention.name.symbol);
            // Instances keep the case that they were written in.
            let is_instance =
                || mention.defines && folded.as_ref().is_some_and(|it| self.text(key.1).to_lowercase() == *it);
            if (symbols.contains(&key.1) || is_instance()) && !found.contains(&key) {
                found.push(key);
            }
        });
        found.sort_by_key(|&(kind, _)| kind);
        found.into_iter().map(|(kind, symbol)| Item::new(self, kind, symbol)).collect()
    }

    /// All items of one kind, in alphabetical order.
    pub fn items(&self, kind: Kind) -> Vec<Item> {
        let _names = self.enter();
        let mut symbols = FxHashSet::default();
        mentions::all(&self.0, |mention| symbols.extend((mention.kind == kind).then_some(mention.name.symbol)));
        Item::sorted(self, kind, symbols)
    }

    /// The places of one source that spell a name, in order and without overlaps, and what each stands for.
    pub fn mentions(&self, source: SourceId) -> Vec<(Span, Kind)> {
        let _names = self.enter();
        let mut found = Vec::new();
        mentions::all(&self.0, |mention| {
            let span = mention.name.span;
            let written = || self.sources().snippet(span).trim_matches(['\'', '"']).to_lowercase();
            if span.source == source && span.start < span.end && written() == mention.name.symbol.text().to_lowercase()
            {
                found.push((span, mention.kind));
            }
        });
        found.sort_unstable();
        found.dedup_by(|next, kept| next.0.start < kept.0.end);
        found
    }

    /// The item that is named at a byte of a source, or just before it, and the place of that name.
    pub fn item_at(&self, source: SourceId, offset: usize) -> Option<(Item, Span)> {
        let _names = self.enter();
        let mut found = Vec::new();
        mentions::all(&self.0, |mention| {
            let span = mention.name.span;
            found.extend(
                (span.source == source && (span.start..=span.end).contains(&(offset as u32))).then_some(mention),
            );
        });
        // An adapter may give what it adds the span of all that caused it.
        let best = found
            .into_iter()
            .min_by_key(|it| (it.name.span.end as usize == offset, it.name.span.end - it.name.span.start))?;
        Some((Item::new(self, best.kind, best.name.symbol), best.name.span))
    }
}

impl Item {
    pub(super) fn new(grammar: &Grammar, kind: Kind, symbol: Symbol) -> Self {
        Self { grammar: grammar.clone(), kind, symbol, name: symbol.text_in(&grammar.1) }
    }

    pub(super) fn sorted(grammar: &Grammar, kind: Kind, symbols: impl IntoIterator<Item = Symbol>) -> Vec<Self> {
        let mut items: Vec<_> = symbols.into_iter().map(|symbol| Self::new(grammar, kind, symbol)).collect();
        items.sort_by(|a, b| a.name.cmp(&b.name));
        items.dedup();
        items
    }

    /// What kind of thing it is.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Its name, as the grammar spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The definitions that define it.
    pub(super) fn written(&self) -> Vec<(&ast::Definition, Span)> {
        let _names = self.grammar.enter();
        let own = |definition| {
            let (kind, name) = mentions::defined(&self.grammar.0, definition)?;
            (kind == self.kind && name.symbol == self.symbol).then_some((definition, name.span))
        };
        self.grammar.0.module.definitions.iter().filter_map(own).collect()
    }

    /// Where it is defined: once for each clause or homonym. A feature is defined in the type that introduces it.
    pub fn definitions(&self) -> Vec<Definition> {
        let Some(owner) = self.introduced_by() else {
            return self
                .written()
                .into_iter()
                .map(|(written, name)| Definition { name, whole: written.span })
                .collect();
        };
        let _names = self.grammar.enter();
        let locate = |(written, own): (&ast::Definition, Span)| {
            let mut name = None;
            for expr in written.expressions() {
                mentions::in_expression(&self.grammar.0, expr, &[], &mut |mention| {
                    name = name
                        .or((mention.kind == self.kind && mention.name.symbol == self.symbol)
                            .then_some(mention.name.span));
                });
            }
            // The type may have the feature from a template.
            Definition { name: name.unwrap_or(own), whole: written.span }
        };
        owner.written().into_iter().map(locate).collect()
    }

    /// The type that introduces a feature: the most general one that has it.
    pub fn introduced_by(&self) -> Option<Self> {
        let types = &self.grammar.0.program.types;
        let sort = types.introducers.get(&Feature::named(self.symbol)).filter(|_| self.kind == Kind::Feature)?;
        Some(Self::new(&self.grammar, Kind::Type, types.name(*sort)?))
    }

    /// Every place that names it, other than those of [`Item::definitions`], in the order of the sources.
    pub fn uses(&self) -> Vec<Span> {
        let _names = self.grammar.enter();
        let defined: FxHashSet<_> = self.definitions().into_iter().map(|definition| definition.name).collect();
        let mut uses = Vec::new();
        mentions::all(&self.grammar.0, |mention| {
            uses.extend((mention.kind == self.kind && mention.name.symbol == self.symbol).then_some(mention.name.span));
        });
        uses.retain(|span| !defined.contains(span));
        uses.sort_unstable();
        uses.dedup();
        uses
    }

    /// Its docstrings, or the comments on its definitions.
    pub fn doc(&self) -> String {
        let comments = self.written().into_iter().flat_map(|(written, _)| &written.comments);
        let lines: Vec<_> = comments.skip(usize::from(self.kind == Kind::Start)).map(String::as_str).collect();
        lines.join("\n").trim().to_owned()
    }

    /// What it stands for, with all that it inherits. There are several values for homonyms and alternatives.
    ///
    /// A feature gives what its type allows there, and a template with parameters nothing. A rule gives what is
    /// certain before it has daughters: its mother, which holds them, or else `[mother: …, daughters: <…>]`.
    pub fn values(&self) -> Result<Vec<Value>, Error> {
        let grammar = self.grammar.branch();
        grammar.within(|| {
            let compiled = &*grammar.0;
            let types = &compiled.program.types;
            let mut machine = Machine::new(&compiled.program, &Limits::default());
            let mut found = Vec::new();
            match self.kind {
                Kind::Feature => {
                    let owners = self.introduced_by().map_or(Ok(Vec::new()), |owner| owner.values())?;
                    return Ok(owners.iter().filter_map(|owner| owner.select(Feature::named(self.symbol))).collect());
                }
                Kind::Type => found.extend(types.named(self.symbol).and_then(|sort| types.shared_constraint(sort))),
                Kind::Entry => {
                    for entry in self.entries() {
                        let values = compiled.entry_values(entry, &mut machine);
                        found.extend_from_slice(values.map_err(|cause| grammar.stopped(cause))?);
                    }
                }
                Kind::Rule => {
                    for (rule, (written, _)) in self.rules().into_iter().zip(self.written()) {
                        let is_schema = matches!(&written.kind, DefinitionKind::Rule(it) if matches!(it.shape, ast::Shape::Schema { .. }));
                        let rule = &compiled.rules[rule];
                        for frame in frames(rule, &mut machine) {
                            found.push(local_tree(rule, &frame, is_schema, &mut machine).into());
                        }
                    }
                }
                _ => {
                    for expr in self.expressions() {
                        let mut reported = Vec::new();
                        let mut lowerer = Lowerer::new(&compiled.program, [expr], &mut reported);
                        let code = if self.kind == Kind::Template { lowerer.value(expr) } else { lowerer.description(expr) };
                        found.extend(machine.values(&code, lowerer.slots()).map_err(|cause| grammar.stopped(cause))?);
                    }
                }
            }
            Ok(found.into_iter().map(|structure| Value::new(&grammar, structure)).collect())
        })
    }

    /// The bodies of a start, a label, or a template without parameters.
    pub(super) fn expressions(&self) -> Vec<&Expr> {
        let bodies = self.written().into_iter().filter_map(|(written, _)| match &written.kind {
            DefinitionKind::Template { parameters, body, .. } if parameters.is_empty() => Some(body),
            DefinitionKind::Start { description, .. } | DefinitionKind::Label { description, .. } => Some(description),
            _ => None,
        });
        bodies.collect()
    }

    /// The numbers of its entries in the lexicon.
    pub(super) fn entries(&self) -> Vec<usize> {
        let lexicon = &self.grammar.0.lexicon;
        let is_own = |&entry: &usize| lexicon.entries[entry].name.symbol == self.symbol && !lexicon.is_token(entry);
        (0..lexicon.entries.len()).filter(|_| self.kind == Kind::Entry).filter(is_own).collect()
    }

    /// The numbers of its rules.
    pub(super) fn rules(&self) -> Vec<usize> {
        let rules = &self.grammar.0.rules;
        (0..rules.len()).filter(|&rule| self.kind == Kind::Rule && rules[rule].name.symbol == self.symbol).collect()
    }
}

/// The frames that hold a rule's mother and members, as far as they are known ahead.
pub(super) fn frames(rule: &Rule, machine: &mut Machine) -> Vec<Arc<Structure>> {
    if rule.plan.exact { rule.plan.frames.clone() } else { rule.outline(machine).into_iter().collect() }
}

fn local_tree(rule: &Rule, frame: &Structure, is_schema: bool, machine: &mut Machine) -> Structure {
    machine.reset();
    let frame = machine.heap.load(frame);
    let frame = machine.heap.resolve(frame);
    let mut root = frame.arc(MOTHER);
    let members: Vec<Node> = (0..rule.members.len()).map(|member| frame.arc(Rule::slot(member))).collect();
    if !is_schema && let Ok(daughters) = machine.list(&members, None) {
        let mut fields =
            [("mother", root), ("daughters", daughters)].map(|(name, it)| (Feature::named(Symbol::new(name)), it));
        fields.sort();
        root = machine.heap.skeleton(crate::structure::Sort::BUNDLE, &fields.map(|(feature, _)| feature));
        fields.iter().enumerate().for_each(|(at, &(_, value))| machine.heap.forward(root.arc(at), value));
    }
    machine.heap.freeze(root, Restrictor::NONE)
}

impl PartialEq for Item {
    fn eq(&self, other: &Self) -> bool {
        (self.kind, self.symbol) == (other.kind, other.symbol) && Arc::ptr_eq(&self.grammar.0, &other.grammar.0)
    }
}

impl Eq for Item {}

impl std::fmt::Debug for Item {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.kind, self.name)
    }
}
