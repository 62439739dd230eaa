//! What one sentence gave in a run, in a form that outlives the grammar.

use num_bigint::BigUint;

use crate::model::{Order, Source};
use crate::render::brackets;
use crate::{Edge, Error, Parse, Reading};

/// So many readings of a sentence are kept.
const MOST_READINGS: usize = 200;

/// The readings of one sentence, as a [`Run`](super::Run) keeps them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// `None` where the parse was stopped.
    pub(super) count: Option<BigUint>,
    /// The first readings, sorted.
    pub(super) readings: Vec<Kept>,
    /// A checksum of all trees, where not all are kept.
    pub(super) checksum: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Kept {
    pub tree: String,
    pub meaning: Option<String>,
    /// Which of the definitions with its name the word of each token has. Empty without homonyms.
    pub homonyms: Vec<usize>,
}

impl Record {
    /// The number of readings, the trees and meanings of the first 200, and a checksum of the trees if there are more.
    pub fn of(parse: &Parse) -> Result<Self, Error> {
        let _names = parse.model.grammar.enter();
        let count = parse.count()?;
        // Which are kept must not change with the weights, or a new model would look like new readings.
        let readings = parse.list(Order::Unweighted, 0).take(MOST_READINGS).map(|reading| Ok(keep(&reading?)));
        let mut readings = readings.collect::<Result<Vec<_>, Error>>()?;
        readings.sort();
        let checksum = (count > MOST_READINGS.into()).then(|| checksum(parse)).transpose()?;
        Ok(Self { count: Some(count), readings, checksum: checksum.map(|sum| format!("{sum:016x}")) })
    }

    /// The trees that it has kept.
    pub fn trees(&self) -> Vec<super::SavedTree> {
        self.readings.iter().map(|kept| super::SavedTree::brackets(&kept.tree, &kept.homonyms)).collect()
    }

    /// For a sentence whose parse ended in an error.
    pub fn stopped() -> Self {
        Self { count: None, readings: Vec::new(), checksum: None }
    }
}

fn keep(reading: &Reading) -> Kept {
    let meaning = |meaning: crate::Value| reading.mrs().map_or_else(|_| meaning.to_string(), |mrs| mrs.to_string());
    Kept {
        tree: brackets::line(reading.tree(), true),
        meaning: reading.meaning().map(meaning),
        homonyms: homonyms(reading),
    }
}

fn homonyms(reading: &Reading) -> Vec<usize> {
    let lexicon = &reading.grammar.0.lexicon;
    let (mut agenda, mut numbers, mut any) = (vec![reading.tree()], Vec::new(), false);
    while let Some(node) = agenda.pop() {
        if let Source::Word(entry, _) = node.branch().source {
            let all = lexicon.homonyms(entry as usize);
            any |= all.len() > 1;
            let number = all.iter().position(|&other| other == entry as usize).unwrap_or(0);
            numbers.extend(std::iter::repeat_n(number, node.tokens().len()));
        }
        agenda.extend(node.daughters().into_iter().rev());
    }
    if any { numbers } else { Vec::new() }
}

/// A sum of products, so that it is the same in any order of the trees and can be taken of the packed forest.
fn checksum(parse: &Parse) -> Result<u64, Error> {
    let (grammar, chart) = (&parse.model.grammar, &parse.model.chart);
    let weigh = |source: Source, covers: &[usize]| weight(grammar.text(source.name(&grammar.0).symbol), covers);
    if !parse.counts_by_listing() {
        return Ok(parse
            .unpacker()
            .forest
            .weigh(|source, edge| weigh(source, Edge::of(grammar, chart, edge).covers())));
    }
    parse.list(Order::Unweighted, 0).try_fold(0u64, |sum, reading| {
        let weights = reading?.branches.into_iter().map(|branch| weigh(branch.source, &branch.covers));
        Ok(sum.wrapping_add(weights.fold(1, u64::wrapping_mul)))
    })
}

/// FNV-1a, since stored checksums must stay the same. It is made odd, so that no product comes to zero.
fn weight(name: &str, covers: &[usize]) -> u64 {
    let bytes = name.bytes().chain([0]).chain(covers.iter().flat_map(|&token| (token as u32).to_le_bytes()));
    let hash =
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    hash.rotate_left(32) | 1
}
