//! Past a limit comes a short refusal, and below it things work. The inputs that fuzzing found are replayed here.

use std::fs;

use crate::harness::{Run, Scratch, finish, project};

#[path = "../fuzz/exercise.rs"]
mod exercise;

#[track_caller]
fn assert_refused(run: Run, status: i32, code: &str) {
    assert!(run.stderr.len() < 10_000, "{} bytes of messages", run.stderr.len());
    assert!(run.code == Some(status) && run.stderr.contains(code), "{run:?}");
}

#[test]
fn deep_nesting_is_refused_in_every_notation() {
    let nested = |open: &str, close: &str| open.repeat(200_000) + "x" + &close.repeat(200_000);
    let scratch = Scratch::new();
    scratch.copy("grammars/tdl");
    for (name, text) in [
        ("g.gel", format!("word w := {}.", nested("[a: ", "]"))),
        ("g.stuf", format!("w := {}.", nested("[", "]"))),
        ("g.stuf", format!("w := {}.", nested("not ", ""))),
        ("g.fcfg", format!("S{} -> 'w'", nested("[A=", "]"))),
        ("g.fcfg", format!("S[SEM=<{}>] -> 'w'", nested("(", ")"))),
    ] {
        assert_refused(scratch.write(name, text).run(&["check", name]), 2, "nesting-limit");
    }
    scratch.write("grammars/tdl/lexicon.tdl", format!("w := {}.", nested("[ A ", "]")));
    assert_refused(scratch.run(&["check", "grammars/tdl/config.tdl"]), 2, "nesting-limit");
    assert_refused(scratch.pipe(&["eval"], nested("<", ">")), 2, "nesting-limit");
}

#[test]
fn runaway_work_is_stopped_and_named() {
    let scratch = Scratch::new();
    scratch.write("g.gel", "word a := S. rule Pair := S --> S + S. Deeper(@X) := [f: Deeper(@X)].");
    let eval = |expression| scratch.run(&["eval", "-g", "g.gel", expression, "--max-steps", "100000"]);
    assert_refused(eval("Deeper(x)"), 3, "`Deeper`");
    assert_refused(
        scratch.write("own.gel", "A := [f: x] & A. word a := A.").run(&["check", "own.gel"]),
        2,
        "step-limit",
    );
    let twice = "lambda(_x, application(_x, _x))";
    assert_refused(eval(&format!("application({twice}, {twice})")), 3, "reduction-limit");
    let count =
        |length, option, value| scratch.pipe(&["parse", "g.gel", "--count", option, value], "a ".repeat(length));
    assert_refused(count(100, "--max-edges", "500"), 3, "edge-limit");
    assert_refused(count(2000, "--timeout", "0.01"), 3, "time-limit");
    assert_refused(count(100_001, "--timeout", "0"), 3, "length-limit");
}

#[test]
fn the_environment_sets_the_default_time_limit() {
    let scratch = Scratch::with_grammar("word a := S. rule Pair := S --> S + S.");
    let count = |options: &[&str]| {
        let mut command = scratch.command();
        command.env("GELID_TIMEOUT", "0.000000001").args(["parse", "g.gel", "--count"]).args(options);
        finish(command, "a ".repeat(100).as_bytes())
    };
    assert_refused(count(&[]), 3, "time-limit");
    assert_eq!(count(&["--timeout", "0"]).code, Some(0));
}

#[test]
fn a_list_of_twenty_thousand_items_is_unified_appended_and_shown() {
    let list = format!("<{}>", vec!["x"; 20_000].join(", "));
    let scratch = Scratch::new();
    let append = "Append(<>, @L) := @L. Append(<@H, ..@T>, @L) := <@H, ..Append(@T, @L)>.";
    scratch.write("g.gel", format!("{append} Long := {list}. word w := [items: Long]."));
    let run = scratch.run(&["eval", "-g", "g.gel", "length(Append(Long & Long, <y>))", "Long"]);
    assert!(run.stdout == format!("20001\n{list}\n"), "{}", run.stderr);
    for format in ["tree", "avm", "json", "svg", "html", "latex", "dot"] {
        assert_eq!(scratch.run(&["parse", "g.gel", "w", "--format", format]).code, Some(0), "{format}");
    }
}

#[test]
fn a_lexicon_of_three_hundred_thousand_words_is_loaded_and_checked() {
    let words: String = (0..300_000).map(|number| format!("word w{number} := N[id: p{number}].\n")).collect();
    let scratch = Scratch::new();
    scratch.write("g.gel", words + "rule Pair := S[id: @I] --> N[id: @I] + N[id: @I].");
    assert_eq!(scratch.run(&["parse", "g.gel", "--count", "w299999 w299999", "w0 w1"]).stdout, "1\n0\n");
    assert!(scratch.run(&["check", "g.gel"]).stdout.starts_with("1 rule, 300000 words\n"));
}

#[test]
fn a_sentence_of_two_thousand_tokens_is_parsed_and_shown() {
    let scratch = Scratch::new();
    scratch.write("g.gel", "start S. word a := A. word z := S. rule More := S --> A + S.");
    let run = scratch.pipe(&["parse", "g.gel", "--format", "brackets"], "a ".repeat(1999) + "z");
    assert_eq!(run.stdout.matches("(A a)").count(), 1999, "{}", run.stderr);
}

#[test]
fn the_inputs_of_the_fuzzer_cause_no_panic() {
    let mut accepted = 0;
    for path in fs::read_dir(project("tests/fuzz/inputs")).unwrap().map(|entry| entry.unwrap().path()) {
        println!("{}", path.display());
        accepted +=
            usize::from(exercise::exercise(path.extension().unwrap().to_str().unwrap(), &fs::read(&path).unwrap()));
    }
    assert!(accepted > 0);
}
