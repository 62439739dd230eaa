//! Finding the ways in which a rule matches an MRS.

use gelid_syntax::Symbol;

use super::rule::{Item, Predicate, Rule, predicate_sort};
use super::{Outcome, Rewriter, output};
use crate::mrs::{Argument, Internal, Predication, normalize};
use crate::structure::{Sort, descend};

/// What a term of the rule has matched.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Variable(usize),
    /// The predicate of the predication at this place.
    Predicate(usize),
    Value(Sort),
}

/// A predication or a handle constraint, by its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Predication(usize),
    Constraint(usize),
}

#[derive(Default)]
pub(super) struct Match {
    /// For each term.
    pub bindings: Vec<Option<Binding>>,
    /// For each item so far.
    pub places: Vec<Place>,
    /// The bindings that were replaced, to undo them.
    trail: Vec<(usize, Option<Binding>)>,
}

pub(super) struct Matcher<'a, 'r> {
    rewriter: &'a mut Rewriter<'r>,
    mrs: &'a Internal,
    /// See [`predicate_sort`].
    predicates: Vec<Sort>,
    state: Match,
}

impl<'a, 'r> Matcher<'a, 'r> {
    pub fn new(rewriter: &'a mut Rewriter<'r>, mrs: &'a Internal) -> Self {
        let predicates = mrs.predicates().map(|predicate| predicate_sort(predicate, rewriter.types)).collect();
        Self { rewriter, mrs, predicates, state: Match::default() }
    }

    /// What one application of a rule can make of the MRS.
    pub fn results(&mut self, rule: &Rule) -> Outcome<Vec<Internal>> {
        let mut results = Vec::new();
        self.each_match(rule, &mut |matcher| {
            matcher.rewriter.spend(100 + 10 * matcher.predicates.len(), rule)?;
            results.push(output::build(matcher.rewriter, rule, &matcher.state, matcher.mrs));
            Ok(false)
        })?;
        Ok(results)
    }

    pub fn matched_predications(&self) -> Vec<usize> {
        let place = |place: &Place| if let Place::Predication(number) = *place { Some(number) } else { None };
        self.state.places.iter().filter_map(place).collect()
    }

    /// Calls `found` for each match that the filter lets through, until it says that it has enough.
    pub fn each_match(&mut self, rule: &Rule, found: &mut dyn FnMut(&mut Self) -> Outcome<bool>) -> Outcome<()> {
        if !rule.sought[..rule.ends[1]].iter().all(|item| self.may_match(item)) {
            return Ok(());
        }
        self.state = Match { bindings: vec![None; rule.terms.len()], ..Match::default() };
        let hook = [self.mrs.mrs.top, self.mrs.mrs.index];
        let pairs = rule.hooks[..2].iter().flat_map(|terms| terms.iter().zip(hook));
        let mut pairs = pairs.filter_map(|(&term, variable)| term.zip(variable));
        if pairs.all(|(term, variable)| self.bind_variable(rule, term, variable)) {
            self.search(rule, rule.ends[1], &mut |matcher| {
                let has_filter = rule.sought.len() > rule.ends[1];
                let passes = rule.tests.iter().all(|&(term, exact)| matcher.passes(rule, term, exact));
                let holds = passes && !(has_filter && matcher.search(rule, rule.sought.len(), &mut |_| Ok(true))?);
                Ok(holds && found(matcher)?)
            })?;
        }
        Ok(())
    }

    /// A quick test that rules out nearly all rules.
    fn may_match(&self, item: &Item) -> bool {
        let Item::Predication { predicate: Predicate::Sort(wanted), .. } = item else { return true };
        self.predicates.iter().any(|&own| self.rewriter.types.meet(*wanted, own).is_some())
    }

    /// Matches the items up to `end` in each way, until `found` says that it has enough. Says whether it did.
    fn search(&mut self, rule: &Rule, end: usize, found: &mut dyn FnMut(&mut Self) -> Outcome<bool>) -> Outcome<bool> {
        let Some(item) = rule.sought[..end].get(self.state.places.len()) else { return found(self) };
        let (count, place): (_, fn(usize) -> Place) = match item {
            Item::Predication { .. } => (self.predicates.len(), Place::Predication),
            Item::Constraint { .. } => (self.mrs.mrs.handle_constraints.len(), Place::Constraint),
        };
        self.rewriter.spend(count, rule)?;
        for number in 0..count {
            let mark = self.state.trail.len();
            let mut is_enough = false;
            if !self.state.places.contains(&place(number)) && self.fits(rule, item, number) {
                self.state.places.push(place(number));
                is_enough = descend(|| self.search(rule, end, found))?;
                self.state.places.pop();
            }
            for (term, binding) in self.state.trail.drain(mark..).rev() {
                self.state.bindings[term] = binding;
            }
            if is_enough {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn fits(&mut self, rule: &Rule, item: &Item, number: usize) -> bool {
        let mrs = &self.mrs.mrs;
        match item {
            Item::Constraint { hole, label } => {
                let constraint = &mrs.handle_constraints[number];
                constraint.relation == "qeq"
                    && self.bind_variable(rule, *hole, constraint.left)
                    && self.bind_variable(rule, *label, constraint.right)
            }
            Item::Predication { predicate, name, roles, .. } => {
                self.has_predicate(predicate, number)
                    && name.is_none_or(|term| self.bind_predicate(term, number))
                    && roles.iter().all(|(role, term)| self.bind_role(rule, *term, role, &mrs.predications[number]))
            }
        }
    }

    fn has_predicate(&self, predicate: &Predicate, number: usize) -> bool {
        match predicate {
            Predicate::Any => true,
            Predicate::Sort(wanted) => self.rewriter.types.meet(*wanted, self.predicates[number]).is_some(),
            Predicate::Pattern(pattern) => {
                let name = normalize(&self.mrs.mrs.predications[number].predicate);
                [format!("{name}_rel"), name].iter().any(|name| pattern.is_match(name.as_str()).unwrap_or(false))
            }
        }
    }

    fn set(&mut self, term: usize, binding: Binding) -> bool {
        self.state.trail.push((term, self.state.bindings[term].replace(binding)));
        true
    }

    fn bind_predicate(&mut self, term: usize, number: usize) -> bool {
        match self.state.bindings[term] {
            Some(Binding::Predicate(other)) => self.predicates[other] == self.predicates[number],
            Some(_) => false,
            None => self.set(term, Binding::Predicate(number)),
        }
    }

    fn bind_role(&mut self, rule: &Rule, term: usize, role: &str, predication: &Predication) -> bool {
        match predication.arguments.iter().find(|(own, _)| own == role) {
            _ if role == "LBL" => self.bind_variable(rule, term, predication.label),
            Some((_, Argument::Variable(variable))) => self.bind_variable(rule, term, *variable),
            Some((_, Argument::Constant(text))) => self.bind_value(rule, term, Sort::string(Symbol::new(text))),
            None => !rule.needs_roles,
        }
    }

    fn bind_variable(&mut self, rule: &Rule, term: usize, variable: usize) -> bool {
        let mrs = self.mrs;
        if let Some(binding) = self.state.bindings[term] {
            let Binding::Variable(other) = binding else { return false };
            let pairs = mrs.mrs.handle_constraints.iter().filter(|it| it.relation == "qeq");
            let mut pairs = pairs.map(|it| [it.left, it.right]);
            return other == variable || pairs.any(|pair| pair == [variable, other] || pair == [other, variable]);
        }
        let Rewriter { layout, types, .. } = *self.rewriter;
        let wanted = &rule.terms[term];
        let own = &mrs.variables[variable];
        let fits = |sort| types.meet(sort, own.sort).is_some();
        (fits(wanted.sort) || fits(layout.coarsen(wanted.sort, types)))
            && self.set(term, Binding::Variable(variable))
            && wanted.properties.iter().all(|(path, term)| {
                let value = own.properties.iter().find(|(own, _)| own == path);
                value.is_none_or(|&(_, value)| self.bind_value(rule, *term, value))
            })
    }

    fn bind_value(&mut self, rule: &Rule, term: usize, value: Sort) -> bool {
        let known = match self.state.bindings[term] {
            Some(Binding::Value(known)) => known,
            Some(_) => return false,
            None => rule.terms[term].sort,
        };
        // An MRS does not say whether a constant was a string, an atom or a number.
        let alike = || (known.is_atomic() && value.is_atomic() && known.symbol() == value.symbol()).then_some(known);
        self.rewriter.types.meet(known, value).or_else(alike).is_some_and(|both| self.set(term, Binding::Value(both)))
    }

    /// Whether a term has matched a variable of its very type, or else of one that is at least as specific.
    fn passes(&self, rule: &Rule, term: usize, exact: bool) -> bool {
        let Rewriter { layout, types, .. } = *self.rewriter;
        let Some(Binding::Variable(variable)) = self.state.bindings[term] else {
            return self.state.bindings[term].is_some();
        };
        let wanted = layout.coarsen(rule.terms[term].sort, types);
        let own = layout.coarsen(self.mrs.variables[variable].sort, types);
        if exact { wanted == own } else { types.subsumes(wanted, own) }
    }
}
