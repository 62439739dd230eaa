//! A quick check for mapping: the sorts at the paths that some rule looks at, read once for each item.
//!
//! Hundreds of rules look at the same few dozen paths, and nearly all of them fail on a sort there.

use gelid_syntax::Symbol;

use crate::structure::{Feature, Hierarchy, Node, Place, Sort, Structure};

/// A tree of paths. Number 0 is the empty path, and number `n + 1` is the step at `n`.
pub(super) struct Probes {
    cell: [Feature; 2],
    /// Each with the number of the path that it extends, which is a lower one.
    steps: Vec<(usize, Feature)>,
}

/// What the arcs of a built-in list's cell are called in a path.
pub(super) fn cell_features() -> [Feature; 2] {
    ["first", "rest"].map(|name| Feature::named(Symbol::new(name)))
}

impl Default for Probes {
    fn default() -> Self {
        Self { cell: cell_features(), steps: Vec::new() }
    }
}

impl Probes {
    /// The number of a path.
    pub fn add(&mut self, path: &[Feature]) -> usize {
        path.iter().fold(0, |before, &feature| {
            let known = self.steps.iter().position(|&step| step == (before, feature));
            1 + known.unwrap_or_else(|| {
                self.steps.push((before, feature));
                self.steps.len() - 1
            })
        })
    }

    /// The path that has a number.
    pub fn path(&self, number: usize) -> Vec<Feature> {
        let step = |number: usize| self.steps.get(number.checked_sub(1)?).copied();
        let mut path: Vec<_> =
            std::iter::successors(step(number), |&(before, _)| step(before)).map(|it| it.1).collect();
        path.reverse();
        path
    }

    /// The sort at each path, or `TOP` where the value lacks it.
    pub fn read(&self, types: &Hierarchy, value: &Structure) -> Box<[Sort]> {
        let mut places: Vec<Option<Place>> = Vec::with_capacity(self.steps.len() + 1);
        places.push(Some((value.cells(), Node::ROOT)));
        for &(before, feature) in &self.steps {
            places.push(places[before].and_then(|(cells, node)| match cells.sort(node) {
                Sort::CONS => {
                    self.cell.iter().position(|&own| own == feature).map(|at| (cells, cells.resolve(node).arc(at)))
                }
                _ => types.step((cells, node), feature),
            }));
        }
        places.into_iter().map(|place| place.map_or(Sort::TOP, |(cells, node)| cells.sort(node))).collect()
    }
}
