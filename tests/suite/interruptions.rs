//! Ctrl-C, closed pipes, and a REPL that is talked to line by line.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use crate::harness::Scratch;

/// The word `wide` makes a chart that is never finished.
const GRAMMAR: &str = "start S. word a := S. rule Pair := S --> S + S.
    word wide := W[n: x]. rule Both := W[n: <@A, @B>] --> W[n: @A] + W[n: @B].";
const UNLIMITED: [&str; 4] = ["--max-edges", "1000000000", "--timeout", "0"];

struct Conversation {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Conversation {
    fn start(scratch: &Scratch, arguments: &[&str]) -> Self {
        let mut command = scratch.command();
        let mut child = command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn say(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    fn answer(&mut self) -> String {
        let mut line = String::new();
        self.answers.read_line(&mut line).unwrap();
        line.trim_end().into()
    }

    fn ask(&mut self, line: &str) -> String {
        self.say(line);
        self.answer()
    }

    #[cfg(unix)]
    fn interrupt(&self) {
        let kill = format!("kill -INT {}", self.child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// The exit status, and the rest of standard output and of standard error.
    fn end(mut self) -> (Option<i32>, String, String) {
        drop(self.child.stdin.take());
        let mut rest = String::new();
        self.answers.read_to_string(&mut rest).unwrap();
        let output = self.child.wait_with_output().unwrap();
        (output.status.code(), rest, String::from_utf8(output.stderr).unwrap())
    }
}

#[test]
fn results_stream_out_and_a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::with_grammar(GRAMMAR);
    let mut run = Conversation::start(&scratch, &["parse", "g.gel", "--format", "brackets"]);
    assert_eq!(run.ask("a a"), "(S (S a) (S a))");
    assert!(run.ask(&"a ".repeat(30)).starts_with("(S "));
    drop(run.answers);
    let output = run.child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(0), &b""[..]));
}

#[test]
#[cfg(unix)]
fn ctrl_c_ends_a_test_and_leaves_no_file() {
    let scratch = Scratch::with_grammar(GRAMMAR);
    scratch.write("s.txt", format!("* a\n{}\n", "wide ".repeat(40)));
    let mut run =
        Conversation::start(&scratch, &[&["test", "g.gel", "s.txt", "--save", "run"][..], &UNLIMITED].concat());
    assert!(run.answer().starts_with("s.txt:1:"));
    run.interrupt();
    assert_eq!(run.end().0, Some(130));
    assert_eq!(scratch.path().read_dir().unwrap().count(), 2);
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_only_the_current_parse_of_the_repl() {
    let scratch = Scratch::with_grammar(GRAMMAR);
    let mut repl = Conversation::start(&scratch, &["repl", "g.gel"]);
    // The first tree shows that the work has begun.
    assert!(repl.ask(&format!(":parse -f brackets {} {}", UNLIMITED.join(" "), "a ".repeat(30))).starts_with("(S "));
    repl.interrupt();
    repl.say(":eval done");
    let (code, rest, messages) = repl.end();
    assert_eq!((code, rest.lines().last(), &*messages), (Some(0), Some("done"), "Interrupted.\n"));
}

#[test]
fn the_repl_follows_its_grammar_and_survives_a_broken_one() {
    let scratch = Scratch::with_grammar(GRAMMAR);
    let mut repl = Conversation::start(&scratch, &["repl", "g.gel"]);
    assert_eq!(repl.ask(":parse --count a a a"), "2");
    scratch.write("g.gel", "start S. word a := A. rule Three := S --> A + A + A.");
    assert_eq!(repl.ask(":parse --count"), "1");
    scratch.write("g.gel", "word a := [");
    assert_eq!(repl.ask(":parse --count"), "1");
    assert!(repl.end().2.contains("without errors stays in use"));
}
