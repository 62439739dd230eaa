//! Starred members on the heap: making room for one more repeat, and closing the list.
//!
//! A member's cursor holds its repeats so far, with an open end. Where the rule ties the list to a valence list, adding
//! a repeat fails unless the head expects one, and the repeat then has all that the head asks of it.

use crate::grammar::{Member, MemberOrder, Move, Rule, Side};
use crate::machine::{Env, Machine, Mode, Step, Stop};
use crate::structure::{Heap, Node, Restrictor, Sort, Structure};

/// Ends the repeats of the starred members that are `closing`.
pub(super) fn close(machine: &mut Machine, rule: &Rule, env: Env, closing: impl Fn(usize) -> bool) -> Step {
    for (position, member) in rule.members.iter().enumerate() {
        if let Some(cursor) = member.cursor.filter(|_| closing(position)) {
            machine.close_list(env.arc(cursor + 1))?;
            machine.heap.unify(env.arc(cursor), env.arc(Rule::slot(position)))?;
        }
    }
    Ok(())
}

/// A frame like `env` whose repeat slot holds the next repeat.
pub(super) fn open_repeat(machine: &mut Machine, order: MemberOrder, env: Env, next: Move) -> Step<Env> {
    let rule = order.rule;
    let member = &rule.members[next.member];
    let repeat = machine.heap.leaf(Sort::TOP);
    let mut slots = machine.heap.cells().arguments(env);
    slots[rule.repeat_slot()] = repeat;
    let scope = rule.repeat_scope(machine, member, env);
    machine.impose(&member.description, scope, Mode::Value, repeat)?;
    if let Some(cursor) = member.cursor {
        if next.side == Side::Left {
            slots[cursor] = machine.list(&[repeat], Some(slots[cursor]))?;
        } else {
            let first;
            (first, slots[cursor + 1]) = machine.split_list(slots[cursor + 1])?;
            machine.heap.unify(first, repeat)?;
        }
    }
    let frame = machine.heap.compound(Sort::TUPLE, &slots);
    check_segment(machine, order, frame, next.member).map(|()| frame)
}

/// A repeat without the features that its rule cannot read, so that rules which are half built from look-alikes pack.
pub(super) fn readable_part(heap: &mut Heap, member: &Member, repeat: &Structure) -> Option<Structure> {
    let read = member.features_read.as_ref().filter(|_| repeat.pending().is_empty())?;
    let before = heap.mark();
    let whole = heap.load(repeat);
    let part = (heap.sort(whole) == Sort::BUNDLE && !heap.is_cyclic(whole)).then(|| {
        let arcs = heap.cells().arcs(whole).filter(|(feature, _)| read.contains(feature));
        let (features, values): (Vec<_>, Vec<_>) = arcs.unzip();
        let part = heap.skeleton(Sort::BUNDLE, &features);
        values.into_iter().enumerate().for_each(|(place, value)| heap.forward(part.arc(place), value));
        heap.freeze_with(part, Vec::new(), Restrictor::NONE)
    });
    heap.undo(before);
    part
}

/// Fails where repeats that may still grow at the left fit nowhere in the list that they must end up in.
pub(super) fn check_segment(machine: &mut Machine, order: MemberOrder, env: Env, position: usize) -> Step {
    let Member { cursor: Some(cursor), .. } = order.rule.members[position] else { return Ok(()) };
    if order.rule.grows_rightward(position, order.key) {
        return Ok(());
    }
    let mut rest: Node = env.arc(Rule::slot(position));
    for _ in 0..machine.heap.size() {
        if machine.heap.unifiable(rest, env.arc(cursor)) {
            return Ok(());
        }
        rest = machine.split_list(rest)?.1;
    }
    Err(Stop::Fail)
}
