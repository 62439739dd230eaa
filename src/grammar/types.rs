//! Building the type hierarchy from its declarations, and each type's constraint from its parents'.

use gelid_syntax::ast::{DefinitionKind, Expr, ExprKind, Module, Name};
use gelid_syntax::{Builtin, Diagnostic, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Options;
use super::evaluate::{compiler, no_value};
use crate::machine::{Code, Lowerer, Machine, Mode, Program, Stop, conclude};
use crate::option_value;
use crate::structure::{Feature, Hierarchy, ListTypes, Restrictor, Sort, Structure, descend};

/// Declared types and added bounds together.
const MOST_TYPES: usize = 60_000;

struct Declaration<'a> {
    name: Name,
    parents: &'a [Name],
    body: Option<&'a Expr>,
}

fn declarations(module: &Module) -> impl Iterator<Item = Declaration<'_>> {
    module.definitions.iter().filter_map(|definition| match &definition.kind {
        DefinitionKind::Type { name, parents, body } => Some(Declaration { name: *name, parents, body: body.as_ref() }),
        _ => None,
    })
}

/// The hierarchy with its bounds and appropriate features. Constraints come later, once templates are known.
pub(super) fn declare(module: &Module, options: &Options, diagnostics: &mut Vec<Diagnostic>) -> Hierarchy {
    let mut sorter =
        Sorter { declared: FxHashMap::default(), numbers: FxHashMap::default(), sorted: Vec::new(), diagnostics };
    for declaration in declarations(module) {
        let name = declaration.name;
        if let Some(first) = sorter.declared.get(&name.symbol) {
            let error = Diagnostic::error("repeated-type", format!("the type `{}` is declared twice", name.symbol));
            sorter
                .diagnostics
                .push(error.label(name.span, "declared again here").label(first.0.span, "first declared here"));
        } else {
            sorter.declared.insert(name.symbol, (name, declaration.parents));
        }
    }
    declarations(module).for_each(|declaration| _ = sorter.number(declaration.name));
    let mut types = Hierarchy::new(&sorter.sorted, MOST_TYPES).unwrap_or_else(|| {
        let message = format!("the hierarchy needs more than {MOST_TYPES} types, its added bounds included");
        diagnostics.push(Diagnostic::limit("type-limit", message));
        Hierarchy::default()
    });
    introduce_features(module, options, &mut types, diagnostics);
    let declared = |value: &Expr| option_value::declared_type(value, &types);
    let lists = |value: &Expr| {
        let [Some(cons), Some(null), Some(first), Some(rest)] =
            option_value::fields(value, ["cons", "null", "first", "rest"])?
        else {
            return Err(option_value::expected("`[cons: TYPE, null: TYPE, first: FEATURE, rest: FEATURE]`", value));
        };
        let (first, rest) = (option_value::feature(first)?, option_value::feature(rest)?);
        Ok(ListTypes { cons: declared(cons)?, null: declared(null)?, first, rest })
    };
    (types.lists, types.strings) =
        (options.get("lists", lists, diagnostics), options.get("strings", declared, diagnostics));
    types
}

/// Numbers the types so that each comes after its parents.
struct Sorter<'a> {
    declared: FxHashMap<Symbol, (Name, &'a [Name])>,
    /// `None` while a type's own parents are being numbered.
    numbers: FxHashMap<Symbol, Option<usize>>,
    sorted: Vec<(Symbol, Vec<usize>)>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Sorter<'_> {
    fn number(&mut self, mention: Name) -> Option<usize> {
        let text = || mention.symbol.as_str();
        let Some(&(name, parents)) = self.declared.get(&mention.symbol) else {
            return ["top", "list"].iter().position(|built_in| *built_in == text()).or_else(|| {
                let error = Diagnostic::error("unknown-type", format!("no type is named `{}`", text()));
                let known = self.declared.keys().map(|name| name.as_str());
                self.diagnostics.push(error.label(mention.span, "named as a supertype here").suggest(text(), known));
                None
            });
        };
        if let Some(&number) = self.numbers.get(&name.symbol) {
            if number.is_none() {
                let error = Diagnostic::error("type-cycle", format!("the type `{}` is its own supertype", text()));
                self.diagnostics
                    .push(error.label(mention.span, "this closes the cycle").label(name.span, "declared here"));
            }
            return number;
        }
        self.numbers.insert(name.symbol, None);
        let mut above: Vec<_> = parents.iter().filter_map(|&parent| descend(|| self.number(parent))).collect();
        above.extend(above.is_empty().then_some(0));
        above.sort_unstable();
        above.dedup();
        self.sorted.push((name.symbol, above));
        self.numbers.insert(name.symbol, Some(self.sorted.len() + 1));
        Some(self.sorted.len() + 1)
    }
}

/// The features that an expression gives its own root, also through templates.
fn own_features<'a>(expr: &'a Expr, templates: &mut FxHashMap<Symbol, Vec<&'a Expr>>, found: &mut Vec<Name>) {
    let (name, parts) = match &expr.kind {
        ExprKind::Bundle(fields) | ExprKind::Category(_, fields) => {
            return found.extend(fields.iter().map(|field| field.feature));
        }
        ExprKind::And(parts) | ExprKind::Builtin(Builtin::Unify, parts) => (None, parts.iter().collect()),
        ExprKind::Name(name) | ExprKind::Call(Name { symbol: name, .. }, _) => {
            (Some(*name), templates.remove(name).unwrap_or_default())
        }
        _ => return,
    };
    parts.iter().for_each(|part| descend(|| own_features(part, templates, found)));
    templates.extend(name.filter(|_| !parts.is_empty()).map(|name| (name, parts)));
}

fn introduce_features(module: &Module, options: &Options, types: &mut Hierarchy, diagnostics: &mut Vec<Diagnostic>) {
    let mut templates = FxHashMap::<Symbol, Vec<&Expr>>::default();
    for definition in &module.definitions {
        let DefinitionKind::Template { name, body, .. } = &definition.kind else { continue };
        templates.entry(name.symbol).or_default().push(body);
        if let Some(declaration) = types
            .named(name.symbol)
            .filter(|sort| sort.index() > 1)
            .and_then(|_| declarations(module).find(|it| it.name.symbol == name.symbol))
        {
            let error = Diagnostic::error("name-clash", format!("`{}` is both a template and a type", name.symbol));
            diagnostics.push(error.label(name.span, "the template").label(declaration.name.span, "the type"));
        }
    }
    let mut mentions = Vec::new();
    for declaration in declarations(module) {
        let (Some(sort), Some(body), mut features) =
            (types.named(declaration.name.symbol), declaration.body, Vec::new())
        else {
            continue;
        };
        own_features(body, &mut templates, &mut features);
        mentions.extend(features.into_iter().map(|feature| (sort, feature)));
    }
    mentions.sort_by_key(|&(sort, _)| sort);
    let (mut first, mut reported) = (FxHashMap::default(), FxHashSet::default());
    for (sort, feature) in mentions {
        let (earlier, place) = *first.entry(feature.symbol).or_insert((sort, feature.span));
        if !types.subsumes(earlier, sort) && reported.insert(feature.symbol) {
            let (a, b) = (types.spell(earlier), types.spell(sort));
            let message =
                format!("the feature `{}` is introduced by two unrelated types, `{a}` and `{b}`", feature.symbol);
            let error = if options.loose_features {
                Diagnostic::warning("feature-introduced-twice", message).note("it is kept, and implies neither type")
            } else {
                Diagnostic::error("feature-introduced-twice", message)
            };
            let error = error.help("declare it on a supertype of both");
            diagnostics
                .push(error.label(feature.span, format!("`{b}` has it")).label(place, format!("and so does `{a}`")));
        }
    }
    let introducers = first.into_iter().filter(|(feature, _)| !reported.contains(feature));
    types.introducers = introducers.map(|(feature, (sort, _))| (Feature::named(feature), sort)).collect();
}

/// Gives every type its constraint. Unless the rest is `sound`, a type without one is no news.
pub(super) fn expand(module: &Module, program: &Program, sound: bool, diagnostics: &mut Vec<Diagnostic>) {
    let types = &program.types;
    let mut definitions: Vec<Definition> = types.all().map(|_| Definition::default()).collect();
    for declaration in declarations(module) {
        let Some(sort) = types.named(declaration.name.symbol) else { continue };
        let reported = diagnostics.len();
        let mut lowerer = Lowerer::new(program, declaration.body, diagnostics);
        let body = declaration.body.map(|body| (lowerer.value(body), lowerer.slots()));
        body.iter().for_each(|(code, _)| lowerer.require_local(code));
        let definition = &mut definitions[sort.index()];
        (definition.name, definition.body, definition.faulty) =
            (Some(declaration.name), body, diagnostics.len() > reported);
    }
    types.introducers.iter().for_each(|(&feature, sort)| definitions[sort.index()].features.push(feature));
    let mut expander = Expander { machine: compiler(program), definitions, diagnostics: Vec::new() };
    types.all().for_each(|sort| expander.expand(sort));
    diagnostics.extend(expander.diagnostics.into_iter().filter(|_| sound));
}

#[derive(Default)]
struct Definition {
    name: Option<Name>,
    body: Option<(Code, usize)>,
    /// Those that it introduces.
    features: Vec<Feature>,
    started: bool,
    faulty: bool,
}

struct Expander<'g> {
    machine: Machine<'g>,
    definitions: Vec<Definition>,
    diagnostics: Vec<Diagnostic>,
}

impl Expander<'_> {
    /// Expands a type after all the types that occur in it, so that the lazy expansion of any node comes to an end.
    fn expand(&mut self, sort: Sort) {
        let types = &self.machine.program.types;
        if std::mem::replace(&mut self.definitions[sort.index()].started, true) {
            return;
        }
        let mut needed: Vec<_> = types.parents(sort).collect();
        let constraint = loop {
            if !needed.iter().all(|&inner| self.require(sort, inner)) || self.definitions[sort.index()].faulty {
                break None;
            }
            match (self.build(sort), self.machine.heap.missing.take()) {
                (_, Some(missing)) => needed = vec![missing],
                (Ok(constraint), None) => {
                    let unfinished = |inner: &Sort| inner.is_type() && types.constraint(*inner).is_none();
                    needed = constraint.sorts().skip(1).filter(unfinished).collect();
                    break needed.iter().all(|&inner| self.require(sort, inner)).then_some(constraint);
                }
                (Err(error), None) => {
                    self.diagnostics.extend(error.map(|error| *error));
                    break None;
                }
            }
        };
        self.definitions[sort.index()].faulty = constraint.is_none();
        let heap = &mut self.machine.heap;
        let bare = heap.leaf(sort);
        types.define(sort, constraint.unwrap_or_else(|| heap.freeze_with(bare, Vec::new(), Restrictor::NONE)));
    }

    /// Expands `inner` for the sake of `outer`, and says whether it has a constraint.
    fn require(&mut self, outer: Sort, inner: Sort) -> bool {
        let types = &self.machine.program.types;
        descend(|| self.expand(inner));
        if types.constraint(inner).is_none() {
            let mut error =
                Diagnostic::error("endless-type", format!("the type `{}` would expand forever", types.spell(inner)));
            for (sort, other) in [(outer, inner), (inner, outer)].into_iter().take(if outer == inner { 1 } else { 2 }) {
                let Definition { name: Some(name), body, .. } = &self.definitions[sort.index()] else { continue };
                let label = format!("`{}` needs the whole of `{}`", name.symbol, types.spell(other));
                error = error.label(body.as_ref().map_or(name.span, |(code, _)| code.span), label);
            }
            self.diagnostics
                .push(error.help("give the value a more general type, and state the recursion as a `constraint`"));
            return false;
        }
        !self.definitions[inner.index()].faulty
    }

    /// Unifies a type's own features, its parents' constraints and its body.
    fn build(&mut self, sort: Sort) -> Result<Structure, Option<Box<Diagnostic>>> {
        let (machine, definition) = (&mut self.machine, &mut self.definitions[sort.index()]);
        let types = &machine.program.types;
        machine.reset();
        machine.heap.expanding = sort;
        definition.features.sort_unstable();
        let root = machine.heap.skeleton(sort, &definition.features);
        for parent in
            types.parents(sort).filter_map(|parent| types.constraint(parent)).filter(|parent| parent.size() > 1)
        {
            let parent = machine.heap.load(parent);
            if machine.heap.unify(root, parent).is_err() {
                return if definition.name.is_some() {
                    Err(parents_clash(machine, sort, definition.name))
                } else {
                    self.clash_above(sort)
                };
            }
        }
        let (codes, slots) =
            definition.body.as_ref().map_or((&[][..], 0), |(code, slots)| (std::slice::from_ref(code), *slots));
        let (env, mut found) = (machine.environment(slots), Vec::new());
        let outcome = machine.evaluate_onto(codes, env, Mode::Result, root, &mut |machine, _| {
            found.push(machine.heap.freeze(root, Restrictor::NONE));
            if found.len() > 1 { Err(Stop::Enough) } else { Ok(()) }
        });
        let Some(name) = definition.name else { return found.pop().ok_or(None) };
        let what = format!("the type `{}`", name.symbol);
        conclude(outcome)
            .map_err(|cause| cause.label(name.span, format!("while expanding {what}")))
            .map_err(Box::new)?;
        let error = match (found.pop(), found.is_empty()) {
            (Some(constraint), true) if constraint.sorts().next() == Some(sort) => return Ok(constraint),
            (Some(constraint), true) => {
                let other = types.spell(constraint.cells().sort(crate::structure::Node::ROOT));
                Diagnostic::error("inconsistent-type", format!("the body of {what} makes it a `{other}`"))
                    .label(name.span, "declared here")
                    .help("name its supertypes after `<`")
            }
            (Some(_), false) => Diagnostic::error("disjunctive-type", format!("{what} has several values"))
                .label(name.span, "declared here")
                .help("state a choice among structures as a `constraint`"),
            (None, _) => {
                let mut error = no_value(machine, (&what, name.span));
                (error.code, error.message) = ("inconsistent-type", format!("{what} is inconsistent"));
                error
            }
        };
        Err(Some(error.into()))
    }

    /// Reports the clash above an added bound at the first declared type below it.
    fn clash_above(&self, bound: Sort) -> Result<Structure, Option<Box<Diagnostic>>> {
        let types = &self.machine.program.types;
        let below = types
            .all()
            .filter(|&sort| types.subsumes(bound, sort))
            .find_map(|sort| self.definitions[sort.index()].name);
        Err(parents_clash(&self.machine, bound, below))
    }
}

fn parents_clash(machine: &Machine, sort: Sort, name: Option<Name>) -> Option<Box<Diagnostic>> {
    let (types, name, (a, b)) = (&machine.program.types, name?, machine.heap.clash?);
    let mut parents: Vec<_> = types.parents(sort).map(|parent| format!("`{}`", types.spell(parent))).collect();
    parents.sort();
    let (a, b) = (types.spell(machine.heap.sort(a)), types.spell(machine.heap.sort(b)));
    let message = format!("the type `{}` inherits constraints that clash, from {}", name.symbol, parents.join(" and "));
    let error = Diagnostic::error("inconsistent-type", message);
    Some(error.label(name.span, format!("`{a}` does not unify with `{b}`")).into())
}
