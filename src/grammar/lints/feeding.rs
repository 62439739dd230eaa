//! Which words and rules can be daughters of which rules, and the rules that this leaves out.
//!
//! It is judged on outlines, which say less than the rules do. So a rule that is left out here is certainly useless.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, Symbol, Text};
use rustc_hash::{FxHashMap, FxHashSet};

use super::names::slips;
use crate::grammar::{Compiled, MOTHER, Rule};
use crate::machine::Machine;
use crate::structure::{Kind, Node, Restrictor, Sort, Structure};

/// A grammar with more definitions than this has rules from a library, or rules for words that it has yet to get.
const LARGE: usize = 800;

/// The mother and the members of a rule, each on its own. A starred member is an open value.
pub(super) struct Parts {
    pub outline: Arc<Structure>,
    pub mother: Arc<Structure>,
    pub members: Vec<Arc<Structure>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Want {
    /// No word or mother fits this member.
    Member(usize),
    /// Only the mothers of rules that are starved themselves fit.
    Rules,
}

pub(super) struct Feeding<'g> {
    pub grammar: &'g Compiled,
    pub machine: Machine<'g>,
    /// `None` for a rule that loading has found to fail on all daughters.
    pub parts: Vec<Option<Parts>>,
    words: Vec<Arc<Structure>>,
    /// For each rule, whether it is known to be of no use.
    pub idle: Vec<bool>,
}

impl<'g> Feeding<'g> {
    pub fn new(grammar: &'g Compiled, mut machine: Machine<'g>, mut words: Vec<Arc<Structure>>) -> Self {
        let mut split = |rule: &Rule| {
            let outline = rule.outline(&mut machine)?;
            machine.reset();
            let (heap, frame) = (&mut machine.heap, outline.cells().resolve(Node::ROOT));
            heap.load(&outline);
            let open = heap.leaf(Sort::TOP);
            let mother = heap.freeze_with(frame.arc(MOTHER), Vec::new(), &grammar.removed).into();
            let members = rule.members.iter().enumerate().map(|(position, member)| {
                let node = if member.starred { open } else { frame.arc(Rule::slot(position)) };
                heap.freeze_with(node, Vec::new(), Restrictor::NONE).into()
            });
            Some(Parts { members: members.collect(), outline, mother })
        };
        let (parts, mut seen) = (grammar.rules.iter().map(&mut split).collect(), FxHashSet::default());
        words.retain(|word| seen.insert(word.clone()));
        Self { grammar, machine, parts, words, idle: vec![false; grammar.rules.len()] }
    }

    pub fn is_large(&self) -> bool {
        self.grammar.module.definitions.len() > LARGE
    }

    fn category(&self, structure: &Structure) -> Option<Sort> {
        let cells = structure.cells();
        cells
            .get(Node::ROOT, self.grammar.program.cat)
            .map(|cat| cells.sort(cat))
            .filter(|sort| sort.kind() == Kind::Atom)
    }

    pub fn unifiable(&mut self, a: &Structure, b: &Structure) -> bool {
        if self.category(a).zip(self.category(b)).is_some_and(|(a, b)| a != b) {
            return false;
        }
        self.machine.reset();
        let (a, b) = (self.machine.heap.load(a), self.machine.heap.load(b));
        self.machine.heap.unify(a, b).is_ok()
    }

    fn mothers(&self, rules: impl IntoIterator<Item = usize>) -> Vec<Arc<Structure>> {
        rules.into_iter().filter_map(|rule| Some(self.parts[rule].as_ref()?.mother.clone())).collect()
    }

    /// For each rule, why nothing built from the words can fill it.
    fn starved(&mut self) -> Vec<Option<Want>> {
        let mut hungry = FxHashMap::<Arc<Structure>, Vec<(usize, usize)>>::default();
        let mut waiting: Vec<Vec<usize>> = vec![Vec::new(); self.parts.len()];
        for (rule, parts) in self.parts.iter().enumerate().filter_map(|(rule, parts)| Some((rule, parts.as_ref()?))) {
            for member in (0..parts.members.len()).filter(|&member| !self.grammar.rules[rule].members[member].starred) {
                hungry.entry(parts.members[member].clone()).or_default().push((rule, member));
                waiting[rule].push(member);
            }
        }
        let mut hungry: Vec<_> = hungry.into_iter().collect();
        // Mothers come last in, and so first out: they say less than words, and fill more.
        let mut supply =
            [self.words.clone(), self.mothers((0..waiting.len()).filter(|&it| waiting[it].is_empty()))].concat();
        while let Some(edge) = supply.pop().filter(|_| !hungry.is_empty()) {
            let fed: Vec<_> = hungry.extract_if(.., |(wanted, _)| self.unifiable(wanted, &edge)).collect();
            for (rule, member) in fed.into_iter().flat_map(|(_, places)| places) {
                waiting[rule].retain(|&other| other != member);
                supply.extend(self.mothers(waiting[rule].is_empty().then_some(rule)));
            }
        }
        // Where no mother at all fills a member, that one is the cause.
        let mothers = self.mothers(0..waiting.len());
        let mut cause = |(rule, members): (usize, Vec<usize>)| {
            let wanted = self.parts[rule].as_ref()?.members.clone();
            let is_unmade = |&member: &usize| !mothers.iter().any(|mother| self.unifiable(&wanted[member], mother));
            members.iter().copied().find(is_unmade).map(Want::Member).or(members.first().map(|_| Want::Rules))
        };
        waiting.into_iter().enumerate().map(&mut cause).collect()
    }

    /// For each rule, whether its mother can be part of a start.
    fn reaching(&mut self) -> Vec<bool> {
        let mut reaches: Vec<_> =
            self.parts.iter().map(|parts| parts.is_none() || self.grammar.starts.is_empty()).collect();
        let (mut wanted, mut seen) = (self.grammar.starts.clone(), FxHashSet::default());
        if self.parts.iter().any(Option::is_none) {
            // What such a rule would take is unknown, and it has its own warning.
            return vec![true; reaches.len()];
        }
        while let Some(want) = wanted.pop() {
            for (rule, reaches) in reaches.iter_mut().enumerate().filter(|(_, reaches)| !**reaches) {
                let Some(mother) = self.parts[rule].as_ref().map(|parts| parts.mother.clone()) else { continue };
                if self.unifiable(&want, &mother) {
                    *reaches = true;
                    let members = self.parts[rule].iter().flat_map(|parts| &parts.members);
                    wanted.extend(members.filter(|&member| seen.insert(member.clone())).cloned());
                }
            }
        }
        reaches
    }

    /// Warns of rules that are of no use, and gives the names of those for which that is no likely mistake.
    pub fn check(&mut self, warnings: &mut Vec<Diagnostic>) -> Vec<Text> {
        if self.words.is_empty() {
            return Vec::new();
        }
        let (rules, starved, reaches) = (&self.grammar.rules, self.starved(), self.reaching());
        self.idle = starved.iter().zip(reaches).map(|(want, reaches)| want.is_some() || !reaches).collect();
        let mothers = self.mothers(0..rules.len());
        let made: FxHashSet<_> = self.words.iter().chain(&mothers).filter_map(|it| self.category(it)).collect();
        let members = self.parts.iter().flatten().flat_map(|parts| &parts.members);
        let taken: FxHashSet<_> = members.chain(&self.grammar.starts).filter_map(|it| self.category(it)).collect();
        let is_echo =
            starved.iter().flatten().any(|&want| want != Want::Rules) || self.parts.iter().any(Option::is_none);
        let mut excused = Vec::new();
        for (number, rule) in rules.iter().enumerate().filter(|&(number, _)| self.idle[number]) {
            let Some(parts) = &self.parts[number] else { continue };
            let (category, known) = match starved[number] {
                Some(Want::Member(member)) => (self.category(&parts.members[member]), &made),
                Some(Want::Rules) => (None, &made),
                None => (self.category(&parts.mother), &taken),
            };
            let stray = category.filter(|category| !known.contains(category)).map(Sort::symbol);
            let meant = stray.and_then(|stray| slips(stray, known.iter().map(|sort| sort.symbol())).next());
            if self.is_large() && meant.is_none() {
                excused.push(rule.name.symbol.text());
            } else if !(is_echo && starved[number] == Some(Want::Rules) || is_silent(rule, starved[number])) {
                let mut warning =
                    starved[number].map_or_else(|| unreachable(rule, stray), |want| never_applies(rule, want, stray));
                warning.help = meant.map(|meant| format!("did you mean `{meant}`?")).or(warning.help);
                warnings.push(warning);
            }
        }
        excused
    }
}

/// An empty terminal has a warning of its own.
fn is_silent(rule: &Rule, want: Option<Want>) -> bool {
    matches!(want, Some(Want::Member(member)) if !rule.members[member].tokens.is_empty())
}

/// `stray` is the category of the member, where nothing has it.
fn never_applies(rule: &Rule, want: Want, stray: Option<Symbol>) -> Diagnostic {
    let warning = Diagnostic::warning("rule-never-applies", format!("the rule `{}` can never apply", rule.name.symbol));
    let Want::Member(member) = want else {
        let warning = warning.label(rule.name.span, "it needs a daughter that only rules like itself can build");
        return warning.help("add a word or a rule that ends the recursion");
    };
    let wanted = stray.map_or(format!("what daughter {} must be", member + 1), |name| format!("the category `{name}`"));
    let warning = warning.label(rule.name.span, "defined here");
    let warning = warning.label(rule.members[member].span, format!("no word or rule gives {wanted}"));
    warning.help("add a word or a rule that fits, or remove the rule")
}

/// `stray` is the category of the mother, where nothing takes it.
fn unreachable(rule: &Rule, stray: Option<Symbol>) -> Diagnostic {
    let message = format!("the rule `{}` can never reach the start", rule.name.symbol);
    let label = match stray {
        Some(name) => format!("no rule or start takes the category `{name}`"),
        None => "its mother fits no start, and no rule that leads to one".into(),
    };
    let warning = Diagnostic::warning("unreachable-rule", message).label(rule.name.span, label);
    warning.help("let a rule or a start take its mother, or remove the rule")
}
