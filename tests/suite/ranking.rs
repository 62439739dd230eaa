//! Weights, PCFGs and ranking models: scores are what the manual says, and readings come best first.

use std::fs;

use gelid::{Grammar, Parse, Reading, Record, Settings, Tree};

use crate::corpora::shared;
use crate::delphin::{CONFIG, extended};
use crate::harness::Scratch;
use crate::random::{Dice, cases, gel, parse, readings};

const RULES: [&str; 5] = ["R0", "R1", "R2", "R3", "R4"];
const NODES: [&str; 7] = ["R0", "R1", "R2", "R3", "R4", "A", "B"];

/// A chain from the top down, perhaps daughters, and a number.
type Weight = (Vec<&'static str>, Option<Vec<&'static str>>, f64);

/// Very ambiguous. With `defer`, the clashes of `f` only show on unpacking.
fn ambiguous(dice: &mut Dice) -> String {
    let mut source = dice.pick(&["", "defer f.\n"]).to_owned();
    let category = |dice: &mut Dice| {
        format!("{}[f: {}]", dice.pick(&["A", "A", "B"]), dice.pick(&["u", "v", "@X", "@X", "@", "@"]))
    };
    for word in ["p", "q", "r"] {
        source += &format!("word {word} := A[f: {}]. word {word} := B[f: @].\n", dice.pick(&["u", "v", "@"]));
    }
    for rule in RULES {
        let daughters: Vec<_> = (0..dice.pick(&[2, 2, 2, 3])).map(|_| category(dice)).collect();
        let rank = dice.pick(&["", "", "", "", "", "; rank 1"]);
        source += &format!("rule {rule} := {} --> {}{rank}.\n", category(dice), daughters.join(" + "));
    }
    source
}

fn weights(dice: &mut Dice) -> Vec<Weight> {
    let (deepest, has_daughters) = (dice.below(4), dice.one_in(2));
    let mut weights: Vec<Weight> = Vec::new();
    for _ in 0..40 {
        let mut chain = Vec::from_iter((deepest > 0 && dice.one_in(5)).then_some("^"));
        chain.extend((0..dice.below(deepest + 1)).map(|_| dice.pick(&RULES)).collect::<Vec<_>>());
        let mother = dice.pick(&NODES);
        chain.push(mother);
        let daughters = (has_daughters && dice.one_in(2)).then(|| match RULES.contains(&mother) {
            true => vec![dice.pick(&NODES), dice.pick(&NODES)],
            false => vec![dice.pick(&["\"p\"", "\"q\""])],
        });
        if !weights.iter().any(|other| (&other.0, &other.1) == (&chain, &daughters)) {
            weights.push((chain, daughters, (dice.below(17) as f64 - 8.0) / 4.0));
        }
    }
    weights
}

fn written((chain, daughters, number): &Weight) -> String {
    let daughters = daughters.as_ref().map_or(String::new(), |all| format!(" --> {}", all.join(" + ")));
    format!("weight {}{daughters} := {number}.\n", chain.join(" > "))
}

/// The score by its definition.
fn score(tree: Tree, above: &[String], weights: &[Weight]) -> f64 {
    let name = |tree: Tree| if tree.word().is_some() { tree.label() } else { tree.rule().to_owned() };
    let path = [above, &[name(tree)]].concat();
    let below =
        tree.word().map_or_else(|| tree.daughters().into_iter().map(name).collect(), |word| vec![format!("{word:?}")]);
    let fits = |(chain, daughters, _): &&Weight| {
        path.len() >= chain.len()
            && path[path.len() - chain.len()..] == chain[..]
            && daughters.as_ref().is_none_or(|it| below == *it)
    };
    let own: f64 = weights.iter().filter(fits).map(|weight| weight.2).sum();
    own + tree.daughters().into_iter().map(|daughter| score(daughter, &path, weights)).sum::<f64>()
}

fn all(parse: &Parse) -> Vec<Reading> {
    parse.readings().map(Result::unwrap).collect()
}

#[test]
fn readings_come_as_sorting_all_of_them_would_give() {
    let (mut reordered, mut checked) = (0, 0);
    for mut dice in cases(60) {
        let (bare, weights) = (ambiguous(&mut dice), weights(&mut dice));
        let source = bare.clone() + &weights.iter().map(written).collect::<String>();
        let (grammar, sentence) = (gel(&source), dice.sentence(5));
        let unweighted = gel(&bare).parse(&sentence).unwrap();
        let fast = grammar.parse(&sentence).unwrap();
        if unweighted.count().unwrap() > 1500u32.into() {
            continue;
        }
        let top = ["^".to_owned()];
        let mut expected: Vec<_> = all(&unweighted).into_iter().zip(readings(&unweighted, usize::MAX)).collect();
        // The sort is stable, so ties stay in the order that they have without weights.
        expected.sort_by_cached_key(|(it, _)| (-it.rank(), (score(it.tree(), &top, &weights) * -4.0) as i64));
        let listed = readings(&fast, usize::MAX);
        assert!(expected.iter().map(|it| &it.1).eq(&listed), "{source}{sentence}");
        for reading in all(&fast) {
            assert_eq!(reading.score(), Some(score(reading.tree(), &top, &weights)), "{source}{sentence}");
        }
        assert_eq!(grammar.parse(&sentence).unwrap().count().unwrap(), listed.len().into());
        assert_eq!(readings(&gel(&grammar.to_gel()).parse(&sentence).unwrap(), usize::MAX), listed);
        if let Ok(plain) = parse(&grammar, &sentence, true) {
            assert_eq!(readings(&plain, usize::MAX), listed, "{source}{sentence}");
        }
        reordered += usize::from(listed != readings(&unweighted, usize::MAX));
        checked += usize::from(fast.counts_by_listing() && listed.len() > 1);
    }
    assert!(reordered > 20 && checked > 3, "{reordered} were reordered, and {checked} checked in full");
}

fn pcfg(source: &str) -> Grammar {
    Grammar::from_source("test.pcfg", source).unwrap_or_else(|error| panic!("{error}\n{source}"))
}

fn probabilities(grammar: &Grammar, sentence: &str) -> Vec<f64> {
    let rounded = |reading: &Reading| (reading.score().unwrap().exp() * 1e9).round() / 1e9;
    all(&grammar.parse(sentence).unwrap()).iter().map(rounded).collect()
}

fn codes(grammar: &Grammar) -> Vec<&str> {
    grammar.warnings().iter().map(|warning| warning.code).collect()
}

#[test]
fn a_probability_is_the_product_of_those_of_the_productions() {
    let grammar = pcfg(
        "S -> top 'and' N [.25] | N_1 [0.75]
         N_1 -> N 'and' N Gap [1.0]
         top -> 'salt' [1.]
         Gap -> [1]
         N -> [0.5] 'salt' | 'sea salt' [4e-1] | N_1 [0.1]",
    );
    assert_eq!(codes(&grammar), [""; 0]);
    assert_eq!(probabilities(&grammar, "salt and sea salt"), [0.15, 0.1]);
    assert_eq!(probabilities(&gel(&grammar.to_gel()), "salt and sea salt"), [0.15, 0.1]);
}

#[test]
fn odd_probabilities_are_taken_as_nltk_takes_them() {
    let grammar = pcfg("S -> A [0.2] | B [0] | A [0.3] | C\nA -> 'x' [1]\nB -> 'x' [1]\nC -> 'x' [0.995]");
    assert_eq!(codes(&grammar), ["missing-probability", "probability-sum"]);
    assert!(grammar.warnings()[1].message.contains("`S` sum to 0.5"));
    assert_eq!(probabilities(&grammar, "x"), [0.3, 0.0, 0.0]);
    let scratch = Scratch::with_grammar(&grammar.to_gel());
    assert_eq!(scratch.run(&["parse", "g.gel", "x", "-f", "json"]).stdout.matches(r#""score":null"#).count(), 2);
    for wrong in ["[1.5]", "[-0.1]", "[0.1.2]", "[NUM=sg]", "[nan]"] {
        let run = scratch.write("g.pcfg", format!("S -> 'x' {wrong}")).run(&["parse", "g.pcfg", "x"]);
        assert!(
            run.code == Some(2) && run.stderr.contains("bad-probability") && run.stderr.contains("g.pcfg:1:10"),
            "{run:?}"
        );
    }
}

#[test]
fn faulty_weights_are_reported_at_their_place() {
    let base = "word a := A. rule R := S --> A.\n";
    let grammar = gel(&format!("{base} weight Q := 1. weight R --> Z := 1. weight R := 2. weight R := -1.5e-1."));
    assert_eq!(codes(&grammar), ["unknown-weight", "repeated-weight"]);
    assert_eq!(
        all(&grammar.parse("a").unwrap()).iter().map(|it| it.score().unwrap()).collect::<Vec<_>>(),
        [0.0, -0.15]
    );
    for (wrong, code) in [
        ("R > R > R > R > R := 1", "bad-weight"),
        ("R := log(-1)", "bad-weight"),
        ("R := 1e300", "bad-weight"),
        ("R := much", "unexpected-token"),
        ("R := 1 2", "unexpected-token"),
        ("R := inf", "unexpected-token"),
    ] {
        let error = Grammar::from_source("g.gel", &format!("{base}weight {wrong}.")).unwrap_err();
        assert_eq!(error.diagnostics()[0].code, code, "{wrong}");
    }
}

#[test]
fn the_best_of_very_many_is_found_without_the_others() {
    let grammar = gel("word a := S. rule Pair := S --> S + S. weight Pair > Pair > Pair --> S + Pair := 1.");
    let parse = grammar.parse(&"a ".repeat(40)).unwrap();
    assert!(parse.count().unwrap() > 10u128.pow(20).into());
    let scores: Vec<_> = parse.readings().take(2).map(|reading| reading.unwrap().score().unwrap()).collect();
    assert_eq!(scores, [36.0, 36.0]);
}

/// No bracketing fails, but only building it shows that.
const DEFERRED: &str = "defer f. word a := S[f: x]. rule Pair := S[f: @F] --> S[f: @F] + S[f: @F].";

#[test]
fn a_total_that_would_take_long_is_a_marked_bound() {
    let scratch = Scratch::with_grammar(DEFERRED);
    let last_line = |length| {
        scratch.run(&["parse", "g.gel", &"a ".repeat(length)]).stdout.trim().lines().last().unwrap().to_owned()
    };
    assert_eq!(last_line(6), "42 readings, 3 shown (-n sets how many)");
    assert_eq!(last_line(30), "at least 3 readings and at most 1002242216651368, 3 shown (--count counts them)");
    assert_eq!(scratch.run(&["parse", "g.gel", "--count", &"a ".repeat(10)]).stdout, "4862\n");
}

#[test]
fn a_saved_run_does_not_change_with_the_weights() {
    let bare =
        "semantics m. word a := S[m: <1>]. word a := S[m: <2>]. rule Pair := S[m: <@A, @B>] --> S[m: @A] + S[m: @B].";
    let weighted = format!("{bare} weight Pair --> Pair + S := 1.");
    let [before, after] = [bare, &weighted].map(|source| gel(source).parse("a a a a a").unwrap());
    assert_ne!(readings(&before, 1), readings(&after, 1));
    assert_eq!(Record::of(&before).unwrap(), Record::of(&after).unwrap());
}

const MODEL: &str = ":begin :model 1.\n*feature-grandparenting* := 3.\n:begin :features 6.
(0) [1 (0) subject-head bare-noun plural-verb] 0.5 {0 0 0 0} [0 0]
(1) [1 (1) ^ SUBJECT-HEAD bare-noun plural-verb] 0.25 {0 0 0 0} [0 0]
(2) [1 (2) ^ subject-head bare-noun plural-noun] -2 {0 0 0 0} [0 0]
(3) [1 (1) ^ bare-noun plural-noun] 64 {0 0 0 0} [0 0]
(4) [1 (0) lost-rule \"a ] \\\"b\"] 64 {0 0 0 0} [0 0]
(5) [10 (2) ^ x y] 64 {0 0 0 0} [0 0]
:end :features.\n:end :model.\n";

#[test]
fn a_maxent_model_scores_and_a_broken_one_is_a_warning() {
    let scratch = extended(&[("config.tdl", "maxent-model := \"m.mem\".\n")]);
    let outcome = || {
        let grammar = Grammar::load(scratch.path().join(CONFIG)).unwrap();
        (all(&grammar.parse("Otters swim.").unwrap())[0].score(), codes(&grammar).join(" "))
    };
    assert_eq!(outcome(), (None, "missing-model".into()));
    scratch.write("grammars/tdl/m.mem", MODEL);
    assert_eq!(outcome(), (Some(-1.25), "unknown-weight".into()));
    for broken in
        ["", &MODEL.replace("0.25", "lots"), &MODEL.replace("(2) ^", "(9) ^"), &MODEL[..MODEL.find("(3)").unwrap()]]
    {
        scratch.write("grammars/tdl/m.mem", broken);
        assert_eq!(outcome(), (None, "bad-model".into()), "{broken}");
    }
}

#[test]
fn a_deep_tree_is_shown_without_quadratic_room() {
    let scratch = Scratch::with_grammar("start S. word a := A. word z := S. rule More := S --> A + S.");
    for (format, word) in [("tree", "A  a"), ("brackets", "(A a)"), ("derivation", "(\"a\")")] {
        let run = scratch.pipe(&["parse", "g.gel", "--format", format], "a ".repeat(30_000) + "z");
        assert_eq!(run.stdout.matches(word).count(), 30_000, "{format}: {}", run.stderr);
        assert!(run.stdout.len() < 30_000 * 500);
    }
}

fn derivation(tree: Tree) -> String {
    let below = match tree.word() {
        Some(word) => format!(" (\"{word}\")"),
        None => tree.daughters().into_iter().map(|daughter| format!(" {}", derivation(daughter))).collect(),
    };
    format!("({}{below})", tree.rule())
}

/// Compares the three best readings of the first sentences of `best.txt` with ACE's.
fn ranks_as_ace(folder: &str, config: &str, sentences: usize) {
    let folder = shared("corpora").join(folder);
    let (grammar, gold) =
        (Grammar::load(folder.join(config)).unwrap(), fs::read_to_string(folder.join("best.txt")).unwrap());
    let mut parser = grammar.parser(Settings::default());
    let mut items: Vec<_> = gold.split("\n\n").filter_map(|item| item.split_once('\n')).collect();
    items.sort_by_key(|(sentence, _)| sentence.len());
    for (sentence, lines) in &items[..sentences] {
        let found: Vec<_> = parser.parse(sentence).unwrap().readings().take(20).map(Result::unwrap).collect();
        for (place, (score, tree)) in lines.lines().map(|line| line.split_once(' ').unwrap()).enumerate() {
            let is_close = |reading: &Reading| (reading.score().unwrap() - score.parse::<f64>().unwrap()).abs() < 1e-3;
            let is_it = |it: &Reading| is_close(it) && derivation(it.tree()).to_lowercase() == tree.to_lowercase();
            assert!(is_close(&found[place]) && found.iter().any(is_it), "{sentence}: {score}");
        }
    }
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn zhong_is_ranked_as_by_ace() {
    ranks_as_ace("delphin/zhong", "cmn/zhs/ace/ranked.tdl", 60);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn the_erg_is_ranked_as_by_ace() {
    ranks_as_ace("erg2025", "ace/config.tdl", 15);
}
