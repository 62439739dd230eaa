//! Token rules, generic entries, dependencies and filters.

use gelid::{Grammar, Settings, Token};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::harness::Scratch;

fn grammar(source: &str) -> Grammar {
    Grammar::from_source("g.gel", source).unwrap_or_else(|error| panic!("{error:?}"))
}

/// Each token as `from-to:form`.
fn lattice(source: &str, sentence: &str) -> String {
    let tokens = grammar(source).parser(Settings::default()).tokens(sentence).unwrap();
    Vec::from_iter(tokens.iter().map(|it| format!("{}-{}:{}", it.from, it.to, it.form))).join(" ")
}

/// The count, which must be the same with `--plain`, after `convert`, and one rule at a time.
fn count(source: &str, sentence: &str) -> usize {
    let written = grammar(source);
    let mut plain = Settings::default();
    plain.plain = true;
    let found = written.parse(sentence).unwrap().readings().count();
    assert_eq!(written.parser(plain).parse(sentence).unwrap().readings().count(), found, "--plain: {sentence}");
    assert_eq!(grammar(&written.to_gel()).parse(sentence).unwrap().count().unwrap(), found.into(), "convert");
    let model = written.model(sentence).unwrap().complete().unwrap();
    assert_eq!(model.parse().unwrap().count().unwrap(), found.into(), "model: {sentence}");
    found
}

#[test]
fn rules_split_join_delete_and_offer_alternatives() {
    let cases = [
        (r#"token rule R := "^(.+)'s$" => "${1}" + "is"."#, "it's here", "0-1:it 1-2:is 2-3:here"),
        (r#"token rule R := "^(\\d+)$" + "^(?<u>kg|m)$" => "${uc(u)}${1}"."#, "a 12 kg b", "0-1:a 1-2:KG12 2-3:b"),
        (r#"token rule R := "um" => ."#, "um a um um b um", "0-1:a 1-2:b"),
        (r#"token rule R := ["grey"] => "gray"."#, "a grey b", "0-1:a 1-2:grey 1-2:gray 2-3:b"),
        (r#"token rule R := ["ab"] => "a" + "b"."#, "ab", "0-2:ab 0-1:a 1-2:b"),
        (r#"token rule R := "a" + ["^[aeiou].*$"] => "an"."#, "a egg a hen", "0-1:an 1-2:egg 2-3:a 3-4:hen"),
        (r#"token rule R := [form: @F] + [form: @F] => [form: @F]."#, "x x x y x", "0-1:x 1-2:y 2-3:x"),
        (r#"token rule R := "x" + ["z"] => "y"; at "I1<<C1, O1@I1"."#, "x q z x", "0-1:y 1-2:q 2-3:z 3-4:x"),
        (r#"token rule R := "x" => "y"; at "^<I1, O1@I1"."#, "x x", "0-1:y 1-2:x"),
        (r#"token rule R := "^a|b$" => "c"."#, "a ab b", "0-1:c 1-2:ab 2-3:c"),
        (
            r#"token rule A := "a" => "b"; jump C. token rule B := "b" => "x". token rule C := "b" => "c"."#,
            "a",
            "0-1:c",
        ),
        (r#"token rule R := ("a" | "b") => "c"."#, "a b", "0-1:c 1-2:c"),
    ];
    for (source, sentence, wanted) in cases {
        assert_eq!(lattice(source, sentence), wanted, "{source}");
        assert_eq!(lattice(&grammar(source).to_gel(), sentence), wanted, "{source} after convert");
    }
}

#[test]
fn an_output_spans_the_characters_of_its_inputs() {
    let grammar = grammar(r#"token rule R := "New" + "York" => "NY"."#);
    assert_eq!(grammar.parser(Settings::default()).tokens("in New  York").unwrap()[1].span, Some(3..12));
}

const NOUNS: &str = r#"
    start NP.
    word dog := N[num: sg].
    generic entry Noun := N[num: sg] --> "^[a-z]+$"; unknown.
    generic entry Number := Num[value: @V] --> @V & "^[0-9]+$".
    word "1" := Num[value: one].
    lexical rule Plural := N[num: pl] --> N[num: sg]; suffix "" -> "s".
    rule Count := NP --> Num + N[num: pl].
"#;

#[test]
fn generic_entries_take_the_tokens_that_fit() {
    let counts = ["7 dogs", "7 wugs", "1 dogs", "7 wug", "x7 dogs"].map(|sentence| count(NOUNS, sentence));
    assert_eq!(counts, [1, 1, 2, 0, 0]);
    let reading = grammar(NOUNS).parse("42 dogs").unwrap().readings().next().unwrap().unwrap();
    assert_eq!(reading.tree().daughters()[0].value().to_string(), r#"Num[value: "42"]"#);
}

#[test]
fn an_entry_must_unify_with_its_tokens() {
    let source = r#"
        option tokens := [list: <tokens>, from: <from>, tags: <tags>].
        word a := First[tokens: <[from: "0"]>].
        word a := Any.
        word "b c" := Pair[tokens: <@, [tags: <"T">]>].
        rule R := S --> @ + Any.
    "#;
    assert_eq!([count(source, "a"), count(source, "a a"), count(source, "b c")], [2, 2, 0]);
    let tokens = Token::read_yy(r#"(1, 0, 1, 1, "b", 0, "null") (2, 1, 2, 1, "c", 0, "null", "T" 1.0)"#).unwrap();
    assert_eq!(grammar(source).parser(Settings::default()).parse_tokens(&tokens).unwrap().readings().count(), 1);
}

#[test]
fn filters_judge_each_derivation_on_its_own() {
    let source = r#"
        start S.
        defer note.
        word a := V[step: 0, note: x].
        word a := V[step: 0, note: y].
        lexical rule Up := V[step: 1, note: @N] --> V[step: 0, note: @N].
        lexical rule Top := V[step: 2, note: @N] --> V[step: 1, note: @N].
        rule Clause := S --> V.
    "#;
    let with = |filter: &str| count(&format!("{source} filter rule F := {filter}."), "a");
    assert_eq!(count(source, "a"), 6);
    // What was built on a removed word stays.
    assert_eq!([with("V[step: 0]"), with("V[step: 1, note: x]"), with("V[note: z]"), with("V")], [4, 5, 6, 0]);
    assert_eq!(with(r#"V[note: x, step: @S] + [V[note: y, step: @S]]; at "I1@C1""#), 3);
}

#[test]
fn a_dependency_is_checked_before_or_after_the_lexical_rules() {
    let source = |early| {
        format!(
            "option dependencies := [pairs: <<<needs>, <is>>>, early: {early}].
            start S.
            word give := V[needs: up].
            word up := P[is: up].
            word out := P[is: out].
            word lift := Stem.
            lexical rule Raise := P[is: up] --> Stem.
            rule Clause := S --> V + P."
        )
    };
    let counts = |early| ["give up", "give out", "give lift"].map(|sentence| count(&source(early), sentence));
    assert_eq!([counts("FALSE"), counts("TRUE")], [[1, 0, 1], [1, 0, 0]]);
}

#[test]
fn why_names_what_became_of_a_word() {
    let scratch = Scratch::with_grammar(
        r#"option tokens := [list: <tokens>, tags: <tags>].
        token rule Drop := ['+INPUT': <[form: "gone"]>]; schema.
        token rule Shorten := "^(.)long$" => "${1}".
        generic entry Number := Num --> "^[0-9]+$".
        word tagged := N[tokens: <[tags: <"NN">]>].
        word rare := N[rare: +].
        word fine := N[rare: -].
        filter rule Rare := N[rare: +]."#,
    );
    let cases = [
        ("gone", "Drop", "this rule took it"),
        ("qlong", "Shorten", "this rule made it of `qlong`"),
        ("zork", "Number", r#"this asks for `form: "^[0-9]+$"`, and the token has `"zork"`"#),
        ("tagged", "word tagged", "this entry refuses the token"),
        ("rare", "Rare", "this filter removed `rare`"),
    ];
    for (word, line, label) in cases {
        let run = scratch.run(&["why", "g.gel", &format!("fine {word}")]);
        let said = run.stdout + &run.stderr;
        assert!(said.contains(line) && said.contains(label) && said.contains("at position 2"), "{word}: {said}");
    }
}

#[test]
fn a_rule_that_never_stops_fails_only_its_sentence() {
    let runaways = [
        (r#""^(x+)$" => "${1}x""#, "mapping-limit"),
        (r#""^(x+)$" => "${1}${1}""#, "mapping-limit"),
        (r#""x" => "x" + "x""#, "mapping-limit"),
        (r#"[form: "x", n: @N] => [form: "x", n: [m: @N, k: @N]]"#, "mapping-limit"),
        (r#""^(y*)*(?!y)\\1z$" => "z""#, "regex-limit"),
    ];
    for (rule, code) in runaways {
        let scratch = Scratch::with_grammar(&format!("word a := S.\ntoken rule Wild := {rule}."));
        let run = scratch.run(&["parse", "g.gel", "--count", &format!("x {}", "y".repeat(60)), "a"]);
        assert!(run.stderr.contains(code) && run.stderr.contains("g.gel:2:12"), "{rule}: {run:?}");
        assert_eq!((run.code, run.stdout.lines().last()), (Some(3), Some("1")), "{rule}");
    }
}

#[test]
fn a_faulty_rule_is_an_error_at_its_place() {
    let cases = [
        (r#"token rule R := "^(a$" => "b"."#, "bad-regex", r#""^(a$""#),
        (r#"token rule R := "^(a)$" => "${2}"."#, "bad-capture", r#""${2}""#),
        (r#"token rule R := "a" => "b"; at "I1<I2"."#, "bad-positions", r#""I1<I2""#),
        (r#"token rule R := "a" => "b"; at ""."#, "bad-positions", r#""""#),
        (r#"token rule R := "a" => "b"; jump Q."#, "unknown-rule", "Q"),
        ("filter rule R := a => b.", "bad-mapping", "R"),
        ("token rule R := [f: x]; schema.", "bad-mapping", "R"),
        ("generic entry G := a & b.", "no-value", "G"),
    ];
    for (source, code, place) in cases {
        let error = Grammar::from_source("g.gel", source).unwrap_err();
        let fault = &error.diagnostics()[0];
        let span = fault.labels[0].span;
        assert_eq!((fault.code, &source[span.start as usize..span.end as usize]), (code, place), "{source}");
    }
}

#[test]
fn derivations_have_the_tokens_that_words_hold() {
    let scratch = Scratch::with_grammar(r#"option tokens := [list: <t>, from: <from>]. word "a b" := S."#);
    let run = scratch.run(&["parse", "g.gel", "-f", "derivation", "a b"]);
    let tokens = r#"("a b" 1 "top [ form \"a\" from \"0\" ]" 2 "top [ form \"b\" from \"2\" ]")"#;
    assert_eq!(run.stdout.trim_end(), format!(r#"(1 "a b" 0 0 2 {tokens})"#));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Running the lexical rules apart from the chart changes nothing where nothing is dropped.
    #[test]
    fn an_idle_filter_changes_no_count(
        rules in prop::collection::vec((0..3u8, 0..3u8, any::<bool>()), 0..4),
        sentence in prop::collection::vec("[ab]s{0,2}", 1..4),
    ) {
        let mut source = "defer w. word a := N[n: 0, w: a]. word b := N[n: 0 | 1, w: b].
            rule Pair := N[n: 3, w: <@A, @B>] --> N[w: @A] + N[n: 1 | 2, w: @B].".to_owned();
        for (number, (from, step, spells)) in rules.into_iter().enumerate() {
            let suffix = if spells { r#"; suffix "" -> "s""# } else { "" };
            let to = from + step + u8::from(!spells);
            source += &format!("\nlexical rule L{number} := N[n: {to}, w: @W] --> N[n: {from}, w: @W]{suffix}.");
        }
        let sentence = sentence.join(" ");
        prop_assert_eq!(count(&format!("{source} filter rule Idle := V."), &sentence), count(&source, &sentence));
    }

    /// Splitting and joining leave one path, which spells the same letters.
    #[test]
    fn splitting_and_joining_keep_the_letters(words in prop::collection::vec("[abc]{1,4}", 1..6)) {
        let source = r#"token rule Split := "^(.*a)(b.*)$" => "${1}" + "${2}".
            token rule Join := "^(.*c)$" + "^(c.*)$" => "${1}${2}"."#;
        let tokens = grammar(source).parser(Settings::default()).tokens(&words.join(" ")).unwrap();
        prop_assert!(tokens.iter().enumerate().all(|(place, it)| (it.from, it.to) == (place, place + 1)));
        prop_assert!(tokens.iter().all(|token| !token.form.contains("ab")));
        prop_assert_eq!(String::from_iter(tokens.into_iter().map(|token| token.form)), words.concat());
    }
}
