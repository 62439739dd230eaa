//! From `world` definitions and tables to facts. A definition may use the others, in any order.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use gelid_syntax::ast::{DefinitionKind, Expr, Name};
use gelid_syntax::{Diagnostic, Symbol, Text};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::{Facts, Lowerer, Machine, Meaning, Mode, Relation, Stop, conclude};
use crate::structure::{Kind, Node, Restrictor, Sort, Structure, descend};
use crate::{Error, Grammar, Limits};

/// A definition with its value in no world.
struct Definition {
    name: Name,
    value: Structure,
    grammar: Grammar,
}

#[derive(Default)]
pub(super) struct Draft {
    definitions: BTreeMap<Text, Definition>,
    relations: FxHashMap<Symbol, Arc<Relation>>,
}

impl Draft {
    pub fn define(&mut self, grammar: &Grammar) -> Result<(), Error> {
        let (mut errors, mut seen) = (Vec::new(), FxHashMap::default());
        let mut machine = Machine::new(&grammar.0.program, &Limits::default());
        for definition in &grammar.0.module.definitions {
            let DefinitionKind::World { name, value } = &definition.kind else { continue };
            if let Some(first) = seen.insert(name.symbol, name.span) {
                let error = Diagnostic::error("repeated-constant", format!("`{}` is defined twice", name.symbol));
                errors.push(error.label(name.span, "defined again here").label(first, "first defined here"));
            } else if let Some(value) = evaluate(&mut machine, *name, value, &mut errors) {
                self.definitions
                    .insert(name.symbol.text(), Definition { name: *name, value, grammar: grammar.clone() });
            }
        }
        if errors.is_empty() { Ok(()) } else { Err(Error::input(errors, grammar.sources())) }
    }

    pub fn relate(&mut self, name: Symbol, relation: Relation) {
        self.definitions.remove(&name.text());
        self.relations.insert(name, relation.into());
    }

    pub fn finish(self) -> Result<Arc<Facts>, Error> {
        let mut individuals: Vec<_> = self.relations.values().flat_map(|relation| relation.cells()).copied().collect();
        for definition in self.definitions.values() {
            let is_itself = |atom: &Sort| atom.symbol() == definition.name.symbol || !self.defines(*atom);
            individuals.extend(atoms(&definition.value).into_iter().filter(is_itself));
        }
        let tables = self.relations.iter().map(|(&name, table)| (name, Meaning::Relation(table.clone()).into()));
        let defined = self.definitions.values().map(|definition| (definition.name.symbol, OnceLock::new()));
        let individuals = Relation::new(1, individuals).into();
        let (facts, mut started) =
            (Arc::new(Facts { meanings: tables.chain(defined).collect(), individuals }), Vec::new());
        self.definitions.values().try_for_each(|definition| self.interpret(definition, &facts, &mut started))?;
        Ok(facts)
    }

    fn defines(&self, atom: Sort) -> bool {
        let name = atom.symbol();
        atom.kind() == Kind::Atom && (self.definitions.contains_key(&name.text()) || self.relations.contains_key(&name))
    }

    /// Gives a constant its meaning, after those that it is defined by. `started` are those that wait for it.
    fn interpret(&self, definition: &Definition, facts: &Arc<Facts>, started: &mut Vec<Symbol>) -> Result<(), Error> {
        let Definition { name, value, grammar } = definition;
        let fault = |cause: Diagnostic| Error::stopped(cause.label(name.span, "in this definition"), grammar.sources());
        if facts.meanings[&name.symbol].get().is_some() {
            return Ok(());
        } else if started.contains(&name.symbol) {
            return Err(fault(Diagnostic::error("world-cycle", format!("`{}` is defined by itself", name.symbol))));
        }
        started.push(name.symbol);
        let used = value.sorts().filter(|atom| atom.kind() == Kind::Atom && atom.symbol() != name.symbol);
        for used in used.filter_map(|atom| self.definitions.get(&atom.symbol().text())) {
            descend(|| self.interpret(used, facts, started))?;
        }
        started.pop();
        let mut machine = Machine::new(&grammar.0.program, &Limits::default());
        (machine.interpretation.world, machine.interpretation.is_query) = (Some(facts.clone()), true);
        let root = machine.heap.load(value);
        let outcome = machine.settle(&mut |machine, ()| {
            let value = machine.interpret(root)?;
            let relation = machine.tabulate(value).map(|relation| Meaning::Relation(relation.into()));
            let meaning =
                relation.unwrap_or_else(|| Meaning::Value(machine.heap.freeze(value, Restrictor::NONE).into()));
            facts.meanings[&name.symbol].get_or_init(|| meaning);
            Ok(())
        });
        match outcome {
            Err(Stop::Error(cause)) => Err(fault(*cause)),
            Err(_) => {
                Err(fault(Diagnostic::error("no-value", format!("`{}` has no value in this world", name.symbol))))
            }
            Ok(()) => Ok(()),
        }
    }
}

fn evaluate(machine: &mut Machine, name: Name, expr: &Expr, errors: &mut Vec<Diagnostic>) -> Option<Structure> {
    let (reported, mut values) = (errors.len(), Vec::new());
    let mut lowerer = Lowerer::new(machine.program, [expr], errors);
    let (code, slots) = (lowerer.value(expr), lowerer.slots());
    (errors.len() == reported).then(|| machine.reset())?;
    let env = machine.environment(slots);
    let outcome = conclude(machine.evaluate(&code, env, Mode::Value, &mut |machine, value| {
        values.push(machine.heap.freeze(value, Restrictor::NONE));
        if values.len() > 1 { Err(Stop::Enough) } else { Ok(()) }
    }));
    let is_typed =
        |value: &Structure| value.sorts().any(|sort| sort.is_type() && sort != Sort::TOP && sort != Sort::LIST);
    let error = match (outcome, &values[..]) {
        (Err(cause), _) => *cause,
        (_, [only]) if !is_typed(only) => return values.pop(),
        (_, [_]) => {
            Diagnostic::error("typed-constant", "a world holds no typed structures, since any grammar may use it")
        }
        (_, []) => Diagnostic::error("no-value", format!("`{}` can have no value", name.symbol)),
        _ => Diagnostic::error("ambiguous-constant", format!("`{}` has several values", name.symbol)),
    };
    errors.push(error.label(name.span, "defined here"));
    None
}

/// The atoms, strings and integers that a value lists. Those in a formula are what it is about, and not its parts.
fn atoms(value: &Structure) -> Vec<Sort> {
    use gelid_syntax::Builtin::{Merge, Union};
    let (cells, mut agenda, mut seen, mut atoms) = (value.cells(), vec![Node::ROOT], FxHashSet::default(), Vec::new());
    while let Some(node) = agenda.pop() {
        match cells.sort(node) {
            sort if matches!(sort.kind(), Kind::Atom | Kind::String | Kind::Integer) => atoms.push(sort),
            sort if sort.kind() == Kind::Term
                && sort != Sort::SET
                && !matches!(sort.as_builtin(), Some(Union | Merge)) => {}
            sort if sort.kind() == Kind::Term && sort != Sort::SET => {
                agenda.extend(cells.arguments(node).into_iter().filter(|&part| !cells.sort(part).is_atomic()));
            }
            _ if seen.insert(cells.resolve(node)) => agenda.extend(cells.arcs(node).map(|(_, part)| part)),
            _ => {}
        }
    }
    atoms
}
