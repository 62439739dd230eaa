//! The MRS that a match gives.

use std::ops::Range;

use super::Rewriter;
use super::matching::{Binding, Match, Place};
use super::rule::{Item, Rule};
use crate::mrs::internal::Typed;
use crate::mrs::vpm::Value;
use crate::mrs::{Argument, Constraint, Internal, Predication};
use crate::structure::{Kind, Sort};

pub(super) fn build(rewriter: &Rewriter, rule: &Rule, found: &Match, old: &Internal) -> Internal {
    let mut builder = Builder { rewriter, rule, found, old, bindings: found.bindings.clone(), new: old.clone() };
    let input = &found.places[..rule.ends[0]];
    remove(&mut builder.new.mrs.predications, |number| input.contains(&Place::Predication(number)));
    remove(&mut builder.new.mrs.handle_constraints, |number| input.contains(&Place::Constraint(number)));
    rule.output.iter().for_each(|item| builder.add(item));
    let [top, index] = rule.hooks[2].map(|term| match builder.bindings[term?]? {
        Binding::Variable(_) => builder.variable(term?),
        _ => None,
    });
    let mut new = builder.new;
    new.mrs.top = top.or(old.mrs.top);
    new.mrs.index = index.or(old.mrs.index);
    new.tidy();
    new
}

fn remove<T>(items: &mut Vec<T>, is_removed: impl Fn(usize) -> bool) {
    let mut numbers = 0..;
    items.retain(|_| !numbers.next().is_some_and(&is_removed));
}

struct Builder<'a> {
    rewriter: &'a Rewriter<'a>,
    rule: &'a Rule,
    found: &'a Match,
    old: &'a Internal,
    /// Those of the match, and the variables that are new.
    bindings: Vec<Option<Binding>>,
    new: Internal,
}

impl Builder<'_> {
    fn add(&mut self, item: &Item) {
        match item {
            Item::Constraint { hole, label } => {
                let [left, right] = [*hole, *label].map(|term| self.variable(term).unwrap_or_else(|| self.handle()));
                self.new.mrs.handle_constraints.push(Constraint { left, relation: "qeq".into(), right });
            }
            Item::Predication { name, roles, original, .. } => {
                let mut predication = match original.map(|place| self.found.places[place]) {
                    Some(Place::Predication(number)) => self.old.mrs.predications[number].clone(),
                    _ => self.blank(),
                };
                if let Some((predicate, quoted)) = name.and_then(|term| self.predicate(term, original.is_some())) {
                    predication.predicate = predicate;
                    predication.quoted = quoted;
                }
                roles.iter().for_each(|(role, term)| self.fill(&mut predication, role, *term, original.is_some()));
                // SimpleMRS has a quantifier's body after its restriction.
                predication.arguments.sort_by(|(a, _), (b, _)| (a == "BODY", a).cmp(&(b == "BODY", b)));
                self.new.mrs.predications.push(predication);
            }
        }
    }

    /// A new predication, which spans all that it replaces.
    fn blank(&mut self) -> Predication {
        let span = |place: &Place| match *place {
            Place::Predication(number) => self.old.mrs.predications[number].span.clone(),
            Place::Constraint(_) => None,
        };
        let spans = self.found.places[..self.rule.ends[0]].iter().filter_map(span);
        let span = spans.reduce(|a: Range<usize>, b| a.start.min(b.start)..a.end.max(b.end));
        Predication { predicate: String::new(), quoted: true, label: self.handle(), arguments: Vec::new(), span }
    }

    fn handle(&mut self) -> usize {
        self.new.variables.push(self.rewriter.layout.handle(self.rewriter.types));
        self.new.variables.len() - 1
    }

    /// The predicate and whether it is quoted. A copy keeps its own where the rule gives none.
    fn predicate(&self, term: usize, is_copy: bool) -> Option<(String, bool)> {
        let own = &self.rule.terms[term];
        match (own.replacement, self.bindings[term]) {
            (None, Some(Binding::Predicate(number))) => {
                let matched = &self.old.mrs.predications[number];
                Some((matched.predicate.clone(), matched.quoted))
            }
            (None, None) if is_copy && !own.sort.is_atomic() => None,
            _ => {
                let sort = self.value(term);
                Some((Value::of(sort, self.rewriter.types).text, sort.kind() == Kind::String))
            }
        }
    }

    fn fill(&mut self, predication: &mut Predication, role: &str, term: usize, is_copy: bool) {
        let own = &self.rule.terms[term];
        if is_copy && self.bindings[term].is_none() {
            // A copy has its own variable here, for the rule to change.
            match predication.arguments.iter().find(|(known, _)| known == role) {
                _ if role == "LBL" => self.bindings[term] = Some(Binding::Variable(predication.label)),
                Some((_, Argument::Variable(variable))) => self.bindings[term] = Some(Binding::Variable(*variable)),
                Some(_) if own.replacement.is_none() => return,
                _ => {}
            }
        }
        // A role that the input lacks is not passed on.
        if own.is_sought && own.replacement.is_none() && self.bindings[term].is_none() {
            return;
        }
        let constant = |sort| Argument::Constant(Value::of(sort, self.rewriter.types).text);
        match (self.variable(term).map_or_else(|| constant(self.value(term)), Argument::Variable), role) {
            (Argument::Variable(variable), "LBL") => predication.label = variable,
            (_, "LBL") => {}
            (argument, _) => {
                predication.arguments.retain(|(known, _)| known != role);
                predication.arguments.push((role.to_owned(), argument));
            }
        }
    }

    fn value(&self, term: usize) -> Sort {
        let own = &self.rule.terms[term];
        own.replacement.unwrap_or(if let Some(Binding::Value(sort)) = self.bindings[term] { sort } else { own.sort })
    }

    /// The variable of a term, with what the output says of it. It is made if the term has matched nothing.
    fn variable(&mut self, term: usize) -> Option<usize> {
        let Rewriter { layout, types, .. } = *self.rewriter;
        let own = &self.rule.terms[term];
        let number = match self.bindings[term] {
            Some(Binding::Variable(number)) => number,
            Some(_) => return None,
            None => {
                let sort = types.meet(self.value(term), layout.variables)?;
                self.bindings[term] = Some(Binding::Variable(self.new.variables.len()));
                self.new.variables.push(Typed { sort, properties: Vec::new(), shown: None });
                self.new.variables.len() - 1
            }
        };
        let mut changed = self.new.variables[number].clone();
        changed.sort = own.replacement.unwrap_or(changed.sort);
        for (path, term) in &own.properties {
            let is_replaced = self.rule.terms[*term].replacement.is_some();
            let value = self.value(*term);
            match changed.properties.iter_mut().find(|(known, _)| known == path) {
                Some((_, known)) if is_replaced => *known = value,
                Some((_, known)) => *known = types.meet(*known, value).unwrap_or(*known),
                None if is_replaced || self.bindings[*term].is_some() => changed.properties.push((path.clone(), value)),
                None => {}
            }
        }
        if changed != self.new.variables[number] {
            self.new.variables[number] = Typed { shown: None, ..changed };
        }
        Some(number)
    }
}
