//! The spans that a tokenizer keeps, the tagger, and YY.

use gelid::{ErrorKind, Grammar, Tag, Token};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::delphin::{CONFIG, extended};
use crate::harness::Scratch;

fn tokenizer(rules: &str) -> Grammar {
    Grammar::from_source("g.gel", &format!("option ignore_case. option tokenizer := [rules: <{rules}>].")).unwrap()
}

/// Each token as its form, `=` and the characters that it spans.
fn spanned(grammar: &Grammar, sentence: &str) -> String {
    let characters: Vec<_> = sentence.chars().collect();
    let show = |token: Token| format!("{}={}", token.form, String::from_iter(&characters[token.span.unwrap()]));
    grammar.initial_tokens(sentence).unwrap().into_iter().map(show).collect::<Vec<_>>().join("|")
}

#[test]
fn a_token_keeps_its_characters_through_all_rewriting() {
    let cases = [
        (r#"[find: "&amp;", replace: "&"]"#, "é&amp;ü  &amp;", "é&ü=é&amp;ü|&=&amp;"),
        (r#"[find: "</?b>", replace: ""]"#, "<b>日本</b> x<b>y", "日本=日本|xy=x<b>y"),
        (r#"[find: "(\\w)n't", replace: "\\1 not"]"#, "isn't it", "is=is|not=n't|it=it"),
        (r#"[find: "(\\w+)/(\\w+)", replace: "\\2 \\1"]"#, "a bc/de", "a=a|de=de|bc=bc"),
        (r#"[find: "(a)(x)?-(b)", replace: "\\1\\2 to \\3"]"#, "a-b", "a=a|to=-|b=b"),
        (r#"[find: "^", replace: "go "], [find: "^(g)", replace: "«\\1"]"#, "on", "«go=|on=on"),
        (r#"[repeat: <[find: "(\\S)([.)])( |$)", replace: "\\1 \\2\\3"]>]"#, "(so.).", "(so=(so|.=.|)=)|.=."),
        (r#"[mask: "\\S+@\\S+"], [find: "-", replace: " - "]"#, "a-b a-b@c", "a=a|-=-|b=b|a-b@c=a-b@c"),
    ];
    for (rules, sentence, wanted) in cases {
        assert_eq!(spanned(&tokenizer(rules), sentence), wanted);
    }
}

#[test]
fn a_pattern_that_explodes_fails_only_its_sentence() {
    let grammar = tokenizer(r#"[find: "^(a|aa|(?=a)a)+\\1b", replace: ""]"#);
    let error = grammar.initial_tokens(&("a".repeat(80) + "cb")).unwrap_err();
    assert_eq!((error.kind(), error.diagnostics()[0].code), (ErrorKind::Limit, "tokenizer-limit"));
    assert!(error.sources().snippet(error.diagnostics()[0].labels[0].span).starts_with("[find"));
    assert_eq!(spanned(&grammar, "c"), "c=c");
}

/// "flies" is a noun after a determiner, and a verb after a noun.
const MODEL: &str = r#"tags 5
0 . 9 -1.6
1 DT 9 -1.6
2 NN 9 -1.6
3 VBZ 9 -1.6
4 NNP 9 -1.6

words 4
0 "" 9 1
> 0 . 0.0
1 "the" 9 1
> 1 DT 0.0
2 "flies" 9 2
> 2 NN -0.7
> 3 VBZ -0.7
3 "another" 9 1
> 1 DT 0.0

hmm states 7
state 3 4 1
> 1 -0.2
state 1 0 1
> 0 -0.1
state 2 1 1
> 0 -0.1
state 3 1 1
> 0 -5.0
state 4 1 1
> 0 -0.5
state 3 2 1
> 1 -0.2
state 2 2 1
> 1 -3.0
"#;

fn with_model(model: Option<&str>) -> Scratch {
    let scratch = extended(&[("config.tdl", "english-pos-tagger := enabled. post-model-path := \"tags.hmm\".")]);
    scratch.write("grammars/tdl/tokenizer.rpp", "!([,.])\t \\1\n>7\n");
    if let Some(model) = model {
        scratch.write("grammars/tdl/tags.hmm", model);
    }
    scratch
}

fn tags(lines: &str) -> Vec<String> {
    let of = |token: Token| token.tags.into_iter().map(|tag| tag.name);
    lines
        .lines()
        .map(|line| Token::read_yy(line).unwrap().into_iter().flat_map(of).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn the_tagger_reads_a_model_of_ace_and_converts() {
    let scratch = with_model(Some(MODEL));
    scratch.write("converted.gel", scratch.run(&["convert", CONFIG]).stdout);
    for grammar in [CONFIG, "converted.gel"] {
        let input = "the flies flies,\nAnother Zorp zorps\nthe zorp zorps.\n\nthe the the";
        let run = scratch.pipe(&["tokenize", grammar, "--initial"], input);
        assert_eq!(tags(&run.stdout), ["DT NN VBZ .", "DT NNP VBZ", "DT NN VBZ .", "", "DT DT DT"], "{run:?}");
    }
    assert!(scratch.run(&["check", CONFIG]).stderr.contains("the tokenizer has no group 7"));
}

#[test]
fn a_missing_or_broken_model_is_a_warning_that_says_what_is_lost() {
    let broken = MODEL.replace("> 3 VBZ", "> 30 VBZ");
    for (model, fragment) in
        [(None, "missing-model"), (Some(&*broken), "tags.hmm:15:3"), (Some(&MODEL[..99]), "bad-model")]
    {
        let scratch = with_model(model);
        let checked = scratch.run(&["check", CONFIG]);
        assert!(checked.stderr.contains(fragment) && checked.stderr.contains("no parts of speech"), "{checked:?}");
        assert_eq!(scratch.run(&["parse", CONFIG, "--count", "otters swim"]).stdout, "1\n");
    }
}

const CITY: &str = r#"start S. word "New York" := NP. word NYC := NP. word sleeps := VP. rule R := S --> NP + VP."#;

#[test]
fn a_broken_line_of_yy_is_reported_at_its_place_and_the_batch_goes_on() {
    let lattice = r#"(1, 5, 7, <0:3>, 1 2, "New" "new", 0, "null") (2,7,9,<-1:-1>,1,"York",0,"a" "b","NNP" 1e-1)
        (3, 5, 9, 1, "NYC", 0, "null") (4, 9, 10, 1, "sleeps", 0, "null", "VBZ" 1)"#
        .replace('\n', "");
    let gap = r#"(1, 0, 1, 1, "NYC", 0, "null") (2, 2, 3, 1, "sleeps", 0, "null")"#;
    let lines =
        [&lattice, "NYC sleeps", r#"(1, 0, 1, 1, "NYC, 0)"#, gap, r#"(1, 1, 1, 1, "NYC", 0, "null")"#, "", &lattice];
    let scratch = Scratch::with_grammar(CITY);
    let run = scratch.pipe(&["parse", "g.gel", "--yy", "--count"], lines.join("\n"));
    assert_eq!((run.code, &*run.stdout), (Some(2), "2\nerror\nerror\nerror\nerror\n0\n2\n"));
    for fragment in ["<yy>:1:1", "<yy>:1:14", "<yy>:1:32", "no path of tokens", "higher vertex", "<line 3>"] {
        assert!(run.stderr.contains(fragment), "{fragment}: {}", run.stderr);
    }
    let again = scratch.pipe(&["tokenize", "g.gel", "--yy"], lines.join("\n")).stdout;
    assert_eq!(again.lines().map(|line| line.matches("null").count()).collect::<Vec<_>>(), [4, 0, 0, 0, 0, 0, 4]);
    scratch.write("suite.txt", format!("2: {lattice}"));
    assert_eq!(scratch.run(&["test", "g.gel", "--yy", "suite.txt"]).verdict(), "1 passed, 0 failed\n");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(16), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn yy_reads_back(forms in prop::collection::vec(("[a-zé\"\\\\(), <]{0,5}", 0.0..=1.0, 0..3usize), 0..5)) {
        let token = |(place, (form, probability, tags)): (usize, (String, f64, usize))| {
            let mut token = Token::new(form.clone(), place, place + 1);
            token.id = Some(place * 2);
            token.span = (tags > 0).then_some(place..place + tags);
            token.tags = vec![Tag { name: form, probability }; tags];
            token
        };
        let tokens: Vec<_> = forms.into_iter().enumerate().map(token).collect();
        prop_assert_eq!(Token::read_yy(&Token::write_yy(&tokens)).unwrap(), tokens);
    }
}

#[test]
fn rules_that_only_move_spaces_leave_each_token_its_own_characters() {
    let rules = r#"[find: "^(.+)$", replace: " \\1 "], [find: "  +", replace: " "],
        [repeat: <[find: "([^ ])([,.]) ", replace: "\\1 \\2 "]>], [find: "([ab])-", replace: "\\1 - "]"#;
    let grammar = tokenizer(rules);
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..300 {
        let sentence: String =
            (0..random.usize(..14)).filter_map(|_| random.choice(['a', 'b', 'é', '語', ' ', ',', '.', '-'])).collect();
        for token in spanned(&grammar, &sentence).split_terminator('|') {
            assert!(token.split_once('=').is_some_and(|(form, characters)| form == characters), "{sentence}: {token}");
        }
    }
}
