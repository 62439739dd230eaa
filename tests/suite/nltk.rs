//! Where NLTK counts, reads or shows otherwise than GEL does. The counts are those of NLTK 3.

use gelid::{Grammar, Settings};

use crate::harness::Scratch;

/// The grammar as it is, and as `convert` writes it.
fn both_ways(source: &str) -> [Grammar; 2] {
    let grammar = Grammar::from_source("g.fcfg", source).unwrap();
    [Grammar::from_source("g.gel", &grammar.to_gel()).unwrap(), grammar]
}

#[track_caller]
fn assert_count(source: &str, sentence: &str, expected: usize) {
    for grammar in both_ways(source) {
        let mut plain = Settings::default();
        plain.plain = true;
        for settings in [Settings::default(), plain] {
            let mut parser = grammar.parser(settings);
            let parse = parser.parse(sentence).unwrap();
            assert_eq!((parse.count().unwrap(), parse.readings().count()), (expected.into(), expected), "{sentence}");
        }
    }
}

#[track_caller]
fn assert_meaning(source: &str, sentence: &str, expected: &str) {
    for grammar in both_ways(source) {
        let parse = grammar.parse(sentence).unwrap();
        let meanings: Vec<_> = parse.readings().map(|it| it.unwrap().meaning().unwrap().to_string()).collect();
        assert_eq!(meanings, [expected]);
    }
}

#[test]
fn a_numeral_is_a_constant() {
    let source = "% start S
        S[SEM=<?a | ?b>] -> N[SEM=?a] 'or' N[SEM=?b]
        S[SEM=<?a = ?b>] -> N[SEM=?a] 'is' N[SEM=?b]
        S[SEM=<-?a>] -> 'not' N[SEM=?a]
        S[SEM=<odd(?a)>] -> 'odd' N[SEM=?a]
        N[SEM=<2>] -> 'two'
        N[SEM=<3>] -> 'three'";
    assert_meaning(source, "two or three", "disjunction(2, 3)");
    assert_meaning(source, "two is three", "identical(2, 3)");
    assert_meaning(source, "two is two", "identical(2, 2)");
    assert_meaning(source, "not two", "negation(2)");
    let scratch = Scratch::new();
    scratch.write("g.fcfg", source).write("w.gel", "world odd := {1, 3}.");
    let run = scratch.pipe(&["ask", "g.fcfg", "--world", "w.gel"], "odd three\ntwo is three\ntwo is two\n");
    assert_eq!(run.stdout.split_whitespace().collect::<Vec<_>>(), ["TRUE", "FALSE", "TRUE"]);
}

#[test]
fn an_implied_start_keeps_only_what_the_daughters_do_not_fill() {
    let source = r"S[SEM=<?v(?n)>, Q=no, N=?x, L=(?a + ?a)] -> N[SEM=?n, N=?x, L=?a] V[SEM=?v]
        S[Q=yes] -> V N
        N[SEM=<bo>, N=sg, L=(l)] -> 'Bo'
        V[SEM=<\x.sing(x)>] -> 'sings'";
    assert_meaning(source, "Bo sings", "application(sing, bo)");
    assert_count(source, "sings Bo", 0);
    let audit = Grammar::from_source("g.fcfg", source).unwrap().check().unwrap();
    assert!(audit.warnings().iter().all(|it| it.code != "singleton-variable"), "{audit}");
}

#[test]
fn two_productions_give_one_tree_just_where_their_instances_are_equal() {
    let source = "% start S
        S[K=?k] -> P[K=?k] Q[K=?k]
        S[K=?k] -> P[K=?k] Q[K=low]
        S -> R[F=1]
        S -> R[F=2]
        S -> R[F=?f]
        P[K=high] -> 'high'
        P[K=low] -> 'low'
        Q -> 'q'
        R[F=1] -> 'one'
        R[F=2] -> 'two'
        R[F=3] -> 'three'
        R -> 'any'";
    for (sentence, count) in [("high q", 2), ("low q", 1), ("one", 1), ("two", 1), ("three", 1), ("any", 3)] {
        assert_count(source, sentence, count);
    }
}

#[test]
fn a_terminal_with_a_space_at_its_end_matches_nothing() {
    let source = "S -> N | ' oh' N | 'oh' N\nN[K=1] -> 'rice '\nN[K=2] -> 'rice'";
    assert_count(source, "rice", 1);
    assert_count(source, "oh rice", 1);
    assert_eq!(both_ways(source)[1].rules().collect::<Vec<_>>(), ["S_1", "S_3"]);
}

#[test]
fn only_drawn_trees_show_slashes() {
    let source = "% start S\nS -> NP S/NP\nS/?x -> NP V/?x\nNP -> 'who' | 'we'\nV/NP -> 'saw'";
    let scratch = Scratch::new();
    scratch.write("g.fcfg", source);
    let show = |format| scratch.run(&["parse", "g.fcfg", "--format", format, "who we saw"]).stdout;
    for format in ["tree", "svg", "dot"] {
        assert!(show(format).contains("S/NP") && show(format).contains("V/NP"), "{}", show(format));
    }
    assert_eq!(show("brackets"), "(S (NP who) (S (NP we) (V saw)))\n");
    assert!(!show("json").contains("S/NP"));
}
