//! Tables of interned names. Each grammar has its own, so its numbers owe nothing to what else was loaded.
//!
//! A table has two parts. The *lasting* names are those of the source, and live as long as the table. Once it is
//! sealed, a new name is a *passing* one: it lives as long as some [`Names`] handle that asked for it, and its number
//! is then used again.
//!
//! A symbol is a bare number, so that it fits into a cell of a structure. As in rustc, it is read in the table that
//! the thread has entered.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

/// A cell has 27 bits for a name, and the last number stands for every name that found no room.
const CAPACITY: u32 = (1 << 27) - 1;

thread_local! {
    static ENTERED: RefCell<Option<Names>> = const { RefCell::new(None) };
}

/// For those who use this crate without entering a table.
static SHARED: LazyLock<Names> = LazyLock::new(Names::default);

/// A handle on a table of names, which keeps alive the passing names that were asked for through it.
///
/// ```
/// use gelid_syntax::{Names, Symbol};
///
/// let grammar = Names::default();
/// grammar.seal();
/// let sentence = grammar.branch();
/// let _entered = sentence.enter();
/// assert_eq!(Symbol::new("Zork").text(), "Zork");
/// assert_eq!((sentence.held(), grammar.held()), (1, 0));
/// ```
#[derive(Clone)]
pub struct Names(Arc<Holder>);

struct Holder {
    table: Arc<Table>,
    held: Mutex<FxHashSet<u32>>,
    exhausted: AtomicBool,
    /// Handles whose names this one may be given.
    _kept: Vec<Names>,
}

struct Table {
    capacity: u32,
    sealed: OnceLock<Lasting>,
    open: Mutex<Open>,
}

#[derive(Default)]
struct Lasting {
    numbers: FxHashMap<Arc<str>, u32>,
    texts: Vec<Arc<str>>,
}

/// What can still change.
#[derive(Default)]
struct Open {
    /// Empty once the table is sealed.
    lasting: Lasting,
    numbers: FxHashMap<Arc<str>, u32>,
    /// The passing names, numbered after the lasting ones, each with its number of holders.
    slots: Vec<Option<(Arc<str>, usize)>>,
    /// The lowest is taken first, so equal work gets equal numbers.
    free: BinaryHeap<Reverse<usize>>,
}

/// Leaves a table when it is dropped. See [`Names::enter`].
#[must_use]
pub struct Entered {
    outer: Option<Names>,
    _this_thread: PhantomData<*const ()>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Default for Names {
    fn default() -> Self {
        Self::with_capacity(CAPACITY)
    }
}

impl Names {
    /// A new table with room for this many names, or for as many as a symbol can number.
    pub fn with_capacity(capacity: u32) -> Self {
        let table = Table { capacity: capacity.min(CAPACITY), sealed: OnceLock::new(), open: Mutex::default() };
        Self::holder(table.into(), Vec::new())
    }

    fn holder(table: Arc<Table>, kept: Vec<Self>) -> Self {
        Self(Arc::new(Holder { table, held: Mutex::default(), exhausted: AtomicBool::new(false), _kept: kept }))
    }

    /// Ends the lasting names. They are then read without a lock.
    pub fn seal(&self) {
        let mut open = lock(&self.0.table.open);
        self.0.table.sealed.get_or_init(|| std::mem::take(&mut open.lasting));
    }

    /// A handle for one piece of work, whose new names go when it does.
    #[must_use]
    pub fn branch(&self) -> Self {
        Self::holder(self.0.table.clone(), vec![self.clone()])
    }

    /// A handle that keeps the names of both, which are of one table.
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        debug_assert!(self.shares_table(other));
        if Arc::ptr_eq(&self.0, &other.0) {
            return self.clone();
        }
        Self::holder(self.0.table.clone(), vec![self.clone(), other.clone()])
    }

    /// Whether a symbol means the same to both.
    pub fn shares_table(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0.table, &other.0.table)
    }

    /// Makes this thread intern and read its symbols here, until the result is dropped.
    pub fn enter(&self) -> Entered {
        Entered { outer: ENTERED.replace(Some(self.clone())), _this_thread: PhantomData }
    }

    /// The number of passing names that this very handle keeps alive.
    pub fn held(&self) -> usize {
        lock(&self.0.held).len()
    }

    /// Whether a name found no room. All work through this handle is then void, since such names look alike.
    pub fn is_exhausted(&self) -> bool {
        self.0.exhausted.load(Ordering::Relaxed)
    }

    pub(crate) fn with_entered<T>(work: impl FnOnce(&Self) -> T) -> T {
        ENTERED.with_borrow(|entered| work(entered.as_ref().unwrap_or_else(|| &SHARED)))
    }

    /// The text of a lasting name, once the table is sealed.
    pub(crate) fn lasting(&self, number: u32) -> Option<&Arc<str>> {
        self.0.table.sealed.get()?.texts.get(number as usize)
    }

    pub(crate) fn text(&self, number: u32) -> Option<Arc<str>> {
        if let Some(text) = self.lasting(number) {
            return Some(text.clone());
        }
        let open = lock(&self.0.table.open);
        match self.0.table.sealed.get() {
            None => open.lasting.texts.get(number as usize).cloned(),
            Some(lasting) => {
                Some(open.slots.get((number as usize).checked_sub(lasting.texts.len())?)?.as_ref()?.0.clone())
            }
        }
    }

    /// The number of `text`. If it has none, it gets one only with `add`.
    pub(crate) fn number(&self, text: &str, add: bool) -> Option<u32> {
        let table = &self.0.table;
        if let Some(&number) = table.sealed.get().and_then(|lasting| lasting.numbers.get(text)) {
            return Some(number);
        }
        let open = &mut *lock(&table.open);
        let number = match table.sealed.get() {
            None => open.lasting.number(text, add, table.capacity),
            Some(lasting) => self.passing(open, lasting.texts.len(), text, add),
        };
        if add && number.is_none() {
            self.0.exhausted.store(true, Ordering::Relaxed);
            return Some(table.capacity);
        }
        number
    }

    fn passing(&self, open: &mut Open, first: usize, text: &str, add: bool) -> Option<u32> {
        let number = match open.numbers.get(text) {
            Some(&number) => number,
            None if add => open.add(first, text, self.0.table.capacity)?,
            None => return None,
        };
        if lock(&self.0.held).insert(number) {
            open.slots[number as usize - first].as_mut()?.1 += 1;
        }
        Some(number)
    }
}

impl Lasting {
    fn number(&mut self, text: &str, add: bool, capacity: u32) -> Option<u32> {
        if let Some(&number) = self.numbers.get(text) {
            return Some(number);
        }
        let number = Some(self.texts.len() as u32).filter(|&number| add && number < capacity)?;
        let text: Arc<str> = text.into();
        self.texts.push(text.clone());
        self.numbers.insert(text, number);
        Some(number)
    }
}

impl Open {
    fn add(&mut self, first: usize, text: &str, capacity: u32) -> Option<u32> {
        let slot = self.free.pop().map_or(self.slots.len(), |Reverse(slot)| slot);
        let number = Some((first + slot) as u32).filter(|&number| number < capacity)?;
        let text: Arc<str> = text.into();
        self.slots.resize(self.slots.len().max(slot + 1), None);
        self.slots[slot] = Some((text.clone(), 0));
        self.numbers.insert(text, number);
        Some(number)
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        let held = std::mem::take(&mut *lock(&self.held));
        let Some(lasting) = self.table.sealed.get().filter(|_| !held.is_empty()) else { return };
        let open = &mut *lock(&self.table.open);
        for slot in held.into_iter().map(|number| number as usize - lasting.texts.len()) {
            let last_holder = |(_, holders): &mut (Arc<str>, usize)| {
                *holders -= 1;
                *holders == 0
            };
            if let Some((text, _)) = open.slots[slot].take_if(last_holder) {
                open.numbers.remove(&text);
                open.free.push(Reverse(slot));
            }
        }
        // The room that a large world took goes back too.
        if open.numbers.is_empty() {
            *open = Open::default();
        }
    }
}

impl Drop for Entered {
    fn drop(&mut self) {
        ENTERED.set(self.outer.take());
    }
}

impl std::fmt::Debug for Names {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Names").field("held", &self.held()).finish_non_exhaustive()
    }
}
