//! Generation: from meanings to sentences and back, and listing a language.

use std::collections::BTreeSet;
use std::path::Path;

use gelid::mrs::Mrs;
use gelid::{Error, Expectation, Grammar, Limits, Reading, Settings, Suite};

use crate::corpora::shared;
use crate::harness::{Scratch, project};
use crate::random::{cases, gel};

const MOST_PARAPHRASES: usize = 300;

fn meaning(reading: &Reading) -> String {
    reading.mrs().map_or_else(|_| reading.meaning().unwrap().to_string(), |mrs| mrs.to_string())
}

fn is_same(a: &str, b: &str) -> bool {
    a == b || a.parse::<Mrs>().is_ok_and(|a| a.is_isomorphic(&b.parse().unwrap()))
}

/// The number of readings in a suite, or else the first sentence that one of its meanings does not give back.
fn round_trips(grammar: &Path, suite: &Path, limits: Limits) -> Result<usize, String> {
    let (grammar, suite) = (Grammar::load(grammar).unwrap(), Suite::load(suite).unwrap());
    let (mut generator, mut parser) = (grammar.generator(limits).unwrap(), grammar.parser(Settings::default()));
    let mut read = |sentence: &str| {
        let parse = parser.parse(sentence).unwrap();
        (parse.tokens().join(" ").to_lowercase(), parse.readings().map(|it| meaning(&it.unwrap())).collect::<Vec<_>>())
    };
    let mut readings = 0;
    for item in suite.items().iter().filter(|item| item.expected != Expectation::Exactly(0u8.into())) {
        let (tokens, meanings) = read(&item.sentence);
        for wanted in meanings {
            // Words without meaning can give endlessly many paraphrases, and the shortest come first.
            let is_short = |found: &String| found.split(' ').count() <= tokens.split(' ').count();
            let found = generator.sentences(&wanted).unwrap().map_while(Result::ok).take_while(is_short);
            let outputs: Vec<_> = found.take(MOST_PARAPHRASES).map(|sentence| read(&sentence)).collect();
            for (sentence, meanings) in &outputs {
                assert!(meanings.iter().any(|it| is_same(it, &wanted)), "{sentence} does not mean {wanted}");
            }
            readings += 1;
            if !outputs.iter().any(|(sentence, _)| *sentence == tokens) {
                return Err(tokens);
            }
        }
    }
    Ok(readings)
}

#[test]
fn the_round_trip_holds_for_german_for_stuf_and_for_tdl() {
    for (grammar, suite) in [
        ("grammars/german.gel", "grammars/german.txt"),
        ("stuf-compat/english.stuf", "stuf-compat/english.txt"),
        ("grammars/tdl/config.tdl", "grammars/tdl/suite.txt"),
        ("grammars/starter/grammar.gel", "grammars/starter/suite.txt"),
    ] {
        assert!(round_trips(&project(grammar), &project(suite), Limits::default()).unwrap() >= 5);
    }
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn the_round_trip_holds_for_matrix_grammars() {
    let mut limits = Limits::default();
    limits.max_edges = 10_000;
    let mut whole = 0;
    for folder in shared("corpora/matrix/scored").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        match round_trips(&folder.join("ace/config.tdl"), &folder.join("suite.txt"), limits.clone()) {
            Ok(_) => whole += 1,
            Err(sentence) => println!("{}: {sentence}", folder.display()),
        }
    }
    println!("{whole} grammars pass whole");
    assert!(whole >= 115, "only {whole} grammars pass whole");
}

#[test]
fn a_word_whose_individual_constraint_does_not_reach_the_mrs_is_generated() {
    let grammar = gel(r#"type variable. type handle < variable. type event < variable. type focus.
        start S. semantics sem. option mrs := [variables: variable, icons: <ICONS>].
        word rains := V[sem: [HOOK: [LTOP: @L & handle, INDEX: @E & event], HCONS: <>,
            RELS: <[PRED: "_rain_v", LBL: @L, ARG0: @E]>, ICONS: <focus[IARG1: @E, IARG2: @E]>]].
        rule Open := S[sem: [HOOK: @H, RELS: @R, HCONS: <>, ICONS: @]] --> V[sem: [HOOK: @H, RELS: @R]]."#);
    let wanted = meaning(&grammar.parse("rains").unwrap().readings().next().unwrap().unwrap());
    assert!(wanted.contains("ICONS: < >"), "{wanted}");
    assert_eq!(grammar.generate(&wanted).unwrap(), ["rains"]);
    assert!(grammar.generate(&wanted.replace("ICONS: < >", "ICONS: < e1 focus e1 >")).unwrap().is_empty());
}

#[test]
fn the_plan_takes_the_main_verb_before_the_nouns() {
    let grammar = Grammar::load(project("grammars/german.gel")).unwrap();
    let parse = grammar.parse("Hat Karl Marie geküsst").unwrap();
    let reading = parse.readings().next().unwrap().unwrap();
    let mut generator = grammar.generator(Limits::default()).unwrap();
    assert_eq!(generator.plan().unwrap().order(reading.tree().rule()), Some(vec![0, 2, 1]));
}

#[test]
fn a_rule_with_no_safe_order_gets_a_warning_and_still_generates() {
    let source = "start S. semantics sem.
        word p := A[sem: p].
        rule Wrap := A[sem: [of: @X]] --> \"q\" + A[sem: @X].
        rule Top := S[sem: @M] --> a: A[sem: @X] + \"r\"; gel conditional(eq(a.sem, p), [sem: none], [sem: [got: @X]]).";
    let scratch = Scratch::new();
    let run = scratch.write("g.gel", source).run(&["generate", "g.gel", "[got: [of: p]]"]);
    assert_eq!((run.code, &*run.stdout), (Some(0), "q p r\n"), "{}", run.stderr);
    assert!(run.stderr.contains("unsafe-order") && run.stderr.contains("g.gel:4:"), "{}", run.stderr);
}

#[test]
fn the_language_is_what_the_parser_accepts_shortest_first() {
    let mut compared = 0;
    for mut dice in cases(40) {
        let Some((grammar, source)) = crate::inventor::grammar(&mut dice) else { continue };
        let mut limits = Limits::default();
        limits.max_edges = 1000;
        limits.max_steps = 20_000;
        let mut generator = grammar.generator(limits).unwrap();
        let is_short = |it: &Result<String, Error>| it.as_ref().map_or(true, |it| it.split(' ').count() <= 3);
        let Ok(listed) = generator.language().unwrap().take_while(is_short).collect::<Result<Vec<_>, _>>() else {
            continue;
        };
        let strings = (1..=3).flat_map(|length| (0..3usize.pow(length)).map(move |number| (length, number)));
        let spell = |(length, number): (u32, usize)| {
            (0..length).map(|place| ["p", "q", "r"][number / 3usize.pow(place) % 3]).collect::<Vec<_>>().join(" ")
        };
        let accepts = |sentence: String| {
            let parse = crate::random::parse(&grammar, &sentence, false)?;
            Ok(parse.count()?.ne(&0u8.into()).then_some(sentence))
        };
        let Ok(accepted) = strings.map(spell).map(accepts).collect::<Result<Vec<_>, Error>>() else { continue };
        assert!(listed.is_sorted_by_key(String::len), "{source}");
        assert_eq!(BTreeSet::from_iter(listed), accepted.into_iter().flatten().collect(), "{source}");
        compared += 1;
    }
    assert!(compared > 15, "{compared}");
}

#[test]
fn discontinuous_and_unordered_daughters_are_generated() {
    let grammar = gel("start S. semantics sem.
        word wake := VC[sem: wake]. word up := PART. word him := NP[sem: he]. word now := Adv[sem: now].
        rule Apart := V[sem: @S] --> VC[sem: @S] + [NP] + PART.
        rule Close := V[sem: @S] --> VC[sem: @S] + PART.
        rule Object := VP[sem: [act: @V, on: @O]] --> V[sem: @V] + NP[sem: @O].
        rule Timed := id S[sem: [when: @T, what: @P]] --> {VP[sem: @P], Adv[sem: @T]}.");
    let mut found = grammar.generate("[when: now, what: [act: wake, on: he]]").unwrap();
    found.sort();
    assert_eq!(found, ["now wake him up", "now wake up him", "wake him up now", "wake up him now"]);
    assert!(grammar.generate("[when: now, what: [act: wake]]").unwrap().is_empty());
}

#[test]
fn a_seed_gives_the_same_sample_of_sentences_that_parse() {
    let scratch = Scratch::new();
    let sample = || scratch.run(&["generate", "grammars/english.gel", "--random", "--seed", "7", "-n", "5"]).stdout;
    scratch.copy("grammars");
    let (first, second) = (sample(), sample());
    let counts = scratch.pipe(&["parse", "grammars/english.gel", "--count"], &first).stdout;
    assert!(first == second && counts.lines().filter(|&count| count != "0").count() == 5, "{first}{counts}");
}

#[test]
fn bad_meanings_are_refused_with_their_cause() {
    let scratch = Scratch::new();
    scratch.copy("grammars");
    for (grammar, meaning, said) in [
        ("starter/grammar.gel", "[act: bark, agent she]", "<meaning>:1:19"),
        ("starter/grammar.gel", "[act: barc, agent: she]", "did you mean `bark`"),
        ("english.gel", "application(bark, kim)", "cannot be run backward"),
        ("tdl/config.tdl", "[ LTOP: h0 RELS: < [ ", "<meaning>:1:"),
    ] {
        let run = scratch.run(&["generate", &format!("grammars/{grammar}"), meaning]);
        assert!(run.code == Some(2) && run.stderr.contains(said), "{meaning}: {}", run.stderr);
    }
}
