//! Rules half done: what a rule says ahead of its daughters, and the heap's view of one use of it.

use std::sync::Arc;

use crate::grammar::{MOTHER, Rule};
use crate::machine::{Alternatives, Code, Env, Fallible, Machine, Mode, Step, Stop, conclude};
use crate::structure::{Heap, Node, Restrictor, Sort, Structure};

/// More alternatives than this are left for the daughters to settle.
const MOST_FRAMES: usize = 32;

/// Environments of a rule, of which one subsumes each of its local trees.
pub(crate) struct Outline {
    pub frames: Vec<Arc<Structure>>,
    /// Whether the frames leave out part of the rule, which may then pass meanings on unseen.
    pub opaque: bool,
}

impl Outline {
    pub fn of(rule: &Rule, machine: &mut Machine) -> Fallible<Self> {
        let pure = rule.members.iter().all(|member| member.description.is_pure(Mode::Value))
            && rule.mother.iter().all(|code| code.is_pure(Mode::Result));
        let frames = frames(rule, machine, true)?;
        if frames.len() <= MOST_FRAMES {
            return Ok(Self { frames, opaque: !pure });
        }
        Ok(Self { frames: self::frames(rule, machine, false)?, opaque: true })
    }
}

fn frames(rule: &Rule, machine: &mut Machine, choose: bool) -> Fallible<Vec<Arc<Structure>>> {
    machine.reset();
    let (env, mut frames) = (machine.environment(rule.slots), Alternatives::default());
    let members = rule.members.iter().enumerate().filter(|(_, member)| !member.starred);
    let members = members.map(|(position, member)| (&member.description, Mode::Value, Rule::slot(position)));
    let mut codes = members.chain(rule.mother.iter().map(|code| (code, Mode::Result, MOTHER)));
    let imposed = codes.try_for_each(|(code, mode, slot)| {
        machine.approximate = !(choose && code.is_pure(mode));
        machine.impose(code, env, mode, env.arc(slot))
    });
    machine.approximate = !choose;
    let outcome = imposed.and_then(|()| {
        machine.settle(&mut |machine, ()| {
            if machine.heap.sort(env.arc(MOTHER)) == machine.program.undef {
                return Err(Stop::Fail);
            }
            let frame = machine.heap.freeze(env, Restrictor::NONE);
            frames.insert(machine, frame)?;
            if frames.len() > MOST_FRAMES { Err(Stop::Enough) } else { Ok(()) }
        })
    });
    machine.approximate = false;
    conclude(outcome).map(|()| frames.into_vec())
}

/// One use of a rule, on the heap.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    /// The member that it waits for.
    pub expected: Node,
    /// The whole meaning, whose parts the rest shares.
    pub meaning: Node,
    pub env: Env,
    /// The open end of the list of a starred member that has begun.
    pub end: Node,
}

impl Frame {
    pub fn new(heap: &mut Heap, outline: &Structure, meaning: Node) -> Self {
        let (env, unused) = (load(heap, outline), heap.leaf(Sort::TOP));
        Self { expected: unused, meaning, env, end: unused }
    }

    pub fn load(heap: &mut Heap, stored: &Structure) -> Self {
        let root = load(heap, stored);
        Self { expected: root.arc(0), meaning: root.arc(1), env: heap.resolve(root.arc(2)), end: root.arc(3) }
    }

    /// Stores it, with what is expected as the first arc.
    pub fn freeze(self, heap: &mut Heap) -> Structure {
        let root = heap.compound(Sort::TUPLE, &[self.expected, self.meaning, self.env, self.end]);
        heap.freeze(root, Restrictor::NONE)
    }

    pub fn mother(self) -> Node {
        self.env.arc(MOTHER)
    }

    pub fn member(self, member: usize) -> Node {
        self.env.arc(Rule::slot(member))
    }

    /// Calls `next` for each way to want one more repeat of a starred member, whose list is open at `end`.
    pub fn repeat<'g>(
        self,
        machine: &mut Machine<'g>,
        (rule, member): (&Rule, usize),
        next: &mut dyn FnMut(&mut Machine<'g>, Self) -> Step,
    ) -> Step {
        let (expected, end) = machine.split_list(self.end)?;
        let scope = rule.repeat_scope(machine, &rule.members[member], self.env);
        let description: &Code = &rule.members[member].description;
        machine.approximate = !(machine.shortcuts && description.is_pure(Mode::Value));
        let outcome = machine.impose(description, scope, Mode::Value, expected);
        let outcome =
            outcome.and_then(|()| machine.settle(&mut |machine, ()| next(machine, Self { expected, end, ..self })));
        machine.approximate = true;
        outcome
    }
}

/// Loads a structure, and gives the node that its arcs follow.
pub(super) fn load(heap: &mut Heap, stored: &Structure) -> Node {
    let root = heap.load(stored);
    heap.resolve(root)
}

/// Runs `work` on an empty heap, where nothing runs whose outcome depends on the order. `None` stands for a failure.
pub(super) fn filter<'g, T>(
    machine: &mut Machine<'g>,
    work: impl FnOnce(&mut Machine<'g>) -> Step<T>,
) -> Fallible<Option<T>> {
    machine.reset();
    machine.approximate = true;
    let outcome = work(machine);
    machine.approximate = false;
    match outcome {
        Err(Stop::Error(cause)) => Err(cause),
        outcome => Ok(outcome.ok()),
    }
}

/// Lets all that is certain follow from the last unification. Within [`filter`] there is just one outcome.
pub(super) fn propagate(machine: &mut Machine) -> Step {
    machine.settle(&mut |_, ()| Ok(()))
}
