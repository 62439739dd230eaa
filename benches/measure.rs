//! Running a command in a fresh process, and what that cost.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

pub const GELID: &str = env!("CARGO_BIN_EXE_gelid");

/// Why a benchmark has no figure.
pub enum Fault {
    /// A corpus or a program that is not there.
    Missing(String),
    Failed(String),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<gelid::Error> for Fault {
    fn from(error: gelid::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

pub type Outcome<T = ()> = Result<T, Fault>;

/// One run. Times are in seconds.
pub struct Cost {
    pub wall: f64,
    pub cpu: f64,
    pub mebibytes: f64,
    output: tempfile::NamedTempFile,
    pub messages: String,
}

impl Cost {
    /// What went to standard output.
    pub fn output(&self) -> Outcome<String> {
        Ok(fs::read_to_string(&self.output)?)
    }

    /// The number that follows `label` at the start of a line of standard error, as `--stats` writes it.
    pub fn statistic(&self, label: &str) -> Outcome<f64> {
        let number = |line: &str| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok();
        self.messages.lines().find_map(number).ok_or_else(|| Fault::Failed(format!("no figure for `{label}`")))
    }
}

/// A batch takes all cores unless it is told otherwise.
fn on_one_thread<'a>(arguments: &[&'a str]) -> Vec<&'a str> {
    let is_batch = matches!(arguments, ["parse" | "test" | "ask", ..]) && !arguments.contains(&"--jobs");
    [arguments, if is_batch { &["--jobs", "1"] } else { &[] }].concat()
}

pub struct Bench {
    scratch: tempfile::TempDir,
    counts_instructions: bool,
}

impl Bench {
    pub fn new(instructions: bool) -> io::Result<Self> {
        let counts_instructions = instructions && runs("valgrind", &["--version"]);
        Ok(Self { scratch: tempfile::tempdir()?, counts_instructions })
    }

    /// The path of a file below `GELID_SHARED`.
    pub fn shared(&self, path: &str) -> Outcome<String> {
        let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
        let file = std::env::var_os("GELID_SHARED").map_or_else(beside, PathBuf::from).join(path);
        if file.exists() { Ok(file.display().to_string()) } else { Err(Fault::Missing(format!("GELID_SHARED/{path}"))) }
    }

    /// The path of a file of this repository.
    pub fn own(&self, path: &str) -> String {
        format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
    }

    /// Makes a scratch folder, and gives its path.
    pub fn folder(&self, name: &str) -> Outcome<String> {
        let path = self.scratch.path().join(name);
        fs::create_dir(&path)?;
        Ok(path.display().to_string())
    }

    /// Writes a scratch file, and gives its path.
    pub fn write(&self, name: &str, text: &str) -> Outcome<String> {
        let path = self.scratch.path().join(name);
        fs::write(&path, text)?;
        Ok(path.display().to_string())
    }

    /// Runs a program once, with the file `input` as its standard input. It must exit with 0.
    pub fn run(&self, program: &str, arguments: &[&str], input: Option<&str>) -> Outcome<Cost> {
        let scratch = || tempfile::NamedTempFile::new_in(&self.scratch);
        let (output, messages, mut command) = (scratch()?, scratch()?, Command::new(program));
        command.args(arguments).stdout(output.reopen()?).stderr(messages.reopen()?);
        command.stdin(input.map(File::open).transpose()?.map_or_else(Stdio::null, Stdio::from));
        let started = Instant::now();
        let ended = command.spawn()?.wait4()?;
        let cost = Cost {
            wall: started.elapsed().as_secs_f64(),
            cpu: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
            mebibytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
            output,
            messages: fs::read_to_string(messages)?,
        };
        if !ended.status.success() {
            let text = cost.output()? + &cost.messages;
            let lines: Vec<_> = text.lines().take(10).collect();
            return Err(Fault::Failed(format!("{command:?}: {}\n{}", ended.status, lines.join("\n"))));
        }
        Ok(cost)
    }

    /// The quickest of three runs of `gelid`.
    pub fn time(&self, arguments: &[&str], input: Option<&str>) -> Outcome<Cost> {
        let arguments = &on_one_thread(arguments);
        let quicker = |best: Cost, _| {
            self.run(GELID, arguments, input).map(|next| if next.wall < best.wall { next } else { best })
        };
        (1..3).try_fold(self.run(GELID, arguments, input)?, quicker)
    }

    /// The instructions of a whole `gelid` process, unless they are not counted.
    pub fn instructions(&self, arguments: &[&str], input: Option<&str>) -> Outcome<Option<f64>> {
        if !self.counts_instructions {
            return Ok(None);
        }
        let file = self.write("cachegrind.out", "")?;
        let options = ["--tool=cachegrind", "--cache-sim=no", &format!("--cachegrind-out-file={file}"), GELID];
        self.run("valgrind", &[&options[..], &on_one_thread(arguments)].concat(), input)?;
        let total = |line: &str| line.strip_prefix("summary:")?.trim().parse().ok();
        Ok(fs::read_to_string(file)?.lines().find_map(total))
    }

    /// Prints what a run of `gelid` costs, and gives that with its instructions.
    pub fn report(&self, label: &str, arguments: &[&str], input: Option<&str>) -> Outcome<(Cost, Option<f64>)> {
        let (cost, instructions) = (self.time(arguments, input)?, self.instructions(arguments, input)?);
        let counted = instructions.map_or_else(String::new, |count| format!("{:9.3} G instructions", count / 1e9));
        println!("  {label:<40}{:8.3} s{:8.3} s of CPU{:6.0} MiB{counted}", cost.wall, cost.cpu, cost.mebibytes);
        Ok((cost, instructions))
    }
}

/// Whether a program is installed, and succeeds with these arguments.
pub fn runs(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
}

/// The sentences of a suite, without their expectations.
pub fn sentences(suite: &str) -> Outcome<Vec<String>> {
    Ok(gelid::Suite::load(suite)?.items().iter().map(|item| item.sentence.clone()).collect())
}
