//! A theory as text.

use rustc_hash::FxHashSet;

use super::{Class, Clause, Theory};
use crate::structure::{Hierarchy, Node, Sort, print_tagged};

impl Theory {
    /// The classes of the types as comments, and then a line for each clause.
    pub fn listing(&self, types: &Hierarchy) -> Vec<String> {
        if self.is_empty() {
            return vec!["% no constraints".into()];
        }
        let declared = || types.all().filter(|&sort| types.name(sort).is_some() && !self.classes.is_open(sort));
        let names = |sorts: &mut dyn Iterator<Item = Sort>| sorts.map(|sort| types.spell(sort)).collect::<Vec<_>>();
        let mut lines = Vec::new();
        for (class, title) in
            [(Class::Constrained, "constrained"), (Class::Hiding, "hiding"), (Class::Simple, "simple")]
        {
            let names = names(&mut declared().filter(|&sort| self.classes.of(sort) == class));
            lines.push(format!("% {title}: {}", if names.is_empty() { "none".into() } else { names.join(", ") }));
        }
        for sort in declared().filter(|&sort| self.classes.of(sort) != Class::Simple) {
            let name = types.spell(sort);
            let mut subtypes: Vec<_> = self.definition(sort).map(|clause| clause.sort).collect();
            let mut seen = FxHashSet::default();
            subtypes.retain(|&subtype| seen.insert(subtype));
            if subtypes.is_empty() {
                lines.push(format!("% {name} has no clause, so nothing is of this type"));
            } else if self.classes.is_minimal(sort) {
                lines.extend(self.definition(sort).map(|clause| line(types, clause)));
            } else {
                let goals: Vec<_> = names(&mut subtypes.into_iter()).iter().map(|name| format!("{name}(@1)")).collect();
                lines.push(format!("{name}(@1) :- {}.", goals.join(" | ")));
            }
        }
        lines
    }
}

fn line(types: &Hierarchy, clause: &Clause) -> String {
    let cells = clause.parts.cells();
    let parts = cells.arguments(Node::ROOT);
    let (head, tags) = print_tagged(types, &clause.parts, parts[0], &parts[1..]);
    let goal = |(&node, tag): (&Node, usize)| match cells.sort(node) {
        Sort::TOP => format!("top(@{tag})"),
        sort if types.name(sort).is_none() => format!("({})(@{tag})", types.spell(sort)),
        sort => format!("{}(@{tag})", types.spell(sort)),
    };
    let body: Vec<_> = parts[1..].iter().zip(tags).map(goal).collect();
    format!("{}({head}){}{}.", types.spell(clause.sort), if body.is_empty() { "" } else { " :- " }, body.join(", "))
}
