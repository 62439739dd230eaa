//! What `why` and `test` say about an edit, a faulty sentence, and a whole suite.

use crate::harness::{Scratch, project};

const GRAMMAR: &str = "start S.
word sheep := NP[num: sg, case: nom].
word sheep := NP[num: pl].
word graze := VP[num: pl].
rule Clause := S -->
  NP[num: @N, case: nom]
  + VP[num: @N].
";

/// The code of the first finding, and the lines of `g.gel` that it labels.
fn first_finding(scratch: &Scratch, arguments: &[&str]) -> (String, Vec<u64>) {
    let run = scratch.run(&[&["why", "g.gel", "--message-format", "json"], arguments].concat());
    let finding: serde_json::Value = serde_json::from_str(run.stdout.lines().next().expect(&run.stderr)).unwrap();
    let labels = finding["labels"].as_array().unwrap().iter().filter(|label| label["file"] == "g.gel");
    (finding["code"].as_str().unwrap().into(), labels.map(|label| label["line"].as_u64().unwrap()).collect())
}

fn saved() -> Scratch {
    let scratch = Scratch::with_grammar(GRAMMAR);
    scratch.write("s.txt", "sheep graze\n* graze sheep\n* shepe graze\n");
    let run = scratch.run(&["test", "g.gel", "s.txt", "--save", "run.jsonl"]);
    let summary = "coverage 1/1, overgeneration 0/2, ambiguity 1.00, unknown words 1 (shepe)\n";
    assert_eq!(
        run.stdout,
        format!("{summary}starred lines that pass only because a word is unknown: 1\n3 passed, 0 failed\n")
    );
    scratch
}

#[test]
fn a_saved_run_leads_to_the_homonym_that_was_edited() {
    let scratch = saved();
    scratch.write("g.gel", GRAMMAR.replace("NP[num: pl]", "NP[num: du, case: acc]"));
    let (code, lines) = first_finding(&scratch, &["sheep graze", "--against", "run.jsonl"]);
    assert!(code == "clash" && lines.contains(&3) && !lines.contains(&2), "{code} {lines:?}");
    assert!(scratch.run(&["test", "g.gel", "s.txt", "--against", "run.jsonl"]).stdout.contains("--against run.jsonl"));
}

#[test]
fn an_edited_reentrancy_is_labelled() {
    let scratch = saved();
    scratch.write(
        "g.gel",
        GRAMMAR.replace("case: nom]\n  +", "case: @N]\n  +").replace("NP[num: pl]", "NP[num: pl, case: nom]"),
    );
    let run = scratch.run(&["why", "g.gel", "sheep graze", "--against", "run.jsonl"]);
    assert!(run.stdout.contains("edited since the run"), "{run:?}");
    assert!(first_finding(&scratch, &["sheep graze", "--against", "run.jsonl"]).1.contains(&6));
}

#[test]
fn a_run_of_version_1_serves_too() {
    let scratch = Scratch::with_grammar(&GRAMMAR.replace("VP[num: pl]", "VP[num: du]"));
    let header = r#"{"format":"gelid-run","version":1,"sentences":1}"#;
    let parses = r#"[{"tree":"(S:Clause (NP sheep) (VP graze))","meaning":null}]"#;
    scratch.write(
        "1.jsonl",
        format!("{header}\n{{\"input\":\"sheep graze\",\"readings\":1,\"checksum\":null,\"parses\":{parses}}}\n"),
    );
    assert!(first_finding(&scratch, &["sheep graze", "--against", "1.jsonl"]).1.contains(&4));
    scratch.write("g.gel", GRAMMAR.replace("Clause", "Sentence"));
    assert_eq!(first_finding(&scratch, &["sheep graze", "--against", "1.jsonl"]).0, "rule-gone");
}

#[test]
fn a_profile_is_written_and_read_and_replaces_nothing_else() {
    let scratch = Scratch::new();
    scratch.copy("grammars/tdl").write("notes/keep.txt", "mine");
    let test = |suite, more: &[&str]| scratch.run(&[&["test", "grammars/tdl/config.tdl", suite], more].concat());
    assert_eq!(test("grammars/tdl/suite.txt", &["--profile", "out"]).code, Some(0));
    assert!(test("out", &[]).stdout.ends_with("12 passed, 0 failed\n"));
    let why = scratch.run(&["why", "grammars/tdl/config.tdl", "Otters swim.", "--against", "out"]);
    assert!(why.stdout.contains("can still be built"), "{why:?}");
    assert_eq!(test("grammars/tdl/suite.txt", &["--profile", "notes"]).code, Some(2));
    assert_eq!(std::fs::read_dir(scratch.path().join("notes")).unwrap().count(), 1);
}

#[test]
fn faults_of_the_sentence_are_named() {
    let grammar = gelid::Grammar::load(project("grammars/english.gel")).unwrap();
    for (sentence, codes) in [
        ("Sandy chased a", &["missing-word"][..]),
        ("Sandy a chased every cat", &["extra-word"]),
        ("Sandy a chased cat", &["word-order"]),
        ("The cats barks and she chase him", &["clash", "failed-notu"]),
    ] {
        let explanation = grammar.why(sentence, &gelid::Question::default()).unwrap();
        let found: Vec<_> = explanation.findings().iter().map(|finding| finding.code).collect();
        assert!(found.starts_with(codes), "{sentence}: {found:?}");
    }
}

#[test]
fn orders_constraints_and_rival_faults_are_found() {
    let order = "start VP. word turn := Stem. word it := NP. word off := Part.\nrule Object := VP --> V + NP.
        rule Particle := id V --> {Stem, Part}; cd {NP};\nlp {Stem < NP, NP < Part}.";
    let (code, lines) = first_finding(&Scratch::with_grammar(order), &["turn off it"]);
    assert!(code == "failed-lp" && lines.contains(&4), "{code} {lines:?}");
    let theory = "type v. type on < v. type off < v. type pair := [a: v, b: v]. start S. word w := W[f: on].
        constraint pair => [a: on, b: off] | [a: off, b: on].\nrule R := S[p: [a: @X, b: @X]] --> W[f: @X].";
    assert_eq!(first_finding(&Scratch::with_grammar(theory), &["w"]), ("dropped-tree".into(), vec![2]));
    let rivals = "start S. word a := N[case: nom]. word v := V[val: one].
        rule Of := N[case: nom] --> N + N[case: gen]. rule One := S --> N + V[val: one]. rule Two := S --> N + N + V[val: two].";
    let run = Scratch::with_grammar(rivals).run(&["why", "g.gel", "a a v"]);
    assert!(run.stdout.contains("`Of`") && run.stdout.contains("`Two`"), "{run:?}");
}
