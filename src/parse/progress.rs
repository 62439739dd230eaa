//! How far a rule has come, and which members it can take next.
//!
//! Members are found in one fixed order, so that each local tree is found once: the anchor, those to its right, those
//! to its left, and in an `id` rule the empty ones last. An `id` rule is never expanded into its permutations.

use crate::grammar::Rule;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Right,
    Left,
    /// Nowhere: the member is empty.
    Neither,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Progress {
    /// The members `left..right` are done. A starred one just outside them may still take repeats.
    Ordered { left: u32, right: u32, spoken: bool },
    /// The members that are done, and those that have tokens, as bits.
    Free { filled: u64, placed: u64, side: Side },
}

/// A member that a rule can take next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub member: usize,
    pub side: Side,
    /// Whether an empty edge may fill it.
    pub takes_empty: bool,
}

/// A rule, and what decides the order in which its members are found.
#[derive(Clone, Copy)]
pub(super) struct Course<'g> {
    pub rule: &'g Rule,
    pub anchor: Option<usize>,
    /// Whether the grammar has empty edges.
    pub nullable: bool,
}

impl Progress {
    /// Whether some member so far has tokens.
    pub fn is_spoken(self) -> bool {
        match self {
            Self::Ordered { spoken, .. } => spoken,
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

impl Course<'_> {
    pub fn start(self) -> Progress {
        let anchor = self.anchor.unwrap_or(0) as u32;
        match self.rule.ordered {
            true => Progress::Ordered { left: anchor, right: anchor, spoken: false },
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
            Progress::Ordered { left, spoken, .. } => {
                let (member, spoken) = (member as u32, spoken || !empty);
                match side {
                    Side::Left => Progress::Ordered { left: member + u32::from(starred), right: count, spoken },
                    _ => Progress::Ordered { left, right: member + u32::from(!starred), spoken },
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
        moves.retain(|next| progress.is_spoken() || !self.rule.members[next.member].context);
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
        if let Some(anchor) = self.anchor.filter(|&anchor| !is_filled(anchor)) {
            return vec![self.step(anchor, Side::Right)];
        }
        let required = (0..members.len()).filter(|&member| !members[member].starred && !is_filled(member));
        let missing = required.clone().filter(|&member| !self.step(member, side).takes_empty);
        let missing = missing.fold(0, |bits, member| bits | 1 << member);
        let outward = self.anchor.is_some_and(|anchor| placed >> anchor & 1 == 1);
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
