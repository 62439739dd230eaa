//! The option `dependencies`: words that are of use only where the sentence has a certain other word.

use gelid_syntax::ast::Expr;

use crate::option_value::{self, Read};
use crate::structure::{Feature, Heap, Hierarchy, Node, Sort, Structure};

pub(crate) struct Dependency {
    /// Where a word says what it needs.
    pub need: Vec<Feature>,
    /// Where a word says what it is.
    pub offer: Vec<Feature>,
}

#[derive(Default)]
pub(crate) struct Dependencies {
    pub pairs: Vec<Dependency>,
    /// Whether they are checked before the lexical rules.
    pub early: bool,
}

fn sort_at(types: &Hierarchy, value: &Structure, path: &[Feature]) -> Option<Sort> {
    let (cells, node) =
        path.iter().try_fold((value.cells(), Node::ROOT), |place, &feature| types.step(place, feature))?;
    Some(cells.sort(node))
}

impl Dependency {
    pub fn needed(&self, types: &Hierarchy, value: &Structure) -> Option<Sort> {
        sort_at(types, value, &self.need)
    }
}

impl Dependencies {
    pub fn read(option: &Expr) -> Read<Self> {
        let [pairs, early] = option_value::fields(option, ["pairs", "early"])?;
        let pair = |pair: &Expr| match <[_; 2]>::try_from(option_value::list(pair, option_value::path)?) {
            Ok([need, offer]) => Ok(Dependency { need, offer }),
            Err(_) => Err(option_value::expected("a list of two paths", pair)),
        };
        Ok(Self {
            pairs: pairs.map_or(Ok(Vec::new()), |pairs| option_value::list(pairs, pair))?,
            early: early.map_or(Ok(false), option_value::truth)?,
        })
    }

    /// For each word, a pair whose need is not met. Words go in their order, and one that is gone meets no later need.
    pub fn unmet(&self, words: &[&Structure], heap: &mut Heap) -> Vec<Option<usize>> {
        let types = heap.types;
        let mut unmet = vec![None; words.len()];
        let mut offers = vec![None; self.pairs.len()];
        for (word, value) in words.iter().enumerate() {
            for (number, pair) in self.pairs.iter().enumerate() {
                let Some(need) = pair.needed(types, value) else { continue };
                let offers: &Vec<_> = offers[number]
                    .get_or_insert_with(|| words.iter().map(|value| sort_at(types, value, &pair.offer)).collect());
                let mut live = offers.iter().zip(&unmet).filter_map(|(offer, unmet)| offer.filter(|_| unmet.is_none()));
                if !live.any(|offer| heap.may_meet(need, offer)) {
                    unmet[word] = Some(number);
                    break;
                }
            }
        }
        unmet
    }
}
