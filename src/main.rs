//! The `gelid` command.

fn main() -> std::process::ExitCode {
    gelid::cli::run(std::env::args_os().collect()).into()
}
