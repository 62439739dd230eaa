//! From the lines of a grammar to GEL's definitions.

use gelid_syntax::ast::{Definition, DefinitionKind, Expr, ExprKind, Field, Member, Module, Name, Rule, Shape};
use gelid_syntax::{Diagnostic, SourceId, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::category::Reader;
use crate::cursor::Cursor;
use crate::duplicates::families;
use crate::features::Features;
use crate::lines::lines;
use crate::names::Names;
use crate::probabilities;
use crate::production::{Dialect, Production};
use crate::{logic, start};

/// A file as it was read.
#[derive(Default)]
struct Grammar {
    /// The last `% start`, with the comments above it.
    start: Option<(Expr, Vec<String>)>,
    productions: Vec<Production>,
    /// The comments above each production.
    comments: Vec<Vec<String>>,
    /// The comments that wait for a definition.
    pending: Vec<String>,
    features: Features,
    diagnostics: Vec<Diagnostic>,
}

pub(crate) fn read(text: &str, source: SourceId, dialect: Dialect) -> (Module, Vec<Diagnostic>) {
    let (mut grammar, mut names, mut fields) = (Grammar::default(), Names::new(), Vec::new());
    for line in lines(text) {
        if line.text.starts_with('#') {
            let comment = line.text.trim_start_matches('#');
            grammar.pending.push(comment.strip_prefix(' ').unwrap_or(comment).to_owned());
            continue;
        }
        let free = names.free.len();
        let at = Cursor::new(line.text.trim_end(), line.start, source);
        let mut reader = Reader::new(at, &mut names, &mut grammar.features, &mut fields);
        let outcome = if reader.at.eat("%") {
            reader.start_directive(dialect).map(|start| grammar.set_start(start))
        } else {
            reader.productions(dialect).map(|all| all.into_iter().for_each(|production| grammar.add(production)))
        };
        if let Err(error) = outcome {
            names.free.truncate(free);
            grammar.diagnostics.push(*error);
        }
    }
    if grammar.productions.is_empty() && !grammar.diagnostics.iter().any(Diagnostic::is_error) {
        let error = Diagnostic::error("empty-grammar", "the grammar has no productions");
        grammar.diagnostics.push(error.label(Span::new(source, 0..0), "expected a line such as `S -> NP VP`"));
    }
    grammar.diagnostics.extend(logic::free_variables(std::mem::take(&mut names.free)));
    if dialect == Dialect::Probabilistic {
        // A line with an error is missing from its sum.
        let checks_sums = !grammar.diagnostics.iter().any(Diagnostic::is_error);
        probabilities::settle(&mut grammar.productions, checks_sums, &mut grammar.diagnostics);
    }
    grammar.into_module(&names)
}

impl Grammar {
    fn set_start(&mut self, start: Expr) {
        let mut comments = Vec::new();
        if let Some((earlier, above)) = self.start.take() {
            let warning = Diagnostic::warning("repeated-start", "only the last `% start` counts");
            self.diagnostics.push(warning.label(earlier.span, "this is ignored").label(start.span, "for this"));
            comments = above;
        }
        comments.append(&mut self.pending);
        self.start = Some((start, comments));
    }

    fn add(&mut self, production: Production) {
        if let Some(empty) = production.daughters.iter().find(|daughter| is_empty_terminal(daughter)) {
            let warning = Diagnostic::warning("empty-terminal", "an empty terminal matches no token")
                .label(empty.span, "so this production never applies");
            self.diagnostics.push(warning.help("for an empty production, write nothing after the arrow"));
        }
        if let Some((daughter, text)) = production.daughters.iter().find_map(|it| Some((it, padded_terminal(it)?))) {
            let inside = Span { start: daughter.span.start + 1, end: daughter.span.end - 1, ..daughter.span };
            let warning = Diagnostic::warning("padded-terminal", "no token starts or ends with a space")
                .label(daughter.span, "so this production never applies");
            self.diagnostics.push(warning.mend("remove the space", inside, text.text().trim()));
        }
        for pair in production.daughters.windows(2).filter(|pair| are_detached(&pair[0], &pair[1])) {
            let warning = Diagnostic::warning("detached-features", "these features are a daughter of their own")
                .label(pair[1].span, "a space parts them from the name");
            self.diagnostics.push(warning.help("remove the space to give them to the category before"));
        }
        self.productions.push(production);
        self.comments.push(std::mem::take(&mut self.pending));
    }

    fn into_module(mut self, names: &Names) -> (Module, Vec<Diagnostic>) {
        let mut categories: Vec<_> = self.start.iter_mut().map(|(start, _)| start).collect();
        for production in &mut self.productions {
            categories.push(&mut production.mother);
            categories.extend(&mut production.daughters);
        }
        self.features.adjust(categories, names);

        let families = families(&self.productions);
        let mut definitions = self.declarations();
        definitions.extend(self.options(&families, names));
        definitions.reserve(self.productions.len());
        let (mut comments, mut rule_names) = (Vec::new(), RuleNames::default());
        for ((production, above), family) in self.productions.into_iter().zip(self.comments).zip(families) {
            comments.extend(above);
            if let Some(family) = family.filter(|_| !production.daughters.iter().any(is_empty_terminal)) {
                let span = production.span;
                let applies = production.daughters.iter().all(|daughter| padded_terminal(daughter).is_none());
                let weighed = production.probability.zip(probabilities::category(&production));
                // A rule that never applies still takes its number, since saved runs have the names of the later ones.
                let kind = word_or_rule(production, family, &mut rule_names);
                if applies {
                    let weight = weighed.and_then(|(number, it)| probabilities::weight(&kind, it, number));
                    definitions.push(Definition { kind, span, comments: std::mem::take(&mut comments) });
                    definitions.extend(weight.map(|kind| Definition { kind, span, comments: Vec::new() }));
                }
            }
        }
        comments.extend(self.pending);
        (Module { definitions, closing_comments: comments }, self.diagnostics)
    }

    /// The start and the path of the meaning.
    fn declarations(&mut self) -> Vec<Definition> {
        let implied = self.start.is_none();
        let first_mother = || {
            let note = "The source names no start, so this is the mother of its first production.";
            Some((start::implied(&self.productions.first()?.mother), vec![note.to_owned()]))
        };
        let start = self.start.take().or_else(first_mother).map(|(start, comments)| {
            let span = start.span;
            Definition { kind: DefinitionKind::Start { description: bare(start), implied }, span, comments }
        });
        let semantics = self.features.find("SEM").or_else(|| self.features.find("sem")).map(|feature| Definition {
            kind: DefinitionKind::Semantics(vec![feature]),
            span: feature.span,
            comments: Vec::new(),
        });
        start.into_iter().chain(semantics).collect()
    }

    /// The options for what NLTK does otherwise than GEL, each only where this grammar could tell.
    fn options(&self, families: &[Option<usize>], names: &Names) -> Vec<Definition> {
        let Some(span) = self.productions.first().map(|first| first.mother.span) else { return Vec::new() };
        let at = |kind| Expr::new(kind, span);
        let overlaps = families.iter().enumerate().any(|(own, family)| family.is_some_and(|first| first != own));
        let gap = || {
            let path = at(ExprKind::List(vec![at(ExprKind::Name(Symbol::new("slash")))], None));
            ExprKind::Bundle(vec![Field { feature: Name::new("gap", span), value: path }])
        };
        let options = [
            ("count_instances", overlaps.then_some(ExprKind::Truth(true))),
            ("numeral_constants", names.has_numerals.then_some(ExprKind::Truth(true))),
            ("labels", self.features.find("*slash*").map(|_| gap())),
        ];
        let define = |(name, value): (_, Option<_>)| {
            let kind = DefinitionKind::Option { name: Name::new(name, span), value: at(value?) };
            Some(Definition { kind, span, comments: Vec::new() })
        };
        options.into_iter().filter_map(define).collect()
    }
}

/// The text of a terminal such as `'tea '`.
fn padded_terminal(daughter: &Expr) -> Option<Symbol> {
    let ExprKind::String(symbol) = daughter.kind else { return None };
    let text = symbol.text();
    (!text.trim().is_empty() && text.trim().len() < text.len()).then_some(symbol)
}

fn is_empty_terminal(daughter: &Expr) -> bool {
    matches!(daughter.kind, ExprKind::String(text) if text.as_str().trim().is_empty())
}

/// `NP [NUM=sg]`
fn are_detached(name: &Expr, features: &Expr) -> bool {
    let (ExprKind::Category(_, none), ExprKind::Bundle(fields)) = (&name.kind, &features.kind) else { return false };
    none.is_empty() && fields.first().is_none_or(|field| field.feature.span.start > features.span.start)
}

/// The rules of a mother `NP` are `NP_1`, `NP_2` and so on. The productions of one family share a name.
#[derive(Default)]
struct RuleNames {
    counts: FxHashMap<Symbol, usize>,
    families: FxHashMap<usize, Symbol>,
}

impl RuleNames {
    fn name(&mut self, mother: &Expr, family: usize) -> Symbol {
        *self.families.entry(family).or_insert_with(|| {
            let category = category_name(mother).unwrap_or_else(|| Symbol::new("Rule"));
            let count = self.counts.entry(category).or_default();
            *count += 1;
            Symbol::new(&format!("{category}_{count}"))
        })
    }
}

fn word_or_rule(production: Production, family: usize, names: &mut RuleNames) -> DefinitionKind {
    let Production { mother, daughters, .. } = production;
    if let [Expr { kind: ExprKind::String(symbol), span }] = daughters[..] {
        return DefinitionKind::Word { form: Name { symbol, span }, body: bare(mother) };
    }
    let name = Name { symbol: names.name(&mother, family), span: mother.span };
    let shape = Shape::Production {
        mother: bare(mother),
        members: members(daughters),
        ordered: true,
        precedence: Vec::new(),
        body: None,
    };
    let rule = Rule { name, lexical: false, shape, head: None, rank: None, spanning: false, spelling: None };
    DefinitionKind::Rule(Box::new(rule))
}

/// A terminal with spaces in it stands for several tokens, as a word's form does.
fn members(daughters: Vec<Expr>) -> Vec<Member> {
    let mut members = Vec::with_capacity(daughters.len());
    for daughter in daughters {
        let span = daughter.span;
        let member = |description| Member { label: None, description, context: false, starred: false, span };
        if let ExprKind::String(text) = daughter.kind {
            let tokens = text.as_str().split_whitespace().map(|token| ExprKind::String(Symbol::new(token)));
            members.extend(tokens.map(|token| member(Expr::new(token, span))));
        } else {
            members.push(member(bare(daughter)));
        }
    }
    members
}

fn category_name(category: &Expr) -> Option<Symbol> {
    match &category.kind {
        ExprKind::Category(name, _) => Some(name.symbol),
        ExprKind::And(parts) => parts.iter().find_map(category_name),
        _ => None,
    }
}

/// `NP` for `NP[]`, which means the same as a whole description.
fn bare(category: Expr) -> Expr {
    match &category.kind {
        ExprKind::Category(name, fields) if fields.is_empty() => Expr::new(ExprKind::Name(name.symbol), category.span),
        _ => category,
    }
}
