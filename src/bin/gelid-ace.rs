//! The `gelid-ace` command.

fn main() -> std::process::ExitCode {
    gelid::ace::run(std::env::args_os().collect()).into()
}
