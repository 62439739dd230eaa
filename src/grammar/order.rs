//! The order of a rule's members: where each may stand, and which of them a half-built rule can take next.
//!
//! [`Rule::must_precede`] and [`Compiled::global_precedence`] say where members stand. The parser, the generator and
//! `why` all go by them.
//!
//! A [`MemberOrder`] finds members in one fixed order, so that each local tree is found once: the key daughter, those
//! to its right, those to its left, and in an `id` rule the empty ones last. An `id` rule is never expanded into its
//! permutations.

use super::{Compiled, Precedence, Rule};

impl Rule {
    /// Whether the rule itself puts one member before another, where both have tokens.
    pub fn must_precede(&self, first: usize, second: usize) -> bool {
        if self.ordered { first < second } else { self.members[first].successors >> second & 1 == 1 }
    }
}

impl Compiled {
    /// The pairs of the global `lp` that hold in a rule.
    pub fn global_precedence(&self, rule: &Rule) -> &[Precedence] {
        if rule.ordered { &[] } else { &self.precedence }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Right,
    Left,
    /// Nowhere: the member is empty.
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Progress {
    /// The members `left..right` are done. A starred one just outside them may still take repeats.
    Ordered { left: u32, right: u32, overt: bool },
    /// The members that are done, and those that have tokens, as bits.
    Free { filled: u64, placed: u64, side: Side },
}

/// A member that a rule can take next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub member: usize,
    pub side: Side,
    /// Whether an empty edge may fill it.
    pub takes_empty: bool,
}

/// A rule, and what decides the order in which its members are found.
#[derive(Clone, Copy)]
pub(crate) struct MemberOrder<'g> {
    pub rule: &'g Rule,
    /// The member to find first. Without one, members are found from left to right.
    pub key: Option<usize>,
    /// Whether the grammar has empty edges.
    pub nullable: bool,
}

impl Progress {
    /// Whether some member so far has tokens.
    pub fn is_overt(self) -> bool {
        match self {
            Self::Ordered { overt, .. } => overt,
            Self::Free { placed, .. } => placed != 0,
        }
    }

    pub fn is_done(self, member: usize) -> bool {
        match self {
            Self::Ordered { left, right, .. } => (left as usize..right as usize).contains(&member),
            Self::Free { filled, .. } => filled >> member & 1 == 1,
        }
    }
}

impl MemberOrder<'_> {
    pub fn start(self) -> Progress {
        let key = self.key.unwrap_or(0) as u32;
        match self.rule.ordered {
            true => Progress::Ordered { left: key, right: key, overt: false },
            false => Progress::Free { filled: 0, placed: 0, side: Side::Right },
        }
    }

    /// Whether only starred members are left.
    pub fn can_finish(self, progress: Progress) -> bool {
        self.rule.members.iter().enumerate().all(|(position, member)| member.starred || progress.is_done(position))
    }

    pub fn after(self, progress: Progress, Move { member, side, .. }: Move, empty: bool) -> Progress {
        let (starred, count) = (self.rule.members[member].starred, self.rule.members.len() as u32);
        match progress {
            Progress::Ordered { left, overt, .. } => {
                let (member, overt) = (member as u32, overt || !empty);
                match side {
                    Side::Left => Progress::Ordered { left: member + u32::from(starred), right: count, overt },
                    _ => Progress::Ordered { left, right: member + u32::from(!starred), overt },
                }
            }
            Progress::Free { filled, placed, .. } => Progress::Free {
                filled: filled | u64::from(!starred) << member,
                placed: placed | u64::from(!empty) << member,
                side,
            },
        }
    }

    pub fn moves(self, progress: Progress) -> Vec<Move> {
        let mut moves = match progress {
            Progress::Ordered { left, right, .. } => self.ordered_moves(left as usize, right as usize),
            Progress::Free { filled, placed, side } => self.free_moves(filled, placed, side),
        };
        // A context daughter starts after the mother's first token.
        moves.retain(|next| progress.is_overt() || !self.rule.members[next.member].context);
        moves
    }

    /// Whether tokens must follow on this side for the rule to finish.
    pub fn needs(self, progress: Progress, wanted: Side) -> bool {
        let Progress::Ordered { left, right, .. } = progress else { return false };
        let members = &self.rule.members;
        let rest = if wanted == Side::Left { &members[..left as usize] } else { &members[right as usize..] };
        rest.iter().any(|member| !member.starred && (!self.nullable || !member.tokens.is_empty()))
    }

    fn step(self, member: usize, side: Side) -> Move {
        let written = &self.rule.members[member];
        Move { member, side, takes_empty: self.nullable && !written.starred && !written.context && !self.rule.lexical }
    }

    fn ordered_moves(self, left: usize, right: usize) -> Vec<Move> {
        let rightward = (right..self.rule.members.len()).map(|member| self.step(member, Side::Right));
        let mut moves = Vec::new();
        for next in rightward.chain((0..left).rev().map(|member| self.step(member, Side::Left))) {
            moves.push(next);
            if !self.rule.members[next.member].starred {
                break;
            }
        }
        moves
    }

    fn free_moves(self, filled: u64, placed: u64, side: Side) -> Vec<Move> {
        let members = &self.rule.members;
        let is_filled = |member: usize| filled >> member & 1 == 1;
        if let Some(key) = self.key.filter(|&key| !is_filled(key)) {
            return vec![self.step(key, Side::Right)];
        }
        let required = (0..members.len()).filter(|&member| !members[member].starred && !is_filled(member));
        let missing = required.clone().filter(|&member| !self.step(member, side).takes_empty);
        let missing = missing.fold(0, |bits, member| bits | 1 << member);
        let outward = self.key.is_some_and(|key| placed >> key & 1 == 1);
        let mut moves = Vec::new();
        for (position, member) in members.iter().enumerate() {
            if is_filled(position) || member.twin.is_some_and(|twin| !is_filled(twin)) {
                continue;
            }
            if side == Side::Right && member.successors & placed == 0 && (outward || member.predecessors & missing == 0)
            {
                moves.push(Move { member: position, side: Side::Right, takes_empty: false });
            }
            if side != Side::Neither && outward && member.predecessors & placed == 0 && member.successors & missing == 0
            {
                moves.push(Move { member: position, side: Side::Left, takes_empty: false });
            }
        }
        moves.extend(required.take(1).filter(|_| missing == 0).map(|member| self.step(member, Side::Neither)));
        moves
    }
}
