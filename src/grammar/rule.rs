//! The one form of all rules: members with descriptions, and the value of the mother.

use std::sync::{Arc, OnceLock};

use gelid_syntax::ast::Name;
use gelid_syntax::{Span, Symbol};

use crate::machine::Code;
use crate::structure::{Feature, Structure};

/// The mother's slot in a rule's environment. The members follow, then what starred members need, then the variables.
pub(crate) const MOTHER: usize = 0;

pub(crate) struct Rule {
    pub name: Name,
    /// The number of the first of the rules that may build the same local tree as this one.
    pub family: u32,
    pub lexical: bool,
    /// Whether it changes the spelling, and so applies only where a token's analysis asks for it.
    pub spelling: bool,
    pub spanning: bool,
    pub ordered: bool,
    pub members: Vec<Member>,
    /// The left side and the `gel` value, which unify to give the mother.
    pub mother: Vec<Code>,
    pub head: Option<usize>,
    pub rank: Option<Code>,
    pub slots: usize,
    pub plan: Plan,
    pub(super) plain_plan: OnceLock<Plan>,
    /// Whether an error was reported for it.
    pub(super) faulty: bool,
}

/// A daughter or a context daughter.
pub(crate) struct Member {
    pub description: Code,
    pub label: Option<Name>,
    /// The name that its description starts with.
    pub category: Option<Symbol>,
    pub span: Span,
    pub context: bool,
    pub starred: bool,
    /// The texts that it stands for, if it is written as a string or a choice of strings.
    pub tokens: Box<[Symbol]>,
    /// In an `id` rule, the members that the local `lp` puts before it and after it, as bits.
    pub predecessors: u64,
    pub successors: u64,
    /// An earlier member that could trade places with it to no effect.
    pub twin: Option<usize>,
    /// For a starred member, the slots that its repeats share with the rest of the rule.
    pub outer: Box<[usize]>,
    /// For a starred member whose list is used, the slot of the list so far. Its open end is in the next slot.
    pub cursor: Option<usize>,
    /// For a starred member, the only features of a repeat that the rule can read, where that is known.
    pub features_read: Option<Box<[Feature]>>,
}

impl Member {
    /// Whether it is a row of context daughters that the mother learns nothing from, however many there are.
    pub fn is_skipped_row(&self) -> bool {
        self.starred && self.context && self.cursor.is_none() && self.outer.is_empty()
    }
}

/// What is worked out of a rule at compile time.
#[derive(Default)]
pub(crate) struct Plan {
    pub frames: Vec<Arc<Structure>>,
    pub exact: bool,
    /// The key daughter: the member to find first, from which the parser goes outward. Without one it goes left to right.
    pub key: Option<usize>,
}

impl Rule {
    /// The slot of a member, or of a starred member's list.
    pub fn slot(member: usize) -> usize {
        MOTHER + 1 + member
    }

    /// The slot of the repeat that a starred member is waiting for.
    pub fn repeat_slot(&self) -> usize {
        Self::slot(self.members.len())
    }

    pub fn has_stars(&self) -> bool {
        self.members.iter().any(|member| member.starred)
    }

    /// The descriptions of the members, and the value of the mother.
    pub fn codes(&self) -> impl Iterator<Item = &Code> {
        self.members.iter().map(|member| &member.description).chain(&self.mother)
    }
}
