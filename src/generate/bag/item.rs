//! The predications of a bag, and matching one with a grammar's predicate.

use gelid_syntax::Symbol;
use rustc_hash::FxHashSet;

use crate::machine::{Step, Stop};
use crate::mrs::{Argument, Interface, Predication, named, normalize};
use crate::structure::{Feature, Heap, Hierarchy, Kind, Node, Sort};

/// A predication that is to be covered.
pub(crate) struct Item {
    /// The predicate, in its normal form.
    pub name: String,
    /// The type of that name.
    sort: Option<Sort>,
    /// Its own name, and in a partial meaning those that the interface has below it.
    pub names: FxHashSet<String>,
    /// Whether its subtypes will do as well.
    takes_subtypes: bool,
    /// With its label.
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

/// The normal form of the name of a predicate, unless it is a type that was added as a bound.
pub(super) fn predicate_name(sort: Sort, types: &Hierarchy) -> Option<String> {
    let name = if sort.is_type() { types.name(sort) } else { sort.is_atomic().then(|| sort.symbol()) };
    name.filter(|_| sort.kind() != Kind::Constant).map(|name| normalize(&name.text()))
}

impl Item {
    pub fn new(predication: &Predication, partial: Option<&Interface>, types: &Hierarchy) -> Self {
        let name = predication.normal_predicate();
        let sort =
            [&format!("{name}_rel"), &predication.predicate, &name].into_iter().find_map(|name| sort(name, types));
        let roles = predication.arguments.iter().map(|(role, value)| (feature(role, types), value.clone()));
        let below = partial.into_iter().flat_map(|interface| interface.predicates.below(&name));
        Self {
            names: below.map(String::from).chain([name.clone()]).collect(),
            takes_subtypes: partial.is_some_and(|interface| !interface.is_given),
            arguments: roles.chain([(named("LBL"), Argument::Variable(predication.label))]).collect(),
            name,
            sort,
        }
    }

    /// Such as the name in `CARG`.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.arguments
            .iter()
            .filter_map(|(_, value)| if let Argument::Constant(text) = value { Some(&**text) } else { None })
    }

    /// Whether a predicate is this one, or can still become it.
    pub fn admits(&self, own: Sort, name: Option<&str>, types: &Hierarchy) -> bool {
        self.sort.is_some_and(|sort| types.subsumes(own, sort) || self.takes_subtypes && types.subsumes(sort, own))
            || name.is_some_and(|name| self.names.contains(name))
            // An added bound has the names of its parents.
            || !own.is_atomic() && self.name.contains('&')
            || own.kind() == Kind::Choice
            || own == Sort::TOP
            || types.strings.is_some_and(|strings| types.subsumes(own, strings))
    }

    /// Makes a node this predicate, as far as the grammar's types can say so.
    pub fn name(&self, heap: &mut Heap, node: Node, name: Option<&str>) -> Step {
        let own = heap.sort(node);
        match self.sort.filter(|&sort| heap.types.subsumes(own, sort)) {
            Some(sort) => Ok(heap.narrow(node, sort)?),
            None => self.admits(own, name, heap.types).then_some(()).ok_or(Stop::Fail),
        }
    }
}
