//! Lexical rules, spelling rules, irregular forms, named entries and tokenizers, in GEL itself.

use gelid::{ErrorKind, Grammar, Settings};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn grammar(text: &str) -> Grammar {
    Grammar::from_source("test.gel", text).unwrap()
}

/// Each reading as the names on its leftmost branch, from the root down. `--plain` must agree.
#[track_caller]
fn chains(grammar: &Grammar, sentence: &str) -> Vec<String> {
    let [fast, plain] = [false, true].map(|plain| {
        let mut settings = Settings::default();
        settings.plain = plain;
        let chain = |reading: gelid::Reading| {
            let nodes = std::iter::successors(Some(reading.tree()), |tree| tree.daughters().first().copied());
            nodes.map(|tree| tree.rule()).collect::<Vec<_>>().join(" ")
        };
        let parse = grammar.parser(settings).parse(sentence).unwrap();
        let mut chains: Vec<_> = parse.readings().map(|reading| chain(reading.unwrap())).collect();
        chains.sort();
        chains
    });
    assert_eq!(fast, plain);
    fast
}

/// The code of the first error, and the text that it points at.
#[track_caller]
fn fault(text: &str) -> (&'static str, String) {
    let error = Grammar::from_source("test.gel", text).unwrap_err();
    let first = &error.diagnostics()[0];
    (first.code, error.sources().snippet(first.labels[0].span).to_owned())
}

const NONE: [&str; 0] = [];

#[test]
fn every_pattern_is_undone_and_a_sequence_counts_once() {
    let grammar = grammar(
        r#"letters "!c" := "pt". word spy := N. word spie := N.
           lexical rule Plural := N --> N; suffix "" -> "s", "!cy" -> "!cies", "e" -> "es"."#,
    );
    assert_eq!(chains(&grammar, "spies"), ["Plural spie", "Plural spy"]);
    assert_eq!(chains(&grammar, "spys"), ["Plural spy"]);
    assert_eq!(chains(&grammar, "s"), NONE);
}

#[test]
fn a_letter_set_stands_for_one_letter_throughout() {
    let grammar =
        grammar(r#"letters "!c" := "pt". word nap := V. lexical rule Past := V --> V; suffix "!c" -> "!c!ced"."#);
    assert_eq!(chains(&grammar, "napped"), ["Past nap"]);
    assert_eq!(chains(&grammar, "napted"), NONE);
}

#[test]
fn an_affix_may_be_a_combining_mark() {
    let grammar = grammar("word ba := V. lexical rule High := V --> V; suffix \"\" -> \"\u{301}n\".");
    assert_eq!(chains(&grammar, "bán"), ["High ba"]);
    assert_eq!(chains(&grammar, "ba\u{301}n"), ["High ba"]);
    assert_eq!(chains(&grammar, "bàn"), NONE);
}

#[test]
fn affixes_stack_up_to_their_limit() {
    let grammar = grammar(r#"option max_affixes := 2. word do := V. lexical rule Re := V --> V; prefix "" -> "re"."#);
    assert_eq!(chains(&grammar, "reredo"), ["Re Re do"]);
    assert_eq!(chains(&grammar, "rereredo"), NONE);
}

#[test]
fn a_rule_does_not_repeat_without_changing_the_spelling() {
    let grammar = grammar(r#"word a := W[n: <>]. lexical rule Zero := W[n: <x, ..@N>] --> W[n: @N]; suffix "" -> ""."#);
    assert_eq!(chains(&grammar, "a"), ["Zero a", "a"]);
}

#[test]
fn plain_lexical_rules_interleave_with_affixes_and_never_take_phrases() {
    let grammar = grammar(
        r#"start W[flipped: +]. word a := W[flipped: -].
           lexical rule Flip := W[flipped: +] --> W[flipped: -].
           lexical rule S := W[flipped: @F] --> W[flipped: @F]; suffix "" -> "s".
           rule Pair := W[flipped: -] --> W + W."#,
    );
    assert_eq!(chains(&grammar, "as"), ["Flip S a", "S Flip a"]);
    assert_eq!(chains(&grammar, "a a"), NONE);
}

#[test]
fn a_word_enters_syntax_only_with_all_its_affixes() {
    let grammar = grammar(r#"start S. word a := A. lexical rule B := B --> A; suffix "" -> "b". rule Up := S --> A."#);
    assert_eq!(chains(&grammar, "a"), ["Up a"]);
    assert_eq!(chains(&grammar, "ab"), NONE);
}

#[test]
fn irregular_forms_block_the_regular_one_for_their_rule_only() {
    let grammar = grammar(
        r#"start V. word dream := Stem. word be := Stem.
           lexical rule Past := V --> Stem; suffix "" -> "ed".
           lexical rule Passive := V --> Stem; suffix "" -> "ed".
           lexical rule First := V --> Stem.
           irregular dreamt := Past(dream). irregular dremt := Past(dream). irregular am := First(be)."#,
    );
    assert_eq!(chains(&grammar, "dreamed"), ["Passive dream"]);
    assert_eq!([chains(&grammar, "dreamt"), chains(&grammar, "dremt")], [["Past dream"]; 2]);
    assert_eq!(chains(&grammar, "am"), ["First be"]);
    assert_eq!(chains(&grammar, "dream"), NONE);
}

#[test]
fn several_tokens_take_prefixes_first_and_suffixes_last() {
    let grammar = grammar(
        r#"entry e "a b c" := W.
           lexical rule Un := W[un: +] --> W; prefix "" -> "un".
           lexical rule S := W[s: +] --> W; suffix "" -> "s"."#,
    );
    assert_eq!(chains(&grammar, "una b cs"), ["S Un e", "Un S e"]);
    for wrong in ["as b c", "a bs c", "a b unc"] {
        assert_eq!(chains(&grammar, wrong), NONE);
    }
}

#[test]
fn the_mother_holds_the_form_of_the_last_pattern_that_matches() {
    let grammar = grammar(
        r#"option orthography := <phon>. option ignore_case.
           entry spy := N[phon: <"Top", "Spy">]. entry ox := N[phon: "ox"].
           lexical rule Plural := NP --> N; suffix "" -> "s", "y" -> "ies".
           lexical rule Same := NP[phon: @P] --> N[phon: @P]; suffix "" -> "z".
           irregular oxen := Plural(ox). irregular oxes := Plural(ox)."#,
    );
    let value = |sentence| grammar.parse(sentence).unwrap().readings().next().unwrap().unwrap().value().to_string();
    assert_eq!(value("TOP SPYS"), r#"NP[phon: <"Top", "Spies">]"#);
    assert_eq!(value("oxes"), r#"NP[phon: "oxen"]"#);
    assert_eq!(chains(&grammar, "oxz"), NONE);
}

#[test]
fn equal_entries_are_two_words_and_equal_words_are_one() {
    let grammar = grammar(r#"entry one "a" := N. entry two "a" := N. word b := N. word b := N."#);
    assert_eq!(chains(&grammar, "a"), ["one", "two"]);
    assert_eq!(chains(&grammar, "b"), ["b"]);
}

#[test]
fn inflected_words_are_found_in_other_case_and_without_punctuation() {
    let grammar = grammar(r#"word dog := N. lexical rule Plural := NP --> N; suffix "" -> "s"."#);
    assert_eq!(grammar.parse("\"Dogs!\"").unwrap().tokens(), ["dogs"]);
}

#[test]
fn cycles_fail_on_request_even_in_a_removed_feature() {
    let rules = "remove d. word a := A[x: @X, y: [z: @X]]. start B. rule R := B[d: @D] --> @D & A[x: @V, y: @V].";
    assert_eq!(grammar(rules).parse("a").unwrap().readings().next().unwrap().unwrap().value().to_string(), "B[]");
    assert_eq!(chains(&grammar(&format!("option acyclic. {rules}")), "a"), NONE);
}

#[test]
fn a_tokenizer_rewrites_masks_repeats_and_splits() {
    let tokens = |option: &str, sentence| {
        grammar(&format!("option tokenizer := {option}. word the := D.")).parse(sentence).unwrap().tokens().join("|")
    };
    assert_eq!(tokens(r#"[split: "[ \\-\\]]"]"#, "The a-b]c."), "the|a|b|c.");
    assert_eq!(tokens(r#"[rules: <[find: "(?<=\\w)(n't)", replace: " \\1"]>]"#, "isn't"), "is|n't");
    assert_eq!(tokens(r#"[rules: <[mask: "\\d\\.\\d"], [find: "\\.", replace: " ."]>]"#, "2.5."), "2.5|.");
    assert_eq!(tokens(r#"[rules: <[repeat: <[find: "(\\S)\\)", replace: "\\1 )"]>]>]"#, "a)))"), "a|)|)|)");
}

#[test]
fn runaway_tokenizers_and_patterns_reach_a_limit() {
    let limit = |text: &str, sentence: &str| {
        let error = grammar(text).parse(sentence).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        error.diagnostics()[0].code
    };
    assert_eq!(
        limit(r#"option tokenizer := [rules: <[repeat: <[find: "a", replace: "aa"]>]>]."#, "a"),
        "tokenizer-limit"
    );
    let rules: String = (0..9).map(|n| format!(r#"lexical rule R{n} := W --> W; suffix "" -> "a". "#)).collect();
    assert_eq!(
        limit(&format!("option max_affixes := 30. word b := W. {rules}"), &format!("b{}", "a".repeat(30))),
        "affix-limit"
    );
}

#[test]
fn faults_are_reported_at_their_place() {
    let at = |code, text: &str| (code, text.to_owned());
    assert_eq!(fault(r#"lexical rule R := A --> B; suffix "!c" -> "x"."#), at("unknown-letter-set", "\"!c\""));
    assert_eq!(fault(r#"letters "vowels" := "ae"."#), at("bad-letter-set", "\"vowels\""));
    assert_eq!(fault("lexical rule R := A --> B + C."), at("bad-lexical-rule", "R"));
    assert_eq!(fault("irregular went := Pats(go). lexical rule Past := A --> B."), at("unknown-rule", "Pats"));
    assert_eq!(fault("irregular went := Past(go). rule Past := A --> B."), at("bad-irregular", "Past"));
    assert_eq!(fault("option max_affixes := many."), at("bad-option", "many"));
    assert_eq!(fault(r#"option tokenizer := [splt: " "]."#), at("bad-option", "splt"));
    assert_eq!(fault(r#"option tokenizer := [split: "("]."#), at("bad-regex", "\"(\""));
}

/// Every sequence of rules that spells `form` as `word`, found by inflecting forward in all ways.
fn spell(
    rules: &[(bool, String, String)],
    form: &str,
    chain: String,
    room: usize,
    word: &str,
    found: &mut Vec<String>,
) {
    found.extend((form == word).then(|| chain.clone()));
    for (number, (prefix, from, to)) in rules.iter().enumerate().filter(|_| room > 0) {
        let next = match prefix {
            true => form.strip_prefix(from.as_str()).map(|rest| format!("{to}{rest}")),
            false => form.strip_suffix(from.as_str()).map(|rest| format!("{rest}{to}")),
        };
        next.inspect(|next| spell(rules, next, format!("R{number} {chain}"), room - 1, word, found));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn analysis_finds_what_inflecting_forward_gives(
        rules in prop::collection::vec((any::<bool>(), "[ab]?", "[ab]{1,2}").prop_filter("a change", |rule| rule.1 != rule.2), 1..5),
        word in "[ab]{1,5}",
    ) {
        let written = rules.iter().enumerate().map(|(number, (prefix, from, to))| {
            let side = if *prefix { "prefix" } else { "suffix" };
            format!(r#"lexical rule R{number} := W[n: <x, ..@N>] --> W[n: @N]; {side} "{from}" -> "{to}". "#)
        });
        let grammar = grammar(&format!("option max_affixes := 3. word a := W[n: <>]. {}", written.collect::<String>()));
        let mut expected = Vec::new();
        spell(&rules, "a", "a".into(), 3, &word, &mut expected);
        expected.sort();
        prop_assert_eq!(chains(&grammar, &word), expected);
    }
}
