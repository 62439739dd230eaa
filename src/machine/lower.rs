//! From an expression as it is written to [`Code`]: resolving names, and numbering variables.

use gelid_syntax::ast::{Expr, ExprKind, Field, Name};
use gelid_syntax::{Builtin, Diagnostic, Span, Symbol};
use rustc_hash::FxHashMap;

use super::code::Traits;
use super::{Code, Op, Program};
use crate::structure::{Feature, Sort, descend};

/// Lowers the expressions of one definition, which share their variables.
pub(crate) struct Lowerer<'a> {
    program: &'a Program,
    definition: Vec<&'a Expr>,
    diagnostics: &'a mut Vec<Diagnostic>,
    variables: FxHashMap<Symbol, usize>,
    labels: FxHashMap<Symbol, usize>,
    binders: Vec<(Symbol, usize)>,
    slots: usize,
    /// Whether a feature gives its node the type that declares it.
    pub infers_types: bool,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        program: &'a Program,
        definition: impl IntoIterator<Item = &'a Expr>,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        let (definition, variables, labels) =
            (definition.into_iter().collect(), FxHashMap::default(), FxHashMap::default());
        Self { program, definition, diagnostics, variables, labels, binders: Vec::new(), slots: 0, infers_types: true }
    }

    /// The size of the environment so far.
    pub fn slots(&self) -> usize {
        self.slots
    }

    /// Takes the next slot, for which `label` then stands.
    pub fn reserve(&mut self, label: Option<Symbol>) -> usize {
        self.labels.extend(label.map(|label| (label, self.slots)));
        self.slots += 1;
        self.slots - 1
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Lowers a description, in which a bare name stands for a category.
    pub fn description(&mut self, expr: &Expr) -> Code {
        let op = match &expr.kind {
            ExprKind::Name(symbol) if self.is_atom(*symbol) && Sort::atom(*symbol) != self.program.undef => {
                self.bundle(Some(Name { symbol: *symbol, span: expr.span }), &[])
            }
            ExprKind::And(parts) => Op::And(parts.iter().map(|part| descend(|| self.description(part))).collect()),
            ExprKind::Or(parts) => Op::Or(parts.iter().map(|part| descend(|| self.description(part))).collect()),
            _ => return self.value(expr),
        };
        self.code(op, expr.span)
    }

    pub fn value(&mut self, expr: &Expr) -> Code {
        let op = match &expr.kind {
            ExprKind::Name(symbol) => self.name(Name { symbol: *symbol, span: expr.span }),
            ExprKind::String(text) => Op::Leaf(Sort::string(*text)),
            ExprKind::Integer(number) => Op::Leaf(Sort::integer(*number)),
            ExprKind::Truth(holds) => Op::Leaf(Sort::truth(*holds)),
            ExprKind::Null => Op::Null,
            ExprKind::Anonymous => Op::Leaf(Sort::TOP),
            ExprKind::Variable(name) => Op::Variable(self.variable(*name)),
            ExprKind::Bound(name) => match self.binders.iter().rev().find(|(bound, _)| bound == name) {
                Some(&(_, slot)) => Op::Variable(slot),
                None => Op::Term(Sort::FREE, [self.code(Op::Leaf(Sort::atom(*name)), expr.span)].into()),
            },
            _ => descend(|| self.compound(expr)),
        };
        self.code(op, expr.span)
    }

    /// The slots of the variables, labels and `_x` in `expr` that also occur elsewhere in the definition.
    pub fn outer_slots(&mut self, expr: &Expr) -> Box<[usize]> {
        let (mut inside, mut slots) = (FxHashMap::<Symbol, isize>::default(), Vec::new());
        expr.walk(&mut |part| match &part.kind {
            ExprKind::Variable(name) => *inside.entry(*name).or_default() += 1,
            ExprKind::Name(name) => slots.extend(self.labels.get(name)),
            ExprKind::Bound(name) => slots.extend(self.binders.iter().rfind(|it| it.0 == *name).map(|it| it.1)),
            _ => {}
        });
        for whole in self.definition.iter().filter(|_| !inside.is_empty()).collect::<Vec<_>>() {
            whole.walk(&mut |part| {
                if let ExprKind::Variable(name) = &part.kind {
                    inside.entry(*name).and_modify(|count| *count -= 1);
                }
            });
        }
        slots.extend(inside.into_iter().filter(|&(_, count)| count < 0).map(|(name, _)| self.variable(name)));
        slots.sort_unstable();
        slots.dedup();
        slots.into()
    }

    /// Reports a construction that looks at the whole chart, in code that must not.
    pub fn require_local(&mut self, code: &Code) {
        if !code.traits.has(Traits::LOCAL) {
            let mut innermost = code.span;
            code.walk(&mut |part| innermost = if part.traits.has(Traits::LOCAL) { innermost } else { part.span });
            self.report(
                Diagnostic::error("chart-in-rule", "only a query or a `rank` may look at the chart")
                    .label(innermost, "this looks at the chart")
                    .note("the result would depend on the order in which edges are found"),
            );
        }
    }

    pub fn code(&self, op: Op, span: Span) -> Code {
        Code::new(op, span, self.program)
    }

    fn variable(&mut self, name: Symbol) -> usize {
        let slot = *self.variables.entry(name).or_insert(self.slots);
        self.slots = self.slots.max(slot + 1);
        slot
    }

    fn values<T: FromIterator<Code>>(&mut self, exprs: &[Expr]) -> T {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn is_atom(&self, name: Symbol) -> bool {
        !self.labels.contains_key(&name)
            && self.program.overloads(name).is_empty()
            && self.program.types.named(name).is_none()
    }

    fn name(&mut self, name: Name) -> Op {
        if let Some(&slot) = self.labels.get(&name.symbol) {
            Op::Variable(slot)
        } else if !self.program.overloads(name.symbol).is_empty() {
            self.call(name, &[])
        } else if let Some(sort) = self.program.types.named(name.symbol) {
            Op::Leaf(sort)
        } else if name.symbol == self.program.nodes {
            Op::Term(Sort::NODES, [].into())
        } else {
            Op::Leaf(Sort::atom(name.symbol))
        }
    }

    fn compound(&mut self, expr: &Expr) -> Op {
        match &expr.kind {
            ExprKind::Bundle(fields) => self.bundle(None, fields),
            ExprKind::Category(name, fields) => self.bundle(Some(*name), fields),
            ExprKind::List(items, rest) => {
                let null = Op::Leaf(self.program.types.lists.map_or(Sort::NIL, |lists| lists.null));
                let mut parts: Vec<_> = self.values(items);
                match rest {
                    None if items.is_empty() => return null,
                    None => parts.push(self.code(null, expr.span)),
                    Some(rest) => parts.push(self.value(rest)),
                }
                Op::List(parts.into())
            }
            ExprKind::Set(members) => Op::Term(Sort::SET, self.values(members)),
            ExprKind::Select(value, path) => {
                Op::Select(self.value(value).into(), path.iter().map(|name| Feature::named(name.symbol)).collect())
            }
            ExprKind::And(parts) => self.builtin(Builtin::Unify, parts, expr.span),
            ExprKind::Or(parts) => self.builtin(Builtin::Oru, parts, expr.span),
            ExprKind::Call(name, arguments) => self.call(*name, arguments),
            ExprKind::Builtin(function, arguments) => match self.program.callee(expr) {
                Some(template) => Op::Call(template, self.values(arguments)),
                None => self.builtin(*function, arguments, expr.span),
            },
            _ => Op::Null,
        }
    }

    fn bundle(&mut self, name: Option<Name>, written: &[Field]) -> Op {
        let types = &self.program.types;
        let declared = name.and_then(|name| types.named(name.symbol));
        let mut fields = Vec::with_capacity(written.len() + 1);
        if let (Some(name), None) = (name, declared) {
            fields.push((self.program.cat, self.code(Op::Leaf(Sort::atom(name.symbol)), name.span)));
        }
        fields.extend(written.iter().map(|field| (Feature::named(field.feature.symbol), self.value(&field.value))));
        let mut sort = declared.unwrap_or(Sort::BUNDLE);
        let places = name.filter(|_| declared.is_none()).into_iter().chain(written.iter().map(|field| field.feature));
        let infers = self.infers_types && types.is_typed();
        for (&(feature, _), place) in fields.iter().zip(places).filter(|_| infers) {
            let needed = types.introducer(feature);
            let Some(meet) = types.meet(sort, needed) else {
                let (name, own) = (feature.name(), types.spell(sort));
                let label = match needed {
                    Sort::BUNDLE => "no type has this feature".into(),
                    _ => format!("this feature belongs to `{}`", types.spell(needed)),
                };
                let message = format!("the feature `{name}` does not suit the type `{own}`");
                self.report(Diagnostic::error("unsuitable-feature", message).label(place.span, label));
                return Op::Null;
            };
            sort = meet;
        }
        let mut features: Vec<_> = fields.iter().map(|&(feature, _)| feature).collect();
        features.sort_unstable();
        features.dedup();
        if fields.is_empty() { Op::Leaf(sort) } else { Op::Bundle(sort, features.into(), fields.into()) }
    }

    fn call(&mut self, name: Name, arguments: &[Expr]) -> Op {
        let (program, arguments): (_, Box<[_]>) = (self.program, self.values(arguments));
        if let Some(template) = program.template(name.symbol, arguments.len()) {
            return Op::Call(template, arguments);
        }
        self.report(match program.overloads(name.symbol).first().map(|&index| &program.templates[index]) {
            Some(template) => wrong_arity(&name.symbol.text(), &template.arity.to_string(), arguments.len(), name.span)
                .label(template.name.span, "defined here"),
            None => {
                let templates = program.templates.iter().map(|template| template.name.symbol.text());
                Diagnostic::error("unknown-template", format!("no template is named `{}`", name.symbol))
                    .label(name.span, "called here")
                    .suggest(&name.symbol.text(), templates.chain(Builtin::ALL.iter().map(|it| it.name().into())))
            }
        });
        Op::Null
    }

    fn builtin(&mut self, function: Builtin, arguments: &[Expr], span: Span) -> Op {
        use Builtin::*;
        if !function.arity().contains(&arguments.len()) {
            let wanted = match function.arity().into_inner() {
                (least, usize::MAX) => format!("at least {least}"),
                (least, most) if least < most => format!("{least} or {most}"),
                (exactly, _) => exactly.to_string(),
            };
            self.report(wrong_arity(function.name(), &wanted, arguments.len(), span));
            return Op::Null;
        }
        match function {
            Lambda | Exists | Forall => self.binding(function, arguments),
            Unify | Unifiable | Distinct if arguments.iter().any(is_undetermined) => {
                Op::Term(Sort::term(function), self.values(arguments))
            }
            Unify => Op::And(self.values(arguments)),
            Oru => self.disjunction(arguments, span),
            Notu => match self.value(&arguments[0]) {
                Code { op: Op::Leaf(atom), .. } if atom.is_atomic() => Op::Atoms(Sort::NONE_OF, [atom].into()),
                Code { op: Op::Atoms(Sort::ONE_OF, atoms), .. } => Op::Atoms(Sort::NONE_OF, atoms),
                pattern => Op::Not(pattern.into(), self.outer_slots(&arguments[0])),
            },
            Unifiable | Conditional | Conjunction | Disjunction | Negation | Implication | Equivalence | Eq
            | Subsumes | Memberof | Generalize | Distinct => Op::Test(function, self.values(arguments)),
            _ => Op::Term(Sort::term(function), self.values(arguments)),
        }
    }

    /// Gathers the branches that are written as atoms into one choice.
    fn disjunction(&mut self, arguments: &[Expr], span: Span) -> Op {
        let (mut atoms, mut branches) = (Vec::new(), Vec::new());
        for branch in self.values::<Vec<_>>(arguments) {
            match branch.op {
                Op::Leaf(atom) if atom.is_atomic() => atoms.push(atom),
                Op::Atoms(Sort::ONE_OF, more) => atoms.extend(more),
                _ => branches.push(branch),
            }
        }
        if branches.is_empty() {
            return if atoms.is_empty() { Op::Null } else { Op::Atoms(Sort::ONE_OF, atoms.into()) };
        } else if !atoms.is_empty() {
            branches.insert(0, self.code(Op::Atoms(Sort::ONE_OF, atoms.into()), span));
        }
        Op::Or(branches.into())
    }

    /// The variable, the domain if there is one, and the body.
    fn binding(&mut self, function: Builtin, arguments: &[Expr]) -> Op {
        let [variable, domain @ .., body] = arguments else { return Op::Null };
        let ExprKind::Bound(name) = variable.kind else {
            let message = format!("the first argument of `{}` is the variable that it binds", function.name());
            self.report(Diagnostic::error("bad-binder", message).label(variable.span, "expected a name such as `_x`"));
            return Op::Null;
        };
        let slot = self.reserve(None);
        let mut parts = vec![self.code(Op::Binder(slot), variable.span)];
        parts.extend(self.values::<Vec<_>>(domain));
        self.binders.push((name, slot));
        parts.push(self.value(body));
        self.binders.pop();
        Op::Term(Sort::term(function), parts.into())
    }
}

/// Whether it is a `_x`, or a path on one.
fn is_undetermined(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Select(value, _) => is_undetermined(value),
        kind => matches!(kind, ExprKind::Bound(_)),
    }
}

fn wrong_arity(name: &str, wanted: &str, given: usize, span: Span) -> Diagnostic {
    let noun = if wanted == "1" || wanted == "at least 1" { "argument" } else { "arguments" };
    Diagnostic::error("wrong-arity", format!("`{name}` takes {wanted} {noun}"))
        .label(span, format!("given {given} here"))
}
