//! How the readings of a sentence differ between two runs.

use std::cmp::Ordering;

use num_bigint::BigUint;

use super::record::{Kept, Record};
use crate::mrs::Mrs;

/// The most important way in which a sentence changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It has more readings.
    Gained,
    /// It has fewer readings.
    Lost,
    /// It has as many readings, with other trees.
    Tree,
    /// It has the same trees, with other meanings.
    Meaning,
    /// Its parse was stopped in one of the runs.
    Stopped,
}

/// How a sentence differs from an earlier run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Change {
    /// What changed.
    pub kind: ChangeKind,
    /// The number of readings then, unless the parse was stopped.
    pub before: Option<BigUint>,
    /// The number of readings now, likewise.
    pub after: Option<BigUint>,
    /// The trees that it no longer has, and the new ones. They are known where both runs kept all readings.
    pub trees: (Vec<String>, Vec<String>),
    /// The meanings that it no longer has, and the new ones.
    pub meanings: (Vec<String>, Vec<String>),
}

impl Record {
    /// How this differs from an earlier record, if it does. The order of readings is no difference.
    pub fn change_since(&self, earlier: &Self) -> Option<Change> {
        let (before, after) = (earlier.count.clone(), self.count.clone());
        let is_whole = |record: &Self| record.count == Some(record.readings.len().into());
        let (mut trees, mut meanings) = Default::default();
        if is_whole(earlier) && is_whole(self) {
            trees = difference(&earlier.readings, &self.readings, |kept| Some(&kept.tree), str::eq);
            meanings = meanings_of(&earlier.readings, &self.readings);
        }
        let kind = match before.as_ref().zip(after.as_ref()).map(|(before, after)| after.cmp(before)) {
            None if before == after => return None,
            None => ChangeKind::Stopped,
            Some(Ordering::Greater) => ChangeKind::Gained,
            Some(Ordering::Less) => ChangeKind::Lost,
            Some(_) if earlier.checksum != self.checksum || trees != Default::default() => ChangeKind::Tree,
            Some(_) => {
                meanings = meanings_by_tree(earlier, self);
                (meanings != Default::default()).then_some(ChangeKind::Meaning)?
            }
        };
        Some(Change { kind, before, after, trees, meanings })
    }
}

type Difference = (Vec<String>, Vec<String>);

/// Compares the meanings of each tree that both records have kept.
fn meanings_by_tree(earlier: &Record, later: &Record) -> Difference {
    let mut all = Difference::default();
    for old in earlier.readings.chunk_by(|a, b| a.tree == b.tree) {
        let new: Vec<_> = later.readings.iter().filter(|kept| kept.tree == old[0].tree).cloned().collect();
        if new.len() == old.len() {
            let (gone, come) = meanings_of(old, &new);
            all.0.extend(gone);
            all.1.extend(come);
        }
    }
    all
}

fn meanings_of(old: &[Kept], new: &[Kept]) -> Difference {
    let isomorphic =
        |a: &str, b: &str| a.parse::<Mrs>().is_ok_and(|a| b.parse::<Mrs>().is_ok_and(|b| a.is_isomorphic(&b)));
    difference(old, new, |kept| kept.meaning.as_ref(), isomorphic)
}

/// What is left of each side when equal parts cancel out, and then those that are `alike`.
fn difference(
    old: &[Kept],
    new: &[Kept],
    part: fn(&Kept) -> Option<&String>,
    alike: impl Fn(&str, &str) -> bool,
) -> Difference {
    let [mut old, mut new] = [old, new].map(|side| side.iter().filter_map(part).cloned().collect::<Vec<_>>());
    for same in [&str::eq as &dyn Fn(&str, &str) -> bool, &alike] {
        old.retain(|gone| new.iter().position(|come| same(gone, come)).map(|place| new.remove(place)).is_none());
    }
    (old, new)
}
