//! Evaluating a rule at compile time, as far as that is possible.
//!
//! A *frame* is a tuple of a rule's slots. Where all of a rule is pure, its frames say all that the rule says, and the
//! plan is exact. Otherwise one frame holds what every solution has in common. That still drives the filters and kills
//! edges half built, and the rule itself runs once all its daughters are there.

use std::sync::Arc;

use gelid_syntax::{Diagnostic, Symbol};

use super::evaluate::{compiler, no_value};
use super::{Compiled, MOTHER, Plan, Rule};
use crate::machine::{Alternatives, Env, Machine, Mode, Op, Step, Stop};
use crate::structure::{Feature, Hierarchy, Node, Restrictor, Sort, Structure};

/// More alternatives than this are left for the daughters to settle.
const MOST_FRAMES: usize = 32;

pub(super) fn compile(grammar: &Compiled, diagnostics: &mut Vec<Diagnostic>) -> Vec<Plan> {
    let mut machine = compiler(&grammar.program);
    let mut plan = |rule: &Rule| {
        let key = rule.key(grammar);
        let pure = rule.members.iter().all(|member| member.description.is_pure(Mode::Value))
            && rule.mother.iter().all(|code| code.is_pure(Mode::Result));
        // A global `lp` judges the daughters as the whole rule leaves them, so they must all be at hand.
        let feasible = pure && machine.shortcuts && (rule.ordered || grammar.precedence.is_empty());
        let exact = feasible.then(|| rule.frames(&mut machine, key, Scope::All).ok()).flatten();
        let (exact, frames) =
            (exact.is_some(), exact.map_or_else(|| rule.frames(&mut machine, key, Scope::Filter), Ok));
        let what = format!("the rule `{}`", rule.name.symbol);
        match &frames {
            Err(Stop::Error(cause)) => {
                diagnostics.push(cause.clone().label(rule.name.span, format!("while evaluating {what}")))
            }
            Ok(frames) if frames.is_empty() => {
                let error = no_value(&machine, (&what, rule.name.span));
                let is_fuller = |other: &Rule| other.name == rule.name && other.members.len() > rule.members.len();
                diagnostics.push(if grammar.rules.iter().any(is_fuller) {
                    never_applies(&format!("{what}, without an optional daughter,"), error)
                        .note("the label of an absent daughter is `NULL`, and so is all that contains it")
                        .help("test for the daughter, as in `conditional(unifiable(d, [f: @F]), [f: @F], [])`")
                } else if rule.fails_a_condition(&mut machine) {
                    never_applies(&what, error)
                } else {
                    error
                });
            }
            _ => {}
        }
        Plan { frames: frames.unwrap_or_default(), exact, key }
    };
    grammar.rules.iter().map(|rule| if rule.faulty { Plan::default() } else { plan(rule) }).collect()
}

/// A rule whose condition is never met is true in every model, so it is useless rather than wrong.
fn never_applies(what: &str, cause: Diagnostic) -> Diagnostic {
    let mut warning = Diagnostic::warning("rule-never-applies", format!("{what} can never apply"));
    warning.labels = cause.labels;
    warning
}

/// How much of a rule goes into its frames.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    All,
    /// What is certain of the members.
    Filter,
    /// What is certain of the members and the mother.
    Outline,
    /// What the members' own descriptions make certain.
    Descriptions,
}

impl Rule {
    /// The plan for `--plain`, which does nothing ahead but to try each daughter on its own description.
    pub fn plain_plan(&self, grammar: &Compiled, machine: &mut Machine) -> &Plan {
        let _names = grammar.names.enter();
        self.plain_plan.get_or_init(|| Plan {
            frames: self.frames(machine, None, Scope::Descriptions).unwrap_or_default(),
            ..Plan::default()
        })
    }

    /// One frame that subsumes the mother and the members of every local tree of this rule.
    pub fn outline(&self, machine: &mut Machine) -> Option<Arc<Structure>> {
        self.frames(machine, None, Scope::Outline).ok()?.pop()
    }

    /// Whether its body works out to `undef`, rather than to no value at all, on daughters that fit their descriptions.
    fn fails_a_condition(&self, machine: &mut Machine) -> bool {
        let Some(body) = self.mother.last().filter(|body| !matches!(body.op, Op::Leaf(_))) else { return false };
        machine.reset();
        let env = machine.environment(self.slots);
        let undefined = machine.succeeds(|machine, found| {
            machine.approximate = true;
            let mut described = (self.members.iter().enumerate()).filter(|(_, member)| !member.starred);
            let outcome = described.try_for_each(|(position, member)| {
                machine.impose(&member.description, env, Mode::Value, env.arc(Self::slot(position)))
            });
            machine.approximate = false;
            outcome?;
            machine.evaluate(body, env, Mode::Value, &mut |machine, value| {
                if machine.heap.sort(value) == machine.program.undef { found(machine, ()) } else { Err(Stop::Fail) }
            })
        });
        matches!(undefined, Ok(true))
    }

    fn key(&self, grammar: &Compiled) -> Option<usize> {
        // Members with gaps are placed by their first tokens, which only works from the left.
        if grammar.discontinuous {
            return None;
        }
        // What a starred member may be is usually up to another daughter, so that one comes first.
        self.head.or_else(|| self.members.iter().position(|member| !member.starred).filter(|_| self.has_stars()))
    }

    /// The daughter that has `KEY-ARG +`, which is how DELPH-IN's grammars say which to find first.
    pub fn marked_key(&self, types: &Hierarchy) -> Option<usize> {
        let cells = self.plan.frames.first()?.cells();
        let feature = Feature::named(Symbol::get("KEY-ARG")?);
        (0..self.members.len()).find(|&member| {
            let mark = types.step((cells, cells.resolve(Node::ROOT).arc(Self::slot(member))), feature);
            mark.is_some_and(|(cells, node)| types.spell(cells.sort(node)) == "+")
        })
    }

    /// Whether the parser only ever adds repeats of a starred member at the right.
    pub fn grows_rightward(&self, member: usize, key: Option<usize>) -> bool {
        key.is_none_or(
            |key| {
                if self.ordered { key < member } else { self.members[member].predecessors >> key & 1 == 1 }
            },
        )
    }

    fn frames(&self, machine: &mut Machine, key: Option<usize>, scope: Scope) -> Step<Vec<Arc<Structure>>> {
        machine.reset();
        machine.approximate = scope != Scope::All;
        let (env, mut frames) = (machine.environment(self.slots), Alternatives::default());
        let outcome = machine.attempt(|machine| {
            for (position, member) in self.members.iter().enumerate() {
                if !member.starred {
                    machine.impose(&member.description, env, Mode::Value, env.arc(Self::slot(position)))?;
                } else if let Some(cursor) = member.cursor {
                    machine.heap.unify(env.arc(cursor), env.arc(cursor + 1))?;
                    if self.grows_rightward(position, key) {
                        machine.heap.unify(env.arc(cursor), env.arc(Self::slot(position)))?;
                    }
                }
            }
            for code in self.mother.iter().filter(|_| scope != Scope::Descriptions) {
                machine.impose(code, env, Mode::Result, env.arc(MOTHER))?;
            }
            machine.settle(&mut |machine, ()| {
                if machine.heap.sort(env.arc(MOTHER)) == machine.program.undef {
                    return Err(Stop::Fail);
                }
                let frame = self.freeze_frame(
                    machine,
                    env,
                    matches!(scope, Scope::All | Scope::Outline),
                    |_| false,
                    Restrictor::NONE,
                );
                frames.insert(machine, frame)?;
                if frames.len() > MOST_FRAMES { Err(Stop::Enough) } else { Ok(()) }
            })
        });
        machine.approximate = false;
        outcome.map(|_| frames.into_vec())
    }

    /// Stores the slots that still matter: not the members that are `done`, and the mother only if it is wanted.
    pub fn freeze_frame(
        &self,
        machine: &mut Machine,
        env: Env,
        mother: bool,
        done: impl Fn(usize) -> bool,
        restrictor: &Restrictor,
    ) -> Structure {
        let starred = || self.members.iter().filter(|member| member.starred);
        let shared = || {
            starred().flat_map(|member| {
                member.outer.iter().copied().chain(member.cursor.into_iter().flat_map(|at| [at, at + 1]))
            })
        };
        let size = shared()
            .chain(starred().map(|_| self.repeat_slot()))
            .fold(self.repeat_slot(), |size, slot| size.max(slot + 1));
        let frame = machine.heap.blank(Sort::TUPLE, size);
        let open =
            (0..self.members.len()).filter(|&member| self.members[member].starred || !done(member)).map(Self::slot);
        for slot in mother.then_some(MOTHER).into_iter().chain(open).chain(shared()) {
            machine.heap.forward(frame.arc(slot), env.arc(slot));
        }
        machine.heap.freeze(frame, restrictor)
    }
}
