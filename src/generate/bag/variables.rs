//! The variables of an MRS as the grammar has them, and the two tests that keep hopeless edges out of the chart.

use std::cell::RefCell;

use gelid_syntax::Symbol;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::item::{self, Item};
use crate::generate::fit::reach;
use crate::machine::{Machine, Step};
use crate::model::Coverage;
use crate::mrs::{Argument, Layout, Mrs, Variable};
use crate::structure::{Heap, Node, Restrictor, Sort, Structure};

struct Known {
    /// With its properties and its constant.
    value: Structure,
    /// As the MRS has it, and as `value` is shown. They differ where the mapping of properties loses something.
    shown: [Variable; 2],
    /// The items that have it.
    items: Coverage,
    /// The variable whose constant it has.
    class: usize,
}

pub(super) struct Variables {
    known: Vec<Known>,
    by_constant: FxHashMap<Sort, usize>,
    /// For each value that a variable has had, whether that says more than the MRS.
    verdicts: RefCell<FxHashMap<Structure, bool>>,
}

impl Variables {
    pub fn new(mrs: &Mrs, items: &[Item], layout: &Layout, machine: &mut Machine) -> Self {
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
            let facts = [(Vec::new(), item::sort(&inner.sort, types)), (vec![layout.skolem], Some(constant))];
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
            known.push(Known { value: machine.heap.freeze(node, Restrictor::NONE), shown, items, class });
            by_constant.insert(constant, class);
        }
        Self { known, by_constant, verdicts: RefCell::default() }
    }

    pub fn bind(&self, heap: &mut Heap, node: Node, variable: usize) -> Step {
        let value = heap.load(&self.known[variable].value);
        Ok(heap.unify(node, value)?)
    }

    /// Whether an edge still offers each variable that it shares with the items that it does not cover.
    pub fn are_within_reach(&self, value: &Structure, coverage: Coverage) -> bool {
        let mut offered = vec![false; self.known.len()];
        let strings = value.sorts().filter(|sort| sort.is_atomic());
        strings.filter_map(|sort| self.by_constant.get(&sort)).for_each(|&number| offered[number] = true);
        self.known.iter().all(|it| offered[it.class] || it.items & coverage == 0 || it.items & !coverage == 0)
    }

    /// Whether a sign has given some variable a property that the MRS does not.
    pub fn say_more(&self, heap: &mut Heap, layout: &Layout, sign: Node) -> bool {
        reach(heap, vec![sign], |_| true).into_iter().any(|node| {
            let constant = heap.cells().get(node, layout.skolem).and_then(|it| self.by_constant.get(&heap.sort(it)));
            constant.is_some_and(|&number| {
                let value = heap.freeze_with(node, Vec::new(), Restrictor::NONE);
                let judge = || self.known[number].is_exceeded_by(&layout.variable(heap, node));
                *self.verdicts.borrow_mut().entry(value).or_insert_with(judge)
            })
        })
    }
}

impl Known {
    fn is_exceeded_by(&self, found: &Variable) -> bool {
        let property = |variable: &Variable, name: &str| {
            variable
                .properties
                .iter()
                .find(|(own, _)| own.eq_ignore_ascii_case(name))
                .map(|(_, value)| value.to_lowercase())
        };
        let [given, imposed] = &self.shown;
        given.sort == imposed.sort && found.sort != given.sort
            || found.properties.iter().any(|(name, _)| {
                property(given, name) == property(imposed, name) && property(found, name) != property(given, name)
            })
    }
}
