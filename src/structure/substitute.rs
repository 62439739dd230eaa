//! Loading a stored structure with other strings.

use super::{Heap, Kind, Node, Sort, Structure};

impl Heap<'_> {
    /// [`Heap::load`], with what `substitute` gives in the place of each string. The members of a choice stay.
    pub fn load_with(&mut self, structure: &Structure, mut substitute: impl FnMut(Sort) -> Sort) -> Node {
        let root = self.load(structure);
        let mut at = root.index();
        while let Some(cell) = self.cells.get_mut(at) {
            at += 1;
            match (cell.word & 1 == 0).then(|| Sort(cell.word).kind()) {
                Some(Kind::String) => cell.word = substitute(Sort(cell.word)).0,
                Some(Kind::Choice) => at += cell.arity(),
                _ => {}
            }
        }
        root
    }
}
