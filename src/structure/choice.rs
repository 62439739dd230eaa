//! Choices among atoms, and their complements, as sparse bit sets.
//!
//! Each cell after the header holds one block: its number as the key, and 31 bits above the pointer tag.

use super::cells::Cell;
use super::{Cells, Clash, Heap, Kind, Node, Sort};

const BLOCK: u32 = 31;

fn block_of(atom: Sort) -> Cell {
    let index = atom.index() as u32;
    Cell { key: (index / BLOCK) << 5 | atom.0 & 31, word: 2 << (index % BLOCK) }
}

fn members(block: Cell) -> impl Iterator<Item = Sort> {
    let present = (0..BLOCK).filter(move |bit| block.word & 2 << bit != 0);
    present.map(move |bit| Sort(((block.key >> 5) * BLOCK + bit) << 5 | block.key & 31))
}

fn bits(blocks: &[Cell], key: u32) -> u32 {
    blocks.binary_search_by_key(&key, |block| block.key).map_or(0, |found| blocks[found].word)
}

fn union(mut blocks: Vec<Cell>) -> Vec<Cell> {
    blocks.sort_by_key(|block| block.key);
    blocks.dedup_by(|next, kept| {
        kept.word |= if next.key == kept.key { next.word } else { 0 };
        next.key == kept.key
    });
    blocks
}

impl<'a> Cells<'a> {
    fn blocks(self, choice: Node) -> &'a [Cell] {
        let (at, cell) = self.find(choice);
        &self.0[at + 1..][..cell.arity()]
    }

    /// The atoms that a choice or its complement lists.
    pub fn atoms(self, choice: Node) -> impl Iterator<Item = Sort> + use<'a> {
        self.blocks(choice).iter().flat_map(|&block| members(block))
    }

    /// Whether a choice or its complement allows a node of this sort.
    pub fn allows(self, choice: Node, sort: Sort) -> bool {
        let block = block_of(sort);
        let listed = sort.is_atomic() && bits(self.blocks(choice), block.key) & block.word != 0;
        listed == (self.sort(choice) == Sort::ONE_OF)
    }
}

impl Heap<'_> {
    /// A new node that is `ONE_OF` or `NONE_OF` these atoms.
    pub fn choice(&mut self, sort: Sort, atoms: &[Sort]) -> Result<Node, Clash> {
        self.choice_of_blocks(sort, union(atoms.iter().map(|&atom| block_of(atom)).collect()))
    }

    fn choice_of_blocks(&mut self, sort: Sort, mut blocks: Vec<Cell>) -> Result<Node, Clash> {
        blocks.retain(|block| block.word != 0);
        match blocks[..] {
            [] if sort == Sort::ONE_OF => Err(Clash),
            [] => Ok(self.leaf(Sort::TOP)),
            [block] if sort == Sort::ONE_OF && block.word.is_power_of_two() => {
                Ok(self.leaf(members(block).next().ok_or(Clash)?))
            }
            _ => {
                let node = Node(self.cells.len() as u32);
                self.cells.push(Cell::header(sort, blocks.len()));
                self.cells.extend(blocks);
                Ok(node)
            }
        }
    }

    pub(super) fn join_choice(&mut self, choice: Node, other: Node) -> Result<(), Clash> {
        let (cells, sorts) = (self.cells(), (self.sort(choice), self.sort(other)));
        let merged = if sorts.1.kind() == Kind::Choice {
            let (a, b) = if sorts.0 == Sort::ONE_OF { (choice, other) } else { (other, choice) };
            let (left, right) = (cells.blocks(a), cells.blocks(b));
            let flip = if cells.sort(b) == Sort::NONE_OF { u32::MAX } else { 0 };
            let blocks = if cells.sort(a) == Sort::NONE_OF {
                union([left, right].concat())
            } else {
                left.iter().map(|block| Cell { word: block.word & (bits(right, block.key) ^ flip), ..*block }).collect()
            };
            self.choice_of_blocks(cells.sort(a), blocks)?
        } else if sorts == (Sort::NONE_OF, Sort::LIST) && !cells.allows(choice, Sort::NIL) {
            self.blank(Sort::CONS, 2)
        } else if sorts.0 == Sort::ONE_OF && sorts.1.is_type() {
            let fits: Vec<_> = cells.atoms(choice).filter(|&atom| self.types.subsumes(sorts.1, atom)).collect();
            self.choice(Sort::ONE_OF, &fits)?
        } else if cells.allows(choice, sorts.1) {
            self.forward(choice, other);
            return Ok(());
        } else {
            return Err(Clash);
        };
        self.forward(choice, merged);
        self.forward(other, merged);
        Ok(())
    }
}
