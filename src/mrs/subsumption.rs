//! Whether one MRS says no more than another.
//!
//! Each predication and constraint of the general one has its own counterpart in the specific one, and different
//! variables have different counterparts. The specific one may have more of everything.

use super::internal::sort_named;
use super::rewrite::predicate_sort;
use super::{Argument, Constraint, Interface, Mrs, Predication, normalize};
use crate::limits::Watch;
use crate::machine::Fallible;
use crate::structure::{Hierarchy, descend};

struct Search<'a> {
    general: &'a Mrs,
    specific: &'a Mrs,
    interface: &'a Interface,
    types: &'a Hierarchy,
    watch: &'a Watch,
    /// Pairs of a general variable and its counterpart.
    pairs: Vec<(usize, usize)>,
    /// The places of the specific one's facts that are taken.
    taken: Vec<usize>,
    steps: usize,
}

#[derive(Clone, Copy)]
enum Fact<'a> {
    Predication(&'a Predication),
    Handles(&'a Constraint),
    Individuals(&'a Constraint),
}

impl Mrs {
    pub(crate) fn subsumes(
        &self,
        specific: &Self,
        interface: &Interface,
        types: &Hierarchy,
        watch: &Watch,
    ) -> Fallible<bool> {
        let (pairs, taken) = (Vec::new(), Vec::new());
        let mut search = Search { general: self, specific, interface, types, watch, pairs, taken, steps: 0 };
        let hooks = [self.top.zip(specific.top), self.index.zip(specific.index)];
        if !hooks.into_iter().flatten().all(|(general, specific)| search.pair(general, specific)) {
            return Ok(false);
        }
        let offered = specific.all_facts();
        let rivals = |fact| (0..offered.len()).filter(|&other| search.is_named_alike(fact, offered[other])).collect();
        let mut facts: Vec<(Fact, Vec<usize>)> =
            self.all_facts().into_iter().map(|fact| (fact, rivals(fact))).collect();
        // Facts with few rivals settle the variables that tell the others apart.
        facts.sort_by_key(|(_, rivals)| rivals.len());
        search.extend(&facts, &offered)
    }

    fn all_facts(&self) -> Vec<Fact<'_>> {
        let handles = self.handle_constraints.iter().map(Fact::Handles);
        let individuals = self.individual_constraints.iter().map(Fact::Individuals);
        self.predications.iter().map(Fact::Predication).chain(handles).chain(individuals).collect()
    }
}

impl Search<'_> {
    fn extend(&mut self, facts: &[(Fact, Vec<usize>)], offered: &[Fact]) -> Fallible<bool> {
        let Some(((fact, rivals), rest)) = facts.split_first() else { return Ok(true) };
        self.steps += 1;
        if self.steps.is_multiple_of(1024) {
            self.watch.check()?;
        }
        for &other in rivals {
            let paired = self.pairs.len();
            if !self.taken.contains(&other) && self.pair_facts(*fact, offered[other]) {
                self.taken.push(other);
                if descend(|| self.extend(rest, offered))? {
                    return Ok(true);
                }
                self.taken.pop();
            }
            self.pairs.truncate(paired);
        }
        Ok(false)
    }

    fn is_named_alike(&self, general: Fact, specific: Fact) -> bool {
        let types = self.types;
        match (general, specific) {
            (Fact::Predication(general), Fact::Predication(specific)) if self.interface.is_given => {
                self.interface.predicates.subsumes(&normalize(&general.predicate), &normalize(&specific.predicate))
            }
            (Fact::Predication(general), Fact::Predication(specific)) => {
                types.subsumes(predicate_sort(&general.predicate, types), predicate_sort(&specific.predicate, types))
            }
            (Fact::Handles(general), Fact::Handles(specific)) => {
                general.relation.eq_ignore_ascii_case(&specific.relation)
            }
            // A sentence that leaves its information structure open can still be used for one that is asked for.
            (Fact::Individuals(general), Fact::Individuals(specific)) => {
                types.meet(sort_named(&general.relation, types), sort_named(&specific.relation, types)).is_some()
            }
            _ => false,
        }
    }

    fn pair_facts(&mut self, general: Fact, specific: Fact) -> bool {
        match (general, specific) {
            (Fact::Predication(general), Fact::Predication(specific)) => {
                self.pair(general.label, specific.label)
                    && general.arguments.iter().all(|(role, value)| {
                        match (value, specific.arguments.iter().find(|(own, _)| own.eq_ignore_ascii_case(role))) {
                            (&Argument::Variable(general), Some(&(_, Argument::Variable(own)))) => {
                                self.pair(general, own)
                            }
                            (constant, own) => own.is_some_and(|(_, own)| own == constant),
                        }
                    })
            }
            (Fact::Handles(general) | Fact::Individuals(general), Fact::Handles(own) | Fact::Individuals(own)) => {
                self.pair(general.left, own.left) && self.pair(general.right, own.right)
            }
            _ => false,
        }
    }

    fn pair(&mut self, general: usize, specific: usize) -> bool {
        if let Some(&known) = self.pairs.iter().find(|pair| pair.0 == general || pair.1 == specific) {
            return known == (general, specific);
        }
        self.pairs.push((general, specific));
        let (general, specific) = (&self.general.variables[general], &self.specific.variables[specific]);
        self.is_above(&general.sort, &specific.sort)
            && general.properties.iter().all(|(name, value)| {
                specific
                    .properties
                    .iter()
                    .any(|(own, other)| own.eq_ignore_ascii_case(name) && self.is_above(value, other))
            })
    }

    fn is_above(&self, general: &str, specific: &str) -> bool {
        let types = self.types;
        general.eq_ignore_ascii_case(specific)
            || self.interface.values.subsumes(&general.to_lowercase(), &specific.to_lowercase())
            || !self.interface.is_given && types.subsumes(sort_named(general, types), sort_named(specific, types))
    }
}
