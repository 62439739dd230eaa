//! What scripts rely on: output, exit status, batches, saved runs and starter files.

use std::fs;

use serde_json::{Value, json};

use crate::harness::Scratch;

const PAIRS: &str = "word a := S. word b := B[n: <>]. rule Pair := S --> S + S.
    rule Grow := B[n: <@, ..@N>] --> B[n: @N].";

#[test]
fn a_bad_sentence_never_stops_a_batch() {
    let run = Scratch::with_grammar(PAIRS).pipe(&["parse", "g.gel", "--count"], "a a a\nb\n\na ab\na a a a\n");
    assert_eq!((run.code, &*run.stdout), (Some(3), "2\nlimit\n0\n0\n5\n"));
    assert!(run.stderr.contains("the rule `Grow` feeds itself forever") && run.stderr.contains("`ab` at position 2"));
}

#[test]
fn counts_are_exact_at_any_size() {
    let run = Scratch::with_grammar(PAIRS).run(&["parse", "g.gel", "--count", &"a ".repeat(120)]);
    let catalan = (0..119u32).fold(gelid::BigUint::from(1u8), |catalan, n| catalan * (4 * n + 2) / (n + 2));
    assert_eq!(run.stdout.trim(), catalan.to_string());
}

#[test]
fn json_has_the_fields_that_scripts_read() {
    let run = Scratch::with_grammar(PAIRS).run(&["parse", "g.gel", "--format", "json", "-n", "1", "A a a."]);
    let line: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(
        (&line["input"], &line["tokens"], &line["readings"]),
        (&json!("A a a."), &json!(["a", "a", "a"]), &json!(2))
    );
    let [parse] = &line["parses"].as_array().unwrap()[..] else { panic!("{line}") };
    assert_eq!((&parse["tree"]["rule"], &parse["tree"]["covers"]), (&json!("Pair"), &json!([0, 1, 2])));
    assert_eq!((&parse["value"], parse["tree"]["daughters"].as_array().unwrap().len()), (&json!("S[]"), 2));
}

#[test]
fn threads_change_no_output() {
    let scratch = Scratch::new();
    let suite = gelid::Suite::load(crate::harness::project("grammars/english.txt")).unwrap();
    let input: String = suite.items().iter().map(|item| format!("{}\n", item.sentence)).collect();
    let run = |jobs| scratch.pipe(&["parse", "grammars/english.gel", "--format", "json", "--jobs", jobs], &input);
    scratch.copy("grammars");
    let (one, three) = (run("1"), run("3"));
    assert_eq!(
        (one.stdout.lines().count(), &one.stdout, &one.stderr),
        (suite.items().len(), &three.stdout, &three.stderr)
    );
}

#[test]
fn one_run_reports_several_errors_with_their_places() {
    let scratch = Scratch::new();
    for (source, expected) in [
        ("word é := [a b].\nword b := <.", [("unexpected-token", 1, 14), ("unexpected-token", 2, 12)]),
        ("T(@X) := @X.\nword a := U(x).\nword b := T(x, y).", [("unknown-template", 2, 11), ("wrong-arity", 3, 11)]),
        ("word a := [f: x] & [f: y].\nrule R := [f: x & y] --> A.", [("no-value", 1, 6), ("no-value", 2, 6)]),
        (
            "rule R := id A --> {b: B, c: C}; lp {b < c, c < b}.\nrule Q := id A --> {B, C}; lp {B < d}.",
            [("cyclic-lp", 1, 45), ("unknown-label", 2, 36)],
        ),
        (
            "rule R := A --> [B] + C + D.\nrule Q(@A) := covers(@A).",
            [("outer-context", 1, 17), ("chart-in-rule", 2, 15)],
        ),
    ] {
        let run = scratch.write("bad.gel", source).run(&["check", "bad.gel", "--message-format", "json"]);
        let place = |line: &str| {
            let error: Value = serde_json::from_str(line).unwrap();
            json!([error["code"], error["labels"][0]["line"], error["labels"][0]["column"]])
        };
        assert_eq!(
            (run.code, run.stderr.lines().map(place).collect()),
            (Some(2), expected.map(|it| json!(it)).to_vec())
        );
    }
}

#[test]
fn a_mismatch_is_named_and_fails_the_test() {
    let run =
        Scratch::with_grammar(PAIRS).write("s.txt", "# pairs\n2 : a a a\n* a a\na\n").run(&["test", "g.gel", "s.txt"]);
    assert_eq!(
        (run.code, &*run.verdict()),
        (Some(1), "s.txt:3: expected no reading, found 1: a a\n2 passed, 1 failed\n")
    );
}

#[test]
fn a_saved_run_shows_what_an_edit_changed() {
    let grammar = |rules: &str| format!("start S. semantics m. word a := A[m: x]. word b := B. word c := C. {rules}");
    let scratch = Scratch::new();
    scratch.write("s.txt", "a\nb\na b\nb a\nb b\n");
    scratch.write("g.gel", grammar("rule One := S[m: @M] --> A[m: @M]. rule Two := S --> A + B. rule Three := S --> B + A. rule Same := S --> B + B."));
    let saved = scratch.run(&["test", "g.gel", "s.txt", "--save", "run.jsonl", "--unused"]);
    assert!(saved.stdout.contains("g.gel:1: unused word c\n"), "{}", saved.stdout);
    scratch.write("g.gel", grammar("rule One := S[m: <@M>] --> A[m: @M]. rule Other := S --> A + B. rule Bare := S --> B. rule Same := S --> B + B."));
    let run = scratch.run(&["test", "g.gel", "s.txt", "--against", "run.jsonl"]);
    for said in
        ["s.txt:1: changed meaning", "s.txt:2: gained readings", "s.txt:3: changed tree", "s.txt:4: lost readings"]
    {
        assert!(run.stdout.contains(said), "{said}\n{}", run.stdout);
    }
    assert!(run.code == Some(1) && !run.stdout.contains("s.txt:5"));
}

#[test]
fn a_run_of_format_version_1_opens() {
    let scratch = Scratch::with_grammar(PAIRS);
    scratch.copy("tests/stored").write("s.txt", format!("a a a\n{}", "a ".repeat(8)));
    let run = scratch.run(&["test", "g.gel", "s.txt", "--against", "tests/stored/run-1.jsonl"]);
    assert_eq!(run.verdict(), "since tests/stored/run-1.jsonl: no change\n2 passed, 0 failed\n");
}

#[test]
fn saving_replaces_nothing_but_a_saved_run() {
    let scratch = Scratch::with_grammar(PAIRS);
    let run = scratch.write("s.txt", "a\n").run(&["test", "g.gel", "s.txt", "--save", "g.gel"]);
    assert_eq!((run.code, fs::read_to_string(scratch.path().join("g.gel")).unwrap()), (Some(2), PAIRS.into()));
    let run = scratch.write("r", "{\"format\":\"gelid-run\",\"version\":99}\n").run(&[
        "test",
        "g.gel",
        "s.txt",
        "--against",
        "r",
    ]);
    assert!(run.code == Some(2) && run.stderr.contains("format version 99"));
}

#[test]
fn a_starter_grammar_passes_its_suite_and_is_never_overwritten() {
    let scratch = Scratch::new();
    assert_eq!(scratch.run(&["new", "my grammar"]).code, Some(0));
    assert_eq!(scratch.run(&["test", "my grammar/grammar.gel", "my grammar/suite.txt"]).code, Some(0));
    assert_eq!(scratch.write("my grammar/suite.txt", "mine").run(&["new", "my grammar"]).code, Some(2));
    assert_eq!(fs::read_to_string(scratch.path().join("my grammar/suite.txt")).unwrap(), "mine");
}

#[test]
fn every_command_has_examples_and_is_completed() {
    let scratch = Scratch::new();
    let (help, script) = (scratch.run(&["--help"]).stdout, scratch.run(&["completions", "bash"]).stdout);
    let listed = help.split("Commands:\n").nth(1).unwrap().lines().map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|&name| name != "help").collect();
    assert!(commands.len() >= 12, "{commands:?}");
    for name in commands {
        assert!(
            scratch.run(&[name, "--help"]).stdout.contains(&format!("  gelid {name} ")) && script.contains(name),
            "{name}"
        );
    }
}

#[test]
fn conversion_keeps_the_trees_and_structures_of_the_stuf_grammar() {
    let stuf = gelid::Grammar::load(crate::harness::project("stuf-compat/english.stuf")).unwrap();
    let converted = crate::random::gel(&stuf.to_gel());
    for item in gelid::Suite::load(crate::harness::project("stuf-compat/english.txt")).unwrap().items() {
        let [own, other] =
            [&stuf, &converted].map(|it| crate::random::readings(&it.parse(&item.sentence).unwrap(), 100));
        assert!(own == other && item.expected.is_met_by(&own.len().into()), "{}", item.sentence);
    }
}

#[test]
fn twenty_choices_that_the_daughters_settle_are_not_multiplied_out() {
    let choices: Vec<_> = (0..20).map(|n| format!("(d: f{n}: x, m: g{n}: x ; d: f{n}: y, m: g{n}: y)")).collect();
    let settled: Vec<_> = (0..20).map(|n| format!("f{n}: x")).collect();
    let source = format!(
        "start := cat: s. w := cat: n, {}. 'R' := m -> d -- m: cat: s, d: cat: n, {}.",
        settled.join(", "),
        choices.join(", ")
    );
    let run = Scratch::new().write("g.stuf", source).run(&["parse", "g.stuf", "w", "--count", "--max-steps", "2000"]);
    assert_eq!(run.stdout, "1\n", "{}", run.stderr);
}
