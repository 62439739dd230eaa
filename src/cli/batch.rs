//! Working through inputs on several threads, with the output in input order and memory that stays flat.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use gelid::{Error, Grammar, Parse, Parser, Statistics};

use super::console::Console;
use super::interrupt;
use super::lock::lock;
use super::options::ParserOptions;
use super::{progress, threads};

/// Finished output that may wait for an earlier input, in bytes.
const MOST_WAITING: usize = 1 << 24;
/// Output that one input gathers before it waits for its turn, in bytes.
const MOST_GATHERED: usize = 1 << 20;

#[derive(Default)]
struct Text {
    out: Vec<u8>,
    err: Vec<u8>,
}

impl Text {
    fn size(&self) -> usize {
        self.out.len() + self.err.len() + size_of::<Self>()
    }

    fn emit(&mut self) -> io::Result<()> {
        if self.out.is_empty() && self.err.is_empty() {
            return Ok(());
        }
        progress::aside(|| {
            let _ = io::stderr().write_all(&self.err);
            io::stdout().write_all(&self.out).and_then(|()| io::stdout().flush())
        })?;
        self.out.clear();
        self.err.clear();
        Ok(())
    }
}

#[derive(Default)]
struct Order {
    /// The input whose output is next.
    turn: usize,
    waiting: BTreeMap<usize, Text>,
    size: usize,
    failure: Option<io::Error>,
}

#[derive(Default)]
struct Queue {
    order: Mutex<Order>,
    moved: Condvar,
}

impl Queue {
    /// Waits until an input has the turn, or `ready` holds. Fails once the output has.
    fn wait(&self, number: usize, ready: impl Fn(&Order) -> bool) -> io::Result<MutexGuard<'_, Order>> {
        let blocked = |order: &mut Order| order.turn != number && order.failure.is_none() && !ready(order);
        let order = self.moved.wait_while(lock(&self.order), blocked).unwrap_or_else(PoisonError::into_inner);
        order.failure.as_ref().map(|failure| Err(failure.kind().into())).unwrap_or(Ok(())).map(|()| order)
    }

    fn finish(&self, number: usize, text: Text) -> io::Result<()> {
        let order = &mut *self.wait(number, |order| order.size < MOST_WAITING)?;
        order.size += text.size();
        order.waiting.insert(number, text);
        while let Some(mut text) = order.waiting.remove(&order.turn) {
            order.size -= text.size();
            order.turn += 1;
            text.emit()?;
        }
        Ok(())
    }
}

/// Where the output for one input goes. What is written to it is for standard output.
pub struct Page<'a> {
    pub console: &'a Console,
    queue: &'a Queue,
    number: usize,
    text: Text,
}

impl Page<'_> {
    /// The place of its input, from 0.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Writes to standard error.
    pub fn say(&mut self, text: &str) {
        self.text.err.extend(text.as_bytes());
        // A failure is met again with the next output.
        let _ = self.relieve();
    }

    /// Reports an error that concerns only this input.
    pub fn fail(&mut self, error: &Error, place: &str) {
        self.say(&self.console.describe(error, Some(place)));
    }

    /// Parses a sentence as the options say, and reports its warnings.
    pub fn parse(
        &mut self,
        parser: &mut Parser,
        options: &ParserOptions,
        sentence: &str,
        place: &str,
    ) -> Result<Parse, Error> {
        self.parse_and(parser, options, sentence, place, Ok)
    }

    /// Likewise, for the readings that `select` keeps.
    pub fn parse_and(
        &mut self,
        parser: &mut Parser,
        options: &ParserOptions,
        sentence: &str,
        place: &str,
        select: impl FnOnce(Parse) -> Result<Parse, Error>,
    ) -> Result<Parse, Error> {
        let parse = match options.trace {
            true => {
                parser.mapping_steps(sentence)?.iter().for_each(|step| self.say(&format!("{step}\n")));
                parser.trace(sentence, |derivation| self.say(&format!("{derivation}\n")))?
            }
            false => parser.parse(sentence)?,
        };
        let parse = select(parse)?;
        let (warnings, sources) = parse.warnings(place);
        self.say(&self.console.render(&warnings, &sources, usize::MAX));
        Ok(parse)
    }

    fn relieve(&mut self) -> io::Result<()> {
        if self.text.size() > MOST_GATHERED { self.flush() } else { Ok(()) }
    }
}

impl Write for Page<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.text.out.extend(bytes);
        self.relieve().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        drop(self.queue.wait(self.number, |_| false)?);
        self.text.emit()
    }
}

/// Calls `work` on each input with a parser of its thread.
pub fn run<T>(
    grammar: &Grammar,
    options: &ParserOptions,
    console: &Console,
    inputs: impl Iterator<Item = T> + Send,
    work: impl Fn(&mut Parser, T, &mut Page) -> io::Result<()> + Sync,
) -> io::Result<()> {
    let (_, most_inputs) = inputs.size_hint();
    let inputs = Mutex::new(inputs.fuse().enumerate());
    let queue = Queue::default();
    let statistics = Mutex::new(Statistics::default());
    let next = || (!interrupt::is_set()).then(|| lock(&inputs).next()).flatten();
    let threads = threads::count(options.jobs).min(most_inputs.unwrap_or(usize::MAX));
    let worker = || {
        // A thread that gets no input needs no parser.
        let mut parser = None;
        while let Some((number, input)) = next() {
            let mut page = Page { console, queue: &queue, number, text: Text::default() };
            let parser = parser.get_or_insert_with(|| grammar.parser(options.settings()));
            let outcome = work(parser, input, &mut page).and_then(|()| queue.finish(number, page.text));
            let failed = outcome.map_err(|failure| _ = lock(&queue.order).failure.get_or_insert(failure)).is_err();
            if threads > 1 {
                queue.moved.notify_all();
            }
            if failed {
                break;
            }
        }
        parser.iter().for_each(|parser| lock(&statistics).merge(&parser.statistics()));
        // The process is about to end, which frees the tables at no cost.
        if !console.in_repl {
            std::mem::forget(parser);
        }
    };
    std::thread::scope(|scope| {
        // Where the system has no more threads, the others do the work.
        (1..threads).for_each(|_| _ = std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, worker));
        worker();
    });
    if options.stats {
        progress::aside(|| console.say(&format!("{}\n", lock(&statistics))));
    }
    lock(&queue.order).failure.take().map_or(Ok(()), Err)
}
