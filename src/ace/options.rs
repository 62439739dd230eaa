//! ACE's options, as far as gelid can obey or safely ignore them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::error::{ContextKind, ErrorKind};
use clap::{Parser, ValueEnum};

/// A stand-in for ACE: it takes ACE's options and answers in its protocols.
#[derive(Parser)]
#[command(name = "gelid-ace", args_override_self = true)]
pub struct Options {
    /// A config.tdl, any other gelid grammar, or a file that -G wrote
    #[arg(short = 'g', value_name = "GRAMMAR", required_unless_present = "version")]
    pub grammar: Option<PathBuf>,
    /// Check the grammar, and write a small file that -g takes
    #[arg(short = 'G', value_name = "FILE")]
    pub image: Option<PathBuf>,
    /// Generate from an MRS on each line
    #[arg(short = 'e')]
    pub generate: bool,
    /// At most N results for each input
    #[arg(short = 'n', value_name = "N", overrides_with = "best")]
    most: Option<usize>,
    /// Only the best result
    #[arg(short = '1')]
    best: bool,
    /// These roots in place of the configured ones
    #[arg(short = 'r', value_name = "ROOTS")]
    pub roots: Option<String>,
    /// The inputs are YY tokens
    #[arg(short = 'y')]
    pub yy: bool,
    /// Write no derivations
    #[arg(short = 'T')]
    pub no_trees: bool,
    /// Write no results, only the notes
    #[arg(short = 'R')]
    pub no_results: bool,
    /// Write no SENT: lines
    #[arg(short = 'q')]
    pub quiet: bool,
    /// Write the version
    #[arg(short = 'V')]
    pub version: bool,
    /// Answer in the notation of [incr tsdb()]
    #[arg(long)]
    pub tsdb_stdout: bool,
    /// End each plain answer with a note for [incr tsdb()]
    #[arg(long)]
    pub tsdb_notes: bool,
    /// Give each result its tree of labels
    #[arg(long)]
    pub report_labels: bool,
    /// Name the root of each derivation
    #[arg(long)]
    pub rooted_derivations: bool,
    /// Give the types of words in derivations, or with =all of rules too
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "lexical")]
    pub udx: Option<Typed>,
    /// Stop an input after this long
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// Skip sentences of more words
    #[arg(long, value_name = "N")]
    pub max_words: Option<usize>,
    #[command(flatten)]
    _tuning: Tuning,
    /// The inputs, a line each [default: standard input]
    pub file: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Typed {
    Lexical,
    All,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Accepted and without effect, since they only tune or prune ACE")]
struct Tuning {
    #[arg(long, value_name = "N")]
    max_chart_megabytes: Option<u64>,
    #[arg(long, value_name = "N")]
    max_unpack_megabytes: Option<u64>,
    #[arg(long, num_args = 0..=1, require_equals = true, value_name = "THRESHOLD")]
    ubertagging: Option<Option<String>>,
    #[arg(long, value_name = "FILE")]
    pcfg: Option<String>,
    #[arg(long)]
    disable_generalization: bool,
    /// ACE then does not pack
    #[arg(short = 'p')]
    no_packing: bool,
    /// ACE then says more on standard error
    #[arg(short = 'v', action = clap::ArgAction::Count)]
    verbose: u8,
}

impl Options {
    pub fn read(arguments: Vec<OsString>) -> Result<Self, clap::Error> {
        Self::try_parse_from(arguments).map_err(|error| match error.get(ContextKind::InvalidArg) {
            Some(name) if error.kind() == ErrorKind::UnknownArgument => clap::Error::raw(
                error.kind(),
                format!("gelid-ace does not support `{name}`; --help lists what it does\n"),
            ),
            _ => error,
        })
    }

    pub fn most(&self) -> usize {
        if self.best { 1 } else { self.most.filter(|&most| most > 0).unwrap_or(usize::MAX) }
    }

    pub fn limits(&self) -> gelid::Limits {
        let mut limits = gelid::Limits::default();
        if let Some(seconds) = self.timeout {
            limits.timeout = Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
        }
        limits
    }
}
