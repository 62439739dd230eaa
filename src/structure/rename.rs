//! Carrying an untyped value from one table of names to another.

use gelid_syntax::Symbol;
use rustc_hash::FxHashMap;

use super::{Feature, Heap, Kind, Node, Restrictor, Sort, Structure};

impl Sort {
    /// The name or text of an atom, a string, an integer or a call.
    pub fn name(self) -> Option<Symbol> {
        matches!(self.kind(), Kind::Atom | Kind::String | Kind::Integer | Kind::Call).then(|| self.symbol())
    }

    pub fn renamed(self, rename: impl Fn(Symbol) -> Symbol) -> Self {
        self.name().map_or(self, |name| Self::new(self.kind(), rename(name).index()))
    }
}

impl Heap<'_> {
    /// The same value with other symbols. It is built anew, since arcs and choices are sorted by their numbers.
    pub fn renamed(&mut self, structure: &Structure, rename: &impl Fn(Symbol) -> Symbol) -> Structure {
        self.clear();
        let cells = structure.cells();
        let mut copies = FxHashMap::default();
        let root = self.leaf(Sort::TOP);
        let mut agenda = vec![(Node::ROOT, root)];
        for &goal in structure.pending() {
            let copy = self.leaf(Sort::TOP);
            self.pending.push(copy);
            agenda.push((goal, copy));
        }
        while let Some((node, place)) = agenda.pop() {
            let copy = *copies.entry(cells.resolve(node)).or_insert_with(|| {
                let sort = cells.sort(node).renamed(rename);
                if sort.kind() == Kind::Choice {
                    let atoms: Vec<_> = cells.atoms(node).map(|atom| atom.renamed(rename)).collect();
                    return self.choice(sort, &atoms).unwrap_or(place);
                }
                let key = |key: Feature| if sort == Sort::BUNDLE { Feature::named(rename(key.name())) } else { key };
                let mut arcs: Vec<_> = cells.arcs(node).map(|(feature, value)| (key(feature), value)).collect();
                arcs.sort_unstable();
                let copy = self.skeleton(sort, &arcs.iter().map(|&(feature, _)| feature).collect::<Vec<_>>());
                agenda.extend(arcs.iter().enumerate().map(|(position, &(_, value))| (value, copy.arc(position))));
                copy
            });
            self.forward(place, copy);
        }
        self.freeze(root, Restrictor::NONE)
    }
}
