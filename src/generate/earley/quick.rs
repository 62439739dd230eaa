//! The quick check, for masks that are kept while it goes on learning.

use super::frame::Outline;
use crate::structure::{Hierarchy, Mask, Node, Place, QuickCheck, Structure};

pub(crate) struct Vector {
    mask: Mask,
    version: u32,
}

#[derive(Default)]
pub(crate) struct Filter {
    pub check: QuickCheck,
    /// For the mother of each frame of each rule.
    pub mothers: Vec<Vec<Vector>>,
}

impl Filter {
    pub fn new(outlines: &[Outline]) -> Self {
        let blank = |outline: &Outline| outline.frames.iter().map(|_| Vector::BLANK).collect();
        Self { check: QuickCheck::default(), mothers: outlines.iter().map(blank).collect() }
    }
}

impl Vector {
    pub const BLANK: Self = Self { mask: Mask::BLANK, version: 0 };

    /// Brings the mask of a value that is on offer up to date, and says whether it was behind.
    pub fn offer(&mut self, check: &mut QuickCheck, types: &Hierarchy, place: Place) -> bool {
        let behind = self.version != check.version();
        if behind {
            *self = Self { mask: check.mask(types, place), version: check.version() };
        }
        behind
    }

    /// Brings the mask of a value that is wanted up to date.
    pub fn expect(&mut self, check: &mut QuickCheck, types: &Hierarchy, place: Place) {
        if self.offer(check, types, place) {
            self.mask = self.mask.clone().mirrored();
        }
    }

    pub fn admits(&self, offered: &Self) -> bool {
        self.mask.admits(&offered.mask)
    }
}

/// What a goal or a frame wants, or the mother of an outline.
pub(super) fn first(stored: &Structure) -> Place<'_> {
    (stored.cells(), stored.cells().resolve(Node::ROOT).arc(0))
}
