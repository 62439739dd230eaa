//! `gelid serve`: the workbench. The pages are in `page/`, and ask for all that they show as JSON.

mod bench;
mod cache;
mod chart;
mod http;
mod messages;
mod names;
mod readings;
mod suites;
mod watch;

use std::io::{self, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;
use std::sync::Arc;

use gelid::Diagnostic;

use crate::cli::console::{Console, Outcome};
use crate::cli::options::LimitOptions;
use bench::Bench;

/// Open the workbench: readings, matrices, the chart and suites in a browser
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The grammar
    grammar: PathBuf,
    /// Suites to run whenever the grammar is saved
    suites: Vec<PathBuf>,
    /// The port, on the loopback address [default: any that is free]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
    #[command(flatten)]
    limits: LimitOptions,
}

const EXAMPLES: &str = "\
Examples:
  gelid serve english.gel english.txt
  gelid serve erg/ace/config.tdl --port 8080";

pub fn run(arguments: &Arguments, console: &Console) -> Outcome {
    if let Some(missing) = arguments.suites.iter().chain([&arguments.grammar]).find(|path| !path.exists()) {
        return Err(Diagnostic::error("unreadable-file", format!("there is no file {}", missing.display())).into());
    }
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, arguments.port))
        .map_err(|cause| Diagnostic::error("io", format!("cannot listen on port {}: {cause}", arguments.port)))?;
    let bench =
        Arc::new(Bench::new(&arguments.grammar, &arguments.suites, console.loader(), arguments.limits.limits()));
    watch::start(bench.clone()).map_err(io::Error::other)?;
    let gate = http::Gate::new(listener.local_addr()?.port())?;
    writeln!(io::stdout(), "{}", gate.address())?;
    console.inform("Open this address in a browser. Ctrl-C stops the workbench.");
    Ok(http::serve(listener, gate, bench)?)
}
