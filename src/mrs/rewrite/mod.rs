//! Rewriting an MRS by rules, which serves to check idioms, to clean up after parsing and to fix up before generation.
//!
//! A rule matches its input and its context with different predications and handle constraints. Unless its filter then
//! matches as well, it takes the input out and puts the output in. Rules run in order, and each repeats for as long as
//! it matches. Each choice among matches gives a result of its own, and so does leaving out an optional rule.
//!
//! Matching is unification, with three differences. A variable of the rule stands for one variable of the MRS, or for
//! two that are `qeq`. Variables' types count only as far as the VPM tells them apart. And what an output says of a
//! value replaces what was matched, instead of constraining the match.

mod matching;
mod output;
mod rule;

use gelid_syntax::Diagnostic;
use rustc_hash::FxHashSet;

pub(crate) use rule::{Nodes, Part, Rule, predicate_sort};

use super::{Internal, Layout};
use crate::limits::Watch;
use crate::structure::Hierarchy;
use matching::Matcher;

/// How much work one MRS may take: a step is one try of a rule's item, or one predication that is copied.
const MOST_STEPS: usize = 2_000_000;

type Outcome<T> = Result<T, Box<Diagnostic>>;

/// The rewriting of one MRS.
pub(crate) struct Rewriter<'a> {
    layout: &'a Layout,
    types: &'a Hierarchy,
    watch: &'a Watch,
    steps: usize,
}

impl<'a> Rewriter<'a> {
    pub fn new(layout: &'a Layout, types: &'a Hierarchy, watch: &'a Watch) -> Self {
        Self { layout, types, watch, steps: 0 }
    }

    /// The first result that is `wanted`. One without an optional rule comes before those with it.
    pub fn find(
        &mut self,
        rules: &[Rule],
        mrs: Internal,
        mut wanted: impl FnMut(&Internal) -> bool,
    ) -> Outcome<Option<Internal>> {
        let mut agenda = vec![(0, mrs)];
        let mut seen = FxHashSet::default();
        let mut circling = None;
        let mut ends = false;
        'agenda: while let Some((first, mrs)) = agenda.pop() {
            let mut matcher = Matcher::new(self, &mrs);
            for (number, rule) in rules.iter().enumerate().skip(first) {
                let results = matcher.results(rule)?;
                let is_spent = !results.is_empty() && !rule.optional;
                for result in results.into_iter().rev() {
                    if seen.insert((number, result.clone())) {
                        agenda.push((number, result));
                    } else {
                        circling = Some(rule);
                    }
                }
                if is_spent {
                    continue 'agenda;
                }
            }
            if wanted(&mrs) {
                return Ok(Some(mrs));
            }
            ends = true;
        }
        circling.filter(|_| !ends).map_or(Ok(None), |rule| Err(endless(rule)))
    }

    /// Calls `each` for every match of one of the rules, with its number and the places of the predications that its
    /// input and context have matched. `each` says whether it needs no more matches of that rule.
    pub fn matches<'r>(
        &mut self,
        rules: impl Iterator<Item = &'r Rule>,
        mrs: &Internal,
        mut each: impl FnMut(usize, Vec<usize>) -> bool,
    ) -> Outcome<()> {
        let mut matcher = Matcher::new(self, mrs);
        rules.enumerate().try_for_each(|(number, rule)| {
            matcher.each_match(rule, &mut |matcher| Ok(each(number, matcher.matched_predications())))
        })
    }

    fn spend(&mut self, steps: usize, rule: &Rule) -> Outcome<()> {
        let before = self.steps;
        self.steps += steps;
        if self.steps > MOST_STEPS {
            return Err(endless(rule));
        }
        if before >> 12 == self.steps >> 12 { Ok(()) } else { self.watch.check() }
    }
}

fn endless(rule: &Rule) -> Box<Diagnostic> {
    let error = Diagnostic::limit("rewrite-limit", "the rewriting of an MRS does not come to an end");
    let help = "a rule repeats for as long as it matches, so its output must not match it again";
    error.label(rule.name.span, "this rule keeps matching").help(help).into()
}
