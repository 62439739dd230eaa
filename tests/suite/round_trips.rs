//! The promise of generation: whatever `parse` writes as a meaning gives its sentence back.

use std::path::Path;

use gelid::mrs::Mrs;
use gelid::{Expectation, Grammar, Limits, Reading, Settings, Suite};

use crate::corpora::{grammars, shared};
use crate::harness::project;
use crate::random::{Dice, cases, gel};

pub fn meaning(reading: &Reading) -> Option<String> {
    reading.mrs().map(|mrs| mrs.to_string()).ok().or_else(|| Some(reading.meaning()?.to_string()))
}

fn is_same(grammar: &Grammar, a: &str, b: &str) -> bool {
    a == b
        || a.parse::<Mrs>().is_ok_and(|a| b.parse().is_ok_and(|b| a.is_isomorphic(&b)))
        || grammar.eval(&format!("eq({a}, {})", b.replace('@', "@b"))).is_ok_and(|it| it[0].as_truth() == Some(true))
}

#[derive(Debug, PartialEq)]
enum Miss {
    /// Generation ended without the sentence.
    Absent(String),
    /// A limit came first.
    Stopped(String),
}

/// How many readings were tried, and the sentences that one of their meanings does not give back.
fn misses<'a>(grammar: &Grammar, sentences: impl Iterator<Item = &'a str>, limits: Limits) -> (usize, Vec<Miss>) {
    /// So many of the paraphrases are parsed, to see that they have the meaning.
    const CHECKED: usize = 5;
    let mut generator = grammar.generator(limits).unwrap();
    let mut parser = grammar.parser(Settings::default());
    let mut read = |sentence: &str| {
        let parse = parser.parse(sentence).unwrap();
        let meanings = Vec::from_iter(parse.readings().filter_map(|it| meaning(&it.unwrap())));
        (parse.tokens().join(" ").to_lowercase(), meanings)
    };
    let mut tried = 0;
    let mut missed = Vec::new();
    for sentence in sentences {
        let (tokens, meanings) = read(sentence);
        for wanted in meanings {
            tried += 1;
            let found = generator.sentences(&wanted).unwrap_or_else(|error| panic!("{wanted}: {error}"));
            let mut miss: fn(String) -> Miss = Miss::Absent;
            let found = found.map_while(|it| it.inspect_err(|_| miss = Miss::Stopped).ok());
            let mut found = found.enumerate().inspect(|(number, other)| {
                let means_it = *number >= CHECKED || read(other).1.iter().any(|it| is_same(grammar, it, &wanted));
                assert!(means_it, "{other} does not mean {wanted}");
            });
            if !found.any(|(_, other)| other.to_lowercase() == tokens) {
                missed.push(miss(sentence.to_owned()));
                break;
            }
        }
    }
    (tried, missed)
}

fn misses_of_suite(grammar: &Path, suite: &Path, limits: Limits) -> (usize, Vec<Miss>) {
    let suite = Suite::load(suite).unwrap();
    let items = suite.items().iter().filter(|item| item.expected != Expectation::Exactly(0u8.into()));
    misses(&Grammar::load(grammar).unwrap(), items.map(|item| &*item.sentence), limits)
}

#[test]
fn the_round_trip_holds_for_our_own_grammars() {
    for (grammar, suite) in [
        ("grammars/english.gel", "grammars/english.txt"),
        ("grammars/german.gel", "grammars/german.txt"),
        ("stuf-compat/english.stuf", "stuf-compat/english.txt"),
        ("grammars/tdl/config.tdl", "grammars/tdl/suite.txt"),
        ("grammars/starter/grammar.gel", "grammars/starter/suite.txt"),
    ] {
        let (tried, missed) = misses_of_suite(&project(grammar), &project(suite), Limits::default());
        assert!(tried >= 5 && missed.is_empty(), "{grammar}: {missed:?}");
    }
}

#[test]
fn the_round_trip_holds_where_a_meaning_is_not_simply_passed_up() {
    let nouns = "word one := D[sem: one]. word two := D[sem: two]. word owl := N[sem: owl]. word calls := V[sem: call].
        rule NP := NP[sem: [num: @D, kind: @K]] --> D[sem: @D] + N[sem: @K].";
    let cases = [
        (
            format!(
                "{nouns} rule S := S --> n: NP + v: V; gel conditional(eq(n.sem.num, one), [sem: <v.sem, n.sem.kind>], undef)."
            ),
            "one owl calls",
        ),
        (
            format!(
                "{nouns} rule Q := Q[sem: @M] --> \"so\" + NP[sem: @M]. rule S := S[sem: @K] --> Q[sem: [kind: @K]]."
            ),
            "so two owl",
        ),
        (
            "remove note. word a := N[sem: [is: a, note: [x: y]]]. rule S := S[sem: [of: @A]] --> N[sem: @A].".into(),
            "a",
        ),
        (
            r#"option orthography := <phon>. entry e := N[phon: "owl", sem: owl].
            lexical rule Pl := S[sem: <@S, @P>, phon: @P] --> N[sem: @S]; suffix "" -> "s"."#
                .into(),
            "owls",
        ),
        (
            "Join(<>, @L) := @L. Join(<@H, ..@T>, @L) := <@H, ..Join(@T, @L)>.
            word a := A[sem: @]. rule S := S[sem: [in: @A, out: Join(@A, <end>)]] --> A[sem: @A]."
                .into(),
            "a",
        ),
        (
            "remove r. word p := A[sem: [l: z, note: n]]. word q := A[sem: [l: x]]. word r := A[sem: x].
            rule Pair := B[sem: <@A, @B>] --> A[sem: @A] + A[sem: @B].
            rule More := B[sem: <@A, @B>] --> B[sem: @A] + A[sem: @B].
            rule Top := S --> a: A + b: B; gel [sem: [l: a.sem.l, r: b.sem]]."
                .into(),
            "q r r r r",
        ),
        ("rule Nothing := S[sem: silence] --> . word a := S[sem: a].".into(), ""),
        (r#"generic entry Name := S[sem: [name: @N]] --> @N & "^[A-Z].*$"."#.into(), "McCoy"),
    ];
    for (source, sentence) in cases {
        let grammar = gel(&format!("start S. semantics sem. {source}"));
        assert_eq!(misses(&grammar, [sentence].into_iter(), Limits::default()), (1, Vec::new()), "{source}");
    }
}

#[test]
fn a_split_phrase_comes_back_from_a_bare_formula_and_generation_ends() {
    let grammar = gel(r"start S. semantics sem.
        word big := A[sem: big]. word owl := N[sem: owl]. word calls := V[sem: call]. word now := Adv.
        rule Split := NP[sem: `\x.(@A(x) & @N(x))`] --> A[sem: @A] + [V | Adv]* + N[sem: @N].
        rule Clause := id S[sem: `exists x.(@N(x) & @V(x))`] --> {NP[sem: @N], V[sem: @V], Adv}; lp {V < Adv}.");
    let parse = grammar.parse("big calls now owl").unwrap();
    let formula = parse.readings().next().unwrap().unwrap().meaning().unwrap().to_logic();
    let mut generator = grammar.generator(Limits::default()).unwrap();
    let mut found = Vec::from_iter(generator.sentences(&formula).unwrap().map(Result::unwrap));
    found.sort();
    let expected = [
        "big calls now owl",
        "big calls owl now",
        "big owl calls now",
        "calls big now owl",
        "calls big owl now",
        "calls now big owl",
    ];
    assert_eq!(found, expected);
}

/// A grammar whose rules get at their daughters' meanings in many ways.
fn roundabout(dice: &mut Dice) -> String {
    let mut source = "start S. semantics sem. Swap([l: @A, r: @B]) := [l: @B, r: @A]. Swap(@A & (x | y | z)) := @A.
        Join(<>, @L) := @L. Join(<@H, ..@T>, @L) := <@H, ..Join(@T, @L)>.\n"
        .to_owned();
    source += dice.pick(&["", "", "remove r.\n", "remove note.\n"]);
    for word in ["p", "q", "r"] {
        let value = dice.pick(&["x", "y", "z", "[l: x, r: y]", "[l: z, r: z, note: n]", "<x>"]);
        source += &format!("word {word} := A[sem: {value}].\n");
    }
    if dice.one_in(3) {
        source += "lexical rule L := B[sem: [l: @A, r: z]] --> A[sem: @A]; suffix \"p\" -> \"q\".\n";
    }
    for (number, [mother, a, b]) in
        [["B", "A", "A"], ["S", "B", "A"], ["S", "A", "B"], ["B", "B", "A"]].iter().enumerate()
    {
        let value = dice.pick(&[
            "[sem: [l: a.sem, r: b.sem]]",
            "[sem: [l: @A, r: @B]]",
            "[sem: [l: @B, r: Swap(@A)]]",
            "[sem: [l: a.sem.l, r: b.sem]]",
            "conditional(eq(a.sem.r, y), [sem: [l: a.sem.l, r: @B]], [sem: <@A, @B>])",
            "conditional(unifiable(@B, [l: @L]), [sem: <@A, @L>], undef)",
            "[sem: Join(<@A>, <@B>)]",
            "[sem: application(f, @A, @B)]",
        ]);
        if number < 3 || dice.one_in(2) {
            source += &format!("rule R{number} := {mother} --> a: {a}[sem: @A] + b: {b}[sem: @B]; gel {value}.\n");
        }
    }
    source
}

#[test]
fn the_round_trip_holds_for_random_grammars() {
    let mut limits = Limits::default();
    limits.max_edges = 5000;
    let mut tried = 0;
    for mut dice in cases(60) {
        let source = roundabout(&mut dice);
        let sentences = [(); 6].map(|()| dice.sentence(4));
        let (count, missed) = misses(&gel(&source), sentences.iter().map(String::as_str), limits.clone());
        assert!(missed.is_empty(), "{missed:?}\n{source}");
        tried += count;
    }
    assert!(tried > 60, "{tried}");
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn the_round_trip_holds_for_matrix_grammars() {
    /// So many sentences have more paraphrases, or more ways to add words without meaning, than the limit allows.
    const STOPPED: [(&str, usize); 3] = [("Slave", 8), ("clausalmods-v2-vfinal-adv", 1), ("wh-dev-rus", 66)];
    let mut limits = Limits::default();
    limits.max_edges = 10_000;
    let mut faults = Vec::new();
    for folder in shared("corpora/matrix/scored").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (_, missed) = misses_of_suite(&folder.join("ace/config.tdl"), &folder.join("suite.txt"), limits.clone());
        let allowed = STOPPED.iter().find(|(name, _)| folder.ends_with(name)).map_or(0, |&(_, count)| count);
        if missed.len() > allowed || missed.iter().any(|miss| matches!(miss, Miss::Absent(_))) {
            faults.push(format!("{}, {} misses: {missed:?}", folder.display(), missed.len()));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn the_round_trip_holds_for_the_formulas_of_the_nltk_book() {
    let mut tried = 0;
    for (grammar, suite) in grammars("corpora/nltk/book") {
        if grammar.with_extension("sem.tsv").exists() {
            let (count, missed) = misses_of_suite(&grammar, &suite, Limits::default());
            assert!(missed.is_empty(), "{}: {missed:?}", grammar.display());
            tried += count;
        }
    }
    assert!(tried > 100, "{tried}");
}
