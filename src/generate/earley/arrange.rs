//! Putting the tokens of a local tree's daughters in each order that it allows.
//!
//! A context daughter leaves a gap, which some rule further up fills. Only its length is looked at here, so a sentence
//! with gaps is parsed before it counts.

use std::ops::RangeInclusive;
use std::rc::Rc;

use gelid_syntax::Symbol;

use crate::machine::Step;
use crate::structure::descend;

/// The tokens of a phrase from its first to its last, with `None` for each that it does not cover.
pub(crate) type Spelling = Rc<[Option<Symbol>]>;

#[derive(PartialEq)]
pub(crate) enum Member {
    Daughter(Spelling),
    /// A context daughter without gaps, and the lengths that it may have.
    Context(RangeInclusive<usize>),
    /// One with gaps of its own, or a row of them, after which the next member may start anywhere.
    GappedContext,
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Free,
    Reserved,
    Token(Symbol),
}

/// The members that have their places.
#[derive(Clone, Default)]
struct Layout {
    cells: Vec<Cell>,
    placed: Vec<bool>,
    /// Just after the start of the last one.
    from: usize,
    loose: bool,
}

pub(crate) struct Arrangement<'a> {
    pub members: &'a [Member],
    pub order: &'a [(usize, usize)],
    /// The length of the whole sentence.
    pub extent: usize,
    /// Gives a number below its argument, at which to start going through that many choices.
    pub turn: &'a mut dyn FnMut(usize) -> usize,
    pub emit: &'a mut dyn FnMut(Spelling) -> Step,
}

impl Arrangement<'_> {
    pub fn run(&mut self) -> Step {
        let follow = |second: usize| self.order.get(second - 1) == Some(&(second - 1, second));
        let whole = self.members.iter().map(|member| match member {
            Member::Daughter(spelling) if !spelling.contains(&None) => Some(&spelling[..]),
            _ => None,
        });
        match whole.collect::<Option<Vec<_>>>().filter(|_| (1..self.members.len()).all(follow)) {
            Some(spellings) => (self.emit)(spellings.concat().into()),
            None => self.extend(&Layout { placed: vec![false; self.members.len()], ..Layout::default() }),
        }
    }

    fn extend(&mut self, layout: &Layout) -> Step {
        let open = (0..self.members.len()).filter(|&member| !layout.placed[member]);
        let is_ready =
            |&member: &usize| self.order.iter().all(|&(first, second)| second != member || layout.placed[first]);
        let mut ready: Vec<usize> = Vec::new();
        for member in open.filter(is_ready) {
            let leads = |member| self.order.iter().any(|&(first, _)| first == member);
            // Two like members that nothing has to follow give the same sentences in either order.
            if leads(member) || !ready.iter().any(|&twin| !leads(twin) && self.members[twin] == self.members[member]) {
                ready.push(member);
            }
        }
        if ready.is_empty() {
            return self.finish(layout);
        }
        let turn = (self.turn)(ready.len());
        ready.rotate_left(turn);
        let free = (layout.from..self.extent).filter(|&at| layout.cells.get(at).is_none_or(|&cell| cell == Cell::Free));
        let starts: Vec<_> = free.take(if layout.loose { usize::MAX } else { 1 }).collect();
        ready.into_iter().try_for_each(|member| starts.iter().try_for_each(|&start| self.place(layout, member, start)))
    }

    fn place(&mut self, layout: &Layout, member: usize, start: usize) -> Step {
        let shapes: Vec<Vec<Cell>> = match &self.members[member] {
            Member::Daughter(spelling) => {
                vec![spelling.iter().map(|cell| cell.map_or(Cell::Free, Cell::Token)).collect()]
            }
            _ if start == 0 => Vec::new(),
            Member::Context(lengths) => {
                let mut lengths: Vec<_> = (*lengths.start()..=(self.extent - start).min(*lengths.end())).collect();
                let turn = (self.turn)(lengths.len());
                lengths.rotate_left(turn);
                lengths.into_iter().map(|length| vec![Cell::Reserved; length]).collect()
            }
            Member::GappedContext => vec![vec![Cell::Reserved]],
        };
        for shape in shapes {
            let clashes = shape
                .iter()
                .zip(layout.cells.iter().skip(start))
                .any(|pair| !matches!(pair, (Cell::Free, _) | (_, Cell::Free)));
            if clashes || start + shape.len() > self.extent {
                continue;
            }
            let loose = layout.loose || self.members[member] == Member::GappedContext;
            let mut next = Layout { from: start + 1, loose, ..layout.clone() };
            next.placed[member] = true;
            next.cells.resize(next.cells.len().max(start + shape.len()), Cell::Free);
            next.cells[start..]
                .iter_mut()
                .zip(shape)
                .filter(|(_, own)| *own != Cell::Free)
                .for_each(|(cell, own)| *cell = own);
            descend(|| self.extend(&next))?;
        }
        Ok(())
    }

    fn finish(&mut self, layout: &Layout) -> Step {
        let token = |cell: &Cell| if let Cell::Token(token) = *cell { Some(token) } else { None };
        // The last member may be a context daughter, which must start before the last token.
        match layout.cells.iter().rposition(|cell| token(cell).is_some()).filter(|&last| layout.from <= last + 1) {
            Some(last) => (self.emit)(layout.cells[..=last].iter().map(token).collect()),
            None => Ok(()),
        }
    }
}
