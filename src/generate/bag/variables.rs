//! The variables of an MRS as the grammar has them, and the two tests that keep hopeless edges out of the chart.

use std::cell::RefCell;

use gelid_syntax::Symbol;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::item::{self, Item};
use crate::machine::{Machine, Step};
use crate::model::Coverage;
use crate::mrs::{Argument, Layout, Mrs, Variable};
use crate::structure::{Heap, Kind, Node, Restrictor, Sort, Structure};

/// The Skolem constants in a sign, as bits. With very many, some share a bit, and then fewer edges are pruned.
pub(crate) type Constants = u128;

struct Known {
    /// With its properties and its constant.
    value: Structure,
    /// As the MRS has it, and as `value` is shown. They differ where the mapping of properties loses something.
    shown: [Variable; 2],
    /// The items that have it.
    items: Coverage,
    /// Whether the root must have it in its hook.
    is_hook: bool,
    /// The variable whose constant it has.
    class: usize,
}

pub(crate) struct Variables {
    known: Vec<Known>,
    by_constant: FxHashMap<Sort, usize>,
    /// For each value that a variable has had, whether that says more than the MRS.
    verdicts: RefCell<FxHashMap<Structure, bool>>,
}

impl Variables {
    pub fn new(mrs: &Mrs, items: &[Item], hook: [Option<usize>; 2], layout: &Layout, machine: &mut Machine) -> Self {
        let types = machine.heap.types;
        let (inner, mut known, mut by_constant) = (layout.vpm.inward(mrs, "", types), Vec::new(), FxHashMap::default());
        // A grammar may give the two sides of a handle constraint one constant.
        let mut classes = UnionFind::new(mrs.variables().len());
        mrs.handle_constraints().iter().for_each(|it| _ = classes.union(it.left, it.right));
        for (number, (inner, outer)) in inner.variables().iter().zip(mrs.variables()).enumerate() {
            machine.reset();
            let (node, class) = (machine.heap.leaf(layout.variables), classes.find(number));
            let constant = Sort::string(Symbol::new(&format!("#{class}")));
            let properties = inner.properties.iter().map(|(path, value)| {
                (path.split('.').map(|name| item::feature(name, types)).collect(), item::sort(value, types))
            });
            // The grammar may have lost the constraint that ties a hole to its label, so such a hole gets no constant.
            let is_loose = outer.sort == layout.handles
                && mrs.top() != Some(number)
                && mrs.predications().iter().all(|it| it.label != number)
                && mrs.handle_constraints().iter().all(|it| it.left != number && it.right != number);
            let facts =
                [(Vec::new(), item::sort(&inner.sort, types)), (vec![layout.skolem], (!is_loose).then_some(constant))];
            for (path, sort) in facts.into_iter().chain(properties) {
                // What the grammar cannot hold is left for the last comparison to refuse.
                let mark = machine.heap.mark();
                let place = path.iter().try_fold(node, |node, &feature| machine.arc(node, feature));
                if !place.is_ok_and(|place| sort.is_some_and(|sort| machine.heap.narrow(place, sort).is_ok())) {
                    machine.heap.undo(mark);
                }
            }
            let has = |item: &Item| item.arguments.iter().any(|(_, value)| *value == Argument::Variable(number));
            let items = items.iter().rev().fold(0, |bits, item| bits << 1 | Coverage::from(has(item)));
            let shown = [outer.clone(), layout.variable(&mut machine.heap, node)];
            let items = if is_loose { 0 } else { items };
            let is_hook = hook.contains(&Some(number));
            known.push(Known { value: machine.heap.freeze(node, Restrictor::NONE), shown, items, is_hook, class });
            by_constant.insert(constant, class);
        }
        Self { known, by_constant, verdicts: RefCell::default() }
    }

    pub fn bind(&self, heap: &mut Heap, node: Node, variable: usize) -> Step {
        let value = heap.load(&self.known[variable].value);
        Ok(heap.unify(node, value)?)
    }

    /// The variable whose Skolem constant this is, or one that shares it.
    pub fn class(&self, constant: Sort) -> Option<usize> {
        (constant.kind() == Kind::String).then(|| self.by_constant.get(&constant).copied()).flatten()
    }

    /// The constants of an edge, unless it has closed off a variable that the rest of the MRS still needs.
    pub fn accessible(&self, value: &Structure, coverage: Coverage) -> Option<Constants> {
        let bit = |class: usize| 1 << (class % Constants::BITS as usize);
        let offered = value.strings().filter_map(|sort| self.class(sort)).fold(0, |bits, class| bits | bit(class));
        let is_needed = |it: &&Known| it.items & coverage != 0 && (it.items & !coverage != 0 || it.is_hook);
        self.known.iter().filter(is_needed).all(|it| offered & bit(it.class) != 0).then_some(offered)
    }

    /// Whether a sign has given some variable a property that the MRS does not. This resets the machine.
    pub fn say_more(&self, machine: &mut Machine, layout: &Layout, sign: &Structure) -> bool {
        machine.reset();
        let heap = &mut machine.heap;
        heap.load(sign);
        sign.headers().any(|node| {
            let class = heap.cells().get(node, layout.skolem).and_then(|it| self.class(heap.sort(it)));
            class.is_some_and(|number| {
                let value = heap.freeze_with(node, Vec::new(), Restrictor::NONE);
                let judge = || self.known[number].is_exceeded_by(&layout.variable(heap, node));
                *self.verdicts.borrow_mut().entry(value).or_insert_with(judge)
            })
        })
    }

    /// Each property that the grammar does not keep as it is given, with its value.
    pub fn lost_properties(&self) -> impl Iterator<Item = &(String, String)> {
        self.known.iter().flat_map(|Known { shown: [given, imposed], .. }| {
            given.properties.iter().filter(|(name, _)| property(given, name) != property(imposed, name))
        })
    }
}

fn property(variable: &Variable, name: &str) -> Option<String> {
    variable.properties.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)).map(|(_, value)| value.to_lowercase())
}

impl Known {
    fn is_exceeded_by(&self, found: &Variable) -> bool {
        let [given, imposed] = &self.shown;
        given.sort == imposed.sort && found.sort != given.sort
            || found.properties.iter().any(|(name, _)| {
                property(given, name) == property(imposed, name) && property(found, name) != property(given, name)
            })
    }
}
