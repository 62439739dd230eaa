//! Writing a run as an `[incr tsdb()]` profile.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io;
use std::path::Path;

use gelid_syntax::{Diagnostic, Sources};

use super::{Expectation, Item};
use crate::render::{brackets, derivation};
use crate::{Error, Parse};

/// So many readings of a sentence are stored, the best first. The count is always the true one.
const MOST_RESULTS: usize = 1000;
const APPLICATION: &str = "gelid";

/// The fields of each table: `#` marks a number, `!` a key and `~` a date.
const SCHEMA: [(&str, &str); 4] = [
    (
        "item",
        "!i-id i-origin i-register i-format #i-difficulty i-category i-input i-tokens i-gloss i-translation #i-wf \
         #i-length i-comment i-author ~i-date",
    ),
    (
        "run",
        "!run-id run-comment platform #protocol tsdb application environment grammar #avms #sorts #templates #lexicon \
         #lrules #rules user host os ~start ~end #items status",
    ),
    (
        "parse",
        "!parse-id !run-id !i-id #ninputs p-input #ntokens p-tokens #readings #first #total #tcpu #tgc #treal #words \
         #l-stasks #p-ctasks #p-ftasks #p-etasks #p-stasks #aedges #pedges #raedges #rpedges #tedges #eedges #ledges \
         #sedges #redges #unifications #copies #conses #symbols #others #gcs #i-load #a-load ~date error comment",
    ),
    (
        "result",
        "!parse-id #result-id #time #r-ctasks #r-ftasks #r-etasks #r-stasks #size #r-aedges #r-pedges derivation \
         surface tree mrs flags",
    ),
];

/// What a grammar gave the items of some suites, to be saved as a profile that PyDelphin and `[incr tsdb()]` read.
///
/// ```
/// use gelid::{Grammar, Profile, Suite};
///
/// let grammar = Grammar::from_source("pairs.gel", "word a := S. rule Pair := S --> S + S.")?;
/// let suite = Suite::from_source("suite.txt", "a a a");
/// let mut profile = Profile::new(&grammar);
/// profile.insert(0, Profile::entry(&suite.items()[0], Ok(&grammar.parse("a a a")?)));
/// let folder = tempfile::tempdir().unwrap();
/// profile.save(folder.path().join("run"))?;
/// assert_eq!(Suite::load(folder.path().join("run"))?.items()[0].derivations.len(), 2);
/// # Ok::<(), gelid::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Profile {
    grammar: String,
    entries: BTreeMap<usize, ProfileEntry>,
}

/// One item of a [`Profile`], with its results.
#[derive(Clone, Debug)]
pub struct ProfileEntry {
    id: Option<i64>,
    sentence: String,
    is_grammatical: bool,
    /// The count and each result's derivation, tree and MRS, or else what stopped the parse.
    outcome: Result<(String, Vec<[String; 3]>), String>,
}

fn results(parse: &Parse) -> Result<(String, Vec<[String; 3]>), Error> {
    let count = parse.count()?.to_string();
    let mut results = Vec::new();
    for reading in parse.readings().take(MOST_RESULTS) {
        let reading = reading?;
        let mrs = reading.mrs().map(|mrs| mrs.to_string()).unwrap_or_default();
        results.push([derivation::line(reading.tree()), brackets::line(reading.tree(), false), mrs]);
    }
    Ok((count, results))
}

/// A row of the table at this place of [`SCHEMA`]. What is not given is unknown.
fn row(table: usize, given: &[(&str, &str)]) -> String {
    let field = |field: &str| match given.iter().find(|(name, _)| *name == field.trim_start_matches(['!', '#', '~'])) {
        Some((_, value)) => value.replace('\\', "\\\\").replace('@', "\\s").replace('\n', "\\n"),
        None if field.starts_with('#') => "-1".into(),
        None => String::new(),
    };
    Vec::from_iter(SCHEMA[table].1.split_whitespace().map(field)).join("@") + "\n"
}

fn relations() -> String {
    let field = |field: &str| match field.split_at(1) {
        ("!", name) => format!("  {name} :integer :key\n"),
        ("#", name) => format!("  {name} :integer\n"),
        ("~", name) => format!("  {name} :date\n"),
        _ => format!("  {field} :string\n"),
    };
    let table =
        |(name, fields): (_, &str)| format!("{name}:\n{}\n", String::from_iter(fields.split_whitespace().map(field)));
    SCHEMA.map(table).concat()
}

/// Whether a folder is empty, or holds only a profile that gelid wrote. Another may hold a treebank.
fn is_replaceable(folder: &Path) -> io::Result<bool> {
    let names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    let is_own = |name: &std::ffi::OsString| name == "relations" || SCHEMA.iter().any(|(table, _)| name == table);
    let is_signed =
        || fs::read_to_string(folder.join("run")).is_ok_and(|run| run.split('@').nth(5) == Some(APPLICATION));
    Ok(names.is_empty() || names.iter().all(is_own) && is_signed())
}

impl Profile {
    /// With no items yet.
    pub fn new(grammar: &crate::Grammar) -> Self {
        Self { grammar: grammar.sources().names().next().unwrap_or_default().into(), entries: BTreeMap::new() }
    }

    /// The count and the best 1,000 readings of an item, or the error that stopped them.
    pub fn entry(item: &Item, parse: Result<&Parse, &Error>) -> ProfileEntry {
        let message = |error: &Error| error.diagnostics().first().map(|it| it.message.clone()).unwrap_or_default();
        ProfileEntry {
            id: item.id,
            sentence: item.sentence.clone(),
            is_grammatical: item.expected != Expectation::Exactly(0u8.into()),
            outcome: parse.map_err(message).and_then(|parse| results(parse).map_err(|error| message(&error))),
        }
    }

    /// Adds an item. They are saved in the order of their places.
    pub fn insert(&mut self, place: usize, entry: ProfileEntry) {
        self.entries.insert(place, entry);
    }

    /// Writes the folder whole or not at all. It replaces only an empty one, or a profile that gelid wrote.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        self.replace(&fs::canonicalize(folder).unwrap_or_else(|_| folder.into())).map_err(|cause| {
            let error = Diagnostic::error("unwritable-file", format!("cannot write {}: {cause}", folder.display()));
            Error::input(vec![error], &Sources::default())
        })
    }

    fn replace(&self, folder: &Path) -> io::Result<()> {
        let is_there = folder.exists();
        if is_there && !(folder.is_dir() && is_replaceable(folder)?) {
            return Err(io::Error::other("it is there already, and is not a profile that gelid wrote"));
        }
        let parent = folder.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let scratch = tempfile::tempdir_in(parent)?;
        let [new, old] = ["new", "old"].map(|name| scratch.path().join(name));
        fs::create_dir(&new)?;
        fs::write(new.join("relations"), relations())?;
        SCHEMA.iter().zip(self.tables()).try_for_each(|((name, _), text)| fs::write(new.join(name), text))?;
        if is_there {
            fs::rename(folder, &old)?;
        }
        fs::rename(&new, folder).inspect_err(|_| _ = fs::rename(&old, folder))
    }

    fn tables(&self) -> [String; 4] {
        let items = self.entries.len().to_string();
        let run =
            row(1, &[("run-id", "0"), ("application", APPLICATION), ("grammar", &self.grammar), ("items", &items)]);
        let mut tables = [String::new(), run, String::new(), String::new()];
        // Comparing with the profile that the items came from needs their own numbers.
        let keeps_ids = BTreeSet::from_iter(self.entries.values().filter_map(|it| it.id)).len() == self.entries.len();
        for (number, entry) in (1..).zip(self.entries.values()) {
            let id = &*entry.id.filter(|_| keeps_ids).unwrap_or(number).to_string();
            let length = entry.sentence.split_whitespace().count().to_string();
            let well_formed = if entry.is_grammatical { "1" } else { "0" };
            tables[0] +=
                &row(0, &[("i-id", id), ("i-input", &entry.sentence), ("i-wf", well_formed), ("i-length", &length)]);
            let outcome = match &entry.outcome {
                Ok((count, _)) => ("readings", &**count),
                Err(message) => ("error", &**message),
            };
            tables[2] += &row(2, &[("parse-id", id), ("run-id", "0"), ("i-id", id), outcome]);
            for (place, [derivation, tree, mrs]) in entry.outcome.iter().flat_map(|(_, results)| results).enumerate() {
                let ids =
                    [("parse-id", id), ("result-id", &*place.to_string())].map(|(name, id)| (name, id.to_owned()));
                let fields = [("derivation", derivation), ("tree", tree), ("mrs", mrs)];
                let given =
                    ids.iter().map(|(name, id)| (*name, &**id)).chain(fields.map(|(name, text)| (name, &**text)));
                tables[3] += &row(3, &Vec::from_iter(given));
            }
        }
        tables
    }
}
