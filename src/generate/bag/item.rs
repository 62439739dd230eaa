//! The items of a bag, and matching one with what a word or rule contributes.

use gelid_syntax::Symbol;

use crate::machine::{Step, Stop};
use crate::mrs::{Argument, Constraint, Layout, Mrs, named, normalize};
use crate::structure::{Feature, Heap, Hierarchy, Kind, Node, Sort};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum List {
    Rels,
    Hcons,
    Icons,
}

/// A predication or a constraint.
pub(super) struct Item {
    pub list: List,
    /// The predicate or relation, in its normal form.
    pub name: String,
    /// The type of that name.
    sort: Option<Sort>,
    pub arguments: Vec<(Feature, Argument)>,
}

/// The feature that an MRS shows in upper case.
pub(super) fn feature(name: &str, types: &Hierarchy) -> Feature {
    let lower = named(&name.to_lowercase());
    if types.introducers.contains_key(&lower) && !types.introducers.contains_key(&named(name)) {
        lower
    } else {
        named(name)
    }
}

pub(super) fn sort(name: &str, types: &Hierarchy) -> Option<Sort> {
    [name, &name.to_lowercase()].into_iter().find_map(|name| types.named(Symbol::get(name)?))
}

impl Item {
    /// All that words and rules must contribute, and the handle that the root must have as its `LTOP`.
    pub fn all(mrs: &Mrs, layout: &Layout, types: &Hierarchy) -> (Vec<Self>, Option<usize>) {
        let (mut items, mut handles) = (Vec::new(), mrs.handle_constraints().to_vec());
        for predication in mrs.predications() {
            let name = predication.normal_predicate();
            let spellings = [&predication.predicate, &format!("{name}_rel"), &name];
            let sort = spellings.into_iter().find_map(|name| sort(name, types));
            let roles = predication.arguments.iter().map(|(role, value)| (feature(role, types), value.clone()));
            let arguments = roles.chain([(named("LBL"), Argument::Variable(predication.label))]).collect();
            items.push(Self { list: List::Rels, name, sort, arguments });
        }
        let invented = handles.iter().position(|it| layout.invent_top && Some(it.left) == mrs.top());
        let top = invented.map(|place| handles.remove(place).right).or(mrs.top());
        let constraint = |list, [left, right]: [Feature; 2], it: &Constraint| Self {
            list,
            name: it.relation.clone(),
            sort: sort(&it.relation, types).filter(|_| list == List::Icons),
            arguments: vec![(left, Argument::Variable(it.left)), (right, Argument::Variable(it.right))],
        };
        items.extend(handles.iter().map(|it| constraint(List::Hcons, [named("HARG"), named("LARG")], it)));
        let sides = [layout.icons_left, layout.icons_right];
        items.extend(mrs.individual_constraints().iter().map(|it| constraint(List::Icons, sides, it)));
        (items, top)
    }

    /// Makes a node this item's predicate or relation, which must not be less specific than the node is already.
    pub fn name(&self, heap: &mut Heap, node: Node) -> Step {
        let (own, types) = (heap.sort(node), heap.types);
        let fits = match self.sort.filter(|&sort| types.subsumes(own, sort)) {
            Some(sort) => return Ok(heap.narrow(node, sort)?),
            None if own.is_atomic() => normalize(&own.symbol().text()) == self.name,
            // An added bound has the names of its parents.
            None if self.name.contains('&') => true,
            None if self.list == List::Rels => {
                own.kind() == Kind::Choice || types.subsumes(own, Sort::string(Symbol::new("")))
            }
            None => self.sort.is_none(),
        };
        fits.then_some(()).ok_or(Stop::Fail)
    }
}
