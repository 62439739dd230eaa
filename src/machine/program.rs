//! A grammar's templates, compiled in the order of their dependencies.

use std::sync::Arc;

use gelid_syntax::ast::{Expr, ExprKind, Name};
use gelid_syntax::{Diagnostic, Symbol};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::code::Traits;
use super::{Code, Lowerer, Mode, Op};
use crate::structure::{Feature, Hierarchy, Sort};

/// All that evaluation needs of a grammar.
pub(crate) struct Program {
    pub types: Arc<Hierarchy>,
    pub templates: Vec<Template>,
    /// The templates of each name, one for each number of parameters.
    by_name: FxHashMap<Symbol, Vec<usize>>,
    /// Whether a call that waits can run a test, whose outcome then depends on when the call is resumed.
    pub order_sensitive: bool,
    pub has_recursion: bool,
    /// Whether a formula treats an integer as it does an atom: as a constant that only a world decides.
    pub numeral_constants: bool,
    pub undef: Sort,
    pub cat: Feature,
    pub nodes: Symbol,
}

pub(crate) struct Template {
    pub name: Name,
    pub arity: usize,
    pub clauses: Vec<Clause>,
    pub recursive: bool,
    pub(super) traits: Traits,
}

#[derive(Clone)]
pub(crate) struct Clause {
    pub parameters: Vec<Code>,
    pub body: Code,
    pub slots: usize,
}

/// A clause as it is written: its name, parameters and body.
pub(crate) type Written<'a> = (Name, &'a [Expr], &'a Expr);

impl Program {
    pub fn new(types: Hierarchy, clauses: &[Written], diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut program = Self {
            types: Arc::new(types),
            templates: Vec::new(),
            by_name: FxHashMap::default(),
            order_sensitive: false,
            has_recursion: false,
            numeral_constants: false,
            undef: Sort::atom(Symbol::new("undef")),
            cat: Feature::named(Symbol::new("cat")),
            nodes: Symbol::new("nodes"),
        };
        let mut written: Vec<Vec<Written>> = Vec::new();
        for &clause @ (name, parameters, _) in clauses {
            let index = program.template(name.symbol, parameters.len()).unwrap_or_else(|| {
                program.by_name.entry(name.symbol).or_default().push(written.len());
                let (arity, clauses) = (parameters.len(), Vec::new());
                program.templates.push(Template { name, arity, clauses, recursive: false, traits: Traits::ALL });
                written.push(Vec::new());
                written.len() - 1
            });
            written[index].push(clause);
        }
        let calls = program.call_graph(&written);
        for group in petgraph::algo::kosaraju_scc(&calls) {
            let recursive = group.len() > 1 || calls.contains_edge(group[0], group[0]);
            group.iter().for_each(|index| program.templates[index.index()].recursive = recursive);
            program.has_recursion |= recursive;
            loop {
                let (mut found, mut changed) = (Vec::new(), false);
                for index in &group {
                    changed |= program.compile(index.index(), &written[index.index()], &mut found);
                }
                if !(changed && recursive) {
                    diagnostics.append(&mut found);
                    break;
                }
            }
        }
        program.order_sensitive = program.templates.iter().any(|template| template.waits() && !template.is_pure());
        program
    }

    pub fn template(&self, name: Symbol, arity: usize) -> Option<usize> {
        self.overloads(name).iter().copied().find(|&index| self.templates[index].arity == arity)
    }

    /// The templates of this name.
    pub fn overloads(&self, name: Symbol) -> &[usize] {
        self.by_name.get(&name).map_or(&[], |indices| indices)
    }

    /// The template that an expression itself calls.
    pub fn callee(&self, expr: &Expr) -> Option<usize> {
        match &expr.kind {
            ExprKind::Name(name) => self.template(*name, 0),
            ExprKind::Call(name, arguments) => self.template(name.symbol, arguments.len()),
            ExprKind::Builtin(function, arguments) => self.template(Symbol::get(function.name())?, arguments.len()),
            _ => None,
        }
    }

    fn call_graph(&self, written: &[Vec<Written>]) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        written.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, clauses) in written.iter().enumerate() {
            for expr in clauses.iter().flat_map(|&(_, parameters, body)| parameters.iter().chain([body])) {
                expr.walk(&mut |expr| {
                    if let Some(callee) = self.callee(expr) {
                        graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee), ());
                    }
                });
            }
        }
        graph
    }

    /// Compiles a template with what is now known of the others, and says whether that changed what is known of it.
    fn compile(&mut self, index: usize, written: &[Written], diagnostics: &mut Vec<Diagnostic>) -> bool {
        let recursive = self.templates[index].recursive;
        let (mut clauses, mut traits) = (Vec::new(), self.templates[index].traits);
        for &(_, parameters, body) in written {
            let mut lowerer = Lowerer::new(self, parameters.iter().chain([body]), diagnostics);
            let parameters: Vec<_> = parameters.iter().map(|parameter| lowerer.value(parameter)).collect();
            let (body, slots) = (lowerer.value(body), lowerer.slots());
            // Otherwise `List := <> | <@, ..List>` would look determinate, and unfold forever.
            let bodies = match &body.op {
                Op::Or(branches) if recursive => branches.to_vec(),
                _ => vec![body],
            };
            clauses.extend(bodies.into_iter().map(|body| Clause { parameters: parameters.clone(), body, slots }));
        }
        traits = clauses.iter().fold(traits, |traits, clause| traits.and(clause.traits()));
        traits = if recursive { traits.as_waiting() } else { traits };
        traits = traits.with(Traits::INERT, traits.has(Traits::INERT) && clauses.len() == 1);
        self.templates[index].clauses = clauses;
        std::mem::replace(&mut self.templates[index].traits, traits) != traits
    }
}

impl Template {
    pub fn is_pure(&self) -> bool {
        self.traits.pure(Mode::Value)
    }

    /// Whether a call of it can be left waiting.
    pub fn waits(&self) -> bool {
        self.recursive && self.clauses.len() > 1
    }
}

impl Clause {
    fn traits(&self) -> Traits {
        let distinct = |mut slots: Vec<usize>| {
            slots.sort_unstable();
            slots.windows(2).all(|pair| pair[0] != pair[1])
        };
        let linear = distinct(self.parameters.iter().flat_map(Code::slots).collect());
        let always_matches = linear && self.parameters.iter().all(|parameter| matches!(parameter.op, Op::Variable(_)));
        let traits = self.parameters.iter().fold(self.body.traits, |traits, code| traits.and(code.traits.as_part()));
        traits
            .with(Traits::INERT, traits.has(Traits::INERT) && always_matches)
            .with(Traits::TREE, traits.has(Traits::TREE) && linear && distinct(self.body.slots()))
    }
}
