//! A compiled mapping rule, and what it makes of items wherever they stand.

use std::sync::Arc;

use fancy_regex::Regex;
use gelid_syntax::ast::Name;
use gelid_syntax::{Diagnostic, Symbol};
use rustc_hash::FxHashMap;

use super::positions::{Arity, Positions};
use super::probes::Probes;
use super::template::{Group, Template};
use crate::machine::{Machine, Step, Stop, conclude};
use crate::structure::{Feature, Hierarchy, Kind, Restrictor, Sort, Structure};

/// The outcome of a step that a limit or a fault of the grammar can stop.
pub(super) type Found<T> = Result<T, Box<Diagnostic>>;

/// The longest string that a rule may build, in bytes.
const LONGEST_STRING: usize = 1 << 16;

/// A regular expression that the string at a path of a member must match.
pub(super) struct Expression {
    pub member: usize,
    pub probe: usize,
    /// The string that it was written as.
    pub text: Sort,
    pub regex: Arc<Regex>,
}

pub(crate) struct Rule {
    pub name: Name,
    pub(super) arity: Arity,
    /// A tuple of the members, the outputs, and the strings that the templates give.
    pub(super) frame: Structure,
    /// For each member, probes and the sorts that it has there.
    pub(super) tests: Vec<Vec<(usize, Sort)>>,
    pub(super) expressions: Vec<Expression>,
    pub(super) templates: Vec<Template>,
    pub(super) positions: Positions,
    /// Whether the neighbours of inputs that nothing replaces become adjacent.
    pub(super) closes_gap: bool,
    /// The rule to go on with after a match, by its name, and by its place where it is another.
    pub(super) target: Option<Name>,
    pub(super) jump: Option<usize>,
}

/// Rules in their order. A definition with several values gives a rule for each.
#[derive(Default)]
pub(crate) struct RuleSet {
    pub rules: Vec<Rule>,
    pub(super) probes: Probes,
}

/// Which strings have matched which regular expressions. It may live as long as the names of those strings do.
#[derive(Default)]
pub(crate) struct Matches(FxHashMap<(Sort, Sort), bool>);

impl Matches {
    const MOST: usize = 1 << 20;
}

impl RuleSet {
    pub fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// What the rules look at first in a value.
    pub fn probe(&self, types: &Hierarchy, value: &Structure) -> Box<[Sort]> {
        self.probes.read(types, value)
    }

    /// The path of one of the probed sorts.
    pub fn path(&self, probe: usize) -> Vec<Feature> {
        self.probes.path(probe)
    }

    /// Why a rule does not [admit](Rule::admits) its first member: each path, what it asks for there, and what is there.
    pub fn misses(&self, rule: &Rule, sorts: &[Sort], types: &Hierarchy) -> Vec<(Vec<Feature>, Sort, Sort)> {
        let clashes =
            |&(probe, sort): &(usize, Sort)| !sorts[probe].is_special() && types.meet(sort, sorts[probe]).is_none();
        let matches = |it: &Expression| {
            sorts[it.probe].kind() == Kind::String
                && it.regex.is_match(&*sorts[it.probe].symbol().text()).unwrap_or(false)
        };
        let expressions =
            rule.expressions.iter().filter(|it| it.member == 0 && !matches(it)).map(|it| (it.probe, it.text));
        let misses = rule.tests[0].iter().copied().filter(clashes).chain(expressions);
        misses.map(|(probe, sort)| (self.path(probe), sort, sorts[probe])).collect()
    }
}

impl Rule {
    pub fn inputs(&self) -> usize {
        self.arity.inputs
    }

    /// Whether a value with these probed sorts may be a member. Unification has the last word.
    #[inline]
    pub fn admits(&self, member: usize, sorts: &[Sort], machine: &mut Machine, matches: &mut Matches) -> Found<bool> {
        if !self.tests[member].iter().all(|&(probe, sort)| machine.heap.may_meet(sort, sorts[probe])) {
            return Ok(false);
        }
        for expression in self.expressions.iter().filter(|it| it.member == member) {
            let string = sorts[expression.probe];
            let matched = match matches.0.get(&(expression.text, string)) {
                Some(&known) => known,
                None => self.test(expression, string, machine, matches)?,
            };
            if !matched {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn test(&self, expression: &Expression, string: Sort, machine: &Machine, matches: &mut Matches) -> Found<bool> {
        machine.watch.check()?;
        let matched = string.kind() == Kind::String
            && expression.regex.is_match(&*string.symbol().text()).map_err(|_| self.exploded(expression))?;
        if matches.0.len() >= Matches::MOST {
            matches.0.clear();
        }
        matches.0.insert((expression.text, string), matched);
        Ok(matched)
    }

    fn exploded(&self, expression: &Expression) -> Diagnostic {
        Diagnostic::limit("regex-limit", format!("a regular expression of `{}` takes too long", self.name.symbol))
            .label(self.name.span, format!("it has `{}`", expression.text.symbol()))
            .help("avoid repeating what itself repeats, before a look-around or a back-reference")
    }

    /// The outputs, if the members unify with the rule. Each member comes with its probed sorts, which the rule
    /// [admits](Rule::admits). This resets the machine.
    pub fn apply(
        &self,
        members: &[(&Structure, &[Sort])],
        machine: &mut Machine,
    ) -> Found<Option<Vec<Arc<Structure>>>> {
        let mut outputs = None;
        machine.reset();
        let frame = machine.heap.load(&self.frame);
        let frame = machine.heap.resolve(frame);
        let mut unify = || -> Step {
            for (member, (value, _)) in members.iter().enumerate() {
                let value = machine.heap.load(value);
                machine.heap.unify(frame.arc(member), value)?;
            }
            for (slot, text) in (members.len() + self.arity.outputs..).zip(self.strings(members)?) {
                machine.heap.narrow(frame.arc(slot), Sort::string(Symbol::new(&text)))?;
            }
            machine.settle(&mut |machine, ()| {
                // Each is copied alone, so that outputs share nothing when they meet again.
                let store = |output| machine.heap.freeze(frame.arc(members.len() + output), Restrictor::NONE).into();
                outputs = Some((0..self.arity.outputs).map(store).collect());
                Err(Stop::Enough)
            })
        };
        conclude(unify())?;
        Ok(outputs)
    }

    /// What the templates give.
    fn strings(&self, members: &[(&Structure, &[Sort])]) -> Found<Vec<String>> {
        if self.templates.is_empty() {
            return Ok(Vec::new());
        }
        let texts: Vec<_> = self.expressions.iter().map(|it| members[it.member].1[it.probe].symbol().text()).collect();
        let mut captures = Vec::new();
        for (expression, text) in self.expressions.iter().zip(&texts) {
            captures.push(expression.regex.captures(&**text).map_err(|_| self.exploded(expression))?);
        }
        let captured = |Group { expression, number }| {
            captures[expression].as_ref().and_then(|groups| groups.get(number)).map_or("", |found| found.as_str())
        };
        let strings: Vec<_> = self.templates.iter().map(|template| template.fill(captured)).collect();
        if strings.iter().any(|text| text.len() > LONGEST_STRING) {
            let message = format!("the rule `{}` builds a string of over {LONGEST_STRING} bytes", self.name.symbol);
            return Err(self.runaway(message).into());
        }
        Ok(strings)
    }

    pub(super) fn runaway(&self, message: String) -> Diagnostic {
        Diagnostic::limit("mapping-limit", message)
            .label(self.name.span, "this rule keeps applying")
            .help("give its outputs a feature that its inputs may not have")
    }
}
