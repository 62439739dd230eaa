//! An MRS in the grammar's own terms: its variables have the grammar's types, and paths for properties.
//!
//! It is what a structure holds and what rules rewrite. The VPM lies between it and the [`Mrs`] that is shown.

use gelid_syntax::Symbol;

use super::vpm::Value;
use super::{Argument, Layout, Mrs, Variable, normalize};
use crate::structure::{Hierarchy, Sort};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Internal {
    /// All but the variables.
    pub(super) mrs: Mrs,
    pub(super) variables: Vec<Typed>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Typed {
    pub sort: Sort,
    /// Dotted paths in upper case, each with its value.
    pub properties: Vec<(String, Sort)>,
    /// How it is shown, where it came from outside and has not changed. A way there and back may lose something.
    pub shown: Option<Variable>,
}

/// The type of this name, or else an atom.
pub(super) fn sort_named(name: &str, types: &Hierarchy) -> Sort {
    let declared = [name, &name.to_lowercase()].into_iter().find_map(|name| types.named(Symbol::get(name)?));
    declared.unwrap_or_else(|| Sort::atom(Symbol::new(name)))
}

impl Internal {
    /// The predicates, as they are written.
    pub fn predicates(&self) -> impl Iterator<Item = &str> {
        self.mrs.predications.iter().map(|predication| &*predication.predicate)
    }

    /// Leaves out the variables that nothing mentions, and numbers the others in the order of their first mentions.
    pub(super) fn tidy(&mut self) {
        let mut numbers = vec![None; self.variables.len()];
        let mut kept = Vec::new();
        let mut renumber = |variable: &mut usize| {
            *variable = *numbers[*variable].get_or_insert_with(|| {
                kept.push(self.variables[*variable].clone());
                kept.len() - 1
            });
        };
        let Mrs { top, index, predications, handle_constraints, individual_constraints, .. } = &mut self.mrs;
        top.iter_mut().chain(index).for_each(&mut renumber);
        for predication in predications {
            renumber(&mut predication.label);
            for (_, argument) in &mut predication.arguments {
                if let Argument::Variable(variable) = argument {
                    renumber(variable);
                }
            }
        }
        for constraint in handle_constraints.iter_mut().chain(individual_constraints) {
            renumber(&mut constraint.left);
            renumber(&mut constraint.right);
        }
        self.variables = kept;
    }
}

impl Layout {
    /// An MRS from outside, as the grammar has it.
    pub fn internal(&self, mrs: &Mrs, types: &Hierarchy) -> Internal {
        let mut inner = self.vpm.inward(mrs, "", types);
        let typed = |(inner, outer): (Variable, &Variable)| Typed {
            sort: Some(sort_named(&inner.sort, types)).filter(|sort| sort.is_type()).unwrap_or(self.variables),
            properties: Vec::from_iter(
                inner.properties.iter().map(|(path, value)| (path.to_uppercase(), sort_named(value, types))),
            ),
            shown: Some(outer.clone()),
        };
        let variables = std::mem::take(&mut inner.variables).into_iter().zip(&mrs.variables).map(typed).collect();
        Internal { mrs: inner, variables }
    }

    /// The MRS that is shown for one of the grammar's.
    pub fn external(&self, Internal { mut mrs, variables }: Internal, types: &Hierarchy) -> Mrs {
        mrs.variables = variables.into_iter().map(|variable| self.show(variable, types)).collect();
        for predication in mrs.predications.iter_mut().filter(|_| self.normal_predicates) {
            predication.predicate = normalize(&predication.predicate);
            predication.quoted = false;
        }
        mrs
    }

    pub(super) fn show(&self, Typed { sort, properties, shown }: Typed, types: &Hierarchy) -> Variable {
        shown.unwrap_or_else(|| {
            let properties = properties.into_iter().map(|(path, value)| (path, Value::of(value, types)));
            self.vpm.outward(&Value::of(sort, types), &Vec::from_iter(properties), types)
        })
    }

    /// A new handle.
    pub(super) fn handle(&self, types: &Hierarchy) -> Typed {
        let shown = Variable { sort: self.handles.clone(), properties: Vec::new() };
        let mut one = self.internal(&Mrs { variables: vec![shown], ..Mrs::default() }, types);
        one.variables.swap_remove(0)
    }

    /// The type that stands for all variables which are shown with the same sort as one of this type.
    pub(super) fn coarsen(&self, sort: Sort, types: &Hierarchy) -> Sort {
        self.vpm.there_and_back(sort, types).unwrap_or(sort)
    }
}
