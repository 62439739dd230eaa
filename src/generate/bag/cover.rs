//! Generating from an MRS, by covering its bag of predications and constraints.
//!
//! Each word and rule claims the items that it contributes, and each variable gets a constant of its own, so that two
//! edges only combine in the way that the MRS says.

use gelid_syntax::{Diagnostic, Span, Symbol};

use super::item::{Item, List};
use super::variables::Variables;
use crate::generate::index::{Word, key, list as items};
use crate::generate::meaning::NAME;
use crate::generate::tables::Tables;
use crate::grammar::Compiled;
use crate::machine::{Machine, Step, Stop};
use crate::model::{Coverage, Realization};
use crate::mrs::{self, Argument, Layout, Mrs, named, normalize};
use crate::structure::{Feature, Heap, Kind, Node, Restriction, Restrictor, descend};
use crate::{Error, Grammar};

pub(crate) struct Bag<'g> {
    pub mrs: Mrs,
    /// The words that can take part, each with what it covers.
    pub words: Vec<Word>,
    pub(super) layout: &'g Layout,
    path: &'g [Feature],
    pub(super) items: Vec<Item>,
    variables: Variables,
    /// The variables at `LTOP` and `INDEX` of the root's hook.
    hook: [Option<usize>; 2],
    restrictor: Restrictor,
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
        let needed = |feature: &Feature| grammar.semantics.iter().flatten().chain(&layout.hook).any(|it| it == feature);
        lists.chain(deferred.flatten().filter(|it| !needed(it))).for_each(|it| restrictor.set(it, Restriction::Drop));
    }
    restrictor
}

impl<'g> Bag<'g> {
    pub fn read(
        grammar: &'g Grammar,
        (layout, path): (&'g Layout, &'g [Feature]),
        text: &str,
        tables: &Tables,
        machine: &mut Machine,
    ) -> Result<Self, Error> {
        let mut sources = grammar.sources().clone();
        let source = sources.add(NAME, text);
        let text = sources.text(source);
        let mrs = mrs::read(source, &text).map_err(|cause| Error::input(vec![*cause], &sources))?;
        let mrs = grammar.0.fix_up(mrs, &machine.watch).map_err(|cause| grammar.stopped(cause))?;
        let locate = |name: &str| Span::new(source, text.find(name).map_or(0..text.len(), |at| at..at + name.len()));
        let unknown = unknown_names(&mrs, tables).into_iter();
        let errors: Vec<_> = unknown.map(|(name, noun)| tables.vocabulary.unknown(name, noun, locate(name))).collect();
        if !errors.is_empty() {
            return Err(Error::input(errors, &sources));
        }
        let (items, top) = Item::all(&mrs, layout, machine.heap.types);
        if items.len() > Coverage::BITS as usize {
            let message = format!("an MRS may have at most {} predications and constraints", Coverage::BITS);
            return Err(grammar.stopped(Diagnostic::limit("meaning-limit", message)));
        }
        let (variables, restrictor) = (Variables::new(&mrs, &items, layout, machine), restrictor(&grammar.0, layout));
        let mut bag =
            Self { hook: [top, mrs.index()], mrs, words: Vec::new(), layout, path, items, variables, restrictor };
        let mut words = Vec::new();
        for word in tables.index.look_up(bag.mrs.predications().iter().map(|it| key(&it.predicate))) {
            let edges = bag.instances(machine, &word.edge, Some(bag.entry_path()));
            words.extend(edges.into_iter().map(|edge| Word { edge, ..word.clone() }));
        }
        bag.trigger(&grammar.0, machine, &mut words).map_err(|cause| grammar.stopped(cause))?;
        bag.words = words;
        Ok(bag)
    }

    /// The path to the node that holds an entry's lists.
    fn entry_path(&self) -> &'g [Feature] {
        self.layout.entry_rels.as_deref().map_or(self.path, |path| self.holder(path))
    }

    /// A path to predications, without the part that any list of an MRS has.
    fn holder(&self, path: &'g [Feature]) -> &'g [Feature] {
        let end = path.iter().rposition(|feature| Some(feature) == self.layout.rels.first());
        &path[..end.unwrap_or(path.len().saturating_sub(1))]
    }

    fn rule_path(&self) -> Option<&'g [Feature]> {
        self.layout.rule_rels.as_deref().map(|path| self.holder(path))
    }

    /// The items of the lists at a path.
    fn contribution(&self, heap: &mut Heap, sign: Node, path: Option<&[Feature]>) -> Vec<(List, Node)> {
        let Some(holder) = path.and_then(|path| heap.follow(sign, path)) else { return Vec::new() };
        let layout = self.layout;
        let lists = [
            (List::Rels, Some(&layout.rels)),
            (List::Hcons, Some(&layout.hcons)),
            (List::Icons, layout.icons.as_ref()),
        ];
        let lists = lists.into_iter().filter_map(|(list, path)| Some((list, path?)));
        lists.flat_map(|(list, path)| items(heap, holder, path).into_iter().map(move |node| (list, node))).collect()
    }

    /// Calls `each` for every way to match what a sign contributes with items that are not yet covered.
    fn cover(
        &self,
        machine: &mut Machine,
        own: &[(List, Node)],
        coverage: Coverage,
        each: &mut dyn FnMut(&mut Machine, Coverage),
    ) {
        let Some((&(list, node), rest)) = own.split_first() else { return each(machine, coverage) };
        for (number, item) in self.items.iter().enumerate() {
            if item.list == list && coverage >> number & 1 == 0 {
                let mark = machine.heap.mark();
                if self.claim(machine, item, node).is_ok() {
                    descend(|| self.cover(machine, rest, coverage | 1 << number, each));
                }
                machine.heap.undo(mark);
            }
        }
        // A sign that leaves its `ICONS` open cuts off those that follow, so a sentence's MRS may lack this one.
        if list == List::Icons {
            descend(|| self.cover(machine, rest, coverage, each));
        }
    }

    fn instances(&self, machine: &mut Machine, edge: &Realization, path: Option<&[Feature]>) -> Vec<Realization> {
        machine.reset();
        let (sign, mut found) = (machine.heap.load(&edge.value), Vec::new());
        let own = self.contribution(&mut machine.heap, sign, path);
        self.cover(machine, &own, edge.coverage, &mut |machine, coverage| {
            let value = machine.heap.freeze(sign, &self.restrictor);
            if self.variables.are_within_reach(&value, coverage)
                && !self.variables.say_more(&mut machine.heap, self.layout, sign)
            {
                found.push(Realization { value: value.into(), coverage, form: edge.form });
            }
        });
        found
    }

    /// The edges that a mother gives, once it has claimed what its rule contributes. This resets the machine.
    pub fn mothers(&self, machine: &mut Machine, mother: &Realization) -> Vec<Realization> {
        self.instances(machine, mother, self.rule_path())
    }

    /// Whether the MRS has all that a rule is sure to contribute.
    pub fn allows(&self, machine: &mut Machine, mother: Node) -> bool {
        let (own, mut allowed) = (self.contribution(&mut machine.heap, mother, self.rule_path()), false);
        self.cover(machine, &own, 0, &mut |_, _| allowed = true);
        allowed
    }

    /// Whether an edge covers everything, and has the right hook. This resets the machine.
    pub fn is_covered_by(&self, machine: &mut Machine, edge: &Realization) -> bool {
        if edge.coverage.count_ones() as usize != self.items.len() {
            return false;
        }
        machine.reset();
        let heap = &mut machine.heap;
        let root = heap.load(&edge.value);
        let Some(hook) = heap.follow(root, &[self.path, &self.layout.hook].concat()) else { return true };
        [named("LTOP"), named("INDEX")].into_iter().zip(self.hook).all(|(feature, variable)| {
            heap.select(hook, feature)
                .zip(variable)
                .is_none_or(|(node, variable)| self.variables.bind(heap, node, variable).is_ok())
        })
    }
}

/// The predicates and constants of an MRS that the grammar never mentions.
fn unknown_names<'m>(mrs: &'m Mrs, tables: &Tables) -> Vec<(&'m str, &'static str)> {
    let names = &tables.vocabulary.names;
    let is_named = |name: &str| Symbol::get(name).is_some_and(|name| names.contains(&name));
    let mut unknown = Vec::new();
    for predication in mrs.predications() {
        let (written, normal) = (&predication.predicate[..], predication.normal_predicate());
        let known = is_named(written) || is_named(&format!("{normal}_rel")) || written.contains('&');
        if !known && !names.iter().any(|name| normalize(&name.text()) == normal) {
            unknown.push((written, "predicate"));
        }
        for (_, argument) in &predication.arguments {
            if let Argument::Constant(text) = argument
                && !is_named(text)
                && !text.contains(['&', '*'])
            {
                unknown.push((&text[..], "constant"));
            }
        }
    }
    unknown.dedup();
    unknown
}

impl Bag<'_> {
    /// Makes a node of a sign's list stand for an item.
    pub(super) fn claim(&self, machine: &mut Machine, item: &Item, node: Node) -> Step {
        let heap = &mut machine.heap;
        let predicate = named("PRED");
        let name = heap.select(node, predicate).filter(|_| item.list == List::Rels).unwrap_or(node);
        item.name(heap, name)?;
        let is_expected = |role: Feature| {
            role == predicate
                || self.layout.deleted_roles.contains(&role)
                || item.arguments.iter().any(|it| it.0 == role)
        };
        if item.list == List::Rels && !heap.cells().arcs(node).all(|(role, _)| is_expected(role)) {
            return Err(Stop::Fail);
        }
        for (role, argument) in &item.arguments {
            let value = machine.arc(node, *role)?;
            self.fill(&mut machine.heap, value, argument)?;
        }
        Ok(())
    }

    pub(super) fn fill(&self, heap: &mut Heap, node: Node, argument: &Argument) -> Step {
        let own = heap.sort(node);
        match argument {
            Argument::Variable(variable) => self.variables.bind(heap, node, *variable),
            Argument::Constant(text) if own.kind() == Kind::String && own.symbol().text() != **text => Err(Stop::Fail),
            Argument::Constant(_) => Ok(()),
        }
    }
}
