//! The wants that have no position yet, and what each sign makes of them all.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Halt, Method, Outcome, SignId, WantId};
use super::progress::Side;
use crate::model::{Cover, PartId};
use crate::structure::Sort;

/// A want of a rule that has no members so far, or only the empty ones of `part`.
#[derive(Clone, Copy)]
pub(super) struct Starter {
    pub part: Option<PartId>,
    pub want: WantId,
    /// Whether its rule has other frames.
    pub forked: bool,
}

/// Starters that apply to the same edges.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Group {
    /// Rules that need more tokens on these sides.
    Phrasal { left: bool, right: bool },
    /// Lexical rules that leave the spelling alone.
    Lexical,
    /// One spelling rule.
    Spelling(u32),
}

impl Group {
    const PHRASAL: [(bool, bool); 4] = [(false, false), (false, true), (true, false), (true, true)];
}

#[derive(Default)]
pub(super) struct Starters {
    groups: FxHashMap<Group, Vec<Starter>>,
    /// Those of a group that suit a category.
    suited: FxHashMap<(Group, Sort), Vec<Starter>>,
    known: FxHashMap<(Group, SignId), Range<u32>>,
    /// The phrasal groups that have starters.
    phrasal: Vec<(bool, bool)>,
    pub started: Vec<(Starter, Outcome)>,
}

impl Starters {
    pub fn add(&mut self, automaton: &Automaton, starter: Starter) {
        let want = automaton.want(starter.want);
        let course = automaton.course(want.state.rule);
        let needs = |side| {
            automaton.method != Method::Plain && course.needs(course.after(want.state.progress, want.next, false), side)
        };
        let group = match (course.rule.spelling, course.rule.lexical) {
            (true, _) => Group::Spelling(want.state.rule),
            (_, true) => Group::Lexical,
            _ => Group::Phrasal { left: needs(Side::Left), right: needs(Side::Right) },
        };
        self.groups.entry(group).or_default().push(starter);
        self.phrasal = Group::PHRASAL.to_vec();
        self.phrasal.retain(|&(left, right)| self.groups.contains_key(&Group::Phrasal { left, right }));
    }

    /// The phrasal group at this place among them, and whether an edge leaves it room in a sentence of `length`.
    pub fn phrasal(&self, place: usize, cover: Cover, length: u32) -> Option<(Group, bool)> {
        let &(left, right) = self.phrasal.get(place)?;
        let room = (!left || cover.first > 0) && (!right || cover.end < length || cover.has_gaps());
        Some((Group::Phrasal { left, right }, room))
    }

    pub fn size(&self) -> usize {
        3 * (self.started.len() + self.known.len())
    }

    /// The places among [`Starters::started`] of what a sign makes of a group.
    pub fn start(&mut self, automaton: &mut Automaton, group: Group, sign: SignId) -> Result<Range<u32>, Halt> {
        if let Some(known) = self.known.get(&(group, sign)).filter(|_| automaton.method != Method::Plain) {
            automaton.statistics.remembered += 1;
            return Ok(known.clone());
        }
        let (first, category) = (self.started.len() as u32, automaton.sign(sign).category);
        let suited = self.suited.entry((group, category)).or_insert_with(|| {
            let suits = |starter: &&Starter| suits(automaton.want(starter.want).category, category);
            self.groups.get(&group).into_iter().flatten().filter(suits).copied().collect()
        });
        automaton.statistics.pairs += suited.len() as u64;
        for &starter in &*suited {
            if automaton.admits(starter.want, sign) {
                automaton.statistics.admitted += 1;
                let outcomes = automaton.attempt(starter.want, sign)?;
                self.started.extend(outcomes.map(|place| (starter, automaton.outcomes[place as usize])));
            }
        }
        self.known.insert((group, sign), first..self.started.len() as u32);
        Ok(first..self.started.len() as u32)
    }
}

pub(super) fn suits(a: Sort, b: Sort) -> bool {
    a == b || a == Sort::TOP || b == Sort::TOP
}
