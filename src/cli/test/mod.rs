//! `gelid test`

mod changes;
mod summary;

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use gelid::mrs::Mrs;
use gelid::{
    BigUint, ChangeKind, Coverage, Error, ErrorKind, Grammar, Item, Parse, Parser, Profile, Record, Run, Suite,
};

use self::summary::Summary;
use super::batch::{self, Page};
use super::console::{Console, Outcome, Status};
use super::interrupt;
use super::lock::lock;
use super::options::ParserOptions;
use super::progress::Progress;

/// Check that each sentence of a suite has the readings that it should
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// Files with one sentence a line, or folders of [incr tsdb()] profiles
    #[arg(required = true)]
    suites: Vec<PathBuf>,
    /// Keep the readings of each sentence in a file, for --against
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// Show the sentences whose readings, trees or meanings differ from a saved run
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Write the run as an [incr tsdb()] profile
    #[arg(long, value_name = "DIR")]
    profile: Option<PathBuf>,
    /// Show the rules and words that no reading uses
    #[arg(long, alias = "coverage")]
    unused: bool,
    #[command(flatten)]
    parser: ParserOptions,
}

const EXAMPLES: &str = "\
A suite:
  # a comment
  2: exactly two readings
  * no reading
  at least one reading

Examples:
  gelid test english.gel english.txt
  gelid test english.gel english.txt --save before.jsonl
  gelid test english.gel english.txt --against before.jsonl --unused
  gelid test ace/config.tdl tsdb/gold/mrs";

/// What the sentences so far add up to.
#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    run: Run,
    changes: Vec<ChangeKind>,
    summary: Summary,
}

struct Mismatch {
    found: String,
    /// An MRS that is missing, and those that are there instead.
    meanings: Option<(Mrs, Vec<Mrs>)>,
}

struct Tester<'a> {
    arguments: &'a Arguments,
    earlier: Option<Run>,
    coverage: Option<Mutex<Coverage>>,
    profile: Option<Mutex<Profile>>,
    tally: Mutex<Tally>,
}

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    let grammar = console.load(&arguments.grammar)?;
    let load = |path| {
        Suite::load_with(path, &console.loader())
            .inspect(|suite| console.warn(suite.warnings()))
            .inspect_err(|error| console.fail(error))
            .ok()
    };
    let suites: Vec<_> = arguments.suites.iter().filter_map(load).collect();
    let earlier = arguments.against.as_ref().map(Run::load).transpose()?;
    let coverage = arguments.unused.then(|| Coverage::new(grammar).into());
    let profile = arguments.profile.as_ref().map(|_| Profile::new(grammar).into());
    let run = if arguments.save.is_some() { Run::of(grammar) } else { Run::default() };
    let tester = Tester { arguments, earlier, coverage, profile, tally: Tally { run, ..Tally::default() }.into() };
    let items = suites.iter().flat_map(|suite| suite.items().iter().map(move |item| (suite, item)));
    let progress = Progress::new(items.clone().count());
    batch::run(grammar, &arguments.parser, console, items, |parser, (suite, item): (&Suite, &Item), page| {
        tester.test(parser, &format!("{}:{}", suite.name(), item.line), item, page).map(|()| progress.advance())
    })?;
    drop(progress);
    let (tally, is_whole) = (lock(&tester.tally), suites.len() == arguments.suites.len() && !interrupt::is_set());
    if let Some(path) = arguments.save.as_ref().filter(|_| is_whole) {
        console.report(tally.run.save(path).map_err(Into::into));
    }
    if let Some((path, profile)) = arguments.profile.as_ref().zip(tester.profile.as_ref()).filter(|_| is_whole) {
        console.report(lock(profile).save(path).map_err(Into::into));
    }
    if let Some(coverage) = tester.coverage.as_ref().filter(|_| is_whole) {
        write_unused(grammar, &lock(coverage))?;
    }
    if let Some((path, earlier)) = arguments.against.as_ref().zip(tester.earlier.as_ref()).filter(|_| is_whole) {
        writeln!(io::stdout(), "since {}: {}", path.display(), changes::summary(earlier, &tally.run, &tally.changes))?;
    }
    if !suites.is_empty() {
        writeln!(io::stdout(), "{}\n{} passed, {} failed", tally.summary, tally.passed, tally.failed)?;
    }
    Ok(())
}

impl Tester<'_> {
    fn test(&self, parser: &mut Parser, place: &str, item: &Item, page: &mut Page) -> io::Result<()> {
        let records = self.arguments.save.is_some() || self.earlier.is_some();
        let examine = |parse: Parse| {
            self.coverage.iter().try_for_each(|coverage| lock(coverage).add(&parse))?;
            let count = parse.count()?;
            let found = (judge(item, &parse, &count)?, records.then(|| Record::of(&parse)).transpose()?);
            lock(&self.tally).summary.add(item, Some((&parse, &count)));
            Ok(found)
        };
        let parse = page.parse(parser, &self.arguments.parser, &item.sentence, &format!("<{place}>"));
        if let Some(profile) = &self.profile {
            let entry = Profile::entry(item, parse.as_ref());
            lock(profile).insert(page.number(), entry);
        }
        let (mismatch, record) = match parse.and_then(examine) {
            Ok(found) => found,
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            Err(error) => {
                page.fail(&error, place);
                lock(&self.tally).summary.add(item, None);
                (
                    Some(Mismatch { found: "but the parse was stopped".into(), meanings: None }),
                    records.then(Record::stopped),
                )
            }
        };
        let before = self.earlier.as_ref().and_then(|earlier| earlier.get(&item.sentence));
        let change = record.as_ref().zip(before).and_then(|(record, before)| record.change_since(before));
        {
            let tally = &mut *lock(&self.tally);
            *(if mismatch.is_some() { &mut tally.failed } else { &mut tally.passed }) += 1;
            tally.changes.extend(change.as_ref().map(|change| change.kind));
            record.into_iter().for_each(|record| tally.run.insert(&item.sentence, record));
        }
        if mismatch.is_some() || change.is_some() {
            page.console.raise(Status::Mismatch);
        }
        if let Some(Mismatch { found, meanings }) = mismatch {
            writeln!(page, "{place}: expected {}, {found}: {}", item.expected, item.sentence)?;
            meanings.map_or(Ok(()), |(wanted, own)| changes::write_nearest(&wanted, &own, page))?;
        }
        let Some((change, run)) = change.zip(self.arguments.against.as_ref()) else { return Ok(()) };
        changes::write(&change, place, &item.sentence, page)?;
        if change.kind == ChangeKind::Lost || !change.trees.0.is_empty() {
            let [grammar, run] = [&self.arguments.grammar, run].map(|path| quoted(&path.to_string_lossy()));
            writeln!(page, "  to see why: gelid why {grammar} --against {run} -- {}", quoted(&item.sentence))?;
        }
        Ok(())
    }
}

fn write_unused(grammar: &Grammar, coverage: &Coverage) -> io::Result<()> {
    let (rules, words, sources) = (coverage.unused_rules(), coverage.unused_words(), grammar.sources());
    let mut out = io::BufWriter::new(io::stdout());
    for (kind, unused) in [("rule", &rules), ("word", &words)] {
        for &(name, span) in unused {
            writeln!(out, "{}:{}: unused {kind} {name}", sources.name(span.source), sources.position(span).0)?;
        }
    }
    writeln!(out, "unused: {} of {} rules, {} of the words", rules.len(), grammar.rules().count(), words.len())?;
    out.flush()
}

/// What was found, if that is not what the item expects.
fn judge(item: &Item, parse: &Parse, count: &BigUint) -> Result<Option<Mismatch>, Error> {
    const MOST_COMPARED: usize = 200;
    if !item.expected.is_met_by(count) {
        return Ok(Some(Mismatch { found: format!("found {count}"), meanings: None }));
    }
    let missing = item.missing_mrs(parse)?;
    let Some(&first) = missing.first() else { return Ok(None) };
    let mut own = parse.readings().take(MOST_COMPARED).map(|it| it?.mrs()).collect::<Result<Vec<_>, _>>()?;
    own.retain(|found| item.mrs.iter().all(|wanted| !wanted.is_isomorphic(found)));
    Ok(Some(Mismatch {
        found: format!("but {} with another MRS", missing.len()),
        meanings: Some((first.clone(), own)),
    }))
}

/// As a shell takes it.
fn quoted(text: &str) -> String {
    let is_plain = !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "./_-".contains(c));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}
