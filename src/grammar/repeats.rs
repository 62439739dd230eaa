//! Which features a rule can read of the repeats of a starred member.
//!
//! A half-built rule holds its repeats so far. If each of n words has two entries, that makes 2ⁿ of them, unless what
//! tells the entries apart is left out. It may be left out where the list is unused, or only goes to templates that
//! walk down it and match each item against a pattern.

use super::Rule;
use crate::machine::{Code, Op, Program};
use crate::structure::{Feature, Sort, descend};

/// The features at the top of a repeat that can matter to the mother, or `None` where any might.
pub(super) fn features_read(rule: &Rule, member: usize, program: &Program) -> Option<Box<[Feature]>> {
    let mut survey = Survey { program, features: Vec::new(), folds: Vec::new() };
    (rule.ordered && rule.members[member].starred).then_some(())?;
    survey.item(&rule.members[member].description)?;
    rule.codes().try_for_each(|code| survey.uses(code, Rule::slot(member)))?;
    Some(survey.features.into())
}

struct Survey<'a> {
    program: &'a Program,
    features: Vec<Feature>,
    /// The templates, each with a parameter, that have been looked into.
    folds: Vec<(usize, usize)>,
}

impl Survey<'_> {
    /// A pattern for one repeat, which must not hold on to the repeat itself.
    fn item(&mut self, pattern: &Code) -> Option<()> {
        match &pattern.op {
            Op::Leaf(Sort::TOP | Sort::BUNDLE) => {}
            Op::Bundle(Sort::BUNDLE, features, _) => self.features.extend(features),
            Op::And(parts) => parts.iter().try_for_each(|part| descend(|| self.item(part)))?,
            Op::Or(parts) => parts.iter().try_for_each(|part| descend(|| self.item(part)))?,
            Op::Call(template, _) => {
                let template = Some(&self.program.templates[*template]).filter(|it| !it.recursive)?;
                template.clauses.iter().try_for_each(|clause| descend(|| self.item(&clause.body)))?;
            }
            _ => return None,
        }
        Some(())
    }

    /// An expression in which the list in `slot` may only be the argument of a fold.
    fn uses(&mut self, code: &Code, slot: usize) -> Option<()> {
        let is_list = |code: &Code| matches!(code.op, Op::Variable(it) if it == slot);
        let mut outcome = (!is_list(code)).then_some(());
        let mut place = 0;
        code.for_each_part(|part| {
            outcome = outcome.and_then(|()| match code.op {
                Op::Call(template, _) if is_list(part) => descend(|| self.fold(template, place)),
                _ => descend(|| self.uses(part, slot)),
            });
            place += 1;
        });
        outcome
    }

    /// A template with one clause for the empty list and one for any other. It never waits with a whole list, so the
    /// list cannot end up on the mother.
    fn fold(&mut self, template: usize, place: usize) -> Option<()> {
        if self.folds.contains(&(template, place)) {
            return Some(());
        }
        self.folds.push((template, place));
        let [a, b] = &self.program.templates[template].clauses[..] else { return None };
        let step = match (&a.parameters[place].op, &b.parameters[place].op) {
            (Op::Leaf(Sort::NIL), _) => b,
            (_, Op::Leaf(Sort::NIL)) => a,
            _ => return None,
        };
        let Op::List(parts) = &step.parameters[place].op else { return None };
        let [first, Code { op: Op::Variable(rest), .. }] = &parts[..] else { return None };
        let mentions = step.parameters.iter().flat_map(Code::slots).filter(|slot| slot == rest).count();
        (mentions == 1).then_some(())?;
        self.item(first)?;
        self.uses(&step.body, *rest)
    }
}
