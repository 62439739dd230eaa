//! Runs the real binary in a scratch folder.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// A path inside the checkout.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What a finished run left behind.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output without the lines in which `test` sums up.
    pub fn verdict(&self) -> String {
        let is_summary = |line: &&str| line.starts_with("coverage ") || line.starts_with("starred lines that");
        self.stdout.split_inclusive('\n').filter(|line| !is_summary(line)).collect()
    }
}

/// A folder that is removed after the test.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder whose one file is `g.gel`.
    pub fn with_grammar(source: &str) -> Self {
        let scratch = Self::new();
        scratch.write("g.gel", source);
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Copies a folder of the checkout, so that messages show short, stable paths.
    pub fn copy(&self, folder: &str) -> &Self {
        for entry in fs::read_dir(project(folder)).unwrap() {
            let entry = entry.unwrap();
            let name = format!("{folder}/{}", entry.file_name().to_str().unwrap());
            if entry.path().is_dir() {
                self.copy(&name);
            } else {
                self.write(&name, fs::read(entry.path()).unwrap());
            }
        }
        self
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gelid"));
        command.current_dir(self.path());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, "")
    }

    /// Runs `gelid` with `input` on its standard input.
    pub fn pipe(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command();
        command.args(arguments);
        finish(command, input.as_ref())
    }
}

/// Runs `command` to its end.
pub fn finish(mut command: Command, input: &[u8]) -> Run {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The child may rightly end before it has read everything.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Run {
        code: output.status.code(),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Each line is an expression, `==>`, and its solutions with ` ; ` between them, or else the code of its error.
pub fn assert_values(query: &gelid::Query, table: &str) {
    let solutions = |expression: &str| match query.values(expression) {
        Ok(values) if values.is_empty() => "NULL".to_owned(),
        Ok(values) => values.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ; "),
        Err(error) => error.diagnostics()[0].code.to_owned(),
    };
    let mut faults = Vec::new();
    for (expression, expected) in table.trim().lines().map(|line| line.trim().split_once(" ==> ").unwrap()) {
        // What is shown must also read back as itself.
        for (text, expected) in [(expression, expected)].into_iter().chain(expected.split(" ; ").map(|it| (it, it))) {
            let found = solutions(text);
            faults.extend((found != expected).then(|| format!("{text} ==> {found}, not {expected}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

// No outcome may depend on how busy the machine is, so the default time limit is off in this program and in the
// commands that it starts. The tests of the time limit set their own.
ctor::declarative::ctor! {
    #[ctor(unsafe)]
    fn stop_the_clock() {
        // SAFETY: this runs before `main`, so there is no other thread to read the environment.
        unsafe { std::env::set_var("GELID_TIMEOUT", "0") };
    }
}
