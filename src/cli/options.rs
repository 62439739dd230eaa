//! The options that several commands share.

use std::num::NonZeroUsize;
use std::time::Duration;

use gelid::{Limits, Settings};

use super::interrupt;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Limits for each input")]
pub struct LimitOptions {
    /// Stop after this long, or never with 0 [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Stop at this many edges [default: 1000000]
    #[arg(long, value_name = "N")]
    max_edges: Option<usize>,
    /// Stop an evaluation at this many calls, choices and reductions [default: 2000000]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a number of seconds, such as 0.5")
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.timeout = self.timeout.or(limits.timeout).filter(|timeout| !timeout.is_zero());
        limits.max_edges = self.max_edges.unwrap_or(limits.max_edges);
        limits.max_steps = self.max_steps.unwrap_or(limits.max_steps);
        limits.interrupt = Some(interrupt::flag());
        limits
    }
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "The parser")]
pub struct ParserOptions {
    /// Threads; the output is the same for every N [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Use no filters, tables or other shortcuts; the readings are the same
    #[arg(long)]
    plain: bool,
    /// Remember no results from one sentence to the next
    #[arg(long)]
    no_memo: bool,
    /// The inputs are lines of YY tokens
    #[arg(long)]
    yy: bool,
    /// Show each update of the chart as it is applied
    #[arg(long)]
    pub trace: bool,
    /// Show times, edges and unifications, by rule and by filter
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub limits: LimitOptions,
}

impl ParserOptions {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        (settings.limits, settings.plain, settings.remember) = (self.limits.limits(), self.plain, !self.no_memo);
        settings.yy = self.yy;
        settings
    }
}
