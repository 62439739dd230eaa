//! `gelid why`, through the real binary.

use gelid::{Grammar, Question};

use crate::harness::{Scratch, project};
use crate::random::{cases, gel, parse};

/// One snapshot of the first finding for each sentence.
fn findings(grammar: &str, sentences: &[&str]) -> String {
    let scratch = Scratch::new();
    scratch.copy("tests/why").copy("grammars/tdl");
    let explain = |sentence: &&str| {
        let run = scratch.run(&["why", grammar, sentence, "-n", "1"]);
        assert_eq!(run.code, Some(0), "{}", run.stderr);
        format!("$ {sentence}\n{}\n", run.stdout.replace('\\', "/"))
    };
    sentences.iter().map(explain).collect()
}

#[test]
fn findings_in_gel() {
    let sentences =
        ["she sees these dog", "the dog bark", "she barking", "barks she", "she barks wow", "she barkz", "she barks"];
    insta::assert_snapshot!(findings("tests/why/agreement.gel", &sentences));
}

#[test]
fn findings_of_tests_and_orders() {
    let sentences = [
        "de huis",
        "een huis",
        "huis het",
        "het enorm oud huis",
        "het huis walk",
        "likes himself",
        "quite enorm",
        "eats soup",
    ];
    insta::assert_snapshot!(
        findings("tests/why/conditions.gel", &sentences) + &findings("tests/why/particle.gel", &["wake him down"])
    );
}

#[test]
fn findings_in_stuf() {
    let sentences = ["the dogs barks", "the dog bark", "the dog barking", "barks the dog", "the noun barks"];
    insta::assert_snapshot!(findings("tests/why/small.stuf", &sentences));
}

#[test]
fn findings_in_nltk() {
    let sentences = ["the dogs barks", "she sees she", "she barking", "barks she", "she wow", "she sleeps"];
    insta::assert_snapshot!(findings("tests/why/small.fcfg", &sentences));
}

#[test]
fn findings_about_types() {
    insta::assert_snapshot!(
        findings("tests/why/types.gel", &["water flow"]) + &findings("grammars/tdl/config.tdl", &["The otter swim."])
    );
}

#[test]
fn the_first_finding_names_the_fault_in_nine_of_ten() {
    let grammar = Grammar::load(project("grammars/english.gel")).unwrap();
    let table = std::fs::read_to_string(project("tests/why/faults.tsv")).unwrap();
    let faults: Vec<_> = table.lines().filter_map(|line| line.split_once('\t')).collect();
    let missed = |&(sentence, marks): &(&str, &str)| {
        let message = grammar.why(sentence, &Question::default()).unwrap().findings()[0].message.clone();
        (!marks.split('\t').all(|mark| message.contains(mark))).then(|| format!("{sentence}: {message}"))
    };
    let missed: Vec<_> = faults.iter().filter_map(missed).collect();
    println!("{} of {} are missed: {missed:#?}", missed.len(), faults.len());
    assert!(faults.len() >= 30 && missed.len() * 10 <= faults.len());
}

#[test]
fn a_rule_and_a_span_narrow_the_question() {
    let scratch = Scratch::new();
    scratch.copy("tests/why");
    let why = |options: &[&str]| {
        let arguments = ["why", "tests/why/agreement.gel", "these dog thinks her barks", "--message-format", "json"];
        scratch.run(&[&arguments, options].concat())
    };
    for (options, said) in [
        (&["--span", "1-2"][..], "`Nominal`"),
        (&["--span", "her barks"], "`acc`"),
        (&["--rule", "Clause"], "`Clause`"),
    ] {
        let first: serde_json::Value = serde_json::from_str(why(options).stdout.lines().next().unwrap()).unwrap();
        assert!(first["message"].as_str().unwrap().contains(said) && first["labels"][0]["line"].is_u64(), "{first}");
    }
    assert_eq!((why(&["--rule", "Claus"]).code, why(&["--span", "4-9"]).code), (Some(2), Some(2)));
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn the_erg_is_explained_at_its_tdl_lines() {
    let grammar = Grammar::load(crate::corpora::shared("corpora/erg/ace/config.tdl")).unwrap();
    for (sentence, path) in [("The dogs barks.", "PNG.PN"), ("Abrams hired she.", "HEAD.CASE")] {
        let explanation = grammar.why(sentence, &Question::default()).unwrap();
        let finding = &explanation.findings()[0];
        assert!(finding.message.contains(path), "{}", finding.message);
        assert!(
            finding.labels[..2].iter().all(|label| explanation.sources().name(label.span.source).ends_with(".tdl"))
        );
    }
}

/// In a debug build, each step that `why` replays is also held to the machine.
#[test]
fn a_sentence_of_a_random_grammar_has_findings_just_if_it_has_no_reading() {
    let mut explained = 0;
    for mut dice in cases(60) {
        let Some((grammar, source)) = crate::inventor::grammar(&mut dice) else { continue };
        let mut question = Question::default();
        question.limits.max_edges = 300;
        question.limits.max_steps = 2000;
        let sentence = dice.sentence(3);
        let Ok(count) = parse(&grammar, &sentence, false).and_then(|parse| parse.count()) else { continue };
        println!("{source}{sentence}");
        let Ok(explanation) = grammar.why(&sentence, &question) else { continue };
        assert_eq!(explanation.findings().is_empty(), count > 0u8.into(), "{source}{sentence}");
        explained += explanation.findings().len().min(1);
    }
    assert!(explained > 10, "{explained}");
}

/// The message of each finding, and the lines of the grammar that it labels.
fn lines(source: &str, sentence: &str) -> Vec<(String, Vec<usize>)> {
    let explanation = gel(source).why(sentence, &Question::default()).unwrap();
    let sources = explanation.sources();
    let lines = |finding: &gelid::Diagnostic| {
        let own = finding.labels.iter().filter(|label| sources.name(label.span.source) == "test.gel");
        (finding.message.clone(), own.map(|label| sources.position(label.span).0).collect())
    };
    explanation.findings().iter().map(lines).collect()
}

#[test]
fn an_inflected_form_that_clashes_is_found_in_its_rule() {
    let source = r#"start S. option orthography := <form>.
        word walk := Stem[form: "walk"]. word they := NP.
        lexical rule Past := VP[form: @F] --> Stem[form: @F]; suffix "" -> "ed".
        rule Clause := S --> NP + VP."#;
    let (message, lines) = &lines(source, "they walked")[0];
    assert!(message.contains("`Past`") && message.contains("`\"walked\"`") && lines.contains(&3), "{message}");
}

#[test]
fn a_variable_above_the_clash_is_labelled_with_the_types_that_brought_it() {
    let source = "start S. type kind := [old: top, new: top].
        type keeping < kind := [old: @Same,
            new: @Same].
        type plural < keeping.
        word owl := N[form: [old: [number: sg]]].
        rule Plural := S -->
            N[form: plural
            & [new: [number: pl]]].";
    let (_, labelled) = &lines(source, "owl")[0];
    assert!([2, 3, 4, 5, 7, 8].iter().all(|line| labelled.contains(line)), "{labelled:?}");
}

#[test]
fn a_clash_is_found_beside_a_list_that_unfolds_forever() {
    let source = "start S. type chain. type link < chain := [next: chain].
        type copy < chain := [new: chain].
        type both < link, copy := [next: copy & [new: @N], new: link & [next: @N]].
        word owl := A[case: nom, items: link & [next: @T], tail: @T].
        rule R := S --> A[case: acc, items: copy & [new: @T], tail: @T].";
    assert!(lines(source, "owl")[0].0.ends_with("`nom` clashes with `acc` at `case`"));
}
