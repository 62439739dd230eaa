//! Generation: from meanings to sentences and back, and listing a language.

use std::collections::BTreeSet;

use gelid::{Error, Grammar, Limits};

use crate::corpora::shared;
use crate::harness::{Scratch, project};
use crate::random::{cases, gel};
use crate::round_trips::meaning;

fn sorted(mut sentences: Vec<String>) -> Vec<String> {
    sentences.sort();
    sentences
}

#[test]
fn a_term_that_the_meaning_lacks_ends_the_search() {
    let grammar = gel(r#"start S. semantics sem.
        word bo := NP[sem: bo]. word sings := V[sem: sing].
        rule Clause := S[sem: application(@V, @N)] --> NP[sem: @N] + V[sem: @V].
        rule Aunt := NP[sem: application(aunt, @N)] --> "aunt" + "of" + NP[sem: @N]."#);
    assert_eq!(grammar.generate("`sing(bo)`").unwrap(), ["bo sings"]);
    assert_eq!(grammar.generate("`sing(aunt(aunt(bo)))`").unwrap(), ["aunt of aunt of bo sings"]);
}

#[test]
fn a_formula_is_compared_up_to_the_names_of_its_variables() {
    let source = r"S[SEM=<?s(?v)>] -> NP[SEM=?s] V[SEM=?v]
        NP[SEM=<?d(?n)>] -> D[SEM=?d] N[SEM=?n]
        N[SEM=<\x.(?n(x) & ?a(x))>] -> A[SEM=?a] N[SEM=?n]
        D[SEM=<\P Q.all x.(P(x) -> Q(x))>] -> 'every' | 'each'
        D[SEM=<\P Q.exists x.(P(x) & Q(x))>] -> 'some'
        N[SEM=<owl>] -> 'owl'
        A[SEM=<old>] -> 'old'
        V[SEM=<hoot>] -> 'hoots'";
    let grammar = Grammar::from_source("g.fcfg", &format!("% start S\n{source}")).unwrap();
    let found = |formula| sorted(grammar.generate(formula).unwrap());
    assert_eq!(found("`all z.(owl(z) & old(z) -> hoot(z))`"), ["each old owl hoots", "every old owl hoots"]);
    assert_eq!(found("`exists y.(owl(y) & old(y) & old(y) & hoot(y))`"), ["some old old owl hoots"]);
    assert!(found("`all z.(hoot(z) -> owl(z))`").is_empty());
}

#[test]
fn a_function_that_drops_its_argument_is_warned_of() {
    let scratch = Scratch::with_grammar(
        "start S. semantics sem.\nword it := NP[sem: it].\nword rains := V[sem: `\\x.rain(now)`].
        rule Clause := S[sem: `@V(@N)`] --> NP[sem: @N] + V[sem: @V].",
    );
    let run = scratch.run(&["generate", "g.gel", "`rain(now)`"]);
    assert!(
        run.stdout == "it rains\n" && run.stderr.contains("lambda-meaning") && run.stderr.contains("g.gel:3:6"),
        "{run:?}"
    );
}

#[test]
fn a_partial_meaning_may_gain_features() {
    let scratch = Scratch::new();
    scratch.copy("grammars");
    let arguments = ["generate", "grammars/starter/grammar.gel", "[act: chase, agent: she, patient: [kind: cat]]"];
    let exact = scratch.run(&arguments);
    assert!(exact.code == Some(0) && exact.stdout.is_empty() && exact.stderr.contains("`--partial`"), "{exact:?}");
    let found = scratch.run(&[&arguments[..], &["--partial"]].concat()).stdout;
    assert_eq!(
        sorted(found.lines().map(Into::into).collect()),
        ["she chases a cat", "she chases the cat", "she chases the cats"]
    );
}

#[test]
fn an_empty_result_says_why() {
    let scratch = Scratch::new();
    scratch.copy("grammars");
    let mrs = scratch.run(&["parse", "grammars/tdl/config.tdl", "-f", "mrs", "Ada swam."]).stdout;
    for (old, new, said) in [
        ("TENSE: past", "TENSE: pluperfect", "the grammar has no `TENSE: pluperfect`"),
        ("ARG1:", "ARG3:", "no word or rule gives this"),
        ("ARG1:", "ARG3:", "can be said is \"Ada\", which lacks"),
        ("TENSE: past", "", "`--partial`"),
    ] {
        let run = scratch.run(&["generate", "grammars/tdl/config.tdl", &mrs.trim().replace(old, new)]);
        assert!(run.stdout.is_empty() && run.stderr.contains(said), "{new}: {run:?}");
    }
}

#[test]
fn weights_order_the_sentences_of_an_mrs() {
    let source = |weights: &str| {
        gel(&format!(
            r#"type variable. type handle < variable. type event < variable.
            start S. semantics sem. option mrs := [variables: variable].
            Rain := [HOOK: [LTOP: @L & handle, INDEX: @E & event], HCONS: <>, RELS: <[PRED: "_rain_v", LBL: @L, ARG0: @E]>].
            word rains := V[sem: Rain]. word pours := V[sem: Rain].
            rule Short := S[sem: @S] --> V[sem: @S].
            rule Long := S[sem: @S] --> "it" + V[sem: @S]. {weights}"#
        ))
    };
    let wanted = meaning(&source("").parse("rains").unwrap().readings().next().unwrap().unwrap()).unwrap();
    let weighed = source(r#"weight Long := 1. weight Long > V --> "pours" := 2. weight V --> "rains" := 0.5."#);
    assert_eq!(weighed.generate(&wanted).unwrap(), ["it pours", "it rains", "rains", "pours"]);
}

#[test]
#[ignore = "needs GELID_SHARED"]
fn paraphrases_are_those_of_ace() {
    for name in ["erg2025", "delphin/mandarin", "delphin/dagaare", "delphin/qsg"] {
        let folder = shared("corpora").join(name);
        let grammar = Grammar::load(folder.join("ace/config.tdl")).unwrap();
        // Where a word without meaning can be repeated, ACE stops and gelid goes on until a limit.
        let is_endless = name.ends_with("dagaare");
        let mut limits = Limits::default();
        limits.max_edges = if is_endless { 20_000 } else { limits.max_edges };
        let mut generator = grammar.generator(limits).unwrap().partial(true).triggers(true);
        let gold = std::fs::read_to_string(folder.join("paraphrases.txt")).unwrap();
        for item in gold.split("\n\n").map(str::trim).filter(|item| !item.is_empty()) {
            let mut lines = item.lines();
            let sentences = generator.sentences(lines.next().unwrap()).unwrap();
            let mut wanted = BTreeSet::from_iter(lines.map(str::to_lowercase));
            // ACE also tries an entry here for which gelid finds no trigger.
            wanted.remove("abrams could be.");
            let sentences = sentences.take(if is_endless { 200 } else { usize::MAX });
            let found = sentences.take_while(|it| it.is_ok() || !is_endless).map(|it| it.unwrap().to_lowercase());
            let found = BTreeSet::from_iter(found);
            assert!(found == wanted || is_endless && found.is_superset(&wanted), "{item}\n{found:#?}");
        }
    }
}

#[test]
fn a_word_whose_individual_constraint_does_not_reach_the_mrs_is_generated() {
    let grammar = gel(r#"type variable. type handle < variable. type event < variable. type focus.
        start S. semantics sem. option mrs := [variables: variable, icons: <ICONS>].
        word rains := V[sem: [HOOK: [LTOP: @L & handle, INDEX: @E & event], HCONS: <>,
            RELS: <[PRED: "_rain_v", LBL: @L, ARG0: @E]>, ICONS: <focus[IARG1: @E, IARG2: @E]>]].
        rule Open := S[sem: [HOOK: @H, RELS: @R, HCONS: <>, ICONS: @]] --> V[sem: [HOOK: @H, RELS: @R]]."#);
    let wanted = meaning(&grammar.parse("rains").unwrap().readings().next().unwrap().unwrap()).unwrap();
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
    for mut dice in cases(50) {
        let Some((grammar, source)) = crate::inventor::grammar(&mut dice) else { continue };
        let mut limits = Limits::default();
        limits.max_edges = 1000;
        limits.max_steps = 20_000;
        let mut generator = grammar.generator(limits).unwrap();
        let is_short = |it: &Result<String, Error>| it.as_ref().map_or(true, |it| it.split(' ').count() <= 3);
        let Ok(listed) = generator.language().unwrap().take_while(is_short).collect::<Result<Vec<_>, _>>() else {
            continue;
        };
        let strings = (0..=3).flat_map(|length| (0..3usize.pow(length)).map(move |number| (length, number)));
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
        ("english.gel", "`bark(kym)`", "did you mean `kim`"),
        ("tdl/config.tdl", "[ LTOP: h0 RELS: < [ ", "<meaning>:1:"),
    ] {
        let run = scratch.run(&["generate", &format!("grammars/{grammar}"), meaning]);
        assert!(run.code == Some(2) && run.stderr.contains(said), "{meaning}: {}", run.stderr);
    }
}
