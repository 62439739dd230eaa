//! The weights of local trees, as tables.
//!
//! What a node's ancestors mean for the weights at and below it is a [`Context`]: the longest chain from the node
//! upward that is part of some weight's chain. Chains that no weight mentions are one context, which is what keeps the
//! search for the best tree small. It is the construction of a back-off language model, read from the root down.

use gelid_syntax::ast::{Amount, DefinitionKind, Expr, ExprKind, Name, Weight, WeightedDaughter};
use gelid_syntax::{Diagnostic, Span, Symbol, counted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Compiled;
use super::lexicon::{Entry, EntryKind};

const MOST_ANCESTORS: usize = 3;
/// No sum of weights this small comes near [`Score::IMPOSSIBLE`].
const LARGEST: f64 = 1e9;

/// A sum of weights, in units of 10⁻¹². Whole numbers add up to the same in any order, so ties are exact and do not
/// depend on how the chart was packed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(8))]
pub(crate) struct Score(i128);

impl Score {
    const UNITS: f64 = 1e12;
    /// The logarithm of 0.
    const IMPOSSIBLE: Self = Self(-10_i128.pow(30));

    fn new(number: f64) -> Self {
        if number.is_finite() { Self((number * Self::UNITS).round() as i128) } else { Self::IMPOSSIBLE }
    }

    pub fn to_f64(self) -> f64 {
        if self < Self(Self::IMPOSSIBLE.0 / 2) { f64::NEG_INFINITY } else { self.0 as f64 / Self::UNITS }
    }
}

impl std::ops::Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

/// What a weight calls a part of a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tag {
    /// A rule, or a class of words.
    Node(Symbol),
    Tokens(Symbol),
    /// What stands above the root.
    Root,
    /// Any daughters at all.
    Anything,
    /// Tokens that no weight names.
    Unknown,
}

/// A node with its nearest ancestors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context(u32);

/// The weights of one local tree.
#[derive(Clone, Copy, Default)]
pub(crate) struct Local {
    /// What it weighs anywhere.
    plain: Score,
    /// The numbers of its patterns, with and without its daughters, that weigh more under some ancestors. 0 is none.
    patterns: [u32; 2],
}

#[derive(Default)]
pub(crate) struct Weights {
    /// By the mother and then the daughters. Only the first of the `patterns` is used here.
    locals: FxHashMap<Box<[Tag]>, Local>,
    in_context: FxHashMap<(u32, Context), Score>,
    /// For each context, its chain from the node upward, and the context that lacks the last of that.
    chains: Vec<(Box<[Tag]>, Context)>,
    longer: FxHashMap<(Context, Tag), Context>,
    /// The mothers that some weight names with their daughters.
    with_daughters: FxHashSet<Symbol>,
    /// For each entry of the lexicon.
    classes: Vec<Tag>,
}

impl Weights {
    pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Option<Self> {
        let written = grammar.module.definitions.iter().filter_map(|definition| match &definition.kind {
            DefinitionKind::Weight(weight) => Some((&**weight, definition.span)),
            _ => None,
        });
        written.clone().next()?;
        let mut weights = Self { classes: classes(grammar), chains: vec![Default::default()], ..Self::default() };
        let rules: FxHashSet<_> = grammar.rules.iter().map(|rule| rule.name.symbol).collect();
        let classes: FxHashSet<_> = weights.classes.iter().copied().collect();
        // A lexical type may have no entry yet.
        let is_known = |name: Symbol| {
            rules.contains(&name) || classes.contains(&Tag::Node(name)) || grammar.program.types.named(name).is_some()
        };
        let mut unknown = Vec::new();
        let mut repeated = Vec::new();
        let mut seen = FxHashSet::default();
        for (weight, span) in written {
            if let Some(name) = names(weight).find(|name| !is_known(name.symbol)) {
                unknown.push(name);
                continue;
            }
            match score(weight, span) {
                Ok(score) if !seen.insert(weights.insert(grammar, weight, score)) => repeated.push(span),
                Ok(_) => {}
                Err(error) => diagnostics.push(*error),
            }
        }
        diagnostics.extend(unknown_names(&unknown, &rules));
        diagnostics.extend(repeated.first().map(|&first| {
            let message = format!("{} given again, and the later one counts", counted(repeated.len(), "weight"));
            Diagnostic::warning("repeated-weight", message).label(first, "this replaces an earlier one")
        }));
        Some(weights)
    }

    /// Gives what tells this weight from others.
    fn insert(&mut self, grammar: &Compiled, weight: &Weight, score: Score) -> (u32, Context) {
        let mother = Tag::Node(weight.mother.symbol);
        let tag = |daughter: &WeightedDaughter| match daughter {
            WeightedDaughter::Node(name) => Tag::Node(name.symbol),
            WeightedDaughter::Tokens(text) => {
                Tag::Tokens(Symbol::new(&spelling(grammar, text.symbol.text().split_whitespace())))
            }
        };
        let pattern = match &weight.daughters {
            Some(daughters) => [mother].into_iter().chain(daughters.iter().map(tag)).collect(),
            None => [mother, Tag::Anything].into(),
        };
        self.with_daughters.extend(weight.daughters.is_some().then_some(weight.mother.symbol));
        let ancestors = weight.ancestors.iter().rev().map(|name| Tag::Node(name.symbol));
        let chain: Vec<_> = [mother].into_iter().chain(ancestors).chain(weight.rooted.then_some(Tag::Root)).collect();
        let context = if chain.len() > 1 { self.add_chain(&chain) } else { Context::default() };
        let fresh = Local { patterns: [self.locals.len() as u32 + 1, 0], ..Local::default() };
        let local = self.locals.entry(pattern).or_insert(fresh);
        if chain.len() > 1 {
            self.in_context.insert((local.patterns[0], context), score);
        } else {
            local.plain = score;
        }
        (local.patterns[0], context)
    }

    /// The nodes above must keep their part of a chain, so each part becomes a context.
    fn add_chain(&mut self, chain: &[Tag]) -> Context {
        let Some((&last, shorter)) = chain.split_last() else { return Context::default() };
        let shorter = self.add_chain(shorter);
        if let Some(&known) = self.longer.get(&(shorter, last)) {
            return known;
        }
        let context = Context(self.chains.len() as u32);
        self.chains.push((chain.into(), shorter));
        self.longer.insert((shorter, last), context);
        self.add_chain(&chain[1..]);
        context
    }

    pub fn has_ancestors(&self) -> bool {
        !self.longer.is_empty()
    }

    pub fn reads_daughters_of(&self, rule: Symbol) -> bool {
        self.with_daughters.contains(&rule)
    }

    pub fn class(&self, entry: u32) -> Tag {
        self.classes[entry as usize]
    }

    /// The context of a node with this tag whose mother has `above`. That of [`Tag::Root`] has the default above it.
    pub fn descend(&self, above: Context, tag: Tag) -> Context {
        let mut context = Context::default();
        for &tag in [tag].iter().chain(&self.chains[above.0 as usize].0) {
            let Some(&longer) = self.longer.get(&(context, tag)) else { break };
            context = longer;
        }
        context
    }

    /// The weights of the local tree whose mother and daughters have these tags.
    pub fn local(&self, tags: &[Tag]) -> Local {
        let find = |pattern: &[Tag]| self.locals.get(pattern).copied().unwrap_or_default();
        let exact = find(tags);
        let open = find(&[tags[0], Tag::Anything]);
        Local { plain: exact.plain + open.plain, patterns: [exact.patterns[0], open.patterns[0]] }
    }

    /// The sum over all depths of ancestry.
    pub fn weigh(&self, local: Local, context: Context) -> Score {
        let mut sum = local.plain;
        for pattern in local.patterns.into_iter().filter(|&pattern| pattern != 0) {
            let mut context = context;
            while let (chain, shorter) = &self.chains[context.0 as usize]
                && chain.len() > 1
            {
                sum = sum + self.in_context.get(&(pattern, context)).copied().unwrap_or_default();
                context = *shorter;
            }
        }
        sum
    }
}

impl Tag {
    pub fn of_tokens<'a>(grammar: &Compiled, forms: impl Iterator<Item = &'a str>) -> Self {
        Symbol::get(&spelling(grammar, forms)).map_or(Self::Unknown, Self::Tokens)
    }
}

fn spelling<'a>(grammar: &Compiled, forms: impl Iterator<Item = &'a str>) -> String {
    forms.map(|form| grammar.lexicon.morphology.fold(form)).collect::<Vec<_>>().join(" ")
}

/// A word goes by the type, template or category that its definition starts with, or else by its own name.
fn classes(grammar: &Compiled) -> Vec<Tag> {
    let definitions = &grammar.module.definitions;
    let generic = definitions.iter().filter_map(|definition| match &definition.kind {
        DefinitionKind::Generic(entry) => Some((entry.name.span, &entry.body)),
        _ => None,
    });
    let generic: Vec<_> = generic.collect();
    let class = |entry: &Entry| {
        let body = match entry.kind {
            EntryKind::Word(place) | EntryKind::Named(place) => definitions[place].expressions().first().copied(),
            EntryKind::Generic => generic.iter().find(|it| it.0 == entry.name.span).map(|it| it.1),
            EntryKind::Token => return Tag::of_tokens(grammar, entry.name.symbol.text().split_whitespace()),
        };
        Tag::Node(body.and_then(|body| common_type(grammar, body).or(leading_name(body))).unwrap_or(entry.name.symbol))
    };
    grammar.lexicon.entries.iter().map(class).collect()
}

/// The type in which the types of a conjunction meet, if it has several and that has a name.
fn common_type(grammar: &Compiled, description: &Expr) -> Option<Symbol> {
    let ExprKind::And(parts) = &description.kind else { return None };
    let types = &grammar.program.types;
    let mut sorts = parts.iter().filter_map(|part| types.named(leading_name(part)?));
    let first = types.meet(sorts.next()?, sorts.next()?)?;
    types.name(sorts.try_fold(first, |common, sort| types.meet(common, sort))?)
}

fn leading_name(description: &Expr) -> Option<Symbol> {
    match &description.kind {
        ExprKind::Name(name) | ExprKind::String(name) => Some(*name),
        ExprKind::Category(name, _) | ExprKind::Call(name, _) => Some(name.symbol),
        ExprKind::And(parts) => parts.iter().find_map(leading_name),
        ExprKind::Bundle(fields) => leading_name(&fields.iter().find(|it| it.feature.symbol.text() == "cat")?.value),
        _ => None,
    }
}

fn names(weight: &Weight) -> impl Iterator<Item = Name> {
    let daughters = weight.daughters.iter().flatten().filter_map(|daughter| match daughter {
        WeightedDaughter::Node(name) => Some(*name),
        WeightedDaughter::Tokens(_) => None,
    });
    weight.ancestors.iter().copied().chain([weight.mother]).chain(daughters)
}

fn score(weight: &Weight, span: Span) -> Result<Score, Box<Diagnostic>> {
    let fault = match weight.amount {
        _ if weight.ancestors.len() > MOST_ANCESTORS => "it names more than three ancestors",
        Amount::Plain(number) if number.abs() <= LARGEST => return Ok(Score::new(number)),
        Amount::Plain(_) => "its size is over 1,000,000,000",
        Amount::Logarithm(number) if number >= 0.0 => return Ok(Score::new(number.ln())),
        Amount::Logarithm(_) => "a negative number has no logarithm",
    };
    Err(Diagnostic::error("bad-weight", "this weight cannot be used").label(span, fault).into())
}

/// One warning for all, since a model that is older than its grammar may have thousands.
fn unknown_names(unknown: &[Name], rules: &FxHashSet<Symbol>) -> Option<Diagnostic> {
    const MOST_NAMED: usize = 5;
    let first = unknown.first()?;
    let mut seen = FxHashSet::default();
    let different: Vec<_> = unknown.iter().filter(|name| seen.insert(name.symbol)).collect();
    let mut named: Vec<_> = different.iter().take(MOST_NAMED).map(|name| format!("`{}`", name.symbol)).collect();
    named.extend((different.len() > MOST_NAMED).then(|| format!("and {} more", different.len() - MOST_NAMED)));
    let message = format!("{} skipped, for naming no rule or class of words", counted(unknown.len(), "weight"));
    let mut rules: Vec<_> = rules.iter().map(|rule| rule.text()).collect();
    rules.sort();
    let warning = Diagnostic::warning("unknown-weight", message).label(first.span, "the first such name");
    Some(warning.note(format!("unknown: {}", named.join(", "))).suggest(&first.symbol.text(), rules))
}
