//! Every kind of file gives the same result however it was saved.

use unicode_normalization::UnicodeNormalization;

use crate::harness::{Run, Scratch};

const GEL: &str = "start S. semantics sem.
word Zoé := NP[sem: zoé].
word \"s'élève\" := VP[sem: élève].
rule Clause := S[sem: application(@P, @X)] --> NP[sem: @X] + VP[sem: @P].
";
const STUF: &str = "start := cat: s.\n'Zoé' := cat: np.\nélève := cat: vp.
'Clause' := m -> a, b -- m: cat: s, a: cat: np, b: cat: vp.\n";
const FCFG: &str = "% start S\nS -> NP VP\nNP -> 'Zoé'\nVP -> 'élève'\n";

/// Its place among the saved forms.
const WINDOWS_1252: usize = 2;

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    let windows_1252 = text.chars().map(|c| if c == '’' { 0x92 } else { u8::try_from(c).unwrap() }).collect();
    let respelled =
        [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.trim_end().into(), text.nfd().collect()];
    let recoded = [utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes), utf16(text, u16::to_le_bytes)];
    [text.into(), marked.into_bytes(), windows_1252]
        .into_iter()
        .chain(recoded)
        .chain(respelled.map(Vec::from))
        .collect()
}

#[track_caller]
fn assert_each_form(text: &str, expected: &str, run: impl Fn(&Scratch, &[u8]) -> Run) {
    for (number, bytes) in saved_forms(text).iter().enumerate() {
        let run = run(Scratch::new().write("g.gel", GEL), bytes);
        assert_eq!(run.stdout, expected, "form {number}");
        let is_guessed = run.stderr.contains("is read as windows-1252") && run.stderr.contains("--encoding");
        assert!(if number == WINDOWS_1252 { is_guessed } else { run.stderr.is_empty() }, "{number}: {}", run.stderr);
    }
}

#[test]
fn grammars() {
    for (name, text, sentence) in
        [("g.gel", GEL, "Zoé s'élève"), ("g.stuf", STUF, "Zoé élève"), ("g.fcfg", FCFG, "Zoé élève")]
    {
        assert_each_form(text, "1\n", |scratch, bytes| {
            scratch.write(name, bytes).run(&["parse", name, sentence, "--count"])
        });
    }
}

#[test]
fn each_file_of_a_delphin_grammar() {
    let test = ["test", "grammars/tdl/config.tdl", "grammars/tdl/suite.txt"];
    for name in ["config.tdl", "lexicon.tdl", "inflection.tdl", "irregular.tab", "tokenizer.rpp", "properties.vpm"] {
        let (path, scratch) = (format!("grammars/tdl/{name}"), Scratch::new());
        for bytes in saved_forms(&std::fs::read_to_string(crate::harness::project(&path)).unwrap()) {
            assert_eq!(
                scratch.copy("grammars/tdl").write(&path, bytes).run(&test).verdict(),
                "12 passed, 0 failed\n",
                "{name}"
            );
        }
    }
}

#[test]
fn suites_and_standard_input() {
    assert_each_form(
        "1: Zoé\u{a0}s’élève.\n* s'élève Zoé\n",
        "coverage 1/1, overgeneration 0/1, ambiguity 1.00, unknown words 0\n2 passed, 0 failed\n",
        |scratch, bytes| scratch.write("s.txt", bytes).run(&["test", "g.gel", "s.txt"]),
    );
    assert_each_form("Zoé\u{a0}s’élève.\ns'élève Zoé\n", "1\n0\n", |scratch, bytes| {
        scratch.pipe(&["parse", "g.gel", "--count"], bytes)
    });
}

#[test]
fn worlds() {
    for (name, world, text) in [("w.gel", "w.gel", "world élève := {zoé}.\n"), ("w/élève.csv", "w", "qui\nzoé\n")]
    {
        assert_each_form(text, "TRUE\n", |scratch, bytes| {
            scratch.write(name, bytes).run(&["ask", "g.gel", "--world", world, "Zoé s'élève"])
        });
    }
}

#[test]
fn places_stay_right() {
    for bytes in saved_forms("% café\nword été := [a b].\n") {
        let run = Scratch::new().write("g.gel", bytes).run(&["check", "g.gel"]);
        assert!(run.stderr.contains("g.gel:2:16"), "{}", run.stderr);
    }
}

/// "tűz ég" in Latin-2, which nothing tells from Latin-1.
#[test]
fn the_option_holds_for_every_file_and_for_standard_input() {
    let scratch = Scratch::new();
    scratch.write("g.gel", "start S. semantics sem. include \"words.gel\".");
    scratch.write("words.gel", b"word t\xfbz := S[sem: application(\xe9g, t\xfbz)].");
    scratch
        .write("suite.txt", b"1: t\xfbz\n")
        .write("w/ég.csv", b"mi\nt\xfbz\n")
        .write("w.gel", b"world \xe9g := {t\xfbz}.");
    for (arguments, expected) in [
        (&["parse", "g.gel", "tűz", "--count"][..], "1\n"),
        (&["parse", "g.gel", "--format", "sem"], "application(ég, tűz)\n\n"),
        (&["test", "g.gel", "suite.txt"], "1 passed, 0 failed\n"),
        (&["ask", "g.gel", "--world", "w", "tűz"], "TRUE\n"),
        (&["eval", "--world", "w.gel", "ég"], "{tűz}\n"),
    ] {
        let run = scratch.pipe(&[arguments, &["--encoding", "latin-2"]].concat(), b"t\xfbz\n");
        assert_eq!((&*run.verdict(), &*run.stderr), (expected, ""), "{arguments:?}");
    }
    assert_eq!(scratch.run(&["check", "g.gel", "--encoding", "klingon"]).code, Some(2));
}

#[test]
fn a_guess_leans_to_the_encoding_of_the_grammar() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", b"# -*- coding: latin-2 -*-\nS -> 't\xfbz'\n");
    let run = scratch.pipe(&["parse", "g.cfg", "--count"], b"t\xfbz\n");
    assert_eq!(run.stdout, "1\n");
    assert!(run.stderr.contains("standard input is not UTF-8, and is read as ISO-8859-2"), "{}", run.stderr);
}

#[test]
fn a_world_of_an_unknown_kind_is_called_a_world() {
    let scratch = Scratch::new();
    let run = scratch.write("model.val", "dog => {d1}").run(&["eval", "--world", "model.val", "dog"]);
    assert!(run.code == Some(2) && run.stderr.contains("what kind of world"), "{}", run.stderr);
}
