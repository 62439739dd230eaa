//! What an editor needs of loading: unsaved text, and all that can be had of a grammar with errors.

use gelid::{Draft, Grammar, Loader};

use crate::harness::{Scratch, project};

fn draft(name: &str, text: &str) -> Draft {
    let mut loader = Loader::default();
    loader.set_text(name, text);
    Draft::load(name, &loader)
}

/// Each diagnostic's code, and its line.
fn faults(draft: &Draft) -> Vec<(&str, usize)> {
    draft.diagnostics().iter().map(|it| (it.code, draft.sources().position(it.labels[0].span).0)).collect()
}

fn names(draft: &Draft) -> Vec<&str> {
    draft.definitions().map(|definition| definition.name).collect()
}

#[test]
fn unsaved_text_goes_before_the_disk_by_any_path() {
    let scratch = Scratch::with_grammar("start S. include \"parts/../words.gel\". include \"new/more.gel\".");
    scratch.write("words.gel", "word old := S.").write("parts/keep", "");
    let mut loader = Loader::default();
    loader.set_text(scratch.path().join("words.gel"), "word edited := S.\r\n");
    loader.set_text(scratch.path().join("./new/more.gel"), "word unsaved := S.");
    let words = |loader: &Loader| {
        let grammar = Grammar::load_with(scratch.path().join("g.gel"), loader).unwrap();
        let mut words: Vec<_> = grammar.vocabulary().map(str::to_owned).collect();
        words.sort();
        words
    };
    assert_eq!(words(&loader), ["edited", "unsaved"]);
    loader.remove_text(scratch.path().join("words.gel"));
    assert_eq!(words(&loader), ["old", "unsaved"]);
}

#[test]
fn each_file_of_a_delphin_grammar_may_be_unsaved() {
    let mut loader = Loader::default();
    for file in std::fs::read_dir(project("grammars/tdl")).unwrap().map(Result::unwrap) {
        loader.set_text(
            std::path::Path::new("nowhere").join(file.file_name()),
            &std::fs::read_to_string(file.path()).unwrap(),
        );
    }
    let unsaved = Grammar::load_with("nowhere/config.tdl", &loader).unwrap();
    assert_eq!(unsaved.to_gel(), Grammar::load(project("grammars/tdl/config.tdl")).unwrap().to_gel());
}

#[test]
fn a_syntax_error_hides_no_other_error_and_brings_no_false_one() {
    let draft = draft(
        "g.gel",
        "start S.
Noun(@N) := [cat: N num: @N].
Plural := Noun(pl).
word dogs := Plural & [case: nom].
word bark := Verb(pl).
word runs := S[a: b] & [a: c].
word yes := S.
Animate := [kind: ].
word cat := Animate & N.",
    );
    let expected = [("unexpected-token", 2), ("unknown-template", 5), ("unexpected-token", 8)];
    assert!(expected.iter().all(|fault| faults(&draft).contains(fault)), "{:?}", faults(&draft));
    assert!(faults(&draft).iter().all(|(_, line)| ![3, 4, 9].contains(line)), "{:?}", faults(&draft));
    assert_eq!(names(&draft), ["Plural", "dogs", "bark", "runs", "yes", "cat"]);
    assert!(draft.grammar().is_none());
    assert_eq!(draft.sound_part().unwrap().parse("yes").unwrap().count().unwrap(), 1u8.into());
}

#[test]
fn every_formalism_keeps_what_could_be_read() {
    let nltk = draft("g.fcfg", "S -> A B\nA[F=] -> 'a'\nB -> 'b'");
    assert_eq!((faults(&nltk), names(&nltk)), (vec![("syntax-error", 2)], vec!["S_1", "b"]));
    let stuf = draft("g.stuf", "start := cat: s.\na := cat: ].\nb := cat: s.");
    assert_eq!((faults(&stuf).len(), names(&stuf)), (1, vec!["b"]));
}

#[test]
fn a_sound_draft_is_the_grammar_and_a_missing_file_is_a_diagnostic() {
    assert!(draft("g.gel", "word a := S.").grammar().is_some());
    assert_eq!(Draft::load("missing.gel", &Loader::default()).diagnostics()[0].code, "unreadable-file");
}

#[test]
fn parse_and_test_sum_up_the_warnings_that_check_shows() {
    let scratch = Scratch::new();
    scratch.write("g.cfg", "% start A\n% start S\nS -> 'a' | '' 'b' | 'c' ''\n").write("suite.txt", "a\n");
    for arguments in [["parse", "g.cfg", "a"], ["test", "g.cfg", "suite.txt"]] {
        assert_eq!(
            scratch.run(&arguments).stderr,
            "the grammar has 3 warnings (2 empty-terminal, 1 repeated-start); `gelid check g.cfg` shows them\n"
        );
    }
    assert_eq!(scratch.run(&["check", "g.cfg"]).stderr.matches("warning[").count(), 3);
    assert_eq!(scratch.run(&["parse", "g.cfg", "a", "--message-format", "json"]).stderr.lines().count(), 3);
}

#[test]
fn one_file_of_a_grammar_has_only_its_syntax_errors() {
    for (name, sound, broken) in [
        ("part.tdl", "noun := word & [ CASE nom ].\nverb :+ [ TENSE past ].\n:include \"gone\".", "x := [ A ."),
        ("part.tdl", "plural := %suffix (!s !ss) infl-rule.", "x := y z."),
        ("part.gel", "include \"gone.gel\". type noun < word. word a := Other(b).", "word := ."),
        ("part.stuf", "dogs := noun, plural.", "cats := (."),
    ] {
        assert_eq!(gelid::syntax_errors(name.as_ref(), sound).0, [], "{sound}");
        assert_ne!(gelid::syntax_errors(name.as_ref(), &format!("{sound}\n{broken}")).0, [], "{broken}");
    }
}
