//! Matching what a sign contributes with the predications of a bag.

use std::sync::Arc;

use gelid_syntax::{SourceId, Sources, Symbol};

use super::item::{Item, predicate_name};
use super::lists::{contribution, holder};
use super::variables::Variables;
use crate::Grammar;
use crate::generate::mode::Mode;
use crate::grammar::Compiled;
use crate::machine::{Fallible, Machine, Step, Stop};
use crate::model::{Coverage, Realization, Source};
use crate::mrs::{Argument, Layout, Mrs, named};
use crate::structure::{Feature, Heap, Kind, Node, Restriction, Restrictor, Structure, descend};

/// A grammar whose meanings are MRSs, and what is asked of it.
#[derive(Clone, Copy)]
pub(crate) struct Request<'g> {
    pub grammar: &'g Grammar,
    pub layout: &'g Layout,
    /// Where a sign has its meaning.
    pub path: &'g [Feature],
    pub mode: Mode,
}

pub(crate) struct Bag<'g> {
    pub request: Request<'g>,
    /// As it was given, and after the fix-up rules.
    pub given: Mrs,
    pub mrs: Mrs,
    /// The grammar's sources and the MRS.
    pub sources: Sources,
    pub source: SourceId,
    pub items: Vec<Item>,
    pub variables: Variables,
    /// The variables at `LTOP` and `INDEX` of the root's hook.
    pub hook: [Option<usize>; 2],
    pub restrictor: Restrictor,
    /// The words that can take part.
    pub words: Vec<Word>,
}

pub(crate) struct Word {
    pub source: Source,
    /// With the constants of what it covers.
    pub edge: Realization,
    /// As the lexicon has it.
    pub plain: Arc<Structure>,
    /// The name or number that a generic entry stands for.
    pub constant: Option<Symbol>,
}

impl Word {
    pub fn tokens(&self, grammar: &Compiled) -> Vec<Symbol> {
        match (self.constant, self.source) {
            (None, Source::Word(entry, _)) => grammar.written_tokens(entry as usize),
            (constant, _) => Vec::from_iter(constant),
        }
    }
}

/// Drops what an edge's coverage stands for, and the rest of what the grammar leaves out for packing.
pub(crate) fn restrictor(grammar: &Compiled, layout: &Layout) -> Restrictor {
    let mut restrictor = grammar.removed.clone();
    if grammar.is_monotone() {
        let own = layout
            .rule_rels
            .as_ref()
            .filter(|path| path.len() > 1 && path.first() != grammar.semantics.as_ref().and_then(|it| it.first()));
        let lists = [Some(&layout.rels), Some(&layout.hcons), layout.icons.as_ref(), own];
        let lists = lists.into_iter().flatten().filter_map(|path| path.first().copied());
        let deferred = grammar.module.definitions.iter().filter_map(|definition| match &definition.kind {
            gelid_syntax::ast::DefinitionKind::Defer(names) => {
                Some(names.iter().map(|name| Feature::named(name.symbol)))
            }
            _ => None,
        });
        let deferred = grammar.generation.deferred.clone().unwrap_or_else(|| deferred.flatten().collect());
        let needed = |feature: &Feature| grammar.semantics.iter().flatten().chain(&layout.hook).any(|it| it == feature);
        lists.chain(deferred.into_iter().filter(|it| !needed(it))).for_each(|it| restrictor.set(it, Restriction::Drop));
    }
    restrictor
}

impl<'g> Bag<'g> {
    pub fn whole(&self) -> Coverage {
        Coverage::MAX.checked_shr(Coverage::BITS - self.items.len() as u32).unwrap_or(0)
    }

    /// The path to the MRS that an entry contributes.
    pub fn entry_path(&self) -> &'g [Feature] {
        let Request { layout, path, .. } = self.request;
        layout.entry_rels.as_deref().map_or(path, |path| holder(layout, path))
    }

    pub fn rule_path(&self) -> Option<&'g [Feature]> {
        let layout = self.request.layout;
        layout.rule_rels.as_deref().map(|path| holder(layout, path))
    }

    /// Calls `each` for every way to match some predications on the heap with items that are not yet covered.
    pub fn cover(
        &self,
        machine: &mut Machine,
        own: &[Node],
        coverage: Coverage,
        each: &mut dyn FnMut(&mut Machine, Coverage),
    ) {
        let Some((&node, rest)) = own.split_first() else { return each(machine, coverage) };
        let predicate = machine.heap.select(node, named("PRED")).unwrap_or(node);
        let name = predicate_name(machine.heap.sort(predicate), machine.heap.types);
        for (number, item) in self.items.iter().enumerate().filter(|&(number, _)| coverage >> number & 1 == 0) {
            let mark = machine.heap.mark();
            if item
                .name(&mut machine.heap, predicate, name.as_deref())
                .and_then(|()| self.claim(machine, item, node))
                .is_ok()
            {
                descend(|| self.cover(machine, rest, coverage | 1 << number, each));
            }
            machine.heap.undo(mark);
        }
    }

    /// Gives a predication the arguments of an item.
    fn claim(&self, machine: &mut Machine, item: &Item, node: Node) -> Step {
        let is_expected = |role: Feature| {
            item.arguments.iter().any(|it| it.0 == role)
                || self.request.layout.deleted_roles.contains(&role)
                || role == named("PRED")
        };
        if !self.request.mode.partial && !machine.heap.cells().arcs(node).all(|(role, _)| is_expected(role)) {
            return Err(Stop::Fail);
        }
        for (role, argument) in &item.arguments {
            let value = machine.arc(node, *role)?;
            self.fill(&mut machine.heap, value, argument)?;
        }
        Ok(())
    }

    pub fn fill(&self, heap: &mut Heap, node: Node, argument: &Argument) -> Step {
        let own = heap.sort(node);
        match argument {
            Argument::Variable(variable) => self.variables.bind(heap, node, *variable),
            Argument::Constant(text) if own.kind() == Kind::String && own.symbol().text() != **text => Err(Stop::Fail),
            Argument::Constant(_) => Ok(()),
        }
    }

    /// The edges that a sign gives once it has claimed the predications at a path. This resets the machine.
    pub fn instances(&self, machine: &mut Machine, edge: &Realization, path: Option<&[Feature]>) -> Vec<Realization> {
        machine.reset();
        let sign = machine.heap.load(&edge.value);
        let own = contribution(&mut machine.heap, self.request.layout, sign, path);
        let mut found = Vec::new();
        self.cover(machine, &own, edge.coverage, &mut |machine, coverage| {
            let value = machine.heap.freeze(sign, &self.restrictor).into();
            found.push(Realization { value, coverage, form: edge.form });
        });
        found.retain(|it| {
            self.variables.accessible(&it.value, it.coverage).is_some() && !self.says_more(machine, &it.value)
        });
        found
    }

    /// Whether a sign already says more than the meaning allows. This resets the machine.
    pub fn says_more(&self, machine: &mut Machine, sign: &Structure) -> bool {
        !self.request.mode.partial && self.variables.say_more(machine, self.request.layout, sign)
    }

    /// The edges that a mother gives, once it has claimed what its rule contributes. This resets the machine.
    pub fn mothers(&self, machine: &mut Machine, mother: &Realization) -> Vec<Realization> {
        self.instances(machine, mother, self.rule_path())
    }

    /// Whether the MRS has all that a rule is sure to contribute.
    pub fn allows(&self, machine: &mut Machine, mother: Node) -> bool {
        let own = contribution(&mut machine.heap, self.request.layout, mother, self.rule_path());
        let mut allowed = false;
        self.cover(machine, &own, 0, &mut |_, _| allowed = true);
        allowed
    }

    /// Whether an edge covers everything, and has the right hook. This resets the machine.
    pub fn is_covered_by(&self, machine: &mut Machine, value: &Structure, coverage: Coverage) -> bool {
        if coverage != self.whole() {
            return false;
        }
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(value);
        let Some(hook) = heap.follow(root, &[self.request.path, &self.request.layout.hook].concat()) else {
            return true;
        };
        [named("LTOP"), named("INDEX")].into_iter().zip(self.hook).all(|(feature, variable)| {
            let pair = heap.select(hook, feature).zip(variable);
            pair.is_none_or(|(node, variable)| self.variables.bind(heap, node, variable).is_ok())
        })
    }

    /// Whether the root of a sentence, built from words as the lexicon has them, has the meaning.
    ///
    /// Fix-up rules give the input the form that an MRS has before its clean-up, so either pair of forms may agree.
    pub fn is_meaning_of(&self, machine: &mut Machine, root: &Structure) -> Fallible<bool> {
        let grammar = &*self.request.grammar.0;
        let pairs = [(true, &self.given), (false, &self.mrs)];
        for (cleaned, wanted) in pairs.into_iter().take(if grammar.rewrites_meanings() { 2 } else { 1 }) {
            machine.reset();
            let node = machine.heap.load(root);
            let found = grammar.mrs_of(machine, node, cleaned)?;
            let agrees = match self.request.mode.partial {
                true => wanted.subsumes(&found, &grammar.generation.interface, machine.heap.types, &machine.watch)?,
                false => wanted.is_isomorphic(&found),
            };
            if agrees {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
